//! The `read --csv` form: one row for each reading, and one with no value for each gap.

use std::fmt::Display;

use gaugewire_common::{Quality, Reading};

use crate::error::Error;

pub(crate) const HEADER: &str =
    "time,address,group,channel,quantity,value,unit,quality,flags,code,error";

pub(crate) fn reading_row(time: &str, address: Option<u8>, reading: &Reading) -> String {
    [
        time.to_owned(),
        optional(address),
        optional(reading.group()),
        optional(reading.channel()),
        reading.quantity().to_string(),
        optional(reading.display_value()),
        optional(reading.unit()),
        reading.quality().to_string(),
        reading.flags().to_string().replace(',', ""),
        optional(reading.code()),
        String::new(),
    ]
    .join(",")
}

pub(crate) fn gap_row(time: &str, address: Option<u8>, error: &Error) -> String {
    format!("{time},{},,,,,,{},,,{}", optional(address), Quality::Bad, text_cell(&error.text))
}

fn optional(value: Option<impl Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Quotes free text, and keeps a spreadsheet from taking it for a formula.
fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::text_cell;

    #[test]
    fn text_is_never_a_formula_and_never_a_second_cell() {
        assert_eq!(text_cell("=1+1"), "\"'=1+1\"");
        assert_eq!(text_cell(" @SUM(A1)"), "\"' @SUM(A1)\"");
        assert_eq!(text_cell("-2"), "\"'-2\"");
        assert_eq!(text_cell("a\",=b"), "\"a\"\",=b\"");
    }
}
