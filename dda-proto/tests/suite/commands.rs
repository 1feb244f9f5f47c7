//! Each of the manual's 39 commands, in both directions.

use dda_proto::Resolution::{Coarse, Fine, Medium};
use dda_proto::common::{Fields, List};
use dda_proto::prelude::*;
use dda_proto::{
    Alarms, Check, ControlCode, DisplayFault, Fitting, Float, LevelMode, Message, Operation, Read,
    Record, Reply, Request, Settings, TemperatureUnit, Write,
};

use crate::line::{Bench, GAUGE, record};

/// Each read, its code, and the text with which a new simulator answers.
pub(crate) const READS: [(Read, u8, &str); 30] = [
    (Read::Identity, 0x01, "DDA"),
    (Read::ProductLevel(Coarse), 0x0A, "265.3"),
    (Read::ProductLevel(Medium), 0x0B, "265.32"),
    (Read::ProductLevel(Fine), 0x0C, "265.322"),
    (Read::InterfaceLevel(Coarse), 0x0D, "109.5"),
    (Read::InterfaceLevel(Medium), 0x0E, "109.46"),
    (Read::InterfaceLevel(Fine), 0x0F, "109.456"),
    (Read::Levels(Coarse), 0x10, "265.3:109.5"),
    (Read::Levels(Medium), 0x11, "265.32:109.46"),
    (Read::Levels(Fine), 0x12, "265.322:109.456"),
    (Read::AverageTemperature(Coarse), 0x19, "68"),
    (Read::AverageTemperature(Medium), 0x1A, "68.4"),
    (Read::AverageTemperature(Fine), 0x1B, "68.40"),
    (Read::Temperatures(Coarse), 0x1C, "68:68:68:69:69"),
    (Read::Temperatures(Medium), 0x1D, "68.0:68.2:68.4:68.6:68.8"),
    (Read::Temperatures(Fine), 0x1E, "68.00:68.20:68.40:68.60:68.80"),
    (Read::AverageAndTemperatures, 0x1F, "68:68:68:68:69:69"),
    (Read::ProductAndAverage(Coarse), 0x28, "265.3:68"),
    (Read::ProductAndAverage(Medium), 0x29, "265.32:68.4"),
    (Read::ProductAndAverage(Fine), 0x2A, "265.322:68.40"),
    (Read::LevelsAndAverage(Coarse), 0x2B, "265.3:109.5:68"),
    (Read::LevelsAndAverage(Medium), 0x2C, "265.32:109.46:68.4"),
    (Read::LevelsAndAverage(Fine), 0x2D, "265.322:109.456:68.40"),
    (Read::Fitting, 0x4B, "2:5"),
    (Read::Gradient, 0x4C, "9.05000"),
    (Read::ZeroPositions, 0x4D, "300.000:300.000"),
    (Read::SensorPositions, 0x4E, "290.0:230.0:170.0:110.0:50.0"),
    (Read::SerialNumber, 0x4F, "00000000000000000000000000000000000000000012345678:V1.000"),
    (Read::ControlCode, 0x50, "0:0:0:0:0:0"),
    (Read::HardwareCode, 0x51, "001122"),
];

pub(crate) fn control(check: Check) -> ControlCode {
    let mut code = ControlCode::default();
    (code.check, code.temperature_unit) = (check, TemperatureUnit::Celsius);
    code.level_mode = LevelMode::Ullage;
    code
}

pub(crate) fn writes() -> [(Write, u8, &'static str); 8] {
    let fitting = Fitting { floats: "1".parse().unwrap(), sensors: "3".parse().unwrap() };
    let position = |text: &str| text.parse().unwrap();
    let (sensor, inches) = ("4".parse().unwrap(), "0.5".parse().unwrap());
    [
        (Write::Address("253".parse().unwrap()), 0x02, "253"),
        (Write::Fitting(fitting), 0x55, "1:3"),
        (Write::Gradient("9.1".parse().unwrap()), 0x56, "9.10000"),
        (
            Write::ZeroPosition { float: Float::Interface, position: position("-999.999") },
            0x57,
            "2:-999.999",
        ),
        (Write::Calibration { float: Float::Product, position: position("0.05") }, 0x58, "1:0.050"),
        (Write::SensorPosition { sensor, position: inches }, 0x59, "4:0.5"),
        (Write::ControlCode(control(Check::Crc)), 0x5A, "1:0:1:0:1:0"),
        (Write::HardwareCode("000042".parse().unwrap()), 0x5B, "000042"),
    ]
}

/// Checks both directions, every shorter buffer, and that each byte is explained.
#[track_caller]
pub(crate) fn assert_frame(request: Option<Request>, message: &Message, bytes: &[u8]) {
    let encode = |out: &mut [u8]| message.encode(Settings::new(), out);
    assert_eq!(*List::<u8, { Message::MAX_LEN }>::encoded(encode).unwrap(), *bytes);
    assert_eq!(Message::decode(Settings::new(), request, bytes).as_ref(), Ok(message));
    for found in 0..bytes.len() {
        let too_small = EncodeError::BufferTooSmall { needed: bytes.len(), found };
        assert_eq!(encode(&mut vec![0; found]), Err(too_small));
    }
    let mut explained = Vec::<u8>::new();
    message.explain(&mut Fields::new(bytes, &mut |field| explained.extend(field.bytes)));
    assert_eq!(explained, bytes);
}

#[test]
fn every_read_has_the_manuals_code_and_record() {
    for (read, code, text) in READS {
        let request = Request::new(GAUGE, read);
        assert_frame(None, &Message::Request(request), &[0xC0, code]);
        assert_frame(Some(request), &Message::Echo(request), &[0xC0, code]);

        let Ok(Reply::Record(mut answer)) = Bench::new().run(read) else { panic!("{read:?}") };
        if let Record::Measurements(fields) = &mut answer {
            (fields.temperature_unit, fields.level_mode) = (None, None);
        }
        let message = Message::Record { address: GAUGE, read, record: answer };
        assert_frame(Some(request), &message, &record(text));
    }
}

#[test]
fn every_write_has_the_manuals_code_data_and_read_back() {
    for (write, code, text) in writes() {
        let request = Request::new(GAUGE, write.kind());
        assert_frame(None, &Message::Request(request), &[0xC0, code]);
        assert_frame(Some(request), &Message::Data(write), format!("\x01{text}\x04").as_bytes());
        assert_frame(Some(request), &Message::ReadBack(write), &record(text));
    }
}

#[test]
fn the_control_frames_are_the_manuals() {
    assert_frame(None, &Message::Sleep, b"\x00");
    assert_frame(None, &Message::Commit, b"\x05");
    assert_frame(None, &Message::Ack, b"\x06");
    assert_frame(None, &Message::Nak("E007".parse().unwrap()), b"\x15E007\x0365292");
}

#[test]
fn no_other_command_byte_is_known() {
    assert_eq!((0..=255).filter_map(Operation::from_code).count(), READS.len() + writes().len());
    let error = Request::decode(&[0xC0, 0x53]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "at byte 1: expected a command that the manual defines, found 0x53"
    );
    assert_eq!(Request::decode(&[0xFE, 0x0A]).unwrap_err().offset(), 0);
}

#[test]
fn display_faults_and_alarm_bits_have_the_manuals_numbers() {
    let codes: Vec<_> = DisplayFault::ALL.iter().map(|fault| fault.code()).collect();
    assert_eq!(codes, (101..=130).collect::<Vec<_>>());
    let names = [101, 102, 111, 124, 128].map(|code| DisplayFault::from_code(code).to_string());
    assert_eq!(names, ["missing-magnet", "internal-1", "power", "set-point", "crc"]);
    assert_eq!(
        Alarms::from_bits_retain(0x3_2104).to_string(),
        "product_high, magnet_missing, sensor_5_error, trigger_level_error, eeprom_error"
    );
}
