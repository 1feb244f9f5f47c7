//! The CRC of an RTU frame.
//!
//! The algorithm and its tables are the `crc` crate's. The walk through them is written here because
//! that crate's reads the algorithm at run time and takes a short tail byte by byte, which together
//! are half the work on a frame of 21 bytes. The tests hold it to that crate at every length.
#![cfg_attr(
    not(target_os = "none"),
    expect(clippy::inline_always, reason = "it runs for every frame; firmware prefers size")
)]

use crc::{CRC_16_MODBUS, Crc, Table};

const LANES: usize = if cfg!(feature = "fast-crc") { 16 } else { 1 };

/// From this length on, [`fold`] is quicker than the tables.
const WORTH_FOLDING: usize = 64;

/// Table `n` says what a byte adds to the CRC when `n` more bytes follow it.
static TABLES: [[u16; 256]; LANES] = *Crc::<u16, Table<LANES>>::new(&CRC_16_MODBUS).table();

#[cfg_attr(not(target_os = "none"), inline(always))]
pub(super) fn checksum(mut bytes: &[u8]) -> u16 {
    let mut crc = CRC_16_MODBUS.init;
    if LANES > 1 && bytes.len() >= WORTH_FOLDING {
        (crc, bytes) = fold(bytes);
    }
    while let Some(block) = take::<LANES>(&mut bytes) {
        crc = step(crc, block);
    }
    if LANES > 1 {
        if let Some(block) = take::<8>(&mut bytes) {
            crc = step(crc, block);
        }
        if let Some(block) = take::<4>(&mut bytes) {
            crc = step(crc, block);
        }
        crc = match *bytes {
            [a, b, c] => step(crc, &[a, b, c]),
            [a, b] => step(crc, &[a, b]),
            [a] => step(crc, &[a]),
            _ => crc,
        };
    }
    crc
}

#[inline]
fn take<'a, const N: usize>(bytes: &mut &'a [u8]) -> Option<&'a [u8; N]> {
    let (block, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(block)
}

/// The CRC after `N` more bytes, at most one for each table. The CRC so far goes into the first
/// two, which are looked up last so that the others need not wait for it.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn step<const N: usize>(crc: u16, block: &[u8; N]) -> u16 {
    let [low, high] = crc.to_le_bytes();
    let mut sum = if N == 1 { high.into() } else { 0 };
    for (later, table) in (0..N).zip(&TABLES) {
        let place = N.wrapping_sub(later).wrapping_sub(1);
        let carried = match place {
            0 => low,
            1 => high,
            _ => 0,
        };
        let byte = block.get(place).map_or(0, |byte| byte ^ carried);
        sum ^= table.get(usize::from(byte)).copied().unwrap_or_default();
    }
    sum
}

/// The CRC of all but the last 1 to 15 of `bytes`, and those. It bounds what noise can cost, in
/// which every second byte may begin a frame of 250.
///
/// The polynomial is (x + 1)(x^15 + x + 1), so any bytes with the same remainders by both factors
/// have the same CRC. By the second, x^120 is x^8 + 1: a byte may be moved 14 and 15 bytes on, and
/// so all blocks of 15 are folded into one. The remainder by the first is the parity.
#[inline(never)]
fn fold(mut bytes: &[u8]) -> (u16, &[u8]) {
    const BLOCK: u128 = u128::MAX >> 8;
    // x^15 + x + 1, highest power first. Adding it changes only the parity.
    const FACTOR: u128 = 1 | 1 << 14 | 1 << 15;

    let (mut carried, mut folded, mut all) = (u128::from(CRC_16_MODBUS.init), 0, 0);
    while let Some((next, rest)) = bytes.first_chunk().zip(bytes.get(15..)) {
        let block = u128::from_le_bytes(*next) & BLOCK;
        (folded, all, bytes) = (carried ^ block, all ^ block, rest);
        // The first byte, moved 14 on, is still in this block, and has to be moved once more.
        let first = folded & 0xFF;
        carried = folded ^ folded >> 8 ^ first << 104 ^ first << 112;
    }
    if (all ^ folded ^ u128::from(CRC_16_MODBUS.init)).count_ones() & 1 == 1 {
        folded ^= FACTOR;
    }
    let [block @ .., _] = folded.to_le_bytes();
    (step(0, &block), bytes)
}
