//! Commands and pages, over images that carry no acknowledgement.

use core::time::Duration;

use gaugewire_common::{Cyclic, Failure, Instant, LinkError, Outcome, SubmitError, ValueError};

use super::{Command, CommandCode, InputImage, OutputImage, Page, PageNumber, Refusal, Reply};
use crate::{Configuration, Parameter, Settings};

const RELEASED: OutputImage = OutputImage::new(CommandCode::Release);

/// Carries one [`Command`] at a time through the process images, as [`Cyclic`] describes.
///
/// The only echo in the image is the number of the page that was read. So every command starts
/// with 0x00FF, and goes on only after it has seen that number *change*, which shows that the
/// instrument is listening and the page is fresh. Data stands in the image before its command does.
/// A command is raised once, and is done only when its effect shows; otherwise its outcome is
/// unknown. The image ends on 0x00FF, so that an instrument that restarts finds nothing to run.
#[derive(Debug, Clone)]
pub struct Handshake {
    settings: Settings,
    hold: Duration,
    timeout: Duration,
    output: OutputImage,
    /// `output`, encoded.
    bytes: [u8; OutputImage::MAX_LEN],
    job: Option<Job>,
    outcome: Option<Outcome<Reply, Refusal>>,
}

const _: () = assert!(size_of::<Handshake>() < 1024);

#[derive(Debug, Clone, Copy)]
struct Job {
    command: Command,
    stage: Stage,
    /// When the stage began; `None` until the handshake is told the time.
    since: Option<Instant>,
    /// Whether the command's code has been in the output.
    raised: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Holding 0x00FF before a read.
    Release,
    /// Reading another page, since the one that is wanted is already shown.
    Detour(PageNumber),
    Read(PageNumber),
    /// The page's number has come. Its registers may follow some cycles later.
    Settle(PageNumber),
    /// Holding the data under 0x00FF, before this code.
    Prepare(CommandCode),
    /// Holding the command. It has no evidence if the weight showed its effect beforehand.
    Act {
        evident: bool,
    },
}

impl Handshake {
    /// An idle handshake with a hold time of 100 ms and a timeout of 3 s.
    pub fn new(settings: Settings) -> Self {
        let (hold, timeout) = (Duration::from_millis(100), Duration::from_secs(3));
        let (output, bytes) = (RELEASED, RELEASED.to_bytes());
        Self { settings, hold, timeout, output, bytes, job: None, outcome: None }
    }

    /// The settings.
    pub const fn settings(&self) -> Settings {
        self.settings
    }

    /// Sets the [`hold`](Self::hold) time.
    #[must_use]
    pub const fn with_hold(self, hold: Duration) -> Self {
        Self { hold, ..self }
    }

    /// Sets the [`timeout`](Self::timeout).
    #[must_use]
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How long a code with no echo stays in the output. It must exceed the round trip of the bus.
    pub const fn hold(&self) -> Duration {
        self.hold
    }

    /// How long each step may take beyond the hold time. The instrument waits up to 2 s for a
    /// stable weight.
    pub const fn timeout(&self) -> Duration {
        self.timeout
    }

    fn end(&mut self, outcome: Outcome<Reply, Refusal>) {
        // The data stays: a bus that is consistent only by word could show it gone before the code.
        self.output.command = CommandCode::Release;
        self.bytes = self.output.to_bytes();
        (self.job, self.outcome) = (None, Some(outcome));
    }
}

impl Cyclic for Handshake {
    type Command = Command;
    type Reply = Reply;
    type Refusal = Refusal;

    fn measurement(&self) -> Command {
        Command::ReadWeights
    }

    fn submit(&mut self, command: Command) -> Result<(), SubmitError> {
        if self.job.is_some() || self.outcome.is_some() {
            return Err(SubmitError::Busy);
        }
        command.check()?;
        self.job = Some(Job { command, stage: Stage::Release, since: None, raised: false });
        Ok(())
    }

    fn output(&self) -> &[u8] {
        &self.bytes
    }

    fn poll_timeout(&self) -> Option<Instant> {
        Some(
            self.job
                .as_ref()?
                .since
                .map_or(Instant::ZERO, |since| since + self.hold + self.timeout),
        )
    }

    fn handle_input(&mut self, now: Instant, image: &[u8]) {
        let Some(mut job) = self.job else { return };
        let input = match InputImage::decode(self.settings, image) {
            Ok(input) => input,
            Err(error) => return self.end(Err(job.failure(LinkError::Damaged(error)))),
        };
        let held = now >= *job.since.get_or_insert(now) + self.hold;
        let step = job.step(held, &input, &mut self.output);
        self.bytes = self.output.to_bytes();
        match step {
            Step::Stay => self.handle_timeout(now),
            Step::Enter(stage) => self.job = Some(Job { stage, since: Some(now), ..job }),
            Step::End(outcome) => self.end(outcome),
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        let Some(job) = &mut self.job else { return };
        if now < *job.since.get_or_insert(now) + self.hold + self.timeout {
            return;
        }
        let error = match job.stage {
            Stage::Release | Stage::Prepare(_) => LinkError::NoReply,
            Stage::Detour(_) | Stage::Read(_) | Stage::Settle(_) => {
                LinkError::Handshake("the page that was asked for does not come")
            }
            Stage::Act { evident: true } => {
                LinkError::Handshake("the weight does not show the command's effect")
            }
            Stage::Act { evident: false } => {
                LinkError::Handshake("the weight was already as the command would leave it")
            }
        };
        let failure = job.failure(error);
        self.end(Err(failure));
    }

    fn poll_event(&mut self) -> Option<Outcome<Reply, Refusal>> {
        self.outcome.take()
    }
}

enum Step {
    Stay,
    Enter(Stage),
    End(Outcome<Reply, Refusal>),
}

impl Job {
    fn failure(&self, error: LinkError) -> Failure<Refusal> {
        if self.raised { Failure::Unknown(error) } else { Failure::Link(error) }
    }

    fn step(&mut self, held: bool, input: &InputImage, output: &mut OutputImage) -> Step {
        let writes_page = matches!(self.command, Command::WritePage(_));
        let (stage, code) = match self.stage {
            _ if self.command == Command::ReadWeights => {
                return Step::End(Ok(Reply::Weights(*input)));
            }
            Stage::Release if held && input.shown() == Some(self.page_to_read()) => {
                let first = self.page_to_read() == PageNumber::CELLS;
                let other = if first { PageNumber::WEIGHING } else { PageNumber::CELLS };
                (Stage::Detour(other), CommandCode::read(other))
            }
            Stage::Release if held => self.read(),
            Stage::Detour(page) if input.shown() == Some(page) => self.read(),
            Stage::Read(page) if input.shown() == Some(page) => {
                return Step::Enter(Stage::Settle(page));
            }
            Stage::Settle(page) if held && input.shown() == Some(page) => {
                return self.take_page(input, output);
            }
            Stage::Prepare(code) if held => {
                // A weight that merely comes to rest where it was proves no calibration.
                let evident = !self.command.calibrates_to(input);
                if evident && self.command.is_shown_by(input) {
                    return Step::End(Ok(Reply::AlreadySo));
                }
                self.raised = true;
                (Stage::Act { evident }, code)
            }
            Stage::Act { .. } if held && writes_page => (Stage::Release, CommandCode::Release),
            Stage::Act { evident: true } if self.command.is_shown_by(input) => {
                return Step::End(Ok(Reply::Done));
            }
            _ => return Step::Stay,
        };
        output.command = code;
        Step::Enter(stage)
    }

    fn read(&self) -> (Stage, CommandCode) {
        (Stage::Read(self.page_to_read()), CommandCode::read(self.page_to_read()))
    }

    /// The page that is wanted, or that the command is checked against.
    fn page_to_read(&self) -> PageNumber {
        match &self.command {
            Command::ReadPage(number) => *number,
            Command::WritePage(page) if self.raised => page.number(),
            Command::WritePage(page) if page.number() == PageNumber::CELLS => PageNumber::LOAD,
            _ => PageNumber::CELLS,
        }
    }

    fn take_page(&self, input: &InputImage, output: &mut OutputImage) -> Step {
        let Some(page) = input.page() else { return Step::Stay };
        Step::End(match self.command {
            Command::ReadPage(_) => Ok(Reply::Page(page)),
            _ if self.raised && input.page_registers != output.page_registers => {
                Err(Failure::Unknown(LinkError::Handshake("the page reads back with other values")))
            }
            _ if self.raised && page.number() == PageNumber::RELAYS => {
                Ok(Reply::PartlyConfirmed(page))
            }
            _ if self.raised => Ok(Reply::Page(page)),
            _ => match self.image(input, &page) {
                Ok(image) => {
                    *output = OutputImage { command: CommandCode::Release, ..image };
                    return Step::Enter(Stage::Prepare(image.command));
                }
                Err(error) => Err(Failure::Refused(Refusal::Value(error))),
            },
        })
    }

    /// The image that carries the command, checked against the page that was `read` for it.
    fn image(&self, input: &InputImage, read: &Page) -> Result<OutputImage, ValueError> {
        let decimals = || {
            input
                .decimals()
                .ok_or(ValueError::rule("decimals", "in the input image must be 0 to 3"))
        };
        match &self.command {
            Command::WritePage(page) => {
                let both = Configuration::of(read.entries().iter().chain(page.entries()).copied());
                both.check_changes(|parameter| page.get(parameter).is_some())?;
                OutputImage::write_page(decimals()?, page)
            }
            Command::CalibrateSpan(sample) => {
                let capacity = read.get(Parameter::Capacity).map_or(0, crate::Entry::digits);
                decimals()?.digits(
                    "sample weight",
                    *sample,
                    1,
                    capacity.saturating_mul(decimals()?.one()),
                )?;
                OutputImage::calibrate_span(decimals()?, *sample)
            }
            Command::Tare => Ok(OutputImage::new(CommandCode::Tare)),
            Command::Zero => Ok(OutputImage::new(CommandCode::Zero)),
            Command::ClearTare => Ok(OutputImage::new(CommandCode::ClearTare)),
            Command::CalibrateZero => Ok(OutputImage::new(CommandCode::CalibrateZero)),
            Command::ReadWeights | Command::ReadPage(_) => Ok(RELEASED),
        }
    }
}
