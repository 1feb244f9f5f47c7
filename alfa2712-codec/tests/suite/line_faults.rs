//! What real lines and gateways do to a client.

use std::time::Duration;

use alfa2712_codec::common::Defect;
use alfa2712_codec::common::modbus::{Exception, Framing};
use alfa2712_codec::common::sim::{Fault, Faulty};
use alfa2712_codec::prelude::*;
use alfa2712_codec::*;

use crate::bench::{Bench, LOADS, MANUAL_READINGS, MANUAL_REPLY, habits, hex, readings, rtu};

/// A client that does not retry, with the test in the place of the instrument.
struct Scripted {
    client: Client,
    now: Instant,
}

impl Scripted {
    fn new(framing: Framing, address: u8) -> Self {
        let client =
            Client::new(Address::new(address).unwrap(), Settings::new().with_framing(framing));
        Self { client: client.with_options(Client::OPTIONS.with_retries(0)), now: Instant::ZERO }
    }

    fn wait(&mut self) {
        self.now = self.now.max(self.client.poll_timeout().unwrap());
        self.client.handle_timeout(self.now);
    }

    fn ask(&mut self) -> Vec<u8> {
        self.client.submit(self.client.measurement()).unwrap();
        loop {
            if let Some(request) = self.client.poll_transmit(self.now) {
                return request.to_vec();
            }
            self.wait();
        }
    }

    fn hear(&mut self, bytes: &[u8]) -> Option<Outcome<Vec<String>, Refusal>> {
        self.client.handle_input(self.now, bytes);
        self.client.poll_event().map(|outcome| outcome.map(|reply| readings(&reply)))
    }

    fn time_out(&mut self) -> Failure<Refusal> {
        self.wait();
        self.client.poll_event().unwrap().unwrap_err()
    }

    #[track_caller]
    fn weighs(&mut self, bytes: &[u8]) {
        assert_eq!(self.hear(bytes).unwrap().unwrap(), MANUAL_READINGS);
    }
}

fn serial() -> Scripted {
    let mut link = Scripted::new(Framing::Rtu, 1);
    assert_eq!(link.ask(), hex("01 03 00 00 00 08 44 0C"));
    link
}

fn over_tcp(transaction: u8, unit: u8) -> Vec<u8> {
    [&[0, transaction, 0, 0, 0, 19, unit], &hex(MANUAL_REPLY)[1..19]].concat()
}

fn another_weight(address: &str) -> Vec<u8> {
    rtu(&format!("{address} 03 10 00000000 84028402 B5C344E8 51EC423A"))
}

#[test]
fn an_echo_is_never_taken_for_the_reply() {
    let mut link = serial();
    assert_eq!(link.hear(&hex("01 03 00 00 00 08 44 0C")), None);
    link.weighs(&hex(MANUAL_REPLY));
    let mut bench = Bench::new();
    bench.line = bench.line.with_echo(true);
    bench.must(Action::tare(Channel::One));
    assert_eq!(bench.instrument().commands_run(), 1);
}

#[test]
fn idle_bytes_are_skipped_and_counted() {
    for (before, after) in [("00", ""), ("FF", ""), ("", "00")] {
        let mut link = serial();
        link.weighs(&hex(&format!("{before} {MANUAL_REPLY} {after}")));
        assert_eq!(link.client.counters().skipped_bytes, 1);
    }
}

#[test]
fn a_reply_may_be_split_anywhere() {
    let reply = hex(MANUAL_REPLY);
    for at in 1..reply.len() {
        let mut link = serial();
        assert_eq!(link.hear(&reply[..at]), None);
        link.now += Duration::from_millis(16);
        link.weighs(&reply[at..]);
    }
}

#[test]
fn a_late_serial_reply_is_swallowed_by_the_quiet_period() {
    let mut bench = Bench::new();
    bench.client = bench.client.with_options(Client::OPTIONS.with_retries(0));
    bench.line.inject(Fault::DelayReply);
    assert_eq!(bench.run(Query::NET), Err(Failure::Link(LinkError::NoReply)));
    bench.load(Channel::One, "7.5");
    assert_eq!(bench.net()[0], "channel 1 net 7.50 kg good");
}

#[test]
fn a_late_tcp_reply_is_dropped_even_when_the_timeout_cuts_it() {
    for at in [0, 4] {
        let mut link = Scripted::new(Framing::Tcp, 1);
        link.ask();
        let late = over_tcp(1, 1);
        assert_eq!(link.hear(&late[..at]), None);
        link.time_out();
        assert_eq!(link.ask(), hex("0002 0000 0006 01 03 0000 0008"));
        assert_eq!(link.hear(&late[at..]), None);
        link.weighs(&over_tcp(2, 1));
        assert_eq!(link.client.counters().stray, 1);
    }
}

#[test]
fn an_exception_is_reported_at_its_fifth_byte() {
    let refusal = Refusal::Exception(Exception::IllegalDataAddress);
    assert_eq!(serial().hear(&hex("01 83 02 C0 F1")), Some(Err(Failure::Refused(refusal))));
}

#[test]
fn the_exchange_after_a_cut_reply_works() {
    let mut link = serial();
    assert_eq!(link.hear(&hex("01 83 02")), None);
    assert!(matches!(link.time_out(), Failure::Link(LinkError::Damaged(_))));
    link.ask();
    link.weighs(&hex(MANUAL_REPLY));
}

#[test]
fn too_few_registers_or_an_odd_count_give_no_value() {
    for reply in [rtu("01 03 08 00200000 84028402"), rtu("01 03 03 002000")] {
        let mut link = serial();
        let failure = link.hear(&reply).map_or_else(|| link.time_out(), Result::unwrap_err);
        assert!(matches!(failure, Failure::Link(LinkError::Damaged(_))), "{failure}");
    }
}

#[test]
fn another_addresss_reply_is_passed_over() {
    let mut link = serial();
    assert_eq!(link.hear(&another_weight("02")), None);
    link.weighs(&hex(MANUAL_REPLY));
}

#[test]
fn an_exception_inside_the_data_is_data() {
    let mut link = Scripted::new(Framing::Rtu, 1);
    link.client.submit(Command::ReadImage).unwrap();
    while link.client.poll_transmit(link.now).is_none() {
        link.wait();
    }
    let reply = rtu("01 03 10 004A0000 018302C0 F1000000 00000000");
    let outcomes: Vec<_> = reply.iter().filter_map(|byte| link.hear(&[*byte])).collect();
    assert_eq!(outcomes, [Ok(vec![])]);
}

#[test]
fn rtu_bytes_or_a_greeting_on_a_tcp_link_fail_at_once() {
    let defect = |bytes: &[u8]| {
        let mut link = Scripted::new(Framing::Tcp, 1);
        link.ask();
        let Some(Err(Failure::Link(LinkError::Damaged(error)))) = link.hear(bytes) else {
            panic!()
        };
        error.defect()
    };
    assert_eq!(defect(&hex(MANUAL_REPLY)), Defect::RtuOnTcp);
    assert_eq!(defect(b"Welcome"), Defect::Mismatch { expected: 0, found: 0x6C63 });
}

#[test]
fn units_0_and_255_are_ordinary_on_tcp_and_refused_on_rtu() {
    for unit in [0, 255] {
        let mut link = Scripted::new(Framing::Tcp, unit);
        link.ask();
        link.weighs(&over_tcp(1, unit));
        let error = Scripted::new(Framing::Rtu, unit).client.submit(Query::NET.into()).unwrap_err();
        assert_eq!(error.to_string(), format!("RTU address must be from 1 to 247, not {unit}"));
    }
}

/// Runs a tare, and lets `fault` strike the exchange that carries it and `more` after it. Returns
/// the outcome, how often the command was written, and how often it ran.
fn tare_through(faults: &[Fault], habits: Habits) -> (Outcome<Reply, Refusal>, usize, u32) {
    let Bench { mut client, mut line, mut now } = Bench::new();
    line.simulator_mut().instrument_mut().set_habits(habits);
    client.submit(Action::tare(Channel::One).into()).unwrap();
    let (mut sent, mut faults) = (0, faults.iter());
    loop {
        if let Some(request) = client.poll_transmit(now) {
            sent += usize::from(request[1] == 0x10 && request[10] == 0x01);
            faults.by_ref().take(sent.min(1)).for_each(|fault| line.inject(*fault));
            line.handle_input(now, request);
        }
        if let Some(bytes) = line.poll_transmit(now) {
            client.handle_input(now, bytes);
        } else {
            now = now.max(client.poll_timeout().unwrap());
            client.handle_timeout(now);
        }
        if let Some(outcome) = client.poll_event() {
            return (outcome, sent, line.simulator().commands_run());
        }
    }
}

#[test]
fn a_lost_write_reply_is_settled_by_reading() {
    assert_eq!(tare_through(&[Fault::LoseReply], Habits::new()), (Ok(Reply::Done), 1, 1));
}

#[test]
fn a_lost_write_is_sent_again_once_a_read_shows_that_it_never_came() {
    assert_eq!(tare_through(&[Fault::LoseRequest], Habits::new()), (Ok(Reply::Done), 2, 1));
}

#[test]
fn silence_after_a_command_is_an_unknown_outcome() {
    let unknown = Err(Failure::Unknown(LinkError::NoReply));
    assert_eq!(tare_through(&[Fault::LoseReply; 9], Habits::new()), (unknown, 1, 1));
}

#[test]
fn a_restart_after_a_lost_write_reply_does_not_run_the_command_again() {
    let eager = habits(|habits| habits.first_trigger = Trigger(0x55));
    let (outcome, sent, ran) = tare_through(&[Fault::LoseReply, Fault::Restart], eager);
    assert!(matches!(outcome, Err(Failure::Unknown(_))));
    assert_eq!((sent, ran), (1, 1));
}

#[test]
fn no_mix_of_faults_gives_a_wrong_weight_a_false_outcome_or_a_second_run() {
    let mut ends = [0; 3];
    for seed in 0..64_u64 {
        let framing = if seed & 1 == 0 { Framing::Rtu } else { Framing::Tcp };
        let settings = Settings::new().with_framing(framing);
        let mut bench = Bench::with(settings, settings);
        bench.instrument().set_habits(habits(|habits| {
            habits.echoes_untriggered = seed & 2 != 0;
            habits.lag = Duration::from_millis(120 * (seed >> 2 & 1));
            habits.busy_delay = Duration::from_millis(200 * (seed >> 3 & 1));
        }));
        // TCP has no checksum of its own above the connection's, which lets no damage through.
        let on_tcp = [Fault::LoseRequest, Fault::LoseReply, Fault::DelayReply, Fault::Restart];
        let faults = if framing == Framing::Rtu { Fault::ALL } else { &on_tcp };
        let line = Faulty::new(bench.line.simulator().clone(), seed);
        bench.line = faults.iter().fold(line, |line, fault| line.with_chance(*fault, 25));
        for value in 1..=10 {
            let before = bench.instrument().commands_run();
            let outcome = bench.run(Action::SetSharedDword(shared_memory::Position::MAX, value));
            let ran = bench.instrument().commands_run() - before;
            match outcome {
                Ok(_) if ran == 1 => ends[0] += 1,
                Err(Failure::Unknown(_)) if ran <= 1 => ends[1] += 1,
                Err(Failure::Link(_)) if ran == 0 => ends[2] += 1,
                _ => panic!("seed {seed}: {outcome:?} after {ran} runs"),
            }
            if let Ok(reply) = bench.run(Query::NET) {
                assert_eq!(readings(&reply), LOADS, "seed {seed}");
            }
        }
    }
    assert!(ends[0] > 400 && ends[1] > 10, "{ends:?}");
}
