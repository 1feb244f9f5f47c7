//! The client's reads.

use std::time::Duration;

use dda_proto::Resolution::{Coarse, Fine};
use dda_proto::prelude::*;
use dda_proto::{Check, Client, Command, Fitting, Float, Read, Sensor, Settings};

use crate::line::{Bench, GAUGE, KNOWN, Played, after, play, play_in_pieces, record};

const READ: Read = Read::ProductLevel(Fine);
const LEVEL: [&str; 1] = ["product_level 134.516 in good"];

fn good() -> Vec<u8> {
    after(b"\xC0\x0C", "134.516")
}

fn ask(answers: &[&[u8]]) -> Played {
    play(&mut Client::new(GAUGE, KNOWN), READ, answers)
}

#[test]
fn a_local_echo_is_survived_announced_or_not_in_any_pieces() {
    for (announced, front) in [(true, "C"), (false, "C"), (false, "C0"), (false, "0"), (false, "")]
    {
        let front =
            front.bytes().flat_map(|it| if it == b'C' { vec![0xC0, 0x0C] } else { vec![0] });
        let bytes: Vec<u8> = front.chain(good()).chain([0xFF]).collect();
        for piece in 1..=bytes.len() {
            let options = Client::OPTIONS.with_echo(announced);
            let mut client = Client::new(GAUGE, KNOWN).with_options(options);
            let played = play_in_pieces(&mut client, READ.into(), &[&bytes], piece);
            assert_eq!(played.readings(), LEVEL);
            assert_eq!(played.sent, [[0xC0, 0x0C]]);
            assert_eq!(client.counters().echoes, u32::from(bytes.len() > 18));
        }
    }
}

#[test]
fn options_that_set_no_gap_keep_the_manuals_50_ms() {
    let gap = |options| Client::new(GAUGE, KNOWN).with_options(options).options().gap().as_millis();
    assert_eq!(gap(LinkOptions::new().with_retries(5)), 50);
    assert_eq!(gap(LinkOptions::new().with_gap(Duration::from_millis(20))), 20);
}

#[test]
fn an_echo_alone_is_no_reply() {
    assert_eq!(ask(&[&b"\xC0\x0C"[..]; 3]).outcome, Err(Failure::Link(LinkError::OnlyEcho)));
}

#[test]
fn a_local_echo_does_not_vouch_for_a_record_whose_own_echo_is_wrong_or_lost() {
    let mut client = Client::new(GAUGE, KNOWN).with_options(Client::OPTIONS.with_retries(0));
    for gauge_echo in [&b"\xC0\x0F"[..], b"\xC1\x0C", b"\x40\x0C", b""] {
        let twice = [b"\xC0\x0C", &*good()].concat();
        assert_eq!(play(&mut client, READ, &[&twice]).readings(), LEVEL);
        let other = after(&[b"\xC0\x0C", gauge_echo].concat(), "1.000");
        assert!(play(&mut client, READ, &[&other]).failure().starts_with("damaged reply"));
    }
}

#[test]
fn a_stale_command_is_let_finish_then_dropped_and_asked_again() {
    let mut bench = Bench::new();
    bench.read(Read::InterfaceLevel(Fine));
    bench.gauge().inject_stale_command();
    bench.gauge().set_working_time(Duration::from_secs(3));
    let start = bench.now;
    assert_eq!(bench.read(READ), ["product_level 265.322 in good"]);
    assert_eq!(bench.client.counters().retries, 1);
    // The gap, a whole stale reply, the quiet period and the right reply.
    assert_eq!(bench.now.duration_since(start).as_millis(), 50 + 3022 + 200 + 3022);

    let stale = after(b"\xC0\x0F", "1.000");
    let text = "damaged reply: echoed command at byte 1: expected 12, found 15";
    assert_eq!(ask(&[&*stale; 3]).failure(), text);
}

#[test]
fn another_gauge_that_answers_first_is_skipped() {
    let played = ask(&[&[after(b"\xC1\x0C", "1.000"), good()].concat()]);
    assert_eq!((played.readings(), played.sent.len()), (vec![LEVEL[0].into()], 1));
}

#[test]
fn a_cut_damaged_or_endless_reply_is_asked_for_again() {
    let endless = [b"\xC0\x0C\x02", &[b' '; 200][..]].concat();
    for (bad, why) in [
        (&good()[..6], "stops before its end"),
        (b"\xC0\x0C\x02124.516\x0365177", "checksum at byte 11"),
        (b"\xC0\x0C\x02134.516\x03", "has no checksum"),
        (&endless, "has no end"),
        (&record("134.516"), "no frame"),
        (b"Welcome", "no frame"),
    ] {
        assert_eq!(ask(&[bad, &good()]).readings(), LEVEL);
        let failure = ask(&[bad; 3]).failure();
        assert!(failure.contains(why), "{failure}");
    }
}

#[test]
fn with_the_check_off_a_gauge_that_sends_one_is_named_in_any_pieces() {
    for piece in 1..=good().len() {
        let mut client = Client::new(GAUGE, KNOWN.with_check(Check::None));
        let failure = play_in_pieces(&mut client, READ.into(), &[&*good(); 3], piece).failure();
        assert!(failure.contains("the gauge sends a checksum"), "{failure}");
    }
    let mut client = Client::new(GAUGE, KNOWN.with_check(Check::None));
    assert_eq!(play(&mut client, READ, &[b"\xC0\x0C\x02134.516\x03"]).readings(), LEVEL);
}

#[test]
fn a_silent_gauge_is_asked_three_times_without_its_working_time() {
    let played = ask(&[]);
    assert_eq!(played.outcome, Err(Failure::Link(LinkError::NoReply)));
    assert_eq!(played.millis, [200, 900, 1600]);

    let mut bench = Bench::new();
    bench.gauge().inject_missed_request();
    assert!(bench.run(Read::Identity).is_ok());
    assert_eq!(bench.client.counters().requests, 3);
}

#[test]
fn each_command_has_its_own_time_to_work() {
    for (read, millis) in [(Read::Gradient, 1000), (READ, 4500), (Read::Temperatures(Fine), 7500)] {
        for (working, in_time) in [(millis - 23, true), (millis + 1, false)] {
            let mut bench = Bench::new();
            bench.client = Client::new(GAUGE, KNOWN);
            bench.gauge().set_working_time(Duration::from_millis(working));
            assert_eq!(bench.run(read).is_ok(), in_time, "{read:?} {working}");
        }
    }
}

#[test]
fn a_late_record_is_not_taken_for_the_next_gauges() {
    let mut client = Client::new(GAUGE, KNOWN).with_options(Client::OPTIONS.with_retries(0));
    assert!(play(&mut client, READ, &[b"\xC0\x0C"]).outcome.is_err());
    client.set_address("193".parse().unwrap()).unwrap();
    let late_then_own = [record("1.000"), after(b"\xC1\x0C", "134.516")].concat();
    assert_eq!(play(&mut client, READ, &[&late_then_own]).readings(), LEVEL);
}

#[test]
fn a_measurement_learns_the_gauge_once_and_again_after_it_was_lost() {
    let mut client = Client::new(GAUGE, Settings::new());
    let learning = [after(b"\xC0\x4B", "1:2"), after(b"\xC0\x50", "0:0:1:0:1:0")];
    let values = [after(b"\xC0\x28", "5.0:20"), after(b"\xC0\x1C", "19:21")];
    let all = [&*learning[0], &learning[1], &values[0], &values[1]];
    let expected = [
        "product_level 5.0 in good (ullage)",
        "average_temperature 20 degC good",
        "channel 1 temperature 19 degC good",
        "channel 2 temperature 21 degC good",
    ];
    let command = Command::MeasureAll(Coarse);
    assert_eq!(play(&mut client, command, &all).readings(), expected);
    assert_eq!(play(&mut client, command, &all[2..]).readings(), expected);

    let short = after(b"\xC0\x1C", "21");
    let failure = play(&mut client, command, &[all[2], &short, &short, &short]).failure();
    assert_eq!(failure, "damaged reply: number of sensors at byte 3: expected 2, found 1");
    assert_eq!(play(&mut client, command, &all).readings(), expected);
}

#[test]
fn a_measurement_asks_only_for_what_the_gauge_has() {
    for (floats, sensors, count) in [("1", "0", 1), ("2", "0", 2), ("1", "1", 3), ("2", "5", 8)] {
        let mut bench = Bench::new();
        let fitting =
            Fitting { floats: floats.parse().unwrap(), sensors: sensors.parse().unwrap() };
        bench.gauge().set_fitting(fitting);
        let readings = bench.read(Command::MeasureAll(Fine));
        assert_eq!(readings.iter().filter(|it| it.ends_with("good")).count(), count);
        assert_eq!(readings.len(), count);
    }
}

#[test]
fn the_simulated_average_leaves_out_dry_and_failed_sensors() {
    let mut bench = Bench::new();
    let gauge = bench.gauge();
    gauge.set_level(Float::Product, "131.5".parse().unwrap());
    gauge.set_float_missing(Float::Interface, true);
    gauge.set_sensor_failed(Sensor::MIN, true);
    gauge.set_temperature(Sensor::new(2).unwrap(), Decimal::integer(-80)).unwrap();
    assert_eq!(
        bench.read(Command::Measure(Fine)),
        [
            "product_level 131.500 in good",
            "interface_level bad (missing_float)",
            "average_temperature -5.80 degF good"
        ]
    );
}

#[test]
fn a_busy_client_takes_no_command_and_keeps_its_address() {
    let mut client = Client::new(GAUGE, KNOWN);
    client.submit(READ.into()).unwrap();
    assert_eq!(client.submit(Command::Sleep), Err(SubmitError::Busy));
    assert_eq!(client.set_address("193".parse().unwrap()), Err(SubmitError::Busy));
}

#[test]
fn a_gauge_that_the_client_has_no_room_for_is_asked_its_unit_again() {
    let mut client = Client::new(GAUGE, KNOWN);
    for address in 192..=200 {
        client.set_address(dda_proto::Address::new(address).unwrap()).unwrap();
        let celsius = after(&[address, 0x50], "0:0:1:0:0:0");
        play(&mut client, Read::ControlCode, &[&celsius]).outcome.unwrap();
    }
    client.set_address(GAUGE).unwrap();
    let answers = [&*after(b"\xC0\x50", "0:0:1:0:0:0"), &after(b"\xC0\x19", "20")];
    let played = play(&mut client, Read::AverageTemperature(Coarse), &answers);
    assert_eq!(played.readings(), ["average_temperature 20 degC good"]);
}

#[test]
fn a_line_that_is_known_to_echo_is_not_forgotten_with_one_lost_echo() {
    let (mut client, read) = (Client::new(GAUGE, KNOWN), Read::ProductLevel(Fine));
    let whole = after(b"\xC0\x0C\xC0\x0C", "265.322");
    for _ in 0..20 {
        assert!(play(&mut client, read, &[&whole]).outcome.is_ok());
    }
    // The gauge has run its previous command, and the echo that would show it is lost.
    let interface = after(b"\xC0\x0C", "109.456");
    for _ in 0..2 {
        let failure = play(&mut client, read, &[&interface[..]; 3]).failure();
        assert!(failure.contains("a record without the gauge's echo"), "{failure}");
    }
    // The ninth in a row shows that the line no longer echoes.
    let plain = play(&mut client, read, &[&after(b"\xC0\x0C", "265.322")[..]; 3]);
    assert_eq!(plain.readings(), ["product_level 265.322 in good"]);
    assert_eq!(plain.sent.len(), 3);
}
