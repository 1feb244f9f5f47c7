//! The host's side of the bus.

mod command;
mod judge;
mod look;
mod plan;
mod stage;
mod writing;

use core::marker::PhantomData;
use core::time::Duration;

pub use command::{Command, Query, Refusal, Reply};
use gaugewire_common::kit::{Carrier, Engine, Exchange, Verdict};
use gaugewire_common::line::LineState;
use gaugewire_common::{
    Counters, Effect, Failure, Full, Instant, LinkError, LinkOptions, Outcome, ReadOnly, Scope,
    SubmitError, Transact, ValueError,
};
use judge::{Answer, Heard, Judge};
use stage::{Stage, Step};

use crate::record::ParseStored;
use crate::roster::Roster;
use crate::syntax::{ENQ, SLEEP};
use crate::{
    Address, ControlCode, Length, MAX_GAUGES, Operation, Record, Request, Resolution, Settings,
    Write, frame,
};

/// The longest record after two echoes, with room for the bytes of an idle bus.
const RX: usize = Record::MAX_LEN + 2 * Request::MAX_LEN + 8;

/// How long to wait for a second copy of a write's request before taking a single copy as the
/// gauge's echo. The gauge's echo comes 22 ms after a local echo, and the host then has 1 s to send
/// the data (§12.3, §13.6).
const SECOND_ECHO: Duration = Duration::from_millis(100);

/// The time allowed for a read-back or an EEPROM write, on top of the link's timeout. The longest
/// value takes 110 ms to store (§13.6).
const WRITING: Duration = Duration::from_millis(500);

/// Reads and sets up the gauges of one bus, keeping the timing of §12.3.
///
/// No record says in which unit its temperatures are, or whether its levels are innage or ullage.
/// So before it measures, a client reads the gauge's control code, unless [`Settings`] give what is
/// needed. It updates that knowledge from its own writes, and reads the code again after a gauge
/// has failed to answer. It remembers eight gauges. With more, it forgets the oldest, and from then
/// on reads the control code of any gauge that it does not remember, whatever the settings say.
/// After a [`Write::Address`] is stored, it speaks to the new address.
///
/// After a write's ACK it reads the value back for up to 3 s, and succeeds only if the gauge holds it.
///
/// ```
/// use dda_proto::common::sim::run;
/// use dda_proto::{Address, Client, Command, Resolution, Settings, Simulator, prelude::*};
///
/// let mut gauge = Simulator::new(Address::FACTORY, Settings::new());
/// let mut client = Client::new(Address::FACTORY, Settings::new());
/// let mut now = Instant::ZERO;
/// let reply = run(&mut client, &mut gauge, &mut now, Command::Measure(Resolution::Fine))??;
/// assert_eq!(reply.readings().next().unwrap().to_string(), "product_level 265.322 in good");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Client<S: Scope = Full> {
    engine: Engine<{ Write::MAX_LEN }, RX>,
    roster: Roster<MAX_GAUGES>,
    address: Address,
    command: Command,
    stage: Stage,
    /// The parser for records that hold no measurements. It is a function pointer, so that a
    /// program that only measures does not link the parsers that it does not need.
    stored: ParseStored,
    heard: Heard,
    /// The time at which the buffered bytes count as the answer, if no more come.
    silent_at: Option<Instant>,
    line_echoes: u8,
    /// A count of the local echoes that the options do not declare. The engine cannot count these,
    /// as it cannot tell them from the gauge's echo.
    echoes: u32,
    /// Whether a write was interrupted before command 00 could end it. A gauge may then still be
    /// waiting for the rest of the write.
    write_is_open: bool,
    effect: Option<Effect>,
    scope: PhantomData<S>,
}

const _: () = assert!(size_of::<Client>() < 1024);

impl Client {
    /// The manual's 50 ms after each reply, and the two retries that a gauge needs after a request
    /// that it missed (§12.2). The timeout of 500 ms is for the echo; a gauge that has echoed gets
    /// the read's [`working_time`](crate::Read::working_time) as well.
    pub const OPTIONS: LinkOptions = LinkOptions::new()
        .with_timeout(Duration::from_millis(500))
        .with_gap(Duration::from_millis(50));

    /// A client for the gauge at `address`.
    pub fn new(address: Address, settings: Settings) -> Self {
        Self::idle(address, settings)
    }
}

impl Client<ReadOnly> {
    /// A client that takes only a [`Query`], and so never writes.
    pub fn read_only(address: Address, settings: Settings) -> Self {
        Self::idle(address, settings)
    }
}

impl<S: Scope> Client<S> {
    fn idle(address: Address, settings: Settings) -> Self {
        Self {
            engine: Engine::new(Carrier::Serial, Client::OPTIONS),
            roster: Roster::new(settings),
            address,
            command: Command::Sleep,
            stage: Stage::Idle,
            stored: Record::parse_profile,
            heard: Heard::default(),
            silent_at: None,
            line_echoes: 0,
            echoes: 0,
            write_is_open: false,
            effect: None,
            scope: PhantomData,
        }
    }

    /// Sets the link's options. If they set no gap, the manual's 50 ms are kept (§12.3).
    #[must_use]
    pub fn with_options(mut self, options: LinkOptions) -> Self {
        self.engine.set_options(options.or_gap(Client::OPTIONS.gap()));
        self
    }

    /// The link's options.
    pub fn options(&self) -> LinkOptions {
        self.engine.options()
    }

    /// The gauge that commands go to.
    pub const fn address(&self) -> Address {
        self.address
    }

    /// Sends the next commands to another gauge on the bus.
    ///
    /// # Errors
    ///
    /// If a command is under way, or its outcome has not been taken.
    pub fn set_address(&mut self, address: Address) -> Result<(), SubmitError> {
        self.check_idle()?;
        self.address = address;
        Ok(())
    }

    /// Gives the gauge at `address` a length of its own, in place of that of the [`Settings`].
    ///
    /// # Errors
    ///
    /// If eight other gauges have one.
    pub fn set_length(&mut self, address: Address, length: Length) -> Result<(), ValueError> {
        self.roster.set_length(address, length)
    }

    /// The settings of the present gauge, with what has been learnt from it.
    pub fn settings(&self) -> Settings {
        self.roster.settings(self.address)
    }

    const fn check_idle(&self) -> Result<(), SubmitError> {
        if matches!(self.stage, Stage::Idle) { Ok(()) } else { Err(SubmitError::Busy) }
    }

    fn start(&mut self, command: Command) {
        (self.command, self.effect) = (command, None);
        let must_clear = S::ACTS && self.write_is_open;
        self.enter(if must_clear { Stage::Writing(Step::Clearing) } else { self.first_stage() });
    }

    /// The step of the write that is under way, if one is.
    const fn step(&self) -> Option<&Step> {
        match &self.stage {
            Stage::Writing(step) if S::ACTS => Some(step),
            _ => None,
        }
    }

    /// The request that the current stage starts with, if it has one.
    fn request(&self) -> Option<Request> {
        match self.step() {
            Some(step) => step.request(self.address),
            None => self.stage.read().map(|read| Request::new(self.address, read)),
        }
    }

    /// The request that is queued must not go out before this.
    const fn not_before(&self) -> Instant {
        if let Some(Step::Looking(look)) = self.step() { look.due() } else { Instant::ZERO }
    }

    /// The exchange rules for sending a write's data and its ENQ.
    fn in_write(&self) -> Exchange {
        Exchange::ONCE.at_once().with_timeout(self.options().timeout().saturating_add(WRITING))
    }

    /// Goes on to `stage`, and queues what it sends.
    fn enter(&mut self, stage: Stage) {
        self.stage = stage;
        let queued = match (self.request(), self.step().copied()) {
            (Some(request), _) => self
                .engine
                .start(Exchange::REPEATABLE.mirrored().insistent(), |out| request.encode(out)),
            (_, Some(Step::Offering { write, .. })) => {
                self.engine.start(self.in_write(), |out| write.encode(out))
            }
            (_, Some(Step::Committing(..))) => {
                self.engine.start(self.in_write(), |out| frame::encode_bare(&[ENQ], out))
            }
            (_, Some(_)) => {
                self.engine.start(Exchange::UNANSWERED, |out| frame::encode_bare(&[SLEEP], out))
            }
            (None, None) => Ok(()),
        };
        if queued.is_err() {
            let error = LinkError::Handshake("the frame could not be encoded");
            self.stage = Stage::Ended(Err(Failure::Link(error)));
        }
    }

    /// Passes `bytes` to the engine. If `last` is set, the wait is over, and the buffered bytes
    /// must be judged as they are.
    fn receive(&mut self, now: Instant, bytes: &[u8], last: bool) {
        let (request, step, allowed) = (self.request(), self.step().copied(), self.heard.working);
        let mut judge = Judge {
            roster: &self.roster,
            address: self.address,
            asked: request.map_or(self.address, |it| it.address),
            stored: self.stored,
            heard: &mut self.heard,
            line_echoes: &mut self.line_echoes,
            echo_announced: self.engine.options().echo(),
            last,
        };
        let end = self.engine.handle_input(now, bytes, |_, front| match (request, step) {
            (Some(request), _) => judge.request::<S>(request.operation, front),
            (_, Some(Step::Offering { write, .. })) if S::ACTS => {
                judge.read_back(write.kind(), front)
            }
            (_, Some(Step::Committing(..))) if S::ACTS => judge.confirmation(front),
            _ => Verdict::Noise(front.len()),
        });
        if let (Stage::Writing(Step::Probing { has_stirred, .. }), true) =
            (&mut self.stage, S::ACTS)
        {
            *has_stirred |= self.heard.shows_a_gauge();
        }
        let more = self.heard.working.saturating_sub(allowed);
        self.engine.prolong(Duration::from_millis(more.into()));
        let provisional = core::mem::take(&mut self.heard.provisional) && end.is_none();
        self.silent_at = provisional.then(|| now + self.silence_needed());
        if let Some(end) = end {
            self.advance(now, end);
        }
    }

    /// Gives up the exchange that was cancelled or has lost its connection. The line stays reserved
    /// for as long as this gauge may take to answer, even if it has not echoed. A record does not
    /// name its gauge, so a late one could be mistaken for another gauge's.
    fn abandon_exchange(&mut self, now: Instant) {
        if let Some(Operation::Read(read)) = self.request().map(|it| it.operation) {
            let more = read.working_millis().saturating_sub(self.heard.working);
            self.engine.prolong(Duration::from_millis(more.into()));
        }
        self.silent_at = None;
        if let Some(error) = self.engine.handle_timeout(now) {
            self.advance(now, Err(error));
        }
    }

    fn silence_needed(&self) -> Duration {
        match self.step() {
            Some(Step::Announcing(..)) => SECOND_ECHO,
            // The ACK may have been noise, so wait long enough for a NAK to come.
            Some(Step::Committing(..)) => self.options().quiet(),
            // The bus must be silent for this long anyway, so the wait costs nothing.
            _ => self.options().gap(),
        }
    }

    fn advance(&mut self, now: Instant, mut end: Result<Answer, LinkError>) {
        match &mut end {
            Ok(_) => self.echoes = self.echoes.wrapping_add((self.heard.copies > 1).into()),
            Err(error @ LinkError::Damaged(_)) if self.heard.only_echo && !self.heard.disturbed => {
                *error = LinkError::OnlyEcho;
            }
            Err(_) => {}
        }
        let next = match (self.step().copied(), &mut end) {
            (Some(step), Ok(answer)) => self.after_step(now, step, answer),
            (Some(step), Err(error)) => self.after_failed_step(now, step, *error),
            (None, Ok(Answer::Record(record))) => self.after_record(record),
            (None, end) => {
                self.roster.note_lost(self.address);
                let error = end.as_ref().err().copied();
                Stage::Ended(Err(Failure::Link(error.unwrap_or(LinkError::NoReply))))
            }
        };
        self.enter(next);
    }
}

impl<S: Scope> Transact for Client<S> {
    type Command = S::Takes<Command, Query>;
    type Reply = Reply;
    type Refusal = Refusal;

    fn measurement(&self) -> Self::Command {
        S::query(Query::MeasureAll(Resolution::Fine))
    }

    fn submit(&mut self, command: Self::Command) -> Result<(), SubmitError> {
        self.check_idle()?;
        let command = S::command(command);
        match command {
            Command::Write(write) if S::ACTS => write.encode(&mut [0; Write::MAX_LEN]).map(drop)?,
            Command::ChangeControlCode(changes) if S::ACTS => {
                changes.applied_to(ControlCode::default()).check_writable()?;
            }
            _ => {}
        }
        self.stored = Record::parse_stored;
        self.start(command);
        Ok(())
    }

    fn submit_measurement(&mut self) -> Result<(), SubmitError> {
        self.check_idle().map(|()| self.start(S::command(self.measurement())))
    }

    fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        if now < self.not_before() {
            return None;
        }
        let bytes = self.engine.poll_transmit(now)?;
        (self.heard, self.silent_at) = (Heard::default(), None);
        Some(bytes)
    }

    fn poll_timeout(&self) -> Option<Instant> {
        self.silent_at
            .filter(|_| !self.engine.is_interrupted())
            .or_else(|| Some(self.engine.poll_timeout()?.max(self.not_before())))
    }

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) {
        if bytes.is_empty() || self.engine.is_interrupted() {
            self.handle_timeout(now);
        } else {
            self.receive(now, bytes, false);
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        if self.engine.is_interrupted() {
            self.abandon_exchange(now);
        } else if self.poll_timeout().is_some_and(|deadline| now >= deadline) {
            self.receive(now, &[], true);
            if let Some(error) = self.engine.handle_timeout(now) {
                self.advance(now, Err(error));
            }
        }
    }

    fn poll_event(&mut self) -> Option<Outcome<Reply, Refusal>> {
        let Stage::Ended(outcome) = self.stage else { return None };
        self.stage = Stage::Idle;
        Some(outcome)
    }

    fn effect(&self) -> Option<Effect> {
        self.effect
    }

    fn counters(&self) -> Counters {
        let mut counters = self.engine.counters();
        counters.echoes = counters.echoes.wrapping_add(self.echoes);
        counters
    }

    fn line_mut(&mut self) -> Option<&mut LineState> {
        Some(self.engine.line_mut())
    }
}
