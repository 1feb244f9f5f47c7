//! How a PROFINET device answers a request.

use core::fmt;

/// The four bytes with which a PROFINET device ends a request: error code, error decode, and
/// error codes 1 and 2, most significant first. Zero is success.
#[doc(alias = "PNIOStatus")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct PnioStatus(u32);

impl PnioStatus {
    /// Success.
    pub const OK: Self = Self(0);

    /// The status with this code, such as `0xDF80_B100`.
    pub const fn from_code(code: u32) -> Self {
        Self(code)
    }

    /// The code.
    pub const fn code(self) -> u32 {
        self.0
    }

    /// Whether it is success.
    pub const fn is_ok(self) -> bool {
        self.0 == 0
    }
}

/// Prints the code, and the meaning of the usual errors of a record access.
impl fmt::Display for PnioStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let meaning = match self.0.to_be_bytes() {
            [0, 0, 0, 0] => return f.write_str("ok"),
            [_, 0x80, 0xA0, _] => " (read error)",
            [_, 0x80, 0xA1, _] => " (write error)",
            [_, 0x80, 0xB0, _] => " (invalid index)",
            [_, 0x80, 0xB1, _] => " (wrong length)",
            [_, 0x80, 0xB2, _] => " (invalid slot or subslot)",
            [_, 0x80, 0xB5, _] => " (state conflict)",
            [_, 0x80, 0xB6, _] => " (access denied)",
            [_, 0x80, 0xB7, _] => " (invalid range)",
            [_, 0x80, 0xB8, _] => " (invalid parameter)",
            [_, 0x80, 0xC2, _] => " (resource busy)",
            _ => "",
        };
        write!(f, "{:#010X}{meaning}", self.0)
    }
}
