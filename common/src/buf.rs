//! Encoding into the buffers of the `bytes` crate.

use bytes::BufMut;

use crate::EncodeError;

/// More than the longest message of any Gaugewire crate.
const SCRATCH_LEN: usize = 512;

/// Appends a message to `buf`, whole or not at all, and returns its length.
///
/// `encode` is the message's own method: `encode_to_buf(&mut buf, |out| message.encode(out))`.
///
/// # Errors
///
/// If `encode` fails or `buf` has no room.
pub fn encode_to_buf(
    buf: &mut impl BufMut,
    encode: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
) -> Result<usize, EncodeError> {
    let mut scratch = [0; SCRATCH_LEN];
    let needed = encode(&mut scratch)?;
    let found = buf.remaining_mut().min(SCRATCH_LEN);
    let message = scratch.get(..needed).filter(|_| needed <= found);
    buf.put_slice(message.ok_or(EncodeError::BufferTooSmall { needed, found })?);
    Ok(needed)
}
