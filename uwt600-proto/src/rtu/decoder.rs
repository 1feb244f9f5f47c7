//! Listening to a Modbus line.

use gaugewire_common::kit::StreamDecoder;
use gaugewire_common::modbus::{Framing, Listener};

use super::Message;
use super::message::Map;
use crate::Settings;

/// Finds Modbus RTU frames, and reads each reply against its request. A reply whose request was
/// not seen gives no reading.
#[derive(Debug, Clone)]
pub struct Decoder(StreamDecoder<Listener<Map>, { Message::MAX_LEN }>);

impl Decoder {
    /// A decoder at the start of its streams.
    pub fn new(settings: Settings) -> Self {
        Self(StreamDecoder::new(Listener::new(Framing::Rtu, Map(settings))))
    }
}

gaugewire_common::forward_decode!(Decoder => Message);
