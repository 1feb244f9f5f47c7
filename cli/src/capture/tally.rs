//! Counting and naming the traffic that is not the instrument's.

use std::collections::HashMap;
use std::fmt;

use rsg45_profinet::profinet::Identity;
use serde_json::json;

use crate::error::Result;
use crate::output::{Output, Style};

/// The most kinds of traffic that are told apart.
const MAX_KINDS: usize = 256;

/// The TCP port of Modbus.
pub const MODBUS_PORT: u16 = 502;

/// What to do about [`Traffic::NoConnect`].
pub const CAPTURE_THE_CONNECT: &str = "only the Connect exchange gives the layout of cyclic frames: start \
     the capture first, and then replug the recorder's cable or restart the controller";

/// A kind of packet that was passed over.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Traffic {
    /// What a device has recognised and named.
    Named(&'static str),
    /// To or from a PROFINET device that is not an RSG45.
    ProfinetDevice(Identity),
    /// A cyclic PROFINET frame of a connection that was made before the capture began.
    NoConnect,
    /// From a kind of interface that is not supported.
    LinkType(i32),
    /// An Ethernet frame of this type, or of this length under IEEE 802.3.
    EtherType(u16),
    /// An IP packet of this protocol.
    Ip(u8),
    /// A TCP segment to or from this port.
    Tcp(u16),
    /// A segment of a connection to this port, whose messages were printed and held no reading.
    NoReading(u16),
    /// A UDP datagram to or from this port.
    Udp(u16),
    /// A packet whose headers cannot be right.
    Malformed,
    /// A packet that the capture's snap length has cut.
    Cut,
    /// A fragment whose IP packet could not be joined.
    Fragment,
    /// A packet to or from another address than the one asked for.
    OtherAddress,
    /// Any kind after the first 256.
    Other,
}

impl Traffic {
    /// An Ethernet frame, with all IEEE 802.3 lengths as one kind.
    pub(super) fn ethernet(ether_type: u16) -> Self {
        Self::EtherType(if ether_type < 0x0600 { 0 } else { ether_type })
    }
}

/// The protocol that has a TCP or UDP port to itself.
pub(super) fn service(port: u16) -> Option<&'static str> {
    Some(match port {
        20 | 21 => "FTP",
        22 => "SSH",
        25 => "SMTP",
        53 => "DNS",
        67 | 68 | 546 | 547 => "DHCP",
        80 => "HTTP",
        102 => "S7 or ISO-TSAP",
        123 => "NTP",
        135 => "DCE/RPC",
        137..=139 => "NetBIOS",
        161 | 162 => "SNMP",
        319 | 320 => "PTP",
        443 => "HTTPS",
        445 => "SMB",
        MODBUS_PORT => "Modbus TCP",
        1883 | 8883 => "MQTT",
        1900 => "SSDP",
        2222 => "EtherNet/IP I/O",
        3389 => "RDP",
        4840 => "OPC UA",
        5353 => "mDNS",
        5355 => "LLMNR",
        5900 => "VNC",
        34964 => "PROFINET RPC",
        44818 => "EtherNet/IP",
        47808 => "BACnet",
        _ => return None,
    })
}

/// Which of two ports is the likelier to be the server's: one with a name, or else the lower.
pub(super) fn server_port(a: u16, b: u16) -> u16 {
    std::cmp::min_by_key(a, b, |&port| (service(port).is_none(), port))
}

impl fmt::Display for Traffic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match *self {
            Self::Named(name) => name,
            Self::ProfinetDevice(identity) => {
                return write!(f, "PROFINET device that is no RSG45 ({identity})");
            }
            Self::NoConnect => "cyclic PROFINET frames whose Connect is not in the capture",
            Self::LinkType(code) => return write!(f, "unsupported link type {code}"),
            Self::EtherType(0) => "IEEE 802.3 (STP, CDP)",
            Self::EtherType(0x0806) => "ARP",
            Self::EtherType(0x80E1) => "DLR",
            Self::EtherType(0x8892) => "PROFINET",
            Self::EtherType(0x88A4) => "EtherCAT",
            Self::EtherType(0x88CC) => "LLDP",
            Self::EtherType(0x88E3) => "MRP",
            Self::EtherType(0x88F7) => "PTP",
            Self::EtherType(code) => return write!(f, "EtherType {code:#06X}"),
            Self::Ip(1) => "ICMP",
            Self::Ip(2) => "IGMP",
            Self::Ip(58) => "ICMPv6",
            Self::Ip(code) => return write!(f, "IP protocol {code}"),
            Self::Tcp(port) | Self::Udp(port) => {
                let carrier = if matches!(self, Self::Tcp(_)) { "TCP" } else { "UDP" };
                return match service(port) {
                    Some(name) => write!(f, "{name} ({carrier} port {port})"),
                    None => write!(f, "{carrier} port {port}"),
                };
            }
            Self::NoReading(port) => return write!(f, "{} with no reading", Self::Tcp(port)),
            Self::Malformed => "malformed",
            Self::Cut => "cut by the snap length",
            Self::Fragment => "IP fragments of no whole packet",
            Self::OtherAddress => "other addresses",
            Self::Other => "other kinds",
        };
        f.write_str(name)
    }
}

/// How many packets of each kind were passed over.
#[derive(Debug, Clone, Default)]
pub struct Tally(HashMap<Traffic, u64>);

impl Tally {
    pub(super) fn add(&mut self, traffic: Traffic, packets: u64) {
        if packets > 0 {
            let fits = self.0.len() < MAX_KINDS || self.0.contains_key(&traffic);
            *self.0.entry(if fits { traffic } else { Traffic::Other }).or_default() += packets;
        }
    }

    /// Prints the kinds and their counts, the commonest first; nothing if there are none.
    pub(crate) fn print(&self, output: &mut Output) -> Result {
        let mut counts: Vec<_> = self.0.iter().collect();
        counts.sort_by_key(|&(traffic, count)| (std::cmp::Reverse(count), traffic));
        if counts.is_empty() {
            return Ok(());
        }
        if output.style() == Style::Json {
            let kinds = counts
                .iter()
                .map(|(traffic, count)| json!({"name": traffic.to_string(), "packets": count}));
            return output.json_object(&[("other_traffic", kinds.collect())]);
        }
        output.line("other traffic, in packets:")?;
        counts
            .iter()
            .try_for_each(|(traffic, count)| output.line(format_args!("{count:>8}  {traffic}")))
    }

    /// What to try, given whether any message was `decoded`.
    pub(crate) fn hints(&self, decoded: bool) -> impl Iterator<Item = &'static str> {
        let has = |traffic| self.0.contains_key(&traffic);
        let missed = |traffic| !decoded && has(traffic);
        let hints = [
            (
                has(Traffic::Cut),
                "some packets were not captured whole; capture again with no snap length (tcpdump -s 0)",
            ),
            (missed(Traffic::Tcp(MODBUS_PORT)), "for Modbus TCP, try `alfa2712 --link tcp`"),
            (
                missed(Traffic::Tcp(alfa2712_codec::enip::TCP_PORT)) || missed(Traffic::Udp(2222)),
                "for EtherNet/IP, try `alfa2712 --link enip`",
            ),
            (decoded && has(Traffic::NoConnect), CAPTURE_THE_CONNECT),
            (
                !decoded
                    && self.0.keys().any(|traffic| matches!(traffic, Traffic::ProfinetDevice(_))),
                "--all-devices lists the PROFINET traffic of other makers",
            ),
            (missed(Traffic::EtherType(0x8892)), "for PROFINET, try `rsg45`"),
            (
                !decoded && self.0.keys().any(|traffic| matches!(traffic, Traffic::Tcp(_))),
                "to decode a TCP connection whatever it holds, name its instrument's end with --instrument ADDRESS:PORT",
            ),
        ];
        hints.into_iter().filter_map(|(applies, hint)| applies.then_some(hint))
    }
}
