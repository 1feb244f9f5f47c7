//! Captures built byte by byte, between addresses that are reserved for documentation.

pub(crate) const HOST: [u8; 4] = [192, 0, 2, 1];
pub(crate) const INSTRUMENT: [u8; 4] = [192, 0, 2, 2];
pub(crate) const HOST_MAC: [u8; 6] = [2, 0, 0, 0, 0, 1];
pub(crate) const INSTRUMENT_MAC: [u8; 6] = [2, 0, 0, 0, 0, 2];

pub(crate) const FIN: u8 = 0x01;
pub(crate) const SYN: u8 = 0x02;
pub(crate) const RST: u8 = 0x04;
pub(crate) const ACK: u8 = 0x10;
pub(crate) const DATA: u8 = ACK | 0x08;

/// An address and a port.
pub(crate) type End = ([u8; 4], u16);

pub(crate) fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.chars().filter_map(|c| c.to_digit(16)).collect();
    digits.chunks(2).map(|pair| u8::try_from(pair[0] * 16 + pair[1]).unwrap()).collect()
}

pub(crate) fn len16(len: usize) -> [u8; 2] {
    u16::try_from(len).unwrap().to_be_bytes()
}

pub(crate) fn len32(len: usize) -> u32 {
    len.try_into().unwrap()
}

/// A little-endian pcap of Ethernet frames, 10 ms apart from 2023-11-14 22:13:20 UTC.
pub(crate) fn pcap(frames: &[Vec<u8>]) -> Vec<u8> {
    pcap_of(1, usize::MAX, frames)
}

/// The same for any link type, with each packet cut to `snap_len`.
pub(crate) fn pcap_of(link: u32, snap_len: usize, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = hex("D4C3B2A1 0200 0400 00000000 00000000 FFFF0000");
    file.extend(link.to_le_bytes());
    for (index, packet) in (0..).zip(packets) {
        let kept = &packet[..packet.len().min(snap_len)];
        let header = [
            1_700_000_000 + index / 100,
            index % 100 * 10_000,
            len32(kept.len()),
            len32(packet.len()),
        ];
        file.extend(header.map(u32::to_le_bytes).as_flattened());
        file.extend(kept);
    }
    file
}

/// A frame, padded to the least length that Ethernet allows.
pub(crate) fn ethernet(ether_type: u16, payload: &[u8]) -> Vec<u8> {
    let mut frame = [&HOST_MAC[..], &INSTRUMENT_MAC, &ether_type.to_be_bytes(), payload].concat();
    frame.resize(frame.len().max(60), 0xEE);
    frame
}

/// A frame with an IPv4 packet, whose flags and fragment offset are `fragment`.
pub(crate) fn ipv4(
    from: [u8; 4],
    to: [u8; 4],
    protocol: u8,
    fragment: u16,
    payload: &[u8],
) -> Vec<u8> {
    let header = [
        [0x45, 0],
        len16(20 + payload.len()),
        [0, 7],
        fragment.to_be_bytes(),
        [64, protocol],
        [0, 0],
    ];
    ethernet(0x0800, &[header.as_flattened(), &from, &to, payload].concat())
}

/// A frame with a UDP datagram.
pub(crate) fn udp(from: End, to: End, payload: &[u8]) -> Vec<u8> {
    let header = [from.1.to_be_bytes(), to.1.to_be_bytes(), len16(8 + payload.len()), [0, 0]];
    ipv4(from.0, to.0, 17, 0, &[header.as_flattened(), payload].concat())
}

/// Both ends of a TCP connection, with the next sequence number of each.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tcp {
    pub(crate) host: End,
    pub(crate) instrument: End,
    pub(crate) host_next: u32,
    pub(crate) instrument_next: u32,
}

impl Tcp {
    pub(crate) fn to(port: u16) -> Self {
        Self {
            host: (HOST, 50_000),
            instrument: (INSTRUMENT, port),
            host_next: 1000,
            instrument_next: 5000,
        }
    }

    /// The frames that open the connection.
    pub(crate) fn handshake(&mut self) -> Vec<Vec<u8>> {
        vec![
            self.host_flags(SYN, &[]),
            self.instrument_flags(SYN | ACK, &[]),
            self.host_flags(ACK, &[]),
        ]
    }

    pub(crate) fn ask(&mut self, payload: &[u8]) -> Vec<u8> {
        self.host_flags(DATA, payload)
    }

    pub(crate) fn answer(&mut self, payload: &[u8]) -> Vec<u8> {
        self.instrument_flags(DATA, payload)
    }

    pub(crate) fn host_flags(&mut self, flags: u8, payload: &[u8]) -> Vec<u8> {
        segment(
            self.host,
            self.instrument,
            &mut self.host_next,
            self.instrument_next,
            flags,
            payload,
        )
    }

    pub(crate) fn instrument_flags(&mut self, flags: u8, payload: &[u8]) -> Vec<u8> {
        segment(
            self.instrument,
            self.host,
            &mut self.instrument_next,
            self.host_next,
            flags,
            payload,
        )
    }
}

fn segment(from: End, to: End, next: &mut u32, ack: u32, flags: u8, payload: &[u8]) -> Vec<u8> {
    let ports = [from.1.to_be_bytes(), to.1.to_be_bytes()];
    let numbers = [next.to_be_bytes(), ack.to_be_bytes(), [0x50, flags, 0xFF, 0xFF], [0; 4]];
    *next = next.wrapping_add(len32(payload.len()) + u32::from(flags & (SYN | FIN) != 0));
    ipv4(from.0, to.0, 6, 0, &[ports.as_flattened(), numbers.as_flattened(), payload].concat())
}
