//! The command line's reader of packet captures, through to what it prints.
//!
//! The script's frames are wrapped into packets and a file, which its edits then overwrite.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use etherparse::PacketBuilder;
use gaugewire::capture::{self, Whereabouts};
use gaugewire::device;
use gaugewire::output::{Output, Style};
use gaugewire::report::{Detail, Report};
use gaugewire_common::Source;

use crate::pipe::Pipe;
use crate::script::{self, Script, Step};

const RPC_PORT: u16 = 34_964;

/// A device, its options, and the instrument's port.
const TAPS: [(&str, &str, u16); 8] = [
    ("alfa2712", "--link tcp", 502),
    ("alfa2712", "--link enip", 44_818),
    ("rsg45", "", RPC_PORT),
    ("rsg45", "--all-devices", RPC_PORT),
    ("alfa2712", "", 4001),
    ("bextra", "", 4001),
    ("dda", "", 4001),
    ("uwt600", "", 502),
];

/// The setup's bytes pick the tap, the form of the file, the form of the output and the reads.
pub fn capture(data: &[u8]) {
    let script = Script::parse(data);
    let [tap, form, printing, cuts @ ..] = script.setup else { return };
    let tap = TAPS[usize::from(*tap) % TAPS.len()];
    let mut file = File::new(*form, tap.2);
    script.steps.iter().for_each(|step| file.step(*step));
    let whole = decode(Pipe::whole(&file.bytes), tap, *printing);
    let pieces = decode(Pipe::cut(&file.bytes, cuts), tap, *printing);
    assert_eq!(whole, pieces, "the output depends on the reads");
}

fn decode(pipe: Pipe<'_>, (name, options, _): (&str, &str, u16), printing: u8) -> String {
    let device = device::ALL.iter().find(|device| device.name == name).expect("a device's name");
    let tap = (device.tap)(options).expect("options that suit a capture");
    let printed = Printed::default();
    let style = if printing & 1 == 0 { Style::Human } else { Style::Json };
    let detail = if printing & 2 == 0 { Detail::Messages } else { Detail::Fields };
    let mut output = Output::new(Box::new(printed.clone()), style);
    let mut report = Report::new(&mut output, detail);
    if printing & 4 != 0 {
        report.only_changes();
    }
    capture::decode(pipe, false, Whereabouts::default(), tap, &mut report)
        .and_then(|_| report.flush())
        .expect("a fault of the capture is reported, and does not end the run");
    String::from_utf8(printed.0.take()).expect("the output is text")
}

#[derive(Clone, Default)]
struct Printed(Rc<RefCell<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A capture in the making.
struct File {
    bytes: Vec<u8>,
    is_pcapng: bool,
    is_big_endian: bool,
    is_ipv6: bool,
    port: u16,
    /// The next TCP sequence numbers of the host and the instrument.
    sequence: [u32; 2],
    /// Where the last packet's record starts, from which edits count.
    last_record: usize,
    seconds: u32,
}

impl File {
    fn new(form: u8, port: u16) -> Self {
        let mut file = Self {
            bytes: Vec::new(),
            is_pcapng: form & 1 != 0,
            is_big_endian: form & 2 != 0,
            is_ipv6: form & 4 != 0,
            port,
            sequence: [1000, u32::MAX - 40],
            last_record: 0,
            seconds: 0,
        };
        // Two 16-bit fields, as one word in the file's byte order.
        let pair = |a: u32, b: u32| if form & 2 == 0 { b << 16 | a } else { a << 16 | b };
        if file.is_pcapng {
            file.put(&[0x0A0D_0D0A, 28, 0x1A2B_3C4D, pair(1, 0), u32::MAX, u32::MAX, 28]);
            // An Ethernet interface, with an option for the resolution of its clock.
            file.put(&[1, 32, pair(1, 0), 0, pair(9, 1), 0x0606_0606, 0, 32]);
        } else {
            file.put(&[0xA1B2_C3D4, pair(2, 4), 0, 0, 65_535, 1]);
        }
        file
    }

    fn put(&mut self, words: &[u32]) {
        let order = if self.is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
        self.bytes.extend(words.iter().copied().flat_map(order));
    }

    fn step(&mut self, step: Step<'_>) {
        match step {
            Step::Bytes(Source::Unknown, ethernet) => self.record(ethernet),
            Step::Bytes(source, payload) => self.ip(source, payload, true),
            Step::Frame(source, payload) => self.ip(source, payload, false),
            Step::Invent(bytes) => self.bytes.extend(bytes),
            Step::Edit(offset, patch) => {
                let mut record = self.bytes.split_off(self.last_record);
                script::edit(&mut record, offset, patch);
                self.bytes.extend(record);
            }
            // Segments are lost, or come again.
            Step::Proceed(len) => self.sequence = self.sequence.map(|n| n.wrapping_add(len.into())),
            Step::Lose => self.sequence = self.sequence.map(|number| number.wrapping_sub(12)),
            Step::Wait(_) => self.seconds += 3,
            _ => {}
        }
    }

    fn ip(&mut self, source: Source, payload: &[u8], is_tcp: bool) {
        let (from, to) = if source == Source::Host { (0, 1) } else { (1, 0) };
        let (ids, ports) = ([1, 2], [49_152, self.port]);
        let link = PacketBuilder::ethernet2([2, 0, 0, 0, 0, ids[from]], [2, 0, 0, 0, 0, ids[to]]);
        let ip = if self.is_ipv6 {
            link.ipv6([ids[from]; 16], [ids[to]; 16], 64)
        } else {
            link.ipv4([192, 0, 2, ids[from]], [192, 0, 2, ids[to]], 64)
        };
        let mut packet = Vec::new();
        let written = if is_tcp {
            let tcp = ip.tcp(ports[from], ports[to], self.sequence[from], 8192);
            self.sequence[from] = self.sequence[from].wrapping_add(length(payload));
            tcp.ack(self.sequence[to]).write(&mut packet, payload)
        } else {
            let ports = if self.port == RPC_PORT { ports } else { [2222; 2] };
            ip.udp(ports[from], ports[to]).write(&mut packet, payload)
        };
        if written.is_ok() {
            self.record(&packet);
        }
    }

    fn record(&mut self, packet: &[u8]) {
        let len = length(packet);
        self.last_record = self.bytes.len();
        if self.is_pcapng {
            let total = 32 + len.next_multiple_of(4);
            self.put(&[6, total, 0, 0, self.seconds * 1_000_000, len, len]);
            self.bytes.extend(packet);
            self.bytes.resize(self.last_record + total as usize - 4, 0);
            self.put(&[total]);
        } else {
            self.put(&[self.seconds, 0, len, len]);
            self.bytes.extend(packet);
        }
    }
}

fn length(bytes: &[u8]) -> u32 {
    bytes.len().try_into().expect("an input is far shorter than 4 GiB")
}
