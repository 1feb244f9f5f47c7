//! EtherNet/IP.

mod client;
mod decoder;
mod simulator;
mod wire;

use alfa2712_codec::{ByteOrder, Settings};

const LITTLE_ENDIAN: Settings = Settings::new().with_byte_order(ByteOrder::Dcba);

const REGISTER: &str = "6500 0400 00000000 00000000 0100000000000000 00000000 0100 0000";
const GET: &str = "0E 03 2004 2465 3003";
const SET: &str = "10 03 2004 2464 3003";

/// Net weights of 1518.82 kg and 2.50 kg as integers, in `dcba`.
const WEIGHTS: &str = "20000000 02840284 4A510200 FA000000";

/// The generic module of §6.1.5: class 1, with a key, and with assemblies 1, 100 and 101.
const FORWARD_OPEN: &str = "54 02 2006 2401 0A05 00000000 22000000 0100 0200 03000000 02000000
    10270000 1648 204E0000 1248 01 09 3404 0000000000000000 2004 2401 2C64 2C65";

fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.chars().filter_map(|c| c.to_digit(16)).collect();
    digits.chunks(2).map(|pair| u8::try_from(pair[0] * 16 + pair[1]).unwrap()).collect()
}

/// The frame of an unconnected message in session 0x44332211.
fn unconnected(context: u8, message: &str) -> Vec<u8> {
    let len = hex(message).len();
    hex(&format!(
        "6F00 {:02X}00 11223344 00000000 {context:02X}00000000000000 00000000
         00000000 0000 0200 0000 0000 B200 {len:02X}00 {message}",
        len + 16
    ))
}
