//! The four acyclic records.

mod batch;
mod event;
mod limit;
mod limit_change;
mod preset;
mod relay;
mod user;

pub use batch::{Batch, BatchAction, BatchRequest, BatchResult, BatchState, BatchStatus};
pub use event::EventText;
use gaugewire_common::{DecodeError, Text, name_table};
pub use limit::{LimitRequest, LimitResult, LimitUpdate};
pub use limit_change::{Limit, LimitChange, Seconds};
pub use preset::Preset;
pub use relay::{Relay, RelayRequest, RelayStatus};
pub use user::User;

name_table! {
    /// One of the recorder's records, all of which are in slot 0, subslot 1 (§2.3).
    #[non_exhaustive]
    pub enum Record: "record" {
        /// Index 1: a text for the event log. It cannot be read.
        Event => "event",
        /// Index 2: batch functions, and the batch status.
        Batch => "batch",
        /// Index 3: setting a relay, and the state of all relays.
        Relay => "relay",
        /// Index 4: limit functions, and their execution status.
        Limit => "limit",
    }
}

impl Record {
    /// The slot of every record.
    pub const SLOT: u16 = 0;

    /// The subslot of every record.
    pub const SUBSLOT: u16 = 1;

    /// Its index.
    pub const fn index(self) -> u16 {
        match self {
            Self::Event => 1,
            Self::Batch => 2,
            Self::Relay => 3,
            Self::Limit => 4,
        }
    }

    /// The record with this index.
    pub fn from_index(index: u16) -> Option<Self> {
        Self::ALL.iter().copied().find(|record| record.index() == index)
    }

    /// How many bytes to read from it; 0 if it cannot be read.
    pub const fn read_len(self) -> usize {
        match self {
            Self::Event => 0,
            Self::Batch => 6,
            Self::Relay => 2,
            Self::Limit => 1,
        }
    }
}

/// Parts the fields of a user or of a limit.
const SEPARATOR: u8 = b';';

/// The bytes before the data of a batch or limit function.
const HEADER_LEN: usize = 2;

/// The whole of a record of fixed length.
fn exactly<const N: usize>(what: &'static str, bytes: &[u8]) -> Result<[u8; N], DecodeError> {
    bytes.try_into().map_err(|_| DecodeError::mismatch(N.min(bytes.len()), what, N, bytes.len()))
}

/// The function, the byte after it, and the data.
fn split_header(bytes: &[u8]) -> Result<(u8, u8, &[u8]), DecodeError> {
    match *bytes {
        [function, second, ref data @ ..] => Ok((function, second, data)),
        _ => Err(DecodeError::incomplete(HEADER_LEN, bytes.len())),
    }
}

/// The text that is all the data of a function.
fn data_text<const N: usize>(data: &[u8]) -> Result<Text<N>, DecodeError> {
    Text::decode(data).map_err(|error| error.after(HEADER_LEN))
}

/// At least one printable character, none of them a separator.
#[cfg(feature = "arbitrary")]
fn arbitrary_word<const N: usize>(
    u: &mut arbitrary::Unstructured<'_>,
) -> arbitrary::Result<Text<N>> {
    let text = u.arbitrary::<Text<N>>()?.as_str().replace(char::from(SEPARATOR), ":");
    let word = Text::new(if text.is_empty() { "A" } else { &text });
    word.map_err(|_| arbitrary::Error::IncorrectFormat)
}
