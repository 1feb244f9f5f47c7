//! Why a message could not be encoded.

use crate::ValueError;

/// Why a message could not be encoded. The output buffer then holds nothing of use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum EncodeError {
    /// The output buffer is too short. The message's `MAX_LEN` is always enough.
    #[error("buffer too small: needs {needed} bytes, has {found}")]
    BufferTooSmall {
        /// The length of the message.
        needed: usize,
        /// The length of the buffer.
        found: usize,
    },
    /// A value is outside what the manual allows.
    #[error(transparent)]
    Value(#[from] ValueError),
}
