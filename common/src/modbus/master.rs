//! The asking side.

use super::frame::Envelope;
use super::pdu::{EXCEPTION_BIT, READ};
use super::register_map::{check_read, check_write};
use super::{Exception, Frame, Framing, Pdu, Registers, Sender, Span, UnitId, rtu};
use crate::kit::{Carrier, Engine, Exchange, Verdict};
use crate::{Counters, DecodeError, EncodeError, Instant, LinkError, LinkOptions};

/// An [`Engine`] that speaks Modbus, with frames of up to `TX` bytes out and `RX` bytes in.
///
/// A reply counts only if its address, function, length and, on TCP, transaction number are those
/// of the request.
#[derive(Debug, Clone)]
pub struct Master<const TX: usize, const RX: usize> {
    engine: Engine<TX, RX>,
    framing: Framing,
    asked: Asked,
}

#[derive(Debug, Clone, Copy)]
struct Asked {
    transaction: u16,
    unit: UnitId,
    function: u8,
    span: Span,
}

/// A server's reply to a [`Master`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Answer<T> {
    /// What the registers that were read hold.
    Read(T),
    /// The registers were written.
    Written,
    /// The request was not served. See [`Exception::is_refusal`].
    Exception(Exception),
}

impl<const TX: usize, const RX: usize> Master<TX, RX> {
    /// A master with nothing to ask.
    pub fn new(framing: Framing, options: LinkOptions) -> Self {
        let carrier = match framing {
            Framing::Rtu => Carrier::Serial,
            Framing::Tcp => Carrier::Connection,
        };
        let asked =
            Asked { transaction: 0, unit: UnitId(0), function: READ, span: Span::fixed::<0, 1>() };
        Self { engine: Engine::new(carrier, options), framing, asked }
    }

    /// Queues a read, which is retried.
    ///
    /// # Errors
    ///
    /// If the framing has no such address.
    pub fn read(&mut self, unit: UnitId, span: Span) -> Result<(), EncodeError> {
        self.start(Exchange::REPEATABLE, unit, Pdu::ReadRequest(span), span)
    }

    /// Queues a write of `values`, high byte first, from register `start` on.
    ///
    /// # Errors
    ///
    /// If the framing has no such address, or the values are no run of registers that fits `TX`.
    pub fn write(
        &mut self,
        exchange: Exchange,
        unit: UnitId,
        start: u16,
        values: &[u8],
    ) -> Result<(), EncodeError> {
        let values = Registers::new(values)?;
        let span = Span::new(start, values.count().into())?;
        self.start(exchange, unit, Pdu::WriteRequest(start, values), span)
    }

    fn start(
        &mut self,
        exchange: Exchange,
        unit: UnitId,
        pdu: Pdu<'_>,
        span: Span,
    ) -> Result<(), EncodeError> {
        let framing = self.framing;
        let transaction = match framing {
            Framing::Rtu => rtu::check_address(unit).map(|()| 0)?,
            Framing::Tcp => self.asked.transaction.wrapping_add(1),
        };
        self.engine.start(exchange, |out| Frame { transaction, unit, pdu }.encode(framing, out))?;
        self.asked = Asked { transaction, unit, function: pdu.function().code(), span };
        Ok(())
    }

    /// Takes received bytes, and returns the end of the exchange if they bring it. `interpret`
    /// reads the registers of a read's reply where they lie.
    pub fn handle_input<T>(
        &mut self,
        now: Instant,
        bytes: &[u8],
        mut interpret: impl FnMut(Registers<'_>) -> Result<T, DecodeError>,
    ) -> Option<Result<Answer<T>, LinkError>> {
        let (framing, asked) = (self.framing, self.asked);
        self.engine.handle_input(now, bytes, |request, front| {
            if framing == Framing::Rtu && !rtu::may_start(front) {
                return Verdict::Noise(1);
            }
            let envelope = match Envelope::open(framing, Sender::Server, front) {
                Ok(envelope) => envelope,
                Err(error) => return Verdict::Invalid(error),
            };
            let ours = match framing {
                Framing::Rtu => {
                    envelope.unit == asked.unit
                        && envelope.pdu.first().map(|code| code & !EXCEPTION_BIT)
                            == Some(asked.function)
                }
                Framing::Tcp => envelope.transaction == asked.transaction && !request.is_empty(),
            };
            if !ours {
                return Verdict::Stray(envelope.len);
            }
            match asked.answer(framing, envelope, &mut interpret) {
                Ok(answer) => Verdict::Reply(answer, envelope.len),
                Err(error) => Verdict::Unusable(error, envelope.len),
            }
        })
    }

    /// See [`Engine::poll_transmit`].
    pub fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        self.engine.poll_transmit(now)
    }

    /// See [`Engine::poll_timeout`].
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.engine.poll_timeout()
    }

    /// See [`Engine::handle_timeout`].
    pub fn handle_timeout(&mut self, now: Instant) -> Option<LinkError> {
        self.engine.handle_timeout(now)
    }

    /// The link's options.
    pub fn options(&self) -> LinkOptions {
        self.engine.options()
    }

    /// Changes the link's options.
    pub fn set_options(&mut self, options: LinkOptions) {
        self.engine.set_options(options);
    }

    /// The link's counters.
    pub fn counters(&self) -> Counters {
        self.engine.counters()
    }
}

impl Asked {
    fn answer<T>(
        self,
        framing: Framing,
        envelope: Envelope<'_>,
        interpret: &mut impl FnMut(Registers<'_>) -> Result<T, DecodeError>,
    ) -> Result<Answer<T>, DecodeError> {
        let header = framing.header_len();
        let Frame { unit, pdu, .. } = envelope.frame(framing, Sender::Server)?;
        if unit != self.unit {
            let at = header.saturating_sub(1);
            return Err(DecodeError::mismatch(at, "address", self.unit.0.into(), unit.0.into()));
        }
        let function = pdu.function().code();
        match pdu {
            Pdu::ReadReply(registers) if function == self.function => {
                check_read(self.span, registers)
                    .and_then(|()| interpret(registers).map_err(|error| error.after(2)))
                    .map(Answer::Read)
            }
            Pdu::WriteReply(span) if function == self.function => {
                check_write(self.span, span).map(|()| Answer::Written)
            }
            Pdu::Exception(_, exception) if function == self.function => {
                Ok(Answer::Exception(exception))
            }
            _ => Err(DecodeError::mismatch(0, "function", self.function.into(), function.into())),
        }
        .map_err(|error| error.after(header))
    }
}
