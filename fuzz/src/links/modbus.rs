//! What the Modbus links of two instruments share.

use gaugewire_common::Source;
use gaugewire_common::modbus::{Frame, Framing, Pdu, Sender};

use crate::frames::round_trip;

static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

const SENDERS: [Sender; 2] = [Sender::Client, Sender::Server];

pub(super) fn repair(framing: Framing, frame: &mut [u8]) {
    match (framing, frame) {
        (Framing::Rtu, [body @ .., low, high]) => [*low, *high] = CRC.checksum(body).to_le_bytes(),
        (Framing::Tcp, [_, _, 0, 0, high, low, rest @ ..]) => {
            [*high, *low] = u16::try_from(rest.len()).unwrap_or(0).to_be_bytes();
        }
        _ => {}
    }
}

pub(super) fn check_frame(framing: Framing, bytes: &[u8]) {
    for sender in SENDERS {
        round_trip!(
            bytes,
            Frame::MAX_LEN,
            |bytes| Frame::decode(framing, sender, bytes),
            |frame, out| frame.encode(framing, out)
        );
    }
}

pub(super) fn is_reply(framing: Framing, bytes: &[u8]) -> bool {
    Frame::decode(framing, Sender::Server, bytes).is_ok()
}

/// The first register and the values that a client's `request` writes, if it is a write.
pub(super) fn written(framing: Framing, request: &[u8]) -> Option<(u16, &[u8])> {
    match Frame::decode(framing, Sender::Client, request).expect("a request decodes").pdu {
        Pdu::WriteRequest(start, values) => Some((start, values.as_bytes())),
        _ => None,
    }
}

pub(super) fn source(sender: Sender) -> Source {
    if sender == Sender::Client { Source::Host } else { Source::Instrument }
}
