//! The `--json` form.

use std::fmt::{self, Display};

use gaugewire_common::Reading;
use serde_json::{Value, json};

use super::{Output, Record};
use crate::error::{Error, Result};

/// Keys that stand before the fixed ones.
type Keys<'a> = &'a [(&'static str, Value)];

impl Output {
    /// Prints an object of `keys`.
    pub fn json_object(&mut self, keys: Keys<'_>) -> Result {
        self.line(Object(keys, None))
    }

    /// Prints `keys`, `message` and `readings`.
    pub fn json_record(&mut self, keys: Keys<'_>, record: &Record) -> Result {
        let Record { message, readings } = record;
        let readings = JsonReadings(readings);
        self.line(Object(
            keys,
            Some(&format_args!(r#""message":{message},"readings":[{readings}]"#)),
        ))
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

/// Written by hand so that `value` is a JSON number with the instrument's own digits, which a
/// serialiser would pass through a float.
struct JsonReadings<'a>(&'a [Reading]);

impl Display for JsonReadings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, reading) in self.0.iter().enumerate() {
            let value = reading.value();
            write!(
                f,
                r#"{}{{"quantity":{},"channel":{},"group":{},"value":{},"unit":{},"quality":{},"flags":{},"code":{}}}"#,
                if index == 0 { "" } else { "," },
                json!(reading.quantity()),
                json!(reading.channel()),
                json!(reading.group()),
                value.as_ref().map_or(&"null" as &dyn Display, |value| value),
                json!(reading.unit()),
                json!(reading.quality()),
                json!(reading.flags()),
                json!(reading.code()),
            )?;
        }
        Ok(())
    }
}
