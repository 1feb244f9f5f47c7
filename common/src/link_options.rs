//! The timing, retry and echo settings of a link.

use core::time::Duration;

use crate::line_state::Rate;
use crate::time::Micros;

/// The gap on a line whose rate is not known. It is enough from 9600 baud up.
const GAP: Micros = Micros::new(Duration::from_millis(5));

/// How a client times its requests. Each client's `OPTIONS` holds what its manual asks for.
///
/// Durations are kept to the microsecond, up to 71 minutes. With `serde` the keys are
/// `timeout_micros`, `gap_micros`, `quiet_micros`, `retries` and `echo`, and one that is left out
/// has the value of [`new`](Self::new).
///
/// # Late replies
///
/// On a serial line nothing ties a reply to its request. So a new client, and one whose last request
/// did not go cleanly, waits for [`quiet`](Self::quiet) of silence before it sends. A reply that
/// comes later than `timeout + quiet` after its request can be taken for the reply to the next
/// request of the same shape. Set the two so that their sum exceeds the link's longest delay.
///
/// A new client cannot know when an earlier client last sent, so only `quiet` protects it from late
/// replies to that client. Before you replace a client that was in the middle of a command, wait
/// for `timeout`. A reply that comes twice is safe only if its copy follows within
/// [`gap`](Self::gap).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[must_use]
pub struct LinkOptions {
    #[cfg_attr(feature = "serde", serde(rename = "timeout_micros"))]
    pub(crate) timeout: Micros,
    /// `None` means that the gap follows from the line's rate.
    #[cfg_attr(feature = "serde", serde(rename = "gap_micros"))]
    gap: Option<Micros>,
    #[cfg_attr(feature = "serde", serde(rename = "quiet_micros"))]
    pub(crate) quiet: Micros,
    retries: u8,
    echo: bool,
}

impl LinkOptions {
    /// A timeout of 1 s, the line's own gap, a quiet period of 200 ms, two retries and no echo.
    pub const fn new() -> Self {
        Self {
            timeout: Micros::new(Duration::from_secs(1)),
            gap: None,
            quiet: Micros::new(Duration::from_millis(200)),
            retries: 2,
            echo: false,
        }
    }

    /// Sets the [`timeout`](Self::timeout).
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: Micros::new(timeout), ..self }
    }

    /// Sets the [`gap`](Self::gap).
    pub const fn with_gap(self, gap: Duration) -> Self {
        Self { gap: Some(Micros::new(gap)), ..self }
    }

    /// Sets the [`gap`](Self::gap), unless it has been set.
    pub const fn or_gap(self, gap: Duration) -> Self {
        if self.gap.is_some() { self } else { self.with_gap(gap) }
    }

    /// Sets the [`quiet`](Self::quiet) period.
    pub const fn with_quiet(self, quiet: Duration) -> Self {
        Self { quiet: Micros::new(quiet), ..self }
    }

    /// Sets the [`retries`](Self::retries).
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// Sets whether the link has a local [`echo`](Self::echo).
    pub const fn with_echo(self, echo: bool) -> Self {
        Self { echo, ..self }
    }

    /// The time from handing out a request to the last byte of its reply. Where the line's
    /// [`Rate`] is known, the time that the two frames take on it is added.
    #[inline]
    pub const fn timeout(&self) -> Duration {
        self.timeout.duration()
    }

    /// The silence kept on a serial line between a reply and the next request. Unless it has been
    /// set, it is the [silence](Rate::silence) of the line's rate, and 5 ms where that is not known.
    #[inline]
    pub const fn gap(&self) -> Duration {
        match self.gap {
            Some(gap) => gap.duration(),
            None => GAP.duration(),
        }
    }

    pub(crate) fn gap_at(&self, rate: Option<Rate>) -> Micros {
        self.gap.or(rate.map(Rate::silence_micros)).unwrap_or(GAP)
    }

    /// The silence kept on a serial line before the first request, and after trouble.
    #[inline]
    pub const fn quiet(&self) -> Duration {
        self.quiet.duration()
    }

    /// How many more times a request that is safe to repeat, such as a read, is sent when it gets
    /// no good reply. Any other is sent once.
    pub const fn retries(&self) -> u8 {
        self.retries
    }

    /// Whether the adapter returns all that is sent. If set, nothing counts as a reply until the
    /// request has come back intact. If not, an echo is still recognised and dropped.
    pub const fn echo(&self) -> bool {
        self.echo
    }
}

impl Default for LinkOptions {
    fn default() -> Self {
        Self::new()
    }
}
