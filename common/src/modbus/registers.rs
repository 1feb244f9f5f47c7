//! Runs of holding registers.

use core::fmt;

use crate::ValueError;

/// A run of registers: where it starts, counting from 0 as on the wire, and how many there are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Unchecked"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Span {
    start: u16,
    count: u8,
}

impl Span {
    /// The most registers that one request can read.
    pub const MAX_READ: u8 = 125;

    /// The most registers that one request can write.
    pub const MAX_WRITE: u8 = 123;

    /// Checks a run.
    ///
    /// # Errors
    ///
    /// If `count` is not from 1 to 125, or the run goes past register 65535.
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "checked before the cast")]
    pub const fn new(start: u16, count: u16) -> Result<Self, ValueError> {
        if count == 0 || count > Self::MAX_READ as u16 {
            Err(ValueError::out_of_range("register count", 1, Self::MAX_READ as i64, count as i64))
        } else if start.checked_add(count - 1).is_none() {
            Err(ValueError::rule("register run", "must end at register 65535 or before"))
        } else {
            Ok(Self { start, count: count as u8 })
        }
    }

    /// A run that is checked when compiling.
    pub const fn fixed<const START: u16, const COUNT: u8>() -> Self {
        const { assert!(Self::new(START, COUNT as u16).is_ok()) };
        Self { start: START, count: COUNT }
    }

    /// The first register.
    pub const fn start(self) -> u16 {
        self.start
    }

    /// How many registers there are.
    pub const fn count(self) -> u8 {
        self.count
    }

    /// The last register.
    pub const fn last(self) -> u16 {
        self.start.wrapping_add(self.count as u16).wrapping_sub(1)
    }

    /// How many bytes their values take.
    pub const fn byte_len(self) -> usize {
        self.count as usize * 2
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "registers {} to {}", self.start, self.last())
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Unchecked {
    start: u16,
    count: u8,
}

#[cfg(feature = "serde")]
impl TryFrom<Unchecked> for Span {
    type Error = ValueError;

    fn try_from(span: Unchecked) -> Result<Self, ValueError> {
        Self::new(span.start, span.count.into())
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Span {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let count = u.int_in_range(1..=Self::MAX_WRITE)?;
        Ok(Self { start: u.int_in_range(0..=u16::MAX - u16::from(count - 1))?, count })
    }
}

/// The values of 1 to 125 registers as they stand in a frame: high byte first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Registers<'a>(&'a [u8]);

impl<'a> Registers<'a> {
    /// Wraps the bytes of the values.
    ///
    /// # Errors
    ///
    /// If they are not an even number from 2 to 250.
    #[inline]
    pub const fn new(bytes: &'a [u8]) -> Result<Self, ValueError> {
        if Self::is_byte_count(bytes.len()) {
            Ok(Self(bytes))
        } else {
            Err(ValueError::rule("register data", "must be an even number of bytes from 2 to 250"))
        }
    }

    #[inline]
    pub(super) const fn is_byte_count(len: usize) -> bool {
        len >= 2 && len <= Span::MAX_READ as usize * 2 && len.is_multiple_of(2)
    }

    /// The bytes.
    #[inline]
    pub const fn as_bytes(self) -> &'a [u8] {
        self.0
    }

    /// How many registers there are.
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "there are at most 125")]
    pub const fn count(self) -> u8 {
        (self.0.len() / 2) as u8
    }

    /// The value of the register `index` places after the first.
    #[inline]
    pub fn get(self, index: usize) -> Option<u16> {
        self.0.as_chunks().0.get(index).copied().map(u16::from_be_bytes)
    }

    /// The values in order.
    #[inline]
    pub fn values(self) -> impl ExactSizeIterator<Item = u16> + Clone + use<'a> {
        self.0.as_chunks().0.iter().copied().map(u16::from_be_bytes)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Registers<'a> {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let count = u.int_in_range(1..=usize::from(Span::MAX_WRITE))?;
        u.bytes(count * 2).map(Self)
    }
}
