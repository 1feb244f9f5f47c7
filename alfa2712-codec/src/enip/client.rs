//! The host's side, with unconnected explicit messages.

use core::marker::PhantomData;

use gaugewire_common::kit::{Carrier, Engine, Exchange, Verdict};
use gaugewire_common::line::LineState;
use gaugewire_common::{
    Counters, Cyclic, DecodeError, Effect, EncodeError, Failure, Full, Instant, LinkError,
    LinkOptions, Outcome, ReadOnly, Scope, SubmitError, Transact, ValueError,
};

use super::frame::{Envelope, IMAGE_FRAME_LEN};
use super::images::shown_order;
use super::{
    Cip, Frame, FrameStatus, GeneralStatus, Operation, Payload, Request, Service, Session,
};
use crate::handshake::Transfer;
use crate::shared_memory::{Layout, Port};
use crate::{Command, FrameModel, Handshake, ImageBytes, ReadCommand, Refusal, Reply, Settings};

/// Where the message of an unconnected frame starts.
const MESSAGE_AT: usize = 40;

/// How many sessions in a row a command opens, if each is lost before it has served a request.
const MAX_UNUSED_SESSIONS: u8 = 3;

/// Carries a [`Handshake`] over a TCP connection. Drive it through [`Transact`].
///
/// It registers a session whenever the connection has none: at first, after
/// [`handle_disconnect`](Transact::handle_disconnect), and when the instrument has forgotten it. It
/// switches to the byte order that the template shows, whatever the settings say. It asks for the
/// template before it trusts or writes anything that depends on the order. Only
/// [`Command::ReadImage`] and a FIXED port, which have no template, rely on the order in the
/// settings.
///
/// An assembly is written whole, so each frame also writes the port's write window: with zeros,
/// until [`Command::WriteWindow`] has filled it. The settings must therefore have the write window
/// that the port has now, even for the action that changes it. After a refused
/// [`Command::WriteWindow`], a command that has to write fails until the window is filled anew.
#[derive(Debug, Clone)]
pub struct Client<S: Scope = Full> {
    engine: Engine<IMAGE_FRAME_LEN, IMAGE_FRAME_LEN>,
    handshake: Handshake,
    /// The session and the context of the request under way.
    session: Option<Session>,
    context: u32,
    unused_sessions: u8,
    has_seen_template: bool,
    window: WindowData,
    under_way: Option<Errand>,
    scope: PhantomData<S>,
}

const _: () = assert!(size_of::<Client>() < 1100);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Errand {
    Register,
    Read,
    Write,
}

/// What has become of the data in the output's write window.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum WindowData {
    Wanted,
    UnderWay,
    Refused,
}

/// The data of a reply, or why it has none.
type Answer = Result<ImageBytes, Refusal>;

impl Client {
    /// A timeout of 1 s and three retries, as on Modbus: the manual gives no others.
    pub const OPTIONS: LinkOptions = crate::Client::OPTIONS;

    /// A client for the instrument at the other end of the connection. EtherNet/IP is served by
    /// [`Port::Fieldbus`] alone, so a layout is taken as that port's, whichever it names.
    pub fn new(settings: Settings) -> Self {
        Self::in_scope(settings)
    }
}

impl Client<ReadOnly> {
    /// The same client, but one that cannot be given an action. Firmware that uses it has none of the
    /// code for actions.
    pub fn read_only(settings: Settings) -> Self {
        Self::in_scope(settings)
    }
}

impl<S: Scope> Client<S> {
    fn in_scope(mut settings: Settings) -> Self {
        settings.layout = settings.layout.map(|layout| Layout { port: Port::Fieldbus, ..layout });
        Self {
            engine: Engine::new(Carrier::Connection, Client::OPTIONS),
            handshake: Handshake::for_whole_images(settings),
            session: None,
            context: 0,
            unused_sessions: 0,
            has_seen_template: false,
            window: WindowData::Wanted,
            under_way: None,
            scope: PhantomData,
        }
    }

    /// Sets the link's options.
    #[must_use]
    pub fn with_options(mut self, options: LinkOptions) -> Self {
        self.engine.set_options(options);
        self
    }

    /// The link's options.
    pub fn options(&self) -> LinkOptions {
        self.engine.options()
    }

    /// The settings, with the byte order that was found; see also [`Handshake::settings`].
    pub fn settings(&self) -> Settings {
        self.handshake.settings()
    }

    /// Starts the next request, if one is due.
    fn pump(&mut self, now: Instant) {
        if self.engine.is_interrupted() {
            return;
        }
        let session = self.engine.line().session().map(Session);
        if self.under_way.is_some() && self.session.is_some() && session != self.session {
            // The connection was lost, and the queued request carries its session, which is not
            // valid on the next one. Start the transfer again.
            let is_write = self.under_way.take() == Some(Errand::Write);
            self.handshake.handle_transfer_unsent(is_write);
        }
        if self.under_way.is_some() || self.handshake.next_transfer().is_none_or(|due| now < due) {
            return;
        }
        self.session = session;
        let errand = match session.and_then(|_| self.handshake.poll_transfer(now)) {
            Some(Transfer::Read(_)) => Errand::Read,
            Some(Transfer::Write(_)) => Errand::Write,
            None => Errand::Register,
        };
        self.under_way = Some(errand);
        if self.start(errand).is_err() {
            self.end(now, Err(LinkError::Handshake("the request cannot be encoded")));
        }
    }

    fn start(&mut self, errand: Errand) -> Result<(), EncodeError> {
        let settings = self.settings();
        let mut image = ImageBytes::try_from(self.handshake.output())?;
        if settings.model() == FrameModel::Pgm && !self.has_seen_template {
            // The window has to be written along with the probe, but its byte order is not known
            // yet, so send zeros.
            image.iter_mut().skip(settings.frame_len()).for_each(|byte| *byte = 0);
        }
        if let Some(window) = self.handshake.new_write_window(Port::Fieldbus) {
            // The assembly already has its new length, and accepts no other.
            image = ImageBytes::try_from(image.get(..settings.frame_len()).unwrap_or_default())?;
            window.range().try_for_each(|_| image.extend_from_slice(&[0; 4]))?;
        }
        let message = |request| Payload::Unconnected(Cip::Request(request));
        let (exchange, payload) = match errand {
            // Register only once, because a device refuses a second session on one connection.
            Errand::Register => (Exchange::ONCE, Payload::REGISTER),
            Errand::Read => (Exchange::REPEATABLE, message(Request::READ_INPUT)),
            Errand::Write => (Exchange::ONCE, message(Request::write_output(&image))),
        };
        self.context = self.engine.line_mut().next_transaction();
        let frame = Frame::new(self.session.unwrap_or_default(), self.context.into(), payload);
        self.engine.start(exchange, |out| frame.encode(out))
    }

    fn end(&mut self, now: Instant, end: Result<Answer, LinkError>) {
        let errand = self.under_way.take();
        let is_forgotten =
            matches!(end, Ok(Err(Refusal::Encapsulation(FrameStatus::InvalidSession))));
        if is_forgotten {
            self.engine.line_mut().set_session(None);
        }
        self.unused_sessions = match (errand, &end) {
            (Some(Errand::Register), Ok(Ok(_))) => self.unused_sessions.saturating_add(1),
            (_, Ok(Ok(_))) => 0,
            _ => self.unused_sessions,
        };
        if errand == Some(Errand::Register)
            && !matches!(end, Ok(Ok(_)) | Err(LinkError::Disconnected | LinkError::NotSent))
        {
            // The device may have opened a session despite the failure, and would then refuse any
            // other on this connection.
            self.engine.line_mut().give_up_connection();
        }
        let handshake = &mut self.handshake;
        match (errand, end) {
            (Some(Errand::Register), Ok(Ok(_))) if self.unused_sessions > MAX_UNUSED_SESSIONS => {
                let why = "the instrument ends each session before it serves a request";
                handshake.handle_read_failed(Failure::Link(LinkError::Handshake(why)));
            }
            (Some(errand @ (Errand::Read | Errand::Write)), _) if is_forgotten => {
                handshake.handle_transfer_unsent(errand == Errand::Write);
            }
            (Some(Errand::Read), Ok(Ok(image))) => {
                if let Some(order) = shown_order(handshake.settings(), &image) {
                    handshake.set_byte_order(order);
                    self.has_seen_template = true;
                }
                handshake.handle_input(now, &image);
                if self.window == WindowData::Refused && handshake.is_about_to_write() {
                    let why = "the output holds a refused write window; write the window anew";
                    handshake.handle_read_failed(Failure::Link(LinkError::Handshake(why)));
                }
            }
            (Some(Errand::Write), Ok(Ok(_))) => handshake.handle_written(),
            (Some(Errand::Write), Ok(Err(refusal))) if leaves_doubt(refusal) => {
                handshake.handle_write_lost(LinkError::Handshake(
                    "a CIP status of a lost or partial write",
                ));
            }
            (Some(Errand::Write), Ok(Err(refusal))) => handshake.handle_write_refused(refusal),
            (Some(Errand::Write), Err(error)) => handshake.handle_write_lost(error),
            // The next connection has no session, so it is safe to register again.
            (Some(Errand::Register), Err(LinkError::Disconnected)) | (_, Ok(Ok(_))) => {}
            (_, Ok(Err(refusal))) => handshake.handle_read_failed(Failure::Refused(refusal)),
            (_, Err(error)) => handshake.handle_read_failed(Failure::Link(error)),
        }
    }
}

/// Whether a write may have taken effect even though it was answered with `refusal`.
fn leaves_doubt(refusal: Refusal) -> bool {
    use GeneralStatus::{
        ConnectionFailure, ConnectionLost, PartialTransfer, Unknown, VendorSpecific,
    };
    matches!(refusal, Refusal::Cip(status)
        if matches!(status.general, ConnectionFailure | ConnectionLost | PartialTransfer | VendorSpecific | Unknown { .. }))
}

impl Errand {
    /// Checks the reply that has this request's context.
    fn answer(self, session: Option<Session>, reply: Envelope<'_>) -> Result<Answer, DecodeError> {
        let (operation, service) = match self {
            Self::Register => (Operation::RegisterSession, None),
            Self::Read => (Operation::SendRrData, Some(Service::GetAttributeSingle)),
            Self::Write => (Operation::SendRrData, Some(Service::SetAttributeSingle)),
        };
        if reply.operation != operation {
            return Err(DecodeError::mismatch(
                0,
                "command",
                operation.code().into(),
                reply.operation.code().into(),
            ));
        } else if reply.status != FrameStatus::Success {
            return Ok(Err(Refusal::Encapsulation(reply.status)));
        } else if session != Some(reply.session) {
            return Err(DecodeError::rule(4, "a reply outside the session"));
        }
        let Some(service) = service else { return Ok(Ok(ImageBytes::new())) };
        match reply.frame()?.payload.message() {
            Some(Cip::Response(response)) if response.service == service => {
                if !response.status.is_success() {
                    return Ok(Err(Refusal::Cip(response.status)));
                }
                let too_long = |_| DecodeError::rule(MESSAGE_AT, "more data than any image has");
                ImageBytes::try_from(response.data).map(Ok).map_err(too_long)
            }
            _ => Err(DecodeError::rule(
                MESSAGE_AT,
                "not the response to the service that was asked for",
            )),
        }
    }
}

impl<S: Scope> Transact for Client<S> {
    type Command = S::Takes<Command, ReadCommand>;
    type Reply = Reply;
    type Refusal = Refusal;

    fn measurement(&self) -> Self::Command {
        S::query(ReadCommand::measurement(self.settings().model()))
    }

    #[inline]
    fn submit(&mut self, command: Self::Command) -> Result<(), SubmitError> {
        let command: Command = S::command::<_, ReadCommand>(command);
        if matches!(command, Command::ReadWindow(port) if port != Port::Fieldbus) {
            return Err(ValueError::rule("port", "must be the fieldbus on EtherNet/IP").into());
        }
        self.handshake.submit_within::<S>(&command)?;
        self.unused_sessions = 0;
        if matches!(command, Command::WriteWindow(_)) {
            self.window = WindowData::UnderWay;
        }
        Ok(())
    }

    fn submit_measurement(&mut self) -> Result<(), SubmitError> {
        self.handshake.submit_measurement()?;
        self.unused_sessions = 0;
        Ok(())
    }

    fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        self.pump(now);
        self.engine.poll_transmit(now)
    }

    fn poll_timeout(&self) -> Option<Instant> {
        self.engine.poll_timeout().or(self.handshake.next_transfer())
    }

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) {
        let Self { engine, context, under_way, .. } = self;
        let mut session = engine.line().session().map(Session);
        let end = engine.handle_input(now, bytes, |request, front| {
            let reply = match Envelope::open(front, IMAGE_FRAME_LEN) {
                // Skip zero bytes as padding. They would otherwise parse as the start of a NOP,
                // which a device has no reason to send.
                _ if front.starts_with(&[0]) => return Verdict::Noise(1),
                Ok(reply) => reply,
                Err(error) => return Verdict::Invalid(error),
            };
            // Keep the session even from a late reply, as the connection cannot have another.
            if (reply.operation, reply.status) == (Operation::RegisterSession, FrameStatus::Success)
            {
                session = session.or(Some(reply.session));
            }
            match under_way.filter(|_| !request.is_empty() && reply.context == u64::from(*context))
            {
                None => Verdict::Stray(reply.len()),
                Some(errand) => match errand.answer(session, reply) {
                    Ok(answer) => Verdict::Reply(answer, reply.len()),
                    Err(error) => Verdict::Unusable(error, reply.len()),
                },
            }
        });
        engine.line_mut().set_session(session.map(|session| session.0));
        if let Some(end) = end {
            self.end(now, end);
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.pump(now);
        if let Some(error) = self.engine.handle_timeout(now) {
            self.end(now, Err(error));
        }
    }

    fn poll_event(&mut self) -> Option<Outcome<Reply, Refusal>> {
        let outcome = self.handshake.poll_event();
        self.window = match (self.window, &outcome) {
            (WindowData::UnderWay, Some(Err(Failure::Refused(_)))) => WindowData::Refused,
            (WindowData::UnderWay, Some(_)) => WindowData::Wanted,
            (window, _) => window,
        };
        outcome
    }

    fn effect(&self) -> Option<Effect> {
        self.handshake.effect()
    }

    fn counters(&self) -> Counters {
        self.engine.counters()
    }

    fn line_mut(&mut self) -> Option<&mut LineState> {
        Some(self.engine.line_mut())
    }
}
