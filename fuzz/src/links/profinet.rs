//! PROFINET as a listener hears it: RPC datagrams, and cyclic Ethernet frames.

use arbitrary::{Error, Result, Unstructured};
use rsg45_profinet::prelude::*;
use rsg45_profinet::profinet::{Frame, Heard, Listener, Packet, Reassembly};

use super::rsg45::check_layout;
use crate::ends::{Host, Instrument};
use crate::frames::{good, inspect, show};
use crate::link::Link;
use crate::script::Piece;

const RPC_HEADER_LEN: usize = 80;
const NDR_HEADER_LEN: usize = 20;
const FRAGMENT: u8 = 0x04;
const LITTLE_ENDIAN: u8 = 0x10;

pub(super) struct Network;

impl Link for Network {
    fn host(&self) -> Option<Box<dyn Host>> {
        None
    }

    fn instrument(&self) -> Option<Box<dyn Instrument>> {
        None
    }

    /// Sets the length of an RPC packet's body and, in a whole call, that of its blocks.
    fn repair(&self, packet: &mut Vec<u8>) {
        let Some(body) = packet.len().checked_sub(RPC_HEADER_LEN) else { return };
        let (is_whole, is_little) = (packet[2] & FRAGMENT == 0, packet[4] & LITTLE_ENDIAN != 0);
        let mut set = |at: usize, width: usize, value: usize| {
            let field = &mut packet[at..at + width];
            field.copy_from_slice(&value.to_le_bytes()[..width]);
            if !is_little {
                field.reverse();
            }
        };
        set(74, 2, body);
        if let Some(blocks) = body.checked_sub(NDR_HEADER_LEN).filter(|_| is_whole) {
            set(RPC_HEADER_LEN + 4, 4, blocks);
            set(RPC_HEADER_LEN + 16, 4, blocks);
        }
    }

    /// The library only listens to this link, and has no encoder for it.
    fn invent(&self, _: &mut Unstructured<'_>) -> Result<(Source, Option<Vec<u8>>)> {
        Err(Error::IncorrectFormat)
    }

    fn check_frames(&self, traffic: &[Piece]) {
        let (mut listener, mut reassembly) = (Listener::new(), Reassembly::new());
        for Piece { bytes, .. } in traffic {
            if let Some(packet) = good(Packet::decode(bytes)) {
                listener.handle_packet(&packet, hear);
                if let Some(call) = good(reassembly.add(&packet)).flatten() {
                    good(call.visit(|_| {}));
                }
            }
            if let Some(frame) = good(Frame::decode(bytes)) {
                good(frame.cyclic(None));
                match listener.cycle(&frame) {
                    Ok(cycle) => inspect(&cycle, bytes),
                    Err(why) => show(why),
                }
            }
        }
    }

    fn is_reply(&self, bytes: &[u8]) -> bool {
        Packet::decode(bytes).is_ok()
    }
}

fn hear(heard: Heard<'_>) {
    match heard {
        Heard::Connected(connection) => connection.layout().into_iter().for_each(check_layout),
        Heard::NoLayout(why) => show(why),
        Heard::Record(message, data) => inspect(&message, data),
        Heard::Refused(_, status) | Heard::Rejected(_, status) => show(status),
        Heard::BadRecord(_, error) | Heard::Damaged(error) => show(error),
        _ => {}
    }
}
