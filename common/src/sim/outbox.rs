//! A simulator's transmitter.

use crate::{Instant, List};

/// Holds up to `N` bytes until they are due.
#[derive(Debug, Clone, Default)]
pub struct Outbox<const N: usize> {
    bytes: List<u8, N>,
    /// `None` once the bytes have been handed out.
    due: Option<Instant>,
}

impl<const N: usize> Outbox<N> {
    /// Queues `frame` for the time `due`, after any bytes that still wait. A frame with no room is
    /// lost whole, as it is when a host floods a real instrument.
    pub fn send(&mut self, due: Instant, frame: &[u8]) {
        if self.due.is_none() {
            self.bytes.clear();
        }
        if self.bytes.extend_from_slice(frame).is_ok() {
            self.due = self.due.max(Some(due));
        }
    }

    /// The bytes, once they are due.
    pub fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        self.due.take_if(|due| *due <= now).map(|_| &*self.bytes)
    }

    /// When the bytes are due.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.due
    }

    /// Drops the bytes that wait.
    pub fn clear(&mut self) {
        self.due = None;
    }
}
