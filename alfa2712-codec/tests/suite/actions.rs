//! Every ACMD with literal bytes, in `abcd`.

use std::collections::BTreeSet;

use alfa2712_codec::common::Cyclic;
use alfa2712_codec::shared_memory::*;
use alfa2712_codec::{Channel::*, *};

use crate::bench::{encoded, hex, real_parameters};

fn frame(action: Action) -> OutputFrame {
    OutputFrame { query: Query::Identity, action, trigger: Trigger(7) }
}

fn limits(low: u32, high: u32) -> CurrentLimits {
    CurrentLimits { low: Milliamperes::new(low).unwrap(), high: Milliamperes::new(high).unwrap() }
}

fn list(code: u8, position: u8, chunk: Chunk) -> EntryList {
    EntryList([
        None,
        Some(Entry { code, position: Position::new(position).unwrap(), chunk }),
        None,
        None,
    ])
}

const MODES: Weighing = Weighing {
    filter: Filter::Og2,
    zero: ZeroMode::Both10,
    tare: TareMode::PresetStored,
    options: WeighingOptions::all(),
};

#[test]
fn every_acmd_encodes_and_decodes() {
    let bands = PerChannel::new(Band::MIN, Band::MAX);
    let scale =
        Scale { capacity: Digits::new(3000).unwrap(), dead_load: Digits::new(100).unwrap() };
    let windows = Windows { read: Window::new(10, 3).unwrap(), write: Window::new(14, 2).unwrap() };
    let plain = Weighing { filter: Filter::R2, options: WeighingOptions::empty(), ..MODES };
    let orders = PerChannel::new(LockOrder::Unlock, LockOrder::Lock);
    let none = "00000000 00000000 00000000";
    #[rustfmt::skip]
    let table = [
        (0x00, Action::Nop, none),
        (0x01, Action::tare(One), "00000001 00000000 00000000"),
        (0x01, Action::untare(Two), "00020000 00000000 00000000"),
        (0x01, Action::Tare(PerChannel::only(Two, TareOrder::Take(12.25.into()))), "00010000 00000000 41440000"),
        (0x21, Action::TareInteger(PerChannel::new(TareOrder::Take(1225), TareOrder::Clear)), "00020001 000004C9 00000000"),
        (0x03, Action::SetWeighing(PerChannel::new(plain, MODES)), "001A0001 80070007 01060006"),
        (0x04, Action::SetParameters { channel: One, parameters: real_parameters() }, "00050201 00000BB8 000003E8"),
        (0x05, Action::SetParameters { channel: Two, parameters: real_parameters() }, "00050201 00000BB8 000003E8"),
        (0x06, Action::SetClock("2025-04-29T13:05:59".parse().unwrap()), "07E90004 001D000D 0005003B"),
        (0x09, Action::Capture(One, CapturePoint::Empty), none),
        (0x0A, Action::Capture(Two, CapturePoint::Empty), none),
        (0x0B, Action::Capture(One, CapturePoint::Loaded), none),
        (0x0C, Action::Capture(Two, CapturePoint::Loaded), none),
        (0x0D, Action::Zero(One), none),
        (0x0E, Action::Zero(Two), none),
        (0x2F, Action::SetProcessBands(bands), "00000001 000003E8 00000000"),
        (0x32, Action::SetCurrentLimits { channel: One, limits: limits(10, 660) }, "00000000 0000000A 00000294"),
        (0x33, Action::SetCurrentLimits { channel: Two, limits: limits(10, 660) }, "00000000 0000000A 00000294"),
        (0x38, Action::SetMotionBands(bands), "00000001 000003E8 00000000"),
        (0x42, Action::SetWindows { port: Port::Serial1, windows }, "00000002 000A000E 00030002"),
        (0x43, Action::SetList { list: ListId::First, entries: list(0x4A, 13, Chunk::LastTwo) }, "FFFF4AFF 00000D00 00001200"),
        (0x44, Action::SetList { list: ListId::Second, entries: list(0x20, 61, Chunk::All) }, "FFFF20FF 00003D00 00000300"),
        (0x45, Action::SetSelectors(Selectors([0, 1, 2, 3, 4, 5, 6, 7])), "03020100 07060504 00000000"),
        (0x46, Action::SetSharedDword(Position::MAX, 42), "0000003F 0000002A 00000000"),
        (0x70, Action::SetLock { password: Password(1234), orders }, "000004D2 00020001 00000000"),
        (0x72, Action::CancelCalibration(One), none),
        (0x73, Action::CancelCalibration(Two), none),
        (0x7A, Action::SetScale { channel: One, scale }, "00000BB8 00000064 00000000"),
        (0x7B, Action::SetScale { channel: Two, scale }, "00000BB8 00000064 00000000"),
        (0x84, Action::RestoreBackup(PerChannel::only(Two, Backup::Third)), "00000000 00000003 00000000"),
        (0xA1, Action::EnableChannels(PerChannel::new(false, true)), "00010000 00000000 00000000"),
    ];
    for (code, action, dwords) in table {
        let bytes = hex(&format!("07{code:02X}001F {dwords}"));
        assert_eq!(encoded(|out| frame(action).encode(ByteOrder::Abcd, out)), bytes, "{action:?}");
        assert_eq!(OutputFrame::decode(ByteOrder::Abcd, &bytes), Ok(frame(action)));
    }
    let listed: BTreeSet<u8> = table.iter().map(|(code, ..)| *code).collect();
    assert_eq!(ActionCode::ALL.iter().map(|code| code.code()).collect::<BTreeSet<_>>(), listed);
    assert_eq!(listed.len(), 29);
}

#[test]
fn values_outside_the_manual_are_refused_with_their_name() {
    let modes = |modes| Action::SetWeighing(PerChannel::new(MODES, modes));
    let windows =
        |read, write| Action::SetWindows { port: Port::Ethernet, windows: Windows { read, write } };
    let past_the_end = Window { start: Position::MAX, count: DwordCount::MAX };
    let unknown = OutputFrame::decode(ByteOrder::Abcd, &hex("0799001F 00000000 00000000 00000000"));
    let unit = Parameters { unit: WeightUnit::from_code(0), ..real_parameters() };
    for (action, text) in [
        (Action::Tare(PerChannel::only(One, TareOrder::Take(f32::NAN.into()))), "preset tare must"),
        (modes(Weighing { filter: Filter::from_code(27), ..MODES }), "filter must be one of"),
        (modes(Weighing { tare: TareMode::from_code(9), ..MODES }), "tare mode must be one of"),
        (Action::SetParameters { channel: One, parameters: unit }, "unit must be one of g, kg, t"),
        (
            Action::SetClock("2064-01-01T00:00:00".parse().unwrap()),
            "year must be from 2000 to 2063",
        ),
        (
            Action::SetCurrentLimits { channel: One, limits: limits(11, 10) },
            "low current limit must",
        ),
        (windows(past_the_end, Window::EMPTY), "window must end at DWord 63"),
        (windows(Window::EMPTY, Window::new(0, 1).unwrap()), "position to write must be from 1"),
        (
            Action::SetList { list: ListId::First, entries: list(0x20, 62, Chunk::All) },
            "entry must end at DWord 63",
        ),
        (
            Action::SetList { list: ListId::First, entries: list(0x99, 1, Chunk::All) },
            "CCMD must be one",
        ),
        (
            Action::SetList { list: ListId::First, entries: list(0, 1, Chunk::from_code(0x22)) },
            "chunk must be one of",
        ),
        (Action::SetSharedDword(Position::MIN, 0), "position to write must be from 1"),
        (Action::RestoreBackup(PerChannel::only(One, Backup::from_code(4))), "backup must be one"),
        (unknown.unwrap().action, "ACMD must be one"),
    ] {
        let error = frame(action).encode(ByteOrder::Cdab, &mut [0; 16]).unwrap_err().to_string();
        assert!(error.starts_with(text), "{error}");
        let submitted = Handshake::new(Settings::new()).submit(action.into());
        assert_eq!(submitted.unwrap_err().to_string(), error);
    }
}
