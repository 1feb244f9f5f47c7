//! The text of a record, and its check.

use dda_proto::Resolution::{Coarse, Fine};
use dda_proto::prelude::*;
use dda_proto::{Check, CrcAlgorithm, LevelMode, Read, Record, Request, Settings, Write};

use crate::line::{KNOWN, record, shown};

const EXAMPLE_8: &[u8] = b"\xF0\x12\x02265.322:109.456\x0364760";
const LEVEL: Read = Read::ProductLevel(Fine);

fn readings(settings: Settings, read: Read, text: &str) -> Vec<String> {
    shown(&Record::decode(settings, read, &record(text)).unwrap())
}

fn error(check: Check, read: Read, bytes: &[u8]) -> String {
    Record::decode(KNOWN.with_check(check), read, bytes).unwrap_err().to_string()
}

#[test]
fn example_8_gives_both_levels_exactly() {
    let request = Request::decode(&[0xF0, 0x12]).unwrap();
    let record = Record::decode_reply(Settings::new(), request, EXAMPLE_8).unwrap();
    let values: Vec<_> = record.readings().map(|it| (it.quantity(), it.value())).collect();
    let inches = |digits| Some(Decimal::fixed::<3>(digits).into());
    assert_eq!(
        values,
        [(Quantity::ProductLevel, inches(265_322)), (Quantity::InterfaceLevel, inches(109_456))]
    );
}

#[test]
fn a_reply_to_another_request_is_refused() {
    for (request, text) in [
        ([0xF1, 0x12], "echoed address at byte 0: expected 241, found 240"),
        ([0xF0, 0x4D], "echoed command at byte 1: expected 77, found 18"),
    ] {
        let found = Record::decode_reply(KNOWN, Request::decode(&request).unwrap(), EXAMPLE_8);
        assert_eq!(found.unwrap_err().to_string(), text);
    }
}

#[test]
fn an_error_code_replaces_one_field_and_leaves_the_others() {
    let text = "E203:70.02:-4.50:E212:E201";
    assert_eq!(
        readings(KNOWN, Read::Temperatures(Fine), text),
        [
            "channel 1 temperature bad (fault)",
            "channel 2 temperature 70.02 degF good",
            "channel 3 temperature -4.50 degF good",
            "channel 4 temperature bad (fault)",
            "channel 5 temperature bad (disabled)",
        ]
    );
    let lost = Record::decode(KNOWN, LEVEL, &record("E102")).unwrap().readings().next().unwrap();
    assert_eq!((lost.value(), lost.flags(), lost.code()), (None, Flags::MISSING_FLOAT, Some(102)));
    assert_eq!(readings(KNOWN, Read::AverageAndTemperatures, "E201").len(), 1);
}

#[test]
fn a_sign_may_stand_apart_and_a_field_may_be_padded() {
    assert_eq!(
        readings(KNOWN, Read::LevelsAndAverage(Coarse), "-  12.5:  0012.0 : E212"),
        [
            "product_level -12.5 in good",
            "interface_level 12.0 in good",
            "average_temperature bad (fault)"
        ]
    );
}

#[test]
fn a_record_of_another_shape_is_a_located_error() {
    for (read, text, expected) in [
        (Read::Levels(Coarse), "1.0", "at byte 4: expected ':' and another field, found 0x03"),
        (LEVEL, "1.000:2.000", "at byte 6: expected ETX after the last field, found 0x3A"),
        (LEVEL, "1.00", "at byte 5: expected a digit, found 0x03"),
        (LEVEL, "12345.000", "at byte 5: expected a decimal point, found 0x35"),
        (LEVEL, "1 2.000", "at byte 2: expected a decimal point, found 0x20"),
        (LEVEL, "", "at byte 1: expected a digit, found 0x03"),
        (
            Read::Temperatures(Coarse),
            "1:2:3:4:5:6",
            "at byte 11: expected at most five sensors, found 0x36",
        ),
        (Read::Fitting, "3:0", "at byte 1: expected 1 or 2 floats, found 0x33"),
    ] {
        assert_eq!(error(Check::Sum, read, &record(text)), expected);
    }
}

#[test]
fn a_check_other_than_the_one_set_is_named() {
    for (check, digits, expected) in [
        (Check::Sum, "65178", "checksum at byte 9: expected 65177, found 65178"),
        (Check::Sum, "99999", "at byte 9: expected a checksum of at most 65535, found 99999"),
        (
            Check::Sum,
            "",
            "at byte 9: the record has no checksum: the gauge's check may be set to none",
        ),
        (
            Check::None,
            "65177",
            "at byte 9: the gauge sends a checksum, but the check is set to none",
        ),
        (Check::Crc, "65177", "at byte 9: the gauge sends a sum, but the check is set to crc"),
        (Check::Sum, "19789", "at byte 9: the gauge sends a CRC, but the check is set to sum"),
    ] {
        assert_eq!(error(check, LEVEL, format!("\x02134.516\x03{digits}").as_bytes()), expected);
    }
}

#[test]
fn each_crc_algorithm_gives_its_own_digits() {
    for (crc, digits) in CrcAlgorithm::ALL.iter().zip(["19789", "21823", "29058", "49253"]) {
        let settings = KNOWN.with_check(Check::Crc).with_crc(*crc);
        let bytes = format!("\x02134.516\x03{digits}").into_bytes();
        let record = Record::decode(settings, LEVEL, &bytes).unwrap();
        let mut out = [0; 14];
        assert_eq!(record.encode(settings, LEVEL, &mut out), Ok(14));
        assert_eq!(out, *bytes);
    }
}

#[test]
fn what_is_not_on_the_wire_comes_from_the_settings_or_stays_unknown() {
    let read = |settings| readings(settings, Read::ProductAndAverage(Coarse), "120.1:20");
    assert_eq!(read(Settings::new())[1], "average_temperature 20 good");
    let ullage = KNOWN.with_level_mode(LevelMode::Ullage);
    assert_eq!(read(ullage)[0], "product_level 120.1 in good (ullage)");
    let length = |inches: &str| KNOWN.with_length(inches.parse().unwrap());
    assert_eq!(read(length("120.1"))[0], "product_level 120.1 in good");
    assert_eq!(read(length("120.099"))[0], "product_level bad (out_of_range)");
}

#[test]
fn an_unknown_control_digit_is_kept_but_not_written() {
    for text in ["0:0:7:0:0:0", "0:0:0:0:0:1"] {
        let found = Record::decode(KNOWN, Read::ControlCode, &record(text)).unwrap();
        let mut out = [0; 18];
        found.encode(KNOWN, Read::ControlCode, &mut out).unwrap();
        assert_eq!(out, *record(text));
        let Record::ControlCode(code) = found else { panic!("{found:?}") };
        assert!(matches!(Write::ControlCode(code).encode(&mut out), Err(EncodeError::Value(_))));
    }
}

#[test]
fn a_record_is_not_encoded_for_a_command_that_it_does_not_fit() {
    let level = Record::decode(KNOWN, LEVEL, &record("1.000")).unwrap();
    for read in [Read::ProductLevel(Coarse), Read::InterfaceLevel(Fine), Read::Gradient] {
        assert!(matches!(level.encode(KNOWN, read, &mut [0; 64]), Err(EncodeError::Value(_))));
    }
}
