//! What a user would write in place of the libraries.

use std::str::from_utf8;

use gaugewire_common::{Quality, Quantity};
use rsg45_profinet::DatumKind;

/// The three numbers of a DDA record, if its checksum holds.
#[inline]
pub fn dda(record: &[u8]) -> Option<[f64; 3]> {
    let (text, stated) = record.split_last_chunk::<5>()?;
    let sum = text.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
    if sum.wrapping_add(from_utf8(stated).ok()?.parse().ok()?) != 0 {
        return None;
    }
    let [0x02, fields @ .., 0x03] = text else { return None };
    let mut fields = from_utf8(fields).ok()?.split(':');
    let mut next = || fields.next()?.parse().ok();
    Some([next()?, next()?, next()?])
}

/// The quality and the three weights of a UWT continuous string, if its checksum holds. `divisor`
/// places the decimal point.
#[inline]
pub fn uwt(divisor: f64, string: &[u8]) -> Option<(Quality, [f64; 3])> {
    let [0x02, text @ .., 0x03, high, low, 0x04] = string else { return None };
    let stated = u8::from_str_radix(from_utf8(&[*high, *low]).ok()?, 16).ok()?;
    if text.iter().fold(0, |sum, byte| sum ^ byte) != stated {
        return None;
    }
    let quality = match text.first()? {
        b'S' => Quality::Good,
        b'M' => Quality::Uncertain,
        _ => Quality::Bad,
    };
    let text = from_utf8(text).ok()?;
    let weight = |at: usize| Some(text.get(at..at + 6)?.parse::<f64>().ok()? / divisor);
    Some((quality, [weight(1)?, weight(7)?, weight(13)?]))
}

/// Which weight a Bextra reply has, and its signed digits if its status is good. Neither the
/// length, STX, address, digits nor sum is checked.
#[inline]
pub fn bextra(reply: &[u8]) -> (Quantity, Option<i64>) {
    let quantity = match reply[1] {
        0x63 => Quantity::Gross,
        0x64 => Quantity::Tare,
        _ => Quantity::Net,
    };
    let digits = reply[4..9].iter().fold(0, |sum, digit| sum * 10 + i64::from(digit & 0x0F));
    let weight = match reply[3] {
        b' ' => Some(digits),
        b'-' => Some(-digits),
        _ => None,
    };
    (quantity, weight)
}

/// Where a value lies in an RSG45 image.
#[derive(Debug, Clone, Copy)]
pub struct Field {
    /// Its first byte.
    pub offset: usize,
    /// Its type.
    pub kind: DatumKind,
    /// The number of its channel.
    pub channel: u8,
}

/// A value of an RSG45 image, as an application keeps it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    /// The number; `None` if it is bad.
    pub value: Option<f64>,
    /// How far it can be trusted.
    pub quality: Quality,
    /// The number of its channel.
    pub channel: u8,
}

/// Hands each value of an RSG45 image to `sink`. Neither the length nor NaN is checked.
#[inline]
pub fn rsg45(fields: &[Field], image: &[u8], mut sink: impl FnMut(Point)) {
    for &Field { offset, kind, channel } in fields {
        let bytes = &image[offset..];
        let (value, status) = match kind {
            DatumKind::State => (u16::from_be_bytes([bytes[0], bytes[1]]).into(), bytes[2]),
            DatumKind::Total64 => (f64::from_be_bytes(bytes[..8].try_into().unwrap()), bytes[8]),
            _ => (f32::from_be_bytes(bytes[..4].try_into().unwrap()).into(), bytes[4]),
        };
        let quality = match status {
            0x80 => Quality::Good,
            0x40.. => Quality::Uncertain,
            _ => Quality::Bad,
        };
        sink(Point { value: (quality != Quality::Bad).then_some(value), quality, channel });
    }
}
