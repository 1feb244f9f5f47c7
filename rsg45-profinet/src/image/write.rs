//! Writing values into a process image.

use gaugewire_common::Quality;
use gaugewire_common::kit::Writer;

use crate::{Channel, Datum, DatumKind, Direction, Layout, Sample, State};

/// An image into which channels are written one at a time.
///
/// ```
/// use rsg45_profinet::{Channel, Datum, Direction, ImageMut, Layout, Sample};
///
/// let layout: Layout = "u4=set-value, d1=set-state".parse()?;
/// let mut bytes = [0; 8];
/// let mut image = ImageMut::new(&layout, Direction::Output, &mut bytes)?;
/// image.set(Sample::good(Channel::Universal(4), Datum::Value(480.0.into())))?;
/// // d1 keeps status 0x00, so the recorder does not use it.
/// assert_eq!(bytes, [0x43, 0xF0, 0, 0, 0x80, 0, 0, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ImageMut<'a> {
    layout: &'a Layout,
    direction: Direction,
    bytes: &'a mut [u8],
}

/// Why an image was not written. Its bytes are then as they were.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ImageError {
    /// The buffer is not as long as the layout's image.
    #[error("the layout's {direction} image has {expected} bytes, and the buffer has {found}")]
    Length {
        /// The image concerned.
        direction: Direction,
        /// The length by the layout.
        expected: usize,
        /// The length of the buffer.
        found: usize,
    },
    /// The layout has no place for this kind of value of this channel.
    #[error("the layout has no {1} of {0} in the {2} image")]
    NotInLayout(Channel, DatumKind, Direction),
    /// NaN or infinity was to be sent to the recorder as usable.
    #[error("{0}: a value that is not a finite number needs a bad status, 0x00 to 0x3F")]
    NotFinite(Channel),
    /// A state other than low and high was to be sent to the recorder as usable.
    #[error("{0}: a state must be low or high")]
    UnknownState(Channel),
}

impl<'a> ImageMut<'a> {
    /// Takes `bytes` as the whole image of one direction, and leaves them as they are.
    ///
    /// # Errors
    ///
    /// If their length is not the layout's.
    pub fn new(
        layout: &'a Layout,
        direction: Direction,
        bytes: &'a mut [u8],
    ) -> Result<Self, ImageError> {
        let (expected, found) = (layout.len(direction), bytes.len());
        if expected != found {
            return Err(ImageError::Length { direction, expected, found });
        }
        Ok(Self { layout, direction, bytes })
    }

    /// Writes one value and its status, and touches no other byte.
    ///
    /// # Errors
    ///
    /// If the layout has no place for it, or if it is an output that the recorder could not use and
    /// its status does not say so.
    pub fn set(&mut self, sample: Sample) -> Result<(), ImageError> {
        let Sample { channel, datum, status } = sample;
        let direction = self.direction;
        let field = self.field(channel, datum.kind());
        let field = field.ok_or(ImageError::NotInLayout(channel, datum.kind(), direction))?;
        if direction == Direction::Output && status.flags(direction).quality() != Quality::Bad {
            if !datum.value().is_finite() {
                return Err(ImageError::NotFinite(channel));
            }
            if let Datum::State(State::Unknown { .. }) = datum {
                return Err(ImageError::UnknownState(channel));
            }
        }
        sample.write(&mut Writer::new(field));
        Ok(())
    }

    fn field(&mut self, channel: Channel, kind: DatumKind) -> Option<&mut [u8]> {
        let placed = self.layout.find(channel)?;
        let mut rest = self.bytes.get_mut(placed.offset(self.direction).into()..)?;
        for each in placed.submodule.data(self.direction) {
            let (field, after) = rest.split_at_mut_checked(each.size())?;
            if *each == kind {
                return Some(field);
            }
            rest = after;
        }
        None
    }
}
