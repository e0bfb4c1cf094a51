//! Parses one row of a legacy file from the text of its fields.

use std::fmt;

use compact_str::CompactString;
use serde::Serialize;

use super::error::RowError;
use super::layout::Field;
use super::spelling;
use crate::address::Element;
use crate::address::number::HouseNumber;
use crate::record::{NumberRange, Parity};
use crate::table::{cell, number};

const MAX_FIELD_LENGTH: usize = 100;

/// Whether a legacy file is an ALI extract or an MSAG.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LegacyKind {
    /// A row is one subscriber's address.
    Ali,
    /// A row is a range of numbers on a street.
    Msag,
}

/// One ALI record or MSAG range. Its text is in capitals, with single spaces.
#[derive(Debug, Clone)]
pub(super) struct LegacyRow {
    pub kind: LegacyKind,
    pub prefix: CompactString,
    /// For an ALI record, its one number.
    pub numbers: NumberRange,
    pub suffix: CompactString,
    /// With its directions and type.
    pub street: CompactString,
    pub community: CompactString,
    pub state: CompactString,
    pub esn: CompactString,
}

/// Whether a function code deletes its record. The other codes insert, change, unlock or migrate a record, which
/// remains valid.
fn is_deletion(code: &str) -> Result<bool, RowError> {
    match code.to_ascii_uppercase().as_str() {
        "D" | "DELETE" => Ok(true),
        "" | "I" | "C" | "U" | "M" | "P" | "INSERT" | "CHANGE" | "UNLOCK" | "MIGRATE" => Ok(false),
        _ => Err(RowError::UnknownFunction),
    }
}

impl LegacyRow {
    /// `None` for a deleted record.
    pub fn read<'a>(kind: LegacyKind, get: impl Fn(Field) -> &'a str) -> Option<Result<Self, RowError>> {
        match is_deletion(get(Field::Function)) {
            Ok(true) => None,
            Ok(false) => Some(Self::read_address(kind, get)),
            Err(fault) => Some(Err(fault)),
        }
    }

    /// The error names the field and never quotes it, since a wrong layout may have put anything there.
    fn read_address<'a>(kind: LegacyKind, get: impl Fn(Field) -> &'a str) -> Result<Self, RowError> {
        let value = |field| match get(field) {
            text if cell::is_null(text) => Ok(""),
            text if text.chars().count() > MAX_FIELD_LENGTH => Err(RowError::TooLong(field)),
            text => cell::error(text).map_or(Ok(text), |fault| Err(RowError::Cell(field, fault))),
        };
        let required = |field| Some(value(field)?).filter(|it| !it.is_empty()).ok_or(RowError::Missing(field));
        let house = |field| house_number(required(field)?).ok_or(RowError::NotHouseNumber(field));

        let (prefix, numbers, suffix) = match kind {
            LegacyKind::Ali => {
                let (prefix, number, joined) = house(Field::Number)?;
                let suffix = cell::restore(Element::Hns, value(Field::Suffix)?)
                    .map_err(|it| RowError::Cell(Field::Suffix, it))?;
                let suffix = spelling::suffix(&format!("{joined} {suffix}"));
                (prefix, NumberRange { from: number, to: number, parity: Parity::Both }, suffix)
            }
            LegacyKind::Msag => {
                let ((prefix, low, _), (other_prefix, high, _)) = (house(Field::Low)?, house(Field::High)?);
                let parity = parity(value(Field::Parity)?).ok_or(RowError::UnknownParity)?;
                // A range that starts at 0 does not claim a house of that number.
                let range = NumberRange { from: low.min(high).max(1), to: low.max(high), parity };
                if prefix != other_prefix || range.to == 0 || range.closest(range.from).is_none() {
                    return Err(RowError::EmptyRange);
                }
                (prefix, range, CompactString::default())
            }
        };
        let street =
            [value(Field::Predirection)?, required(Field::Street)?, value(Field::Type)?, value(Field::Postdirection)?];
        let esn = match value(Field::Esn)? {
            "" => "".into(),
            esn => number::digits(esn).filter(|it| it.len() <= 9).ok_or(RowError::InvalidEsn)?,
        };
        let state = match value(Field::State)? {
            "" => "",
            state => crate::address::vocabulary::region(state).ok_or(RowError::UnknownState)?.0,
        };
        Ok(Self {
            kind,
            prefix,
            numbers,
            suffix,
            street: spelling::capitals(&street.join(" ")),
            community: spelling::capitals(required(Field::Community)?),
            state: state.into(),
            esn: spelling::esn(&esn),
        })
    }
}

/// The prefix, number and suffix. Leading zeros are padding.
fn house_number(written: &str) -> Option<(CompactString, u32, CompactString)> {
    let restored = cell::restore(Element::Hno, written).ok()?;
    let zeros = restored.bytes().take_while(|&byte| byte == b'0').count();
    let has_more_digits = restored[zeros..].starts_with(|c: char| c.is_ascii_digit());
    let bare = &restored[if has_more_digits { zeros } else { zeros.saturating_sub(1) }..];
    // Ten digits or more cannot be a house number, and may be a telephone number.
    if bare.bytes().filter(u8::is_ascii_digit).count() >= 10 {
        return None;
    }
    let parsed = HouseNumber::parse(bare)?;
    Some((spelling::capitals(parsed.prefix), parsed.number(), parsed.suffix.into()))
}

fn parity(written: &str) -> Option<Parity> {
    if written.is_empty() {
        Some(Parity::Both)
    } else {
        Parity::from_name(written).filter(|&parity| parity != Parity::Zero)
    }
}

/// Such as `12 A`, `1-99 odd` or `100-199`.
pub(super) fn numbers_line(prefix: &str, numbers: NumberRange, suffix: &str) -> String {
    let (low, high) = (numbers.low(), numbers.high());
    let parity = match numbers.parity {
        _ if low == high => return format!("{prefix}{low} {suffix}").trim_end().to_owned(),
        Parity::Odd => " odd",
        Parity::Even => " even",
        Parity::Both | Parity::Zero => "",
    };
    format!("{prefix}{low}-{prefix}{high}{parity}")
}

impl fmt::Display for LegacyRow {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = numbers_line(&self.prefix, self.numbers, &self.suffix);
        write!(formatter, "{numbers} {}, {}", self.street, self.community)
    }
}
