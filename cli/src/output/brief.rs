//! A message on one line, for captures. They hold millions, so the line's buffer is reused.

use std::io::{self, Write};

use gaugewire_common::{Group, Reading, Readings};
use serde::Serialize;

use super::words::{self, push_name, push_number};
use super::{Output, Style, escape, json, unwritable};
use crate::capture::Heading;
use crate::error::{Error, Kind, Result};

impl Output {
    /// Prints `heading` and `message` on one line, and then the readings. In JSON the heading's
    /// keys come first in the one object.
    pub(crate) fn brief(
        &mut self,
        heading: &Heading,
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
            let written = json::write_message(line, heading, message);
            return print(line, written);
        }
        let written = heading.write(line).and_then(|()| {
            line.extend_from_slice(b"  ");
            words::write(line, message).map_err(io::Error::other)
        });
        print(line, written)?;
        message.readings().try_for_each(|reading| {
            let written = write_reading(line, &reading);
            print(line, written)
        })
    }
}

/// Writes `reading` as a row of a table whose columns are fixed.
fn write_reading(text: &mut Vec<u8>, reading: &Reading) -> io::Result<()> {
    text.extend_from_slice(b"  ");
    if let Some(channel) = reading.channel() {
        text.extend_from_slice(reading.group().map_or("channel", Group::name).as_bytes());
        text.push(b' ');
        push_number(text, channel);
        text.extend_from_slice(b"  ");
    }
    let start = text.len();
    push_name(text, reading.quantity().name());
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
        text.extend_from_slice(b"  ");
        push_name(text, &reading.flags().to_string());
    }
    Ok(())
}

fn pad(text: &mut Vec<u8>, column: usize) {
    text.resize(column.max(text.len() + 2), b' ');
}
