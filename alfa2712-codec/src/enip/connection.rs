//! Opening connections, for I/O (class 1) or for explicit messages (class 3).

use core::fmt;

use gaugewire_common::DecodeError;
use gaugewire_common::kit::Reader;

use super::{Assemblies, Request, Response, Service};

/// The number under which one direction of a connection is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ConnectionId(pub u32);

impl ConnectionId {
    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        reader.array().map(u32::from_le_bytes).map(Self)
    }
}

impl fmt::Display for ConnectionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010X}", self.0)
    }
}

/// One direction of a connection, as it is asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub struct Lane {
    /// The number that the host proposes. The response has the one that counts.
    pub id: ConnectionId,
    /// The time between packets, in microseconds.
    #[doc(alias = "RPI")]
    pub interval_us: u32,
    /// The length of a packet's data in bytes, with its count and any run/idle header.
    pub len: u16,
}

/// What a Forward Open or Large Forward Open asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub struct ForwardOpen {
    /// 1 for I/O over UDP, 3 for explicit messages.
    pub transport_class: u8,
    /// From host to device.
    #[doc(alias = "O->T")]
    pub output: Lane,
    /// From device to host.
    #[doc(alias = "T->O")]
    pub input: Lane,
    /// The assemblies, if the path names two in the device itself.
    pub assemblies: Option<Assemblies>,
}

/// The numbers that a device has given to the two directions of a new connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Opened {
    /// From host to device.
    pub output: ConnectionId,
    /// From device to host.
    pub input: ConnectionId,
}

impl Request<'_> {
    /// What a Forward Open asks for. `None` for any other request, and for one that is malformed.
    pub fn forward_open(&self) -> Option<ForwardOpen> {
        let large = self.connection_manager_data(Service::LargeForwardOpen);
        let data = large.or(self.connection_manager_data(Service::ForwardOpen))?;
        read_forward_open(&mut Reader::new(data), large.is_some()).ok()
    }
}

impl Response<'_> {
    /// The connection, if this is the successful response to a request that is a Forward Open.
    pub fn opened(&self) -> Option<Opened> {
        let opens = matches!(self.service, Service::ForwardOpen | Service::LargeForwardOpen);
        let mut reader = Reader::new(self.data);
        let mut id = || ConnectionId::read(&mut reader).ok();
        Some(Opened { output: id()?, input: id()? }).filter(|_| opens && self.status.is_success())
    }
}

fn read_forward_open(reader: &mut Reader<'_>, large: bool) -> Result<ForwardOpen, DecodeError> {
    let [_tick, _timeout] = reader.array()?;
    let (output, input) = (ConnectionId::read(reader)?, ConnectionId::read(reader)?);
    // The connection's serial number, the host's maker and serial number, and the timeout factor.
    reader.bytes(12)?;
    let mut lane = |id| {
        let interval_us = u32::from_le_bytes(reader.array()?);
        let low = u16::from_le_bytes(reader.array()?);
        let len = if large { reader.bytes(2).map(|_| low)? } else { low & 0x01FF };
        Ok::<_, DecodeError>(Lane { id, interval_us, len })
    };
    let (output, input) = (lane(output)?, lane(input)?);
    let [transport, words] = reader.array()?;
    let assemblies = Assemblies::of(reader.bytes(2 * usize::from(words))?);
    Ok(ForwardOpen { transport_class: transport & 0x0F, output, input, assemblies })
}
