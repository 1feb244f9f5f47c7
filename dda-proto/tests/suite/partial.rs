//! Error codes among the fields of a stored record.

use dda_proto::Reported::{Error, Value};
use dda_proto::Resolution::Coarse;
use dda_proto::prelude::*;
use dda_proto::{
    Check, Client, Command, ErrorCode, FloatCount, LevelMode, Linearization, Message,
    PartialRecord, Read, Record, Refusal, Reply, Request, SensorCount, Settings, TemperatureUnit,
};

use crate::commands::assert_frame;
use crate::line::{GAUGE, KNOWN, after, heard, play, record};

fn e300() -> ErrorCode {
    ErrorCode::new(300).unwrap()
}

#[test]
fn the_fields_beside_an_error_code_are_kept() {
    let no_sensors =
        PartialRecord::Fitting { floats: Value(FloatCount::MAX), sensors: Error(e300()) };
    let no_floats =
        PartialRecord::Fitting { floats: Error(e300()), sensors: Value(SensorCount::MAX) };
    let version = Value("V1.000".parse().unwrap());
    let no_number = PartialRecord::SerialNumber { number: Error(e300()), version };
    let number = Value("42".parse().unwrap());
    let no_version = PartialRecord::SerialNumber { number, version: Error(e300()) };
    let control = PartialRecord::ControlCode {
        check: Value(Check::Sum),
        write_timer: Error(e300()),
        temperature_unit: Value(TemperatureUnit::Celsius),
        linearization: Value(Linearization::Off),
        level_mode: Value(LevelMode::UllageInverted),
        reserved: Error(ErrorCode::new(7).unwrap()),
    };
    for (read, text, partial) in [
        (Read::Fitting, "2:E300", no_sensors),
        (Read::Fitting, "E300:5", no_floats),
        (Read::SerialNumber, "E300:V1.000", no_number),
        (Read::SerialNumber, "42:E300", no_version),
        (Read::ControlCode, "0:E300:1:0:2:E007", control),
    ] {
        let (request, answer) = (Request::new(GAUGE, read), Record::Partial(partial));
        let message = Message::Record { address: GAUGE, read, record: answer };
        assert_frame(Some(request), &message, &record(text));
        assert_eq!(partial.error(), Some(e300()));
        let reply = after(&[0xC0, read.code()], text);
        let played = play(&mut Client::new(GAUGE, KNOWN), read, &[&reply]);
        assert_eq!(played.outcome, Ok(Reply::Record(answer)));
    }
}

#[test]
fn a_lone_error_code_stands_for_the_whole_record() {
    for read in [Read::Identity, Read::Fitting, Read::SerialNumber, Read::ControlCode] {
        assert_eq!(Record::decode(KNOWN, read, &record("E300")), Ok(Record::Error(e300())));
    }
}

#[test]
fn an_error_code_does_not_excuse_a_record_of_another_shape() {
    for (read, text, expected) in [
        (Read::Fitting, "2:E300:1", "at byte 7: expected ETX after the last field, found 0x3A"),
        (Read::Fitting, "3:E300", "at byte 1: expected 1 or 2 floats, found 0x33"),
        (Read::ControlCode, "0:E300", "at byte 7: expected ':' and another field, found 0x03"),
        (
            Read::HardwareCode,
            "001122:E300",
            "at byte 7: expected ETX after the last field, found 0x3A",
        ),
    ] {
        assert_eq!(Record::decode(KNOWN, read, &record(text)).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_partial_record_is_encoded_only_with_an_error_code_and_for_its_own_command() {
    for (read, floats) in
        [(Read::Fitting, Value(FloatCount::MAX)), (Read::ControlCode, Error(e300()))]
    {
        let partial = PartialRecord::Fitting { floats, sensors: Value(SensorCount::MAX) };
        let encoded = Record::Partial(partial).encode(KNOWN, read, &mut [0; 64]);
        assert!(matches!(encoded, Err(EncodeError::Value(_))));
    }
}

#[test]
fn the_good_fields_of_a_control_code_are_learnt() {
    let answers = [&*after(b"\xC0\x50", "0:0:1:E300:1:0"), &after(b"\xC0\x28", "5.0:20")];
    let expected = ["product_level 5.0 in good (ullage)", "average_temperature 20 degC good"];
    let mut client = Client::new(GAUGE, Settings::new());
    assert_eq!(play(&mut client, Read::ProductAndAverage(Coarse), &answers).readings(), expected);
    assert_eq!(heard(KNOWN, &[(Source::Unknown, &answers.concat())]).0, expected);
}

#[test]
fn a_read_is_refused_only_if_it_needs_the_field_that_is_an_error_code() {
    let no_unit = after(b"\xC0\x50", "0:0:E300:0:1:0");
    let ask = |command: Command, answers: &[&[u8]]| {
        play(&mut Client::new(GAUGE, Settings::new()), command, answers)
    };
    let level = ask(Read::ProductLevel(Coarse).into(), &[&no_unit, &after(b"\xC0\x0A", "5.0")]);
    assert_eq!(level.readings(), ["product_level 5.0 in good (ullage)"]);
    for (command, answer) in [
        (Read::AverageTemperature(Coarse).into(), no_unit.clone()),
        (Command::Measure(Coarse), after(b"\xC0\x4B", "2:E300")),
    ] {
        let played = ask(command, &[&answer]);
        assert_eq!(played.outcome, Err(Failure::Refused(Refusal::Error(e300()))));
        assert_eq!(played.sent, [&answer[..2]]);
    }
}
