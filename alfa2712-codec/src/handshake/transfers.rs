//! Driving the handshake over a link that moves one image at a time, on request.
//!
//! The carrier, which is the Modbus or EtherNet/IP client, calls [`Handshake::poll_transfer`]
//! whenever it is idle, and reports the result of each transfer with [`Handshake::handle_input`] or
//! one of the methods here. It has timeouts of its own, and so never calls
//! [`Handshake::handle_timeout`].

use core::time::Duration;

use gaugewire_common::{Effect, Failure, Instant, LinkError};

use super::act::Act;
use super::dialogue::{MAX_TRIES, Reach, Stake, Step, Writes};
use super::{Handshake, Job, State};
use crate::shared_memory::{Port, Window, Windows};
use crate::{Action, ByteOrder, Refusal, Settings};

/// The manual's interval between polls (§6.4.1). It holds only between two reads of one command.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// What the carrier is to do next. Each length is the minimum to transfer: a carrier that can only
/// transfer whole images may transfer more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Transfer {
    /// Read this many bytes of the input image. It may be retried.
    Read(usize),
    /// Write this many bytes of [`Handshake::output`], once: only the handshake may send it again.
    Write(usize),
}

impl Handshake {
    /// A handshake for a carrier that can only write the whole output image.
    pub(crate) fn for_whole_images(settings: Settings) -> Self {
        let mut handshake = Self::new(settings);
        handshake.dialogue.writes = Writes::WholeImage;
        handshake
    }

    /// When the next transfer is due; `None` with no command under way.
    pub(crate) fn next_transfer(&self) -> Option<Instant> {
        self.is_under_way().then_some(if self.dialogue.unsent {
            Instant::ZERO
        } else {
            self.next_read
        })
    }

    /// The transfer to start now, if any.
    pub(crate) fn poll_transfer(&mut self, now: Instant) -> Option<Transfer> {
        self.next_transfer().filter(|due| *due <= now)?;
        let is_write = core::mem::take(&mut self.dialogue.unsent);
        self.next_read = if is_write { Instant::ZERO } else { now + POLL_INTERVAL };
        let settings = &self.dialogue.settings;
        Some(match (is_write, self.dialogue.reach) {
            // The probe is sent without the window, as the byte order is not yet known to be right.
            (true, Reach::WholeOutput) if self.dialogue.step != Step::Probe => {
                Transfer::Write(settings.output_len())
            }
            (true, _) => Transfer::Write(settings.frame_len()),
            (false, Reach::WholeInput) => Transfer::Read(settings.input_len()),
            (false, _) => Transfer::Read(settings.frame_len()),
        })
    }

    /// Whether the instrument has shown its template in the byte order of the settings.
    pub(crate) fn is_order_proven(&self) -> bool {
        self.dialogue.order_is_proven
    }

    /// Starts anew with another instrument that has the same settings.
    pub(crate) fn turn_to_another(&mut self, order_is_proven: bool) {
        *self = Self::new(self.settings());
        self.dialogue.order_is_proven = order_is_proven;
    }

    /// Switches to the byte order that a template has shown, and re-encodes the output in that
    /// order.
    pub(crate) fn set_byte_order(&mut self, order: ByteOrder) {
        let settings = &mut self.dialogue.settings;
        for dword in self.dialogue.output.as_chunks_mut().0 {
            *dword = order.write(settings.byte_order().read(*dword));
        }
        *settings = settings.with_byte_order(order);
    }

    /// Whether the next transfer is a write.
    pub(crate) fn is_about_to_write(&self) -> bool {
        self.dialogue.unsent
    }

    /// The new write window that the command has just set on the port `own`, if the settings still
    /// have a different one.
    pub(crate) fn new_write_window(&self, own: Port) -> Option<Window> {
        let (port, windows) = self.windows_sent().filter(|_| self.dialogue.step != Step::Fire)?;
        Some(windows.write)
            .filter(|new| port == own && self.settings().write_window() != Some(*new))
    }

    /// The carrier has confirmed a write.
    pub(crate) fn handle_written(&mut self) {
        if self.is_under_way() && self.is_fixed() {
            let done = self.dialogue.done(Effect::Accepted);
            self.finish(Ok(done));
        }
    }

    /// The transfer was certainly not served, and is to be started again. The frame that carries an
    /// action is not resent at once, because the instrument may have restarted. A read must first
    /// show that it is still armed.
    pub(crate) fn handle_transfer_unsent(&mut self, is_write: bool) {
        self.dialogue.unsent |= is_write && self.dialogue.step != Step::Fire;
        self.next_read = Instant::ZERO;
    }

    /// A write may or may not have arrived. On a PGM port, the next read tells.
    pub(crate) fn handle_write_lost(&mut self, error: LinkError) {
        if self.is_fixed() {
            self.fail(error);
        }
    }

    /// The carrier says that a write had no effect.
    pub(crate) fn handle_write_refused(&mut self, refusal: Refusal) {
        if self.windows_sent().is_some() {
            return;
        }
        let refused = Failure::Refused(refusal);
        self.finish(Err(match (self.dialogue.stake, self.dialogue.tries) {
            (Stake::Offered, 0) => refused,
            _ => self.dialogue.failure_or(refused, LinkError::Handshake("a write was declined")),
        }));
    }

    /// A read has failed, retries and all.
    pub(crate) fn handle_read_failed(&mut self, failure: Failure<Refusal>) {
        let error = match failure {
            Failure::Link(error) | Failure::Unknown(error) => error,
            Failure::Refused(_) => LinkError::Handshake("a read was declined"),
        };
        if self.windows_sent().is_some() && self.dialogue.tries < MAX_TRIES / 2 {
            self.dialogue.tries = self.dialogue.tries.saturating_add(1);
        } else {
            self.finish(Err(self.dialogue.failure_or(failure, error)));
        }
    }

    /// The windows that the command has sent. The instrument may be restarting its interfaces
    /// because of them (§8.18).
    fn windows_sent(&self) -> Option<(Port, Windows)> {
        match self.state {
            State::Busy(Job::Act(Act::Sent(Action::SetWindows { port, windows }, _)), _) => {
                Some((port, windows))
            }
            _ => None,
        }
    }
}
