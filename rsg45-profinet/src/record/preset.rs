//! The count at which a batch stops.

use core::fmt;
use core::str::FromStr;

use gaugewire_common::{DecodeError, Text, ValueError, serde_as_text};

/// The preset counter of a batch: 0 to 99999999 in at most 8 characters, such as `12.345` or
/// `1.23E-2` (§2.3.2). It is kept as written, so no digit is rounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Preset(Text<8>);

const NAME: &str = "preset counter";
const MALFORMED: ValueError =
    ValueError::rule(NAME, "must be a number from 0 to 99999999, such as 12.345 or 1.23E-2");

impl Preset {
    /// Checks `text`.
    ///
    /// # Errors
    ///
    /// If it is too long, negative, too large or not a number with a point and a capital `E`.
    pub fn new(text: &str) -> Result<Self, ValueError> {
        let text = Text::new(text).map_err(|error| error.named(NAME))?;
        Self::checked(text).ok_or(MALFORMED)
    }

    /// The characters.
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    pub(super) fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        Self::checked(Text::decode(bytes)?)
            .ok_or(DecodeError::rule(0, "the preset counter is not a number from 0 to 99999999"))
    }

    fn checked(text: Text<8>) -> Option<Self> {
        let (whole, rest) = digits(text.as_bytes());
        let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), digits);
        let is_number = |bytes| matches!(digits(bytes), ([_, ..], []));
        let shift = match rest {
            [] => 0,
            [b'E', b'-', exponent @ ..] if is_number(exponent) => 0,
            [b'E', exponent @ ..] if is_number(exponent) => {
                exponent.iter().fold(0_usize, |sum, digit| {
                    sum.saturating_mul(10).saturating_add(usize::from(digit & 0x0F))
                })
            }
            _ => return None,
        };
        // Eight characters cannot spell a number between 99999999 and 10^8, so it is enough to
        // count the digits that end up before the point.
        let mut places = (0..=usize::MAX).zip(whole.iter().chain(fraction));
        let first = places.find(|(_, digit)| **digit != b'0').map(|(place, _)| place);
        let in_range =
            first.is_none_or(|first| whole.len().saturating_add(shift).saturating_sub(first) <= 8);
        (in_range && !(whole.is_empty() && fraction.is_empty())).then_some(Self(text))
    }
}

/// The digits at the front of `bytes`, and the rest.
fn digits(bytes: &[u8]) -> (&[u8], &[u8]) {
    let end = bytes.iter().position(|byte| !byte.is_ascii_digit());
    end.and_then(|end| bytes.split_at_checked(end)).unwrap_or((bytes, &[]))
}

/// Also takes a decimal comma and a small `e`.
impl FromStr for Preset {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        use fmt::Write;

        gaugewire_common::kit::check_comma(text).map_err(|error| error.named(NAME))?;
        let typed = Text::<8>::new(text.trim()).map_err(|error| error.named(NAME))?;
        let mut plain = Text::default();
        for character in typed.as_str().chars() {
            let character = if character == ',' { '.' } else { character.to_ascii_uppercase() };
            plain.write_char(character).map_err(|_| MALFORMED)?;
        }
        Self::checked(plain).ok_or(MALFORMED)
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

serde_as_text!(Preset);

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Preset {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let (whole, last) = (u.int_in_range(0..=99_999)?, u.int_in_range(0..=3)?);
        let mark = u.choose(&["", ".", "E", "E-"])?;
        Self::new(&std::format!("{whole}{mark}{last}"))
            .map_err(|_| arbitrary::Error::IncorrectFormat)
    }
}
