//! A weight read straight from its frame.

use bextra_fluxo::{WeightKind, WeightReply};

use crate::bench::{address, framed, kg, shown};

fn decode(body: [u8; 8]) -> Result<WeightReply, String> {
    WeightReply::decode(kg(), &framed(body)).map_err(|error| error.to_string())
}

#[test]
fn each_weight_has_its_kind_address_and_reading() {
    for (body, kind, scale, reading) in [
        (b"cP 39598", WeightKind::Gross, 1, "gross 3959.8 kg good"),
        (b"dQ-00125", WeightKind::Tare, 2, "tare -12.5 kg good"),
        (b"f\xB2O99999", WeightKind::Net, 99, "net bad (overload)"),
        (b"fP \x09\x08\x07\x06\x05", WeightKind::Net, 1, "net 9876.5 kg good"),
    ] {
        let reply = decode(*body).unwrap();
        assert_eq!((reply.kind, reply.address), (kind, address(scale)));
        assert_eq!(shown(&reply), [reading]);
    }
}

#[test]
fn another_reply_and_the_echo_of_a_request_are_refused() {
    for body in [b"kP139598", b"jP 39598", b"20533186", b"cP\x0039598", b"cP\0\0\0\0\0\0"] {
        let refusal = "at byte 1: the frame is no reply with a gross, tare or net";
        assert_eq!(decode(*body).unwrap_err(), refusal);
    }
}

#[test]
fn any_byte_in_any_digit_is_that_digit_or_a_located_error() {
    for (zero, good) in [(b'0', *b"cP 11111"), (0, *b"cP \x01\x01\x01\x01\x01")] {
        for (index, worth) in (3..8).zip([10_000, 1_000, 100, 10, 1]) {
            for byte in 0..=u8::MAX {
                let mut body = good;
                body[index] = byte;
                // The first digit sets the form, so one of the other form makes the second wrong.
                let sets_other_form = index == 3 && (byte ^ zero ^ b'0') <= 9;
                let wrong = if sets_other_form { 4 } else { index };
                let expected = match byte ^ zero {
                    digit @ 0..=9 => Ok(11_111 - worth + worth * u32::from(digit)),
                    _ => Err(format!(
                        "at byte {}: expected a digit, found {:#04X}",
                        wrong + 1,
                        body[wrong]
                    )),
                };
                assert_eq!(decode(body).map(|it| it.weight.magnitude.digits()), expected);
            }
        }
    }
}

#[test]
fn it_takes_the_three_codes_with_any_status_but_the_filler() {
    for (code, status) in (0..=u8::MAX).flat_map(|code| (0..=u8::MAX).map(move |it| (code, it))) {
        let found = decode([code, b'P', status, b'3', b'9', b'5', b'9', b'8']).ok();
        let is_weight = [0x63, 0x64, 0x66].contains(&code) && status != 0x00;
        assert_eq!(found.map(|reply| reply.weight.status.code()), is_weight.then_some(status));
    }
}

#[test]
fn every_changed_byte_and_every_other_length_is_rejected() {
    let good = framed(*b"cP 39598");
    assert!(WeightReply::decode(kg(), &[&good[..], &[0]].concat()).is_err());
    for at in 0..good.len() {
        assert!(WeightReply::decode(kg(), &good[..at]).is_err());
        for flips in 1..=u8::MAX {
            let mut bad = good.clone();
            bad[at] ^= flips;
            assert!(WeightReply::decode(kg(), &bad).is_err(), "{bad:02X?}");
        }
    }
}
