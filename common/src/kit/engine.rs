//! The one place where requests are timed, echoed and retried.

use super::exchange::Kind;
use super::noise::Noise;
use super::{Carrier, Exchange, Framer, Verdict};
use crate::time::Micros;
use crate::{Counters, DecodeError, Defect, EncodeError, Instant, LinkError, LinkOptions, List};

/// Carries one request of up to `TX` bytes at a time to its reply of up to `RX` bytes.
///
/// A client calls [`start`](Self::start), and forwards the calls of [`Transact`](crate::Transact)
/// until [`handle_input`](Self::handle_input) or [`handle_timeout`](Self::handle_timeout) returns
/// the end of the exchange. `RX` is at least `TX`, since an echo must fit.
#[derive(Debug, Clone)]
pub struct Engine<const TX: usize, const RX: usize> {
    request: List<u8, TX>,
    framer: Framer<RX>,
    exchange: Exchange,
    options: LinkOptions,
    carrier: Carrier,
    phase: Phase,
    /// The end of the wait for the reply, or for the line to fall silent.
    deadline: Instant,
    last_heard: Instant,
    /// Whether a reply to something earlier may still be on its way.
    unsettled: bool,
    retries_used: u8,
    attempt: Attempt,
    counters: Counters,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    /// There is a request, and the engine has not been told the time since.
    Queued,
    /// Waiting for silence.
    Due,
    /// Waiting for the reply.
    Sent,
}

/// What has come back since the request last went out.
#[derive(Debug, Clone, Copy, Default)]
struct Attempt {
    echoed: bool,
    /// The held bytes began before the request went out, so they are not its reply.
    held_is_older: bool,
    noise: Noise,
    first_fault: Option<DecodeError>,
}

enum Step<T> {
    Skipped,
    Ended(Result<T, DecodeError>),
    FramingLost(DecodeError),
}

fn count(counter: &mut u32, more: usize) {
    *counter = counter.wrapping_add(u32::try_from(more).unwrap_or(u32::MAX));
}

impl<const TX: usize, const RX: usize> Engine<TX, RX> {
    /// An engine with nothing to send.
    pub fn new(carrier: Carrier, options: LinkOptions) -> Self {
        const { assert!(RX >= TX) };
        Self {
            request: List::new(),
            framer: Framer::default(),
            exchange: Exchange::ONCE,
            options,
            carrier,
            phase: Phase::Idle,
            deadline: Instant::ZERO,
            last_heard: Instant::ZERO,
            unsettled: true,
            retries_used: 0,
            attempt: Attempt::default(),
            counters: Counters::default(),
        }
    }

    /// The link's options.
    pub fn options(&self) -> LinkOptions {
        self.options
    }

    /// Changes the link's options.
    pub fn set_options(&mut self, options: LinkOptions) {
        self.options = options;
    }

    /// The link's counters.
    pub fn counters(&self) -> Counters {
        self.counters
    }

    /// Whether an exchange is under way.
    pub fn is_busy(&self) -> bool {
        self.phase != Phase::Idle
    }

    /// Queues the request that `encode` writes, in place of any exchange under way.
    ///
    /// # Errors
    ///
    /// If `encode` fails. Nothing has changed then.
    pub fn start(
        &mut self,
        exchange: Exchange,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<(), EncodeError> {
        self.request = List::encoded(encode)?;
        self.unsettled |= self.phase == Phase::Sent;
        (self.exchange, self.phase, self.retries_used) = (exchange, Phase::Queued, 0);
        Ok(())
    }

    /// The request, once the line has been silent for long enough.
    pub fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        self.begin_waiting(now);
        if self.phase != Phase::Due || now < self.send_at() {
            return None;
        }
        let answered = self.exchange.kind != Kind::Unanswered;
        self.deadline = if answered { self.timeout() } else { self.options.gap }.after(now);
        self.attempt =
            Attempt { held_is_older: !self.framer.held().is_empty(), ..Attempt::default() };
        // A retry may be answered twice: once late, and once in time.
        self.unsettled = self.retries_used > 0 || (self.unsettled && self.exchange.at_once);
        self.phase = Phase::Sent;
        count(&mut self.counters.requests, 1);
        count(&mut self.counters.retries, (self.retries_used > 0).into());
        Some(&self.request)
    }

    /// Waits `more` beyond the timeout for the reply to the request that is out, as when an
    /// instrument has shown that it is at work on it. A retry starts with the usual timeout.
    pub fn prolong(&mut self, more: core::time::Duration) {
        if self.phase == Phase::Sent {
            self.deadline += more;
        }
    }

    /// When to call again at the latest.
    pub fn poll_timeout(&self) -> Option<Instant> {
        match self.phase {
            Phase::Idle => None,
            Phase::Queued => Some(Instant::ZERO),
            Phase::Due => Some(self.send_at().min(self.deadline)),
            Phase::Sent => Some(self.deadline),
        }
    }

    /// Lets time pass, and returns the error if that ends the exchange.
    pub fn handle_timeout(&mut self, now: Instant) -> Option<LinkError> {
        self.begin_waiting(now);
        match self.phase {
            Phase::Due if now >= self.deadline && self.send_at() > self.deadline => {
                self.phase = Phase::Idle;
                Some(LinkError::LineBusy)
            }
            Phase::Sent if now >= self.deadline && self.exchange.kind == Kind::Unanswered => {
                self.end_attempt();
                Some(LinkError::NoReply)
            }
            Phase::Sent if now >= self.deadline => {
                count(&mut self.counters.timeouts, 1);
                let error = self.silence_explained();
                self.fail(error)
            }
            _ => None,
        }
    }

    /// Takes received bytes, and returns the end of the exchange if they bring it.
    ///
    /// `judge` is shown the request and the front of the received bytes, after any echo. On a
    /// [`Carrier::Connection`] it also frames what cannot be the reply, and is then shown an empty
    /// request.
    pub fn handle_input<T>(
        &mut self,
        now: Instant,
        mut bytes: &[u8],
        mut judge: impl FnMut(&[u8], &[u8]) -> Verdict<T>,
    ) -> Option<Result<T, LinkError>> {
        if !bytes.is_empty() {
            self.last_heard = now;
        }
        let mut end = None;
        while self.phase == Phase::Sent || self.carrier == Carrier::Connection {
            match self.step(&mut bytes, &mut judge) {
                None => break,
                Some(Step::Skipped) => {}
                Some(Step::Ended(Ok(reply))) => {
                    count(&mut self.counters.replies, 1);
                    self.end_attempt();
                    end = Some(Ok(reply));
                }
                Some(Step::Ended(Err(error))) => {
                    end = self.fail(LinkError::Damaged(error)).map(Err);
                }
                Some(Step::FramingLost(error)) => {
                    self.drop_held();
                    if self.phase == Phase::Sent {
                        self.retries_used = u8::MAX;
                        end = self.fail(LinkError::Damaged(error)).map(Err);
                    }
                    break;
                }
            }
        }
        self.unsettled |= !Noise::of(bytes).is_idle();
        count(&mut self.counters.skipped_bytes, bytes.len());
        // A line that never stops talking gives the caller no reason to call `handle_timeout`.
        end.or_else(|| self.is_overdue(now).then(|| self.handle_timeout(now)).flatten().map(Err))
    }

    fn is_overdue(&self, now: Instant) -> bool {
        matches!(self.phase, Phase::Due | Phase::Sent) && now >= self.deadline
    }

    fn step<T>(
        &mut self,
        bytes: &mut &[u8],
        judge: &mut impl FnMut(&[u8], &[u8]) -> Verdict<T>,
    ) -> Option<Step<T>> {
        let Self { request, framer, exchange, options, attempt, counters, unsettled, .. } = self;
        let serial = self.carrier == Carrier::Serial;
        let awaited = self.phase == Phase::Sent && !attempt.held_is_older;
        let request: &[u8] = if awaited { request } else { &[] };
        framer.step(bytes, |front| {
            let echo_due = serial && !attempt.echoed && (options.echo() || !exchange.mirrored);
            let verdict = if echo_due && front.iter().zip(request).all(|(a, b)| a == b) {
                // Even bytes that would make a good reply are an echo while they match the request.
                front.get(..request.len())?;
                attempt.echoed = true;
                count(&mut counters.echoes, 1);
                return Some((request.len(), Step::Skipped));
            } else if echo_due && options.echo() {
                Verdict::Noise(1)
            } else {
                judge(request, front)
            };
            let (len, fault) = match verdict {
                Verdict::Invalid(error) if error.is_incomplete() && front.len() < RX => {
                    return None;
                }
                Verdict::Invalid(error) if !serial => return Some((0, Step::FramingLost(error))),
                Verdict::Invalid(error) => (1, Some(error)),
                Verdict::Noise(len) => (len.max(1), None),
                Verdict::Reply(reply, len) if awaited => {
                    return Some((len, Step::Ended(Ok(reply))));
                }
                Verdict::Unusable(error, len) if awaited => {
                    return Some((len, Step::Ended(Err(error))));
                }
                Verdict::Stray(len) | Verdict::Reply(_, len) | Verdict::Unusable(_, len) => {
                    (attempt.held_is_older, *unsettled) = (false, true);
                    count(&mut counters.stray, 1);
                    return Some((len.max(1), Step::Skipped));
                }
            };
            attempt.noise.add(front.get(..len).unwrap_or(front));
            attempt.first_fault = attempt.first_fault.or(fault);
            *unsettled |= !attempt.noise.is_idle();
            count(&mut counters.skipped_bytes, len);
            Some((len, Step::Skipped))
        })
    }

    /// Starts the wait for silence. After trouble it starts now, however long ago that was: the
    /// caller may have been away, with a late reply waiting unread in its port.
    fn begin_waiting(&mut self, now: Instant) {
        if self.phase == Phase::Queued {
            if self.unsettled {
                self.last_heard = now;
            }
            self.deadline =
                self.timeout().after(self.options.quiet.max(self.options.gap).after(now));
            self.phase = Phase::Due;
        }
    }

    fn send_at(&self) -> Instant {
        let silence = match self.carrier {
            Carrier::Connection => return Instant::ZERO,
            Carrier::Serial if self.exchange.at_once && self.retries_used == 0 => Micros::ZERO,
            Carrier::Serial if self.unsettled => self.options.quiet.max(self.options.gap),
            Carrier::Serial => self.options.gap,
        };
        silence.after(self.last_heard)
    }

    fn timeout(&self) -> Micros {
        self.exchange.timeout.unwrap_or(self.options.timeout)
    }

    /// Why an attempt has reached its deadline with no reply.
    fn silence_explained(&self) -> LinkError {
        let Attempt { echoed, mut noise, first_fault, .. } = self.attempt;
        let held = self.framer.held();
        noise.add(held);
        if self.carrier == Carrier::Serial && self.options.echo() && !echoed {
            LinkError::NoEcho
        } else if !noise.is_idle() {
            let cut = DecodeError::new(held.len(), "the reply stops before its end", Defect::Rule);
            let cut = (held.len() > 1).then_some(cut);
            LinkError::Damaged(noise.cause(first_fault.or(cut)))
        } else if echoed && !self.options.echo() {
            LinkError::OnlyEcho
        } else {
            LinkError::NoReply
        }
    }

    /// Ends the attempt, and returns `error` unless there will be another.
    fn fail(&mut self, error: LinkError) -> Option<LinkError> {
        count(&mut self.counters.damaged, matches!(error, LinkError::Damaged(_)).into());
        self.end_attempt();
        self.unsettled = true;
        if self.exchange.kind != Kind::Repeatable || self.retries_used >= self.options.retries() {
            return Some(error);
        }
        (self.phase, self.retries_used) = (Phase::Queued, self.retries_used.saturating_add(1));
        None
    }

    fn end_attempt(&mut self) {
        self.phase = Phase::Idle;
        if self.carrier == Carrier::Serial {
            self.drop_held();
        }
    }

    fn drop_held(&mut self) {
        count(&mut self.counters.skipped_bytes, self.framer.held().len());
        self.framer.clear();
    }
}
