//! A Modbus reply read straight to its frame.

use alfa2712_codec::common::modbus::Framing;
use alfa2712_codec::{FrameModel, InputFrame, Message, Settings};

use crate::bench::{MANUAL_READINGS, MANUAL_REPLY, hex, readings, rtu};

const FRAME: &str = "00 00 01 00 82 03 82 03 7A E1 40 74 A3 D7 3F 50";

fn decode(settings: Settings, bytes: &[u8]) -> Result<(InputFrame, Vec<u32>), String> {
    let decoded = InputFrame::decode_reply(settings, bytes);
    decoded.map(|(frame, window)| (frame, window.collect())).map_err(|error| error.to_string())
}

#[test]
fn a_reply_gives_the_frame_that_a_message_holds() {
    let (frame, window) = decode(Settings::new(), &hex(MANUAL_REPLY)).unwrap();
    assert_eq!((readings(&frame), window), (MANUAL_READINGS.map(String::from).into(), vec![]));
    let message = Message::decode(Settings::new(), &hex(MANUAL_REPLY)).unwrap();
    assert_eq!(message.input().unwrap().frame, Some(frame));
}

#[test]
fn a_window_follows_in_the_hosts_byte_order_on_either_framing() {
    let body = format!("01 03 18 {FRAME} 56 78 12 34 00 01 00 00");
    let tcp = Settings::new().with_framing(Framing::Tcp);
    assert_eq!(decode(Settings::new(), &rtu(&body)).unwrap().1, [0x1234_5678, 1]);
    assert_eq!(
        decode(tcp, &hex(&format!("00 01 00 00 00 1B {body}"))).unwrap().1,
        [0x1234_5678, 1]
    );
}

#[test]
fn what_is_no_whole_image_is_a_located_error() {
    let error = |body: &str| decode(Settings::new(), &rtu(body)).unwrap_err();
    assert_eq!(error("01 83 02"), "at byte 1: an exception, or no reply to a read");
    assert_eq!(error("01 03 02 00 2A"), "byte count at byte 2: expected 16, found 2");
    assert_eq!(
        error(&format!("01 03 12 {FRAME} 00 00")),
        "byte count at byte 2: expected 20, found 18"
    );
    let long = format!("01 03 74 {FRAME}{}", " 00".repeat(100));
    assert_eq!(error(&long), "at byte 19: a window of more than 24 DWords");
    let fixed = Settings::new().with_model(FrameModel::Fixed);
    assert_eq!(
        decode(fixed, &hex(MANUAL_REPLY)).unwrap_err(),
        "at byte 3: a FIXED port has no PGM frame"
    );
}

#[test]
fn every_changed_byte_and_every_truncation_is_rejected() {
    let good = hex(MANUAL_REPLY);
    for at in 0..good.len() {
        assert!(decode(Settings::new(), &good[..at]).is_err());
        for flips in 1..=255 {
            let mut bad = good.clone();
            bad[at] ^= flips;
            assert!(decode(Settings::new(), &bad).is_err(), "{bad:02X?}");
        }
    }
}
