//! The mode word of a relay.

use core::fmt;
use core::str::FromStr;

use gaugewire_common::ValueError;

use crate::codes::WeightKind;

const KIND: u16 = 0b11;
const CLOSED: u16 = 1 << 2;
const NEGATIVE: u16 = 1 << 3;
const STABLE: u16 = 1 << 4;

/// The bits beside the kind of weight, each with its word when clear and when set.
const OPTIONS: [(u16, &str, &str); 3] = [
    (CLOSED, "normally_open", "normally_closed"),
    (NEGATIVE, "positive", "negative"),
    (STABLE, "always", "stable"),
];

const MALFORMED: ValueError = ValueError::rule(
    "relay mode",
    "must be net, gross or peak, then any of +normally_closed, +negative and +stable",
);

/// How a set point switches its relay ("Modo di funzionamento delle uscite relè").
///
/// It prints and parses as, for example, `gross+normally_closed+stable`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct RelayMode(u16);

impl RelayMode {
    /// A normally open contact that follows positive weights of this kind, stable or not.
    pub const fn new(kind: WeightKind) -> Self {
        Self(if kind.known_code().is_ok() { kind.code() } else { KIND })
    }

    /// The mode with this code on the wire, listed or not.
    pub const fn from_code(code: u16) -> Self {
        Self(code)
    }

    /// The code on the wire.
    pub const fn code(self) -> u16 {
        self.0
    }

    /// The code, if it may be sent to an instrument.
    ///
    /// # Errors
    ///
    /// If it is not one of the manual's 24.
    pub const fn known_code(self) -> Result<u16, ValueError> {
        if self.0 < 2 * STABLE && self.0 & KIND != KIND { Ok(self.0) } else { Err(MALFORMED) }
    }

    /// The weight that is compared with the set point.
    pub const fn kind(self) -> WeightKind {
        WeightKind::from_code(self.0 & KIND)
    }

    /// Whether the contact is closed at rest.
    pub const fn is_normally_closed(self) -> bool {
        self.0 & CLOSED != 0
    }

    /// Whether the set point is a negative weight.
    pub const fn is_negative(self) -> bool {
        self.0 & NEGATIVE != 0
    }

    /// Whether only a stable weight switches the relay.
    pub const fn is_stable_only(self) -> bool {
        self.0 & STABLE != 0
    }

    /// Sets [`is_normally_closed`](Self::is_normally_closed).
    pub const fn with_normally_closed(self, closed: bool) -> Self {
        self.with(CLOSED, closed)
    }

    /// Sets [`is_negative`](Self::is_negative).
    pub const fn with_negative(self, negative: bool) -> Self {
        self.with(NEGATIVE, negative)
    }

    /// Sets [`is_stable_only`](Self::is_stable_only).
    pub const fn with_stable_only(self, stable: bool) -> Self {
        self.with(STABLE, stable)
    }

    const fn with(self, bit: u16, set: bool) -> Self {
        Self(if set { self.0 | bit } else { self.0 & !bit })
    }
}

impl fmt::Display for RelayMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.known_code().is_err() {
            return write!(f, "unknown({})", self.0);
        }
        write!(f, "{}", self.kind())?;
        let mut set = OPTIONS.iter().filter(|(bit, ..)| self.0 & bit != 0);
        set.try_for_each(|(.., word)| write!(f, "+{word}"))
    }
}

impl FromStr for RelayMode {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        if let Some(code) = text.strip_prefix("unknown(").and_then(|rest| rest.strip_suffix(')')) {
            return code.parse().map(Self).map_err(|_| MALFORMED);
        }
        let mut words = text.split(['+']).map(str::trim);
        let kind: WeightKind = words.next().unwrap_or_default().parse().map_err(|_| MALFORMED)?;
        let (mut mode, mut named) = (Self::new(kind), 0);
        for word in words {
            let is = |name: &str| name.eq_ignore_ascii_case(word);
            let option =
                OPTIONS.iter().find(|(bit, off, on)| named & bit == 0 && (is(off) || is(on)));
            let &(bit, _, on) = option.ok_or(MALFORMED)?;
            (mode, named) = (mode.with(bit, is(on)), named | bit);
        }
        Ok(mode)
    }
}

gaugewire_common::serde_as_text!(RelayMode);

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for RelayMode {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        Ok(Self(Self::new(u.arbitrary()?).0 | (u.int_in_range(0..=7)? * CLOSED)))
    }
}
