//! Dates and times on an instrument's own clock, which knows no time zone.

use core::fmt;
use core::str::FromStr;

use crate::ValueError;

/// A day of the Gregorian calendar. It prints and parses as `2025-04-29`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Date {
    year: u16,
    month: u8,
    day: u8,
}

/// A time of day, to the second. It prints and parses as `13:05:59`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct TimeOfDay {
    hour: u8,
    minute: u8,
    second: u8,
}

/// A date and a time of day. It prints as `2025-04-29T13:05:59`, and parses with `T` or a space.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct DateTime {
    date: Date,
    time: TimeOfDay,
}

fn check(name: &'static str, min: u16, max: u16, found: impl Into<u16>) -> Result<(), ValueError> {
    let found = found.into();
    if (min..=max).contains(&found) {
        return Ok(());
    }
    Err(ValueError::out_of_range(name, min.into(), max.into(), found.into()))
}

const fn days_in(year: u16, month: u8) -> u8 {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 if leap => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

impl Date {
    /// 1 January 2000, from which the instruments count their years.
    pub const START_OF_2000: Self = Self { year: 2000, month: 1, day: 1 };

    /// Checks a date.
    ///
    /// # Errors
    ///
    /// If the year is not from 1000 to 9999, or has no such day.
    pub fn new(year: u16, month: u8, day: u8) -> Result<Self, ValueError> {
        check("year", 1000, 9999, year)?;
        check("month", 1, 12, month)?;
        check("day", 1, days_in(year, month).into(), day)?;
        Ok(Self { year, month, day })
    }

    /// The year, in full.
    pub const fn year(self) -> u16 {
        self.year
    }

    /// The month, from 1.
    pub const fn month(self) -> u8 {
        self.month
    }

    /// The day of the month, from 1.
    pub const fn day(self) -> u8 {
        self.day
    }

    fn next(self) -> Option<Self> {
        let Self { year, month, day } = self;
        Self::new(year, month, day.saturating_add(1))
            .or_else(|_| Self::new(year, month.saturating_add(1), 1))
            .or_else(|_| Self::new(year.saturating_add(1), 1, 1))
            .ok()
    }
}

impl TimeOfDay {
    /// Checks a time.
    ///
    /// # Errors
    ///
    /// If it is past 23:59:59.
    pub fn new(hour: u8, minute: u8, second: u8) -> Result<Self, ValueError> {
        check("hour", 0, 23, hour)?;
        check("minute", 0, 59, minute)?;
        check("second", 0, 59, second)?;
        Ok(Self { hour, minute, second })
    }

    /// The hour, from 0 to 23.
    pub const fn hour(self) -> u8 {
        self.hour
    }

    /// The minute, from 0 to 59.
    pub const fn minute(self) -> u8 {
        self.minute
    }

    /// The second, from 0 to 59.
    pub const fn second(self) -> u8 {
        self.second
    }
}

impl DateTime {
    /// Joins a date and a time.
    pub const fn new(date: Date, time: TimeOfDay) -> Self {
        Self { date, time }
    }

    /// The date.
    pub const fn date(self) -> Date {
        self.date
    }

    /// The time of day.
    pub const fn time(self) -> TimeOfDay {
        self.time
    }

    /// The moment `seconds` later; `None` past the year 9999.
    pub fn checked_add_seconds(self, seconds: u32) -> Option<Self> {
        let TimeOfDay { hour, minute, second } = self.time;
        let today = u64::from(hour) * 3600 + u64::from(minute) * 60 + u64::from(second);
        let total = today + u64::from(seconds);
        let part = |length: u64, count: u64| u8::try_from(total.checked_div(length)? % count).ok();
        let time = TimeOfDay { hour: part(3600, 24)?, minute: part(60, 60)?, second: part(1, 60)? };
        let date = (0..total / 86_400).try_fold(self.date, |date, _| date.next())?;
        Some(Self { date, time })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}:{:02}", self.hour, self.minute, self.second)
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}T{}", self.date, self.time)
    }
}

fn three_numbers<First: FromStr>(text: &str, separator: char) -> Option<(First, u8, u8)> {
    let (first, rest) = text.trim().split_once([separator])?;
    let (second, third) = rest.split_once([separator])?;
    Some((first.parse().ok()?, second.parse().ok()?, third.parse().ok()?))
}

impl FromStr for Date {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let malformed = ValueError::rule("date", "must be written as 2025-04-29");
        let (year, month, day) = three_numbers(text, '-').ok_or(malformed)?;
        Self::new(year, month, day)
    }
}

impl FromStr for TimeOfDay {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let malformed = ValueError::rule("time", "must be written as 13:05:59");
        let (hour, minute, second) = three_numbers(text, ':').ok_or(malformed)?;
        Self::new(hour, minute, second)
    }
}

impl FromStr for DateTime {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let malformed = ValueError::rule("date and time", "must be written as 2025-04-29T13:05:59");
        let (date, time) = text.trim().split_once(['T', ' ']).ok_or(malformed)?;
        Ok(Self { date: date.parse()?, time: time.parse()? })
    }
}

crate::serde_as_text!(Date);
crate::serde_as_text!(TimeOfDay);
crate::serde_as_text!(DateTime);

/// Gives the years 2000 to 2063, which every instrument's clock can hold.
#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Date {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let (year, month) = (u.int_in_range(2000..=2063)?, u.int_in_range(1..=12)?);
        Ok(Self { year, month, day: u.int_in_range(1..=days_in(year, month))? })
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for TimeOfDay {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let (hour, minute) = (u.int_in_range(0..=23)?, u.int_in_range(0..=59)?);
        Ok(Self { hour, minute, second: u.int_in_range(0..=59)? })
    }
}
