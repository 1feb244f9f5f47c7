//! Finding the strings in a byte stream.

use gaugewire_common::kit::{Grammar, Parse, StreamDecoder, Window};

use super::Message;
use crate::Settings;
use crate::ascii::STX;

/// Finds both kinds of string, by length and checksum. It can join in mid-string.
#[derive(Debug, Clone)]
pub struct Decoder(StreamDecoder<Strings, { Message::MAX_LEN }>);

impl Decoder {
    /// A decoder at the start of its stream.
    pub fn new(settings: Settings) -> Self {
        Self(StreamDecoder::new(Strings(settings)))
    }
}

gaugewire_common::forward_decode!(Decoder => Message);

#[derive(Debug, Clone)]
struct Strings(Settings);

impl Grammar for Strings {
    type Message = Message;

    #[inline]
    fn parse(&self, window: Window<'_>) -> Parse<Message> {
        match window.bytes.iter().take_while(|&&byte| byte != STX).count() {
            0 => match Message::parse(self.0, window.bytes) {
                Ok((message, len)) => Parse::Message(message, len),
                Err(error) => Parse::Invalid(error),
            },
            noise => Parse::Noise(noise),
        }
    }

    fn observe(&mut self, _: &Message) {}

    fn forget(&mut self) {}
}
