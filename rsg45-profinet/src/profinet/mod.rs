//! Listening to PROFINET traffic. This is no IO controller: nothing here makes or sends a frame.
//!
//! A [`Listener`] follows one device. It learns an RSG45's layout and offsets from the Connect
//! exchange, and then turns cyclic frames into readings and record accesses into messages:
//!
//! ```
//! use rsg45_profinet::prelude::*;
//! use rsg45_profinet::profinet::{Frame, Listener, Packet};
//!
//! fn on_udp_payload(listener: &mut Listener, payload: &[u8]) {
//!     if let Ok(packet) = Packet::decode(payload) {
//!         listener.handle_packet(&packet, |event| println!("{event:?}"));
//!     }
//! }
//!
//! fn on_ethernet_frame(listener: &Listener, bytes: &[u8]) {
//!     let Ok(frame) = Frame::decode(bytes) else { return };
//!     match listener.cycle(&frame) {
//!         Ok(cycle) => cycle.readings().for_each(|reading| println!("{reading}")),
//!         Err(why) => println!("no readings: {why}"),
//!     }
//! }
//! ```
//!
//! The parsers under it work on any maker's traffic:
//!
//! | layer | type |
//! |---|---|
//! | a real-time Ethernet frame, with or without VLAN tags | [`Frame`], [`Cyclic`] |
//! | an RPC packet in either byte order, and its fragments | [`Packet`], [`Reassembly`] |
//! | the blocks of a request or response: Connect, records, MultipleWrite | [`Call`], [`Item`] |

mod blocks;
mod call;
mod connection;
mod cycle;
mod frame;
mod identifiers;
mod item;
mod listener;
mod packet;
mod reassembly;
mod records;

pub use call::Call;
pub use connection::{ConnectError, Connection};
pub use cycle::{Cycle, NoCycle};
pub use frame::{Cyclic, DataStatus, ETHER_TYPE, Frame, FrameKind};
pub use identifiers::{Identity, Mac, Uuid};
pub use item::{Item, Place, RecordAccess, RecordKind};
pub use listener::{Heard, Listener};
pub use packet::{Operation, Packet, PacketKind};
pub use reassembly::Reassembly;
