//! Short text that is safe to send and to show.

use core::fmt;
use core::str::FromStr;

use crate::{DecodeError, List, Problem, ValueError};

/// Up to `N` printable ASCII characters (0x20 to 0x7E), held in place.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Text<const N: usize>(List<u8, N>);

const fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}

impl<const N: usize> Text<N> {
    /// Checks `text`.
    ///
    /// # Errors
    ///
    /// If it is too long, or holds anything but printable ASCII. It is never cut or changed.
    pub fn new(text: &str) -> Result<Self, ValueError> {
        let mut characters = (1..=usize::MAX).zip(text.chars());
        let problem = match characters.find(|(_, c)| !u8::try_from(*c).is_ok_and(is_printable)) {
            Some((position, found)) => Problem::Character { position, found },
            None => match List::try_from(text.as_bytes()) {
                Ok(bytes) => return Ok(Self(bytes)),
                Err(error) => error.problem(),
            },
        };
        Err(ValueError::new("text", problem))
    }

    /// Reads a field of a frame.
    ///
    /// # Errors
    ///
    /// If it is too long, or holds anything but printable ASCII.
    pub fn decode(field: &[u8]) -> Result<Self, DecodeError> {
        if let Some((at, &byte)) = field.iter().enumerate().find(|(_, byte)| !is_printable(**byte))
        {
            return Err(DecodeError::byte(at, "printable ASCII", byte));
        }
        let too_long = DecodeError::mismatch(N, "greatest length of the text", N, field.len());
        List::try_from(field).map(Self).map_err(|_| too_long)
    }

    /// The characters.
    pub fn as_str(&self) -> &str {
        core::str::from_utf8(&self.0).unwrap_or_default()
    }

    /// The characters as they go on the wire.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl<const N: usize> FromStr for Text<N> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::new(text)
    }
}

/// Appends, and fails on what [`Text::new`] would refuse.
impl<const N: usize> fmt::Write for Text<N> {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        if !more.bytes().all(is_printable) {
            return Err(fmt::Error);
        }
        self.0.extend_from_slice(more.as_bytes()).map_err(|_| fmt::Error)
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

crate::serde_as_text!(Text<N>, const N: usize);

#[cfg(feature = "defmt")]
impl<const N: usize> defmt::Format for Text<N> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::Format::format(self.as_str(), f);
    }
}

#[cfg(feature = "arbitrary")]
impl<const N: usize> arbitrary::Arbitrary<'_> for Text<N> {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let mut bytes: List<u8, N> = u.arbitrary()?;
        for byte in bytes.iter_mut().filter(|byte| !is_printable(**byte)) {
            *byte = b' ' + *byte % 95;
        }
        Ok(Self(bytes))
    }
}
