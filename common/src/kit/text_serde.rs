//! Deserialising through `FromStr`, so that it checks what the parser checks.

use core::fmt;
use core::str::FromStr;

use serde::Deserializer;
use serde::de::{Error, Visitor};

/// Reads a string and parses it.
///
/// # Errors
///
/// If it is no string, or does not parse.
pub fn deserialize_text<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err: fmt::Display>,
{
    deserializer.deserialize_str(Parser(T::from_str))
}

struct Parser<T, Why>(fn(&str) -> Result<T, Why>);

impl<T, Why: fmt::Display> Visitor<'_> for Parser<T, Why> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
        self.0(text).map_err(E::custom)
    }
}
