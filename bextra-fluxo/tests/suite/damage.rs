//! What the sum catches, and what it cannot.

use bextra_fluxo::prelude::*;
use bextra_fluxo::{Message, Response};

use crate::bench::{ONE, events, hex, kg, readings_in, shown};
use crate::frames::exchanges;

/// Every single-byte error, which includes every single-bit one, and every truncation.
fn damaged(frame: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let changed = (0..frame.len()).flat_map(move |at| {
        (1..=255).map(move |mask| {
            let mut bytes = frame.to_vec();
            bytes[at] ^= mask;
            bytes
        })
    });
    changed.chain((0..frame.len()).map(|len| frame[..len].to_vec()))
}

#[test]
fn no_frame_survives_one_wrong_byte_or_a_cut() {
    for (request, out, _, back) in exchanges() {
        for bytes in damaged(&out).chain(damaged(&back)) {
            assert!(Message::decode(kg(), Source::Unknown, &bytes).is_err(), "{bytes:02X?}");
            assert!(Response::decode(kg(), ONE, request, &bytes).is_err(), "{bytes:02X?}");
            let found = events([(Source::Host, &out[..]), (Source::Instrument, &bytes)]);
            assert!(!found[1..].iter().any(|it| matches!(it, Event::Message(..))), "{bytes:02X?}");
        }
    }
}

#[test]
fn a_cut_frame_does_not_cost_the_next_one() {
    let next = hex("02 63 50 20 33 39 35 39 38 01 E7");
    for (_, _, _, back) in exchanges() {
        for len in 1..11 {
            let found = events([(Source::Instrument, &back[..len]), (Source::Instrument, &next)]);
            assert_eq!(readings_in(&found), ["gross 3959.8 kg good"]);
        }
    }
}

#[test]
fn the_sum_cannot_see_two_errors_that_cancel() {
    let swapped = hex("02 63 50 20 39 33 35 39 38 01 E7");
    let message = Message::decode(kg(), Source::Instrument, &swapped).unwrap();
    assert_eq!(shown(&message), ["gross 9359.8 kg good"]);
}
