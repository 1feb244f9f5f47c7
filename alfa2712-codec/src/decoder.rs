//! Listening to Modbus traffic.

use gaugewire_common::DecodeError;
use gaugewire_common::kit::StreamDecoder;
use gaugewire_common::modbus::{self, Body, Frame, Listener, RegisterMap, Transfer};

use crate::selection::Selection;
use crate::{Content, Message, Settings};

/// Turns a stream of Modbus RTU or TCP into [`Message`]s, and checks each reply against its request.
///
/// Captures are typed if the write that selected them was heard, as their reply does not show its
/// form. Every address is read as a 2712.
#[derive(Debug, Clone)]
pub struct Decoder(StreamDecoder<Listener<Images>, { Frame::MAX_LEN }>);

impl Decoder {
    /// A decoder that has heard nothing yet.
    pub fn new(settings: Settings) -> Self {
        let images = Images { settings, selection: Selection::default() };
        Self(StreamDecoder::new(Listener::new(settings.framing(), images)))
    }
}

gaugewire_common::forward_decode!(Decoder => Message);

#[derive(Debug, Clone)]
struct Images {
    settings: Settings,
    selection: Selection,
}

impl RegisterMap for Images {
    type Content = Content;
    type Message = Message;

    #[inline]
    fn interpret(&self, transfer: Transfer<'_>) -> Result<Content, DecodeError> {
        let mut content = Content::decode(&self.settings, transfer)?;
        if let Content::Input(image) = &mut content {
            self.selection.resolve(transfer.unit, image);
        }
        Ok(content)
    }

    #[inline]
    fn observe(&mut self, message: &modbus::Message<Content>) {
        let unit = message.unit;
        match &message.body {
            Body::WriteRequest { content: Content::Output(image), .. } => {
                self.selection.observe_output(unit, image);
            }
            Body::WriteRequest { .. } | Body::Exception { .. } => self.selection.forget(),
            Body::ReadReply { content: Content::Input(image), .. } => {
                self.selection.observe_input(unit, image);
            }
            _ => {}
        }
    }

    fn forget(&mut self) {
        self.selection.forget();
    }
}
