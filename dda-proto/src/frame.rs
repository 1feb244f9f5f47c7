//! The envelope of a gauge's record: an opening byte, the text, ETX and the check.

use gaugewire_common::kit::Writer;
use gaugewire_common::{DecodeError, EncodeError, ValueError};

use crate::syntax::{ETX, Parsed, STX, digits, locate, mark, put_number};
use crate::{Check, Settings};

const CHECK_DIGITS: u8 = 5;

const MISSING_CHECK: &str = "the record has no checksum: the gauge's check may be set to none";
pub(crate) const UNWANTED_CHECK: &str = "the gauge sends a checksum, but the check is set to none";

/// Reads the record at the front of `bytes`, and gives its length. `last` says that no more follow.
#[inline]
pub(crate) fn parse<'a, T>(
    settings: Settings,
    opening: u8,
    bytes: &'a [u8],
    last: bool,
    body: impl FnOnce(&'a [u8]) -> Parsed<'a, T>,
) -> Result<(T, usize), DecodeError> {
    let located = |error| locate(bytes, &error);
    let name = if opening == STX { "STX" } else { "NAK" };
    let (rest, ()) = mark(opening, name, bytes).map_err(located)?;
    let (rest, value) = body(rest).map_err(located)?;
    let (rest, ()) = mark(ETX, "ETX after the last field", rest).map_err(located)?;
    let end = bytes.len().saturating_sub(rest.len());
    let record = bytes.get(..end).unwrap_or_default();
    let Some(expected) = settings.check().of(settings.crc(), record) else {
        return Ok((value, end));
    };
    match digits(CHECK_DIGITS, 0, rest) {
        Ok((_, found)) if found == expected.into() => {
            Ok((value, end.saturating_add(CHECK_DIGITS.into())))
        }
        Ok((_, found)) => Err(wrong_check(settings, record, expected, found)),
        Err(_) if rest.first().map_or(last, |byte| !byte.is_ascii_digit()) => {
            Err(DecodeError::rule(end, MISSING_CHECK))
        }
        Err(error) => Err(located(error)),
    }
}

#[cold]
fn wrong_check(settings: Settings, record: &[u8], expected: u16, found: i32) -> DecodeError {
    let at = record.len();
    let Ok(found) = u16::try_from(found) else {
        return DecodeError::number(at, "a checksum of at most 65535", found);
    };
    let (other, hint) = match settings.check() {
        Check::Crc => (Check::Sum, "the gauge sends a sum, but the check is set to crc"),
        _ => (Check::Crc, "the gauge sends a CRC, but the check is set to sum"),
    };
    if other.of(settings.crc(), record) == Some(found) {
        DecodeError::rule(at, hint)
    } else {
        DecodeError::checksum(at, expected, found)
    }
}

/// Checks that a frame of `len` bytes is all of `bytes`.
#[inline]
pub(crate) fn whole<T>(bytes: &[u8], (value, len): (T, usize)) -> Result<T, DecodeError> {
    match bytes.get(len.saturating_sub(1)..) {
        Some([ETX, b'0'..=b'9', ..]) => Err(DecodeError::rule(len, UNWANTED_CHECK)),
        _ => DecodeError::check_len(len, bytes.len()).map(|()| value),
    }
}

pub(crate) fn encode(
    settings: Settings,
    opening: u8,
    out: &mut [u8],
    body: impl FnOnce(&mut Writer<'_>) -> Result<(), ValueError>,
) -> Result<usize, EncodeError> {
    let mut out = Writer::new(out);
    out.byte(opening);
    body(&mut out)?;
    out.byte(ETX);
    if let Some(check) = settings.check().of(settings.crc(), out.written()) {
        put_number(&mut out, check.into(), CHECK_DIGITS, 0);
    }
    out.finish()
}

/// Encodes a frame that has no envelope.
pub(crate) fn encode_bare(bytes: &[u8], out: &mut [u8]) -> Result<usize, EncodeError> {
    let mut out = Writer::new(out);
    out.bytes(bytes);
    out.finish()
}
