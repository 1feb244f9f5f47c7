//! The commands that change a gauge's memory, and their data.

use gaugewire_common::kit::Writer;
use gaugewire_common::{DecodeError, EncodeError, ValueError};

use crate::syntax::{
    EOT, Parsed, SOH, checked, colon, digit, digits, locate, mark, number, put_digit, put_number,
    spaces,
};
use crate::{
    Address, ControlCode, Fitting, Float, Gradient, HardwareCode, Position, Sensor, SensorPosition,
    frame,
};

gaugewire_common::name_table! {
    /// Which [`Write`] a request announces. Its data follows in a frame of its own.
    #[non_exhaustive]
    pub enum WriteKind: "write" {
        /// 02: [`Write::Address`].
        Address => "address",
        /// 55: [`Write::Fitting`].
        Fitting => "fitting",
        /// 56: [`Write::Gradient`].
        Gradient => "gradient",
        /// 57: [`Write::ZeroPosition`].
        ZeroPosition => "zero_position",
        /// 58: [`Write::Calibration`].
        Calibration => "calibration",
        /// 59: [`Write::SensorPosition`].
        SensorPosition => "sensor_position",
        /// 5A: [`Write::ControlCode`].
        ControlCode => "control_code",
        /// 5B: [`Write::HardwareCode`].
        HardwareCode => "hardware_code",
    }
}

impl WriteKind {
    /// The command byte.
    pub const fn code(self) -> u8 {
        match self {
            Self::Address => 0x02,
            Self::Fitting => 0x55,
            Self::Gradient => 0x56,
            Self::ZeroPosition => 0x57,
            Self::Calibration => 0x58,
            Self::SensorPosition => 0x59,
            Self::ControlCode => 0x5A,
            Self::HardwareCode => 0x5B,
        }
    }

    /// The write with this command byte, if there is one.
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.code() == code)
    }
}

/// A value for a gauge's EEPROM (§13.1, §13.6).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Write {
    /// 02: a new address.
    Address(Address),
    /// 55: the number of floats and sensors.
    Fitting(Fitting),
    /// 56: the gradient.
    Gradient(Gradient),
    /// 57: a float's zero position.
    ZeroPosition {
        /// The float.
        float: Float,
        /// Its zero, from the mounting flange.
        position: Position,
    },
    /// 58: a float's present level, from which the gauge works out its zero position.
    Calibration {
        /// The float.
        float: Float,
        /// The level at which it is now.
        position: Position,
    },
    /// 59: a temperature sensor's position.
    SensorPosition {
        /// The sensor.
        sensor: Sensor,
        /// Its distance from the mounting flange.
        position: SensorPosition,
    },
    /// 5A: the firmware control code.
    ControlCode(ControlCode),
    /// 5B: the hardware control code, which must be the one on the gauge's label.
    HardwareCode(HardwareCode),
}

impl Write {
    /// The length of the longest data frame.
    pub const MAX_LEN: usize = 13;

    /// The command that announces this value.
    pub const fn kind(&self) -> WriteKind {
        match self {
            Self::Address(_) => WriteKind::Address,
            Self::Fitting(_) => WriteKind::Fitting,
            Self::Gradient(_) => WriteKind::Gradient,
            Self::ZeroPosition { .. } => WriteKind::ZeroPosition,
            Self::Calibration { .. } => WriteKind::Calibration,
            Self::SensorPosition { .. } => WriteKind::SensorPosition,
            Self::ControlCode(_) => WriteKind::ControlCode,
            Self::HardwareCode(_) => WriteKind::HardwareCode,
        }
    }

    /// Writes the host's data frame: SOH, the value and EOT.
    ///
    /// # Errors
    ///
    /// If `out` is too short, or a control code holds a digit that the manual does not list.
    pub fn encode(&self, out: &mut [u8]) -> Result<usize, EncodeError> {
        let mut out = Writer::new(out);
        out.byte(SOH);
        self.put(&mut out)?;
        out.byte(EOT);
        out.finish()
    }

    /// Reads the data frame that follows a request for `kind`.
    ///
    /// # Errors
    ///
    /// If `bytes` are not exactly that frame, or its value is out of range.
    pub fn decode(kind: WriteKind, bytes: &[u8]) -> Result<Self, DecodeError> {
        frame::whole(bytes, Self::parse_data(kind, bytes)?)
    }

    pub(crate) fn parse_data(kind: WriteKind, bytes: &[u8]) -> Result<(Self, usize), DecodeError> {
        let data = || {
            let (rest, write) = Self::parse(kind, mark(SOH, "SOH", bytes)?.0)?;
            let (rest, ()) = mark(EOT, "EOT after the last field", rest)?;
            Ok((write, bytes.len().saturating_sub(rest.len())))
        };
        data().map_err(|error| locate(bytes, &error))
    }

    /// The text that the host's data and the gauge's read-back share.
    pub(crate) fn parse(kind: WriteKind, input: &[u8]) -> Parsed<'_, Self> {
        match kind {
            WriteKind::Address => {
                let address = |n: i32| Address::from_byte(n.try_into().ok()?).map(Self::Address);
                checked("an address from 192 to 253", input, |i| digits(3, 0, i), address)
            }
            WriteKind::Fitting => Fitting::parse(input).map(|(i, it)| (i, Self::Fitting(it))),
            WriteKind::Gradient => {
                let gradient = |n| Gradient::new(n).ok().map(Self::Gradient);
                checked("a gradient from 7 to 9.99999", input, |i| padded(5, i), gradient)
            }
            WriteKind::ZeroPosition | WriteKind::Calibration => {
                let (input, float) = Float::parse(input)?;
                let write = |n| match (kind, Position::new(n).ok()?) {
                    (WriteKind::Calibration, position) => {
                        Some(Self::Calibration { float, position })
                    }
                    (_, position) => Some(Self::ZeroPosition { float, position }),
                };
                checked("a position from -999.999", colon(input)?.0, |i| padded(3, i), write)
            }
            WriteKind::SensorPosition => {
                let (input, sensor) =
                    checked("a sensor from 1 to 5", input, digit, |n| Sensor::new(n).ok())?;
                let write = |n| {
                    Some(Self::SensorPosition { sensor, position: SensorPosition::new(n).ok()? })
                };
                checked("a position from 0", colon(input)?.0, |i| padded(1, i), write)
            }
            WriteKind::ControlCode => {
                ControlCode::parse(input).map(|(i, code)| (i, Self::ControlCode(code)))
            }
            WriteKind::HardwareCode => {
                HardwareCode::parse(input).map(|(i, code)| (i, Self::HardwareCode(code)))
            }
        }
    }

    pub(crate) fn put(&self, out: &mut Writer<'_>) -> Result<(), ValueError> {
        let mut numbered = |index, digits, decimals| {
            put_digit(out, index);
            out.byte(b':');
            put_number(out, digits, 1, decimals);
        };
        match *self {
            Self::Address(address) => put_number(out, address.get().into(), 3, 0),
            Self::Fitting(fitting) => fitting.put(out),
            Self::Gradient(gradient) => put_number(out, gradient.get(), 1, 5),
            Self::ZeroPosition { float, position } | Self::Calibration { float, position } => {
                numbered(float.number(), position.get(), 3);
            }
            Self::SensorPosition { sensor, position } => numbered(sensor.get(), position.get(), 1),
            Self::ControlCode(code) => code.check_writable().and_then(|()| code.put(out))?,
            Self::HardwareCode(code) => code.put(out),
        }
        Ok(())
    }
}

fn padded(decimals: u8, input: &[u8]) -> Parsed<'_, i32> {
    number(decimals, spaces(input)?.0)
}
