//! Numbers as the user types them.

use std::str::FromStr;

use gaugewire_common::ValueError;

use crate::error::{Error, Result};

/// Parses `text`, unless its comma could as well part the thousands as the decimals.
pub(super) fn parse<T: FromStr<Err = ValueError>>(text: &str) -> Result<T> {
    let number = text.parse()?;
    let groups = text.trim().split_once(',').filter(|(whole, rest)| {
        whole.bytes().any(|digit| matches!(digit, b'1'..=b'9'))
            && rest.len() == 3
            && rest.bytes().all(|digit| digit.is_ascii_digit())
    });
    groups.map_or(Ok(number), |(whole, rest)| {
        Err(Error::usage(format_args!(
            "{text} may be {whole}{rest} or {whole}.{rest}; write one of those"
        )))
    })
}
