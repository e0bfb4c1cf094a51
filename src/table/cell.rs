//! Undoes the changes that a spreadsheet program makes to address values, such as turning `1/2` into `0.5`. Reports an
//! error where the original cannot be recovered.

use std::borrow::Cow;

use super::number;
use crate::address::Element::{self, *};
use crate::address::vocabulary::has_shape;

/// The text that the workbook reader gives a cell whose formula was saved without its result.
pub(crate) const NOT_CALCULATED: &str = "#NOT CALCULATED!";
const ERRORS: [&str; 9] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"];
const FRACTIONS: [(&str, &str); 3] = [("0.5", "1/2"), ("0.25", "1/4"), ("0.75", "3/4")];
const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/// Two numbers that differ by no more than this, as in `101,103`, are two house numbers and not one with a thousands
/// separator.
const NEIGHBOURS: u32 = 10;

/// Why a spreadsheet's cell cannot be used. The message completes a sentence that begins with the cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum CellError {
    #[error("is a formula with no saved result; open the workbook and save it again")]
    NotCalculated,
    /// An error value such as `#N/A`.
    #[error("is a spreadsheet's error")]
    ErrorValue,
    #[error("is a date, as a spreadsheet makes of 1/2 or 3-4; format the column as text and type it again")]
    BecameDate,
    #[error("has a thousands point or an exponent; format the column as text and type it again")]
    OtherNotation,
}

/// Whether a cell is empty, or holds a database's marker for null.
pub fn is_null(text: &str) -> bool {
    matches!(text, "" | "<Null>" | "\\N" | "NULL")
}

/// Parses a yes-or-no cell.
pub fn flag(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    [(true, ["y", "yes", "t", "true", "1"]), (false, ["n", "no", "f", "false", "0"])]
        .into_iter()
        .find_map(|(value, words)| is_among(words).then_some(value))
}

/// Whether a house number or the end of a range is a placeholder for "no number", such as `-9`, `-1` or `0000`.
pub fn is_no_number(text: &str) -> bool {
    let is_negative = text.strip_prefix(['-', '\u{2212}']).is_some_and(|rest| number::whole(rest).is_some());
    is_negative || text.len() > 1 && text.bytes().all(|byte| byte == b'0')
}

/// Detects a cell that holds a spreadsheet error in place of a value.
pub fn error(text: &str) -> Option<CellError> {
    if !text.starts_with('#') {
        None
    } else if text == NOT_CALCULATED {
        Some(CellError::NotCalculated)
    } else {
        (ERRORS.contains(&text) || text.starts_with("####")).then_some(CellError::ErrorValue)
    }
}

/// Recovers an element's value as it was typed, before a spreadsheet reformatted it.
pub fn restore(element: Element, text: &str) -> Result<Cow<'_, str>, CellError> {
    if let Some(problem) = error(text) {
        return Err(problem);
    }
    // A ZIP+4 code that was stored as a number has lost its leading zeros.
    if element == Pc && (has_shape(text, "9999999") || has_shape(text, "99999999")) {
        let (code, extension) = text.split_at(text.len() - 4);
        return Ok(format!("{code:0>5}-{extension}").into());
    }
    let is_numbering = matches!(element, Hno | Hnp | Hns | Bld | Flr | Unit | UnitValue | Room | Seat | Pc | Pce);
    if !is_numbering || text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return Ok(text.into());
    }
    if is_date(text) {
        return Err(CellError::BecameDate);
    }
    Ok(match element {
        Hns => FRACTIONS.iter().find(|(decimal, _)| *decimal == text).map_or(text, |(_, fraction)| fraction).into(),
        Hno if is_two_numbers(text) => text.into(),
        Hno if number::digits(text).is_none() && is_in_other_notation(text) => return Err(CellError::OtherNotation),
        Hno | Pc | Pce => number::digits(text).unwrap_or(text.into()),
        // `1,200` and `1.00` may be real unit names, so they are left alone.
        _ => text.strip_suffix(".0").filter(|whole| whole.parse::<u32>().is_ok()).unwrap_or(text).into(),
    })
}

/// Detects `1.200` and `1.2E+03`, which would otherwise parse as house 1 with a suffix. `12.5` and `12.25` are real
/// house numbers.
fn is_in_other_notation(text: &str) -> bool {
    let has_thousands_point = ["9.999", "99.999", "999.999"].iter().any(|shape| has_shape(text, shape));
    has_thousands_point || (text.contains('+') && text.parse::<f64>().is_ok())
}

/// Detects a date as a workbook stores it, or as Excel writes it to CSV: `2-Jan`, `Mar-04`, `1/2/2030`.
fn is_date(text: &str) -> bool {
    let is_day = |part: &str| has_shape(part, "9") || has_shape(part, "99");
    let is_day_and_month = |(day, month): (&str, &str)| is_day(day) && MONTHS.contains(&month);
    let is_slashed = |(start, year): (&str, &str)| {
        has_shape(year, "9999") && start.split_once('/').is_some_and(|(first, second)| is_day(first) && is_day(second))
    };
    text.get(..11).is_some_and(|start| has_shape(start, "9999-99-99T"))
        || has_shape(text, "9999-99-99")
        || text
            .split_once('-')
            .is_some_and(|(one, other)| is_day_and_month((one, other)) || is_day_and_month((other, one)))
        || text.rsplit_once('/').is_some_and(is_slashed)
}

/// Whether text such as `101,103` lists two house numbers.
pub fn is_two_numbers(text: &str) -> bool {
    let numbers = text.split_once(',').and_then(|(first, second)| first.parse::<u32>().ok().zip(second.parse().ok()));
    numbers.is_some_and(|(first, second): (u32, u32)| first >= 90 && second > first && second - first <= NEIGHBOURS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_house_number_in_another_notation_is_refused_and_a_fraction_is_not() {
        let restored = ["1.200", "1.2E+03", "1e+03", "12.5", "12.25", "1200.000", "1E"].map(|it| restore(Hno, it).ok());
        let expected = [None, None, None, Some("12.5"), Some("12.25"), Some("1200"), Some("1E")];
        assert_eq!(restored.each_ref().map(Option::as_deref), expected);
    }
}
