//! The manual's Modbus frames, the byte orders, and damage.

use alfa2712_codec::common::modbus::Framing;
use alfa2712_codec::prelude::*;
use alfa2712_codec::*;

use crate::bench::{MANUAL_READINGS, MANUAL_REPLY, encoded, explained, hex, readings, rtu};

const REQUEST: &str = "01 03 00 00 00 08 44 0C";
const WRITE: &str = "01 10 00 00 00 08 10 00000000 00000000 00000000 00000000 19 CD";

pub(crate) fn decode_all(settings: Settings, chunks: &[(Source, &[u8])]) -> Vec<Event<Message>> {
    let mut decoder = Decoder::new(settings);
    let mut events = Vec::new();
    for (source, chunk) in chunks {
        events.extend(decoder.feed(*source, chunk));
    }
    events.extend(decoder.finish());
    events
}

fn messages(chunks: &[(Source, &[u8])]) -> Vec<Message> {
    let events = decode_all(Settings::new(), chunks).into_iter();
    events.filter_map(|event| event.into_result()?.ok()).collect()
}

#[test]
fn the_manuals_reply_is_explained_byte_by_byte() {
    let bytes = hex(MANUAL_REPLY);
    let message = Message::decode(Settings::new(), &bytes).unwrap();
    assert_eq!(readings(&message), MANUAL_READINGS);
    assert_eq!(
        explained(&message, &bytes),
        [
            "address: 1",
            "function: read_holding_registers",
            "byte count: 16",
            "CSTAT: ",
            "CCMD: 0x00 net weights, float",
            "PSTAT: channel1_busy",
            "ACMD: 0x00 nop",
            "channel 1 status: 3 decimals, g, enabled",
            "channel 2 status: 3 decimals, g, enabled",
            "channel 1 net: 3.82",
            "channel 2 net: 0.815",
            "CRC: correct",
        ]
    );
}

#[test]
fn the_manuals_requests_are_built() {
    let settings = Settings::new();
    let read = Message::read_request(Address::FACTORY, settings).unwrap();
    assert_eq!(encoded(|out| read.encode(settings, out)), hex(REQUEST));
    let frame = OutputFrame { query: Query::NET, action: Action::Nop, trigger: Trigger(0) };
    let image = OutputImage {
        order: ByteOrder::Cdab,
        frame: Some(frame),
        shared: shared_memory::Dwords::new(),
    };
    let write = Message::write_request(Address::FACTORY, settings, image).unwrap();
    assert_eq!(encoded(|out| write.encode(settings, out)), hex(WRITE));
    assert_eq!(Message::decode(settings, &hex(WRITE)), Ok(write));
}

#[test]
fn every_buffer_length_gives_the_frame_or_an_error() {
    let tcp = Settings::new().with_framing(Framing::Tcp);
    let over_tcp = "0007 0000 0013 01 03 10 00200000 84028402 D7380002 12320000";
    let frames = [REQUEST, MANUAL_REPLY, WRITE, "01 10 00 00 00 08 C1 CF", "01 83 02 C0 F1"];
    for (settings, text) in
        frames.map(|text| (Settings::new(), text)).into_iter().chain([(tcp, over_tcp)])
    {
        let bytes = hex(text);
        let message = Message::decode(settings, &bytes).unwrap();
        assert_eq!(encoded(|out| message.encode(settings, out)), bytes);
        for found in 0..bytes.len() {
            let short = EncodeError::BufferTooSmall { needed: bytes.len(), found };
            assert_eq!(message.encode(settings, &mut vec![0; found]), Err(short));
        }
    }
}

#[test]
fn the_template_shows_each_byte_order_and_refuses_the_others() {
    for (order, text) in [
        (ByteOrder::Abcd, "0000A5FF 4E202710 0007A120 3F000000"),
        (ByteOrder::Badc, "0000FFA5 204E1027 070020A1 003F0000"),
        (ByteOrder::Cdab, "A5FF0000 27104E20 A1200007 00003F00"),
        (ByteOrder::Dcba, "FFA50000 1027204E 20A10700 0000003F"),
    ] {
        let bytes = hex(text);
        assert_eq!(ByteOrder::detect(&bytes), Some(order));
        let frame = InputFrame::decode(order, &bytes).unwrap();
        assert_eq!((frame.data, frame.status), (Data::Template(0xA5), CommandStatus::empty()));
        assert_eq!(encoded(|out| frame.encode(order, out)), bytes);
        assert_eq!(encoded(|out| OutputFrame::PROBE.encode(order, out))[..5], hex("FFFFFFFF 00"));
        for &other in ByteOrder::ALL.iter().filter(|other| **other != order) {
            let error = InputFrame::decode(other, &bytes).unwrap_err().to_string();
            assert!(error.ends_with(&format!("byte order is {order}")), "{error}");
        }
    }
    assert_eq!(ByteOrder::detect(&hex(MANUAL_REPLY)[3..19]), None);
}

#[test]
fn the_manuals_reply_has_no_value_in_a_wrong_byte_order() {
    for order in [ByteOrder::Abcd, ByteOrder::Badc, ByteOrder::Dcba] {
        let message = Message::decode(Settings::new().with_byte_order(order), &hex(MANUAL_REPLY));
        let values: Vec<_> = message.unwrap().readings().map(|reading| reading.value()).collect();
        assert_eq!(values, [None, None], "{order}");
    }
}

#[test]
fn an_image_of_a_wrong_length_is_an_error() {
    for len in (0..16).chain([17, 19, 116]) {
        assert!(InputImage::decode(Settings::new(), &vec![0; len]).is_err(), "{len}");
        assert!(OutputImage::decode(Settings::new(), &vec![0; len]).is_err(), "{len}");
    }
}

#[test]
fn registers_from_the_middle_of_the_image_give_no_reading() {
    let heard = messages(&[
        (Source::Host, &rtu("01 03 0002 0008")),
        (Source::Instrument, &hex(MANUAL_REPLY)),
    ]);
    assert!(matches!(heard[1].modbus().content(), Some(Content::Registers(_))));
    assert_eq!(readings(&heard[1]), [""; 0]);
}

#[test]
fn a_listener_types_a_capture_only_when_its_form_is_certain() {
    let select = |form| rtu(&format!("01 10 0000 0008 10 {form}780000 00000000 00000000 00000000"));
    let reply = rtu("01 03 10 00780000 03E80000 07E91D04 003B0D05");
    let (empty, loaded) = (select("01"), select("02"));
    let chunks = [&reply, &hex(MANUAL_REPLY), &empty, &reply, &loaded, &reply];
    let heard = messages(&chunks.map(|chunk| (Source::Unknown, &chunk[..])));
    let data = |index: usize| heard[index].input().unwrap().frame.unwrap().data;
    assert!(matches!(data(0), Data::Other { .. }));
    assert!(matches!(
        data(3),
        Data::Capture {
            channel: Channel::One,
            stage: Stage::InUse,
            point: CapturePoint::Empty,
            ..
        }
    ));
    assert!(matches!(data(5), Data::Other { .. }));
}

#[test]
fn no_damage_to_one_byte_and_no_cut_gives_a_message() {
    let with_window = rtu("01 03 14 00200000 84028402 D7380002 12320000 002A0000");
    let frames = [REQUEST, MANUAL_REPLY, WRITE, "01 10 00 00 00 08 C1 CF", "01 83 02 C0 F1"];
    for good in frames.map(hex).into_iter().chain([with_window]) {
        let cuts = (1..good.len()).map(|len| good[..len].to_vec());
        let errors = (0..good.len()).flat_map(|at| (1..=255).map(move |mask| (at, mask)));
        let changed = errors.map(|(at, mask)| {
            let mut bytes = good.clone();
            bytes[at] ^= mask;
            bytes
        });
        for bad in cuts.chain(changed) {
            assert!(Message::decode(Settings::new(), &bad).is_err(), "{bad:02X?}");
            assert_eq!(messages(&[(Source::Unknown, &bad)]), [], "{bad:02X?}");
        }
    }
}

#[test]
fn damage_is_located_and_the_next_frame_decodes() {
    let mut bad = hex(MANUAL_REPLY);
    bad[12] ^= 1;
    let stream = [bad, hex(MANUAL_REPLY)].concat();
    let events = decode_all(Settings::new(), &[(Source::Instrument, &stream)]);
    let [Event::Damage(damage), Event::Message(message, _)] = events[..] else {
        panic!("{events:?}")
    };
    assert_eq!((damage.offset(), damage.cause().what()), (19, "checksum"));
    assert_eq!(readings(&message), MANUAL_READINGS);
}
