//! Reading the layout from the instrument, and following its changes as a listener.

use alfa2712_codec::prelude::*;
use alfa2712_codec::shared_memory::*;
use alfa2712_codec::*;

use crate::bench::{Bench, LOADS, readings, rtu};

const PORT: Port = Port::Serial2;
const TARE: Query = Query::Weights(WeightKind::Tare, Format::Float);
const TARES: [&str; 2] = ["channel 1 tare 0.00 kg good", "channel 2 tare 0.00 kg good"];

/// The net weights at DWord 1 and `query` at 10, with a read window of three DWords from `start`.
fn settings(query: Query, start: u8) -> Settings {
    let mut plan = Plan::new();
    plan.publish(Position::new(10).unwrap(), query, Chunk::All).unwrap();
    plan.publish(Position::FIRST_WRITABLE, Query::NET, Chunk::All).unwrap();
    plan.set_read_window(PORT, Window::new(start, 3).unwrap()).unwrap();
    Settings::new().with_layout(plan.layout(PORT))
}

fn window(bench: &mut Bench) -> Outcome<Vec<String>, Refusal> {
    bench.run(Command::ReadWindow(PORT)).map(|reply| readings(&reply)[2..].to_vec())
}

#[test]
fn a_client_reads_the_layout_once_and_then_polls_with_one_read() {
    let mut bench = Bench::with(Settings::new(), settings(TARE, 10));
    assert_eq!(window(&mut bench).unwrap(), TARES);
    assert_eq!(bench.client.settings(), settings(TARE, 10));
    let before = bench.client.counters().requests;
    assert_eq!(window(&mut bench).unwrap(), TARES);
    assert_eq!(bench.client.counters().requests, before + 1);
}

#[test]
fn another_hosts_change_of_a_list_is_noticed_within_ten_seconds() {
    let nets = settings(Query::NET, 10).layout().unwrap().lists.first;
    for given in [Settings::new(), settings(TARE, 10)] {
        let mut bench = Bench::with(given, settings(TARE, 10));
        assert_eq!(window(&mut bench).unwrap(), TARES);
        bench.leave(Action::SetList { list: ListId::First, entries: nets });
        bench.now += std::time::Duration::from_secs(10);
        if given.layout().is_none() {
            assert_eq!(window(&mut bench).unwrap(), LOADS);
        } else {
            let refusal = Refusal::OtherEntry(Position::new(10).unwrap(), nets.0[0]);
            assert_eq!(window(&mut bench), Err(Failure::Refused(refusal)));
        }
    }
}

#[test]
fn a_cyclic_host_with_a_write_window_notices_the_change_too() {
    let mut plan = Plan::new();
    plan.publish(Position::new(10).unwrap(), TARE, Chunk::All).unwrap();
    plan.set_read_window(Port::Fieldbus, Window::new(10, 3).unwrap()).unwrap();
    plan.set_write_window(Port::Fieldbus, Window::new(20, 2).unwrap()).unwrap();
    let tares = Settings::new().with_layout(plan.layout(Port::Fieldbus));
    let mut scale = Instrument::new();
    scale.set_up_port(Port::Fieldbus, tares);
    let mut host = Handshake::new(tares);
    let mut read = |scale: &mut Instrument, from: u64| {
        host.submit(Command::ReadWindow(Port::Fieldbus)).unwrap();
        (from..from + 1000).map(|cycle| Instant::from_millis(10 * cycle)).find_map(|now| {
            host.handle_input(now, &scale.input(now, Port::Fieldbus));
            scale.write_output(now, Port::Fieldbus, 0, host.output()).unwrap();
            host.poll_event()
        })
    };
    assert_eq!(readings(&read(&mut scale, 0).unwrap().unwrap())[2..], TARES);

    let mut nets = tares.layout().unwrap();
    nets.lists = settings(Query::NET, 10).layout().unwrap().lists;
    scale.set_up_port(Port::Fieldbus, Settings::new().with_layout(nets));
    let refusal = Refusal::OtherEntry(Position::new(10).unwrap(), nets.lists.first.0[0]);
    assert_eq!(read(&mut scale, 2000), Some(Err(Failure::Refused(refusal))));
}

#[test]
fn a_layout_that_is_not_the_instruments_gives_no_value() {
    let real = settings(TARE, 10).layout().unwrap();
    let entry = Refusal::OtherEntry(Position::new(10).unwrap(), real.lists.first.0[0]);
    let windows = Refusal::OtherWindows(PORT, real.windows);
    for (given, refusal) in [(settings(Query::NET, 10), entry), (settings(TARE, 1), windows)] {
        let mut bench = Bench::with(given, settings(TARE, 10));
        for _ in 0..2 {
            assert_eq!(window(&mut bench), Err(Failure::Refused(refusal)));
        }
    }
}

/// What a decoder with `settings` makes of the window of the last frame.
fn heard(settings: Settings, frames: &[&str]) -> Vec<String> {
    let mut decoder = Decoder::new(settings);
    let last = frames.iter().map(|frame| {
        let bytes = rtu(frame);
        let events: Vec<_> = decoder.feed(Source::Unknown, &bytes).collect();
        events
            .into_iter()
            .chain(decoder.decode_end())
            .next()
            .unwrap()
            .into_result()
            .unwrap()
            .unwrap()
    });
    let last = last.collect::<Vec<_>>().pop().unwrap();
    readings(&last.input().unwrap().shared)
}

/// The frame shows the password, and the window has two weights of zero.
const IMAGE: &str = "01 03 1C 00700000 00000000 00000000 00000000 84028402 00000000 00000000";
/// List 0 with the tare at DWord 10, and the net weights at 1.
const SET_LIST: &str = "01 10 0000 0008 10 00200143 0001FFFF 010A0000 03030000";
const NEW_LIST: &str = "01 03 10 08430043 0001FFFF 010A0000 03030000";
const OLD_LIST: &str = "01 03 10 08430043 0000FFFF 010A0000 03030000";

#[test]
fn a_decoder_gives_no_value_from_a_change_until_it_hears_the_result() {
    let net = settings(Query::NET, 10);
    assert_eq!(heard(net, &[IMAGE])[0], "channel 1 net 0.00 kg good");
    assert_eq!(heard(net, &[SET_LIST, IMAGE]), [""; 0]);
    assert_eq!(heard(net, &[SET_LIST, OLD_LIST, IMAGE]), [""; 0]);
    assert_eq!(heard(net, &[SET_LIST, OLD_LIST, NEW_LIST, IMAGE]), TARES);
    // The same list again is no change, and a list that is read corrects the settings.
    assert_eq!(heard(settings(TARE, 10), &[SET_LIST, IMAGE]), TARES);
    assert_eq!(heard(net, &[NEW_LIST, IMAGE]), TARES);
}

#[test]
fn a_decoder_follows_new_windows_of_the_same_length_or_another() {
    let set = "01 10 0000 0008 10 00200142 00010000 0001000A 00000003";
    let shown = "01 03 10 08420042 00010000 0001000A 00000003";
    assert_eq!(heard(settings(TARE, 1), &[set, IMAGE]), [""; 0]);
    assert_eq!(heard(settings(TARE, 1), &[set, shown, IMAGE]), TARES);
    let longer = |frame: &str| frame.replace("00000003", "00000004");
    let image = IMAGE.replace("03 1C", "03 20") + "00000000";
    assert_eq!(heard(settings(TARE, 1), &[&longer(set), &longer(shown), &image]), TARES);
}

#[test]
fn the_echo_of_a_change_that_was_not_heard_takes_the_values_away() {
    let echo = IMAGE.replace("00700000", "08700043");
    assert_eq!(heard(settings(Query::NET, 10), &[IMAGE, &echo]), [""; 0]);
}

#[test]
fn a_change_holds_for_its_own_address_alone() {
    let at_2 = |frame: &str| frame.replacen("01", "02", 1);
    let net = settings(Query::NET, 10);
    assert_eq!(heard(net, &[SET_LIST, NEW_LIST, &at_2(IMAGE)])[0], "channel 1 net 0.00 kg good");
    assert_eq!(heard(net, &[SET_LIST, NEW_LIST, &at_2(IMAGE), IMAGE]), TARES);
    assert_eq!(heard(net, &[SET_LIST, NEW_LIST, &at_2(SET_LIST), IMAGE]), [""; 0]);
}

#[test]
fn a_client_that_only_reads_can_read_a_window() {
    let mut client = Client::read_only(Address::FACTORY, Settings::new());
    let mut scale = Simulator::new(Address::FACTORY, settings(Query::NET, 1));
    let reply = common::sim::run(
        &mut client,
        &mut scale,
        &mut { Instant::ZERO },
        ReadCommand::Window(PORT),
    );
    assert_eq!(readings(&reply.unwrap().unwrap()), [LOADS, LOADS].concat());
}
