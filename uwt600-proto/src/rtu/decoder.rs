//! Listening to a Modbus line.

use gaugewire_common::DecodeError;
use gaugewire_common::kit::{Grammar, Parse, StreamDecoder, Window};
use gaugewire_common::modbus::{Framing, Listener, RegisterMap, Sender, Transfer};

use super::{Content, Message};
use crate::Settings;

/// Finds Modbus RTU frames, and reads each reply against its request. A reply whose request was
/// not seen gives no reading.
#[derive(Debug, Clone)]
pub struct Decoder(StreamDecoder<Frames, { Message::MAX_LEN }>);

impl Decoder {
    /// A decoder at the start of its streams.
    pub fn new(settings: Settings) -> Self {
        Self(StreamDecoder::new(Frames(Listener::new(Framing::Rtu, Map(settings)))))
    }
}

gaugewire_common::forward_decode!(Decoder => Message);

#[derive(Debug, Clone)]
struct Map(Settings);

impl RegisterMap for Map {
    type Content = Content;

    #[inline]
    fn interpret(&self, transfer: Transfer<'_>) -> Result<Content, DecodeError> {
        match (transfer.sender, transfer.start) {
            (Sender::Client, Some(start)) => Content::of_write(self.0, start, transfer.registers),
            (_, start) => Content::decode(self.0, start, transfer.registers),
        }
    }
}

#[derive(Debug, Clone)]
struct Frames(Listener<Map>);

impl Grammar for Frames {
    type Message = Message;

    #[inline]
    fn parse(&self, window: Window<'_>) -> Parse<Message> {
        match self.0.parse(window) {
            Parse::Message(message, len) => Parse::Message(Message(message), len),
            Parse::Echo(len) => Parse::Echo(len),
            Parse::Rejected(error, len) => Parse::Rejected(error, len),
            Parse::Invalid(error) => Parse::Invalid(error),
            Parse::Noise(len) => Parse::Noise(len),
        }
    }

    #[inline]
    fn observe(&mut self, message: &Message) {
        self.0.observe(&message.0);
    }

    fn forget(&mut self) {
        self.0.forget();
    }
}
