//! `--convert`: readings in the user's units.

use gaugewire_common::{Decimal, Flags, Quantity, Reading, Unit};

use crate::console::{Console, Label};
use crate::error::{Error, Result};
use crate::options::named;
use crate::output::Output;

/// `--convert`.
#[derive(Debug, Clone, clap::Args)]
pub struct ConvertOption {
    /// Give readings in this unit, where theirs measures the same thing; repeat it for mm and degC
    #[arg(long, value_name = "UNIT", value_delimiter = ',', value_parser = named::<Unit>(Unit::NAMES))]
    convert: Vec<Unit>,
}

impl ConvertOption {
    /// Fails if two of the units measure the same thing.
    pub fn converter(&self) -> Result<Converter> {
        let mut converter = Converter::default();
        for &unit in &self.convert {
            let one = Reading::new(Quantity::Value, Decimal::integer(1), Flags::empty());
            let is_rival = |other: &&Unit| {
                **other != unit && one.with_unit(Some(unit)).in_unit(**other).is_some()
            };
            if let Some(other) = converter.units.iter().find(is_rival) {
                let text =
                    format!("--convert has {other} and {unit}, which measure the same thing");
                return Err(Error::usage(text));
            }
            converter.units.push(unit);
        }
        Ok(converter)
    }
}

/// Converts readings, and warns of those that it cannot convert.
#[derive(Debug, Clone, Default)]
pub struct Converter {
    units: Vec<Unit>,
    warned: Vec<Quantity>,
    has_converted: bool,
}

impl Converter {
    /// `reading` in the unit of its kind, or as it is if there is none.
    pub fn apply(&self, reading: Reading) -> Reading {
        self.units.iter().find_map(|&unit| reading.in_unit(unit)).unwrap_or(reading)
    }

    /// Converts `readings`, and [warns](Self::warn) where it cannot.
    pub fn convert(&mut self, readings: &mut [Reading], console: &dyn Console) {
        self.warn_with(readings.iter().copied(), |text| console.notice(Label::Warning, text));
        for reading in readings {
            *reading = self.apply(*reading);
        }
    }

    /// Warns once for each quantity whose value is unscaled or has no known unit. Until a reading
    /// has been converted, it also warns of those whose unit measures something else.
    pub fn warn(&mut self, readings: impl Iterator<Item = Reading>, output: &mut Output) {
        self.warn_with(readings, |text| output.notice(Label::Warning, text));
    }

    fn warn_with(&mut self, readings: impl Iterator<Item = Reading>, mut warn: impl FnMut(&str)) {
        if self.units.is_empty() {
            return;
        }
        let readings: Vec<_> = readings.collect();
        let converts =
            |reading: &Reading| self.units.iter().any(|&it| reading.in_unit(it).is_some());
        self.has_converted = self.has_converted || readings.iter().any(converts);
        for reading in readings {
            let quantity = reading.quantity();
            if let Some(why) = self.obstacle(reading).filter(|_| !self.warned.contains(&quantity)) {
                self.warned.push(quantity);
                warn(&format!("`{quantity}` {why}, and is NOT converted"));
            }
        }
    }

    /// Why `reading` is not converted, if the user may have expected it to be.
    fn obstacle(&self, reading: Reading) -> Option<&'static str> {
        let is_bare_number = matches!(reading.quantity(), Quantity::Cycles | Quantity::State);
        match reading.unit() {
            _ if is_bare_number || reading.value().is_none() => None,
            None if reading.flags().contains(Flags::UNSCALED) => Some("has no known decimals"),
            None => Some("comes with no known unit"),
            Some(_) if self.has_converted => None,
            Some(_) => Some("is in a unit of another kind than --convert names"),
        }
    }
}
