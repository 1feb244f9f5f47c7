//! How the simulated instrument carries out each action.

use gaugewire_common::{Float32, Instant};

use super::Habits;
use super::instrument::{Instrument, PASSWORD};
use super::weigher::{Declined, Task, Weigher};
use crate::shared_memory::Port;
use crate::{Action, Channel, CommandStatus, LockOrder, OutputFrame, TareOrder};

impl Instrument {
    /// Takes note of a port's output frame, and runs its action if its trigger has changed.
    pub(super) fn notice(&mut self, now: Instant, port: Port, frame: &OutputFrame) {
        let state = port.of(&mut self.ports);
        let triggered = state.trigger != frame.trigger;
        (state.query, state.trigger) = (frame.query, frame.trigger);
        if triggered || self.habits.echoes_untriggered {
            state.action = frame.action.code();
        }
        if triggered {
            let mut kept = state.verdict & CommandStatus::ACTION_ERROR;
            kept.set(CommandStatus::ACTION_ERROR, !kept.is_empty() && self.habits.keeps_errors);
            let errors = self.run(now, &frame.action);
            port.of(&mut self.ports).verdict = CommandStatus::ACKNOWLEDGED | errors | kept;
        }
    }

    /// Runs `action`, and returns the error bits of CSTAT.
    fn run(&mut self, now: Instant, action: &Action) -> CommandStatus {
        let code = action.code();
        if code.known_code().is_err() || self.habits.missing_action == Some(code) {
            return CommandStatus::INVALID_ACTION;
        }
        if action.check().is_err() {
            return CommandStatus::ACTION_ERROR;
        }
        self.lists.apply(action);
        match *action {
            Action::SetClock(moment) => self.clock = (moment, Some(now)),
            Action::SetWindows { port, windows } => port.of(&mut self.ports).windows = windows,
            Action::SetSharedDword(position, value) => {
                if let Some(dword) = self.memory.get_mut(usize::from(position.get())) {
                    *dword = value;
                }
            }
            _ => {}
        }
        let (mut accepted, mut declined) = (false, false);
        for channel in Channel::ALL.into_iter().filter(|channel| *action.channels().get(*channel)) {
            let weigher = self.channels.get_mut(channel);
            let result = weigher.run(now, channel, action, &self.habits);
            weigher.report(result, &self.habits);
            (accepted, declined) = (accepted || result.is_ok(), declined || result.is_err());
        }
        if *action != Action::Nop && (accepted || !declined) {
            self.commands_run = self.commands_run.wrapping_add(1);
        }
        if declined { CommandStatus::ACTION_ERROR } else { CommandStatus::empty() }
    }
}

impl Weigher {
    /// Carries out `channel`'s part of `action`.
    fn run(
        &mut self,
        now: Instant,
        channel: Channel,
        action: &Action,
        habits: &Habits,
    ) -> Result<(), Declined> {
        match *action {
            Action::Tare(orders) => {
                let order = orders.get(channel).map(|preset| self.digits_of(preset));
                self.order_tare(now, order, habits)?;
            }
            Action::TareInteger(orders) => {
                self.order_tare(now, orders.get(channel).map(i64::from), habits)?;
            }
            Action::Zero(_) => self.start(now, Task::Zero, habits)?,
            Action::Capture(_, point) => self.start(now, Task::Capture(point), habits)?,
            Action::CancelCalibration(_) => self.cancel()?,
            Action::SetParameters { parameters, .. } => self.edit()?.parameters = parameters,
            Action::SetScale { scale, .. } => self.edit()?.scale = scale,
            Action::SetWeighing(modes) => self.modes = *modes.get(channel),
            Action::SetProcessBands(bands) => self.process_band = *bands.get(channel),
            Action::SetMotionBands(bands) => self.motion_band = *bands.get(channel),
            Action::SetCurrentLimits { limits, .. } => self.limits = limits,
            Action::EnableChannels(on) => self.enabled = *on.get(channel),
            Action::SetLock { password, .. } if password != PASSWORD => {
                return Err(Declined::DENIED);
            }
            Action::SetLock { orders, .. } if *orders.get(channel) == LockOrder::Lock => {
                self.lock()?;
            }
            Action::SetLock { .. } => self.pending = self.pending.or(Some(self.in_use)),
            Action::RestoreBackup(backups) => {
                let mut numbered = (1..).zip(self.backups);
                let found = numbered.find(|(number, _)| *number == backups.get(channel).code());
                let pending = self.edit()?;
                *pending = found.and_then(|(_, curve)| curve).ok_or(Declined::INVALID_OPERATION)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn order_tare(
        &mut self,
        now: Instant,
        order: TareOrder<i64>,
        habits: &Habits,
    ) -> Result<(), Declined> {
        match order {
            TareOrder::Take(preset) => return self.take_tare(now, preset, habits),
            TareOrder::Clear => self.tare = None,
            TareOrder::Keep => {}
        }
        Ok(())
    }

    #[expect(clippy::cast_possible_truncation, reason = "the cast rounds, and saturates")]
    fn digits_of(&self, weight: Float32) -> i64 {
        let one = 10_u32.saturating_pow(self.in_use.parameters.decimals.get().into());
        let digits = f64::from(weight.get()) * f64::from(one);
        (digits + 0.5_f64.copysign(digits)) as i64
    }
}
