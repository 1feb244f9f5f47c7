//! Frames built without the library, and a line that the tests play by hand.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use dda_proto::prelude::*;
use dda_proto::{
    Address, Client, Command, Decoder, LevelMode, Message, Refusal, Reply, Settings, Simulator,
    TemperatureUnit,
};

pub(crate) const GAUGE: Address = Address::FACTORY;

/// Settings under which a client has nothing to learn before a read.
pub(crate) const KNOWN: Settings = Settings::new()
    .with_temperature_unit(TemperatureUnit::Fahrenheit)
    .with_level_mode(LevelMode::Innage);

/// `opening`, `text`, ETX and the manual's checksum.
pub(crate) fn summed(opening: u8, text: &str) -> Vec<u8> {
    let mut bytes = [&[opening], text.as_bytes(), &[3]].concat();
    let sum: u32 = bytes.iter().copied().map(u32::from).sum();
    bytes.extend(format!("{:05}", 0x1_0000 - sum).bytes());
    bytes
}

pub(crate) fn record(text: &str) -> Vec<u8> {
    summed(2, text)
}

pub(crate) fn after(front: &[u8], text: &str) -> Vec<u8> {
    [front, &record(text)].concat()
}

pub(crate) fn shown(message: &impl Readings) -> Vec<String> {
    message.readings().map(|reading| reading.to_string()).collect()
}

pub(crate) fn events(settings: Settings, chunks: &[(Source, &[u8])]) -> Vec<Event<Message>> {
    let mut decoder = Decoder::new(settings);
    let mut events = Vec::new();
    for (source, bytes) in chunks {
        events.extend(decoder.feed(*source, bytes));
    }
    events.extend(decoder.finish());
    events
}

/// The readings and the errors in a decoder's events.
pub(crate) fn heard(settings: Settings, chunks: &[(Source, &[u8])]) -> (Vec<String>, Vec<String>) {
    let (mut readings, mut errors) = (Vec::new(), Vec::new());
    for result in events(settings, chunks).into_iter().filter_map(Event::into_result) {
        match result {
            Ok(message) => readings.extend(shown(&message)),
            Err(damage) => errors.push(damage.to_string()),
        }
    }
    (readings, errors)
}

/// A client's command, played against fixed answers.
pub(crate) struct Played {
    pub(crate) outcome: Outcome<Reply, Refusal>,
    pub(crate) sent: Vec<Vec<u8>>,
    pub(crate) millis: Vec<u128>,
}

impl Played {
    pub(crate) fn readings(&self) -> Vec<String> {
        shown(&self.outcome.unwrap())
    }

    pub(crate) fn failure(&self) -> String {
        self.outcome.unwrap_err().to_string()
    }
}

/// Answers each transmission with the next of `answers`, from 22 ms on, a byte every 2 ms.
pub(crate) fn play(client: &mut Client, command: impl Into<Command>, answers: &[&[u8]]) -> Played {
    play_in_pieces(client, command.into(), answers, 1)
}

pub(crate) fn play_in_pieces(
    client: &mut Client,
    command: Command,
    answers: &[&[u8]],
    piece: usize,
) -> Played {
    // A client's clock must not run backwards from one command to the next.
    static HOURS: AtomicU64 = AtomicU64::new(0);
    let start = Instant::from_millis(HOURS.fetch_add(1, Ordering::Relaxed) * 3_600_000);
    let (mut now, mut sent, mut millis) = (start, Vec::new(), Vec::new());
    client.submit(command).unwrap();
    loop {
        if let Some(bytes) = client.poll_transmit(now) {
            let answer = answers.get(sent.len()).copied().unwrap_or_default();
            sent.push(bytes.to_vec());
            millis.push(now.duration_since(start).as_millis());
            now += Duration::from_millis(20);
            for bytes in answer.chunks(piece) {
                now += Duration::from_millis(2);
                client.handle_input(now, bytes);
            }
        } else {
            now = now.max(client.poll_timeout().unwrap());
            client.handle_timeout(now);
        }
        if let Some(outcome) = client.poll_event() {
            return Played { outcome, sent, millis };
        }
    }
}

/// A client and a simulator in virtual time.
pub(crate) struct Bench<S = Simulator> {
    pub(crate) client: Client,
    pub(crate) bus: S,
    pub(crate) now: Instant,
}

impl Bench {
    pub(crate) fn new() -> Self {
        Self::on(Simulator::new(GAUGE, Settings::new()))
    }

    pub(crate) fn gauge(&mut self) -> &mut dda_proto::Gauge {
        self.bus.gauge_mut(self.client.address()).unwrap()
    }
}

impl<S: Simulate> Bench<S> {
    pub(crate) fn on(bus: S) -> Self {
        Self { client: Client::new(GAUGE, Settings::new()), bus, now: Instant::ZERO }
    }

    pub(crate) fn run(&mut self, command: impl Into<Command>) -> Outcome<Reply, Refusal> {
        let Self { client, bus, now } = self;
        dda_proto::common::sim::run(client, bus, now, command.into()).unwrap()
    }

    pub(crate) fn read(&mut self, command: impl Into<Command>) -> Vec<String> {
        shown(&self.run(command).unwrap())
    }
}
