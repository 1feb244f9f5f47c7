//! The actions of `encode` and `send`: every ACMD.

use alfa2712_codec::shared_memory::{
    Entry, EntryList, ListId, Port, Position, Selectors, Window, Windows,
};
use alfa2712_codec::{
    Action, Backup, Band, CapturePoint, Channel, CurrentLimits, Data, Decimals, Filter, LockOrder,
    Milliamperes, Password, PerChannel, Query, Scale, Stage, TareMode, TareOrder, Weighing,
    WeighingOptions, ZeroMode,
};
use clap::ArgAction;
use clap::builder::BoolishValueParser;
use gaugewire_common::{DateTime, Decimal, Float32};

use super::calibrate::{ParameterOptions, digits};
use super::memory::{PUBLISHED, Published, parse_dword, parse_window};
use super::read::{On, PORTS};
use crate::error::{Error, Result};

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct Channels {
    /// The weighing channel, or both as 1,2
    #[arg(long, value_name = "1|2", value_delimiter = ',', required = true)]
    channel: Vec<Channel>,
}

impl Channels {
    /// `order` for the chosen channels, and nothing for the other.
    fn give<T: Copy + Default>(&self, order: T) -> PerChannel<T> {
        let chosen = |channel| if self.channel.contains(&channel) { order } else { T::default() };
        PerChannel::new(Channel::One, Channel::Two).map(chosen)
    }
}

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct Locking {
    #[command(flatten)]
    channels: Channels,
    /// The number from read-password; `send` reads it if it is not given
    #[arg(long, value_name = "N", value_parser = parse_dword)]
    password: Option<u32>,
}

#[derive(Debug, Clone, Copy, clap::Args)]
pub(crate) struct Bands {
    /// Channel 1's band, from 1 to 1000 times the noise at calibration
    channel1: Band,
    /// Channel 2's
    channel2: Band,
}

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct Modes {
    #[command(flatten)]
    channels: Channels,
    #[arg(long, help = format!("One of {}", Filter::NAMES.join(", ")))]
    filter: Option<Filter>,
    #[arg(long, help = format!(
        "What may zero, within which percentage: {}", ZeroMode::NAMES.join(", ")
    ))]
    zero: Option<ZeroMode>,
    #[arg(long, help = format!("One of {}", TareMode::NAMES.join(", ")))]
    tare: Option<TareMode>,
    /// Whether to zero when the instrument starts
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new())]
    zero_at_start: Option<bool>,
    /// Whether to clear the tare when the scale is empty
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new())]
    auto_untare: Option<bool>,
}

/// The acyclic commands.
#[derive(Debug, Clone, clap::Subcommand)]
pub(crate) enum Act {
    /// Go through the handshake and do nothing (ACMD 0x00)
    Nop,
    /// Take a tare (0x01, 0x21)
    Tare {
        #[command(flatten)]
        channels: Channels,
        /// The tare, for a channel in a preset mode
        #[arg(long, value_name = "WEIGHT")]
        preset: Option<Float32>,
        /// The same, as exact digits without their decimal point
        #[arg(long, value_name = "N", conflicts_with = "preset")]
        preset_digits: Option<i32>,
    },
    /// Clear a tare (0x01)
    Untare(Channels),
    /// Take the weight on the scale as zero (0x0D, 0x0E)
    Zero(On),
    /// Change filter, zero and tare modes; `send` keeps what is not given (0x03)
    SetWeighing(Modes),
    /// Set the clock (0x06)
    SetClock {
        /// As in 2025-04-29T13:05:59, from 2000 to 2063
        time: DateTime,
    },
    /// Set the bands of the process motion bit, PMOV (0x2F)
    SetProcessBands(Bands),
    /// Set the bands of the motion bit, MOV (0x38)
    SetMotionBands(Bands),
    /// Set the limits of a channel's load cell current (0x32, 0x33)
    SetCurrentLimits {
        #[command(flatten)]
        on: On,
        /// The least current, in mA
        low: Milliamperes,
        /// The greatest, up to 660
        high: Milliamperes,
    },
    /// Switch the channels on or off (0xA1)
    EnableChannels {
        /// Channel 1: on or off
        #[arg(action = ArgAction::Set, value_parser = BoolishValueParser::new())]
        channel1: bool,
        /// Channel 2: on or off
        #[arg(action = ArgAction::Set, value_parser = BoolishValueParser::new())]
        channel2: bool,
    },
    /// Open a calibration for editing (0x70)
    Unlock(Locking),
    /// Put the edited calibration in use (0x70)
    Lock(Locking),
    /// Set an unlocked channel's calibration parameters (0x04, 0x05)
    SetParameters(ParameterOptions),
    /// Set an unlocked channel's capacity and dead load, for a theoretical calibration (0x7A, 0x7B)
    SetScale {
        #[command(flatten)]
        on: On,
        /// The channel's decimal places
        #[arg(long, value_name = "0-5")]
        decimals: Decimals,
        /// The weight above which the channel reports an overload
        #[arg(long, value_name = "WEIGHT")]
        capacity: Decimal,
        /// The weight of the empty structure
        #[arg(long, value_name = "WEIGHT")]
        dead_load: Decimal,
    },
    /// Capture a point of an unlocked channel's calibration, in up to 24 s (0x09 to 0x0C)
    Capture {
        #[command(flatten)]
        on: On,
        /// What is on the scale
        #[arg(value_name = "empty|loaded")]
        point: CapturePoint,
    },
    /// Drop the edits to an unlocked channel's calibration (0x72, 0x73)
    CancelCalibration(On),
    /// Make a backup an unlocked channel's pending calibration (0x84)
    RestoreBackup {
        #[command(flatten)]
        channels: Channels,
        /// The backup
        #[arg(value_name = "1|2|3")]
        backup: Backup,
    },
    /// Set a port's windows on the shared memory (0x42)
    SetWindows {
        /// The port
        #[arg(value_name = PORTS)]
        of: Port,
        /// What it reads, as START:COUNT
        #[arg(value_parser = parse_window)]
        read: Window,
        /// What it writes, as START:COUNT, from DWord 1
        #[arg(value_parser = parse_window)]
        write: Window,
    },
    /// Set four of the published queries (0x43, 0x44)
    SetList {
        /// The list
        #[arg(value_name = "0|1")]
        list: ListId,
        /// Up to four entries, as for --publish; none empties the list
        #[arg(value_name = PUBLISHED, num_args = 0..=4)]
        entries: Vec<Published>,
    },
    /// Set the XTD_CCMD of each published query, after the lists (0x45)
    SetSelectors {
        /// Eight bytes, for entries 0 to 7
        #[arg(num_args = 8, required = true, value_name = "BYTE")]
        selectors: Vec<u8>,
    },
    /// Write one DWord of the shared memory (0x46)
    SetDword {
        /// From 1 to 63
        position: Position,
        /// A number such as 25, -3 or 0xFF00
        #[arg(value_parser = parse_dword, allow_negative_numbers = true)]
        value: u32,
    },
}

impl Act {
    /// What `send` reads first, and passes to [`action`](Self::action).
    pub(super) fn prerequisite(&self) -> Option<Query> {
        match self {
            Self::Tare { .. } | Self::SetWeighing(_) => Some(Query::Weighing),
            Self::Unlock(Locking { password: None, .. })
            | Self::Lock(Locking { password: None, .. }) => Some(Query::Password),
            Self::SetScale { on, .. } => Some(Query::Parameters(on.channel, Stage::Pending)),
            _ => None,
        }
    }

    /// What the user has to agree to first, if anything.
    pub(super) fn consequence(&self) -> Option<&'static str> {
        match self {
            Self::Nop
            | Self::Tare { .. }
            | Self::Untare(_)
            | Self::Zero(_)
            | Self::SetClock { .. }
            | Self::SetDword { .. } => None,
            Self::Unlock(_)
            | Self::Lock(_)
            | Self::SetParameters(_)
            | Self::SetScale { .. }
            | Self::Capture { .. }
            | Self::CancelCalibration(_)
            | Self::RestoreBackup { .. } => Some("is a step of a calibration"),
            Self::SetWindows { .. } => Some("restarts the interfaces with another frame length"),
            _ => Some("changes a stored setting"),
        }
    }

    pub(super) fn action(self, known: Option<Data>) -> Result<Action> {
        let modes = if let Some(Data::Weighing(modes)) = known { Some(modes) } else { None };
        Ok(match self {
            Self::Nop => Action::Nop,
            Self::Tare { channels, preset, preset_digits } => {
                check_tare_mode(&channels, modes, preset.is_some() || preset_digits.is_some())?;
                match preset_digits {
                    Some(digits) => Action::TareInteger(channels.give(TareOrder::Take(digits))),
                    None => {
                        Action::Tare(channels.give(TareOrder::Take(preset.unwrap_or_default())))
                    }
                }
            }
            Self::Untare(channels) => Action::Tare(channels.give(TareOrder::Clear)),
            Self::Zero(on) => Action::Zero(on.channel),
            Self::SetWeighing(changes) => Action::SetWeighing(PerChannel::new(
                changes.apply(Channel::One, modes)?,
                changes.apply(Channel::Two, modes)?,
            )),
            Self::SetClock { time } => Action::SetClock(time),
            Self::SetProcessBands(bands) => {
                Action::SetProcessBands(PerChannel::new(bands.channel1, bands.channel2))
            }
            Self::SetMotionBands(bands) => {
                Action::SetMotionBands(PerChannel::new(bands.channel1, bands.channel2))
            }
            Self::SetCurrentLimits { on, low, high } => Action::SetCurrentLimits {
                channel: on.channel,
                limits: CurrentLimits { low, high },
            },
            Self::EnableChannels { channel1, channel2 } => {
                Action::EnableChannels(PerChannel::new(channel1, channel2))
            }
            Self::Unlock(locking) => locking.action(LockOrder::Unlock, known)?,
            Self::Lock(locking) => locking.action(LockOrder::Lock, known)?,
            Self::SetParameters(options) => Action::SetParameters {
                channel: options.on.channel,
                parameters: options.parameters()?,
            },
            Self::SetScale { on, decimals, capacity, dead_load } => {
                check_decimals(decimals, known)?;
                let capacity = digits("capacity", capacity, decimals)?;
                let dead_load = digits("dead load", dead_load, decimals)?;
                Action::SetScale { channel: on.channel, scale: Scale { capacity, dead_load } }
            }
            Self::Capture { on, point } => Action::Capture(on.channel, point),
            Self::CancelCalibration(on) => Action::CancelCalibration(on.channel),
            Self::RestoreBackup { backup: Backup::Keep, .. } => {
                return Err(Error::usage("the backup must be 1, 2 or 3"));
            }
            Self::RestoreBackup { channels, backup } => {
                Action::RestoreBackup(channels.give(backup))
            }
            Self::SetWindows { of, read, write } => {
                Action::SetWindows { port: of, windows: Windows { read, write } }
            }
            Self::SetList { list, entries } => {
                Action::SetList { list, entries: entry_list(&entries)? }
            }
            Self::SetSelectors { selectors } => {
                let selectors =
                    selectors.try_into().map_err(|_| Error::usage("give eight bytes"))?;
                Action::SetSelectors(Selectors(selectors))
            }
            Self::SetDword { position, value } => Action::SetSharedDword(position, value),
        })
    }
}

/// The instrument would take the wrong tare in silence: zero, or the weight on the scale.
fn check_tare_mode(
    channels: &Channels,
    modes: Option<PerChannel<Weighing>>,
    given: bool,
) -> Result {
    for &channel in &channels.channel {
        let Some(mode) = modes.map(|modes| modes.get(channel).tare) else { continue };
        if matches!(mode, TareMode::Preset | TareMode::PresetStored) != given {
            let advice = if given { "takes no preset" } else { "needs --preset" };
            return Err(Error::usage(format_args!(
                "channel {channel} is in tare mode {mode}, which {advice}; no tare was sent"
            )));
        }
    }
    Ok(())
}

/// The frame carries bare digits, so the instrument would move the decimal point in silence.
fn check_decimals(given: Decimals, known: Option<Data>) -> Result {
    match known {
        Some(Data::Parameters { channel, parameters, .. }) if parameters.decimals != given => {
            Err(Error::usage(format_args!(
                "channel {channel}'s pending calibration has --decimals {}; no scale was sent",
                parameters.decimals
            )))
        }
        _ => Ok(()),
    }
}

fn entry_list(entries: &[Published]) -> Result<EntryList> {
    if entries.iter().any(|entry| entry.query.selector() != 0) {
        return Err(Error::usage("a list does not carry the XTD_CCMD that this read needs")
            .hint("use set-up-memory, or follow with set-selectors"));
    }
    Ok(EntryList(std::array::from_fn(|index| {
        let &Published { query, position, chunk } = entries.get(index)?;
        Some(Entry { code: query.code(), position, chunk })
    })))
}

impl Locking {
    fn action(&self, order: LockOrder, known: Option<Data>) -> Result<Action> {
        let password = match (self.password, known) {
            (Some(number), _) => Password(number),
            (None, Some(Data::Password(password))) => password,
            _ => return Err(Error::usage("the frame needs --password, from read-password")),
        };
        Ok(Action::SetLock { password, orders: self.channels.give(order) })
    }
}

impl Modes {
    /// What `channel` is to have, given what both have now, if that is known.
    fn apply(&self, channel: Channel, now: Option<PerChannel<Weighing>>) -> Result<Weighing> {
        let now = now.map(|both| *both.get(channel));
        let missing = || {
            Error::usage("the frame sets every mode of both channels")
                .hint("give --channel 1,2, --filter, --zero and --tare")
        };
        if !self.channels.channel.contains(&channel) {
            return now.ok_or_else(missing);
        }
        let mut options = now.map(|now| now.options).unwrap_or_default();
        for (option, on) in [
            (WeighingOptions::ZERO_AT_START, self.zero_at_start),
            (WeighingOptions::AUTO_UNTARE, self.auto_untare),
        ] {
            options.set(option, on.unwrap_or(options.contains(option)));
        }
        Ok(Weighing {
            filter: self.filter.or(now.map(|now| now.filter)).ok_or_else(missing)?,
            zero: self.zero.or(now.map(|now| now.zero)).ok_or_else(missing)?,
            tare: self.tare.or(now.map(|now| now.tare)).ok_or_else(missing)?,
            options,
        })
    }
}
