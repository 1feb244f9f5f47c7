//! A parameter with its value.

use core::fmt;

use gaugewire_common::kit::Writer;
use gaugewire_common::{Decimal, Problem, ValueError};

use crate::codes::{self, InputStatus, RelayMode};
use crate::parameter::Kind;
use crate::{Access, Decimals, Parameter};

/// The digits of the greatest weight, when it has three decimals.
const MAX_WEIGHT: i64 = 999_999_000;

macro_rules! parameter_values {
    ($($table:ident),+) => {
        /// What a [`Parameter`] holds.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum ParameterValue {
            /// A number with its decimal point, weights included.
            Number(Decimal),
            /// The digits of a weight whose decimals are not known. It cannot be written.
            Digits(i32),
            /// The status bits.
            InputStatus(InputStatus),
            /// A relay's mode.
            RelayMode(RelayMode),
            $(
                #[doc = concat!("A [`codes::", stringify!($table), "`].")]
                $table(codes::$table),
            )+
        }

        /// Which table gives a parameter's codes.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Table {
            RelayMode,
            $($table,)+
        }

        impl Table {
            pub(crate) const fn names(self) -> &'static [&'static str] {
                match self {
                    Self::RelayMode => &[],
                    $(Self::$table => codes::$table::NAMES,)+
                }
            }

            fn value(self, code: u16) -> ParameterValue {
                match self {
                    Self::RelayMode => RelayMode::from_code(code).into(),
                    $(Self::$table => codes::$table::from_code(code).into(),)+
                }
            }

            fn known(self, code: u16) -> Result<u16, ValueError> {
                match self {
                    Self::RelayMode => RelayMode::from_code(code).known_code(),
                    $(Self::$table => codes::$table::from_code(code).known_code(),)+
                }
            }

            fn parse(self, text: &str) -> Result<ParameterValue, ValueError> {
                match self {
                    Self::RelayMode => text.parse().map(ParameterValue::RelayMode),
                    $(Self::$table => text.parse().map(ParameterValue::$table),)+
                }
            }

            fn code(self, value: ParameterValue) -> Option<u16> {
                match (self, value) {
                    (Self::RelayMode, ParameterValue::RelayMode(mode)) => Some(mode.code()),
                    $((Self::$table, ParameterValue::$table(value)) => Some(value.code()),)+
                    _ => None,
                }
            }
        }

        $(impl From<codes::$table> for ParameterValue {
            fn from(value: codes::$table) -> Self {
                Self::$table(value)
            }
        })+

        impl fmt::Display for ParameterValue {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    Self::Number(number) => number.fmt(f),
                    Self::Digits(digits) => write!(f, "{digits} (digits, decimals unknown)"),
                    Self::InputStatus(status) => status.fmt(f),
                    Self::RelayMode(mode) => mode.fmt(f),
                    $(Self::$table(value) => value.fmt(f),)+
                }
            }
        }
    };
}

parameter_values!(
    Action,
    AnalogRange,
    AnalogSource,
    BaudRate,
    Com1Protocol,
    Com2Protocol,
    DataFormat,
    DisplayMode,
    Division,
    KeypadLock,
    Language,
    PowerOn,
    RelayFunction,
    Service,
    WeightKind,
    WeightUnit
);

impl From<RelayMode> for ParameterValue {
    fn from(mode: RelayMode) -> Self {
        Self::RelayMode(mode)
    }
}

impl From<Decimal> for ParameterValue {
    fn from(number: Decimal) -> Self {
        Self::Number(number)
    }
}

/// A parameter and a value that its registers can hold.
///
/// An instrument may report a value that the manual does not allow, so the manual's range is held
/// by [`check`](Self::check), which every write calls. A weight keeps its own decimal point, and is
/// turned into the instrument's digits only as it is written.
///
/// ```
/// use uwt600_proto::{Entry, Parameter, codes::Division};
///
/// assert_eq!(Entry::parse(Parameter::Division, "0.5")?, Entry::new(Parameter::Division, Division::D0_5)?);
/// let error = Entry::parse(Parameter::Filter, "12")?.check().unwrap_err();
/// assert_eq!(error.to_string(), "filter must be from 0 to 9, not 12");
/// # Ok::<(), uwt600_proto::common::ValueError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", serde(into = "Stored", try_from = "Stored"))]
pub struct Entry {
    parameter: Parameter,
    digits: i32,
    /// Only a weight has any.
    decimals: Option<Decimals>,
}

impl Entry {
    /// Pairs `parameter` with `value`.
    ///
    /// # Errors
    ///
    /// If the value is of another kind, would have to be rounded, or does not fit the registers.
    pub fn new(parameter: Parameter, value: impl Into<ParameterValue>) -> Result<Self, ValueError> {
        let name = parameter.name();
        let other_kind = ValueError::rule(name, "cannot hold a value of that kind");
        let (digits, decimals) = match (parameter.kind(), value.into()) {
            (Kind::Weight { .. }, ParameterValue::Digits(digits)) => (digits, None),
            (Kind::Weight { .. }, ParameterValue::Number(weight)) => {
                let decimals = Decimals::new(weight.decimals()).unwrap_or(Decimals::MAX);
                let digits =
                    weight.scaled(decimals.get()).and_then(|digits| digits.try_into().ok());
                let (min, max) = (Decimal::integer(0), Decimal::fixed::<3>(MAX_WEIGHT));
                let why = || weight.fit(name, min, max).err().unwrap_or(other_kind);
                (digits.ok_or_else(why)?, Some(decimals))
            }
            (Kind::Number { decimals, min, max }, ParameterValue::Number(number)) => {
                let digits = number.scaled(decimals).and_then(|digits| i32::try_from(digits).ok());
                let held = digits.filter(|&d| parameter.count() > 1 || u16::try_from(d).is_ok());
                let (min, max) = (fixed(min, decimals), fixed(max, decimals));
                (held.ok_or_else(|| number.fit(name, min, max).err().unwrap_or(other_kind))?, None)
            }
            (Kind::Status, ParameterValue::InputStatus(status)) => (status.bits().into(), None),
            (Kind::Code(table), value) => (table.code(value).ok_or(other_kind)?.into(), None),
            _ => return Err(other_kind),
        };
        Ok(Self { parameter, digits, decimals })
    }

    /// Reads a value as it prints: a number with its decimal point, or a code's name.
    ///
    /// # Errors
    ///
    /// If the text is no value of the parameter's kind, or as [`new`](Self::new).
    pub fn parse(parameter: Parameter, text: &str) -> Result<Self, ValueError> {
        let value = match parameter.kind() {
            Kind::Code(table) => table.parse(text.trim()),
            _ => text.parse().map(ParameterValue::Number),
        };
        Self::new(parameter, value.map_err(|error| error.named(parameter.name()))?)
    }

    /// The parameter.
    pub const fn parameter(self) -> Parameter {
        self.parameter
    }

    /// Its value.
    pub fn value(self) -> ParameterValue {
        match (self.parameter.kind(), self.decimals) {
            (Kind::Number { decimals, .. }, _) => fixed(self.digits, decimals).into(),
            (Kind::Weight { .. }, Some(decimals)) => decimals.place(self.digits).into(),
            (Kind::Weight { .. }, None) => ParameterValue::Digits(self.digits),
            (Kind::Status, _) => {
                ParameterValue::InputStatus(InputStatus::from_bits_retain(self.word()))
            }
            (Kind::Code(table), _) => table.value(self.word()),
        }
    }

    /// Checks all that can be checked without the other parameters.
    ///
    /// # Errors
    ///
    /// If the parameter is read-only, or the value is outside the manual's range or table.
    pub fn check(self) -> Result<(), ValueError> {
        let name = self.parameter.name();
        match self.parameter.kind() {
            _ if self.parameter.access() == Access::Read => {
                Err(ValueError::rule(name, "is read-only"))
            }
            Kind::Number { decimals, min, max } if !(min..=max).contains(&self.digits) => {
                let [min, max, found] =
                    [min, max, self.digits].map(|digits| fixed(digits, decimals));
                Err(ValueError::new(name, Problem::OutOfRange { min, max, found }))
            }
            Kind::Weight { .. } => {
                self.digits_for(self.decimals.unwrap_or(Decimals::MIN), None).map(drop)
            }
            Kind::Code(table) => {
                table.known(self.word()).map(drop).map_err(|error| error.named(name))
            }
            Kind::Number { .. } | Kind::Status => Ok(()),
        }
    }

    /// What registers hold, on an instrument with `decimals`.
    pub(crate) fn from_digits(
        parameter: Parameter,
        digits: i32,
        decimals: Option<Decimals>,
    ) -> Self {
        Self { parameter, digits, decimals: decimals.filter(|_| parameter.is_weight()) }
    }

    /// Takes the parameter's registers from `words`: high word first, then any polarity.
    pub(crate) fn read(
        parameter: Parameter,
        words: &mut impl Iterator<Item = u16>,
        decimals: Option<Decimals>,
    ) -> Option<Self> {
        let mut digits = i32::from(words.next()?);
        if parameter.count() > 1 {
            digits = digits << 16 | i32::from(words.next()?);
        }
        if parameter.count() > 2 && words.next()? != 0 {
            // The polarity holds even if the value should carry a sign of its own.
            digits = digits.wrapping_abs().wrapping_neg();
        }
        Some(Self::from_digits(parameter, digits, decimals))
    }

    /// Appends the registers, with the digits as they stand.
    pub(crate) fn write(self, out: &mut Writer<'_>) {
        match self.parameter.count() {
            1 => out.bytes(&self.word().to_be_bytes()),
            2 => out.bytes(&self.digits.to_be_bytes()),
            _ => {
                out.bytes(&self.digits.unsigned_abs().to_be_bytes());
                out.bytes(&[0, (self.digits < 0).into()]);
            }
        }
    }

    /// Gives bare digits the most decimals, under which the most digits are in range.
    pub(crate) fn or_finest(self) -> Self {
        Self::from_digits(self.parameter, self.digits, self.decimals.or(Some(Decimals::MAX)))
    }

    pub(crate) const fn digits(self) -> i32 {
        self.digits
    }

    pub(crate) const fn decimals(self) -> Option<Decimals> {
        self.decimals
    }

    pub(crate) const fn word(self) -> u16 {
        let [_, _, high, low] = self.digits.to_be_bytes();
        u16::from_be_bytes([high, low])
    }

    /// The digits for an instrument with `decimals`. A weight must not exceed `capacity`.
    pub(crate) fn digits_for(
        self,
        decimals: Decimals,
        capacity: Option<i32>,
    ) -> Result<i32, ValueError> {
        let Kind::Weight { min } = self.parameter.kind() else { return Ok(self.digits) };
        let name = self.parameter.name();
        let own = self
            .decimals
            .ok_or(ValueError::rule(name, "is a weight whose decimals are unknown"))?;
        let max = capacity.unwrap_or(Parameter::MAX_CAPACITY).saturating_mul(decimals.one());
        decimals.digits(name, own.place(self.digits), min, max)
    }
}

fn fixed(digits: i32, decimals: u8) -> Decimal {
    Decimal::new(digits.into(), decimals).unwrap_or_default()
}

/// The first temporary set point at zero, so that entries can fill a list.
impl Default for Entry {
    fn default() -> Self {
        Self::from_digits(Parameter::TemporarySetPoint1, 0, Some(Decimals::MIN))
    }
}

/// Prints, for example, `set_point_1 = 12.50`.
impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.parameter, self.value())
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
struct Stored {
    parameter: Parameter,
    value: ParameterValue,
}

#[cfg(feature = "serde")]
impl From<Entry> for Stored {
    fn from(entry: Entry) -> Self {
        Self { parameter: entry.parameter, value: entry.value() }
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for Entry {
    type Error = ValueError;

    fn try_from(stored: Stored) -> Result<Self, ValueError> {
        Self::new(stored.parameter, stored.value)
    }
}

#[cfg(feature = "arbitrary")]
impl Entry {
    /// A value in the manual's range; a weight is at most 65535 digits, which fits any page.
    pub(crate) fn arbitrary_for(
        u: &mut arbitrary::Unstructured<'_>,
        parameter: Parameter,
        decimals: Decimals,
    ) -> arbitrary::Result<Self> {
        let digits = match parameter.kind() {
            Kind::Number { min, max, .. } => u.int_in_range(min..=max)?,
            Kind::Weight { min } => u.int_in_range(min..=0xFFFF)?,
            Kind::Status => u.arbitrary::<InputStatus>()?.bits().into(),
            Kind::Code(table) => {
                let known = (0..=u.int_in_range(0..=32)?).rev().chain(1..2);
                known.filter_map(|code| table.known(code).ok()).map(i32::from).next().unwrap_or(0)
            }
        };
        Ok(Self::from_digits(parameter, digits, Some(decimals)))
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Entry {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let (parameter, decimals) = u.arbitrary()?;
        Self::arbitrary_for(u, parameter, decimals)
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for ParameterValue {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        u.arbitrary().map(Entry::value)
    }
}
