use rsg45_profinet::Channel::{Digital, Maths, Universal};
use rsg45_profinet::Direction::{Input, Output};
use rsg45_profinet::prelude::*;
use rsg45_profinet::{Datum, Direction, Image, ImageMut, Layout, Sample, State, Status};

use crate::{explained, hex, lines, parsed};

fn read(layout: &str, direction: Direction, bytes: &str) -> Vec<String> {
    lines(&Image::decode(&parsed(layout), direction, &hex(bytes)).unwrap())
}

#[test]
fn each_kind_of_value_has_its_bytes_in_both_directions() {
    let layout: Layout = parsed("u1=0x01000006,d3=0x01000007,m12=0x01000002");
    let bytes = hex("43F00000 80 422237BBED388000 80  0001 80 40747AE1 4B  0000 80");
    let samples = [
        Sample::good(Universal(1), Datum::Value(480.0.into())),
        Sample::good(Universal(1), Datum::Total64(39_122_237_084.25.into())),
        Sample::good(Digital(3), Datum::State(State::High)),
        Sample {
            channel: Digital(3),
            datum: Datum::Total32(3.82.into()),
            status: Status::SUBSTITUTE,
        },
        Sample::good(Maths(12), Datum::State(State::Low)),
    ];
    let image = Image::decode(&layout, Input, &bytes).unwrap();
    assert!(image.samples().eq(samples));
    let expected = [
        "universal 1 value 480 good",
        "universal 1 total 39122237084.25 good",
        "digital 3 state 1 good",
        "digital 3 total 3.82 uncertain (substitute)",
        "maths 12 state 0 good",
    ];
    assert_eq!(lines(&image), expected);

    let mut made = [0xEE; 25];
    let mut image = ImageMut::new(&layout, Input, &mut made).unwrap();
    assert_eq!(samples.into_iter().rev().try_for_each(|sample| image.set(sample)), Ok(()));
    assert_eq!(made[..], bytes);
}

#[test]
fn only_0x80_makes_an_input_good_and_the_byte_is_kept() {
    let layout = parsed("u1=value");
    for code in 0..=u8::MAX {
        let bytes = [0x43, 0xF0, 0, 0, code];
        let reading = Image::decode(&layout, Input, &bytes).unwrap().readings().next().unwrap();
        let flags = match code {
            0x80 => Flags::empty(),
            0x4B => Flags::SUBSTITUTE,
            0x24 => Flags::FAULT,
            0x28 => Flags::OUT_OF_RANGE,
            0..0x40 => Flags::UNKNOWN_STATUS,
            _ => Flags::DOUBTFUL,
        };
        assert_eq!((reading.flags(), reading.code()), (flags, Some(code.into())));
        assert_eq!(reading.value().is_some(), code >= 0x40);
    }
}

#[test]
fn an_output_is_judged_by_the_range_of_its_status() {
    let quality = |code| Status::from_code(code).flags(Output).quality().name();
    let qualities = [0x00, 0x3F, 0x40, 0x7F, 0x80, 0xFF].map(quality);
    assert_eq!(qualities, ["bad", "bad", "uncertain", "uncertain", "good", "good"]);
}

#[test]
fn a_zeroed_image_gives_no_value() {
    assert_eq!(read("d1=0x03000003", Output, "000000"), ["digital 1 state bad (fault)"]);
    assert_eq!(
        read("d1=0x03000003", Input, "0000000000"),
        ["digital 1 total bad (unknown_status)"]
    );
}

#[test]
fn nan_and_infinity_are_never_good() {
    let expected = ["universal 1 value bad (not_a_number)", "universal 1 total bad (not_a_number)"];
    assert_eq!(read("u1=0x01000006", Input, "7FC00000 80 FFF0000000000000 80"), expected);
}

#[test]
fn an_unlisted_state_is_kept() {
    assert_eq!(read("d1=state", Input, "0102 80"), ["digital 1 state 258 good"]);
}

#[test]
fn an_image_of_the_wrong_length_names_both_lengths() {
    let layout = parsed("u1=0x01000005");
    let error = |len| Image::decode(&layout, Input, &vec![0; len]).unwrap_err().to_string();
    assert_eq!(error(5), "input image length at byte 5: expected 10, found 5");
    assert_eq!(error(11), "input image length at byte 10: expected 10, found 11");
    let error = ImageMut::new(&layout, Input, &mut [0; 9]).unwrap_err();
    assert_eq!(error.to_string(), "the layout's input image has 10 bytes, and the buffer has 9");
}

#[test]
fn one_channel_is_read_and_written_alone() {
    let layout = parsed("u1=value,u2=value+total32,u3=value");
    let mut bytes = [0xEE; 20];
    let total = Sample::good(Universal(2), Datum::Total32(480.0.into()));
    ImageMut::new(&layout, Input, &mut bytes).unwrap().set(total).unwrap();
    assert_eq!(bytes[..], hex("EEEEEEEEEE EEEEEEEEEE 43F0000080 EEEEEEEEEE"));
    let image = Image::decode(&layout, Input, &bytes).unwrap();
    let reading = image.reading(Universal(2), Quantity::Total).unwrap();
    assert_eq!(reading.to_string(), "universal 2 total 480 good");
    assert_eq!(image.reading(Universal(1), Quantity::Total), None);
    assert_eq!(image.channel(Universal(4)).count(), 0);
}

#[test]
fn an_output_that_the_recorder_cannot_use_is_refused_unless_marked_bad() {
    let layout = parsed("u1=set-value,d1=set-state");
    let mut bytes = [0; 8];
    let mut image = ImageMut::new(&layout, Output, &mut bytes).unwrap();
    let nan = Sample::good(Universal(1), Datum::Value(f32::NAN.into()));
    for (sample, why) in [
        (nan, "u1: a value that is not a finite number needs a bad status, 0x00 to 0x3F"),
        (
            Sample::good(Digital(1), Datum::State(State::from_code(2))),
            "d1: a state must be low or high",
        ),
        (
            Sample::good(Universal(1), Datum::State(State::Low)),
            "the layout has no state of u1 in the output image",
        ),
    ] {
        assert_eq!(image.set(sample).unwrap_err().to_string(), why);
    }
    image.set(Sample { status: Status::FAULT, ..nan }).unwrap();
    assert_eq!(bytes[..], hex("7FC00000 24 000000"));
}

#[test]
fn an_image_is_explained_in_the_order_of_its_bytes() {
    let (layout, bytes) =
        (parsed("u1=value@4,d2=state@0,d3=set-state@0"), hex("0001 80 FF 43F00000 28"));
    let expected = [
        "0 d2 state: high",
        "2 status: good",
        "3 gap: not in the layout",
        "4 u1 value: 480",
        "8 status: bad (out_of_range)",
    ];
    assert_eq!(explained(&Image::decode(&layout, Input, &bytes).unwrap(), &bytes), expected);
}
