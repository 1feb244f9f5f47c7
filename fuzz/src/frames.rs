//! What holds for every whole frame, image and record.

use std::fmt::{Debug, Display, Write};

use gaugewire_common::{DecodeError, EncodeError, Explain, Field, Fields, Readings};

/// Runs the code that prints `value`.
pub(crate) fn show(value: impl Display) {
    struct Nowhere;
    impl Write for Nowhere {
        fn write_str(&mut self, _: &str) -> std::fmt::Result {
            Ok(())
        }
    }
    write!(Nowhere, "{value}").expect("a value cannot be printed");
}

/// Prints the readings of `message`, and its fields beside `frame`.
pub(crate) fn inspect(message: &(impl Readings + Explain), frame: &[u8]) {
    message.readings().for_each(show);
    let mut visit = |field: Field<'_>| show(format_args!("{}{}", field.name, field.meaning));
    message.explain(&mut Fields::new(frame, &mut visit));
}

/// What `encode` writes, unless it refuses a value. `max_len` bytes must be enough, and one byte
/// fewer than it wrote must not.
pub(crate) fn encoded(
    max_len: usize,
    encode: impl Fn(&mut [u8]) -> Result<usize, EncodeError>,
) -> Option<Vec<u8>> {
    let mut out = vec![0; max_len];
    let len = match encode(&mut out) {
        Ok(len) => len,
        Err(EncodeError::Value(error)) => {
            show(error);
            return None;
        }
        Err(error) => panic!("MAX_LEN is not enough: {error}"),
    };
    out.truncate(len);
    if let Some(short) = len.checked_sub(1) {
        assert!(encode(&mut vec![0; short]).is_err(), "a frame is cut to fit its buffer");
    }
    Some(out)
}

/// Decodes `$bytes`, and asserts that a message that can be encoded decodes to itself again. Gives
/// the message, if there is one. It is a macro since some messages borrow their bytes.
macro_rules! round_trip {
    ($bytes:expr, $max_len:expr, |$input:ident| $decode:expr, |$message:ident, $out:ident| $encode:expr) => {{
        let $input: &[u8] = $bytes;
        let first = $crate::frames::good($decode);
        if let Some($message) = &first
            && let Some(again) = $crate::frames::encoded($max_len, |$out| $encode)
        {
            let $input = &again[..];
            $crate::frames::assert_stable($message, &again, &$decode);
        }
        first
    }};
}
pub(crate) use round_trip;

pub(crate) fn good<M>(decoded: Result<M, DecodeError>) -> Option<M> {
    decoded.map_err(show).ok()
}

pub(crate) fn assert_stable<M: PartialEq + Debug>(
    first: &M,
    encoded: &[u8],
    second: &Result<M, DecodeError>,
) {
    assert_eq!(Ok(first), second.as_ref(), "decode, encode, decode is unstable: {encoded:02X?}");
}
