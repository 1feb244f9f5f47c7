//! The two forms in which the instrument gives a measured number.

use core::fmt;

use gaugewire_common::{Decimal, Float32, Value, ValueError};

gaugewire_common::name_table! {
    /// The form of a measured number. Each has a CCMD of its own.
    pub enum Format: "format" {
        /// IEEE 754 single precision.
        Float => "float",
        /// The digits without their decimal point, which is exact.
        Integer => "integer",
    }
}

plain_types! {
    /// A measured number as it stands on the wire, whether or not it is valid.
    pub enum Number {
        /// In the unit of the quantity.
        Float(Float32),
        /// The digits without their decimal point.
        Integer(i32),
    }
}

impl Number {
    /// Which form it has.
    #[inline]
    pub const fn format(self) -> Format {
        match self {
            Self::Float(_) => Format::Float,
            Self::Integer(_) => Format::Integer,
        }
    }

    #[inline]
    pub(crate) const fn from_dword(format: Format, dword: u32) -> Self {
        match format {
            Format::Float => Self::Float(Float32::from_bits(dword)),
            Format::Integer => Self::Integer(dword.cast_signed()),
        }
    }

    #[inline]
    pub(crate) const fn to_dword(self) -> u32 {
        match self {
            Self::Float(value) => value.to_bits(),
            Self::Integer(digits) => digits.cast_unsigned(),
        }
    }

    /// The value, where an integer has `decimals` decimals, 7 at most.
    #[inline]
    pub(crate) fn value(self, decimals: u8) -> Value {
        match self {
            Self::Float(value) => value.into(),
            Self::Integer(digits) => {
                Decimal::new(digits.into(), decimals & 7).unwrap_or_default().into()
            }
        }
    }

    pub(crate) fn check_format(self, format: Format) -> Result<(), ValueError> {
        if self.format() == format {
            return Ok(());
        }
        Err(ValueError::rule("numbers of one frame", "must be all floats or all integers"))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value(0).fmt(f)
    }
}
