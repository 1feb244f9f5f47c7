//! A message on one line, for captures. They hold millions, so nothing here allocates.

use std::fmt::Display;
use std::io::{self, Write};

use gaugewire_common::{Group, Reading, Readings};
use serde::Serialize;
use serde_json::ser::{CharEscape, CompactFormatter, Formatter, Serializer};

use super::{Output, Style, escape, json, unwritable};
use crate::error::{Error, Kind, Result};

impl Output {
    /// Prints `heading` and `message` on one line, and then the readings. In JSON the heading's
    /// keys come first in the one object.
    pub(crate) fn brief(
        &mut self,
        heading: &(impl Display + Serialize),
        message: &(impl Serialize + Readings),
    ) -> Result {
        let Self { out, style, brief: line, .. } = self;
        let mut print = |text: &mut Vec<u8>, written: io::Result<()>| {
            written.map_err(|error| Error::new(Kind::Output, error))?;
            if !escape::is_plain(text) {
                *text = escape::escape(&String::from_utf8_lossy(text), *style).into_owned().into();
            }
            text.push(b'\n');
            out.write_all(text).map(|()| text.clear()).map_err(|error| unwritable(&error))
        };
        if *style == Style::Json {
            let written = json::write_message(&mut line.text, heading, message);
            return print(&mut line.text, written);
        }
        let written = write!(line.text, "{heading}  ").and_then(|()| {
            Ok(message.serialize(&mut Serializer::with_formatter(io::sink(), &mut *line))?)
        });
        print(&mut line.text, written)?;
        message.readings().try_for_each(|reading| {
            let written = write_reading(&mut line.text, &reading);
            print(&mut line.text, written)
        })
    }
}

/// Writes `reading` as a row of a table whose columns are fixed.
fn write_reading(text: &mut Vec<u8>, reading: &Reading) -> io::Result<()> {
    text.extend_from_slice(b"  ");
    if let Some(channel) = reading.channel() {
        text.extend_from_slice(reading.group().map_or("channel", Group::name).as_bytes());
        text.push(b' ');
        CompactFormatter.write_u8(text, channel)?;
        text.extend_from_slice(b"  ");
    }
    let start = text.len();
    text.extend_from_slice(reading.quantity().name().as_bytes());
    pad(text, start + 7);
    match reading.display_value() {
        Some(value) => write!(text, "{value}")?,
        None => text.extend_from_slice(b"no value"),
    }
    if let Some(unit) = reading.value().and(reading.unit()) {
        text.push(b' ');
        text.extend_from_slice(unit.name().as_bytes());
    }
    pad(text, start + 20);
    text.extend_from_slice(reading.quality().name().as_bytes());
    if !reading.flags().is_empty() {
        write!(text, "  {}", reading.flags())?;
    }
    to_words(text, start);
    Ok(())
}

fn pad(text: &mut Vec<u8>, column: usize) {
    text.resize(column.max(text.len() + 2), b' ');
}

fn to_words(text: &mut [u8], start: usize) {
    for byte in text.get_mut(start..).unwrap_or_default() {
        *byte = if *byte == b'_' { b' ' } else { *byte };
    }
}

/// A line that is being written. As a [`Formatter`] it takes a message in the words of
/// [`outline`](super::human::outline), with its nested parts in brackets.
#[derive(Debug, Default)]
pub(super) struct Line {
    text: Vec<u8>,
    levels: Vec<Level>,
}

/// An object or a list that is open.
#[derive(Debug)]
struct Level {
    bracketed: bool,
    /// Where its first item starts.
    start: usize,
    /// Where the item at hand starts, with its comma.
    item: usize,
    /// Where that item's key or value starts.
    part: usize,
    /// Whether that item's key only holds the message's structure, and is left out.
    wrapper: bool,
}

impl Line {
    fn open(&mut self) {
        let bracketed = self.levels.last().is_some_and(|level| !level.wrapper);
        if bracketed {
            self.text.push(b'(');
        }
        let start = self.text.len();
        self.levels.push(Level { bracketed, start, item: start, part: start, wrapper: false });
    }

    fn close(&mut self) {
        match self.levels.pop() {
            Some(level) if level.bracketed && self.text.len() == level.start => {
                self.text.pop();
            }
            Some(level) if level.bracketed => self.text.push(b')'),
            _ => {}
        }
    }

    fn begin_item(&mut self) {
        let Some(level) = self.levels.last_mut() else { return };
        level.item = self.text.len();
        if level.item > level.start {
            self.text.extend_from_slice(b", ");
        }
        level.part = self.text.len();
    }

    fn end_key(&mut self) {
        let Some(level) = self.levels.last_mut() else { return };
        level.wrapper = matches!(self.text.get(level.part..), Some(b"body" | b"content"));
        if level.wrapper {
            self.text.truncate(level.part);
        } else {
            to_words(&mut self.text, level.part);
            self.text.push(b' ');
        }
        level.part = self.text.len();
    }

    /// Takes back an item whose value has turned out to be absent or empty.
    fn end_item(&mut self) {
        if let Some(level) = self.levels.last().filter(|level| level.part == self.text.len()) {
            self.text.truncate(level.item);
        }
    }
}

/// Defines methods of [`Formatter`] that write to the line, and not to the serialiser's writer.
macro_rules! to_line {
    ($($name:ident($line:ident $(, $argument:tt: $type:ty)?) => $body:expr;)+) => {$(
        #[inline]
        fn $name<W: ?Sized + Write>(&mut self, _: &mut W $(, $argument: $type)?) -> io::Result<()> {
            let $line: &mut Line = self;
            $body;
            Ok(())
        }
    )+};
    ($($name:ident: $type:ty),+) => {
        to_line!($($name(line, value: $type) => CompactFormatter.$name(&mut line.text, value)?;)+);
    };
}

impl Formatter for &mut Line {
    to_line! {
        begin_object(line) => line.open();
        end_object(line) => line.close();
        begin_object_key(line, _: bool) => line.begin_item();
        end_object_key(line) => line.end_key();
        end_object_value(line) => line.end_item();
        begin_array(line) => line.open();
        end_array(line) => line.close();
        begin_array_value(line, _: bool) => line.begin_item();
        end_array_value(line) => line.end_item();
        write_bool(line, set: bool) => line.text.extend_from_slice(if set { b"yes" } else { b"no" });
        write_string_fragment(line, text: &str) => line.text.extend_from_slice(text.as_bytes());
    }
    to_line!(write_char_escape: CharEscape, write_f32: f32, write_f64: f64);
    to_line!(write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64, write_u128: u128);
    to_line!(write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64, write_i128: i128);
}
