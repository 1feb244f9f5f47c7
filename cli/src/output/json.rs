//! The `--json` form.

use std::fmt::{self, Display};
use std::io::{self, Write};

use gaugewire_common::{Group, Reading, Readings, Unit};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Output, Record};
use crate::error::{Error, Kind, Result};

/// Keys that stand before the fixed ones.
type Keys<'a> = &'a [(&'static str, Value)];

impl Output {
    /// Prints an object of `keys`.
    pub fn json_object(&mut self, keys: Keys<'_>) -> Result {
        self.line(Object(keys, None))
    }

    /// Prints `keys`, `message` and `readings`.
    pub fn json_record(&mut self, keys: Keys<'_>, record: &Record) -> Result {
        let Record { message, readings, .. } = record;
        let mut text = Vec::new();
        write_readings(&mut text, readings.iter().copied())
            .map_err(|error| Error::new(Kind::Output, error))?;
        let readings = String::from_utf8_lossy(&text);
        self.line(Object(keys, Some(&format_args!(r#""message":{message},{readings}"#))))
    }

    /// Prints `keys` and `error`.
    pub fn json_error(&mut self, keys: Keys<'_>, error: &Error, offset: Option<u64>) -> Result {
        let (line, column) = error.place.unzip();
        let Error { kind, text, hints, .. } = error;
        let error = json!({
            "kind": kind, "offset": offset, "line": line, "column": column, "text": text, "hints": hints,
        });
        self.line(Object(keys, Some(&format_args!(r#""error":{error}"#))))
    }
}

struct Object<'a>(Keys<'a>, Option<&'a dyn Display>);

impl Display for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut comma = "";
        f.write_str("{")?;
        for (key, value) in self.0 {
            write!(f, r#"{comma}"{key}":{value}"#)?;
            comma = ",";
        }
        if let Some(rest) = self.1 {
            write!(f, "{comma}{rest}")?;
        }
        f.write_str("}")
    }
}

/// Appends one object: the keys of `heading`, then `message` and `readings`.
pub(super) fn write_message(
    text: &mut Vec<u8>,
    heading: &impl Serialize,
    message: &(impl Serialize + Readings),
) -> io::Result<()> {
    serde_json::to_writer(&mut *text, heading)?;
    text.pop();
    let start = write_key(text, r#","message":"#, message)?;
    // A variant without data is a bare name, and `message` is always an object.
    if text.get(start) == Some(&b'"') {
        text.insert(start, b'{');
        text.extend_from_slice(b":null}");
    }
    text.push(b',');
    write_readings(text, message.readings())?;
    text.push(b'}');
    Ok(())
}

/// Appends `before` and `value`, and returns where the value starts.
fn write_key(text: &mut Vec<u8>, before: &str, value: &impl Serialize) -> io::Result<usize> {
    text.extend_from_slice(before.as_bytes());
    let start = text.len();
    serde_json::to_writer(text, value)?;
    Ok(start)
}

/// Written by hand so that `value` is a JSON number with the instrument's own digits, which a
/// serialiser would pass through a float.
fn write_readings(text: &mut Vec<u8>, readings: impl Iterator<Item = Reading>) -> io::Result<()> {
    text.extend_from_slice(br#""readings":["#);
    for (index, reading) in readings.enumerate() {
        if index > 0 {
            text.push(b',');
        }
        write_key(text, r#"{"quantity":"#, &reading.quantity().name())?;
        write_key(text, r#","channel":"#, &reading.channel())?;
        write_key(text, r#","group":"#, &reading.group().map(Group::name))?;
        match reading.value() {
            Some(value) => write!(text, r#","value":{value}"#)?,
            None => text.extend_from_slice(br#","value":null"#),
        }
        write_key(text, r#","unit":"#, &reading.unit().map(Unit::name))?;
        write_key(text, r#","quality":"#, &reading.quality().name())?;
        write_key(text, r#","flags":"#, &reading.flags())?;
        write_key(text, r#","code":"#, &reading.code())?;
        text.push(b'}');
    }
    text.push(b']');
    Ok(())
}
