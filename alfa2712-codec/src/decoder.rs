//! Listening to Modbus traffic.

use gaugewire_common::DecodeError;
use gaugewire_common::kit::{Grammar, Parse, StreamDecoder, Window};
use gaugewire_common::modbus::{self, Body, Frame, Listener, RegisterMap, Transfer, UnitId};

use crate::{Content, Data, Message, Query, Settings};

/// Turns a stream of Modbus RTU or TCP into [`Message`]s, and checks each reply against its request.
///
/// Captures are typed if the write that selected them was heard, as their reply does not show its
/// form. Every address is read as a 2712.
#[derive(Debug, Clone)]
pub struct Decoder(StreamDecoder<Frames, { Frame::MAX_LEN }>);

impl Decoder {
    /// A decoder that has heard nothing yet.
    pub fn new(settings: Settings) -> Self {
        let images = Images { settings, selected: None, shown: None };
        Self(StreamDecoder::new(Frames(Listener::new(settings.framing(), images))))
    }
}

gaugewire_common::forward_decode!(Decoder => Message);

#[derive(Debug, Clone)]
struct Frames(Listener<Images>);

impl Grammar for Frames {
    type Message = Message;

    #[inline]
    fn parse(&self, window: Window<'_>) -> Parse<Message> {
        match self.0.parse(window) {
            Parse::Message(message, len) => Parse::Message(message.into(), len),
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

    #[inline]
    fn takes_turns(&self) -> bool {
        self.0.takes_turns()
    }
}

#[derive(Debug, Clone)]
struct Images {
    settings: Settings,
    /// The last selection, if no reply to it can be mistaken for a reply to the one before.
    selected: Option<(UnitId, Query)>,
    /// What the last reply showed.
    shown: Option<(UnitId, Query)>,
}

impl RegisterMap for Images {
    type Content = Content;

    #[inline]
    fn interpret(&self, transfer: Transfer<'_>) -> Result<Content, DecodeError> {
        let Transfer { unit, sender, start, registers, .. } = transfer;
        let mut content = Content::decode(self.settings, sender, start, registers)?;
        if let (Content::Input(image), Some((selected_on, query))) = (&mut content, self.selected)
            && selected_on == unit
        {
            image.frame = image.frame.map(|frame| frame.resolve(query));
        }
        Ok(content)
    }

    #[inline]
    fn observe(&mut self, message: &modbus::Message<Content>) {
        let unit = message.unit;
        match &message.body {
            Body::WriteRequest { content: Content::Output(image), .. } => {
                // While another form of the same CCMD is on show, a reply could be either.
                let contested = |query: &Query| {
                    [self.shown, self.selected].into_iter().flatten().any(|(other_unit, other)| {
                        other_unit == unit && other.code() == query.code() && other != *query
                    })
                };
                let query = image.frame.map(|frame| frame.query);
                let query = query.filter(|query| query.hides_selector() && !contested(query));
                self.selected = query.map(|query| (unit, query));
            }
            Body::WriteRequest { .. } | Body::Exception { .. } => self.selected = None,
            Body::ReadReply { content: Content::Input(image), .. } => {
                self.shown = match image.frame.as_ref().map(|frame| &frame.data) {
                    Some(Data::Weights(_)) | None => None,
                    Some(data) => Some((unit, data.query())),
                };
            }
            _ => {}
        }
    }

    fn forget(&mut self) {
        self.selected = None;
    }
}
