//! Several gauges on one line, and the timing that the simulator holds a host to.

use dda_proto::Resolution::Fine;
use dda_proto::common::sim::run;
use dda_proto::prelude::*;
use dda_proto::{Address, Check, Client, Command, Float, Poller, Position, Simulator};

use crate::commands::writes;
use crate::line::{GAUGE, KNOWN, after, shown};

fn addresses(count: u8) -> Vec<Address> {
    (0..count).map(|place| Address::new(192 + place).unwrap()).collect()
}

/// Eight gauges, each of which has its address as its level.
fn farm(check: Check) -> (Poller, Simulator) {
    let settings = KNOWN.with_check(check);
    let mut bus = Simulator::new(GAUGE, settings);
    for address in addresses(8) {
        if address != GAUGE {
            bus.add_gauge(address).unwrap();
        }
        let level = Position::new(i32::from(address.get()) * 1000).unwrap();
        bus.gauge_mut(address).unwrap().set_level(Float::Product, level);
    }
    (Poller::new(Client::new(GAUGE, settings), &addresses(8)).unwrap(), bus)
}

/// The next gauge's address, and whether it gave its own level.
fn poll(poller: &mut Poller, bus: &mut Simulator, now: &mut Instant) -> (u8, bool) {
    let outcome = run(poller, bus, now, Command::Measure(Fine)).unwrap();
    let address = poller.address().get();
    let own = format!("product_level {address}.000 in good");
    (address, outcome.inspect(|reply| assert_eq!(shown(reply)[0], own)).is_ok())
}

#[test]
fn a_round_of_eight_takes_only_the_protocols_time() {
    for check in [Check::Sum, Check::None] {
        let ((mut poller, mut bus), mut now) = (farm(check), Instant::ZERO);
        let mut round = || {
            let start = now;
            (192..200).for_each(|it| assert_eq!(poll(&mut poller, &mut bus, &mut now), (it, true)));
            now.duration_since(start).as_millis()
        };
        round();
        // For each gauge: the rest after the last reply, the wait for the echo, and its work.
        assert_eq!(round(), 8 * (50 + 22 + 10));
    }
}

#[test]
fn a_dead_gauge_is_asked_ever_less_often_and_is_noticed_when_it_is_back() {
    let ((mut poller, mut bus), mut now) = (farm(Check::Sum), Instant::ZERO);
    bus.gauge_mut(GAUGE).unwrap().set_dead(true);
    let (mut round, mut turns) = (0, Vec::new());
    while round < 40 {
        bus.gauge_mut(GAUGE).unwrap().set_dead(round < 30);
        match poll(&mut poller, &mut bus, &mut now) {
            (192, answered) => turns.push((round, answered)),
            (address, true) => round += i32::from(address == 199),
            starved => panic!("{starved:?}"),
        }
    }
    let failed = [0, 2, 5, 10, 19, 28].map(|round| (round, false));
    assert_eq!(turns, [&failed[..], &[(37, true), (38, true), (39, true)]].concat());
}

#[test]
fn a_poller_refuses_a_wrong_list_and_a_write() {
    let new = |addresses: &[Address]| Poller::new(Client::new(GAUGE, KNOWN), addresses);
    for (list, why) in [
        (vec![], "list of gauges must not be empty"),
        (vec![GAUGE; 2], "list of gauges must not hold an address twice"),
        (addresses(9), "list of gauges is 9 long, and the limit is 8"),
    ] {
        assert_eq!(new(&list).unwrap_err().to_string(), why);
    }
    let refused = new(&[GAUGE]).unwrap().submit(writes()[0].0.into()).unwrap_err();
    assert_eq!(refused.to_string(), "a poll must be a read or a measurement");
}

/// All that a new gauge sends when it hears these bytes at these times, in milliseconds.
fn answers(script: &[(u64, &[u8])]) -> Vec<u8> {
    let (mut bus, mut sent) = (Simulator::new(GAUGE, KNOWN), Vec::new());
    for millis in 0..2000 {
        let now = Instant::from_millis(millis);
        script.iter().filter(|it| it.0 == millis).for_each(|it| bus.handle_input(now, it.1));
        sent.extend(bus.poll_transmit(now).unwrap_or_default());
    }
    sent
}

#[test]
fn a_gauge_holds_the_host_to_the_manuals_times() {
    let (level, identity) = (after(b"\xC0\x0A", "265.3"), after(b"\xC0\x01", "DDA"));
    assert_eq!(answers(&[(0, b"\xC0"), (5, b"\x0A")]), level);
    assert_eq!(answers(&[(0, b"\xC0"), (6, b"\x0A")]), identity);
    assert_eq!(answers(&[(0, b"\xC0\x0A"), (81, b"\xC0\x01")]), level);
    assert_eq!(answers(&[(0, b"\xC0\x0A"), (82, b"\xC0\x01")]), [level, identity].concat());
    assert_eq!(answers(&[(0, b"\xC0\x55"), (1022, b"\x011:0\x04")]), after(b"\xC0\x55", "1:0"));
    assert_eq!(answers(&[(0, b"\xC0\x55"), (1023, b"\x011:0\x04")]), b"\xC0\x55");
    let cancelled = [(0, &b"\xC0\x55"[..]), (30, b"\x011:0\x04"), (90, b"\x00"), (99, b"\x05")];
    assert_eq!(answers(&cancelled), after(b"\xC0\x55", "1:0"));
}
