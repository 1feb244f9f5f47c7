//! All that a scale keeps of one cycle.

use gaugewire_common::{DateTime, Flags, Quantity, Reading, Readings};

use crate::{Count, Total, Weight};

/// One finished weighing cycle. Its readings are cycles, gross, tare, net and total.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[doc(alias = "ciclo de pesagem")]
pub struct Record {
    /// The count of cycles, with this one.
    pub number: Count,
    /// The weight of the full hopper.
    pub gross: Weight,
    /// The weight that is taken off the gross.
    pub tare: Weight,
    /// The weight that was dosed.
    pub net: Weight,
    /// The accumulated weight, with this cycle.
    pub total: Total,
    /// When the cycle ended, by the scale's clock.
    pub ended: DateTime,
}

impl Readings for Record {
    fn readings(&self) -> impl Iterator<Item = Reading> {
        [
            self.number.cycles_reading(),
            self.gross.reading(Quantity::Gross),
            self.tare.reading(Quantity::Tare),
            self.net.reading(Quantity::Net),
            self.total.reading(Quantity::Total, false, Flags::empty()),
        ]
        .into_iter()
    }
}
