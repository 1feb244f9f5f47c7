//! The PROFINET parsers that know nothing of the recorder.

use rsg45_profinet::prelude::*;
use rsg45_profinet::profinet::{Frame, FrameKind, Identity, Item, Operation, Packet, Reassembly};
use serde_json::{Value, json, to_value};

use crate::hex;
use crate::wire::{PLC, RECORDER, Rpc, connect_blocks, cyclic, record};

/// The items of each call that the packets complete.
fn calls<'a>(
    packets: impl IntoIterator<Item = &'a Vec<u8>>,
) -> Result<Vec<Vec<Value>>, DecodeError> {
    let (mut reassembly, mut calls) = (Reassembly::new(), Vec::new());
    for bytes in packets {
        if let Some(call) = reassembly.add(&Packet::decode(bytes)?)? {
            let mut items = Vec::new();
            call.visit(|item: Item<'_>| items.push(to_value(item).unwrap()))?;
            calls.push(items);
        }
    }
    Ok(calls)
}

#[test]
fn a_frame_is_the_same_with_and_without_vlan_tags() {
    let plain = cyclic(PLC, RECORDER, 0x8000, "AB", "35 00");
    let frame = Frame::decode(&plain).unwrap();
    for tags in ["8100 C000", "88A8 0005 8100 C000"] {
        let tagged = [&plain[..12], &hex(tags), &plain[12..]].concat();
        assert_eq!(Frame::decode(&tagged), Ok(frame));
    }
    let parts = frame.cyclic(None).unwrap();
    assert_eq!(frame.source().to_string(), "02:00:00:00:00:02");
    assert_eq!(
        (parts.frame_id, parts.data.len(), parts.data[0], parts.counter),
        (0x8000, 40, 0xAB, 1024)
    );
}

#[test]
fn only_cyclic_frame_ids_are_read_as_cyclic() {
    for (id, kind) in [
        (0xC002, FrameKind::Cyclic),
        (0xFE01, FrameKind::Alarm),
        (0xFEFE, FrameKind::Discovery),
        (0xFF40, FrameKind::Clock),
    ] {
        let bytes = cyclic(PLC, RECORDER, id, "", "35 00");
        let frame = Frame::decode(&bytes).unwrap();
        assert_eq!((frame.kind(), frame.cyclic(None).is_ok()), (kind, kind == FrameKind::Cyclic));
    }
}

#[test]
fn a_packet_names_its_device_in_either_byte_order() {
    for little_endian in [false, true] {
        let bytes = Rpc { little_endian, ..Rpc::request(3, 1) }.whole(&[]);
        let packet = Packet::decode(&bytes).unwrap();
        assert_eq!(
            bytes[8..12],
            if little_endian { [0, 0, 0xA0, 0xDE] } else { [0xDE, 0xA0, 0, 0] }
        );
        let identity = Identity { vendor_id: 0x0011, device_id: 0x86FA };
        assert_eq!(
            (packet.identity(), packet.operation(), packet.source()),
            (Some(identity), Operation::Write, Source::Host)
        );
    }
}

#[test]
fn other_udp_traffic_differs_from_a_packet_that_is_cut_short() {
    let other = Rpc { interface: 0xE1AF_8308, ..Rpc::request(0, 1) }.whole(&[]);
    for bytes in [&other[..], b"M-SEARCH * HTTP/1.1", &[]] {
        assert!(!Packet::decode(bytes).unwrap_err().is_incomplete());
    }
    assert!(Packet::decode(&Rpc::request(0, 1).whole(&[])[..90]).unwrap_err().is_incomplete());
}

#[test]
fn a_connect_request_gives_its_frames_offsets_and_idents() {
    let items = calls([&Rpc::request(0, 1).whole(&connect_blocks(4))]).unwrap().concat();
    let place = |slot, subslot| json!({"api": 0, "slot": slot, "subslot": subslot});
    assert_eq!(items.len(), 13);
    assert_eq!(
        items[1],
        json!({"frame": {"direction": "input", "frame_id": 0x8000, "data_len": 40}})
    );
    assert_eq!(
        items[3],
        json!({"data": {"direction": "input", "place": place(2, 7), "offset": 4}})
    );
    assert_eq!(
        items[5],
        json!({"consumer_status": {"direction": "input", "place": place(3, 2), "offset": 16}})
    );
    let expected = json!({
        "place": place(3, 2), "module_ident": 0x0300_0014, "submodule_ident": 0x0300_0003,
        "input_len": 5, "output_len": 3, "has_iops": true,
    });
    assert_eq!(items[11], json!({"expected": expected}));
}

#[test]
fn fragments_are_joined_in_any_order_and_once() {
    let (rpc, blocks) = (Rpc::request(0, 1), connect_blocks(4));
    let (whole, parts) = (calls([&rpc.whole(&blocks)]), rpc.fragments(&blocks, 130));
    assert_eq!(parts.len(), 3);
    for order in [
        &[0, 1, 2][..],
        &[2, 1, 0],
        &[1, 2, 0],
        &[0, 2, 1],
        &[0, 0, 1, 1, 2, 2],
        &[0, 1, 2, 0, 1, 2],
    ] {
        assert_eq!(calls(order.iter().map(|at| &parts[*at])), whole, "{order:?}");
    }
    assert_eq!(calls([&parts[0], &parts[2]]), Ok(vec![]));
}

#[test]
fn fragments_of_two_calls_are_never_mixed() {
    let first = Rpc::request(0, 1).fragments(&connect_blocks(4), 200);
    let second = Rpc::request(0, 2).fragments(&connect_blocks(20), 200);
    assert_eq!(calls([&first[0], &second[1]]), Ok(vec![]));
}

#[test]
fn a_call_over_a_limit_is_an_error_that_names_it() {
    let error = |len, each| {
        calls(&Rpc::request(0, 1).fragments(&vec![0; len], each)).unwrap_err().to_string()
    };
    assert_eq!(error(8173, 1400), "at byte 0: a fragmented RPC call has more than 8192 bytes");
    assert_eq!(error(310, 10), "at byte 0: an RPC call has more than 32 fragments");
}

#[test]
fn a_multiple_write_gives_each_write_without_its_padding() {
    let inner = [record(8, 1, 0, b"ABCDE"), vec![0; 3], record(8, 3, 0, &[6, 1])].concat();
    let items = calls([&Rpc::request(3, 1).whole(&record(8, 0xE040, 0, &inner))]).unwrap().concat();
    let writes: Vec<_> =
        items.iter().map(|item| json!([item["record"]["index"], item["record"]["data"]])).collect();
    assert_eq!(writes, [json!([0xE040, []]), json!([1, b"ABCDE"]), json!([3, [6, 1]])]);
}
