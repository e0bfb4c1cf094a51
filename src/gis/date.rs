//! Dates as databases, spreadsheets and people spell them.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveTime, SecondsFormat, TimeDelta};
use serde::Deserialize;

use crate::record::{Timestamp, parse_timestamp, writable};

const NOT_A_DATE: &str = "is not a date; write it as 2030-12-31";
const AMBIGUOUS: &str = "could be either day or month first; add --set dates=month-first or --set dates=day-first";

/// How to read `01/02/2030`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

/// A time with no offset is UTC. The error completes a sentence that begins with the value.
pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Timestamp, &'static str> {
    if let Some(time) = parse_timestamp(text).or_else(|| Some(DateTime::parse_from_rfc2822(text).ok()?.to_utc())) {
        return Ok(writable(time));
    }
    // ArcGIS services give milliseconds since 1970.
    if let (12 | 13, Ok(milliseconds)) = (text.len(), text.parse()) {
        return DateTime::from_timestamp_millis(milliseconds).ok_or(NOT_A_DATE);
    }
    let text = text.strip_suffix(".0").unwrap_or(text);
    let (date, time) = match text.find(':') {
        Some(colon) => text[..colon].rfind([' ', 'T']).map(|at| (&text[..at], &text[at + 1..])).ok_or(NOT_A_DATE)?,
        None => (text, "00:00"),
    };
    let (time, offset) = time_of_day(time).ok_or(NOT_A_DATE)?;
    let local = day(date.trim_end_matches([',', ' ']), order)?.and_time(time);
    local.and_local_timezone(offset).single().map(|time| writable(time.to_utc())).ok_or(NOT_A_DATE)
}

fn day(text: &str, order: Option<DateOrder>) -> Result<NaiveDate, &'static str> {
    let read =
        |format: &str| NaiveDate::parse_from_str(text, format).ok().filter(|date| (1000..=9999).contains(&date.year()));
    let plain = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d %B %Y", "%d-%B-%Y", "%B %d, %Y", "%B %d %Y", "%A, %B %d, %Y"];
    if let Some(date) = plain.into_iter().chain((text.len() == 8).then_some("%Y%m%d")).find_map(read) {
        return Ok(date);
    }
    let month_first = ["%m/%d/%Y", "%m-%d-%Y", "%m.%d.%Y"].into_iter().find_map(read);
    let day_first = ["%d/%m/%Y", "%d-%m-%Y", "%d.%m.%Y"].into_iter().find_map(read);
    match order {
        Some(DateOrder::MonthFirst) => month_first.ok_or(NOT_A_DATE),
        Some(DateOrder::DayFirst) => day_first.ok_or(NOT_A_DATE),
        None if month_first.zip(day_first).is_some_and(|(one, other)| one != other) => Err(AMBIGUOUS),
        None => month_first.or(day_first).ok_or(NOT_A_DATE),
    }
}

fn time_of_day(text: &str) -> Option<(NaiveTime, FixedOffset)> {
    let text = text.trim_end_matches("UTC").trim_end_matches("GMT").trim_end_matches('Z');
    let (time, offset) = text.find(['+', '-']).map_or((text, "+00"), |sign| text.split_at(sign));
    let offset = if offset.len() == 3 { format!("{offset}:00").parse() } else { offset.parse() }.ok()?;
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
    Some((formats.iter().find_map(|format| NaiveTime::parse_from_str(time.trim(), format).ok())?, offset))
}

/// From days since 30 December 1899, as a File Geodatabase counts them.
pub fn from_day_count(days: f64) -> Option<Timestamp> {
    let epoch = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN).and_utc();
    epoch.checked_add_signed(TimeDelta::try_milliseconds((days * 86_400_000.0).round() as i64)?).map(writable)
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
