//! Every stream decoder, with a conversation for it to hear.

use std::fmt;
use std::hint::black_box;
use std::rc::Rc;

use alfa2712_codec as alfa;
use gaugewire_common::modbus::Framing;
use gaugewire_common::prelude::*;
use uwt600_proto as uwt;

use crate::Work;
use crate::frames::{bextra_settings, keep, uwt_settings};
use crate::traffic::{self, Random, enip, read_reply, rtu, tcp};

/// How many bytes a decoder is given at a time, as by a read from a file or socket.
const CHUNK: usize = 4096;

/// Runs a new decoder over the bytes of a source, and takes their readings if asked to.
type Listen = dyn Fn(Source, &[u8], bool) -> Tally;

/// What a decoder found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    /// Readings, if they were asked for.
    pub readings: usize,
    /// Bytes that were no frame.
    pub skipped: u64,
}

/// A stream decoder and its clean traffic.
pub struct Stream {
    /// The instrument and link.
    pub name: &'static str,
    /// Each request with its reply, as a third party on the line hears them.
    pub exchanges: Vec<Vec<u8>>,
    /// The bytes from which its false starts are made.
    pub marks: &'static [u8],
    listen: Rc<Listen>,
}

impl Stream {
    /// Checks that each exchange gives `readings`, with no byte skipped.
    fn new<D: Decode<Message: Readings>>(
        name: &'static str,
        decoder: impl Fn() -> D + 'static,
        (marks, readings): (&'static [u8], usize),
        exchange: impl FnMut(&mut Random) -> Vec<u8>,
    ) -> Self {
        let listen = Rc::new(move |source, bytes: &[u8], read| {
            let (mut decoder, mut readings) = (black_box(decoder()), 0);
            let mut take = |event: &Event<D::Message>| match black_box(event) {
                Event::Message(message, _) if read => {
                    readings += message.readings().map(keep).count();
                }
                _ => {}
            };
            for mut chunk in bytes.chunks(CHUNK) {
                while let Some(event) = &decoder.decode(source, &mut chunk) {
                    take(event);
                }
            }
            decoder.finish().for_each(|event| take(&event));
            Tally { readings, skipped: decoder.skipped() }
        });
        let exchanges = traffic::varied(exchange);
        let expected = Tally { readings: readings * exchanges.len(), skipped: 0 };
        assert_eq!(listen(Source::Unknown, &exchanges.concat(), true), expected, "{name}");
        Self { name, exchanges, marks, listen }
    }

    /// Decodes `bytes` to events, and then to readings if `read` is set.
    pub fn listen(&self, source: Source, bytes: &[u8], read: bool) -> Tally {
        (self.listen)(source, bytes, read)
    }

    /// The work of [`listen`](Self::listen), by the byte.
    pub fn work(&self, source: Source, bytes: Vec<u8>, read: bool) -> Work {
        let listen = Rc::clone(&self.listen);
        Work::new(bytes.len(), move || {
            black_box(listen(source, black_box(&bytes), read));
        })
    }

    /// The work of hearing the clean traffic `times` over.
    pub fn clean(&self, times: usize, read: bool) -> Work {
        self.work(Source::Unknown, self.exchanges.concat().repeat(times), read)
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Addresses, functions, exceptions, and the longest byte counts.
const RTU_MARKS: &[u8] = b"\x00\x01\x02\x03\x10\x7B\x83\xF6\xFA";

/// Every stream decoder.
pub fn all() -> Vec<Stream> {
    const READ_IMAGE: &[u8] = &[3, 0, 0, 0, 8];
    let settings = alfa::Settings::new();
    let image = |random: &mut Random| traffic::alfa_image(random, 0);
    let modbus = move |framing| move || alfa::Decoder::new(settings.with_framing(framing));
    vec![
        Stream::new("Alfa RTU", modbus(Framing::Rtu), (RTU_MARKS, 2), |random| {
            [rtu(READ_IMAGE), rtu(&read_reply(&image(random)))].concat()
        }),
        Stream::new(
            "Alfa TCP",
            modbus(Framing::Tcp),
            (b"\x00\x01\x02\x03\x10\x83\xFE", 2),
            |random| {
                let number = random.byte();
                [tcp(number, READ_IMAGE), tcp(number, &read_reply(&image(random)))].concat()
            },
        ),
        Stream::new(
            "Alfa EtherNet/IP",
            move || alfa::enip::Decoder::new(settings),
            (b"\x00\x01\x04\x0F\x65\x6F\x70", 2),
            |random| {
                let (context, response) = (random.byte(), [vec![0x8E, 0, 0, 0], image(random)]);
                let request = enip(context, &[0x0E, 3, 0x20, 4, 0x24, 101, 0x30, 3]);
                [request, enip(context, &response.concat())].concat()
            },
        ),
        Stream::new(
            "UWT RTU",
            || uwt::rtu::Decoder::new(uwt_settings()),
            (RTU_MARKS, 2),
            |random| {
                [rtu(&[3, 0, 9, 0, 6]), rtu(&read_reply(&traffic::uwt_registers(random)))].concat()
            },
        ),
        Stream::new(
            "UWT slave",
            || uwt::slave::Decoder::new(uwt_settings()),
            (b"\x81NSt0\x03\x04\x15", 2),
            |random| [b"\x81N\x04".to_vec(), traffic::uwt_slave_reply(random)].concat(),
        ),
        Stream::new(
            "UWT stream",
            || uwt::stream::Decoder::new(uwt_settings()),
            (b"\x02\x03\x04S0 -^", 3),
            traffic::uwt_string,
        ),
        Stream::new(
            "UWT image",
            || uwt::image::Decoder::new(uwt_settings()),
            (b"\x00\x01\x0B\xFF", 2),
            traffic::uwt_image,
        ),
        Stream::new(
            "DDA",
            || dda_proto::Decoder::new(dda_proto::Settings::new()),
            (b"\x00\x01\x02\x03\x05\x15\x2D\xC01", 3),
            |random| [b"\xC0\x2D\xC0\x2D".to_vec(), traffic::dda_record(random)].concat(),
        ),
        Stream::new(
            "Bextra",
            || bextra_fluxo::Decoder::new(bextra_settings()),
            (b"\x00\x02\x30\x50\x63\xFF", 1),
            |random| {
                let reply = traffic::bextra_reply(random);
                [traffic::bextra_frame(reply[1], &[0; 6]), reply].concat()
            },
        ),
    ]
}
