//! The client, against literal replies and against the simulator.

use std::time::Duration;

use alfa2712_codec::common::line::{Driver, Effort, Medium, Step};
use alfa2712_codec::common::sim::{Fault, Faulty, run};
use alfa2712_codec::enip::{Client, Simulator};
use alfa2712_codec::prelude::*;
use alfa2712_codec::shared_memory::{Layout, Lists, Port, Position, Window, Windows};
use alfa2712_codec::{Action, ByteOrder, Channel, Command, Data, Query, Refusal, Reply, Settings};

use super::{GET, LITTLE_ENDIAN, REGISTER, SET, WEIGHTS, hex, unconnected};

const NOW: Instant = Instant::ZERO;
const REGISTERED: &str = "6500 0400 11223344 00000000 0100000000000000 00000000 0100 0000";

/// A client that has its session and has sent its first read, with context 2.
fn reading(command: Command) -> Client {
    let mut client = Client::new(LITTLE_ENDIAN).with_options(Client::OPTIONS.with_retries(0));
    client.submit(command).unwrap();
    assert_eq!(client.poll_transmit(NOW).unwrap(), hex(REGISTER));
    client.handle_input(NOW, &hex(REGISTERED));
    assert_eq!(client.poll_transmit(NOW).unwrap(), unconnected(2, GET));
    client
}

fn failure(mut client: Client, reply: &[u8]) -> String {
    client.handle_input(NOW, reply);
    client.poll_event().unwrap().unwrap_err().to_string()
}

fn net(reply: &Reply) -> String {
    reply.readings().next().unwrap().to_string()
}

#[test]
fn a_late_reply_is_dropped_and_the_right_one_may_come_byte_by_byte() {
    let mut client = reading(Command::ReadImage);
    let late = unconnected(9, &format!("8E 00 00 00 {}", "00".repeat(16)));
    for byte in [late, unconnected(2, &format!("8E 00 00 00 {WEIGHTS}"))].concat() {
        assert_eq!(client.poll_event(), None);
        client.handle_input(NOW, &[byte]);
    }
    assert_eq!(net(&client.poll_event().unwrap().unwrap()), "channel 1 net 1518.82 kg good");
    assert_eq!(client.counters().stray, 1);
}

#[test]
fn a_reply_with_data_and_a_status_is_a_refusal_with_both_statuses() {
    for (status, text) in [
        ("06 00", "refused: CIP status 0x06 (partial_transfer), no extended status"),
        ("1F 01 3412", "refused: CIP status 0x1F (vendor_specific), extended status 0x1234"),
    ] {
        let reply = unconnected(2, &format!("8E 00 {status} {WEIGHTS}"));
        assert_eq!(failure(reading(Query::NET.into()), &reply), text);
    }
}

#[test]
fn a_reply_that_is_not_the_image_gives_no_value() {
    let mut other_session = unconnected(2, &format!("8E 00 00 00 {WEIGHTS}"));
    other_session[4] = 0;
    for (reply, text) in [
        (b"Welcome".to_vec(), "expected an EtherNet/IP command"),
        (unconnected(2, &format!("90 00 00 00 {WEIGHTS}")), "not the response to the service"),
        (unconnected(2, GET), "not the response to the service"),
        (unconnected(2, "8E 00 00 00 20000000"), "needs 16 bytes, has 4"),
        (other_session, "outside the session"),
    ] {
        let failure = failure(reading(Query::NET.into()), &reply);
        assert!(failure.starts_with("damaged reply") && failure.contains(text), "{failure}");
    }
}

#[test]
fn the_probe_is_a_set_attribute_single_with_dword_0_all_ones() {
    let mut client = reading(Action::tare(Channel::One).into());
    client.handle_input(NOW, &unconnected(2, &format!("8E 00 00 00 {WEIGHTS}")));
    let probe = unconnected(3, &format!("{SET} FFFFFFFF {}", "00".repeat(12)));
    assert_eq!(client.poll_transmit(NOW).unwrap(), probe);
    let text = "refused: CIP status 0x0C (object_state_conflict), no extended status";
    assert_eq!(failure(client, &unconnected(3, "90 00 0C 00")), text);
}

#[test]
fn a_session_that_is_refused_or_late_fails_only_that_command() {
    let mut client = Client::new(LITTLE_ENDIAN);
    client.submit(Command::ReadImage).unwrap();
    client.poll_transmit(NOW).unwrap();
    let full = hex("6500 0000 00000000 02000000 0100000000000000 00000000");
    assert_eq!(failure(client.clone(), &full), "refused: EtherNet/IP status: insufficient_memory");
    let later = NOW + Duration::from_secs(2);
    client.handle_timeout(later);
    assert_eq!(client.poll_event(), Some(Err(Failure::Link(LinkError::NoReply))));
    client.handle_input(later, &hex(REGISTERED));
    client.submit(Command::ReadImage).unwrap();
    assert_eq!(client.poll_transmit(later).unwrap(), unconnected(2, GET));
}

#[test]
fn every_byte_order_is_found_from_every_other() {
    for (&assumed, &actual) in
        ByteOrder::ALL.iter().flat_map(|a| ByteOrder::ALL.iter().map(move |b| (a, b)))
    {
        let mut client = Client::new(Settings::new().with_byte_order(assumed));
        let (mut scale, mut now) = (Simulator::new(Settings::new().with_byte_order(actual)), NOW);
        let mut ask = |command| run(&mut client, &mut scale, &mut now, command).unwrap().unwrap();
        assert_eq!(net(&ask(Query::NET.into())), "channel 1 net 1861.68 kg good");
        assert_eq!(ask(Action::tare(Channel::One).into()), Reply::Done);
        assert_eq!(net(&ask(Query::NET.into())), "channel 1 net 0.00 kg good (tared)");
        assert_eq!((client.settings().byte_order(), scale.commands_run()), (actual, 1));
    }
}

#[test]
fn a_window_is_never_written_in_an_unproven_byte_order() {
    let window = Window::new(10, 1).unwrap();
    let layout = Layout {
        port: Port::Fieldbus,
        windows: Windows { read: window, write: window },
        lists: Lists::default(),
    };
    let mut client = Client::new(Settings::new().with_layout(layout));
    let (mut scale, mut now) = (Simulator::new(LITTLE_ENDIAN.with_layout(layout)), NOW);
    client.submit(Command::WriteWindow([0x0102_0304][..].try_into().unwrap())).unwrap();
    let mut stored = Vec::new();
    let outcome = (0..500).find_map(|_| {
        now += Duration::from_millis(10);
        scale.handle_input(now, client.poll_transmit(now).unwrap_or_default());
        client.handle_input(now, scale.poll_transmit(now).unwrap_or_default());
        stored.push(scale.instrument_mut().input(now, Port::Fieldbus)[16..].to_vec());
        client.poll_event()
    });
    stored.dedup();
    assert_eq!((outcome, stored), (Some(Ok(Reply::Done)), vec![vec![0; 4], vec![4, 3, 2, 1]]));
}

#[test]
fn a_session_that_the_instrument_has_forgotten_is_registered_anew() {
    let (mut client, mut scale, mut now) =
        (Client::new(LITTLE_ENDIAN), Simulator::new(LITTLE_ENDIAN), NOW);
    run(&mut client, &mut scale, &mut now, Query::NET.into()).unwrap().unwrap();
    scale.restart(now);
    let mut read = || run(&mut client, &mut scale, &mut now, Query::NET.into()).unwrap();
    assert_eq!(net(&read().unwrap()), "channel 1 net 1861.68 kg good");
}

#[test]
fn a_tare_runs_at_most_once_and_is_done_only_if_it_ran() {
    let (mut done, mut failed) = (0, 0);
    for seed in 0..200 {
        let line = Faulty::new(Simulator::new(LITTLE_ENDIAN), seed);
        let mut line = line.with_chance(Fault::LoseReply, 250).with_chance(Fault::LoseRequest, 100);
        let mut client = Client::new(Settings::new());
        let outcome =
            run(&mut client, &mut line, &mut { NOW }, Action::tare(Channel::One).into()).unwrap();
        match (outcome, line.simulator().commands_run()) {
            (Ok(_), 1) => done += 1,
            (Err(Failure::Unknown(_)), 0 | 1) | (Err(Failure::Link(_)), 0) => failed += 1,
            wrong => panic!("seed {seed}: {wrong:?}"),
        }
    }
    assert!(done > 20 && failed > 20, "{done} done, {failed} failed");
}

fn writing(start: u8, count: u8) -> Settings {
    let windows = Windows { write: Window::new(start, count).unwrap(), ..Windows::NONE };
    LITTLE_ENDIAN.with_layout(Layout { port: Port::Fieldbus, windows, lists: Lists::default() })
}

fn fill(dword: u32) -> Command {
    Command::WriteWindow([dword][..].try_into().unwrap())
}

fn dword(position: u8) -> Command {
    Query::SharedDword(Position::new(position).unwrap()).into()
}

fn holds(position: u8, value: u32) -> Data {
    Data::SharedDword(Position::new(position).unwrap(), value)
}

#[test]
fn the_write_window_is_not_written_to_read_the_layout_again() {
    let settings = writing(20, 2);
    let (mut client, mut scale) = (Client::new(settings), Simulator::new(settings));
    let (mut now, read) = (Instant::ZERO, Command::ReadWindow(Port::Fieldbus));
    run(&mut client, &mut scale, &mut now, read).unwrap().unwrap();
    let before = client.counters().requests;
    now += Duration::from_secs(60);
    run(&mut client, &mut scale, &mut now, read).unwrap().unwrap();
    assert_eq!(client.counters().requests, before + 1);
}

#[test]
fn a_refused_window_does_not_go_out_with_a_later_command() {
    let (mut client, mut scale, mut now) =
        (Client::new(writing(10, 1)), Simulator::new(writing(10, 1)), NOW);
    run(&mut client, &mut scale, &mut now, fill(25)).unwrap().unwrap();
    scale.instrument_mut().set_up_port(Port::Fieldbus, writing(10, 2));
    run(&mut client, &mut scale, &mut now, Query::NET.into()).unwrap().unwrap();
    let outcome = run(&mut client, &mut scale, &mut now, fill(9000)).unwrap();
    assert!(matches!(outcome, Err(Failure::Refused(Refusal::Cip(_)))), "{outcome:?}");
    scale.instrument_mut().set_up_port(Port::Fieldbus, writing(10, 1));
    let mut ask = |command| run(&mut client, &mut scale, &mut now, command).unwrap();
    assert_eq!(net(&ask(Query::NET.into()).unwrap()), "channel 1 net 1861.68 kg good");
    let failure = ask(Action::tare(Channel::One).into()).unwrap_err();
    assert!(matches!(failure, Failure::Link(_)), "{failure:?}");
    assert!(failure.to_string().contains("write the window anew"), "{failure}");
    assert_eq!(ask(fill(26)), Ok(Reply::Done));
    assert_eq!(ask(dword(10)).unwrap().data().unwrap(), holds(10, 26));
}

#[test]
fn the_ports_own_write_window_can_be_changed_and_starts_empty() {
    let (mut client, mut scale, mut now) =
        (Client::new(writing(1, 0)), Simulator::new(writing(1, 0)), NOW);
    let mut ask = |command| run(&mut client, &mut scale, &mut now, command).unwrap().unwrap();
    let set = |start, count| {
        let windows = writing(start, count).layout().unwrap().windows;
        Command::Run(Action::SetWindows { port: Port::Fieldbus, windows })
    };
    for command in [set(10, 1), fill(25), set(10, 1), set(20, 2)] {
        assert_eq!(ask(command), Reply::Done);
    }
    assert_eq!(ask(dword(20)).data().unwrap(), holds(20, 0));
    assert_eq!(ask(set(1, 0)), Reply::Done);
    assert_eq!(ask(dword(10)).data().unwrap(), holds(10, 25));
}

#[test]
fn the_layout_follows_the_fieldbus_port_whatever_port_it_names() {
    let reading = |start| Windows { read: Window::new(start, 3).unwrap(), ..Windows::NONE };
    let named = Layout { port: Port::Ethernet, windows: reading(10), lists: Lists::default() };
    let settings = LITTLE_ENDIAN.with_layout(named);
    let (mut client, mut scale, mut now) = (Client::new(settings), Simulator::new(settings), NOW);
    for (port, start, expected) in [(Port::Ethernet, 20, 10), (Port::Fieldbus, 30, 30)] {
        let set = Action::SetWindows { port, windows: reading(start) };
        assert_eq!(run(&mut client, &mut scale, &mut now, set.into()).unwrap(), Ok(Reply::Done));
        assert_eq!(client.settings().layout().unwrap().windows, reading(expected));
    }
}

/// How the instrument's connection ends when it sets its interfaces up anew.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Drop {
    /// After the reply to the write.
    Close,
    /// In place of that reply.
    Reset,
}

#[test]
fn new_windows_are_read_back_although_the_instrument_drops_the_connection() {
    let windows = Windows { read: Window::new(10, 3).unwrap(), write: Window::new(20, 2).unwrap() };
    let set = Action::SetWindows { port: Port::Fieldbus, windows };
    for (how, deaf_ms) in
        [(Drop::Close, 0), (Drop::Reset, 0), (Drop::Close, 2000), (Drop::Reset, 2000)]
    {
        let (mut client, mut scale) = (Client::new(writing(1, 0)), Simulator::new(writing(1, 0)));
        let mut driver = Driver::new(Medium::Connection, None);
        let (mut now, mut deaf_until, mut is_dropped, mut opened) = (NOW, None, false, 0);
        driver.begin(&mut client, Effort::Full, |client| client.submit(set.into())).unwrap();
        let outcome = loop {
            match driver.step(&mut client, now) {
                Step::Open if deaf_until.is_some_and(|until| now < until) => {
                    driver.handle_lost(&mut client, now);
                }
                Step::Open => {
                    scale.reconnect();
                    driver.handle_opened();
                    opened += 1;
                }
                Step::Close => {}
                Step::Pause(until) => now = until,
                Step::Exchange if std::mem::take(&mut is_dropped) => {
                    driver.handle_lost(&mut client, now);
                }
                Step::Exchange => {
                    scale.handle_input(
                        now,
                        driver.poll_transmit(&mut client, now).unwrap_or_default(),
                    );
                    let mut reply = scale.poll_transmit(now).unwrap_or_default().to_vec();
                    if scale.commands_run() == 1 && deaf_until.is_none() {
                        // It forgets its sessions, the selected query and the acknowledgement.
                        scale.restart(now);
                        (deaf_until, is_dropped) =
                            (Some(now + Duration::from_millis(deaf_ms)), true);
                        reply.retain(|_| how == Drop::Close);
                    } else if reply.is_empty() {
                        now = now.max(driver.poll_timeout(&mut client));
                    }
                    driver.handle_input(&mut client, now, &reply);
                }
                Step::End(outcome) | Step::Lost(outcome) => break outcome,
            }
        };
        assert_eq!(
            (outcome, opened, scale.commands_run()),
            (Ok(Reply::Done), 2, 1),
            "{how:?} {deaf_ms}"
        );
        assert_eq!(client.settings().layout().unwrap().windows, windows);
    }
}

#[test]
fn a_client_that_only_reads_finds_the_byte_order_too() {
    let (mut client, mut scale) =
        (Client::read_only(Settings::new()), Simulator::new(LITTLE_ENDIAN));
    let reply =
        run(&mut client, &mut scale, &mut { NOW }, alfa2712_codec::ReadCommand::CheckedImage);
    assert_eq!(net(&reply.unwrap().unwrap()), "channel 1 net 1861.68 kg good");
}

#[test]
fn padding_before_a_reply_is_skipped() {
    for padding in ["00", "00 00", "FF", "00 00 00 00 FF"] {
        let mut client = reading(Command::ReadImage);
        client.handle_input(NOW, &hex(padding));
        client.handle_input(NOW, &unconnected(2, &format!("8E 00 00 00 {WEIGHTS}")));
        assert_eq!(net(&client.poll_event().unwrap().unwrap()), "channel 1 net 1518.82 kg good");
    }
}

#[test]
fn a_connection_whose_session_went_unanswered_is_replaced() {
    let (mut client, mut driver) =
        (Client::new(LITTLE_ENDIAN), Driver::new(Medium::Connection, None));
    driver.handle_opened();
    driver.begin(&mut client, Effort::Full, Client::submit_measurement).unwrap();
    driver.handle_input(&mut client, NOW, &[]);
    assert_eq!(driver.poll_transmit(&mut client, NOW).unwrap(), hex(REGISTER));
    let later = NOW + Duration::from_secs(1);
    driver.handle_input(&mut client, later, &[]);
    assert_eq!(driver.step(&mut client, later), Step::End(Err(Failure::Link(LinkError::NoReply))));
    driver.begin(&mut client, Effort::Full, Client::submit_measurement).unwrap();
    assert_eq!(driver.step(&mut client, later), Step::Close);
}
