//! A scale that doses.

use bextra_fluxo::prelude::*;
use bextra_fluxo::{Command, ProcessState, Reply, Request, Simulator, WeightStatus};

use crate::bench::{Bench, ONE, address, framed, hex, kg, load, ring, shown};

fn answer(simulator: &mut Simulator, request: &[u8]) -> Option<Vec<u8>> {
    simulator.handle_input(Instant::ZERO, request);
    simulator.poll_transmit(Instant::from_millis(10)).map(<[u8]>::to_vec)
}

#[test]
fn it_answers_its_own_address_whatever_the_free_bytes() {
    let mut simulator = Simulator::new(ONE, kg());
    let count = answer(&mut simulator, &hex("02 60 50 00 00 00 00 00 00 00 B2"));
    assert_eq!(count, Some(hex("02 30 30 30 30 30 31 32 38 01 8D")));
    assert_eq!(answer(&mut simulator, &framed(*b"cP 99999")), Some(framed(*b"cP 05028")));
    for ignored in [*b"cQ000000", *b"eP000000", *b"hP0ZERAS"] {
        assert_eq!(answer(&mut simulator, &framed(ignored)), None);
    }
}

#[test]
fn it_doses_the_target_and_adds_it_up() {
    let mut bench = Bench::new(kg());
    bench.ask(Request::ClearTotals);
    assert_eq!(bench.run(Command::ReadRecord), Ok(Reply::NoCycle));
    bench.ask(Request::SetTarget(load(1000)));
    bench.ask(Request::Start);
    bench.wait(31);
    let record = bench.record();
    let expected = ["cycles 6", "gross 102.6 kg", "tare 2.5 kg", "net 100.1 kg", "total 600.7 kg"];
    assert_eq!(shown(&record), expected.map(|text| format!("{text} good")));
    assert_eq!(record.ended.to_string(), "2025-04-29T08:00:30");
    assert_eq!(bench.line.simulator().commands_run(), 2);
}

#[test]
fn one_stop_finishes_the_cycle_and_the_other_drops_it() {
    for (stop, cycles) in [(Request::StopAfterCycle, 130), (Request::StopNow, 129)] {
        let mut bench = Bench::new(kg());
        bench.ask(Request::Start);
        bench.wait(7);
        bench.ask(stop);
        bench.wait(60);
        assert_eq!(
            (bench.record().number.get(), bench.scale().state()),
            (cycles, ProcessState::Idle)
        );
    }
}

#[test]
fn tare_and_clear_totals_do_nothing_during_a_process() {
    let mut simulator = Simulator::new(ONE, kg());
    simulator.scale_mut(ONE).unwrap().start(Instant::ZERO);
    for request in [*b"hP\0ZERAR", *b"hP\0TOTAL"] {
        assert_eq!(answer(&mut simulator, &framed(request)), None);
    }
    simulator.restart(Instant::from_millis(6000));
    let scale = simulator.scale(ONE).unwrap();
    assert_eq!((scale.record().number.get(), scale.record().tare.magnitude), (129, load(25)));
    assert_eq!((scale.state(), simulator.commands_run()), (ProcessState::Idle, 0));
}

#[test]
fn residue_tare_and_faults_show_in_the_weights() {
    let mut bench = Bench::new(kg());
    bench.scale().set_residue(load(99_000));
    bench.scale().finish_cycle(Instant::ZERO);
    assert_eq!(shown(&bench.ask(Request::ReadGross)), ["gross bad (overload)"]);
    bench.ask(Request::Tare);
    bench.scale().finish_cycle(Instant::ZERO);
    assert_eq!(shown(&bench.ask(Request::ReadTare)), ["tare 0.0 kg good"]);
    bench.scale().set_status(WeightStatus::LoadCellError);
    assert_eq!(shown(&bench.ask(Request::ReadNet)), ["net bad (fault)"]);
}

#[test]
fn the_end_of_time_is_reached_at_once() {
    let mut simulator = Simulator::new(ONE, kg());
    let scale = simulator.scale_mut(ONE).unwrap();
    scale.set_cycle_time(std::time::Duration::ZERO);
    scale.start(Instant::ZERO);
    assert_eq!(simulator.poll_transmit(Instant::from_micros(u64::MAX)), None);
    assert_eq!(simulator.scale(ONE).unwrap().record().number.get(), 9_551_615 + 128);
}

#[test]
fn a_link_holds_as_many_scales_as_the_manual_says() {
    for (settings, room) in [(kg(), 32), (ring(), 16)] {
        let mut simulator = Simulator::new(ONE, settings);
        assert!(simulator.add_scale(ONE).is_err());
        let added = (2..=99).filter(|&number| simulator.add_scale(address(number)).is_ok());
        assert_eq!(added.count() + 1, room);
    }
}
