//! A fuzzer's bytes as a setup and a list of steps.
//!
//! Steps are parted by a separator and not by lengths, so that inserting or deleting bytes changes
//! one step and leaves the others whole. A step's first byte is its mark in the seed files.

use std::fmt;
use std::time::Duration;

use gaugewire_common::Source;

/// `fuzz/run` writes the same bytes into the seeds.
const SEPARATOR: &[u8] = b"|~|";
const MARKS: &[u8] = b"><?)(!*=+.-~^&";
const MAX_STEPS: usize = 64;

pub(crate) struct Script<'a> {
    /// Picks the link and its settings.
    pub(crate) setup: &'a [u8],
    pub(crate) steps: Vec<Step<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    /// `>`, `<`, `?`: these bytes are on the line.
    Bytes(Source, &'a [u8]),
    /// `)`, `(`: the same, with checksums and lengths repaired.
    Frame(Source, &'a [u8]),
    /// `!`: the command under way is carried to its end, and an arbitrary one is submitted.
    Command(&'a [u8]),
    /// `*`: an arbitrary message is on the line.
    Invent(&'a [u8]),
    /// `=`: the instrument's load, level or faults change.
    Stir(&'a [u8]),
    /// `+`: the conversation goes on for this many transmissions.
    Proceed(u8),
    /// `.`: time passes, and nothing arrives.
    Wait(Duration),
    /// `-`: the next transmission is lost.
    Lose,
    /// `~`: the next transmission is overwritten from this offset on, and repaired.
    Edit(usize, &'a [u8]),
    /// `^`: the instrument is switched off and on.
    Restart,
    /// `&`: until the command ends, each request gets the last reply again.
    Parrot,
}

impl<'a> Script<'a> {
    pub(crate) fn parse(data: &'a [u8]) -> Self {
        let mut rest = Some(data);
        let mut parts = std::iter::from_fn(|| {
            let bytes = rest?;
            let end = bytes.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
            rest = end.map(|end| &bytes[end + SEPARATOR.len()..]);
            Some(&bytes[..end.unwrap_or(bytes.len())])
        });
        let setup = parts.next().unwrap_or_default();
        Self { setup, steps: parts.filter_map(Step::parse).take(MAX_STEPS).collect() }
    }
}

impl<'a> Step<'a> {
    fn parse(part: &'a [u8]) -> Option<Self> {
        let (&mark, bytes) = part.split_first()?;
        let byte = |index| bytes.get(index).copied().unwrap_or(0);
        let mark =
            if MARKS.contains(&mark) { mark } else { MARKS[usize::from(mark) % MARKS.len()] };
        Some(match mark {
            b'>' => Self::Bytes(Source::Host, bytes),
            b'<' => Self::Bytes(Source::Instrument, bytes),
            b'?' => Self::Bytes(Source::Unknown, bytes),
            b')' => Self::Frame(Source::Host, bytes),
            b'(' => Self::Frame(Source::Instrument, bytes),
            b'!' => Self::Command(bytes),
            b'*' => Self::Invent(bytes),
            b'=' => Self::Stir(bytes),
            b'+' => Self::Proceed(byte(0)),
            // From microseconds to the end of the clock.
            b'.' => Self::Wait(Duration::from_micros(u64::from(byte(0)) << (byte(1) % 64))),
            b'-' => Self::Lose,
            b'~' => {
                let offset = u16::from_be_bytes([byte(0), byte(1)]);
                Self::Edit(offset.into(), bytes.get(2..).unwrap_or_default())
            }
            b'^' => Self::Restart,
            _ => Self::Parrot,
        })
    }

    /// Whether the step leaves the line and the instrument free of faults.
    pub(crate) fn is_orderly(&self) -> bool {
        matches!(self, Self::Command(_) | Self::Proceed(_))
    }
}

/// Overwrites `bytes` from `offset`, which wraps around. An empty `patch` cuts them off there.
pub(crate) fn edit(bytes: &mut Vec<u8>, offset: usize, patch: &[u8]) {
    let start = offset % (bytes.len() + 1);
    let end = if patch.is_empty() { bytes.len() } else { bytes.len().min(start + patch.len()) };
    bytes.splice(start..end, patch.iter().copied());
}

/// One transmission.
#[derive(Clone)]
pub struct Piece {
    pub(crate) source: Source,
    pub(crate) bytes: Vec<u8>,
}

/// A line of a transcript.
impl fmt::Debug for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.source {
            Source::Host => ">",
            Source::Instrument => "<",
            Source::Unknown => "",
        })?;
        self.bytes.iter().try_for_each(|byte| write!(f, " {byte:02X}"))
    }
}
