//! A client, a line and scales, wired together in virtual time.

use std::time::Duration;

use bextra_fluxo::common::sim::{self, Faulty};
use bextra_fluxo::prelude::*;
use bextra_fluxo::{
    Address, Client, Command, Decimals, Decoder, Load, Message, Record, Refusal, Reply, Request,
    Response, Scale, Settings, Simulator, Topology,
};
use proptest::test_runner::{Config, RngSeed};

pub(crate) const ONE: Address = Address::MIN;

pub(crate) fn kg() -> Settings {
    Settings::new().with_decimals(Decimals::new(1).unwrap()).with_unit(Unit::Kilogram)
}

pub(crate) fn ring() -> Settings {
    kg().with_topology(Topology::Ring)
}

pub(crate) fn address(number: u8) -> Address {
    Address::new(number).unwrap()
}

pub(crate) fn load(digits: u32) -> Load {
    Load::from_digits(kg(), digits).unwrap()
}

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// STX, `body` and the sum, worked out apart from the library.
pub(crate) fn framed(body: [u8; 8]) -> Vec<u8> {
    let sum = 2 + body.iter().map(|&byte| u16::from(byte)).sum::<u16>();
    [&[2][..], &body, &sum.to_be_bytes()].concat()
}

pub(crate) fn encoded(settings: Settings, message: Message) -> Result<Vec<u8>, EncodeError> {
    let mut out = [0; Message::MAX_LEN];
    message.encode(settings, &mut out).map(|len| out[..len].to_vec())
}

pub(crate) fn shown(message: &impl Readings) -> Vec<String> {
    message.readings().map(|reading| reading.to_string()).collect()
}

pub(crate) fn events<'a>(
    chunks: impl IntoIterator<Item = (Source, &'a [u8])>,
) -> Vec<Event<Message>> {
    let (mut decoder, mut events) = (Decoder::new(kg()), Vec::new());
    for (source, chunk) in chunks {
        events.extend(decoder.feed(source, chunk));
    }
    events.extend(decoder.finish());
    events
}

pub(crate) fn readings_in(events: &[Event<Message>]) -> Vec<String> {
    events.iter().filter_map(|event| event.into_result()?.ok()).flat_map(|it| shown(&it)).collect()
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(485), failure_persistence: None, ..Config::default() }
}

pub(crate) struct Bench {
    pub(crate) client: Client,
    pub(crate) line: Faulty<Simulator>,
    pub(crate) now: Instant,
}

impl Bench {
    pub(crate) fn new(settings: Settings) -> Self {
        let line = Faulty::new(Simulator::new(ONE, settings), 1);
        Self { client: Client::new(ONE, settings), line, now: Instant::ZERO }
    }

    pub(crate) fn run(&mut self, command: impl Into<Command>) -> Outcome<Reply, Refusal> {
        sim::run(&mut self.client, &mut self.line, &mut self.now, command.into()).unwrap()
    }

    pub(crate) fn ask(&mut self, request: Request) -> Response {
        let Ok(Reply::Response(response)) = self.run(request) else { panic!("{request:?} failed") };
        response
    }

    pub(crate) fn record(&mut self) -> Record {
        let Ok(Reply::Record(record)) = self.run(Command::ReadRecord) else { panic!("no record") };
        record
    }

    pub(crate) fn wait(&mut self, seconds: u64) {
        sim::idle(&mut self.client, &mut self.line, &mut self.now, Duration::from_secs(seconds));
    }

    pub(crate) fn scale(&mut self) -> &mut Scale {
        self.line.simulator_mut().scale_mut(ONE).unwrap()
    }
}
