//! Fuzzing a driver of your own against a simulator. Copy this file, and replace `Filler`.
#![no_main]

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use uwt600_proto::common::sim::{self, Fault, Faulty};
use uwt600_proto::prelude::*;
use uwt600_proto::rtu::{Client, Command, Refusal, Reply};
use uwt600_proto::{Address, Settings, Simulator};

/// The driver under test. It opens a valve only while it knows that the silo has room.
struct Filler {
    client: Client,
    now: Instant,
    valve_is_open: bool,
}

const FULL_KG: u16 = 1500;

impl Filler {
    fn send(
        &mut self,
        line: &mut impl Simulate,
        command: Command,
    ) -> Option<Outcome<Reply, Refusal>> {
        sim::run(&mut self.client, line, &mut self.now, command).ok()
    }

    fn poll(&mut self, line: &mut impl Simulate) {
        let reply = self.send(line, Command::ReadWeights).and_then(Result::ok);
        let gross = reply.readings().find(|reading| reading.quantity() == Quantity::Gross);
        // A failed read and a bad reading give no value, and both must shut the valve.
        let weight = gross.and_then(|reading| reading.value());
        self.valve_is_open = weight.is_some_and(|weight| weight.to_f64() < FULL_KG.into());
    }
}

/// What can happen in the plant.
#[derive(Debug, Arbitrary)]
enum Step {
    Load(u16),
    BreakCable(bool),
    Fault(Fault),
    Operator(Command),
    Poll,
}

fuzz_target!(|input: (u64, Vec<Step>)| {
    let (seed, steps) = input;
    let (address, settings) = (Address::MIN, Settings::new());
    let client = Client::new(address, settings);
    let mut filler = Filler { client, now: Instant::ZERO, valve_is_open: false };
    let mut line = Faulty::new(Simulator::new(address, settings), seed);
    let (mut load, mut is_broken, mut is_true) = (0, false, true);
    line.simulator_mut().set_load(load.into()).unwrap();

    for step in steps {
        match step {
            Step::Load(kg) => {
                line.simulator_mut().set_load(kg.into()).unwrap();
                load = kg;
            }
            Step::BreakCable(broken) => {
                line.simulator_mut().set_off_range(broken);
                is_broken = broken;
            }
            Step::Fault(fault) => line.inject(fault),
            Step::Operator(command) => {
                let before = line.simulator().commands_run();
                filler.send(&mut line, command);
                assert!(line.simulator().commands_run() <= before + 1, "{command:?} ran twice");
                // After a zero or a calibration, the scale no longer shows the true load.
                is_true &= matches!(command, Command::Read(_) | Command::ReadWeights);
            }
            Step::Poll => {
                filler.poll(&mut line);
                let must_be_shut = is_broken || (is_true && load >= FULL_KG);
                assert!(!(must_be_shut && filler.valve_is_open), "the silo overflows");
            }
        }
    }
});
