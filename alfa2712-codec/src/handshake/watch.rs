//! Judging an action by the status bits that follow it (§7.4.2, §7.4.4).

use core::time::Duration;

use gaugewire_common::Instant;

use crate::{
    Action, Channel, ChannelStatus, CommandFlags, CommandStatus, Data, InputFrame, LockOrder,
    Refusal, WeightFlags,
};

/// The manual's longest capture, and 2 s more.
pub(super) const LONGEST_BUSY: Duration = Duration::from_secs(26);
/// The manual's longest zero or tare, and 2 s more.
const LONGEST_ZERO: Duration = Duration::from_secs(12);
/// How long a lock may take to show in the status.
const LONGEST_LOCK: Duration = Duration::from_secs(3);

/// A wait that is measured in input images, from the first that it sees.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Wait {
    since: Option<Instant>,
    ripe: bool,
}

impl Wait {
    /// Whether the image that arrives `now` was taken after the wait. The first to arrive after it
    /// may have been long on its way, so only the next one counts.
    pub(super) fn is_over(&mut self, now: Instant, length: Duration) -> bool {
        let end = *self.since.get_or_insert(now) + length;
        let was_ripe = self.ripe;
        self.ripe |= now >= end;
        was_ripe
    }
}

/// The error bits that can speak of one action.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Errors {
    command: CommandStatus,
    channels: ChannelStatus,
}

impl Errors {
    fn of(action: &Action, frame: &InputFrame) -> Self {
        let errors = CommandStatus::INVALID_ACTION | CommandStatus::ACTION_ERROR;
        let channels = addressed(action).map(ChannelStatus::error).collect();
        Self { command: frame.status & errors, channels: frame.channels & channels }
    }

    fn any(self) -> bool {
        self != Self::default()
    }
}

fn addressed(action: &Action) -> impl Iterator<Item = Channel> + use<> {
    let channels = action.channels();
    Channel::ALL.into_iter().filter(move |channel| *channels.get(*channel))
}

/// How long `action` may keep its channels busy; `None` if it does not.
fn busy_limit(action: &Action) -> Option<Duration> {
    match action {
        Action::Capture(..) => Some(LONGEST_BUSY),
        Action::Tare(_) | Action::TareInteger(_) | Action::Zero(_) => Some(LONGEST_ZERO),
        _ => None,
    }
}

fn busy_channels(action: &Action, frame: &InputFrame) -> impl Iterator<Item = Channel> + use<> {
    let status = frame.channels;
    addressed(action).filter(move |channel| status.contains(ChannelStatus::busy(*channel)))
}

/// A channel that is busy and that `action` has to wait for, before it is sent and after.
pub(super) fn awaited_channel(action: &Action, frame: &InputFrame) -> Option<Channel> {
    busy_limit(action).and(busy_channels(action, frame).next())
}

/// The channel that did not carry out an action.
#[derive(Debug, Clone, Copy)]
pub(super) struct Blame {
    pub(super) channel: Channel,
    partial: bool,
}

impl Blame {
    pub(super) fn refusal(self, flags: Option<CommandFlags>) -> Refusal {
        let reasons = flags.unwrap_or_default().reasons();
        if self.partial {
            Refusal::Partial(self.channel, reasons)
        } else {
            Refusal::Channel(self.channel, reasons)
        }
    }
}

pub(super) enum Verdict {
    Done,
    Refused(Refusal),
    Blamed(Blame),
    Unknown(&'static str),
}

/// What has been seen of one action's error bits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Watch {
    /// Set before the action, and in every frame since.
    stale: Errors,
    /// Of channels that were busy with an earlier command, which may yet fail.
    foreign: ChannelStatus,
    /// Seen to rise since the action.
    fresh: Errors,
    settling: Wait,
}

impl Watch {
    /// Starts from the last frame before the action.
    pub(super) fn new(action: &Action, before: &InputFrame) -> Self {
        Self {
            stale: Errors::of(action, before),
            foreign: busy_channels(action, before).map(ChannelStatus::error).collect(),
            fresh: Errors::default(),
            settling: Wait::default(),
        }
    }

    /// Notes a frame that echoes the action's CCMD, and tells whether it acknowledges the action.
    pub(super) fn acknowledges(&mut self, action: &Action, frame: &InputFrame) -> bool {
        let now = Errors::of(action, frame);
        self.stale.command &= now.command;
        self.stale.channels &= now.channels;
        self.fresh.command |= now.command - self.stale.command;
        self.fresh.channels |= now.channels - self.stale.channels - self.foreign;
        // An ACMD that the firmware does not know may be neither echoed nor acknowledged.
        self.fresh.command.contains(CommandStatus::INVALID_ACTION)
            || frame.action == action.code() && frame.status.contains(CommandStatus::ACKNOWLEDGED)
    }

    /// The end of an acknowledged action, if `frame` shows it. `limit` runs from the acknowledgement.
    pub(super) fn judge(
        &mut self,
        now: Instant,
        reaction_time: Duration,
        limit: &mut Wait,
        action: &Action,
        frame: &InputFrame,
    ) -> Option<Verdict> {
        if self.fresh.command.contains(CommandStatus::INVALID_ACTION) {
            return Some(Verdict::Refused(Refusal::InvalidAction));
        }
        let overdue = limit.is_over(now, busy_limit(action).unwrap_or(LONGEST_LOCK));
        if !self.settling.is_over(now, reaction_time) {
            return None;
        }
        if awaited_channel(action, frame).is_some() {
            return overdue.then_some(Verdict::Unknown("the channel stays busy past its time"));
        }
        let standing = Errors::of(action, frame);
        if self.fresh.any() {
            return Some(self.blame(action, standing));
        }
        if standing.any() {
            return Some(Verdict::Unknown("an error bit is set that may be an earlier command's"));
        }
        match unchanged_lock(action, frame) {
            Some(channel) => overdue.then_some(Verdict::Refused(Refusal::LockUnchanged(channel))),
            None => Some(Verdict::Done),
        }
    }

    fn blame(&self, action: &Action, standing: Errors) -> Verdict {
        let first = |errors: ChannelStatus| {
            addressed(action).find(|channel| errors.contains(ChannelStatus::error(*channel)))
        };
        let Some(channel) = first(self.fresh.channels).or(first(standing.channels)) else {
            return Verdict::Refused(Refusal::Rejected);
        };
        let partial = addressed(action).any(|other| {
            other != channel && !self.fresh.channels.contains(ChannelStatus::error(other))
        });
        Verdict::Blamed(Blame { channel, partial })
    }
}

/// A channel whose status does not yet show what a lock command asked for.
fn unchanged_lock(action: &Action, frame: &InputFrame) -> Option<Channel> {
    let (Action::SetLock { orders, .. }, Data::Weights(weights)) = (action, frame.data) else {
        return None;
    };
    addressed(action).find(|&channel| {
        let unlocked = weights.channels.get(channel).status.flags().contains(WeightFlags::UNLOCKED);
        unlocked != (*orders.get(channel) == LockOrder::Unlock)
    })
}
