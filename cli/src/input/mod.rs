//! Bytes as people have them: hex, dumps, logs, source code, named controls and raw binary.
//!
//! `encoding` tells text from binary, `lines` cuts text into lines of bounded length, and `parser`
//! hands each line to the module of its form. Every decision rests on the input's content up to
//! some point, never on where a read happened to end. `docs/input.md` gives the rules.

mod bracketed;
mod code;
mod cursor;
mod dump;
mod encoding;
mod error;
mod hex;
mod lines;
mod named;
mod output;
mod parser;
mod prefix;
mod stamp;
#[cfg(test)]
mod tests;
mod text_file;
mod title;
mod window;

use std::io::Read;

use gaugewire_common::Source;

use self::encoding::Encoding;
pub use self::error::InputError;
use self::lines::Lines;
use self::output::Output;
use self::parser::Parser;
pub use self::text_file::read_text_file;
use self::window::Window;

/// How the input is written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Work it out, and stop if it is ambiguous
    #[default]
    Auto,
    /// Every number is hex data, and every line is a record
    Hex,
    /// Every number is a decimal byte, unless it starts with 0x
    Decimal,
    /// Hex lines that each start with a timestamp or counter
    Log,
    /// The output of xxd, hexdump -C or od
    Dump,
    /// Characters stand for themselves, with controls written as <STX>, <02> or \x02
    #[expect(rustdoc::invalid_html_tags, reason = "this line is also the command's help")]
    Text,
    /// Raw bytes
    Binary,
}

/// Some consecutive bytes from one sender.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Chunk<'a> {
    /// Who sent the bytes, if the input says.
    pub source: Source,
    /// The bytes. Empty only when the chunk is there to end a record.
    pub bytes: &'a [u8],
    /// The line that holds them, from 1; 0 in binary input.
    pub line: u64,
    /// Whether a line, dump, array, literal or binary input ends here. This delimits the messages
    /// of a link that has no framing.
    pub ends_record: bool,
}

/// Reads bytes in any [`Format`] as they arrive, in bounded memory.
#[derive(Debug)]
pub struct Reader<R> {
    window: Window<R>,
    format: Format,
    stage: Stage,
    output: Output,
}

#[derive(Debug)]
enum Stage {
    Start,
    Binary { record_open: bool },
    Text(Box<(Lines, Parser)>),
    Done,
}

impl<R: Read> Reader<R> {
    /// Reads from `read`, which needs no buffer of its own.
    pub fn new(read: R, format: Format) -> Self {
        Self { window: Window::new(read), format, stage: Stage::Start, output: Output::new() }
    }

    /// The next bytes, or `None` at the end of the input and after an error.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, holds a typo or is ambiguous.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk<'_>>, InputError> {
        while self.output.is_empty() {
            // The stage is put back only on success, so an error ends the input.
            self.stage = match std::mem::replace(&mut self.stage, Stage::Done) {
                Stage::Start => self.start()?,
                Stage::Binary { record_open } => return self.next_binary(record_open),
                Stage::Text(text) => self.read_line(text).inspect_err(|_| self.output.clear())?,
                Stage::Done => return Ok(None),
            };
        }
        Ok(self.output.pop())
    }

    fn start(&mut self) -> Result<Stage, InputError> {
        let encoding = match self.format {
            Format::Binary => None,
            Format::Auto => encoding::detect(&mut self.window)?,
            _ => Some(Encoding::of_text(&mut self.window)?),
        };
        Ok(match encoding {
            Some(encoding) => {
                Stage::Text(Box::new((Lines::new(encoding), Parser::new(self.format))))
            }
            None => Stage::Binary { record_open: false },
        })
    }

    fn next_binary(&mut self, record_open: bool) -> Result<Option<Chunk<'_>>, InputError> {
        let bytes = self.window.take_all()?;
        let ends_record = bytes.is_empty();
        if !ends_record {
            self.stage = Stage::Binary { record_open: true };
        }
        let chunk = Chunk { source: Source::Unknown, bytes, line: 0, ends_record };
        Ok((record_open || !ends_record).then_some(chunk))
    }

    fn read_line(&mut self, mut text: Box<(Lines, Parser)>) -> Result<Stage, InputError> {
        let (lines, parser) = &mut *text;
        self.output.clear();
        if lines.advance(&mut self.window)? {
            let used = parser.parse(lines, &mut self.output)?;
            lines.consume(used);
            Ok(Stage::Text(text))
        } else {
            parser.finish(&mut self.output)?;
            Ok(Stage::Done)
        }
    }
}
