use rsg45_profinet::prelude::*;
use rsg45_profinet::{
    BatchAction, BatchSetup, Channel, Client, Command, Datum, DatumKind, Layout, LimitKind,
    LogEntry, Record, RelayStatus, Sample, Simulator, Status,
};

use crate::client::{batch, update};
use crate::{hex, parsed};

fn recorder() -> Simulator {
    Simulator::new(Layout::EMPTY)
}

/// Writes `data`, and returns what a read of the same record then gives.
fn after(recorder: &mut Simulator, record: Record, data: &[u8]) -> Vec<u8> {
    recorder.write_record(record, data).unwrap();
    let mut status = [0; 8];
    let len = recorder.read_record(record, &mut status).unwrap();
    status[..len].to_vec()
}

#[test]
fn the_input_image_shows_what_the_channels_hold() {
    let mut recorder = Simulator::new(parsed("u1=value+total32,d1=state"));
    let mut image = [0; 13];
    recorder.read_input(&mut image).unwrap();
    assert_eq!(image[..], hex("41AC0000 80 447A1000 80 0001 80"));
    let broken = Sample {
        channel: Channel::Universal(1),
        datum: Datum::Value(480.0.into()),
        status: Status::FAULT,
    };
    recorder.set_sample(broken).unwrap();
    recorder.read_input(&mut image).unwrap();
    assert_eq!(image[..], hex("43F00000 24 447A1000 24 0001 80"));
    assert!(recorder.set_sample(Sample { channel: Channel::Maths(13), ..broken }).is_err());
}

#[test]
fn the_output_image_feeds_the_channels_and_a_zeroed_one_is_bad() {
    let (mut recorder, u4) = (Simulator::new(parsed("u4=set-value")), Channel::Universal(4));
    recorder.write_output(&hex("43F00000 C0")).unwrap();
    assert_eq!(
        recorder.sample(u4, DatumKind::Value),
        Some(Sample::good(u4, Datum::Value(480.0.into())))
    );
    recorder.write_output(&[0; 5]).unwrap();
    assert_eq!(recorder.sample(u4, DatumKind::Value).unwrap().status, Status::FAULT);
}

#[test]
fn a_running_batch_keeps_its_number() {
    let mut recorder = recorder();
    assert_eq!(after(&mut recorder, Record::Batch, b"\x05\x02Num"), [0; 6]);
    assert_eq!(after(&mut recorder, Record::Batch, &[1, 2]), [0, 0, 0, 1, 0, 0]);
    assert_eq!(after(&mut recorder, Record::Batch, b"\x05\x02New"), [0, 3, 0, 1, 0, 0]);
    assert_eq!(recorder.batch_entries(parsed("2")).number.as_str(), "Num");
}

#[test]
fn each_batch_setup_gives_its_status() {
    let cases: [(BatchSetup, &[u8], u8); 5] = [
        (BatchSetup::EntriesRequired, &[1, 2], 1),
        (BatchSetup::NotConfigured, &[1, 2], 4),
        (BatchSetup::ControlInput, &[1, 2], 5),
        (BatchSetup::AutomaticNumber, b"\x05\x02N", 7),
        (BatchSetup::Free, &[1, 5], 9),
    ];
    for (setup, data, code) in cases {
        let mut recorder = recorder();
        recorder.set_batch_setup(parsed("2"), setup);
        assert_eq!(after(&mut recorder, Record::Batch, data), [0, code, 0, 0, 0, 0]);
        assert_eq!(recorder.commands_run(), 0);
    }
}

#[test]
fn user_administration_needs_a_user_and_the_log_names_it() {
    let (mut recorder, user) = (recorder(), Some(parsed("IDSPS;RemoteX")));
    recorder.set_user_administration(true);
    let mut run = |action| {
        recorder.run(&mut Client::new(), batch(action)).unwrap().map_err(|why| why.to_string())
    };
    assert_eq!(
        run(BatchAction::Start(None)),
        Err("refused: no responsible user is logged in (batch status 2)".into())
    );
    assert!(run(BatchAction::Start(user)).is_ok() && run(BatchAction::Stop(user)).is_ok());
    assert!(recorder.log().eq([
        LogEntry::BatchStarted(parsed("2"), user),
        LogEntry::BatchStopped(parsed("2"), user)
    ]));
}

#[test]
fn only_a_remote_relay_follows() {
    let mut recorder = recorder();
    recorder.set_remote(parsed("2"), false);
    assert_eq!(after(&mut recorder, Record::Relay, &[12, 1]), [0x08, 0]);
    assert_eq!(after(&mut recorder, Record::Relay, &[2, 1]), [0x08, 0]);
    assert_eq!(after(&mut recorder, Record::Relay, &[12, 0]), [0, 0]);
}

#[test]
fn limits_change_only_when_accepted_and_a_new_beginning_discards_them() {
    let mut recorder = recorder();
    recorder.set_limit_kind(parsed("3"), LimitKind::Gradient).unwrap();
    let dialogue: [(&[u8], u8); 11] = [
        (b"\x03\x015", 5),
        (b"\x01*", 0),
        (b"\x03\x015", 0),
        (b"\x01*", 0),
        (b"\x04*", 1),
        (b"\x03\x3D5", 1),
        (b"\x03\x02", 2),
        (b"\x03\x035.7", 4),
        (b"\x03\x02x", 9),
        (b"\x03\x035.7;;10", 0),
        (b"\x03\x03;;20", 0),
    ];
    for (data, code) in dialogue {
        assert_eq!(after(&mut recorder, Record::Limit, data), [code], "{data:?}");
    }
    assert_eq!((recorder.pending_limits().count(), recorder.limit(parsed("3"))), (1, None));
    assert_eq!(after(&mut recorder, Record::Limit, b"\x02*"), [0]);
    let gradient = recorder.limit(parsed("3")).unwrap();
    assert_eq!((gradient.value(), gradient.delay()), (Some(parsed("5.7")), Some(parsed("20"))));
    assert_eq!(recorder.limit(parsed("1")), None);
}

#[test]
fn a_refused_update_leaves_nothing_pending() {
    let mut recorder = recorder();
    recorder.set_limit_kind(parsed("2"), LimitKind::Off).unwrap();
    assert!(matches!(recorder.run(&mut Client::new(), update()), Ok(Err(Failure::Refused(_)))));
    assert_eq!((recorder.pending_limits().count(), recorder.limit(parsed("1"))), (0, None));
}

#[test]
fn a_text_that_is_too_long_is_rejected_at_the_write() {
    let mut recorder = recorder();
    for (record, header, most) in [
        (Record::Event, &[][..], 40),
        (Record::Batch, &[4, 1], 30),
        (Record::Limit, &[5, 0x2A], 30),
    ] {
        let mut write = |len| recorder.write_record(record, &[header, &vec![b'x'; len]].concat());
        assert_eq!(write(most), Ok(()));
        assert_eq!(write(most + 1).unwrap_err().to_string(), "0xDF80B100 (wrong length)");
    }
}

#[test]
fn the_log_keeps_its_newest_entries_through_a_restart() {
    let mut recorder = recorder();
    for number in 1..=40 {
        let command = Command::LogEvent(parsed(&number.to_string()));
        recorder.run(&mut Client::new(), command).unwrap().unwrap();
    }
    recorder.write_record(Record::Relay, &[1, 1]).unwrap();
    recorder.restart();
    assert_eq!((recorder.commands_run(), recorder.relays()), (40, RelayStatus::empty()));
    assert!(recorder.log().eq((9..=40).map(|number| LogEntry::Text(parsed(&number.to_string())))));
}
