//! Every wrong byte, and so every wrong bit, and every truncation of each checksummed frame.

use uwt600_proto::common::modbus::Sender;
use uwt600_proto::prelude::*;
use uwt600_proto::{rtu, slave, stream};

use crate::bench::*;

fn damaged(frame: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let flips = (0..frame.len()).flat_map(|at| (1..=255).map(move |flip| (at, flip)));
    let changed = flips.map(|(at, flip)| {
        let mut bytes = frame.to_vec();
        bytes[at] ^= flip;
        bytes
    });
    changed.chain((0..frame.len()).map(|len| frame[..len].to_vec()))
}

#[test]
fn no_damaged_modbus_frame_passes() {
    let (ask, reply) = (hex(crate::modbus::ASK), hex(crate::modbus::WEIGHTS));
    for (sender, frame) in [
        (Sender::Client, ask.clone()),
        (Sender::Server, reply.clone()),
        (Sender::Client, hex("01 10 00 04 00 01 02 00 02 26 15")),
        (Sender::Server, hex("01 10 00 04 00 01 40 08")),
        (Sender::Server, hex("01 83 02 C0 F1")),
    ] {
        for bytes in damaged(&frame) {
            assert!(rtu::Message::decode(PLAIN, Some(rtu::Weights::SPAN), &bytes).is_err());
            let (request, answer) =
                if sender == Sender::Client { (&bytes, &reply) } else { (&ask, &bytes) };
            let line = [(Source::Host, &**request), (Source::Instrument, &**answer)];
            assert_eq!(heard(rtu::Decoder::new(PLAIN), &line).0, [""; 0], "{bytes:02X?}");
        }
    }
}

#[test]
fn no_damaged_string_passes() {
    let frames: [&[u8]; 4] = [
        crate::strings::WEIGHTS,
        crate::strings::DISPLAY,
        b"\x02M -12.5  1000-00001\x0345\x04",
        b"\x02E  O-L   O-L 000000\x0345\x04",
    ];
    for bytes in frames.into_iter().flat_map(damaged) {
        assert!(stream::Message::decode(PLAIN, &bytes).is_err(), "{bytes:02X?}");
        assert_eq!(
            heard(stream::Decoder::new(PLAIN), &[(Source::Instrument, &bytes)]).0,
            [""; 0],
            "{bytes:02X?}"
        );
    }
}

#[test]
fn a_damaged_slave_reply_passes_only_as_another_address_with_the_same_readings() {
    let good = slave::Message::decode(PLAIN, crate::slave::WEIGHTS).unwrap();
    let mut passed = Vec::new();
    for bytes in damaged(crate::slave::WEIGHTS) {
        let message = slave::Message::decode(PLAIN, &bytes).ok();
        assert_eq!(
            heard(slave::Decoder::new(PLAIN), &[(Source::Instrument, &bytes)]).0,
            shown(&message)
        );
        passed.extend(message);
    }
    assert!(
        passed.iter().all(|message| message.body == good.body && message.address != good.address)
    );
    assert_eq!(passed.len(), 31);
}

#[test]
fn the_xor_cannot_see_two_digits_change_places() {
    let swapped =
        stream::Message::decode(with_decimals(1), b"\x02S009445098901098906\x0358\x04").unwrap();
    assert_eq!(shown(&swapped)[0], "net 944.5 good");
}
