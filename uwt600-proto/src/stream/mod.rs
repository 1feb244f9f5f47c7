//! The strings that the instrument sends unasked: continuous, automatic, on demand and remote
//! display.
//!
//! ```
//! use uwt600_proto::{Decimals, Settings, prelude::*, stream::Decoder};
//!
//! let mut decoder = Decoder::new(Settings::new().with_decimals(Decimals::new(1)?));
//! let line = b"906\x0358\x04\x02S004495098901098906\x0358\x04"; // joined in mid-string
//! let message = decoder.feed(Source::Instrument, line).find_map(|event| event.into_result()?.ok());
//! assert_eq!(message.readings().next().unwrap().to_string(), "net 449.5 good");
//! # Ok::<(), ValueError>(())
//! ```

mod decoder;
mod message;

pub use decoder::Decoder;
pub use message::{DisplayStatus, Message};
