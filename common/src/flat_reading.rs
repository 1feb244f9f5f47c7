//! A reading as one row of plain cells.

use core::fmt;

use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};
use serde::{Serialize, Serializer};

use crate::{Decimal, Flags, Float64, Group, Quality, Quantity, Reading, Unit, Value, ValueError};

/// A [`Reading`] that has no nested parts when it is serialised, so that it fits a CSV row.
///
/// It can be deserialised from its own output, and from an element of `readings` in the tool's
/// `--json`. Its cells are those of the tool's `--csv`: `group`, `channel`, `quantity`, `value`,
/// `unit`, `quality`, `flags` and `code`. The value is written as text, with the instrument's own
/// digits. When a value is read from a format that passes numbers as floats, as `serde_json` and
/// `csv` do, its trailing zeros are lost.
///
/// ```
/// # use gaugewire_common::{FlatReading, Reading};
/// let json = r#"{"quantity":"net","channel":1,"group":null,"value":3.82,"unit":"kg",
///                "quality":"uncertain","flags":["motion"],"code":null}"#;
/// let flat: FlatReading = serde_json::from_str(json)?;
/// assert_eq!(Reading::from(flat).to_string(), "channel 1 net 3.82 kg uncertain (motion)");
///
/// let mut table = csv::Writer::from_writer(Vec::new());
/// table.serialize(flat)?;
/// assert!(table.into_inner()?.ends_with(b"\n,1,net,3.82,kg,uncertain,motion,\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(into = "Row", try_from = "Row")]
pub struct FlatReading(Reading);

impl From<Reading> for FlatReading {
    fn from(reading: Reading) -> Self {
        Self(reading)
    }
}

impl From<FlatReading> for Reading {
    fn from(flat: FlatReading) -> Self {
        flat.0
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
struct Row {
    group: Option<Group>,
    channel: Option<u8>,
    quantity: Quantity,
    value: Option<Number>,
    unit: Option<Unit>,
    quality: Quality,
    flags: Names,
    code: Option<u16>,
}

impl From<FlatReading> for Row {
    fn from(FlatReading(reading): FlatReading) -> Self {
        Self {
            group: reading.group(),
            channel: reading.channel(),
            quantity: reading.quantity(),
            value: reading.value().map(|value| Number(value, reading.shown_decimals())),
            unit: reading.unit(),
            quality: reading.quality(),
            flags: Names(reading.flags()),
            code: reading.code(),
        }
    }
}

impl TryFrom<Row> for FlatReading {
    type Error = ValueError;

    fn try_from(row: Row) -> Result<Self, ValueError> {
        let value = row.value.map(|Number(value, _)| value);
        let reading = Reading::checked(row.quantity, value, row.quality, row.flags.0)?;
        let reading = row.group.map_or(reading, |group| reading.with_group(group));
        let reading = row.channel.map_or(reading, |channel| reading.with_channel(channel));
        Ok(Self(row.code.map_or(reading, |code| reading.with_code(code)).with_unit(row.unit)))
    }
}

/// A value, and the minimum number of decimals to write it with.
struct Number(Value, u8);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0.padded(self.1))
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberVisitor).map(|value| Self(value, 0))
    }
}

struct NumberVisitor;

impl Visitor<'_> for NumberVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Value, E> {
        Ok(Decimal::integer(number).into())
    }

    #[expect(clippy::cast_precision_loss, reason = "only a float can have printed so many digits")]
    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        i64::try_from(number)
            .map_or_else(|_| self.visit_f64(number as f64), |it| NumberVisitor.visit_i64(it))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Value, E> {
        let float = Value::from(number);
        Ok(float.to_decimal().map_or(float, Value::Decimal))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        let float = |_| text.parse::<Float64>().map(Value::from);
        text.parse::<Decimal>().map(Value::from).or_else(float).map_err(E::custom)
    }
}

/// Flags, which are written with spaces between them, and read in that form or as a list.
struct Names(Flags);

impl fmt::Display for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, flag)| match index {
            0 => write!(f, "{flag}"),
            _ => write!(f, " {flag}"),
        })
    }
}

impl Serialize for Names {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NamesVisitor).map(Self)
    }
}

struct NamesVisitor;

impl<'de> Visitor<'de> for NamesVisitor {
    type Value = Flags;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the names of flags")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Flags, E> {
        Flags::deserialize(de::value::SeqDeserializer::new(text.split_whitespace()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, names: A) -> Result<Flags, A::Error> {
        Flags::deserialize(de::value::SeqAccessDeserializer::new(names))
    }
}
