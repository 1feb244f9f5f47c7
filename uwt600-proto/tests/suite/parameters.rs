//! The register map and the code tables.

use uwt600_proto::codes::*;
use uwt600_proto::{Entry, Parameter};

use crate::bench::{configuration, entry};

#[test]
fn the_table_covers_the_89_registers_once() {
    let numbers = |parameter: &Parameter| {
        parameter.number()..parameter.number() + u16::from(parameter.span().count())
    };
    let ours: Vec<_> =
        Parameter::ALL.iter().flat_map(numbers).map(|number| number - 40_000).collect();
    let manual = [
        1..=17,
        20..=21,
        80..=82,
        100..=101,
        109..=133,
        180..=185,
        200..=211,
        300..=307,
        400..=407,
        500..=504,
        600..=600,
    ];
    assert_eq!(ours, manual.into_iter().flatten().collect::<Vec<_>>());
    assert_eq!(ours.len(), 89);
}

#[test]
fn the_manuals_two_address_examples_hold() {
    assert_eq!(
        (Parameter::Division.number(), Parameter::Division.span().start()),
        (40_132, 0x0083)
    );
    assert_eq!(Parameter::at(0x0192), Some(Parameter::AnalogRange));
}

#[test]
fn two_divisions_of_one_size_keep_their_own_decimals() {
    let read = |name: &str| {
        name.parse()
            .map(|division: Division| (division.code(), division.decimals().unwrap().get()))
            .unwrap()
    };
    assert_eq!(
        ["0.001", "0.010", "0.01", "0.5", "1", "100"].map(read),
        [(0, 3), (3, 3), (6, 2), (11, 1), (12, 0), (18, 0)]
    );
}

#[test]
fn protocol_codes_6_and_7_differ_between_the_ports() {
    assert_eq!([6, 7].map(Com1Protocol::from_code), [Com1Protocol::Bcd, Com1Protocol::None]);
    assert_eq!(
        [6, 7].map(Com2Protocol::from_code),
        [Com2Protocol::Profibus, Com2Protocol::DeviceNet]
    );
    assert!(Entry::new(Parameter::Com1Protocol, Com2Protocol::Profibus).is_err());
}

#[test]
fn relay_modes_are_the_manuals_24() {
    let known: Vec<_> =
        (0..=0xFFFF).filter(|&code| RelayMode::from_code(code).known_code().is_ok()).collect();
    assert_eq!(
        known,
        [0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 16, 17, 18, 20, 21, 22, 24, 25, 26, 28, 29, 30]
    );
    for (code, text) in [
        (0, "net"),
        (5, "gross+normally_closed"),
        (10, "peak+negative"),
        (29, "gross+normally_closed+negative+stable"),
        (3, "unknown(3)"),
    ] {
        assert_eq!(RelayMode::from_code(code).to_string(), text);
        assert_eq!(text.parse(), Ok(RelayMode::from_code(code)));
    }
    assert_eq!(
        RelayMode::new(WeightKind::Peak).with_stable_only(true).with_normally_closed(true).code(),
        0x16
    );
    assert!("net+positive+negative".parse::<RelayMode>().is_err());
}

#[test]
fn a_bad_value_is_refused_with_its_name_and_range() {
    for (name, text, why) in [
        ("filter", "10", "filter must be from 0 to 9, not 10"),
        ("filter", "-1", "filter must be from 0 to 9, not -1"),
        ("filter", "65541", "filter must be from 0 to 9, not 65541"),
        ("sensitivity_2", "4.0001", "sensitivity_2 must be from 1.0000 to 4.0000, not 4.0001"),
        (
            "relay_1_time",
            "1.25",
            "relay_1_time has 1 decimal place(s), so 1.25 would have to be rounded",
        ),
        ("zero_signal", "-0.6", "zero_signal must be from -0.5000 to 3.5000, not -0.6000"),
        ("set_point_1", "-5", "set_point_1 must be from 0 to 999999, not -5"),
        ("system_net", "0", "system_net must be from 1 to 999999, not 0"),
        ("language", "unknown(2)", "language must be one of italian, english"),
        ("peak", "1", "peak is read-only"),
    ] {
        let error = Entry::parse(name.parse().unwrap(), text).and_then(Entry::check).unwrap_err();
        assert_eq!(error.to_string(), why);
    }
}

#[test]
fn each_cross_field_rule_holds_to_its_edge() {
    for (good, bad, why) in [
        (
            "capacity=100 system_net=90 system_tare=10",
            "system_tare=10.001",
            "system_net plus system_tare must not exceed the capacity",
        ),
        (
            "capacity=100 system_net=10",
            "system_net=9.999",
            "system_net must be at least 10% of the capacity",
        ),
        (
            "capacity=100 division=0.1 set_point_1=100",
            "set_point_1=100.1",
            "set_point_1 must be from 0.0 to 100.0, not 100.1",
        ),
        (
            "division=0.1 zero_range=1.50",
            "zero_range=1.55",
            "zero_range has 1 decimal place(s), so 1.55 would have to be rounded",
        ),
        (
            "com2_protocol=devicenet fieldbus_address=63",
            "fieldbus_address=64",
            "fieldbus_address must be from 0 to 63 on DeviceNet",
        ),
        (
            "com1_protocol=continuous com1_format=7E2",
            "com1_protocol=slave",
            "com1_format must have 8 data bits for modbus and slave",
        ),
    ] {
        let mut settings = configuration(good);
        assert_eq!(settings.check(), Ok(()));
        settings.set(entry(bad)).unwrap();
        assert_eq!(settings.check().unwrap_err().to_string(), why);
    }
}
