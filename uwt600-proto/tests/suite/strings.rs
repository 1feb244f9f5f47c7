//! The strings that come unasked.

use uwt600_proto::prelude::*;
use uwt600_proto::stream::{Decoder, DisplayStatus, Message};
use uwt600_proto::{Link, Simulator, State, TextWeight};

use crate::bench::*;

pub(crate) const WEIGHTS: &[u8] = b"\x02S004495098901098906\x0358\x04";
pub(crate) const DISPLAY: &[u8] = b"\x022-  12.5\x0307\x04";

#[test]
fn strings_decode_and_encode() {
    let cases: [(&[u8], &[&str]); 6] = [
        (WEIGHTS, &["net 449.5 good", "gross 9890.1 good", "peak 9890.6 good"]),
        (
            b"\x02M-00125000000012.34\x034C\x04",
            &[
                "net -12.5 uncertain (motion)",
                "gross 0.0 uncertain (motion)",
                "peak 12.34 uncertain (motion)",
            ],
        ),
        (
            b"\x02O^^^^^^^^^^^^000001\x034E\x04",
            &["net bad (overload)", "gross bad (overload)", "peak bad (overload)"],
        ),
        (
            b"\x02S______  O-L 000001\x035C\x04",
            &["net bad (underload)", "gross bad (out_of_range)", "peak 0.1 good"],
        ),
        (
            b"\x02E000001000001000001\x0344\x04",
            &["net bad (fault)", "gross bad (fault)", "peak bad (fault)"],
        ),
        (b"\x02?0000000\x030F\x04", &["weight 0 good (tared, zero, below_minimum)"]),
    ];
    for (frame, readings) in cases {
        let message = Message::decode(with_decimals(1), frame).unwrap();
        assert_eq!(shown(&message), readings);
        assert_eq!(encoded(|out| message.encode(with_decimals(1), out)), frame);
    }
}

#[test]
fn six_digits_with_no_known_point_are_not_a_good_weight() {
    assert_eq!(
        shown(&Message::decode(PLAIN, WEIGHTS).unwrap())[0],
        "net 4495 uncertain (unscaled)"
    );
}

#[test]
fn padding_commas_and_a_sign_apart_from_the_digits_are_read() {
    let frames: [&[u8]; 4] =
        [DISPLAY, b"\x022  -12.5\x0307\x04", b"\x022-0012,5\x0305\x04", b"\x022 - 12.5\x0307\x04"];
    for frame in frames {
        assert_eq!(
            shown(&Message::decode(with_decimals(3), frame).unwrap()),
            ["weight -12.5 good"]
        );
    }
}

#[test]
fn a_field_that_is_no_number_is_located() {
    let cases: [(&[u8], usize); 6] = [
        (b"\x022  12 .5\x030A\x04", 6),
        (b"\x022 1.2.5 \x0304\x04", 6),
        (b"\x022       \x0312\x04", 8),
        (b"\x022--  125\x0304\x04", 3),
        (b"\x022  1250.\x031A\x04", 8),
        (b"\x02S0044950989x1098906\x0310\x04", 12),
    ];
    for (frame, at) in cases {
        let error = Message::decode(PLAIN, frame).unwrap_err();
        assert_eq!((error.offset(), error.what()), (at, "a digit of a weight"));
    }
}

#[test]
fn an_unknown_state_is_kept_and_gives_no_value() {
    let message = Message::decode(with_decimals(0), b"\x02X000001000001000001\x0359\x04").unwrap();
    assert!(
        message.readings().all(|reading| reading.value().is_none() && reading.code() == Some(0x58))
    );
    assert!(message.encode(with_decimals(0), &mut [0; 24]).is_err());
}

#[test]
fn a_display_status_that_is_a_control_code_does_not_end_the_frame() {
    let line = b"\x02\x02^^^^^^^\x035C\x04\x02\x03^^^^^^^\x035D\x04\x02\x04^^^^^^^\x035A\x04";
    let (readings, damage) = heard(Decoder::new(PLAIN), &[(Source::Instrument, line)]);
    assert_eq!((readings.len(), damage.len()), (3, 0));
    assert_eq!(readings[0], "weight bad (overload, out_of_range)");
}

#[test]
fn a_weight_too_wide_for_its_field_is_not_cut() {
    for text in ["1000000", "-100000", "1234.56"] {
        let weight = TextWeight::Number(text.parse().unwrap());
        let message = Message::Weights {
            state: State::Stable,
            net: weight,
            gross: weight,
            peak: weight,
            unit: None,
        };
        assert!(message.encode(with_decimals(0), &mut [0; 24]).is_err(), "{text}");
    }
}

#[test]
fn joining_anywhere_gives_each_whole_string_though_they_are_equal() {
    for frame in [WEIGHTS, DISPLAY] {
        let once = shown(&Message::decode(PLAIN, frame).unwrap());
        for at in 1..frame.len() {
            let line = [&frame[at..], frame, b"\x00", frame].concat();
            assert_eq!(
                heard(Decoder::new(PLAIN), &[(Source::Instrument, &line)]).0,
                [once.clone(), once.clone()].concat()
            );
        }
    }
}

#[test]
fn seven_bit_characters_read_as_eight_name_the_parity() {
    for odd in [0, 1] {
        let line: Vec<u8> = WEIGHTS
            .iter()
            .map(|byte| if byte.count_ones() % 2 == odd { *byte } else { byte | 0x80 })
            .collect();
        let (readings, damage) = heard(Decoder::new(PLAIN), &[(Source::Instrument, &line)]);
        assert!(readings.is_empty() && damage[0].contains("parity"), "{damage:?}");
    }
}

fn string(instrument: &mut Simulator, millis: u64) -> Option<Vec<u8>> {
    instrument.poll_transmit(Instant::from_millis(millis)).map(<[u8]>::to_vec)
}

#[test]
fn the_simulator_falls_silent_at_the_end_of_the_clock() {
    for link in [Link::Continuous, Link::RemoteDisplay] {
        let mut instrument = simulator().with_link(link);
        assert!(string(&mut instrument, u64::MAX).is_some());
        assert_eq!(string(&mut instrument, u64::MAX), None);
        assert_eq!(instrument.poll_timeout(), None);
    }
}

#[test]
fn the_simulator_sends_continuously() {
    let cases: [(Link, &[u8]); 2] = [
        (Link::Continuous, b"\x02S007505007505007505\x0354\x04"),
        (Link::RemoteDisplay, b"\x02200750.5\x031B\x04"),
    ];
    for (link, frame) in cases {
        let mut instrument = simulator().with_link(link);
        assert_eq!(
            [0, 99, 100].map(|millis| string(&mut instrument, millis)),
            [Some(frame.to_vec()), None, Some(frame.to_vec())]
        );
    }
}

#[test]
fn the_simulator_sends_once_for_each_stable_weighing() {
    for link in [Link::Automatic, Link::OnDemand] {
        let mut instrument = simulator().with_link(link);
        let steps = [(0, 100, false), (1000, 101, false), (2000, 102, true), (3000, 102, false)];
        let sent = steps.map(|(millis, load, moving)| {
            instrument.set_load(load.into()).unwrap();
            instrument.set_motion(moving);
            instrument.press_print();
            string(&mut instrument, millis).is_some()
        });
        assert_eq!(sent, [true, false, false, true]);
    }
    assert_eq!(string(&mut simulator().with_link(Link::OnDemand), 0), None);
}

#[test]
fn a_point_that_has_slipped_past_three_decimals_gives_no_weight() {
    let sent = Message::decode(PLAIN, b"\x022012.345\x031D\x04").unwrap();
    assert_eq!(shown(&sent), ["weight 12.345 good"]);
    let error = Message::decode(PLAIN, b"\x02201.2345\x031D\x04").unwrap_err();
    assert_eq!((error.offset(), error.what()), (8, "at most three decimals"));
    let weight = TextWeight::Number("1.2345".parse().unwrap());
    let message = Message::Display { status: DisplayStatus::STABLE, weight, unit: None };
    assert!(message.encode(PLAIN, &mut [0; 24]).is_err());
}
