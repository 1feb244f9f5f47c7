//! The two bytes that wake a gauge, and that it echoes.

use gaugewire_common::{DecodeError, EncodeError};

use crate::{Address, Read, WriteKind, frame};

/// What a command byte asks for (§13).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Operation {
    /// A record.
    Read(Read),
    /// The first step of a write.
    Write(WriteKind),
}

impl Operation {
    /// The command byte.
    #[inline]
    pub const fn code(self) -> u8 {
        match self {
            Self::Read(read) => read.code(),
            Self::Write(kind) => kind.code(),
        }
    }

    /// The operation with this command byte; `None` if it is undefined or the factory's.
    #[inline]
    pub fn from_code(code: u8) -> Option<Self> {
        Read::from_code(code)
            .map(Self::Read)
            .or_else(|| WriteKind::from_code(code).map(Self::Write))
    }
}

impl From<Read> for Operation {
    fn from(read: Read) -> Self {
        Self::Read(read)
    }
}

impl From<WriteKind> for Operation {
    fn from(kind: WriteKind) -> Self {
        Self::Write(kind)
    }
}

/// An address and a command. They must go out in one write: a gauge that waits over 5 ms for the
/// second byte runs its previous command (§12.1).
#[doc(alias = "interrogation")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Request {
    /// The gauge.
    pub address: Address,
    /// What is asked of it.
    pub operation: Operation,
}

impl Request {
    /// The length of every request.
    pub const MAX_LEN: usize = 2;

    /// Asks the gauge at `address` for a [`Read`] or a [`WriteKind`].
    pub fn new(address: Address, operation: impl Into<Operation>) -> Self {
        Self { address, operation: operation.into() }
    }

    /// Writes the two bytes.
    ///
    /// # Errors
    ///
    /// If `out` is too short.
    pub fn encode(&self, out: &mut [u8]) -> Result<usize, EncodeError> {
        frame::encode_bare(&[self.address.get(), self.operation.code()], out)
    }

    /// Reads the two bytes.
    ///
    /// # Errors
    ///
    /// If `bytes` are not exactly an address and a command of the manual.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        frame::whole(bytes, (Self::parse(bytes)?, Self::MAX_LEN))
    }

    #[inline]
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, DecodeError> {
        let incomplete = DecodeError::incomplete(Self::MAX_LEN, bytes.len());
        let &first = bytes.first().ok_or(incomplete)?;
        let address = Address::from_byte(first).ok_or(DecodeError::byte(
            0,
            "an address from 0xC0 to 0xFD",
            first,
        ))?;
        let &code = bytes.get(1).ok_or(incomplete)?;
        let operation = Operation::from_code(code).ok_or(DecodeError::byte(
            1,
            "a command that the manual defines",
            code,
        ))?;
        Ok(Self { address, operation })
    }

    /// Checks that `bytes` start with this request. No checksum covers the echo, so only this tells
    /// which gauge ran which command (§11.3).
    #[inline]
    pub(crate) fn check_echo(self, bytes: &[u8]) -> Result<(), DecodeError> {
        let (address, code) = (self.address.get(), self.operation.code());
        match *bytes {
            [found, ..] if found != address => {
                Err(DecodeError::mismatch(0, "echoed address", address.into(), found.into()))
            }
            [_, found, ..] if found != code => {
                Err(DecodeError::mismatch(1, "echoed command", code.into(), found.into()))
            }
            [_, _, ..] => Ok(()),
            _ => Err(DecodeError::incomplete(Self::MAX_LEN, bytes.len())),
        }
    }
}
