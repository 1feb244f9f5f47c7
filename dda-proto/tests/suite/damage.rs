//! Every single-byte error, which includes every single-bit one, and every truncation.

use dda_proto::Resolution::Fine;
use dda_proto::common::List;
use dda_proto::prelude::Source::{Host, Instrument, Unknown};
use dda_proto::prelude::*;
use dda_proto::{Check, Client, Message, Read, Record, Request};

use crate::commands::{READS, writes};
use crate::line::{GAUGE, KNOWN, after, events, heard, play_in_pieces, record, shown, summed};

fn damaged(frame: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let changed = (0..frame.len()).flat_map(move |at| {
        (1..=255).map(move |flip| {
            let mut bytes = frame.to_vec();
            bytes[at] ^= flip;
            bytes
        })
    });
    changed.chain((0..frame.len()).map(|len| frame[..len].to_vec()))
}

fn has_content(event: &Event<Message>) -> bool {
    matches!(
        event,
        Event::Message(Message::Record { .. } | Message::ReadBack(_) | Message::Nak(_), _)
    )
}

#[test]
fn no_damaged_record_read_back_or_nak_is_taken() {
    let reads = READS.map(|(_, code, text)| (code, record(text)));
    let writes = writes().map(|(_, code, text)| (code, record(text)));
    let others = [
        (0x2D, record("E102:E102:-8.42")),
        (0x50, record("0:E300:1:0:1:0")),
        (0x56, summed(0x15, "E300")),
    ];
    for (code, summed) in reads.into_iter().chain(writes).chain(others) {
        let request = Request::decode(&[0xC0, code]).ok();
        let message = Message::decode(KNOWN, request, &summed).unwrap();
        for settings in [KNOWN, KNOWN.with_check(Check::Crc)] {
            let frame = List::<u8, 64>::encoded(|out| message.encode(settings, out)).unwrap();
            for bytes in damaged(&frame) {
                assert!(Message::decode(settings, request, &bytes).is_err(), "{bytes:02X?}");
                if settings == KNOWN || code == 0x2D {
                    let line = [&[0xC0, code], &*bytes].concat();
                    let found = events(settings, &[(Unknown, &line)]);
                    assert!(!found.iter().any(has_content), "{line:02X?}");
                }
            }
        }
    }
}

#[test]
fn where_the_request_is_known_no_damaged_reply_gives_a_reading() {
    let (request, read) = (&b"\xC0\x0C"[..], Read::ProductLevel(Fine));
    for bytes in damaged(&after(request, "134.516")) {
        assert!(Record::decode_reply(KNOWN, Request::new(GAUGE, read), &bytes).is_err());
        for local_echo in [&[][..], request] {
            let bytes = [local_echo, &bytes].concat();
            let marked = heard(KNOWN, &[(Host, request), (Instrument, &bytes)]).0;
            let sniffed = heard(KNOWN, &[(Unknown, &[request, &bytes].concat())]).0;
            let mut client = Client::new(GAUGE, KNOWN);
            let asked = play_in_pieces(&mut client, read.into(), &[&bytes], 3).outcome;
            assert!(marked.is_empty() && sniffed.is_empty() && asked.is_err(), "{bytes:02X?}");
        }
    }
}

#[test]
fn where_the_request_is_not_known_a_damaged_echo_can_rename_a_value() {
    let renamed =
        |code: &u8| !heard(KNOWN, &[(Unknown, &after(&[0xC0, *code], "134.516"))]).0.is_empty();
    assert_eq!((0..=255).filter(renamed).collect::<Vec<_>>(), [0x0C, 0x0F]);
}

#[test]
fn the_sum_misses_swapped_digits_and_no_check_misses_a_changed_one() {
    let read = |check, bytes: &[u8]| {
        shown(&Record::decode(KNOWN.with_check(check), Read::ProductLevel(Fine), bytes).unwrap())
    };
    assert_eq!(read(Check::Sum, b"\x02314.516\x0365177"), ["product_level 314.516 in good"]);
    assert_eq!(read(Check::None, b"\x02934.516\x03"), ["product_level 934.516 in good"]);
}
