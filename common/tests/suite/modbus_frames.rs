//! Whole Modbus frames, and the server.

use arbitrary::Unstructured;
use gaugewire_common::modbus::{
    Exception, Frame, Framing, Function, Pdu, Registers, Sender, Span, UnitId,
};
use gaugewire_common::prelude::*;
use gaugewire_common::{List, encode_to_buf};
use proptest::prelude::*;

use crate::plain_modbus::{E, Q, R, Simulator};
use crate::{hex, seeded};

fn examples() -> [(Sender, Pdu<'static>, &'static str); 5] {
    let one = Span::fixed::<0, 1>();
    let refused = Pdu::Exception(Function::ReadHoldingRegisters, Exception::IllegalDataAddress);
    [
        (Sender::Client, Pdu::ReadRequest(one), Q),
        (Sender::Server, Pdu::ReadReply(Registers::new(&[0, 42]).unwrap()), R),
        (Sender::Server, refused, E),
        (
            Sender::Client,
            Pdu::WriteRequest(0, Registers::new(&[0, 7]).unwrap()),
            "01 10 00 00 00 01 02 00 07 E7 92",
        ),
        (Sender::Server, Pdu::WriteReply(Span::fixed::<0, 8>()), "01 10 00 00 00 08 C1 CF"),
    ]
}

fn encoded(frame: Frame<'_>, framing: Framing) -> Result<Vec<u8>, EncodeError> {
    List::<u8, { Frame::MAX_LEN }>::encoded(|out| frame.encode(framing, out))
        .map(|bytes| bytes.to_vec())
}

#[test]
fn each_kind_of_frame_has_its_bytes_in_both_framings() {
    for (sender, pdu, rtu) in examples() {
        let (frame, rtu) = (Frame::new(UnitId(1), pdu), hex(rtu));
        assert_eq!(encoded(frame, Framing::Rtu).unwrap(), rtu);
        assert_eq!(Frame::decode(Framing::Rtu, sender, &rtu), Ok(frame));

        let body = &rtu[..rtu.len() - 2];
        let tcp = [&[0x12, 0x34, 0, 0, 0, body.len().try_into().unwrap()], body].concat();
        let frame = Frame { transaction: 0x1234, ..frame };
        assert_eq!(encoded(frame, Framing::Tcp).unwrap(), tcp);
        assert_eq!(Frame::decode(Framing::Tcp, sender, &tcp), Ok(frame));
    }
}

#[test]
fn the_crc_of_a_frame_of_any_length_is_that_of_the_catalogue() {
    let bitwise = crc::Crc::<u16, crc::NoTable>::new(&crc::CRC_16_MODBUS);
    let varied: Vec<u8> = (0..252_u8).map(|byte| byte.wrapping_mul(151) ^ 0xA5).collect();
    let mut cases: Vec<_> = (0..=varied.len()).map(|len| varied[..len].to_vec()).collect();
    // A CRC is linear, so each bit on its own stands for all data of that length.
    cases.extend((0..8 * 252).map(|bit| {
        let mut data = vec![0; 252];
        data[bit / 8] = 1 << (bit % 8);
        data
    }));
    for data in &cases {
        let (pdu, len) = (Pdu::Other(Function::from_code(0x41), data), data.len());
        let frame = encoded(Frame::new(UnitId(1), pdu), Framing::Rtu).unwrap();
        let (body, stated) = frame.split_last_chunk().unwrap();
        assert_eq!((body.len(), u16::from_le_bytes(*stated)), (len + 2, bitwise.checksum(body)));
    }
}

#[test]
fn a_short_buffer_is_told_the_length_that_is_needed() {
    for (_, pdu, rtu) in examples() {
        let needed = hex(rtu).len();
        for found in 0..needed {
            let result = Frame::new(UnitId(1), pdu).encode(Framing::Rtu, &mut vec![0; found]);
            assert_eq!(result, Err(EncodeError::BufferTooSmall { needed, found }));
        }
    }
}

#[test]
fn every_changed_byte_and_every_truncation_of_an_rtu_frame_is_rejected() {
    for (sender, _, rtu) in examples() {
        let good = hex(rtu);
        for at in 0..good.len() {
            assert!(Frame::decode(Framing::Rtu, sender, &good[..at]).unwrap_err().is_incomplete());
            for flips in 1..=255 {
                let mut bad = good.clone();
                bad[at] ^= flips;
                assert!(Frame::decode(Framing::Rtu, sender, &bad).is_err(), "{bad:02X?}");
            }
        }
    }
}

#[test]
fn a_tcp_length_that_disagrees_with_the_pdu_is_an_error_and_not_a_wait() {
    for bytes in ["00 01 00 00 00 04 01 03 02 00", "00 01 00 00 00 06 01 03 02 00 2A 00"] {
        let error = Frame::decode(Framing::Tcp, Sender::Server, &hex(bytes)).unwrap_err();
        assert_eq!((error.what(), error.is_incomplete()), ("PDU length", false));
    }
}

#[test]
fn what_the_protocol_forbids_cannot_be_encoded() {
    assert!(
        Span::new(0, 0).is_err() && Span::new(0, 126).is_err() && Span::new(0xFFFF, 2).is_err()
    );
    assert_eq!(Span::new(0xFFFF, 1).map(Span::last), Ok(0xFFFF));
    let too_many = Pdu::WriteRequest(0, Registers::new(&[0; 248]).unwrap());
    assert!(encoded(Frame::new(UnitId(1), too_many), Framing::Tcp).is_err());
    let broadcast_read = Frame::new(UnitId(0), Pdu::ReadRequest(Span::fixed::<0, 1>()));
    assert!(encoded(broadcast_read, Framing::Rtu).is_err());
}

#[test]
fn a_buf_gets_the_whole_frame_or_nothing() {
    let frame = Frame::new(UnitId(1), Pdu::ReadRequest(Span::fixed::<0, 1>()));
    let mut room = [0; 12];
    let mut buf = &mut room[..];
    assert_eq!(encode_to_buf(&mut buf, |out| frame.encode(Framing::Rtu, out)), Ok(8));
    let second = encode_to_buf(&mut buf, |out| frame.encode(Framing::Rtu, out));
    assert_eq!(second, Err(EncodeError::BufferTooSmall { needed: 8, found: 4 }));
    assert_eq!(room.to_vec(), hex(&format!("{Q} 00 00 00 00")));
}

#[test]
fn the_server_answers_its_own_address_and_refuses_other_functions() {
    let mut simulator = Simulator::new(Framing::Rtu);
    let mut now = Instant::ZERO;
    let mut answer = |request: &str| {
        now += std::time::Duration::from_secs(1);
        simulator.handle_input(now, &hex(request));
        simulator.poll_transmit(now).map(<[u8]>::to_vec)
    };
    assert_eq!(answer(Q), Some(hex(R)));
    assert_eq!(answer("01 03 00 00 00 02 C4 0B"), Some(hex(E)));
    assert_eq!(answer("01 06 00 01 00 03 98 0B"), Some(hex("01 86 01 83 A0")));
    assert_eq!(answer("01 03 00 00 00 00 45 CA"), Some(hex("01 83 03 01 31")));
    assert_eq!(answer("02 03 00 00 00 01 84 39"), None);
    assert_eq!(answer("01 03 00 00 00 01 84 0B"), None);
    assert_eq!(answer("01 10 00 00 00 40 80"), None);
    assert_eq!(answer(Q), Some(hex(R)), "the unfinished request has expired");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_frame_reads_back_the_same(seed in prop::collection::vec(any::<u8>(), 300)) {
        let frame: Frame<'_> = Unstructured::new(&seed).arbitrary().unwrap();
        let asks = matches!(frame.pdu, Pdu::ReadRequest(_) | Pdu::WriteRequest(..));
        let sender = if asks { Sender::Client } else { Sender::Server };
        let tcp = encoded(frame, Framing::Tcp).unwrap();
        prop_assert_eq!(Frame::decode(Framing::Tcp, sender, &tcp), Ok(frame));
        let frame = Frame::new(UnitId(17), frame.pdu);
        let rtu = encoded(frame, Framing::Rtu).unwrap();
        prop_assert_eq!(Frame::decode(Framing::Rtu, sender, &rtu), Ok(frame));
    }
}
