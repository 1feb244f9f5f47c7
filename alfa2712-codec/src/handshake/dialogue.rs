//! The output image, and the exchange that every command is built from: put a frame in the output,
//! and wait for the input to echo it.

use gaugewire_common::{Effect, Failure, Instant, LinkError};

use super::wait::Wait;
use crate::byte_order::Payload;
use crate::frame::{FRAME_LEN, RawFrame};
use crate::image::IMAGE_LEN;
use crate::query::{Codes, TEMPLATE};
use crate::shared_memory::Layout;
use crate::{Action, ActionCode, ByteOrder, Refusal, Reply, Settings, Trigger};

/// A mark is a request for the template with a new XTD_CCMD, whose echo shows that the input is
/// fresh. Marks are from 0xC0 to 0xDF, and arming triggers from 0xE0 to 0xFF. No ACMD is that high,
/// so a mark runs nothing even in a wrong byte order.
const MARKS: u8 = 0xC0;
const ARMING_TRIGGERS: u8 = 0xE0;
const SERIAL_BITS: u8 = 0x1F;

/// How many reaction times a frame may go without its echo.
pub(super) const MAX_TRIES: u8 = 8;

pub(super) const DISTURBED: &str = "the instrument restarted, or another host wrote to its port";
const NO_ECHO: &str = "the instrument does not echo the CCMD; is the port set to PGM frames?";

/// What one input image has brought a command: nothing yet, its reply, or its failure.
pub(super) type Progress = Result<Option<Reply>, Failure<Refusal>>;

/// What the output waits to have echoed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// Nothing: the command has not yet written.
    Look,
    /// The template, in any byte order.
    Probe,
    /// The template, with the last mark.
    Mark,
    /// A query, with NOP.
    Select,
    /// An action.
    Fire,
}

/// How a command starts, once the byte order is proven.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    Plain,
    /// With a mark. Once that is echoed, no later input can date from before the command.
    Marked,
}

/// What an input frame says of the query that the output selects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Echo {
    Awaited,
    Shown,
    /// The firmware does not have the CCMD.
    Invalid,
}

/// How far the command has got, which decides its outcome if the link fails now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stake {
    /// Nothing has been sent that changes the instrument.
    Nothing,
    /// A frame that changes the instrument has been sent, and the input does not yet show that it
    /// arrived.
    Offered,
    /// It has arrived.
    Taken,
    /// The action has failed, and only the reason is still to be read.
    Refused(Refusal),
}

/// How much of each image a command needs to have transferred.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Frames,
    WholeInput,
    WholeOutput,
}

/// How much of the output image the carrier writes when a command only needs the frame written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Writes {
    /// Nothing more than it would write anyway: Modbus writes the frame alone, and a cyclic bus
    /// writes the image in every cycle.
    NoMore,
    /// The write window too.
    WholeImage,
}

/// How far the layout of the settings can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Trust {
    Given,
    /// The layout was read from the instrument at this time, in whole seconds, and no command has
    /// failed since.
    Checked(u32),
    /// An action that changes it is out.
    Changing,
}

/// Who says what the window holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum LayoutSource {
    /// The instrument's layout has to agree with that of the settings.
    User,
    /// The instrument's layout is taken as it is.
    Instrument,
}

#[derive(Debug, Clone)]
pub(super) struct Dialogue {
    pub(super) settings: Settings,
    pub(super) layout: Trust,
    pub(super) layout_source: LayoutSource,
    pub(super) writes: Writes,
    pub(super) output: [u8; IMAGE_LEN],
    /// What the output selects, and its TRG.
    selected: Codes,
    trigger: Trigger,
    /// Whether the instrument has shown its template in the order of the settings.
    pub(super) order_is_proven: bool,
    /// The XTD_CCMD of the last mark.
    mark: u8,
    pub(super) step: Step,
    wait: Wait,
    /// How many times the step's wait has run out.
    pub(super) tries: u8,
    /// Whether the output has changed, or is to be sent again.
    pub(super) unsent: bool,
    pub(super) stake: Stake,
    /// Whether the last action that was sent has an unknown outcome, and so may still act.
    pub(super) has_loose_end: bool,
    pub(super) reach: Reach,
    pub(super) effect: Option<Effect>,
}

impl Dialogue {
    pub(super) const fn new(settings: Settings) -> Self {
        Self {
            settings,
            layout: Trust::Given,
            layout_source: match settings.layout {
                Some(_) => LayoutSource::User,
                None => LayoutSource::Instrument,
            },
            writes: Writes::NoMore,
            output: [0; IMAGE_LEN],
            selected: Codes::NET,
            trigger: Trigger(0),
            order_is_proven: false,
            mark: 0,
            step: Step::Look,
            wait: Wait::NotStarted,
            tries: 0,
            unsent: false,
            stake: Stake::Nothing,
            has_loose_end: false,
            reach: Reach::Frames,
            effect: None,
        }
    }

    /// Gets ready for a command.
    pub(super) fn begin(&mut self, reach: Reach) {
        self.enter(Step::Look);
        (self.stake, self.reach, self.effect) = (Stake::Nothing, reach, None);
    }

    /// Tidies up after a command that ends in `failure`, or else succeeds.
    pub(super) fn end(&mut self, failure: Option<&Failure<Refusal>>) {
        if self.step == Step::Fire {
            // Take the action out of the output, or a cyclic bus would go on sending it.
            self.select(self.selected);
        }
        let is_unknown = matches!(failure, Some(Failure::Unknown(_)));
        self.has_loose_end |= is_unknown;
        if self.layout == Trust::Changing && is_unknown {
            self.set_layout(None);
        }
        if self.layout == Trust::Changing || failure.is_some() {
            self.layout = Trust::Given;
        }
        self.unsent = false;
    }

    /// Ends an action or a write with what is known of its effect.
    pub(super) fn done(&mut self, effect: Effect) -> Reply {
        self.effect = Some(effect);
        Reply::Done
    }

    pub(super) fn set_layout(&mut self, layout: Option<Layout>) {
        let written = self.settings.write_window();
        self.settings.layout = layout;
        if self.settings.write_window() != written {
            // The write window has changed, so clear its data, which was meant for other DWords.
            self.output.iter_mut().skip(FRAME_LEN).for_each(|byte| *byte = 0);
        }
    }

    /// The failure of the command, if the link or the handshake breaks down now.
    pub(super) fn failure(&self, error: LinkError) -> Failure<Refusal> {
        self.failure_or(Failure::Link(error), error)
    }

    /// The same, with `harmless` as the failure of a command that cannot have taken effect.
    pub(super) fn failure_or(
        &self,
        harmless: Failure<Refusal>,
        error: LinkError,
    ) -> Failure<Refusal> {
        match self.stake {
            Stake::Nothing => harmless,
            Stake::Offered | Stake::Taken => Failure::Unknown(error),
            Stake::Refused(refusal) => Failure::Refused(refusal),
        }
    }

    /// Reads the PGM frame at the start of an input image.
    pub(super) fn take_frame(&mut self, image: &[u8]) -> Result<RawFrame, Failure<Refusal>> {
        let bytes = image.get(..FRAME_LEN).unwrap_or(image);
        let frame = RawFrame::read(self.settings.byte_order(), bytes).map_err(|error| {
            let error = LinkError::Damaged(error);
            let Some(found) = ByteOrder::detect(bytes) else { return self.failure(error) };
            self.order_is_proven = false;
            self.failure_or(Failure::Refused(Refusal::ByteOrder(found)), error)
        })?;
        if self.step == Step::Look {
            // If the input no longer shows the selected query, the instrument may have restarted,
            // and its byte order must be proven again.
            self.order_is_proven &= frame.shows(self.selected);
            self.order_is_proven |= frame.is_template();
        }
        Ok(frame)
    }

    pub(super) const fn is_opening(&self) -> bool {
        matches!(self.step, Step::Look | Step::Probe | Step::Mark)
    }

    pub(super) const fn selected(&self) -> Codes {
        self.selected
    }

    /// Advances the opening steps of a command: the probe, and then the mark. Returns true when
    /// they are done, and the command is to select its first query.
    pub(super) fn open(
        &mut self,
        now: Instant,
        frame: RawFrame,
        opening: Opening,
    ) -> Result<bool, Failure<Refusal>> {
        match (self.step, opening) {
            (Step::Look, _) if !self.order_is_proven => {
                // All ones in DWord 0, which is the same in every byte order (§8.28).
                self.trigger = Trigger(0xFF);
                self.show(Step::Probe, Codes { code: TEMPLATE, selector: 0xFF }, 0xFF, [0; 3]);
            }
            (Step::Mark, _) if frame.shows(self.selected) => return Ok(true),
            (Step::Mark, _) => self.repeat_when_due(now, NO_ECHO)?,
            (Step::Probe, _) if !frame.is_template() => self.repeat_when_due(now, NO_ECHO)?,
            (_, Opening::Plain) => {
                // Change TRG, so that the next frame's NOP runs and clears the invalid ACMD of any
                // probe from the status.
                (self.order_is_proven, self.trigger) = (true, Trigger(0));
                return Ok(true);
            }
            (_, Opening::Marked) => {
                self.order_is_proven = true;
                self.show_mark(frame);
            }
        }
        Ok(false)
    }

    fn show_mark(&mut self, shown: RawFrame) {
        let next = |mark: u8| MARKS | mark.wrapping_add(1) & SERIAL_BITS;
        let template = |selector| Codes { code: TEMPLATE, selector };
        self.mark = next(self.mark);
        if shown.shows(template(self.mark)) {
            self.mark = next(self.mark);
        }
        self.trigger = Trigger(self.mark);
        self.show(Step::Mark, template(self.mark), ActionCode::Nop.code(), [0; 3]);
    }

    /// Selects a query with a frame that can run nothing, whatever TRG the instrument holds.
    pub(super) fn select(&mut self, query: Codes) {
        self.show(Step::Select, query, ActionCode::Nop.code(), [0; 3]);
    }

    /// Selects a query with a new TRG that is not 0.
    pub(super) fn arm(&mut self, query: Codes) {
        self.trigger = Trigger(ARMING_TRIGGERS | self.trigger.0.wrapping_add(1) & SERIAL_BITS);
        self.select(query);
    }

    /// Arms with yet another TRG after each reaction time.
    pub(super) fn arm_again_when_due(&mut self, now: Instant) -> Result<(), Failure<Refusal>> {
        let before = self.tries;
        self.count_tries(now, "the instrument does not echo NOP")?;
        let tries = self.tries;
        if tries != before {
            self.arm(self.selected);
            self.tries = tries;
        }
        Ok(())
    }

    /// Sends `action` with TRG 0, which an instrument that has restarted sees as no change.
    pub(super) fn fire(&mut self, query: Codes, action: &Action) {
        let (code, payload) = action.parts();
        (self.trigger, self.stake, self.has_loose_end) = (Trigger(0), Stake::Offered, false);
        self.show(Step::Fire, query, code.code(), payload);
    }

    fn show(&mut self, step: Step, query: Codes, action: u8, [first, second, third]: Payload) {
        let head = u32::from_le_bytes([query.code, query.selector, action, self.trigger.0]);
        let order = self.settings.byte_order();
        let slots = self.output.as_chunks_mut().0.iter_mut();
        slots.zip([head, first, second, third]).for_each(|(slot, it)| *slot = order.write(it));
        (self.selected, self.unsent) = (query, true);
        self.enter(step);
    }

    fn enter(&mut self, step: Step) {
        (self.step, self.wait, self.tries) = (step, Wait::NotStarted, 0);
    }

    /// Looks for the selected query in `frame`, and sends the selection again for as long as it
    /// does not appear.
    pub(super) fn await_echo(
        &mut self,
        now: Instant,
        frame: RawFrame,
    ) -> Result<Echo, Failure<Refusal>> {
        if frame.shows(self.selected) {
            return Ok(Echo::Shown);
        }
        // Trust the invalid bit only after one reaction time. Until then it may be left over from
        // an earlier CCMD.
        if self.tries > 0 && frame.is_invalid() && frame.code() == self.selected.code {
            return Ok(Echo::Invalid);
        }
        self.repeat_when_due(now, NO_ECHO).map(|()| Echo::Awaited)
    }

    /// Marks the output to be sent again after each reaction time. After the last try, the command
    /// fails with `why`.
    pub(super) fn repeat_when_due(
        &mut self,
        now: Instant,
        why: &'static str,
    ) -> Result<(), Failure<Refusal>> {
        let tries = self.tries;
        self.count_tries(now, why)?;
        self.unsent |= self.tries != tries;
        Ok(())
    }

    /// Counts the reaction times of the step. After the last, the command fails with `why`.
    pub(super) fn count_tries(
        &mut self,
        now: Instant,
        why: &'static str,
    ) -> Result<(), Failure<Refusal>> {
        self.wait.note(now, self.settings.reaction_time());
        if self.wait.is_over() {
            (self.wait, self.tries) = (Wait::NotStarted, self.tries.saturating_add(1));
        }
        if self.tries < MAX_TRIES { Ok(()) } else { Err(self.failure(LinkError::Handshake(why))) }
    }
}
