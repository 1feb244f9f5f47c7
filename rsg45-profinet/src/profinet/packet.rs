//! Connectionless DCE/RPC, which carries PROFINET's requests over UDP.

use gaugewire_common::kit::Reader;
use gaugewire_common::{DecodeError, Source, code_table};

use super::{Identity, Uuid};

code_table! {
    /// What an RPC packet is. The unnamed kinds only keep a call alive.
    pub enum PacketKind: u8, "packet kind" {
        /// A request, or a fragment of one.
        Request = 0 => "request",
        /// A response, or a fragment of one.
        Response = 2 => "response",
        /// The call failed in the receiver's RPC layer.
        Fault = 3 => "fault",
        /// The receiver did not take the call.
        Reject = 6 => "reject",
    }
}

code_table! {
    /// What a call asks for.
    pub enum Operation: u16, "operation" {
        /// Set up a connection.
        Connect = 0 => "connect",
        /// End a connection.
        Release = 1 => "release",
        /// Read a record.
        Read = 2 => "read",
        /// Write one record, or several.
        Write = 3 => "write",
        /// Mark a stage in starting up.
        Control = 4 => "control",
        /// Read a record with no connection.
        ReadImplicit = 5 => "read_implicit",
    }
}

/// The byte order that a sender chose for the RPC layer. The blocks inside are always big-endian.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub(super) enum Order {
    Big,
    Little,
}

impl Order {
    /// Takes a number's bytes, and gives them most significant first.
    pub(super) fn take<const N: usize>(
        self,
        reader: &mut Reader<'_>,
    ) -> Result<[u8; N], DecodeError> {
        let mut bytes = reader.array()?;
        if self == Self::Little {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn uuid(self, reader: &mut Reader<'_>) -> Result<Uuid, DecodeError> {
        let low = u128::from(u32::from_be_bytes(self.take(reader)?));
        let middle = u128::from(u16::from_be_bytes(self.take(reader)?));
        let high = u128::from(u16::from_be_bytes(self.take(reader)?));
        let node = u128::from(u64::from_be_bytes(reader.array()?));
        Ok(Uuid((low << 96 | middle << 80 | high << 64 | node).to_be_bytes()))
    }
}

/// Ties a response to its request, and a fragment to the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub(super) struct CallId {
    activity: Uuid,
    sequence: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub(super) struct Fragment {
    pub(super) number: u16,
    pub(super) last: bool,
}

const DEVICE_INTERFACE: u128 = 0xDEA0_0001_6C97_11D1_8271_00A0_2442_DF7D;
const CONTROLLER_INTERFACE: u128 = 0xDEA0_0002_6C97_11D1_8271_00A0_2442_DF7D;
const SUPERVISOR_INTERFACE: u128 = 0xDEA0_0003_6C97_11D1_8271_00A0_2442_DF7D;
/// An object's UUID is this, then its instance, device ID and vendor ID.
const OBJECT_PREFIX: u128 = 0xDEA0_0000_6C97_11D1_8271;

const VERSION: u8 = 4;
const LAST_FRAGMENT: u8 = 0x02;
const FRAGMENT: u8 = 0x04;

/// One UDP payload of PROFINET's RPC, to or from any device. Ports vary, so it is known by content.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Packet<'a> {
    kind: PacketKind,
    operation: Operation,
    object: Uuid,
    /// Whether it is the device that serves the call.
    on_device: bool,
    pub(super) order: Order,
    pub(super) call: CallId,
    pub(super) fragment: Option<Fragment>,
    pub(super) body: &'a [u8],
}

impl<'a> Packet<'a> {
    /// Reads a UDP payload.
    ///
    /// # Errors
    ///
    /// If it is not PROFINET's RPC. The error [is incomplete](DecodeError::is_incomplete) only if it
    /// is that, and is cut short.
    pub fn decode(payload: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = Reader::new(payload);
        let Ok([VERSION, kind, flags, _, representation, ..]) = reader.array::<8>() else {
            return Err(DecodeError::rule(0, "not connectionless DCE/RPC"));
        };
        let order = if representation & 0x10 == 0 { Order::Big } else { Order::Little };
        let foreign = DecodeError::rule(24, "not a PROFINET interface");
        let object = order.uuid(&mut reader).map_err(|_| foreign)?;
        let on_device = match order.uuid(&mut reader).map(|uuid| u128::from_be_bytes(uuid.0)) {
            Ok(DEVICE_INTERFACE) => true,
            Ok(CONTROLLER_INTERFACE | SUPERVISOR_INTERFACE) => false,
            _ => return Err(foreign),
        };
        let activity = order.uuid(&mut reader)?;
        let _boot_time_and_version = reader.array::<8>()?;
        let sequence = u32::from_be_bytes(order.take(&mut reader)?);
        let operation = Operation::from_code(u16::from_be_bytes(order.take(&mut reader)?));
        let _hints = reader.array::<4>()?;
        let len = u16::from_be_bytes(order.take(&mut reader)?);
        let number = u16::from_be_bytes(order.take(&mut reader)?);
        let _authentication_and_serial = reader.array::<2>()?;
        let last = flags & LAST_FRAGMENT != 0;
        Ok(Self {
            kind: PacketKind::from_code(kind & 0x1F),
            operation,
            object,
            on_device,
            order,
            call: CallId { activity, sequence },
            fragment: (flags & FRAGMENT != 0).then_some(Fragment { number, last }),
            body: reader.bytes(len.into())?,
        })
    }

    /// What it is.
    pub const fn kind(&self) -> PacketKind {
        self.kind
    }

    /// What its call asks for.
    pub const fn operation(&self) -> Operation {
        self.operation
    }

    /// [`Source::Instrument`] if the device sent it, [`Source::Host`] if a controller or supervisor
    /// did, and [`Source::Unknown`] for a packet that only keeps a call alive.
    pub const fn source(&self) -> Source {
        match (self.kind, self.on_device) {
            (PacketKind::Unknown { .. }, _) => Source::Unknown,
            (PacketKind::Request, true) => Source::Host,
            (PacketKind::Request, false) | (_, true) => Source::Instrument,
            (_, false) => Source::Host,
        }
    }

    /// The maker and model of the device, if the packet states them.
    pub fn identity(&self) -> Option<Identity> {
        let [.., device_high, device_low, vendor_high, vendor_low] = self.object.0;
        let named = self.on_device && u128::from_be_bytes(self.object.0) >> 48 == OBJECT_PREFIX;
        named.then_some(Identity {
            vendor_id: u16::from_be_bytes([vendor_high, vendor_low]),
            device_id: u16::from_be_bytes([device_high, device_low]),
        })
    }
}
