//! What the instrument measures beside weight (§8.7, §8.8, §8.12, §8.15).

use gaugewire_common::{Flags, Quantity, Reading, Readings, Unit, ValueError};

use crate::byte_order::{Lanes, Payload};
use crate::channel::Of;
use crate::{Channel, Format, Number, PerChannel};

/// The decimals of every integer form.
const DECIMALS: u8 = 3;

gaugewire_common::name_table! {
    /// A set of sensors that is read with one CCMD.
    #[non_exhaustive]
    pub enum SensorKind: "sensors" {
        /// The internal temperature and the clock's backup voltage: CCMD 0x07, 0x27.
        Board => "board",
        /// The load cells' currents and excitation voltage: CCMD 0x08, 0x28.
        CellSupply => "cell_supply",
        /// The standard deviation of each signal: CCMD 0x16, 0x36.
        Deviation => "deviation",
        /// The noise figure of each signal: CCMD 0x1C, 0x3C.
        NoiseFigure => "noise_figure",
        /// The load cells' signals: CCMD 0x30, 0x31.
        Signal => "signal",
    }
}

impl SensorKind {
    /// What the payload's DWord `index` measures.
    fn meaning(self, index: usize) -> Option<(Quantity, Unit, Option<Channel>)> {
        let channel = Channel::ALL.get(index).copied();
        let milliamperes = |channel| (Quantity::CellCurrent, Unit::Milliampere, Some(channel));
        Some(match (self, index) {
            (Self::Board, 0) => (Quantity::Temperature, Unit::Celsius, None),
            (Self::Board, 1) => (Quantity::BackupVoltage, Unit::Volt, None),
            (Self::CellSupply, 0) => milliamperes(Channel::One),
            (Self::CellSupply, 1) => (Quantity::ExcitationVoltage, Unit::Volt, None),
            (Self::CellSupply, 2) => milliamperes(Channel::Two),
            (Self::Deviation, 0 | 1) => {
                (Quantity::StandardDeviation, Unit::NanovoltPerVolt, channel)
            }
            (Self::NoiseFigure, 0 | 1) => (Quantity::NoiseFigure, Unit::PartsPerMillion, channel),
            (Self::Signal, 0 | 1) => (Quantity::Signal, Unit::MillivoltPerVolt, channel),
            _ => return None,
        })
    }

    /// The reading in the payload's DWord `index`.
    pub(crate) fn reading(self, index: usize, number: Number) -> Option<Reading> {
        let (quantity, unit, channel) = self.meaning(index)?;
        let reading =
            Reading::new(quantity, number.value(DECIMALS), Flags::empty()).with_unit(Some(unit));
        Some(channel.map_or(reading, |channel| reading.with_channel(channel.number())))
    }
}

value_types! {
    /// The values of one [`SensorKind`], all in one [`Format`]. Integers have three decimals.
    #[non_exhaustive]
    pub enum Sensors {
        /// The circuit board.
        Board {
            /// In °C; the working range is 5 to 70.
            temperature: Number,
            /// Of the clock's supercapacitor or battery, in V; the working range is 2 to 4.
            backup_voltage: Number,
        },
        /// The load cells' supply.
        CellSupply {
            /// In mA.
            current: PerChannel<Number>,
            /// In V.
            excitation: Number,
        },
        /// The standard deviation, in nV/V.
        Deviation(PerChannel<Number>),
        /// The noise figure, in ppm of 1 mV/V.
        NoiseFigure(PerChannel<Number>),
        /// The signal, in mV/V.
        Signal(PerChannel<Number>),
    }
}

arbitrary_by!(Sensors, |u| Self::from_payload(u.arbitrary()?, u.arbitrary()?, u.arbitrary()?));

impl Sensors {
    pub(crate) fn from_payload(kind: SensorKind, format: Format, payload: Payload) -> Self {
        let [first, second, third] = payload.map(|dword| Number::from_dword(format, dword));
        match kind {
            SensorKind::Board => Self::Board { temperature: first, backup_voltage: second },
            SensorKind::CellSupply => {
                Self::CellSupply { current: PerChannel::new(first, third), excitation: second }
            }
            SensorKind::Deviation => Self::Deviation(PerChannel::new(first, second)),
            SensorKind::NoiseFigure => Self::NoiseFigure(PerChannel::new(first, second)),
            SensorKind::Signal => Self::Signal(PerChannel::new(first, second)),
        }
    }

    /// The kind, and the numbers in the order of the payload.
    pub(crate) fn parts(self) -> (SensorKind, [Number; 3]) {
        let two = |first: Number, second| [first, second, Number::from_dword(first.format(), 0)];
        let both = |pair: PerChannel<Number>| two(pair.channel1, pair.channel2);
        match self {
            Self::Board { temperature, backup_voltage } => {
                (SensorKind::Board, two(temperature, backup_voltage))
            }
            Self::CellSupply { current, excitation } => {
                (SensorKind::CellSupply, [current.channel1, excitation, current.channel2])
            }
            Self::Deviation(pair) => (SensorKind::Deviation, both(pair)),
            Self::NoiseFigure(pair) => (SensorKind::NoiseFigure, both(pair)),
            Self::Signal(pair) => (SensorKind::Signal, both(pair)),
        }
    }

    pub(crate) fn check(self) -> Result<(), ValueError> {
        let (_, [first, others @ ..]) = self.parts();
        others.iter().try_for_each(|number| number.check_format(first.format()))
    }

    pub(crate) fn reading(self, index: usize) -> Option<Reading> {
        let (kind, numbers) = self.parts();
        kind.reading(index, *numbers.get(index)?)
    }

    pub(crate) fn explain(self, lanes: &mut Lanes<'_, '_>) {
        let (kind, numbers) = self.parts();
        for (index, number) in numbers.into_iter().enumerate() {
            let Some((quantity, unit, channel)) = kind.meaning(index) else { return };
            let value = number.value(DECIMALS);
            match channel {
                Some(channel) => lanes.whole(Of(channel, quantity), format_args!("{value} {unit}")),
                None => lanes.whole(quantity, format_args!("{value} {unit}")),
            }
        }
    }
}

impl Readings for Sensors {
    fn readings(&self) -> impl Iterator<Item = Reading> {
        (0..3).map_while(|index| self.reading(index))
    }
}
