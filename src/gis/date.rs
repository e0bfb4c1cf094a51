//! Parses dates in the formats that databases, spreadsheets and people use.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat};
use serde::Deserialize;

use crate::record::{Timestamp, parse_timestamp, writable};
pub use crate::table::number::from_day_count;
use crate::table::number::{self, MILLISECONDS_A_DAY};

/// Why text is not a usable date. The message completes a sentence that begins with the text.
#[derive(Debug, thiserror::Error)]
pub enum DateError {
    #[error("is not a date; write it as 2030-12-31")]
    NotADate,
    #[error("could be either day or month first; add --set dates=month-first or --set dates=day-first")]
    Ambiguous,
}

/// Whether the month or the day comes first in a date such as `01/02/2030`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

/// Parses a date with an optional time. A time with no offset is UTC.
pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Timestamp, DateError> {
    if let Some(time) = parse_timestamp(text).or_else(|| Some(DateTime::parse_from_rfc2822(text).ok()?.to_utc())) {
        return Ok(writable(time));
    }
    if let Some(time) = from_number(text) {
        return Ok(time);
    }
    let text = text.strip_suffix(".0").unwrap_or(text);
    let (date, time) = match text.find(':') {
        Some(colon) => {
            text[..colon].rfind([' ', 'T']).map(|at| (&text[..at], &text[at + 1..])).ok_or(DateError::NotADate)?
        }
        None => (text, "00:00"),
    };
    let (time, offset) = time_of_day(time).ok_or(DateError::NotADate)?;
    let local = day(date.trim_end_matches([',', ' ']), order)?.and_time(time);
    local.and_local_timezone(offset).single().map(|time| writable(time.to_utc())).ok_or(DateError::NotADate)
}

/// Whether the text is what a database or spreadsheet writes for no date: zeros, or its own day zero.
pub fn is_blank(text: &str) -> bool {
    let is_day_zero = |time: Timestamp| matches!((time.year(), time.month(), time.day()), (1899, 12, 29..));
    text.bytes().all(|byte| b"0-/.:TZ ".contains(&byte))
        || ["12:00:00 AM", "1/0/1900", "1900-01-00", "0001-01-01", "1/1/0001"].iter().any(|zero| text.starts_with(zero))
        || ((text.contains("1899") || text.starts_with('-')) && parse(text, None).is_ok_and(is_day_zero))
}

/// Whether a time falls on the epoch day of SQL Server or Unix. As an expiry date, that means "none".
pub fn is_epoch(time: Timestamp) -> bool {
    matches!((time.year(), time.ordinal()), (1900 | 1970, 1))
}

/// Parses a spreadsheet's count of days, a date and time with no punctuation, or ArcGIS's milliseconds since 1970.
fn from_number(text: &str) -> Option<Timestamp> {
    /// From 1927 to 2173, and Excel's last day. A smaller number could be a year, and a larger one a year and month.
    fn is_day_count(days: &f64) -> bool {
        (10_000.0..100_000.0).contains(days) || days.floor() == 2_958_465.0
    }
    if let Some(days) = number::decimal(text).filter(is_day_count) {
        return from_day_count(days);
    }
    let digits = text.strip_suffix(".0").unwrap_or(text);
    let milliseconds = digits.parse::<i64>().ok();
    let format = match digits.len() {
        // Twelve digits are also the milliseconds of 1973 to 2001, of which only a midnight is likely.
        12 if milliseconds.is_some_and(|count| count % MILLISECONDS_A_DAY != 0) => "%Y%m%d%H%M",
        14 => "%Y%m%d%H%M%S",
        15 | 16 => "%Y%m%dT%H%M%S",
        _ => "",
    };
    let written = NaiveDateTime::parse_from_str(digits.trim_end_matches('Z'), format).ok();
    if let Some(time) = written.filter(|time| matches!(time.year(), 1899..=2200 | 2999 | 9999)) {
        return Some(time.and_utc());
    }
    if matches!(digits.trim_start_matches('-').len(), 12 | 13) { from_milliseconds(milliseconds?) } else { None }
}

pub fn from_milliseconds(since_1970: i64) -> Option<Timestamp> {
    DateTime::from_timestamp_millis(since_1970).map(writable)
}

fn day(text: &str, order: Option<DateOrder>) -> Result<NaiveDate, DateError> {
    let read =
        |format: &str| NaiveDate::parse_from_str(text, format).ok().filter(|date| (1000..=9999).contains(&date.year()));
    let plain = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d %B %Y", "%d-%B-%Y", "%B %d, %Y", "%B %d %Y", "%A, %B %d, %Y"];
    if let Some(date) = plain.into_iter().chain((text.len() == 8).then_some("%Y%m%d")).find_map(read) {
        return Ok(date);
    }
    let month_first = ["%m/%d/%Y", "%m-%d-%Y", "%m.%d.%Y"].into_iter().find_map(read);
    let day_first = ["%d/%m/%Y", "%d-%m-%Y", "%d.%m.%Y"].into_iter().find_map(read);
    match order {
        Some(DateOrder::MonthFirst) => month_first.ok_or(DateError::NotADate),
        Some(DateOrder::DayFirst) => day_first.ok_or(DateError::NotADate),
        None if month_first.zip(day_first).is_some_and(|(one, other)| one != other) => Err(DateError::Ambiguous),
        None => month_first.or(day_first).ok_or(DateError::NotADate),
    }
}

fn time_of_day(text: &str) -> Option<(NaiveTime, FixedOffset)> {
    let text = text.trim_end_matches("UTC").trim_end_matches("GMT").trim_end_matches('Z');
    let (time, offset) = text.find(['+', '-']).map_or((text, "+00"), |sign| text.split_at(sign));
    let offset = if offset.len() == 3 { format!("{offset}:00").parse() } else { offset.parse() }.ok()?;
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
    Some((formats.iter().find_map(|format| NaiveTime::parse_from_str(time.trim(), format).ok())?, offset))
}

pub fn write(time: Timestamp) -> String {
    time.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn never_is_written_so_that_it_can_be_read_again() {
        let spellings = ["9999-12-31T23:00:00-05:00", "12/31/9999 11:00 PM -05", "Fri, 31 Dec 9999 23:00:00 -0500"];
        for time in spellings.map(|text| parse(text, None).unwrap()).into_iter().chain(from_day_count(3e6)) {
            assert_eq!(write(time), "9999-12-31T23:59:59Z");
        }
    }
}
