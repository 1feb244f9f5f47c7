//! A whole request or response.

use gaugewire_common::DecodeError;
use gaugewire_common::kit::Reader;

use super::{Item, Operation, Packet, PacketKind, blocks, records};
use crate::PnioStatus;

/// A whole request or response of any device, as a [`Reassembly`](super::Reassembly) gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Call<'a> {
    operation: Operation,
    status: Option<PnioStatus>,
    blocks: &'a [u8],
}

impl<'a> Call<'a> {
    pub(super) fn new(packet: &Packet<'_>, body: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = Reader::new(body);
        // In a request, this is how long the response may be.
        let first = u32::from_be_bytes(packet.order.take(&mut reader)?);
        let len = u32::from_be_bytes(packet.order.take(&mut reader)?);
        let _array_bounds = reader.array::<12>()?;
        Ok(Self {
            operation: packet.operation(),
            status: (packet.kind() == PacketKind::Response).then_some(PnioStatus::from_code(first)),
            blocks: reader.bytes(usize::try_from(len).unwrap_or(usize::MAX))?,
        })
    }

    /// What it asks for, or answers.
    pub const fn operation(&self) -> Operation {
        self.operation
    }

    /// How the request ended; `None` if this is the request.
    pub const fn status(&self) -> Option<PnioStatus> {
        self.status
    }

    /// A fingerprint (FNV-1a) of its status and blocks.
    pub(super) fn digest(&self) -> u32 {
        let start = 0x811C_9DC5 ^ self.status.map_or(0, PnioStatus::code);
        let mix = |hash: u32, byte: &u8| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193);
        self.blocks.iter().fold(start, mix)
    }

    /// Hands each thing that its blocks state to `visit`, in their order.
    ///
    /// # Errors
    ///
    /// If a block is cut short, after all that comes before it. Offsets count from the first block.
    pub fn visit(&self, mut visit: impl FnMut(Item<'a>)) -> Result<(), DecodeError> {
        match self.operation {
            Operation::Read | Operation::ReadImplicit | Operation::Write => {
                records::visit(self.blocks, self.status, &mut visit)
            }
            _ => blocks::visit(self.blocks, &mut visit),
        }
    }
}
