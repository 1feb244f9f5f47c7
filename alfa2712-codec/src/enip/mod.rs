//! EtherNet/IP, the fieldbus of the 2712-E (§6.1).

mod cip;
mod connection;
mod frame;
mod io_packet;
mod items;
mod path;
mod status;

pub use cip::{Cip, Request, Response, Service};
pub use connection::{ConnectionId, ForwardOpen, Lane, Opened};
pub use frame::{Frame, Operation, Payload, Session};
pub use io_packet::IoPacket;
pub use path::{Assemblies, Path, Target};
pub use status::{FrameStatus, GeneralStatus, Status};
