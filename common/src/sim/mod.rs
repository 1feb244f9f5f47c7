//! Instruments without hardware: their trait, a line that fails on demand, and virtual time.
//!
//! Wrap any simulator in [`Faulty`] to lose, damage or delay its traffic, and let [`run`] carry a
//! client's command through it without waiting for the clock.

mod faulty;
mod inbox;
mod outbox;
mod random;
mod virtual_time;

pub use faulty::{Fault, Faulty};
pub use inbox::Inbox;
pub use outbox::Outbox;
pub use virtual_time::{RunError, idle, run};

use crate::Instant;

/// The instrument's side of a link. Like a client, it does no I/O and reads no clock.
///
/// Pass it what the host sends, and write to the host what [`poll_transmit`](Self::poll_transmit)
/// returns: call that until it gives `None`, after each input and at each
/// [`poll_timeout`](Self::poll_timeout).
pub trait Simulate {
    /// Takes the host's bytes, in chunks of any size.
    fn handle_input(&mut self, now: Instant, bytes: &[u8]);

    /// Lets time pass, and returns the bytes to send now, if any.
    fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]>;

    /// When it next has something to send; `None` if it only waits for the host.
    fn poll_timeout(&self) -> Option<Instant>;

    /// Starts a new connection: half-received requests and unsent replies are dropped.
    fn reconnect(&mut self);

    /// Switches the instrument off and on: it keeps only what it has stored.
    fn restart(&mut self, now: Instant);
}
