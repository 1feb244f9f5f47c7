//! The two strings.

use gaugewire_common::kit::Writer;
use gaugewire_common::{
    DecodeError, EncodeError, Explain, Fields, Quantity, Reading, Readings, Unit,
};
use nom::Parser;

use crate::ascii::{self, ENDING_LEN, ETX, STX, Stop, byte, control, ending, state, weight};
use crate::status::scale_flags;
use crate::{Settings, State, TextWeight};

/// How many characters stand between STX and ETX in each string.
const WEIGHTS_LEN: usize = 1 + 3 * 6;
const DISPLAY_LEN: usize = 1 + 7;

/// What is added to the remote display's status, modulo 256.
const STATUS_OFFSET: u8 = 0x30;

gaugewire_common::flag_set! {
    /// The status of the remote display string.
    pub struct DisplayStatus: u8 {
        /// The weight is at the centre of zero.
        const CENTRE_OF_ZERO = 0x01;
        /// The weight is stable.
        const STABLE = 0x02;
        /// The weight is under 20 divisions.
        const BELOW_MINIMUM = 0x04;
        /// A tare is taken off.
        const TARED = 0x08;
        /// The scale has been zeroed.
        const ZEROED = 0x10;
        /// The weight is more than 9 divisions under zero.
        const UNDERLOAD = 0x20;
        /// The weight is more than 9 divisions over the useful capacity.
        const OVERLOAD = 0x40;
        /// The signal cannot be measured.
        const OFF_RANGE = 0x80;
    }
}

/// A string from the instrument.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Message {
    /// The string of the continuous, automatic and on-demand protocols.
    #[doc(alias = "continuo")]
    Weights {
        /// The state of all three weights.
        state: State,
        /// The net weight.
        net: TextWeight,
        /// The gross weight.
        gross: TextWeight,
        /// The peak.
        peak: TextWeight,
        /// The unit, from the [`Settings`].
        unit: Option<Unit>,
    },
    /// The string for a remote display.
    #[doc(alias = "display remoto")]
    Display {
        /// The status.
        status: DisplayStatus,
        /// Net or gross, as the instrument's menu chooses.
        weight: TextWeight,
        /// The unit, from the [`Settings`].
        unit: Option<Unit>,
    },
}

impl Message {
    /// The length of the longer string.
    pub const MAX_LEN: usize = 1 + WEIGHTS_LEN + ENDING_LEN;

    /// Writes the string, and returns its length. A six-character weight with the decimals of
    /// `settings` has no point.
    ///
    /// # Errors
    ///
    /// If `out` is too short, a weight does not fit its field, or the state is not in the manual.
    pub fn encode(&self, settings: Settings, out: &mut [u8]) -> Result<usize, EncodeError> {
        let mut out = Writer::new(out);
        out.byte(STX);
        match *self {
            Self::Weights { state, net, gross, peak, .. } => {
                out.byte(state.known_code()?);
                for weight in [net, gross, peak] {
                    weight.write::<6>(settings.decimals(), &mut out)?;
                }
            }
            Self::Display { status, weight, .. } => {
                out.byte(status.bits().wrapping_add(STATUS_OFFSET));
                weight.write::<7>(ascii::WHOLE, &mut out)?;
            }
        }
        ascii::write_ending(&mut out);
        out.finish()
    }

    /// Reads the string that fills `bytes`.
    ///
    /// # Errors
    ///
    /// If it is incomplete, damaged, or followed by more bytes.
    #[inline]
    pub fn decode(settings: Settings, bytes: &[u8]) -> Result<Self, DecodeError> {
        let (message, len) = Self::parse(settings, bytes)?;
        DecodeError::check_len(len, bytes.len()).map(|()| message)
    }

    /// Reads the string at the front of `bytes`.
    #[inline]
    pub(super) fn parse(settings: Settings, bytes: &[u8]) -> Result<(Self, usize), DecodeError> {
        let (unit, start) = (settings.unit(), control("STX", STX));
        let locate = |error: nom::Err<Stop>| ascii::locate(bytes, &error);
        // The display's status can be any byte, so only the place of ETX tells the strings apart.
        match bytes.get(1 + DISPLAY_LEN) {
            None => {
                start(bytes).map_err(locate)?;
                Err(DecodeError::incomplete(1 + DISPLAY_LEN + ENDING_LEN, bytes.len()))
            }
            Some(&ETX) => {
                let mut string = (start, byte("a status", Some), weight::<7>(ascii::WHOLE), ending);
                let (_, ((), status, weight, sum)) = string.parse(bytes).map_err(locate)?;
                ascii::verify(bytes, DISPLAY_LEN, 0, sum)?;
                let status = DisplayStatus::from_bits_retain(status.wrapping_sub(STATUS_OFFSET));
                Ok((Self::Display { status, weight, unit }, 1 + DISPLAY_LEN + ENDING_LEN))
            }
            Some(_) => {
                let decimals = settings.decimals();
                let (rest, ((), state)) = (start, state).parse(bytes).map_err(locate)?;
                let (rest, net) = ascii::read_weight::<6>(decimals, rest).map_err(locate)?;
                let (rest, gross) = ascii::read_weight::<6>(decimals, rest).map_err(locate)?;
                let (rest, peak) = ascii::read_weight::<6>(decimals, rest).map_err(locate)?;
                let (_, sum) = ending(rest).map_err(locate)?;
                ascii::verify(bytes, WEIGHTS_LEN, 0, sum)?;
                Ok((Self::Weights { state, net, gross, peak, unit }, Self::MAX_LEN))
            }
        }
    }
}

impl Readings for Message {
    #[inline]
    fn readings(&self) -> impl Iterator<Item = Reading> {
        let (flags, code, unit) = match *self {
            Self::Weights { state, unit, .. } => (state.flags(), state.code(), unit),
            Self::Display { status, unit, .. } => (scale_flags(status.bits()), status.bits(), unit),
        };
        (0..3).map_while(move |place| {
            let (weight, quantity) = match (self, place) {
                (Self::Weights { net, .. }, 0) => (net, Quantity::Net),
                (Self::Weights { gross, .. }, 1) => (gross, Quantity::Gross),
                (Self::Weights { peak, .. }, _) => (peak, Quantity::Peak),
                (Self::Display { weight, .. }, 0) => (weight, Quantity::Weight),
                (Self::Display { .. }, _) => return None,
            };
            Some(weight.reading(quantity, flags).with_unit(unit).with_code(code.into()))
        })
    }
}

impl Explain for Message {
    fn explain(&self, fields: &mut Fields<'_>) {
        fields.take(1, "STX", "");
        match self {
            Self::Weights { state, net, gross, peak, .. } => {
                fields.take(1, "state", state);
                fields.take(6, "net", net);
                fields.take(6, "gross", gross);
                fields.take(6, "peak", peak);
            }
            Self::Display { status, weight, .. } => {
                fields.take(1, "status", status);
                fields.take(7, "weight", weight);
            }
        }
        ascii::explain_ending(fields);
    }
}

/// A string that encodes under the default [`Settings`], and decodes to itself.
#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Message {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        Ok(if u.arbitrary()? {
            Self::Display { status: u.arbitrary()?, weight: u.arbitrary()?, unit: None }
        } else {
            let (state, weights): (State, [TextWeight; 3]) = u.arbitrary()?;
            let [net, gross, peak] = weights.map(|weight| match weight {
                TextWeight::Number(number) if number.decimals() == 0 || number.mantissa() < 0 => {
                    TextWeight::Digits(number.mantissa().try_into().unwrap_or(0))
                }
                other => other,
            });
            Self::Weights { state, net, gross, peak, unit: None }
        })
    }
}
