//! What the handshake does with each input frame.

use gaugewire_common::{Failure, Instant, LinkError};

use super::evidence::{is_unmistakable, shows};
use super::watch::{Blame, LONGEST_BUSY, Verdict, Wait, Watch, awaited_channel};
use super::{Handshake, Job};
use crate::{
    Action, ActionCode, ByteOrder, CommandStatus, Data, Format, InputFrame, OutputFrame, Query,
    Refusal, Reply, Trigger, WeightKind,
};

/// What the arming frame and the firing frame select. Neither is CCMD 0, which a restart selects.
const ARMED: Query = Query::Weights(WeightKind::Gross, Format::Integer);
const FIRED: Query = Query::Weights(WeightKind::Net, Format::Integer);

/// Marks are from 0xC0 to 0xDF and arming triggers from 0xE0 to 0xFF. No ACMD is that high, so a
/// mark runs nothing even in a wrong byte order.
const MARKS: u8 = 0xC0;
const ARMING_TRIGGERS: u8 = 0xE0;
const SERIAL_BITS: u8 = 0x1F;

/// How many reaction times a frame may go without its echo.
pub(super) const MAX_TRIES: u8 = 8;

const DISTURBED: &str = "the instrument restarted, or another host wrote to its port";

/// What the handshake waits to see.
#[derive(Debug, Clone, Copy)]
pub(super) enum Step {
    /// Any frame.
    Look,
    /// The template.
    Probe,
    /// The template, with the last mark.
    Mark,
    /// The data that the command asks for.
    Select(Query),
    /// The arming; and with it, for as long as this wait allows, the channels at rest.
    Arm(Wait),
    /// The acknowledgement.
    Fire(Watch),
    /// The end of the action.
    Run(Watch),
    /// The control flags of a channel that failed.
    Diagnose(Blame),
    /// The windows that were set.
    ReadBack,
}

impl Handshake {
    pub(super) fn advance(&mut self, now: Instant, step: Step, bytes: &[u8]) {
        let order = self.settings.byte_order();
        let frame = match (InputFrame::decode(order, bytes), ByteOrder::detect(bytes)) {
            (Ok(frame), _) => frame,
            (Err(error), None) => return self.fail(LinkError::Damaged(error)),
            (Err(error), Some(found)) => {
                self.order_is_proven = false;
                let refused = Failure::Refused(Refusal::ByteOrder(found));
                return self.give_up(refused, LinkError::Damaged(error));
            }
        };
        match (step, self.job) {
            (Step::Look, _) => self.look(&frame, bytes),
            (Step::Probe, _) if matches!(frame.data, Data::Template(_)) => {
                self.order_is_proven = true;
                self.begin(&frame);
            }
            (Step::Mark, _) if shows(&frame, self.selected) => self.marked(),
            (Step::Select(query), Job::Read(_)) if shows(&frame, query) => {
                self.finish(Ok(Reply::Frame(frame.resolve(query))));
            }
            (Step::Select(query), _) if shows(&frame, query) => self.finish(Ok(Reply::Done)),
            (Step::Arm(rest), Job::Run(action)) => self.arm(now, rest, action, &frame),
            (Step::Fire(watch), Job::Run(action)) => self.fire(now, watch, &action, &frame),
            (Step::Run(watch), Job::Run(action)) => self.run(now, watch, &action, &frame),
            (Step::Diagnose(blame), _) if shows(&frame, self.selected) => {
                let flags = match frame.data {
                    Data::ControlFlags { flags, .. } => Some(flags.command),
                    _ => None,
                };
                self.finish(Err(Failure::Refused(blame.refusal(flags))));
            }
            (Step::ReadBack, Job::Run(action)) if action.setting() == Some(frame.data) => {
                self.finish(Ok(Reply::Done));
            }
            _ => self.await_echo(now, step, &frame),
        }
    }

    fn look(&mut self, frame: &InputFrame, bytes: &[u8]) {
        // What was proven of an instrument that has since been restarted may not hold.
        self.order_is_proven &= shows(frame, self.selected);
        self.order_is_proven |= matches!(frame.data, Data::Template(_));
        if let Job::Read(query) = self.job
            && !query.hides_selector()
            && shows(frame, query)
            && (self.order_is_proven || is_unmistakable(frame, bytes))
        {
            self.finish(Ok(Reply::Frame(*frame)));
        } else if self.order_is_proven {
            self.begin(frame);
        } else {
            self.show(OutputFrame::PROBE);
            self.enter(Step::Probe);
        }
    }

    /// Sends the command's first frame, now that the byte order is known to be right.
    fn begin(&mut self, shown: &InputFrame) {
        if let Job::Read(query) = self.job
            && !query.hides_selector()
        {
            // A NOP that is triggered takes the invalid ACMD of any probe off the status.
            self.trigger = Trigger(0);
            return self.select(query);
        }
        let next = |mark: u8| MARKS | mark.wrapping_add(1) & SERIAL_BITS;
        self.mark = next(self.mark);
        if shown.data == Data::Template(self.mark) {
            self.mark = next(self.mark);
        }
        self.trigger = Trigger(self.mark);
        self.show_query(Query::Template(self.mark));
        self.enter(Step::Mark);
    }

    fn marked(&mut self) {
        match self.job {
            Job::Read(query) => self.select(query),
            Job::Run(_) => {
                self.show_arming();
                self.enter(Step::Arm(Wait::default()));
            }
            Job::ReadImage | Job::WriteWindow => self.select(Query::NET),
        }
    }

    fn select(&mut self, query: Query) {
        self.show_query(query);
        self.enter(Step::Select(query));
    }

    fn show_arming(&mut self) {
        self.trigger = Trigger(ARMING_TRIGGERS | self.trigger.0.wrapping_add(1) & SERIAL_BITS);
        self.show_query(ARMED);
    }

    fn arm(&mut self, now: Instant, mut rest: Wait, action: Action, frame: &InputFrame) {
        if !is_armed(frame) {
            if self.is_time_to_retry(now, "the instrument does not echo NOP") {
                self.show_arming();
            }
        } else if let Some(channel) = awaited_channel(&action, frame) {
            // The end of an earlier command could not be told from the end of this one.
            let overdue = rest.is_over(now, LONGEST_BUSY);
            self.step = Some(Step::Arm(rest));
            if overdue {
                self.finish(Err(Failure::Refused(Refusal::Busy(channel))));
            }
        } else if action == Action::Nop {
            self.finish(Ok(Reply::Done));
        } else {
            self.show(OutputFrame { query: FIRED, action, trigger: Trigger(0) });
            self.enter(Step::Fire(Watch::new(&action, frame)));
        }
    }

    fn fire(&mut self, now: Instant, mut watch: Watch, action: &Action, frame: &InputFrame) {
        if is_armed(frame) {
            // The instrument has neither taken the frame nor restarted, so it is safe to send again.
            self.unsent |= self.is_time_to_retry(now, "the instrument does not take the command");
        } else if let Action::SetWindows { port, .. } = *action {
            // The manual says to discard this reply, so the result is read instead.
            self.show_query(Query::Windows(port));
            self.enter(Step::ReadBack);
        } else if !shows(frame, FIRED) {
            self.fail(LinkError::Handshake(DISTURBED));
        } else if watch.acknowledges(action, frame) {
            self.enter(Step::Run(watch));
            self.run(now, watch, action, frame);
        } else {
            self.step = Some(Step::Fire(watch));
            self.is_time_to_retry(now, "the instrument does not acknowledge the command");
        }
    }

    fn run(&mut self, now: Instant, mut watch: Watch, action: &Action, frame: &InputFrame) {
        if !(shows(frame, FIRED) && watch.acknowledges(action, frame)) {
            return self.fail(LinkError::Handshake(DISTURBED));
        }
        let verdict =
            watch.judge(now, self.settings.reaction_time(), &mut self.wait, action, frame);
        match verdict {
            None => self.step = Some(Step::Run(watch)),
            Some(Verdict::Done) => self.finish(Ok(Reply::Done)),
            Some(Verdict::Refused(refusal)) => self.finish(Err(Failure::Refused(refusal))),
            Some(Verdict::Unknown(why)) => self.fail(LinkError::Handshake(why)),
            Some(Verdict::Blamed(blame)) => {
                self.show_query(Query::ControlFlags(blame.channel));
                self.enter(Step::Diagnose(blame));
            }
        }
    }

    /// Sends a frame that runs nothing again, for as long as its echo stays away.
    fn await_echo(&mut self, now: Instant, step: Step, frame: &InputFrame) {
        let why = match step {
            Step::ReadBack => "the instrument does not show the new windows",
            _ => "the instrument does not echo the CCMD; is the port set to PGM frames?",
        };
        if !self.is_time_to_retry(now, why) {
            return;
        }
        // The bit may be left from an earlier CCMD until this one has had its time.
        let invalid = frame.status.contains(CommandStatus::INVALID_QUERY)
            && matches!(frame.data, Data::Other { code, .. } if code == self.selected.code());
        if invalid && matches!(step, Step::Select(_)) {
            self.finish(Err(Failure::Refused(Refusal::InvalidQuery)));
        } else {
            self.unsent = true;
        }
    }

    /// Whether another reaction time has passed. After the last, the command fails with `why`.
    fn is_time_to_retry(&mut self, now: Instant, why: &'static str) -> bool {
        if !self.wait.is_over(now, self.settings.reaction_time()) {
            return false;
        }
        (self.wait, self.tries) = (Wait::default(), self.tries.saturating_add(1));
        if self.tries >= MAX_TRIES {
            self.fail(LinkError::Handshake(why));
        }
        self.step.is_some()
    }
}

fn is_armed(frame: &InputFrame) -> bool {
    shows(frame, ARMED) && frame.action == ActionCode::Nop
}
