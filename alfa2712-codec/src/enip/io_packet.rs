//! Implicit messages: the class 1 I/O that travels over UDP.

use gaugewire_common::kit::{Reader, Writer};
use gaugewire_common::{DecodeError, EncodeError};

use super::{ConnectionId, items};

/// The address item's two numbers, and the count.
pub(super) const HEADER_LEN: usize = items::OVERHEAD + 8 + 2;

/// One UDP datagram of a class 1 connection, of any maker. Only the connection's Forward Open says
/// what its data is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct IoPacket<'a> {
    /// The direction of the connection.
    pub id: ConnectionId,
    /// It steps with each packet.
    pub sequence: u32,
    /// It steps when the sender has new data.
    pub count: u16,
    /// The assembly, after a run/idle header of four bytes if the connection has one.
    pub data: &'a [u8],
}

impl<'a> IoPacket<'a> {
    /// The length of the longest packet.
    pub const MAX_LEN: usize = HEADER_LEN - 2 + u16::MAX as usize;

    /// Reads a packet that fills `bytes`.
    ///
    /// # Errors
    ///
    /// If its items are not those of class 1, or their lengths are wrong.
    pub fn decode(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let ([id @ .., a, b, c, d], data, at) = items::read::<8>(
            &mut Reader::new(bytes),
            items::SEQUENCED_ADDRESS,
            items::CONNECTED_DATA,
        )?;
        let (count, data) =
            data.split_first_chunk().ok_or(DecodeError::rule(at, "no sequence count"))?;
        Ok(Self {
            id: ConnectionId(u32::from_le_bytes(id)),
            sequence: u32::from_le_bytes([a, b, c, d]),
            count: u16::from_le_bytes(*count),
            data,
        })
    }

    /// Writes the packet, and returns its length.
    ///
    /// # Errors
    ///
    /// If `out` is too short, or the packet is longer than [`MAX_LEN`](Self::MAX_LEN).
    pub fn encode(&self, out: &mut [u8]) -> Result<usize, EncodeError> {
        let mut out = Writer::new(out);
        let address = (u64::from(self.sequence) << 32 | u64::from(self.id.0)).to_le_bytes();
        let data = (items::CONNECTED_DATA, self.data.len().saturating_add(2));
        items::write(&mut out, (items::SEQUENCED_ADDRESS, &address), data)?;
        out.bytes(&self.count.to_le_bytes());
        out.bytes(self.data);
        out.finish()
    }
}
