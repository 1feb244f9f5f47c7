//! Packet captures: pcap and pcapng, streamed in bounded memory.
//!
//! `file` cuts the input into packets, `link` and `ip` take their headers off, and `fragments`,
//! `stream` and `connections` put back together what the network took apart. `decode` hands the
//! result to the device's [`Tap`]. `docs/captures.md` gives the rules and the limits.

mod changes;
mod connections;
mod decode;
mod error;
mod file;
mod fragments;
mod instrument;
mod ip;
mod link;
mod origin;
mod reader;
mod stamp;
mod stream;
mod tally;
mod tap;
mod trial;

pub use self::changes::Changes;
pub use self::decode::decode;
use self::error::CaptureError;
pub use self::file::{is_capture, read_signature};
pub use self::instrument::{Ends, Whereabouts};
pub use self::ip::Datagram;
pub use self::link::{Frame, Mac};
pub(crate) use self::origin::Heading;
pub use self::origin::Origin;
pub use self::reader::Claim;
use self::stamp::Stamp;
use self::stream::Piece;
pub use self::tally::{CAPTURE_THE_CONNECT, MODBUS_PORT, Tally, Traffic};
pub use self::tap::{Tap, streams};
