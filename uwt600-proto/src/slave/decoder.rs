//! Listening to a slave line.

use gaugewire_common::kit::{Grammar, Parse, StreamDecoder, Window};
use gaugewire_common::{DecodeError, Source};

use super::{Body, Message};
use crate::Settings;

/// Finds the requests and replies of the slave protocol. Each reply stands on its own.
#[derive(Debug, Clone)]
pub struct Decoder(StreamDecoder<Frames, { Message::MAX_LEN }>);

impl Decoder {
    /// A decoder at the start of its streams.
    pub fn new(settings: Settings) -> Self {
        Self(StreamDecoder::new(Frames { settings, pending: None }))
    }
}

gaugewire_common::forward_decode!(Decoder => Message);

#[derive(Debug, Clone)]
struct Frames {
    settings: Settings,
    pending: Option<Message>,
}

impl Grammar for Frames {
    type Message = Message;

    fn parse(&self, window: Window<'_>) -> Parse<Message> {
        let noise = Message::noise(window.bytes);
        if noise > 0 {
            return Parse::Noise(noise);
        }
        match Message::parse(self.settings, window.bytes) {
            Err(error) => Parse::Invalid(error),
            Ok((message, len)) if [Source::Unknown, message.source()].contains(&window.source) => {
                Parse::Message(message, len)
            }
            Ok((message, len)) if self.pending == Some(message) => Parse::Echo(len),
            Ok((_, len)) => {
                Parse::Rejected(DecodeError::rule(0, "a frame that only the other end sends"), len)
            }
        }
    }

    fn observe(&mut self, message: &Message) {
        self.pending = matches!(message.body, Body::Request(_)).then_some(*message);
    }

    fn forget(&mut self) {
        self.pending = None;
    }
}
