//! Packet captures: pcap and pcapng, streamed in bounded memory.
//!
//! `file` cuts the input into packets, `link` and `ip` take their headers off, and `fragments`,
//! `stream` and `connections` put back together what the network took apart. A [`Reader`] hands the
//! result to a [`Listener`]. `docs/captures.md` gives the rules and the limits.

mod connections;
mod error;
mod file;
mod fragments;
mod instrument;
mod ip;
mod link;
mod reader;
mod stamp;
mod stream;
mod tally;

pub use self::error::CaptureError;
pub use self::file::{SIGNATURE_LEN, is_capture, may_be_capture};
pub use self::instrument::{Ends, Whereabouts};
pub use self::ip::Datagram;
pub use self::link::{Frame, Mac};
pub use self::reader::{Claim, Ending, Listener, Reader};
pub use self::stamp::Stamp;
pub use self::stream::Piece;
pub use self::tally::{Tally, Traffic};
