//! Streams, and the pairing of replies with requests.

use bextra_fluxo::common::Defect;
use bextra_fluxo::prelude::Source::{Host, Instrument, Unknown};
use bextra_fluxo::prelude::*;
use bextra_fluxo::{Count, Message, Request, Settings};
use proptest::prelude::*;

use crate::bench::{ONE, encoded, events, framed, hex, readings_in, seeded};
use crate::frames::{any_message, exchanges};

const ASK_CYCLES: [u8; 8] = *b"\x60P\0\0\0\0\0\0";
const ASK_GROSS: [u8; 8] = *b"\x63P\0\0\0\0\0\0";
const ASK_TOTAL: [u8; 8] = *b"\x67P\0\0\0\0\0\0";
const DIGITS: [u8; 8] = *b"00000128";
const GROSS: [u8; 8] = *b"cP 39598";
const ITS_READING: &str = "gross 3959.8 kg good";

fn heard(frames: &[(Source, [u8; 8])]) -> Vec<Event<Message>> {
    let frames: Vec<_> = frames.iter().map(|&(source, body)| (source, framed(body))).collect();
    events(frames.iter().map(|(source, bytes)| (*source, &bytes[..])))
}

fn sniffed(frames: &[[u8; 8]]) -> Vec<Event<Message>> {
    heard(&frames.iter().map(|&body| (Unknown, body)).collect::<Vec<_>>())
}

#[test]
fn every_exchange_is_paired_whether_marked_or_sniffed() {
    for (request, out, response, back) in exchanges() {
        for (host, scale) in [(Host, Instrument), (Unknown, Unknown)] {
            let found = events([(host, &out[..]), (scale, &back)]);
            let found: Vec<_> = found.iter().map(|it| it.into_result().unwrap().unwrap()).collect();
            let asked = Message::Request { address: ONE, request };
            assert_eq!(found, [asked, Message::Response { address: ONE, response }]);
        }
    }
}

#[test]
fn the_same_digits_mean_what_their_request_asked() {
    let found = sniffed(&[ASK_CYCLES, DIGITS, ASK_TOTAL, DIGITS, DIGITS]);
    assert_eq!(readings_in(&found), ["cycles 128 good", "total 12.8 kg good"]);
    assert_eq!(found[4].into_result(), Some(Ok(Message::Anonymous(Count::new(128).unwrap()))));
}

#[test]
fn a_late_count_is_not_taken_for_a_total_or_for_another_scale() {
    for second in [ASK_TOTAL, *b"\x60Q\0\0\0\0\0\0"] {
        assert_eq!(readings_in(&sniffed(&[ASK_CYCLES, second, DIGITS, DIGITS])), [""; 0]);
    }
    assert_eq!(readings_in(&sniffed(&[ASK_CYCLES, ASK_CYCLES, DIGITS])), ["cycles 128 good"]);
    let fenced = sniffed(&[ASK_CYCLES, ASK_GROSS, GROSS, ASK_TOTAL, DIGITS]);
    assert_eq!(readings_in(&fenced), [ITS_READING, "total 12.8 kg good"]);
}

#[test]
fn a_damaged_request_leaves_its_reply_anonymous() {
    let mut line = [ASK_CYCLES, ASK_TOTAL, DIGITS].map(framed).concat();
    line[15] ^= 1;
    assert_eq!(readings_in(&events([(Unknown, &line[..])])), [""; 0]);
}

#[test]
fn a_sniffed_request_that_looks_like_a_reply_gives_no_weight() {
    // This host leaves the last reply's bytes in its buffer.
    let found = sniffed(&[ASK_GROSS, GROSS, *b"dP 39598", *b"dP 00025"]);
    assert!(matches!(found[2], Event::Message(Message::Ambiguous { .. }, _)));
    assert_eq!(readings_in(&found), [ITS_READING, "tare 2.5 kg good"]);

    let retried = sniffed(&[ASK_CYCLES, *b"cP 00000", *b"cP 00000", GROSS]);
    assert_eq!(readings_in(&retried), [ITS_READING]);
}

#[test]
fn a_sniffer_that_joins_at_a_reply_does_not_swap_the_roles() {
    let found = sniffed(&[GROSS, *b"cP 00000", GROSS, *b"cP 00000", GROSS]);
    assert_eq!(readings_in(&found), [""; 0]);
}

#[test]
fn free_bytes_may_be_anything() {
    for (source, body) in [(Host, GROSS), (Unknown, *b"cP000000"), (Unknown, *b"cP\xFF\x02junk")] {
        let found = heard(&[(source, body), (Instrument, *b"cP 00010")]);
        let request = Message::Request { address: ONE, request: Request::ReadGross };
        assert_eq!(found[0].into_result(), Some(Ok(request)));
        assert_eq!(readings_in(&found), ["gross 1.0 kg good"]);
    }
}

#[test]
fn a_request_that_comes_back_is_an_echo_and_no_weight() {
    for request in [ASK_GROSS, *b"cP 00001"] {
        let found = heard(&[(Host, request), (Instrument, request), (Instrument, GROSS)]);
        assert!(matches!(found[1], Event::Echo(_)));
        assert_eq!(readings_in(&found), [ITS_READING]);
    }
}

#[test]
fn a_reply_with_a_bad_digit_is_located_in_the_stream() {
    let error = sniffed(&[ASK_GROSS, *b"cP 39x98"])[1].into_result().unwrap().unwrap_err();
    assert_eq!(error.to_string(), "at byte 17: expected a digit, found 0x78 (11 bytes skipped)");
}

#[test]
fn idle_bytes_are_counted_and_the_same_weight_comes_twice() {
    let line = [&[0x00][..], &framed(GROSS), &[0xFF], &framed(GROSS), &[0x00]].concat();
    let found = events([(Instrument, &line[..])]);
    assert_eq!(readings_in(&found), [ITS_READING; 2]);
    assert_eq!(found.iter().filter(|it| matches!(it, Event::Idle(_))).count(), 3);
}

#[test]
fn joining_at_a_sum_that_starts_with_stx_loses_only_that_tail() {
    let line = [hex("38 02 16"), framed(GROSS)].concat();
    let found = events([(Instrument, &line[..])]);
    assert_eq!((found[0].extent().len, readings_in(&found)), (3, vec![ITS_READING.into()]));
}

#[test]
fn a_line_read_with_the_wrong_parity_says_so() {
    let even = |byte: &u8| if byte.count_ones() % 2 == 1 { byte | 0x80 } else { *byte };
    let line: Vec<u8> = framed(GROSS).iter().map(|byte| even(&(byte & 0x7F))).collect();
    let error = events([(Instrument, &line[..])])[0].into_result().unwrap().unwrap_err();
    assert_eq!(error.cause().defect(), Defect::Parity);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_chunking_gives_the_same_events_and_covers_every_byte(
        parts in prop::collection::vec(prop_oneof![
            3 => any_message().prop_map(|it| encoded(Settings::new(), it).unwrap()),
            1 => prop::collection::vec(prop_oneof![Just(2), any::<u8>()], 0..12),
        ], 0..10),
        size in 1..30_usize,
    ) {
        let line = parts.concat();
        for source in [Host, Instrument, Unknown] {
            let whole = events([(source, &line[..])]);
            prop_assert_eq!(whole.iter().map(|it| it.extent().len).sum::<u64>(), line.len() as u64);
            prop_assert_eq!(events(line.chunks(size).map(|chunk| (source, chunk))), whole);
        }
    }
}
