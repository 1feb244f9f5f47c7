//! Pairing the frames that a third party hears.

use super::frame::Envelope;
use super::pdu::{EXCEPTION_BIT, READ, WRITE};
use super::{Body, Frame, Framing, Function, Message, Pdu, Registers, Sender, Span, UnitId, rtu};
use crate::kit::{Grammar, Parse, Window};
use crate::{DecodeError, Source};

/// How many TCP requests can await their replies. The reply to an older one is not paired.
const MAX_PENDING: usize = 8;

/// What an instrument's registers mean.
pub trait RegisterMap {
    /// The meaning of a run of registers.
    type Content;

    /// Reads the registers of one frame.
    ///
    /// # Errors
    ///
    /// If they cannot be this instrument's. The offset counts from the first register's first byte.
    fn interpret(&self, transfer: Transfer<'_>) -> Result<Self::Content, DecodeError>;

    /// Notes a message that is being handed out.
    fn observe(&mut self, _message: &Message<Self::Content>) {}

    /// Drops what was learnt from the last frames, as some may have been missed.
    fn forget(&mut self) {}
}

/// The registers in a read's reply or in a write.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Transfer<'a> {
    /// The server whose registers they are.
    pub unit: UnitId,
    /// The server for a read, and the client for a write.
    pub sender: Sender,
    /// The first register; `None` for a reply whose request was not seen.
    pub start: Option<u16>,
    /// The values.
    pub registers: Registers<'a>,
}

/// The [`Grammar`] of Modbus, for a [`StreamDecoder`](crate::kit::StreamDecoder) of
/// [`Frame::MAX_LEN`] bytes. It checks each reply against its request.
#[derive(Debug, Clone)]
pub struct Listener<Map> {
    framing: Framing,
    map: Map,
    /// Newest first. RTU uses only the first.
    pending: [Option<Pending>; MAX_PENDING],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Pending {
    transaction: u16,
    unit: UnitId,
    function: Function,
    span: Option<Span>,
}

impl Pending {
    /// Whether `bytes` could be this RTU request again, as far as they go.
    fn is_repeated_by(self, bytes: &[u8]) -> bool {
        let Some(span) = self.span else { return false };
        let [high, low] = span.start().to_be_bytes();
        let header = [self.unit.0, self.function.code(), high, low, 0, span.count()];
        header.iter().zip(bytes).all(|(a, b)| a == b)
    }

    /// Whether `bytes` start as the RTU reply to this request would.
    fn is_answered_by(self, bytes: &[u8]) -> bool {
        let [address, function, count, ..] = *bytes else { return true };
        (address, function) == (self.unit.0, self.function.code())
            && match (function, self.span) {
                (READ, Some(span)) => {
                    usize::from(count) == span.byte_len() && !self.is_repeated_by(bytes)
                }
                _ => true,
            }
    }
}

impl<Map: RegisterMap> Listener<Map> {
    /// A listener that has heard nothing yet.
    pub const fn new(framing: Framing, map: Map) -> Self {
        Self { framing, map, pending: [None; MAX_PENDING] }
    }

    #[inline]
    fn request_for(&self, transaction: u16, unit: UnitId) -> Option<Pending> {
        let mut pending = self.pending.iter().map_while(|request| *request);
        pending.find(|request| (request.transaction, request.unit) == (transaction, unit))
    }

    #[inline]
    fn parse_rtu(&self, window: Window<'_>) -> Parse<Message<Map::Content>> {
        let Window { bytes, source, last } = window;
        if !rtu::may_start(bytes) {
            return Parse::Noise(1);
        }
        let [pending, ..] = self.pending;
        let reply_first = match source {
            Source::Host => return self.read(Sender::Client, rtu::open(Sender::Client, bytes)),
            Source::Instrument => {
                let reply = rtu::open(Sender::Server, bytes);
                // A write's reply starts as its request does, and is the shorter of the two.
                let written = matches!(reply, Ok(Envelope { pdu: [WRITE, ..], .. }));
                if !written && pending.is_some_and(|request| request.is_repeated_by(bytes)) {
                    match rtu::open(Sender::Client, bytes) {
                        Ok(echo) => return Parse::Echo(echo.len),
                        Err(error) if error.is_incomplete() && !last => {
                            return Parse::Invalid(error);
                        }
                        Err(_) => {}
                    }
                }
                return self.read(Sender::Server, reply);
            }
            Source::Unknown => match *bytes {
                [_, function, ..] if function & EXCEPTION_BIT != 0 => true,
                // A read request asks for 1 to 125 registers.
                [_, READ | 4, _, _, 1..=0xFF, ..] | [_, READ | 4, _, _, _, 0 | 126.., ..] => true,
                _ if bytes.len() < 6 && !last => {
                    return Parse::Invalid(DecodeError::incomplete(6, bytes.len()));
                }
                // A write request's byte count is twice its register count.
                [_, WRITE, _, _, _, count, seventh, ..] => seventh != count.wrapping_mul(2),
                [_, WRITE, ..] => false,
                _ => pending.is_some_and(|request| request.is_answered_by(bytes)),
            },
        };
        self.parse_sniffed(window, reply_first)
    }

    /// Tries both readings of an RTU frame, the likelier first.
    #[inline]
    fn parse_sniffed(&self, window: Window<'_>, reply_first: bool) -> Parse<Message<Map::Content>> {
        let (first, second) = if reply_first {
            (Sender::Server, Sender::Client)
        } else {
            (Sender::Client, Sender::Server)
        };
        // A frame with a 0x00 after it still passes the CRC, so the PDU has to make sense too.
        let open = |sender| {
            let envelope = rtu::open(sender, window.bytes)?;
            envelope.frame(Framing::Rtu, sender).map(|frame| (frame, envelope.len))
        };
        let error = match open(first) {
            Ok((frame, len)) => return self.pair(first, frame, len),
            Err(error) if error.is_incomplete() && !window.last => return Parse::Invalid(error),
            Err(error) => error,
        };
        match open(second) {
            Ok((frame, len)) => self.pair(second, frame, len),
            Err(other) if other.is_incomplete() && !window.last => Parse::Invalid(other),
            Err(_) => Parse::Invalid(error),
        }
    }

    #[inline]
    fn parse_tcp(&self, window: Window<'_>) -> Parse<Message<Map::Content>> {
        let opened = Envelope::open(Framing::Tcp, Sender::Client, window.bytes);
        let sender = match (window.source, &opened) {
            (Source::Instrument, _) => Sender::Server,
            (Source::Unknown, Ok(envelope)) => match *envelope.pdu {
                [READ, _, _, _, _] | [WRITE, _, _, _, _, _, ..] => Sender::Client,
                [READ | WRITE | EXCEPTION_BIT.., ..] => Sender::Server,
                _ if self.request_for(envelope.transaction, envelope.unit).is_some() => {
                    Sender::Server
                }
                _ => Sender::Client,
            },
            _ => Sender::Client,
        };
        self.read(sender, opened)
    }

    #[inline]
    fn read(
        &self,
        sender: Sender,
        opened: Result<Envelope<'_>, DecodeError>,
    ) -> Parse<Message<Map::Content>> {
        match opened.map(|envelope| (envelope.frame(self.framing, sender), envelope.len)) {
            Ok((Ok(frame), len)) => self.pair(sender, frame, len),
            Ok((Err(error), len)) => Parse::Rejected(error, len),
            Err(error) => Parse::Invalid(error),
        }
    }

    #[inline]
    fn pair(&self, sender: Sender, frame: Frame<'_>, len: usize) -> Parse<Message<Map::Content>> {
        let transaction = (self.framing == Framing::Tcp).then_some(frame.transaction);
        match self.body(sender, frame) {
            Ok(body) => Parse::Message(Message { transaction, unit: frame.unit, body }, len),
            Err(error) => Parse::Rejected(error.after(self.framing.header_len()), len),
        }
    }

    #[inline]
    fn body(&self, sender: Sender, frame: Frame<'_>) -> Result<Body<Map::Content>, DecodeError> {
        let Frame { transaction, unit, pdu } = frame;
        let asked = || {
            let request = self.request_for(transaction, unit);
            request.filter(|request| request.function == pdu.function())?.span
        };
        let interpret = |start, registers, at| {
            let content = self.map.interpret(Transfer { unit, sender, start, registers });
            content.map_err(|error| error.after(at))
        };
        Ok(match pdu {
            Pdu::ReadRequest(span) => Body::ReadRequest(span),
            Pdu::ReadReply(registers) => {
                let span = asked();
                span.map_or(Ok(()), |span| check_read(span, registers))?;
                Body::ReadReply { span, content: interpret(span.map(Span::start), registers, 2)? }
            }
            Pdu::WriteRequest(start, registers) => {
                let span = Span::new(start, registers.count().into());
                let span =
                    span.map_err(|_| DecodeError::rule(1, "a write past the last register"))?;
                Body::WriteRequest { span, content: interpret(Some(start), registers, 6)? }
            }
            Pdu::WriteReply(span) => {
                asked().map_or(Ok(()), |asked| check_write(asked, span))?;
                Body::WriteReply(span)
            }
            Pdu::Exception(function, exception) => Body::Exception { function, exception },
            Pdu::Other(function, _) => Body::Other { function, sender },
        })
    }
}

/// Checks a read's reply against its request. The offset counts from the function code.
#[inline]
pub(super) fn check_read(asked: Span, given: Registers<'_>) -> Result<(), DecodeError> {
    let (expected, found) = (asked.byte_len(), given.as_bytes().len());
    if expected == found {
        Ok(())
    } else {
        Err(DecodeError::mismatch(1, "byte count", expected, found))
    }
}

/// Checks a write's reply against its request. The offset counts from the function code.
pub(super) fn check_write(asked: Span, given: Span) -> Result<(), DecodeError> {
    if asked.start() != given.start() {
        Err(DecodeError::mismatch(1, "first register", asked.start().into(), given.start().into()))
    } else if asked.count() != given.count() {
        Err(DecodeError::mismatch(3, "register count", asked.count().into(), given.count().into()))
    } else {
        Ok(())
    }
}

impl<Map: RegisterMap> Grammar for Listener<Map> {
    type Message = Message<Map::Content>;

    #[inline]
    fn parse(&self, window: Window<'_>) -> Parse<Self::Message> {
        match self.framing {
            Framing::Rtu => self.parse_rtu(window),
            Framing::Tcp => self.parse_tcp(window),
        }
    }

    #[inline]
    fn observe(&mut self, message: &Self::Message) {
        self.map.observe(message);
        let (transaction, unit) = (message.transaction.unwrap_or(0), message.unit);
        let span = match message.body {
            Body::ReadRequest(span) | Body::WriteRequest { span, .. } => Some(span),
            _ => None,
        };
        let request = Pending { transaction, unit, function: message.function(), span };
        let request = (message.sender() == Sender::Client).then_some(request);
        if self.framing == Framing::Rtu {
            // Another address's reply leaves the request pending.
            let [pending, ..] = &mut self.pending;
            *pending = request.or(pending.filter(|pending| pending.unit != unit));
            return;
        }
        let others = self.pending.into_iter().flatten();
        let others = others.filter(|other| (other.transaction, other.unit) != (transaction, unit));
        let mut kept = request.into_iter().chain(others);
        self.pending.iter_mut().for_each(|slot| *slot = kept.next());
    }

    #[inline]
    fn forget(&mut self) {
        self.pending = [None; MAX_PENDING];
        self.map.forget();
    }

    #[inline]
    fn takes_turns(&self) -> bool {
        self.framing == Framing::Rtu
    }
}
