//! Comparing, adding, converting and finding readings.

use std::cmp::Ordering::{Equal, Greater, Less};

use gaugewire_common::prelude::*;
use gaugewire_common::{FlatReading, Group};
use proptest::prelude::*;

use crate::seeded;

fn decimal(text: &str) -> Decimal {
    text.parse().unwrap()
}

#[test]
fn values_compare_as_they_print() {
    let table: [(Value, Value, _); 10] = [
        (3.82_f32.into(), decimal("3.820").into(), Equal),
        (3.82_f32.into(), 3.82_f64.into(), Equal),
        (3.82_f32.into(), decimal("3.8199999999").into(), Greater),
        ((-0.0_f32).into(), decimal("0.00").into(), Equal),
        ((-1.5_f32).into(), decimal("-1.4").into(), Less),
        (1e300.into(), Decimal::integer(i64::MAX).into(), Greater),
        (1e-300.into(), decimal("0").into(), Greater),
        (1e-300.into(), decimal("0.000000000000000001").into(), Less),
        (f32::NEG_INFINITY.into(), f64::MIN.into(), Less),
        (f32::NAN.into(), f64::INFINITY.into(), Greater),
    ];
    for (left, right, order) in table {
        assert_eq!(
            (left.compare(right), right.compare(left)),
            (order, order.reverse()),
            "{left} {right}"
        );
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn floats_of_one_kind_keep_their_own_order(left: f32, right: f32) {
        prop_assert_eq!(Some(Value::from(left).compare(right)), left.partial_cmp(&right));
    }

    #[test]
    fn a_float_equals_the_decimal_that_it_prints_as(float in -1e9_f32..1e9) {
        prop_assert_eq!(Value::from(float).to_decimal(), Some(decimal(&float.to_string())));
    }
}

#[test]
fn sums_and_differences_are_exact_or_none() {
    assert_eq!(decimal("0.1").checked_add(decimal("0.20")), Some(decimal("0.30")));
    assert_eq!(decimal("500").checked_sub(decimal("500.3")), Some(decimal("-0.3")));
    assert_eq!(Decimal::integer(i64::MAX).checked_add(decimal("1")), None);
    assert_eq!(Decimal::integer(i64::MAX).checked_sub(decimal("0.1")), None);
    let (large, larger) = (decimal("922337203685477580.7"), decimal("964922177714866338"));
    assert_eq!(larger.checked_sub(large), Some(decimal("42584974029388757.3")));
}

fn reading(value: impl Into<Value>, unit: &str) -> Reading {
    Reading::new(Quantity::Value, value, Flags::MOTION).with_unit(unit.parse().ok())
}

#[test]
fn a_reading_is_converted_with_its_flags() {
    for (value, from, to, expected) in [
        ("1861.68", "kg", "t", "1.86168"),
        ("1861.68", "kg", "g", "1861680"),
        ("100.0", "lb", "kg", "45.359237000"),
        ("100.0", "kg", "lb", "220.46"),
        ("-1", "g", "lb", "-0.0022"),
        ("2", "t", "lb", "4409"),
        ("1.5", "kN", "N", "1500"),
        ("254", "mm", "in", "10.000"),
        ("68.40", "degF", "degC", "20.2222"),
        ("-40", "degC", "degF", "-40.0"),
        ("2.0137", "mV/V", "nV/V", "2013700"),
        ("1.50", "kg", "kg", "1.50"),
    ] {
        let converted = reading(decimal(value), from).in_unit(to.parse().unwrap()).unwrap();
        assert_eq!(converted.to_string(), format!("value {expected} {to} uncertain (motion)"));
    }
}

#[test]
fn a_float_is_converted_as_it_is_shown() {
    let shown = reading(3.82_f32, "g").with_display_decimals(3).in_unit(Unit::Kilogram);
    assert_eq!(shown.unwrap().value(), Some(decimal("0.003820").into()));
    assert_eq!(
        reading(1e30, "t").in_unit(Unit::Kilogram).unwrap().value(),
        Some((1e30 * 1e3).into())
    );
    assert_eq!(reading(f64::MAX, "t").in_unit(Unit::Gram).unwrap().quality(), Quality::Bad);
}

#[test]
fn an_unknown_or_unlike_unit_is_not_converted_and_a_bad_reading_stays_bad() {
    for unit in ["", "N", "in", "degC"] {
        assert_eq!(reading(1.0, unit).in_unit(Unit::Kilogram), None);
    }
    let bad = reading(1.0, "kg").with_flags(Flags::OVERLOAD).in_unit(Unit::Gram).unwrap();
    assert_eq!((bad.value(), bad.unit()), (None, Some(Unit::Gram)));
}

#[test]
fn a_channel_that_two_groups_have_is_found_only_by_its_group() {
    struct Recorder;
    impl Readings for Recorder {
        fn readings(&self) -> impl Iterator<Item = Reading> {
            let channels = [(Group::Universal, 1), (Group::Universal, 2), (Group::Maths, 1)];
            channels
                .into_iter()
                .map(|(group, it)| reading(1.0, "").with_group(group).with_channel(it))
        }
    }
    assert_eq!(Recorder.find_reading(Quantity::Value, 2), Recorder.readings().nth(1));
    assert_eq!(Recorder.find_reading(Quantity::Value, 1), None);
    assert_eq!(
        Recorder.find_in_group(Quantity::Value, Group::Maths, 1),
        Recorder.readings().nth(2)
    );
}

#[test]
fn flat_readings_go_through_csv_and_back() {
    let readings = [
        reading(decimal("-12.5"), "kg").with_flags(Flags::TARED).with_channel(2).with_code(7),
        Reading::bad(Quantity::Net, Flags::OVERLOAD),
        Reading::new(Quantity::Cycles, decimal("128"), Flags::empty()).with_group(Group::Maths),
    ];
    let mut writer = csv::Writer::from_writer(Vec::new());
    for reading in readings {
        writer.serialize(FlatReading::from(reading)).unwrap();
    }
    let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
    assert_eq!(
        text,
        "group,channel,quantity,value,unit,quality,flags,code\n\
         ,2,value,-12.5,kg,uncertain,tared motion,7\n,,net,,,bad,overload,\nmaths,,cycles,128,,good,,\n"
    );
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize::<FlatReading>();
    assert_eq!(rows.map(|row| row.unwrap().into()).collect::<Vec<Reading>>(), readings);
}

#[test]
fn a_flat_reading_that_is_bad_and_has_a_value_does_not_load() {
    let json = r#"{"quantity":"net","value":1,"quality":"bad","flags":["overload"]}"#;
    let error = serde_json::from_str::<FlatReading>(json).unwrap_err();
    assert!(error.to_string().contains("must be null if bad"), "{error}");
}

#[test]
fn a_boxed_client_keeps_its_line() {
    use crate::plain_modbus::{Client, Command, Simulator, Words};
    use gaugewire_common::modbus::Framing::Rtu;

    let mut client: Box<dyn Transact<Command = _, Reply = _, Refusal = _>> =
        Box::new(Client::new(Rtu, 1, LinkOptions::new()));
    let (mut simulator, mut now) = (Simulator::new(Rtu), Instant::ZERO);
    let outcome =
        gaugewire_common::sim::run(&mut client, &mut simulator, &mut now, Command::Read(1));
    assert_eq!(outcome, Ok(Ok(Words(vec![42]))));
    assert!(Transact::line_mut(&mut client).is_some());
}
