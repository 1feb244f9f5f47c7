//! Who put bytes on the line.

/// Who sent some bytes, as far as the caller knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub enum Source {
    /// The PC or PLC: `>` in a transcript.
    Host,
    /// The instrument: `<` in a transcript.
    Instrument,
    /// Either of them, as a sniffer on a two-wire bus hears it.
    Unknown,
}
