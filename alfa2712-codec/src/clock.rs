//! The three layouts of a date and time (§8.6, §8.24).

use gaugewire_common::{Date, DateTime, TimeOfDay, ValueError};

use crate::byte_order::{Lanes, Payload, join, split};

const FIRST_YEAR: u16 = 2000;
const LAST_YEAR: u16 = 2063;
/// The shift and width of each field of a packed date, from the year to the second.
const PACKING: [(u32, u32); 6] = [(26, 6), (22, 4), (17, 5), (12, 5), (6, 6), (0, 6)];

/// Year, month, day, hour, minute and second.
type Parts = [u16; 6];

fn from_parts([year, month, day, hour, minute, second]: Parts) -> Option<DateTime> {
    let byte = |part| u8::try_from(part).ok();
    let date = Date::new(year, byte(month)?, byte(day)?).ok()?;
    Some(DateTime::new(date, TimeOfDay::new(byte(hour)?, byte(minute)?, byte(second)?).ok()?))
}

fn to_parts(moment: DateTime) -> Parts {
    let (date, time) = (moment.date(), moment.time());
    let [month, day, hour, minute, second] =
        [date.month(), date.day(), time.hour(), time.minute(), time.second()].map(u16::from);
    [date.year(), month, day, hour, minute, second]
}

pub(crate) fn check(moment: DateTime) -> Result<(), ValueError> {
    match moment.date().year() {
        FIRST_YEAR..=LAST_YEAR => Ok(()),
        year => {
            Err(ValueError::out_of_range("year", FIRST_YEAR.into(), LAST_YEAR.into(), year.into()))
        }
    }
}

/// The clock's layout: a word for each field.
pub(crate) fn from_payload(payload: Payload) -> Option<DateTime> {
    let [[month, year], [hour, day], [second, minute]] = payload.map(split);
    from_parts([year, month, day, hour, minute, second])
}

pub(crate) fn to_payload(moment: DateTime) -> Payload {
    let [year, month, day, hour, minute, second] = to_parts(moment);
    [[month, year], [hour, day], [second, minute]].map(join)
}

pub(crate) fn explain(moment: DateTime, lanes: &mut Lanes<'_, '_>) {
    let [year, month, day, hour, minute, second] = to_parts(moment);
    lanes.parts(&[(2, &"month", &month), (2, &"year", &year)]);
    lanes.parts(&[(2, &"hour", &hour), (2, &"day", &day)]);
    lanes.parts(&[(2, &"second", &second), (2, &"minute", &minute)]);
}

/// The layout in one DWord.
pub(crate) fn from_packed(dword: u32) -> Option<DateTime> {
    let mut parts = PACKING.map(|(shift, width)| {
        let [part, _] = split(dword.wrapping_shr(shift) & !u32::MAX.wrapping_shl(width));
        part
    });
    let [year, ..] = &mut parts;
    *year = year.wrapping_add(FIRST_YEAR);
    from_parts(parts)
}

pub(crate) fn to_packed(moment: DateTime) -> u32 {
    let mut parts = to_parts(moment);
    let [year, ..] = &mut parts;
    *year = year.wrapping_sub(FIRST_YEAR);
    let fields = parts.into_iter().zip(PACKING);
    fields.fold(0, |dword, (part, (shift, _))| dword | u32::from(part).wrapping_shl(shift))
}

/// The layout in a DWord for the date and one for the time.
pub(crate) fn from_split(dwords: [u32; 2]) -> Option<DateTime> {
    let [[year, day_month], [second, hour_minute]] = dwords.map(split);
    let [[day, month], [hour, minute]] =
        [day_month, hour_minute].map(|word| word.to_be_bytes().map(u16::from));
    from_parts([year, month, day, hour, minute, second])
}

pub(crate) fn to_split(moment: DateTime) -> [u32; 2] {
    let [year, month, day, hour, minute, second] = to_parts(moment);
    [[year, day << 8 | month], [second, hour << 8 | minute]].map(join)
}
