//! From the instrument's status bits to a reading's flags.

use gaugewire_common::Flags;

/// The flags of each condition that holds.
#[inline]
pub(crate) fn flags_of<const N: usize>(conditions: [(bool, Flags); N]) -> Flags {
    conditions.iter().filter(|(holds, _)| *holds).fold(Flags::empty(), |all, (_, flag)| all | *flag)
}

/// The flags of the status byte that the remote display string and the input image share. They
/// differ only in bit 4, which is left to the caller.
#[inline]
pub(crate) fn scale_flags(status: u8) -> Flags {
    flags_of([
        (status & 0x01 != 0, Flags::ZERO),
        (status & 0x02 == 0, Flags::MOTION),
        (status & 0x04 != 0, Flags::BELOW_MINIMUM),
        (status & 0x08 != 0, Flags::TARED),
        (status & 0x20 != 0, Flags::UNDERLOAD),
        (status & 0x40 != 0, Flags::OVERLOAD),
        (status & 0x80 != 0, Flags::OUT_OF_RANGE),
    ])
}
