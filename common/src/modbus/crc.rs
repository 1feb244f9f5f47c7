//! The CRC of an RTU frame.
//!
//! The algorithm and its tables are the `crc` crate's. The walk through them is written here because
//! that crate's reads the algorithm at run time and takes a short tail byte by byte, which together
//! are half the work on a frame of 21 bytes.
#![cfg_attr(
    not(target_os = "none"),
    expect(clippy::inline_always, reason = "it runs for every frame; firmware prefers size")
)]

use crc::{CRC_16_MODBUS, Crc, Table};

const LANES: usize = if cfg!(feature = "fast-crc") { 16 } else { 1 };

/// Table `n` says what a byte adds to the CRC when `n` more bytes follow it.
static TABLES: [[u16; 256]; LANES] = *Crc::<u16, Table<LANES>>::new(&CRC_16_MODBUS).table();

#[cfg_attr(not(target_os = "none"), inline(always))]
pub(super) fn checksum(mut bytes: &[u8]) -> u16 {
    let mut crc = CRC_16_MODBUS.init;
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
