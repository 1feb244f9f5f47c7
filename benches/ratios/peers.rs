//! Other crates' work on the Alfa's replies. Each is checked against ours before it is timed.

use gaugewire_benches::frames::check_alfa;
use gaugewire_benches::{Work, traffic};
use modbus_core::rtu::client::decode_response;
use modbus_core::{Data, Response};
use rmodbus::ModbusProto;
use rmodbus::client::ModbusRequest;

fn registers_of(reply: &[u8]) -> Option<Data<'_>> {
    match decode_response(reply).ok()??.pdu.0 {
        Ok(Response::ReadHoldingRegisters(registers)) => Some(registers),
        _ => None,
    }
}

/// `modbus-core` checks the CRC and finds the registers.
pub(crate) fn modbus_core(replies: &[Vec<u8>]) -> Work {
    for reply in replies {
        let words = registers_of(reply).unwrap().into_iter();
        check_alfa(reply, &words.flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    Work::per_frame(replies, (), |(), reply| registers_of(reply).map(|registers| registers.len()))
}

/// `rmodbus` does the same, given the request.
pub(crate) fn rmodbus(replies: &[Vec<u8>]) -> Work {
    let mut request = ModbusRequest::new(1, ModbusProto::Rtu);
    request.generate_get_holdings(0, u16::from(replies[0][2] / 2), &mut Vec::new()).unwrap();
    for reply in replies {
        check_alfa(reply, request.parse_slice(reply).unwrap());
    }
    Work::per_frame(replies, request, |request, reply| request.parse_slice(reply).map(<[u8]>::len))
}

/// `crc` checks the CRC, and nothing else is done.
pub(crate) fn crc(replies: &[Vec<u8>]) -> Work {
    let holds = |(): &(), reply: &[u8]| {
        let split = reply.split_last_chunk();
        split.is_some_and(|(body, crc)| traffic::CRC.checksum(body) == u16::from_le_bytes(*crc))
    };
    assert!(replies.iter().all(|reply| holds(&(), reply)));
    Work::per_frame(replies, (), holds)
}
