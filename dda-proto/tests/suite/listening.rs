//! The decoder on real lines.

use dda_proto::prelude::Source::{Host, Instrument, Unknown};
use dda_proto::prelude::*;
use dda_proto::{Check, Message, Settings};

use crate::line::{KNOWN, after, events, heard, record, summed};

const LEVEL: &str = "product_level 134.516 in good";

fn reply() -> Vec<u8> {
    after(b"\xC0\x0C", "134.516")
}

fn sniffed(settings: Settings, parts: &[&[u8]]) -> (Vec<String>, Vec<String>) {
    heard(settings, &[(Unknown, &parts.concat())])
}

#[test]
fn a_local_echo_and_idle_bytes_are_no_damage() {
    let noisy = [b"\xC0\x0C\x00", &*reply(), b"\xFF\x00"].concat();
    let dead = [(Host, &b"\xC1\x0C"[..]), (Instrument, b"\xC1\x0C")];
    let chunks = [dead[0], dead[1], (Host, b"\xC0\x0C"), (Instrument, &noisy)];
    assert_eq!(heard(KNOWN, &chunks), (vec![LEVEL.into()], vec![]));
    assert_eq!(sniffed(KNOWN, &[b"\xC1\x0C\xC0\x0C", &noisy]), (vec![LEVEL.into()], vec![]));
}

#[test]
fn joining_in_mid_record_loses_only_that_record_and_equal_records_all_count() {
    let (readings, errors) = sniffed(KNOWN, &[&reply()[1..], &reply(), &reply()]);
    assert_eq!((readings, errors.len()), (vec![LEVEL.into(); 2], 1));
}

#[test]
fn a_stale_command_gives_no_reading_where_the_request_was_heard() {
    let stale = after(b"\xC0\x0F", "134.516");
    let (readings, errors) = heard(KNOWN, &[(Host, b"\xC0\x0C"), (Instrument, &stale)]);
    assert_eq!(readings, [""; 0]);
    assert_eq!(errors[0], "echoed command at byte 1: expected 12, found 15 (2 bytes skipped)");
    let (readings, errors) = sniffed(KNOWN, &[b"\xC0\x0C", &stale]);
    assert_eq!(readings, [""; 0]);
    assert!(errors[0].contains("is not the request before it"), "{errors:?}");
}

#[test]
fn an_endless_record_is_damage_and_the_next_is_read() {
    let (readings, errors) = sniffed(KNOWN, &[b"\xC0\x0C\x02", &[b' '; 500], &reply()]);
    assert_eq!(readings, [LEVEL]);
    assert_eq!(errors, ["at byte 66: the record has no end (501 bytes skipped)"]);
}

#[test]
fn a_line_with_the_wrong_parity_is_named() {
    let with_parity = |byte: &u8| if byte.count_ones() % 2 == 1 { byte | 0x80 } else { *byte };
    let bytes: Vec<u8> = record("134.516").iter().map(with_parity).collect();
    let (_, errors) = heard(KNOWN, &[(Host, b"\xC0\x0C"), (Instrument, &bytes)]);
    assert!(errors[0].contains("parity"), "{errors:?}");
}

#[test]
fn a_checksum_that_is_missing_or_not_expected_is_named() {
    let (_, errors) = sniffed(KNOWN.with_check(Check::None), &[&reply()]);
    assert!(errors[0].contains("the gauge sends a checksum"), "{errors:?}");
    let (readings, errors) = sniffed(KNOWN, &[b"\xC0\x0C\x02134.516\x03"]);
    assert!(readings.is_empty() && errors[0].contains("has no checksum"), "{errors:?}");
}

#[test]
fn the_unit_is_learnt_for_each_gauge_alone() {
    let parts =
        [after(b"\xC0\x50", "0:0:1:0:1:0"), after(b"\xC0\x28", "5.0:20"), after(b"\xC1\x19", "20")];
    assert_eq!(
        sniffed(Settings::new(), &[&parts.concat()]).0,
        [
            "product_level 5.0 in good (ullage)",
            "average_temperature 20 degC good",
            "average_temperature 20 good"
        ]
    );
}

#[test]
fn a_write_of_the_control_code_is_followed_and_a_failed_one_leaves_the_unit_unknown() {
    let write = after(b"\xC0\x5A\xC0\x5A\x012:0:1:0:0:0\x04", "2:0:1:0:0:0");
    let stored = sniffed(KNOWN, &[&write, b"\x05\x06\xC0\x19\x0220\x03"]);
    assert_eq!(stored, (vec!["average_temperature 20 degC good".into()], vec![]));
    let failed =
        sniffed(KNOWN, &[&write, b"\x05", &summed(0x15, "E300"), &after(b"\xC0\x19", "20")]);
    assert_eq!(failed, (vec!["average_temperature 20 good".into()], vec![]));
}

#[test]
fn a_write_through_an_echoing_adapter_is_six_messages() {
    let back = after(b"\x01200\x04", "200");
    let found = events(
        KNOWN,
        &[
            (Host, b"\xC0\x02"),
            (Instrument, b"\xC0\x02\xC0\x02"),
            (Host, b"\x01200\x04"),
            (Instrument, &back),
            (Host, b"\x05"),
            (Instrument, b"\x05\x06"),
        ],
    );
    let messages: Vec<_> = found.into_iter().filter_map(Event::into_result).collect();
    assert_eq!(messages.len(), 6);
    assert!(messages.iter().all(Result::is_ok), "{messages:?}");
    assert_eq!(messages[4..], [Ok(Message::Commit), Ok(Message::Ack)]);
}

#[test]
fn an_ack_outside_a_write_is_noise() {
    assert_eq!(
        sniffed(KNOWN, &[b"\x06"]).1,
        ["at byte 0: an ACK with no ENQ before it (1 byte skipped)"]
    );
}

#[test]
fn a_control_code_whose_data_was_not_heard_leaves_the_unit_unknown() {
    let write = after(b"\xC0\x5A\xC0\x5A\x010:0:1:x:0:0\x04", "0:0:1:0:0:0");
    let (readings, _) = sniffed(KNOWN, &[&write, b"\x05\x06", &after(b"\xC0\x19", "20")]);
    assert_eq!(readings, ["average_temperature 20 good"]);
}
