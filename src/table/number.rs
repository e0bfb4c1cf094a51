//! Parses numbers in the notations that spreadsheets, databases and people use.

use std::borrow::Cow;

use chrono::{NaiveDate, NaiveTime, TimeDelta};

use crate::address::text::whole_number;
use crate::record::{Timestamp, writable};

pub const MILLISECONDS_A_DAY: i64 = 86_400_000;

/// Thousands separators. A plain space is not one, because `1 400` may be unit 1 at house number 400.
const GROUP_MARKS: [char; 3] = [',', '\u{a0}', '\u{202f}'];

/// Reads `1400`, `1,400`, and the `1400.0` of a column of real numbers.
pub fn whole(text: &str) -> Option<u32> {
    whole_number(text).or_else(|| whole_number(&digits(text)?))
}

/// Returns the digits of a whole number, without thousands separators or a fraction of zeros. Leading zeros are kept.
pub fn digits(text: &str) -> Option<Cow<'_, str>> {
    let is_zeros = |fraction: &str| !fraction.is_empty() && fraction.bytes().all(|digit| digit == b'0');
    let whole = match text.rsplit_once(['.', ',']) {
        // A fraction of exactly three zeros is not dropped, because 1.000 means a thousand in some locales.
        Some((whole, fraction)) if is_zeros(fraction) && fraction.len() != 3 => whole,
        _ => text.strip_suffix(".000").filter(|whole| whole.len() > 3).unwrap_or(text),
    };
    if is_digits(whole) { Some(whole.into()) } else { ungrouped(whole, &GROUP_MARKS).map(Cow::Owned) }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn ungrouped(text: &str, marks: &[char]) -> Option<String> {
    let (first, rest) = text.split_once(marks)?;
    let is_grouped = is_digits(first)
        && first.len() <= 3
        && !first.starts_with('0')
        && rest.split(marks).all(|group| group.len() == 3 && is_digits(group));
    is_grouped.then(|| text.replace(marks, ""))
}

/// Reads a coordinate: `-72.5`, `-72,5`, `7,649,368.3`, `72.5 W` or `72°30'00"W`. A lone comma is a decimal mark.
pub fn decimal(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| spelled_decimal(text.trim())).filter(|number: &f64| number.is_finite())
}

fn spelled_decimal(text: &str) -> Option<f64> {
    let negative = text.strip_prefix(['-', '\u{2212}', 'S', 'W']).or_else(|| text.strip_suffix(['S', 'W']));
    let positive = || text.strip_prefix(['+', 'N', 'E']).or_else(|| text.strip_suffix(['N', 'E'])).unwrap_or(text);
    let size = negative.unwrap_or_else(positive).trim();
    let size = if size.contains(['°', 'º']) { sexagesimal(size) } else { unsigned(size) }?;
    Some(if negative.is_some() { -size } else { size })
}

fn unsigned(text: &str) -> Option<f64> {
    const MARKS: [char; 5] = [',', '.', ' ', '\u{a0}', '\u{202f}'];
    let (whole, fraction) = match text.rfind(['.', ',']).map(|at| (&text[..at], &text[at..=at], &text[at + 1..])) {
        Some((whole, mark, fraction)) if !whole.contains(mark) => (whole, fraction),
        _ => (text, "0"),
    };
    let whole = if is_digits(whole) { whole.to_owned() } else { ungrouped(whole, &MARKS)? };
    is_digits(fraction).then(|| format!("{whole}.{fraction}").parse().ok())?
}

/// Parses degrees with optional minutes and seconds.
fn sexagesimal(text: &str) -> Option<f64> {
    let parts = text.split(['°', 'º', '\'', '′', '’', '"', '″', '”']).map(str::trim).filter(|part| !part.is_empty());
    match parts.map(unsigned).collect::<Option<Vec<_>>>()?[..] {
        [degrees] => Some(degrees),
        [degrees, minutes] if minutes < 60.0 => Some(degrees + minutes / 60.0),
        [degrees, minutes, seconds] if minutes.max(seconds) < 60.0 => Some(degrees + minutes / 60.0 + seconds / 3600.0),
        _ => None,
    }
}

/// Converts a count of days since 30 December 1899, which is how spreadsheets and File Geodatabases store dates.
pub fn from_day_count(days: f64) -> Option<Timestamp> {
    let epoch = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN).and_utc();
    epoch
        .checked_add_signed(TimeDelta::try_milliseconds((days * MILLISECONDS_A_DAY as f64).round() as i64)?)
        .map(writable)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_number_may_be_grouped_or_have_a_fraction_of_zeros() {
        for text in ["1400", "1,400", "1400.0", "1400,00", "1,400.000", "1400.000", "1\u{a0}400", "1,400.0000000"] {
            assert_eq!(whole(text), Some(1400), "{text}");
        }
        assert_eq!((whole("1,000"), digits("0318.0").as_deref()), (Some(1000), Some("0318")));
        for text in
            ["", "1.400", "1.000", "1 400", "14,00,0", "1,40", "12.5", "0,400", "1.4E+03", "-9", "1400,400", ".0"]
        {
            assert_eq!(whole(text), None, "{text}");
        }
    }

    #[test]
    fn a_coordinate_has_many_spellings() {
        for text in
            ["-72.5", "-72,5", "\u{2212}72.5", "72.5 W", "W72.5", "72.5°W", "-72°30'", "72° 30′ 0″ W", " -72.50 "]
        {
            assert_eq!(decimal(text), Some(-72.5), "{text}");
        }
        for text in ["7,649,368.25", "7.649.368,25", "7 649 368,25", "7.64936825E6"] {
            assert_eq!(decimal(text), Some(7_649_368.25), "{text}");
        }
        assert_eq!(decimal("7,649,368"), Some(7_649_368.0));
        for text in ["", "NaN", "inf", "W", "-72.5 W", "72°61'", "1,2,3", "44.2.5"] {
            assert_eq!(decimal(text), None, "{text}");
        }
    }
}
