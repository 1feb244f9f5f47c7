//! One line of a layout.

use crate::{Channel, Direction, LayoutError, Module, Submodule};

/// A channel with its submodule and, if the PLC project assigns them, its offsets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Entry {
    channel: Channel,
    submodule: Submodule,
    input: Option<u16>,
    output: Option<u16>,
}

impl Entry {
    /// An entry whose offsets the layout will work out.
    pub const fn new(channel: Channel, submodule: Submodule) -> Self {
        Self { channel, submodule, input: None, output: None }
    }

    /// An entry from the numbers that a controller sends when it connects.
    ///
    /// # Errors
    ///
    /// If the recorder has no such slot, module, subslot or submodule.
    pub fn from_idents(
        slot: u16,
        module_ident: u32,
        subslot: u16,
        submodule_ident: u32,
    ) -> Result<Self, LayoutError> {
        let module = Module::in_slot(slot).ok_or(LayoutError::NoSuchSlot(slot))?;
        if module.ident() != module_ident {
            return Err(LayoutError::WrongModule { module, found: module_ident });
        }
        let channel = u8::try_from(subslot).ok().map(|number| module.channel(number));
        let channel = channel
            .filter(|channel| channel.rank().is_some())
            .ok_or(LayoutError::NoSuchChannel { module, subslot })?;
        let submodule = Submodule::from_ident(submodule_ident)
            .ok_or(LayoutError::NoSuchSubmodule { channel, found: submodule_ident })?;
        Ok(Self::new(channel, submodule))
    }

    /// Sets the [`offset`](Self::offset) in one image.
    pub const fn with_offset(self, direction: Direction, offset: u16) -> Self {
        match direction {
            Direction::Input => Self { input: Some(offset), ..self },
            Direction::Output => Self { output: Some(offset), ..self },
        }
    }

    /// The channel.
    pub const fn channel(&self) -> Channel {
        self.channel
    }

    /// Its submodule.
    pub const fn submodule(&self) -> Submodule {
        self.submodule
    }

    /// Where its bytes start in one image, from 0. In an entry that comes from a layout, it is
    /// `None` only if the submodule carries nothing that way.
    pub const fn offset(&self, direction: Direction) -> Option<u16> {
        match direction {
            Direction::Input => self.input,
            Direction::Output => self.output,
        }
    }
}
