//! Streams, and the pairing of replies with requests.

use bextra_fluxo::common::Defect;
use bextra_fluxo::prelude::Source::{Host, Instrument, Unknown};
use bextra_fluxo::prelude::*;
use bextra_fluxo::{Count, Decoder, Message, Request, Settings};
use proptest::prelude::*;

use crate::bench::{ONE, encoded, events, framed, hex, kg, readings_in, seeded};
use crate::frames::{any_message, exchanges};

const ASK_CYCLES: [u8; 8] = *b"\x60P\0\0\0\0\0\0";
const ASK_GROSS: [u8; 8] = *b"\x63P\0\0\0\0\0\0";
const ASK_TOTAL: [u8; 8] = *b"\x67P\0\0\0\0\0\0";
const DIGITS: [u8; 8] = *b"00000128";
const GROSS: [u8; 8] = *b"cP 39598";
const TARE: [u8; 8] = *b"dP 00025";
const OLD_DATA_TARE: [u8; 8] = *b"dP 39598";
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
fn noise_does_not_make_a_late_count_a_total() {
    let line = [framed(ASK_CYCLES), vec![0x55], framed(ASK_TOTAL), framed(DIGITS)].concat();
    assert_eq!(readings_in(&events([(Unknown, &line[..])])), [""; 0]);
    let after = [ASK_GROSS, GROSS, ASK_TOTAL, DIGITS].map(framed).concat();
    let found = events([(Unknown, &line[..]), (Unknown, &after)]);
    assert_eq!(readings_in(&found), [ITS_READING, "total 12.8 kg good"]);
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
fn a_lone_unmarked_reply_gives_its_reading() {
    assert_eq!(readings_in(&sniffed(&[GROSS])), [ITS_READING]);
    let line = [&[0xFF][..], &framed(GROSS), &[0x00]].concat();
    let found = events([(Unknown, &line[..])]);
    assert!(matches!(found[..], [Event::Idle(_), Event::Message(..), Event::Idle(_)]));
    assert_eq!(readings_in(&found), [ITS_READING]);
}

#[test]
fn a_run_of_unmarked_replies_gives_each_reading() {
    let found = sniffed(&[GROSS, *b"fP 39598", DIGITS, DIGITS, TARE, *b"dQ-00010", GROSS]);
    let between = ["net 3959.8 kg good", "tare 2.5 kg good", "tare -1.0 kg good"];
    assert_eq!(readings_in(&found), [&[ITS_READING][..], &between, &[ITS_READING]].concat());
}

#[test]
fn a_reply_before_a_blank_request_gives_its_reading() {
    assert_eq!(readings_in(&sniffed(&[GROSS, ASK_GROSS, GROSS])), [ITS_READING; 2]);
    assert_eq!(readings_in(&sniffed(&[OLD_DATA_TARE, *b"`P 39598"])), [""; 0]);
}

#[test]
fn old_data_is_no_reading_when_its_reply_follows_in_any_state() {
    let (request, reply) = (framed(OLD_DATA_TARE), framed(TARE));
    for rest in [&reply[..], &[&[0x00][..], &reply].concat(), &reply[..6], &reply[1..], &request] {
        assert_eq!(readings_in(&events([(Unknown, &request[..]), (Unknown, rest)])), [""; 0]);
    }
    let retried = [&request[..], &reply[1..], &request].concat();
    assert_eq!(readings_in(&events([(Unknown, &retried[..])])), [""; 0]);
    let marked = heard(&[(Unknown, OLD_DATA_TARE), (Instrument, TARE)]);
    assert_eq!(readings_in(&marked), ["tare 2.5 kg good"]);
}

#[test]
fn once_a_host_is_heard_its_unanswered_requests_are_no_readings() {
    // The first request is blank only because the buffer is new.
    let found = sniffed(&[ASK_GROSS, GROSS, OLD_DATA_TARE, *b"fP 39598"]);
    assert_eq!(readings_in(&found), [ITS_READING]);
    let found = sniffed(&[OLD_DATA_TARE, TARE, *b"cQ 00025", *b"cR 00025"]);
    assert_eq!(readings_in(&found), [""; 0]);

    let mut decoder = Decoder::new(kg());
    let mut found = Vec::new();
    for body in [*b"`P 39598", OLD_DATA_TARE] {
        found.extend(decoder.feed(Unknown, &framed(body)));
        found.extend(decoder.finish());
    }
    assert_eq!((found.len(), readings_in(&found)), (2, vec![]));
}

#[test]
fn unanswered_requests_at_the_start_are_no_readings_once_their_host_shows() {
    let found = sniffed(&[*b"cQ 39598", *b"cR 39598", OLD_DATA_TARE, TARE]);
    assert_eq!(readings_in(&found), ["tare 2.5 kg good"]);
}

#[test]
fn a_long_run_is_replies_unless_its_data_never_changes() {
    let scan: Vec<_> =
        (0x50..0x70).map(|to| [0x63, to, b' ', b'3', b'9', b'5', b'9', b'8']).collect();
    let found = sniffed(&scan);
    assert_eq!((found.len(), readings_in(&found)), (32, vec![]));
    let replies = sniffed(&[GROSS, TARE].repeat(16));
    assert_eq!(readings_in(&replies), [ITS_READING, "tare 2.5 kg good"].repeat(16));
}

#[test]
fn a_lone_frame_padded_with_the_digit_zero_stays_ambiguous() {
    for body in [*b"aP000000", *b"iP000000", *b"kP000000"] {
        assert!(matches!(sniffed(&[body])[..], [Event::Message(Message::Ambiguous { .. }, _)]));
    }
}

#[test]
fn an_unanswered_request_with_old_data_passes_for_a_reply_with_no_other_sign_of_its_host() {
    let found = sniffed(&[GROSS, OLD_DATA_TARE]);
    assert_eq!(readings_in(&found), [ITS_READING, "tare 3959.8 kg good"]);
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
            prop_assert!(whole.is_sorted_by_key(|it| it.extent().offset));
            prop_assert_eq!(events(line.chunks(size).map(|chunk| (source, chunk))), whole);
        }
    }
}
