//! From a capture's packets to frames, datagrams and byte streams.

use std::io::Read;
use std::ops::ControlFlow;

use etherparse::IpNumber;
use gaugewire_common::Source;

use super::connections::Connections;
use super::file::{Packet, Packets};
use super::fragments::Fragments;
use super::ip::IpPacket;
use super::link::{IPV4, IPV6};
use super::tally::server_port;
use super::{CaptureError, Datagram, Ends, Frame, Piece, Stamp, Tally, Traffic, Whereabouts};

/// What a listener made of a frame or datagram.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    /// It is the instrument's.
    Taken,
    /// It is not, and is counted under its type or port.
    Passed,
    /// It is not, and is counted under this name.
    Named(&'static str),
    /// It is not, and is counted as this.
    Counted(Traffic),
}

/// Why a TCP connection is no longer followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// It was closed or replaced, or the capture has ended.
    Closed,
    /// Its sequence numbers leapt by more than 16 MiB. What follows is a new connection.
    Jumped,
    /// There are too many connections. If it goes on, it does so as a new one.
    Evicted,
}

/// What a [`Reader`] hands its findings to.
pub(super) trait Listener {
    /// What is kept for each TCP connection.
    type Connection;

    /// The TCP port on which instruments usually listen, if there is one.
    fn usual_port(&self) -> Option<u16>;

    /// Takes a whole frame that is not IP.
    fn frame(&mut self, stamp: Stamp, frame: &Frame<'_>) -> Claim;

    /// Takes a whole UDP datagram.
    fn datagram(&mut self, stamp: Stamp, datagram: &Datagram<'_>) -> Claim;

    /// Starts on a connection, before its first piece; `None` to pass it over.
    fn open(&mut self, ends: Ends) -> Option<Self::Connection>;

    /// Takes the next piece of one direction. A break passes over the rest of the connection.
    fn piece(
        &mut self,
        connection: &mut Self::Connection,
        stamp: Stamp,
        source: Source,
        piece: Piece<'_>,
    ) -> ControlFlow<()>;

    /// Ends a connection, and says what to count its packets as if they were not the instrument's.
    fn close(
        &mut self,
        connection: Self::Connection,
        stamp: Stamp,
        ending: Ending,
    ) -> Option<Traffic>;
}

/// Reads a capture as it arrives. `T` is the [`Listener::Connection`].
#[derive(Debug)]
pub(super) struct Reader<R, T> {
    packets: Packets<R>,
    network: Network<T>,
}

#[derive(Debug)]
struct Network<T> {
    instrument: Whereabouts,
    connections: Connections<T>,
    fragments: Fragments,
    tally: Tally,
}

impl<R: Read, T> Reader<R, T> {
    /// Reads from `read`, which needs no buffer of its own.
    pub(super) fn new(read: R, instrument: Whereabouts) -> Self {
        let (fragments, tally) = Default::default();
        let network = Network { instrument, connections: Connections::new(), fragments, tally };
        Self { packets: Packets::new(read), network }
    }

    /// Reads one packet; false at the end of the capture.
    ///
    /// # Errors
    ///
    /// If the capture is cut off, damaged or unreadable. Only [`finish`](Self::finish) may follow.
    pub(super) fn step(
        &mut self,
        listener: &mut impl Listener<Connection = T>,
    ) -> Result<bool, CaptureError> {
        let Some(packet) = self.packets.next()? else { return Ok(false) };
        if let Err(traffic) = self.network.packet(&packet, listener) {
            self.network.tally.add(traffic, 1);
        }
        Ok(true)
    }

    /// Ends every connection, and gives the count of what was passed over.
    pub(super) fn finish(self, listener: &mut impl Listener<Connection = T>) -> Tally {
        let Network { mut connections, fragments, mut tally, .. } = self.network;
        connections.finish(listener, &mut tally);
        tally.add(Traffic::Fragment, fragments.unused());
        tally
    }
}

impl<T> Network<T> {
    fn packet(
        &mut self,
        packet: &Packet<'_>,
        listener: &mut impl Listener<Connection = T>,
    ) -> Result<(), Traffic> {
        let unreadable = if packet.cut { Traffic::Cut } else { Traffic::Malformed };
        let frame = Frame::of(packet)?.ok_or(unreadable)?;
        if !matches!(frame.ether_type, IPV4 | IPV6) {
            // Only IP says how long a packet is. A PROFINET frame is read from its end.
            if packet.cut {
                return Err(Traffic::Cut);
            }
            return listener.frame(packet.stamp, &frame).or(Traffic::ethernet(frame.ether_type));
        }
        let mut ip = IpPacket::of(frame.payload).ok_or(unreadable)?;
        if !self.instrument.has_address(ip.source) && !self.instrument.has_address(ip.destination) {
            return Err(Traffic::OtherAddress);
        }
        let joined;
        if let Some(fragment) = ip.fragment {
            let Some(whole) = self.fragments.add(packet.stamp.time, &ip, fragment) else {
                return Ok(());
            };
            joined = whole;
            ip = IpPacket { payload: &joined, ..ip };
        }
        match ip.protocol {
            IpNumber::TCP => {
                let segment = ip.segment().ok_or(unreadable)?;
                self.connections.add(
                    packet.stamp,
                    &segment,
                    self.instrument,
                    listener,
                    &mut self.tally,
                );
                Ok(())
            }
            IpNumber::UDP => {
                let datagram = ip.datagram().ok_or(unreadable)?;
                let port = server_port(datagram.source.port(), datagram.destination.port());
                listener.datagram(packet.stamp, &datagram).or(Traffic::Udp(port))
            }
            IpNumber(other) => Err(Traffic::Ip(other)),
        }
    }
}

impl Claim {
    fn or(self, traffic: Traffic) -> Result<(), Traffic> {
        match self {
            Self::Taken => Ok(()),
            Self::Passed => Err(traffic),
            Self::Named(name) => Err(Traffic::Named(name)),
            Self::Counted(traffic) => Err(traffic),
        }
    }
}
