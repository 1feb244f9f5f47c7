//! Frames, CIP messages and I/O packets of any maker.

use alfa2712_codec::enip::*;
use alfa2712_codec::prelude::*;

use super::{FORWARD_OPEN, GET, REGISTER, hex, unconnected};

fn request(bytes: &[u8]) -> Request<'_> {
    let Ok(Cip::Request(request)) = Cip::decode(bytes) else { panic!("no request: {bytes:02X?}") };
    request
}

/// Holds `frame` to `bytes` in both directions, and at every length of input and of buffer.
#[track_caller]
fn check(frame: Frame<'_>, bytes: &[u8]) {
    assert_eq!(Frame::decode(bytes), Ok(frame));
    let mut out = vec![0; bytes.len()];
    assert_eq!((frame.encode(&mut out), &*out), (Ok(bytes.len()), bytes));
    for found in 0..bytes.len() {
        assert!(Frame::decode(&bytes[..found]).unwrap_err().is_incomplete());
        let needed = bytes.len();
        assert_eq!(
            frame.encode(&mut out[..found]),
            Err(EncodeError::BufferTooSmall { needed, found })
        );
    }
}

fn frame(payload: Payload<'_>) -> Frame<'_> {
    Frame { session: Session(0x4433_2211), status: FrameStatus::Success, context: 7, payload }
}

#[test]
fn a_session_is_registered_with_version_one() {
    check(Frame { session: Session(0), context: 1, ..frame(Payload::REGISTER) }, &hex(REGISTER));
}

#[test]
fn the_manuals_read_is_get_attribute_single_on_assembly_101() {
    let request = Request {
        service: Service::GetAttributeSingle,
        path: Path::Target(Target::INPUT),
        data: &[],
    };
    let bytes = "6F00 1800 11223344 00000000 0700000000000000 00000000
                 00000000 0000 0200 0000 0000 B200 0800 0E 03 2004 2465 3003";
    check(frame(Payload::Unconnected(Cip::Request(request))), &hex(bytes));
}

#[test]
fn the_manuals_write_is_set_attribute_single_on_assembly_100() {
    let request = Request {
        service: Service::SetAttributeSingle,
        path: Path::Target(Target::OUTPUT),
        data: &[0xAB; 16],
    };
    let bytes = unconnected(7, &format!("10 03 2004 2464 3003 {}", "AB".repeat(16)));
    check(frame(Payload::Unconnected(Cip::Request(request))), &bytes);
}

#[test]
fn a_connected_response_has_its_connection_count_and_extended_status() {
    let status = Status { general: GeneralStatus::ConnectionFailure, extended: Some(0x0204) };
    let message =
        Cip::Response(Response { service: Service::GetAttributeSingle, status, data: &[9] });
    let bytes = "7000 1D00 11223344 00000000 0700000000000000 00000000
                 00000000 0000 0200 A100 0400 01020304 B100 0900 0500 8E 00 01 01 0402 09";
    check(
        frame(Payload::Connected { id: ConnectionId(0x0403_0201), count: 5, message }),
        &hex(bytes),
    );
    assert_eq!(status.to_string(), "status 0x01 (connection_failure), extended status 0x0204");
}

#[test]
fn a_frame_that_was_not_taken_has_a_status_and_no_message() {
    let refused = frame(Payload::Other(Operation::SendRrData, &[]));
    let bytes = hex("6F00 0000 11223344 64000000 0700000000000000 00000000");
    check(Frame { status: FrameStatus::InvalidSession, ..refused }, &bytes);
}

#[test]
fn further_status_words_are_not_data() {
    let bytes = hex("8E 00 1F 02 0100 0200 AA");
    let Ok(Cip::Response(response)) = Cip::decode(&bytes) else { panic!() };
    assert_eq!((response.status.extended, response.data), (Some(1), &[0xAA][..]));
}

#[test]
fn a_path_names_the_same_target_in_any_width() {
    for path in ["03 2004 2465 3003", "06 21000400 25006500 31000300", "05 2004 260065000000 3003"]
    {
        assert_eq!(request(&hex(&format!("0E {path}"))).path, Path::Target(Target::INPUT));
    }
    let target = Target { class: 0x0300, instance: 0x1_0000, attribute: None };
    let wide = Request { service: Service::Reset, path: Path::Target(target), data: &[] };
    check(
        frame(Payload::Unconnected(Cip::Request(wide))),
        &unconnected(7, "05 05 21000003 260000000100"),
    );
}

#[test]
fn a_path_with_a_member_or_a_name_is_no_target() {
    for message in ["0E 04 2004 2465 3003 2801", "4C 02 91 02 4869", "0E 01 2004"] {
        assert_eq!(request(&hex(message)).path.target(), None);
    }
}

#[test]
fn an_unconnected_send_gives_up_its_request_and_route() {
    let bytes = hex("52 02 2006 2401 0A 05 0900 10 03 2004 2464 3003 AA 00 01 00 0100");
    let (inner, route) = request(&bytes).forwarded().unwrap();
    assert_eq!(
        (inner.path.target(), inner.data, route),
        (Some(Target::OUTPUT), &[0xAA][..], &[1, 0][..])
    );
    assert_eq!(request(&hex("52 02 2002 2401 0A 05 0200 0E 00 00 00")).forwarded(), None);
}

#[test]
fn a_forward_open_names_its_assemblies_sizes_and_intervals() {
    let open = request(&hex(FORWARD_OPEN)).forward_open().unwrap();
    assert_eq!(
        (open.transport_class, open.assemblies),
        (1, Some(Assemblies { output: 100, input: 101 }))
    );
    assert_eq!((open.output.len, open.output.interval_us), (22, 10_000));
    assert_eq!(
        (open.input.len, open.input.interval_us, open.input.id),
        (18, 20_000, ConnectionId(0x22))
    );
}

#[test]
fn a_large_forward_open_has_sizes_of_sixteen_bits() {
    let bytes = hex("5B 02 2006 2401 0A05 00000000 22000000 0100 0200 03000000 07000000
                     01402000 A20F0042 01402000 A00F0042 A3 02 2002 2401");
    let open = request(&bytes).forward_open().unwrap();
    assert_eq!(
        (open.transport_class, open.output.len, open.input.len, open.assemblies),
        (3, 4002, 4000, None)
    );
}

#[test]
fn a_multiple_service_packet_gives_up_its_messages() {
    let bytes = hex(&format!("0A 02 2002 2401 0200 0600 0E00 {GET} 01 02 2001 2401"));
    let services: Vec<_> = Cip::decode(&bytes).unwrap().embedded().map(|it| it.service()).collect();
    assert_eq!(services, [Service::GetAttributeSingle, Service::GetAttributesAll]);
}

#[test]
fn a_class_one_packet_has_two_counts_before_its_data() {
    let bytes = hex("0200 0280 0800 22000000 09000000 B100 0400 0500 AABB");
    let packet = IoPacket { id: ConnectionId(0x22), sequence: 9, count: 5, data: &[0xAA, 0xBB] };
    let mut out = [0; 22];
    assert_eq!(
        (IoPacket::decode(&bytes), packet.encode(&mut out), &out[..]),
        (Ok(packet), Ok(22), &*bytes)
    );
    for len in 0..22 {
        assert!(
            IoPacket::decode(&bytes[..len]).is_err() && packet.encode(&mut out[..len]).is_err()
        );
    }
}

#[test]
fn a_wrong_field_is_named_with_its_place() {
    for (at, byte, text) in [
        (0, b'W', "at byte 0: expected an EtherNet/IP command, found 87"),
        (3, 0x70, "at byte 2: expected a length that fits a frame, found 28696"),
        (20, 1, "at byte 20: options other than 0"),
        (30, 1, "item count at byte 30: expected 2, found 1"),
        (36, 0xB1, "data item type at byte 36: expected 178, found 177"),
        (38, 9, "at byte 48: a length runs past the end of the data"),
        (41, 4, "at byte 48: a length runs past the end of the data"),
    ] {
        let mut bytes = unconnected(7, GET);
        bytes[at] = byte;
        assert_eq!(Frame::decode(&bytes).unwrap_err().to_string(), text);
    }
}

#[test]
fn what_the_wire_cannot_carry_is_not_encoded() {
    let good = Request { service: Service::Reset, path: Path::Other(&[]), data: &[] };
    for (request, text) in [
        (Request { path: Path::Other(&[1]), ..good }, "path must be 0 to 255 whole words"),
        (
            Request { service: Service::from_code(0x80), ..good },
            "CIP service must be from 0 to 127, not 128",
        ),
        (Request { data: &[0; 4055], ..good }, "frame is 4097 long, and the limit is 4096"),
    ] {
        let encoded = frame(Payload::Unconnected(Cip::Request(request))).encode(&mut [0; 5000]);
        assert_eq!(encoded.unwrap_err().to_string(), text);
    }
}
