//! A PLC task, which makes a handshake over process images look like any other client.

use std::fmt::{Debug, Display};
use std::time::Duration;

use gaugewire_common::{Counters, Instant, Outcome, Readings, SubmitError, Transact};

const CYCLE: Duration = Duration::from_millis(25);

/// A handshake whose images are bytes.
pub trait ImageHandshake {
    /// See [`Transact::Command`].
    type Command;
    /// See [`Transact::Reply`].
    type Reply: Readings;
    /// See [`Transact::Refusal`].
    type Refusal: Debug + Display;

    /// See [`Transact::measurement`].
    const MEASUREMENT: Self::Command;

    /// Starts a command.
    ///
    /// # Errors
    ///
    /// As [`Transact::submit`].
    fn start(&mut self, command: Self::Command) -> Result<(), SubmitError>;

    /// Takes an input image.
    fn take_input(&mut self, now: Instant, image: &[u8]);

    /// Lets time pass, and gives the output image.
    fn cycle(&mut self, now: Instant) -> Vec<u8>;

    /// See [`Transact::poll_event`].
    fn outcome(&mut self) -> Option<Outcome<Self::Reply, Self::Refusal>>;
}

/// Sends the handshake's output every 25 ms, with or without a command.
#[derive(Debug)]
pub struct Cyclic<H> {
    handshake: H,
    next_cycle: Instant,
    output: Vec<u8>,
}

impl<H> Cyclic<H> {
    pub(crate) const fn new(handshake: H) -> Self {
        Self { handshake, next_cycle: Instant::ZERO, output: Vec::new() }
    }
}

impl<H: ImageHandshake> Transact for Cyclic<H> {
    type Command = H::Command;
    type Reply = H::Reply;
    type Refusal = H::Refusal;

    fn measurement(&self) -> H::Command {
        H::MEASUREMENT
    }

    fn submit(&mut self, command: H::Command) -> Result<(), SubmitError> {
        self.handshake.start(command)
    }

    fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        (now >= self.next_cycle).then(|| {
            (self.next_cycle, self.output) = (now + CYCLE, self.handshake.cycle(now));
            self.output.as_slice()
        })
    }

    fn poll_timeout(&self) -> Option<Instant> {
        Some(self.next_cycle)
    }

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) {
        self.handshake.take_input(now, bytes);
    }

    fn handle_timeout(&mut self, _: Instant) {}

    fn poll_event(&mut self) -> Option<Outcome<H::Reply, H::Refusal>> {
        self.handshake.outcome()
    }

    fn counters(&self) -> Counters {
        Counters::default()
    }
}
