//! The simplest of checksums.

/// The sum of `bytes`, modulo 65,536.
///
/// ```
/// # use gaugewire_common::kit::byte_sum;
/// assert_eq!(byte_sum(b"\x02134.516\x03"), 359);
/// assert_eq!(byte_sum(&[0xFF; 258]), 254);
/// ```
#[inline]
#[expect(clippy::cast_possible_truncation, reason = "the sum is taken modulo 65,536")]
pub fn byte_sum(mut bytes: &[u8]) -> u16 {
    let add = |sum: u32, byte: &u8| sum.wrapping_add((*byte).into());
    let mut sum = 0_u32;
    // For eight bytes added up in 32 bits, x86 has one instruction.
    while let Some((block, rest)) = bytes.split_first_chunk::<8>() {
        (sum, bytes) = (sum.wrapping_add(block.iter().fold(0, add)), rest);
    }
    bytes.iter().fold(sum, add) as u16
}
