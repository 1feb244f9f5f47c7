//! Exact decimal numbers.

use core::cmp::Ordering;
use core::fmt::{self, Write};
use core::str::FromStr;

use crate::{Problem, ValueError};

/// A number exactly as an instrument states it: an integer, and how many of its digits are decimals.
///
/// The decimals are part of the value, as they give the resolution: `1.50` prints as `1.50` and is
/// not `==` to `1.5`. Use [`compare`](Self::compare) for the numeric order.
///
/// ```
/// # use gaugewire_common::Decimal;
/// let level: Decimal = "265.322".parse()?;
/// assert_eq!((level.mantissa(), level.decimals()), (265_322, 3));
/// assert_eq!(level, Decimal::fixed::<3>(265_322));
/// assert_eq!(level.scaled(4), Some(2_653_220));
/// assert_eq!(level.scaled(2), None); // never rounded
/// # Ok::<(), gaugewire_common::ValueError>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Decimal {
    mantissa: i64,
    /// The number of decimals, combined with the bit [`AMBIGUOUS`].
    decimals: u8,
}

/// See [`Decimal::is_ambiguous`]. It is a bit because a separate field would add up to 300 bytes of
/// flash to every program that reads an instrument.
const AMBIGUOUS: u8 = 0x80;

impl Decimal {
    /// The most decimals that a value can have.
    pub const MAX_DECIMALS: u8 = 18;

    /// `mantissa` × 10<sup>−`decimals`</sup>, or `None` beyond [`MAX_DECIMALS`](Self::MAX_DECIMALS).
    #[inline]
    pub const fn new(mantissa: i64, decimals: u8) -> Option<Self> {
        if decimals <= Self::MAX_DECIMALS { Some(Self { mantissa, decimals }) } else { None }
    }

    /// The same as [`new`](Self::new), for a number of decimals known when compiling.
    #[inline]
    pub const fn fixed<const DECIMALS: u8>(mantissa: i64) -> Self {
        const { assert!(DECIMALS <= Self::MAX_DECIMALS) };
        Self { mantissa, decimals: DECIMALS }
    }

    /// A whole number.
    #[inline]
    pub const fn integer(value: i64) -> Self {
        Self::fixed::<0>(value)
    }

    /// The digits without the point.
    pub const fn mantissa(self) -> i64 {
        self.mantissa
    }

    /// How many digits stand after the point.
    pub const fn decimals(self) -> u8 {
        self.decimals & !AMBIGUOUS
    }

    /// A number with the same number of decimals as this one, but with the digits `mantissa`.
    #[must_use]
    #[inline]
    pub const fn with_mantissa(self, mantissa: i64) -> Self {
        Self { mantissa, decimals: self.decimals() }
    }

    /// Reads a weight or level that a person has typed, or written in a file.
    ///
    /// In Italy and Brazil, twelve hundred is written `1.200`. Whether that matters depends on the
    /// instrument, whose decimals and range may not be known yet. So such a number is marked as
    /// [ambiguous](Self::is_ambiguous), and the field that takes it [decides](Self::fit). A number
    /// that is made in any other way is exact.
    ///
    /// ```
    /// # use gaugewire_common::Decimal;
    /// let (min, max) = (Decimal::fixed::<1>(0), Decimal::fixed::<1>(30_000));
    /// assert!(Decimal::parse_typed("1.200")?.fit("target", min, max).is_err());
    /// assert_eq!(Decimal::parse_typed("250.000")?.fit("target", min, max), Ok(2500));
    /// assert_eq!(Decimal::fixed::<3>(1200).fit("target", min, max), Ok(12));
    /// # Ok::<(), gaugewire_common::ValueError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `from_str`.
    pub fn parse_typed(text: &str) -> Result<Self, ValueError> {
        text.parse().map(Self::as_typed)
    }

    /// What [`parse_typed`](Self::parse_typed) gives for this number as it prints.
    #[must_use]
    pub const fn as_typed(self) -> Self {
        match (self.decimals, self.mantissa.unsigned_abs()) {
            (3, 1000..=999_999) => Self { decimals: self.decimals | AMBIGUOUS, ..self },
            _ => self,
        }
    }

    /// Whether the number was [typed](Self::parse_typed) with a point that could be a thousands
    /// separator, as in `1.200`. Such a number has the smaller of its two possible values in
    /// arithmetic, in print and when stored, but is not `==` to that value.
    pub const fn is_ambiguous(self) -> bool {
        self.decimals & AMBIGUOUS != 0
    }

    /// The digits of this number when written with `decimals` decimals, or `None` if that would
    /// drop a digit other than zero, or overflow.
    pub fn scaled(self, decimals: u8) -> Option<i64> {
        if let Some(more) = decimals.checked_sub(self.decimals()) {
            return self.mantissa.checked_mul(10_i64.checked_pow(more.into())?);
        }
        let divisor = 10_i64.checked_pow(self.decimals().abs_diff(decimals).into())?;
        if self.mantissa.checked_rem(divisor)? == 0 {
            self.mantissa.checked_div(divisor)
        } else {
            None
        }
    }

    /// Converts the number to the integer digits of a field called `name`. The field holds `min` to
    /// `max`, and has as many decimals as `max`.
    ///
    /// # Errors
    ///
    /// If the number is outside that range or has more decimals than the field. It is never rounded.
    /// An [ambiguous](Self::is_ambiguous) number is refused if the field has fewer than three
    /// decimals and could hold both of its possible values.
    pub fn fit(self, name: &'static str, min: Self, max: Self) -> Result<i64, ValueError> {
        if !self.is_within(min, max) {
            return Err(ValueError::new(name, Problem::OutOfRange { min, max, found: self }));
        }
        let problem = Problem::TooManyDecimals { max: max.decimals(), found: self };
        let digits = self.scaled(max.decimals()).ok_or(ValueError::new(name, problem))?;
        if self.is_ambiguous()
            && max.decimals() < 3
            && Self::integer(self.mantissa).is_within(min, max)
        {
            return Err(ValueError::new(name, Problem::Ambiguous(max.with_mantissa(digits))));
        }
        Ok(digits)
    }

    fn is_within(self, min: Self, max: Self) -> bool {
        self.compare(min).is_ge() && self.compare(max).is_le()
    }

    /// The numeric order, in which `1.50` equals `1.5`.
    pub fn compare(self, other: Self) -> Ordering {
        let decimals = self.decimals().max(other.decimals());
        // Only the number with fewer decimals is scaled up. If that overflows, it has the larger
        // magnitude, so its sign decides the order.
        match (self.scaled(decimals), other.scaled(decimals)) {
            (Some(this), Some(that)) => this.cmp(&that),
            (None, _) => self.mantissa.cmp(&0),
            (_, None) => 0.cmp(&other.mantissa),
        }
    }

    /// The exact sum, with the decimals of the one that has more; `None` if it does not fit.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.combine(other, i128::checked_add)
    }

    /// The exact difference, with the decimals of the one that has more; `None` if it does not fit.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.combine(other, i128::checked_sub)
    }

    fn combine(self, other: Self, operation: fn(i128, i128) -> Option<i128>) -> Option<Self> {
        let decimals = self.decimals().max(other.decimals());
        // An operand may overflow an `i64` at these decimals although the result does not.
        let digits = |number: Self| {
            let scale = 10_i128.checked_pow(decimals.abs_diff(number.decimals()).into())?;
            scale.checked_mul(number.mantissa.into())
        };
        Self::new(operation(digits(self)?, digits(other)?)?.try_into().ok()?, decimals)
    }

    /// The nearest `f64`, for up to 15 digits; within one unit of its last place beyond that.
    #[expect(clippy::cast_precision_loss, reason = "the caller asks for an approximation")]
    pub fn to_f64(self) -> f64 {
        self.mantissa as f64 / 10_u64.saturating_pow(self.decimals().into()) as f64
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Decimal {
            #[inline]
            fn from(value: $integer) -> Self {
                Self::integer(value.into())
            }
        }
    )*};
}
from_integers!(i8, u8, i16, u16, i32, u32, i64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let one = 10_u64.saturating_pow(self.decimals().into());
        let magnitude = self.mantissa.unsigned_abs();
        let mut digits = crate::Text::<24>::default();
        write!(digits, "{}", magnitude.checked_div(one).ok_or(fmt::Error)?)?;
        if self.decimals() > 0 {
            let fraction = magnitude.checked_rem(one).ok_or(fmt::Error)?;
            write!(digits, ".{fraction:0width$}", width = self.decimals().into())?;
        }
        f.pad_integral(self.mantissa >= 0, "", digits.as_str())
    }
}

/// Rejects a comma that could be either a thousands separator or a decimal comma, as in `1,500`.
///
/// # Errors
///
/// If `text` has such a comma.
pub fn check_comma(text: &str) -> Result<(), ValueError> {
    match text.trim().trim_start_matches(['+', '-']).as_bytes() {
        [b'1'..=b'9', more @ .., b',', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] if more.len() < 3 => {
            let rule =
                "has a comma that may part thousands or decimals: write 1500 or 1.500, not 1,500";
            Err(ValueError::rule("value", rule))
        }
        _ => Ok(()),
    }
}

/// Reads a number for a field that holds `min` to `max`, where a comma as in `1,500` is refused
/// only if 1500 would also be in that range. The number counts as [typed](Decimal::parse_typed).
///
/// # Errors
///
/// As for `Decimal::from_str`.
pub fn parse_within(text: &str, min: Decimal, max: Decimal) -> Result<Decimal, ValueError> {
    let value = Decimal::parse_digits(text)?;
    if Decimal::integer(value.mantissa).is_within(min, max) {
        check_comma(text)?;
    }
    Ok(value.as_typed())
}

/// Reads an optional sign and digits with at most one point or decimal comma. A number such as
/// `1,500`, which may mean either 1500 or 1.5, is refused.
impl FromStr for Decimal {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        check_comma(text).and_then(|()| Self::parse_digits(text))
    }
}

impl Decimal {
    fn parse_digits(text: &str) -> Result<Self, ValueError> {
        let malformed = ValueError::rule("value", "must be a number such as 12, -3.5 or 0,25");
        let too_long = ValueError::rule("value", "must have at most 18 digits");
        let (sign, digits) = match text.trim().as_bytes() {
            [b'-', digits @ ..] => (-1, digits),
            [b'+', digits @ ..] | digits => (1, digits),
        };
        let (mut mantissa, mut decimals) = (None::<i64>, None::<u8>);
        for &byte in digits {
            match byte {
                b'.' | b',' if decimals.is_none() => decimals = Some(0),
                b'0'..=b'9' => {
                    let shifted = mantissa.unwrap_or(0).checked_mul(10).ok_or(too_long)?;
                    let digit = sign * i64::from(byte - b'0');
                    mantissa = Some(shifted.checked_add(digit).ok_or(too_long)?);
                    decimals = decimals.map(|count| count.saturating_add(1));
                }
                _ => return Err(malformed),
            }
        }
        Self::new(mantissa.ok_or(malformed)?, decimals.unwrap_or(0)).ok_or(too_long)
    }
}

crate::serde_as_text!(Decimal);

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Decimal {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        Ok(Self { mantissa: u.arbitrary()?, decimals: u.int_in_range(0..=Self::MAX_DECIMALS)? })
    }
}
