//! The one reading that all instruments give.

use core::fmt;

use crate::conversion::Conversion;
use crate::{Decimal, Flags, Group, Quality, Quantity, Unit, Value};

/// One measurement with its status.
///
/// A bad reading has no value, and nothing can give it one. The raw field stays in the instrument's
/// own message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "stored::Reading", try_from = "stored::Reading"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Reading {
    value: Option<Value>,
    flags: Flags,
    code: Option<u16>,
    quantity: Quantity,
    channel: Option<u8>,
    group: Option<Group>,
    unit: Option<Unit>,
    display_decimals: Option<u8>,
}

impl Reading {
    /// A reading of `value`, which is dropped if `flags` make it bad or if it is NaN or infinite.
    #[inline]
    pub fn new(quantity: Quantity, value: impl Into<Value>, flags: Flags) -> Self {
        let value = value.into();
        let flags = if value.is_finite() { flags } else { flags | Flags::NOT_A_NUMBER };
        let value = (flags.quality() != Quality::Bad).then_some(value);
        Self { value, flags, ..Self::bad(quantity, flags) }
    }

    /// A bad reading. [`Flags::FAULT`] is added if `flags` give no other reason for it.
    #[inline]
    pub fn bad(quantity: Quantity, flags: Flags) -> Self {
        let flags = if flags.quality() == Quality::Bad { flags } else { flags | Flags::FAULT };
        let (value, code, channel, group, unit, display_decimals) = Default::default();
        Self { value, flags, code, quantity, channel, group, unit, display_decimals }
    }

    /// Adds flags, and drops the value if they make the reading bad.
    #[inline]
    pub fn with_flags(self, more: Flags) -> Self {
        let flags = self.flags | more;
        Self { flags, value: self.value.filter(|_| flags.quality() != Quality::Bad), ..self }
    }

    /// Sets the unit; `None` is unknown.
    #[inline]
    pub const fn with_unit(self, unit: Option<Unit>) -> Self {
        Self { unit, ..self }
    }

    /// Sets the number of the channel or sensor.
    #[inline]
    pub const fn with_channel(self, channel: u8) -> Self {
        Self { channel: Some(channel), ..self }
    }

    /// Sets the family of the channel.
    #[inline]
    pub const fn with_group(self, group: Group) -> Self {
        Self { group: Some(group), ..self }
    }

    /// Sets the vendor's own status or error code.
    #[inline]
    pub const fn with_code(self, code: u16) -> Self {
        Self { code: Some(code), ..self }
    }

    /// Sets how many decimals the instrument's own display gives a value that it sends as a float.
    #[inline]
    pub const fn with_display_decimals(self, decimals: u8) -> Self {
        Self { display_decimals: Some(decimals), ..self }
    }

    /// The same reading in `unit`, with its flags. `None` if its own unit is not known, or measures
    /// something else: a force is not turned into a mass.
    ///
    /// The result is exact, except into pounds, inches and degrees Celsius. Those are rounded to a
    /// step that is at least ten times finer than the instrument's. A result that has too many
    /// digits for a [`Decimal`](crate::Decimal) is a float, and so is not exact either.
    ///
    /// ```
    /// # use gaugewire_common::prelude::*;
    /// let level = Reading::new(Quantity::ProductLevel, Decimal::fixed::<3>(265_322), Flags::empty());
    /// let metric = level.with_unit(Some(Unit::Inch)).in_unit(Unit::Millimetre);
    /// assert_eq!(metric.unwrap().to_string(), "product_level 6739.1788 mm good");
    /// assert_eq!(level.in_unit(Unit::Millimetre), None);
    /// ```
    pub fn in_unit(&self, unit: Unit) -> Option<Self> {
        let conversion = Conversion::between(self.unit?, unit)?;
        if self.unit == Some(unit) {
            return Some(*self);
        }
        let value = self.value.map(|value| conversion.apply(value, self.shown_decimals()));
        let overflow =
            if value.is_none_or(Value::is_finite) { Flags::empty() } else { Flags::NOT_A_NUMBER };
        Some(Self { value, unit: Some(unit), display_decimals: None, ..*self }.with_flags(overflow))
    }

    /// The minimum number of decimals with which the value is shown.
    pub(crate) fn shown_decimals(&self) -> u8 {
        self.display_decimals.unwrap_or(0)
    }

    /// Builds a reading from deserialised parts, and checks that its value, quality and flags
    /// agree.
    #[cfg(feature = "serde")]
    pub(crate) fn checked(
        quantity: Quantity,
        value: Option<Value>,
        quality: Quality,
        flags: Flags,
    ) -> Result<Self, crate::ValueError> {
        if quality != flags.quality() {
            return Err(crate::ValueError::rule("quality", "must follow from the flags"));
        }
        if value.map(Value::is_finite) != (quality != Quality::Bad).then_some(true) {
            return Err(crate::ValueError::rule("value", "must be null if bad, and finite if not"));
        }
        Ok(Self { value, flags, ..Self::bad(quantity, flags) })
    }

    /// What is measured.
    pub const fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The number, which is finite; `None` if the reading is bad. It may be uncertain.
    pub const fn value(&self) -> Option<Value> {
        self.value
    }

    /// The number, only if the reading is good.
    pub fn good_value(&self) -> Option<Value> {
        self.value.filter(|_| self.quality() == Quality::Good)
    }

    /// The number as the instrument shows it: a float of 3.82 on a scale with three decimals prints
    /// as `3.820`. Zeros are added, and no digit is ever dropped.
    pub fn display_value(&self) -> Option<impl fmt::Display + use<>> {
        self.value.map(|value| value.padded(self.shown_decimals()))
    }

    /// The digits that the instrument shows: a float of 3.82 on a scale with three decimals gives
    /// 3.820. It is `None` if the reading is bad, or is a float that needs more than 15 digits or 18
    /// decimals. Unlike [`Value::to_decimal`], it links no code for printing, and so suits firmware.
    pub fn decimal_value(&self) -> Option<Decimal> {
        let exact = self.value?.to_short_decimal()?;
        let decimals = exact.decimals().max(self.shown_decimals());
        exact.scaled(decimals).and_then(|digits| Decimal::new(digits, decimals)).or(Some(exact))
    }

    /// The unit; `None` if neither the wire nor a setting gives it.
    pub const fn unit(&self) -> Option<Unit> {
        self.unit
    }

    /// How far the value can be trusted.
    pub const fn quality(&self) -> Quality {
        self.flags.quality()
    }

    /// The reasons for the quality, and other conditions.
    pub const fn flags(&self) -> Flags {
        self.flags
    }

    /// The weighing channel, temperature sensor or recorder channel, from 1; `None` where there is
    /// only one.
    pub const fn channel(&self) -> Option<u8> {
        self.channel
    }

    /// The family of a recorder channel.
    pub const fn group(&self) -> Option<Group> {
        self.group
    }

    /// The vendor's own status word, status byte or error number, where the message has one.
    pub const fn code(&self) -> Option<u16> {
        self.code
    }
}

/// Prints, for example, `channel 1 net 3.82 g uncertain (motion)`.
impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(channel) = self.channel {
            write!(f, "{} {channel} ", self.group.map_or("channel", Group::name))?;
        }
        write!(f, "{}", self.quantity)?;
        if let Some(value) = self.display_value() {
            write!(f, " {value}")?;
            if let Some(unit) = self.unit {
                write!(f, " {unit}")?;
            }
        }
        write!(f, " {}", self.quality())?;
        if self.flags.is_empty() { Ok(()) } else { write!(f, " ({})", self.flags) }
    }
}

/// A message or reply that may carry measurements.
pub trait Readings {
    /// The measurements, in the order of the message; none for a request or a setting.
    fn readings(&self) -> impl Iterator<Item = Reading>;

    /// The reading of `quantity` on `channel`, which is `None` for an instrument without channels.
    /// If a recorder has that channel in several groups, none is given: use
    /// [`find_in_group`](Self::find_in_group).
    ///
    /// ```
    /// # use gaugewire_common::prelude::*;
    /// # let reply = Reading::new(Quantity::Net, Decimal::integer(5), Flags::empty()).with_channel(2);
    /// assert!(reply.find_reading(Quantity::Net, 2).is_some());
    /// assert!(reply.find_reading(Quantity::Net, None).is_none());
    /// ```
    fn find_reading(&self, quantity: Quantity, channel: impl Into<Option<u8>>) -> Option<Reading> {
        let wanted = (quantity, channel.into());
        let mut found = self.readings().filter(|it| (it.quantity, it.channel) == wanted);
        found.next().filter(|first| found.all(|other| other.group == first.group))
    }

    /// The reading of `quantity` on a recorder's `channel` of `group`.
    fn find_in_group(&self, quantity: Quantity, group: Group, channel: u8) -> Option<Reading> {
        let wanted = (quantity, Some(group), Some(channel));
        self.readings().find(|it| (it.quantity, it.group, it.channel) == wanted)
    }
}

impl Readings for Reading {
    fn readings(&self) -> impl Iterator<Item = Reading> {
        core::iter::once(*self)
    }
}

impl<T: Readings> Readings for Option<T> {
    fn readings(&self) -> impl Iterator<Item = Reading> {
        self.iter().flat_map(T::readings)
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Reading {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let measured = Self::new(u.arbitrary()?, u.arbitrary::<Value>()?, u.arbitrary()?);
        let (code, channel, group, unit, display_decimals) = u.arbitrary()?;
        Ok(Self { code, channel, group, unit, display_decimals, ..measured })
    }
}

#[cfg(feature = "serde")]
mod stored {
    use crate::{Flags, Group, Quality, Quantity, Unit, Value, ValueError};

    /// The serialised form. It includes the quality for other programs to read, and deserialising
    /// checks that against the flags.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(super) struct Reading {
        quantity: Quantity,
        channel: Option<u8>,
        group: Option<Group>,
        value: Option<Value>,
        unit: Option<Unit>,
        quality: Quality,
        flags: Flags,
        code: Option<u16>,
        display_decimals: Option<u8>,
    }

    impl From<super::Reading> for Reading {
        fn from(reading: super::Reading) -> Self {
            let super::Reading {
                value,
                flags,
                code,
                quantity,
                channel,
                group,
                unit,
                display_decimals,
            } = reading;
            Self {
                quantity,
                channel,
                group,
                value,
                unit,
                quality: flags.quality(),
                flags,
                code,
                display_decimals,
            }
        }
    }

    impl TryFrom<Reading> for super::Reading {
        type Error = ValueError;

        fn try_from(stored: Reading) -> Result<Self, ValueError> {
            let Reading {
                quantity,
                channel,
                group,
                value,
                unit,
                quality,
                flags,
                code,
                display_decimals,
            } = stored;
            let measured = Self::checked(quantity, value, quality, flags)?;
            Ok(Self { code, channel, group, unit, display_decimals, ..measured })
        }
    }
}
