//! The simulated line does what each fault's name says.

use std::time::Duration;

use gaugewire_common::modbus::Framing;
use gaugewire_common::prelude::*;
use gaugewire_common::sim::{Fault, Faulty, run};

use crate::hex;
use crate::plain_modbus::{Client, Command, Q, R, Simulator, Words};

/// What reaches the host after Q, and at which millisecond.
fn heard(mut line: Faulty<Simulator>) -> Vec<(u64, Vec<u8>)> {
    line.handle_input(Instant::ZERO, &hex(Q));
    let mut pieces = Vec::new();
    while let Some(now) = line.poll_timeout() {
        pieces
            .extend(line.poll_transmit(now).map(|bytes| (now.as_micros() / 1000, bytes.to_vec())));
    }
    pieces
}

fn line() -> Faulty<Simulator> {
    Faulty::new(Simulator::new(Framing::Rtu), 1)
}

fn struck_by(fault: Fault) -> Vec<(u64, Vec<u8>)> {
    let mut line = line();
    line.inject(fault);
    heard(line)
}

#[test]
fn each_fault_strikes_as_named() {
    let reply = hex(R);
    assert_eq!(heard(line()), [(0, hex(R))]);
    assert_eq!(heard(line().with_echo(true)), [(0, hex(Q)), (0, hex(R))]);
    for silent in [Fault::LoseRequest, Fault::DamageRequest, Fault::LoseReply] {
        assert_eq!(struck_by(silent), []);
    }
    assert_eq!(struck_by(Fault::DelayReply), [(1100, hex(R))]);
    assert_eq!(struck_by(Fault::DuplicateReply), [(0, hex(R)), (0, hex(R))]);

    let damaged = &struck_by(Fault::DamageReply)[0].1;
    assert_eq!(damaged.iter().zip(&reply).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>(), 1);
    let cut = &struck_by(Fault::CutReply)[0].1;
    assert!(reply.starts_with(cut) && cut.len() < reply.len());
    let [(0, front), (16, back)] = &struck_by(Fault::SplitReply)[..] else { panic!("not split") };
    assert_eq!([&front[..], back].concat(), reply);
    let [(0, noise), (0, after)] = &struck_by(Fault::Noise)[..] else { panic!("no noise") };
    assert!((1..=4).contains(&noise.len()) && *after == reply);
}

#[test]
fn under_every_fault_at_once_no_write_runs_twice_and_no_read_is_stale() {
    let faulty = Fault::ALL.iter().fold(line(), |line, fault| line.with_chance(*fault, 60));
    let mut line = faulty.with_delay(Duration::from_millis(1150));
    let mut client = Client::new(Framing::Rtu, 1, LinkOptions::new());
    let (mut now, mut unknown) = (Instant::ZERO, 0);
    for value in 0..3000 {
        let written = run(&mut client, &mut line, &mut now, Command::Write(value)).unwrap();
        let held = *line.simulator().writes.0.last().unwrap_or(&42);
        match written {
            Ok(_) => assert_eq!(held, value),
            Err(Failure::Unknown(_)) => unknown += 1,
            Err(other) => panic!("{other}"),
        }
        if let Ok(read) = run(&mut client, &mut line, &mut now, Command::Read(1)).unwrap() {
            assert_eq!(read, Words(vec![held]));
        }
    }
    assert!(line.simulator().writes.0.is_sorted_by(|a, b| a < b));
    assert!((600..1200).contains(&unknown), "{unknown} unknown outcomes");
}
