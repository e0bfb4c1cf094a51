//! Reads a workbook's number formats. Only those that change a cell's meaning are kept: dates, fractions and leading
//! zeros.

use foldhash::HashMap;

use super::part::Package;
use crate::table::Error;

/// The widest run of zeros that is taken for padding, as of a ZIP+4 code.
const MAX_PADDING: usize = 9;

/// How a numeric cell is displayed.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Style {
    #[default]
    Number,
    Date,
    /// Shown with leading zeros, to this many digits.
    Padded(u8),
    /// Shown as `02138-1234`.
    ZipPlusFour,
    /// Shown as `1/2` rather than `0.5`.
    Fraction,
}

/// Reads the styles part. A cell's `s` attribute is an index into the result.
pub fn read(package: &Package, name: &str) -> Result<Vec<Style>, Error> {
    let (mut custom, mut styles, mut is_in_cell_formats) = (HashMap::default(), Vec::new(), false);
    package.each_element(name, |element| {
        let id = || element.attribute("numFmtId").and_then(|id| id.parse::<u16>().ok());
        match element.name() {
            "numFmt" => custom.extend(id().zip(element.attribute("formatCode").as_deref().map(Style::of_code))),
            "cellXfs" | "cellStyleXfs" => is_in_cell_formats = element.name() == "cellXfs",
            "xf" if is_in_cell_formats => {
                styles.push(id().map_or(Style::Number, |id| custom.get(&id).copied().unwrap_or(Style::built_in(id))));
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

impl Style {
    /// ECMA-376 part 1, §18.8.30.
    fn built_in(id: u16) -> Self {
        match id {
            12 | 13 => Self::Fraction,
            14..=22 | 45..=47 => Self::Date,
            _ => Self::Number,
        }
    }

    fn of_code(code: &str) -> Self {
        if (2..=MAX_PADDING).contains(&code.len()) && code.bytes().all(|digit| digit == b'0') {
            return Self::Padded(code.len() as u8);
        }
        // The hyphen may be escaped or quoted, and the format may have a part for five digits first.
        if code.split(';').any(|part| part.replace(['\\', '"'], "").rsplit(']').next() == Some("00000-0000")) {
            return Self::ZipPlusFour;
        }
        // Quoted text, bracketed colours and escaped letters are not part of the pattern.
        let (mut letters, mut pattern) = (code.chars(), String::new());
        while let Some(letter) = letters.next() {
            match letter {
                '"' => drop(letters.find(|&letter| letter == '"')),
                '[' => drop(letters.find(|&letter| letter == ']')),
                '\\' | '_' | '*' => drop(letters.next()),
                _ => pattern.push(letter.to_ascii_lowercase()),
            }
        }
        if pattern.contains("?/") {
            Self::Fraction
        } else if pattern.contains(['y', 'm', 'd', 'h', 's']) && pattern != "standard" {
            Self::Date
        } else {
            Self::Number
        }
    }
}
