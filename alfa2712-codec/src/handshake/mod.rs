//! The trigger handshake, over process images (§7.4.1 to §7.4.6).

mod evidence;
mod steps;
mod transfers;
mod watch;

use core::time::Duration;

use gaugewire_common::{Cyclic, Failure, Instant, LinkError, Outcome, SubmitError, ValueError};

pub(crate) use transfers::Transfer;

use crate::frame::FRAME_LEN;
use crate::image::IMAGE_LEN;
use crate::{
    Action, Command, FrameModel, InputImage, OutputFrame, Query, Refusal, Reply, Settings, Trigger,
};
use steps::Step;
use watch::Wait;

/// How long a command waits with no input image at all.
const SILENCE: Duration = Duration::from_secs(3);

/// Carries out one [`Command`] at a time over a port's process images, as [`Cyclic`] describes.
///
/// ```
/// use alfa2712_codec::prelude::*;
/// use alfa2712_codec::shared_memory::Port;
/// use alfa2712_codec::{Action, ByteOrder, Channel, Handshake, Instrument, Reply, Settings};
///
/// let settings = Settings::new().with_byte_order(ByteOrder::Dcba);
/// let mut scale = Instrument::new();
/// scale.set_up_port(Port::Fieldbus, settings);
///
/// let mut handshake = Handshake::new(settings);
/// handshake.submit(Action::tare(Channel::One).into())?;
/// let outcome = (0..1000).map(|cycle| Instant::from_millis(10 * cycle)).find_map(|now| {
///     handshake.handle_input(now, &scale.input(now, Port::Fieldbus));
///     scale.write_output(now, Port::Fieldbus, 0, handshake.output()).unwrap();
///     handshake.poll_event()
/// });
/// assert_eq!(outcome, Some(Ok(Reply::Done)));
/// # Ok::<(), SubmitError>(())
/// ```
///
/// # How an action runs at most once
///
/// An action runs when TRG changes, and no input shows TRG. So each frame selects something that
/// differs from what is on show, and the next is sent only when the input shows it:
///
/// | step | TRG | ACMD | CCMD | what its echo proves |
/// |---|---|---|---|---|
/// | probe, once | 0xFF | 0xFF | template | the byte order |
/// | mark | not 0 | NOP | template, with a new XTD_CCMD | the input is no older than this command |
/// | arm | another, not 0 | NOP | gross weight | TRG is known; which errors are old |
/// | fire | 0 | the action | net weight | this frame, and no other, was acknowledged |
///
/// The action goes with TRG 0, which an instrument that has restarted sees as no change. The frame is
/// sent again only while the input still shows the arming. The action is done when the echo and the
/// acknowledgement have stood for the [reaction time](Settings::reaction_time), its channels are not
/// busy, and no error bit is set.
#[derive(Debug, Clone)]
pub struct Handshake {
    settings: Settings,
    output: [u8; IMAGE_LEN],
    /// What the output selects, and its TRG.
    selected: Query,
    trigger: Trigger,
    /// Whether the instrument has shown its template in the order of the settings.
    pub(crate) order_is_proven: bool,
    /// The XTD_CCMD of the last mark.
    mark: u8,
    job: Job,
    /// `None` with no command under way.
    step: Option<Step>,
    wait: Wait,
    /// How many times the step's wait has run out.
    tries: u8,
    /// Whether the output has changed, or is to be sent again.
    unsent: bool,
    last_input: Option<Instant>,
    outcome: Option<Outcome<Reply, Refusal>>,
}

/// A [`Command`], whose window has gone into the output.
#[derive(Debug, Clone, Copy)]
enum Job {
    Read(Query),
    Run(Action),
    ReadImage,
    WriteWindow,
}

impl Handshake {
    /// A handshake with no command, whose output is all zeros: NOP, and the net weight.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            output: [0; IMAGE_LEN],
            selected: Query::NET,
            trigger: Trigger(0),
            order_is_proven: false,
            mark: 0,
            job: Job::ReadImage,
            step: None,
            wait: Wait::default(),
            tries: 0,
            unsent: false,
            last_input: None,
            outcome: None,
        }
    }

    /// The settings. Their layout follows the actions that change it, and is dropped if the outcome
    /// of one is unknown.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.step.is_some() || self.outcome.is_some()
    }

    fn fill_window(&mut self, dwords: &[u32]) -> Result<(), ValueError> {
        let order = self.settings.byte_order();
        let window = self.output.get_mut(self.settings.frame_len()..self.settings.output_len());
        let (slots, _) = window.unwrap_or_default().as_chunks_mut();
        if slots.is_empty() || slots.len() != dwords.len() {
            return Err(ValueError::rule("data", "must fill the write window of the layout"));
        }
        slots.iter_mut().zip(dwords).for_each(|(slot, dword)| *slot = order.write(*dword));
        Ok(())
    }

    fn enter(&mut self, step: Step) {
        (self.step, self.wait, self.tries) = (Some(step), Wait::default(), 0);
    }

    /// Makes `frame` the output.
    fn show(&mut self, frame: OutputFrame) {
        let order = self.settings.byte_order();
        let slots = self.output.as_chunks_mut().0.iter_mut();
        slots.zip(frame.dwords()).for_each(|(slot, dword)| *slot = order.write(dword));
        (self.selected, self.trigger, self.unsent) = (frame.query, frame.trigger, true);
    }

    /// Selects `query` with a frame that can run nothing, whatever TRG the instrument holds.
    fn show_query(&mut self, query: Query) {
        self.show(OutputFrame { query, action: Action::Nop, trigger: self.trigger });
    }

    /// Ends the command for want of a working link or a sound handshake.
    fn fail(&mut self, error: LinkError) {
        self.give_up(Failure::Link(error), error);
    }

    /// Ends the command in `failure`, or as unknown because of `error` if it may have taken effect.
    fn give_up(&mut self, failure: Failure<Refusal>, error: LinkError) {
        let failure = match (self.step, self.job) {
            (Some(Step::Diagnose(blame)), _) => Failure::Refused(blame.refusal(None)),
            (Some(Step::Fire(_) | Step::Run(_) | Step::ReadBack), _) | (_, Job::WriteWindow) => {
                Failure::Unknown(error)
            }
            _ => failure,
        };
        self.finish(Err(failure));
    }

    fn finish(&mut self, outcome: Outcome<Reply, Refusal>) {
        if let Job::Run(action) = self.job {
            if matches!(self.step, Some(Step::Fire(_) | Step::Run(_))) {
                // A cyclic bus would otherwise go on offering the action.
                self.show_query(self.selected);
            }
            let written = self.settings.write_window();
            let changed = self.settings.layout.map(|layout| layout.after(&action));
            match outcome {
                Ok(_) => self.settings.layout = changed,
                Err(Failure::Unknown(_)) if changed != self.settings.layout => {
                    self.settings.layout = None;
                }
                Err(_) => {}
            }
            if self.settings.write_window() != written {
                // The data was meant for other DWords.
                self.output.iter_mut().skip(FRAME_LEN).for_each(|byte| *byte = 0);
            }
        }
        (self.step, self.unsent, self.outcome) = (None, false, Some(outcome));
    }
}

impl Cyclic for Handshake {
    type Command = Command;
    type Reply = Reply;
    type Refusal = Refusal;

    /// The net weights, or a FIXED port's image.
    fn measurement(&self) -> Command {
        match self.settings.model() {
            FrameModel::Pgm => Command::Read(Query::NET),
            FrameModel::Fixed => Command::ReadImage,
        }
    }

    fn submit(&mut self, command: Command) -> Result<(), SubmitError> {
        if self.is_busy() {
            return Err(SubmitError::Busy);
        }
        let fixed = self.settings.model() == FrameModel::Fixed;
        self.job = match command {
            Command::Read(_) | Command::Run(_) if fixed => {
                return Err(ValueError::rule("a FIXED port", "takes no CCMD or ACMD").into());
            }
            Command::Read(query) => query.check().map(|()| Job::Read(query))?,
            Command::Run(action) => action.check().map(|()| Job::Run(action))?,
            Command::ReadImage if self.settings.input_len() == 0 => {
                return Err(ValueError::rule("a FIXED port", "needs a read window").into());
            }
            Command::ReadImage => Job::ReadImage,
            Command::WriteWindow(dwords) => self.fill_window(&dwords).map(|()| Job::WriteWindow)?,
        };
        self.enter(Step::Look);
        self.last_input = None;
        self.unsent = fixed && matches!(self.job, Job::WriteWindow);
        Ok(())
    }

    fn output(&self) -> &[u8] {
        self.output.get(..self.settings.output_len()).unwrap_or_default()
    }

    fn handle_input(&mut self, now: Instant, image: &[u8]) {
        let Some(step) = self.step else { return };
        self.last_input = Some(now);
        match (self.job, self.settings.model()) {
            (Job::ReadImage, _) => match InputImage::decode(self.settings, image) {
                Ok(image) => self.finish(Ok(Reply::Image(image))),
                Err(error) => self.fail(LinkError::Damaged(error)),
            },
            // A FIXED port shows nothing of what is written to it.
            (_, FrameModel::Fixed) => self.finish(Ok(Reply::Done)),
            _ => self.advance(now, step, image.get(..FRAME_LEN).unwrap_or(image)),
        }
    }

    fn poll_timeout(&self) -> Option<Instant> {
        self.step.map(|_| self.last_input.map_or(Instant::ZERO, |last| last + SILENCE))
    }

    /// A command ends after 3 s with no input.
    fn handle_timeout(&mut self, now: Instant) {
        if self.step.is_some() && now >= *self.last_input.get_or_insert(now) + SILENCE {
            self.fail(LinkError::NoReply);
        }
    }

    fn poll_event(&mut self) -> Option<Outcome<Reply, Refusal>> {
        self.outcome.take()
    }
}
