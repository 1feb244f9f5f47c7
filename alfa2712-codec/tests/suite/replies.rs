//! A Modbus reply read straight to its frame.

use alfa2712_codec::common::Defect;
use alfa2712_codec::common::modbus::{Exception, Framing, UnitId};
use alfa2712_codec::{ByteOrder, Data, FrameModel, InputFrame, Message, ReplyView, Settings};

use crate::bench::{MANUAL_READINGS, MANUAL_REPLY, hex, readings, rtu};

const FRAME: &str = "00 00 01 00 82 03 82 03 7A E1 40 74 A3 D7 3F 50";

fn decode(settings: Settings, bytes: &[u8]) -> Result<(InputFrame, Vec<u32>), String> {
    let reply = ReplyView::decode(settings, bytes).map_err(|error| error.to_string())?;
    Ok((reply.frame(), reply.window().collect()))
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
fn the_address_and_the_transaction_are_there_to_be_compared() {
    let heading = |settings, bytes: &[u8]| {
        ReplyView::decode(settings, bytes).map(|reply| (reply.transaction(), reply.unit()))
    };
    let (body, tcp) = (format!("07 03 10 {FRAME}"), Settings::new().with_framing(Framing::Tcp));
    assert_eq!(heading(Settings::new(), &rtu(&body)), Ok((None, UnitId(7))));
    let bytes = hex(&format!("12 34 00 00 00 13 {body}"));
    assert_eq!(heading(tcp, &bytes), Ok((Some(0x1234), UnitId(7))));
}

#[test]
fn only_the_eight_weight_queries_give_weights_and_only_while_they_are_valid() {
    for code in 0..=u8::MAX {
        // CSTAT's bit 1 marks the CCMD as invalid.
        for (status, is_valid) in [(0x00, true), (0xFD, true), (0x02, false)] {
            let bytes = rtu(&format!("01 03 10 {status:02X} {code:02X} {}", &FRAME[6..]));
            let reply = ReplyView::decode(Settings::new(), &bytes).unwrap();
            let is_weight = [0x00, 0x01, 0x20, 0x21, 0xB0, 0xB1, 0xB8, 0xB9].contains(&code);
            assert_eq!(reply.weights().is_some(), is_weight && is_valid, "{code:#04X}");
            if let Some(data) = reply.weights().map(Data::Weights) {
                assert_eq!((data.query().code(), reply.frame().data), (code, data));
            }
        }
    }
}

#[test]
fn each_byte_order_is_read_with_and_without_a_window() {
    for (order, frame, dword) in [
        (ByteOrder::Abcd, "01 00 00 00 82 03 82 03 40 74 7A E1 3F 50 A3 D7", "12 34 56 78"),
        (ByteOrder::Badc, "00 01 00 00 03 82 03 82 74 40 E1 7A 50 3F D7 A3", "34 12 78 56"),
        (ByteOrder::Cdab, FRAME, "56 78 12 34"),
        (ByteOrder::Dcba, "00 00 00 01 03 82 03 82 E1 7A 74 40 D7 A3 50 3F", "78 56 34 12"),
    ] {
        let settings = Settings::new().with_byte_order(order);
        let (alone, _) = decode(settings, &rtu(&format!("01 03 10 {frame}"))).unwrap();
        assert_eq!(readings(&alone), MANUAL_READINGS);
        let longer = decode(settings, &rtu(&format!("01 03 14 {frame} {dword}")));
        assert_eq!(longer, Ok((alone, vec![0x1234_5678])));
    }
}

#[test]
fn what_is_no_whole_image_is_a_located_error() {
    let error = |body: &str| decode(Settings::new(), &rtu(body)).unwrap_err();
    for other in ["01 10 00 00 00 08", "01 90 02"] {
        assert_eq!(error(other), "at byte 1: a reply to another function than a read");
    }
    let damaged = decode(Settings::new(), &hex("01 83 02 C0 F0")).unwrap_err();
    assert_eq!(damaged, "checksum at byte 3: expected 61888, found 61632");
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
fn an_exception_is_told_from_damage_and_keeps_its_code() {
    let tcp = Settings::new().with_framing(Framing::Tcp);
    for (settings, bytes, at) in
        [(Settings::new(), "01 83 02 C0 F1", 2), (tcp, "00 01 00 00 00 03 01 83 02", 8)]
    {
        let error = ReplyView::decode(settings, &hex(bytes)).unwrap_err();
        assert_eq!(error.defect(), Defect::Exception(Exception::IllegalDataAddress));
        let text = format!("at byte {at}: the reply is the exception illegal_data_address");
        assert_eq!(error.to_string(), text);
    }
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
