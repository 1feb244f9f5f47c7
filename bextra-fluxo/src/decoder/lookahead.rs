//! Telling a reply that stands alone from a request with old data in its free bytes.
//!
//! The two can be the same in every byte, but a request is followed by a frame of its code and
//! address. And where a host can be heard at all, a reply has its request before it, so a frame
//! that has none is not taken for a reply.

use gaugewire_common::{Event, Extent};

use crate::frame::Frame;
use crate::request::is_blank;
use crate::{Address, Message, Response, Settings};

/// An event that still has its frame, since a message does not keep a request's free bytes.
type Framed = Event<(Message, Frame)>;

/// Holds back a frame that could be either, until what follows it is known.
#[derive(Debug, Clone)]
pub(super) struct Lookahead {
    settings: Settings,
    /// It outlasts damage and gaps, as the host does.
    host_heard: bool,
    last_head: Option<[u8; 2]>,
    held: Option<Held>,
    /// The idle bytes after the held frame.
    idle: Option<Extent>,
    /// The event that settled the held frame, and goes out after it.
    following: Option<Framed>,
}

#[derive(Debug, Clone, Copy)]
struct Held {
    address: Address,
    if_reply: Response,
    extent: Extent,
}

impl Held {
    fn settle(self, is_reply: bool) -> Event<Message> {
        let Self { address, if_reply, extent } = self;
        let message = if is_reply {
            Message::Response { address, response: if_reply }
        } else {
            Message::Ambiguous { address, if_reply }
        };
        Event::Message(message, extent)
    }
}

impl Lookahead {
    pub(super) const fn new(settings: Settings) -> Self {
        Self {
            settings,
            host_heard: false,
            last_head: None,
            held: None,
            idle: None,
            following: None,
        }
    }

    /// The next event, in the order of `pull`; `None` once that has no more.
    #[inline]
    pub(super) fn next(
        &mut self,
        mut pull: impl FnMut() -> Option<Framed>,
    ) -> Option<Event<Message>> {
        loop {
            if self.held.is_none()
                && let Some(extent) = self.idle.take()
            {
                return Some(Event::Idle(extent));
            }
            let event = self.following.take().or_else(&mut pull)?;
            let ready = match (self.held, event) {
                (None, _) => self.admit(event),
                (Some(_), Event::Idle(extent)) if self.idle.is_none() => {
                    self.idle = Some(extent);
                    None
                }
                (Some(held), _) => {
                    (self.held, self.following) = (None, Some(event));
                    Some(held.settle(self.leaves_a_reply(event)))
                }
            };
            if ready.is_some() {
                return ready;
            }
        }
    }

    /// The held frame, which nothing has answered.
    pub(super) fn end(&mut self) -> Option<Event<Message>> {
        self.held.take().map(|held| held.settle(true))
    }

    /// Passes `event` on, or holds it.
    #[inline]
    fn admit(&mut self, event: Framed) -> Option<Event<Message>> {
        let (message, frame, extent) = match event {
            Event::Message((message, frame), extent) => (message, frame, extent),
            Event::Damage(damage) => return Some(Event::Damage(damage)),
            Event::Idle(extent) => return Some(Event::Idle(extent)),
            Event::Echo(extent) => return Some(Event::Echo(extent)),
        };
        // Two frames of one code and address are an exchange, or a request sent again.
        let repeats = self.last_head.replace(frame.head()) == Some(frame.head());
        self.host_heard |=
            matches!(message, Message::Request { .. }) || (repeats && frame.is_listed());
        if let Message::Ambiguous { address, if_reply } = message
            && !self.host_heard
            && !is_padded_with_zeros(frame)
        {
            self.held = Some(Held { address, if_reply, extent });
            return None;
        }
        Some(Event::Message(message, extent))
    }

    /// Whether the held frame is a reply, given the event after it.
    fn leaves_a_reply(&self, following: Framed) -> bool {
        match following {
            Event::Message((Message::Request { .. }, frame), _) => is_blank(self.settings, frame),
            Event::Message((_, frame), _) => self.last_head != Some(frame.head()),
            // Damage may be what is left of its reply.
            Event::Damage(_) | Event::Idle(_) | Event::Echo(_) => false,
        }
    }
}

/// A host that pads with the digit 0 would seem to be told midnight, a target of zero, or "done".
fn is_padded_with_zeros(frame: Frame) -> bool {
    frame.status() == b'0' && frame.value() == [b'0'; 5]
}
