//! Reads the cells of one sheet as the text that Excel would display.

use std::rc::Rc;

use super::part::{Token, XmlElement, XmlPart};
use super::styles::Style;
use super::{Workbook, damaged};
use crate::table::number::from_day_count;
use crate::table::{Error, MAX_COLUMNS, MAX_ROW_BYTES, Row, cell};

const DAYS_FROM_1900_TO_1904: f64 = 1462.0;
/// Excel counts a 29 February 1900 that never was, so earlier day numbers are off by one.
const FALSE_LEAP_DAY: f64 = 60.0;

/// A streaming reader of one sheet.
pub struct Sheet {
    workbook: Rc<Workbook>,
    part: XmlPart,
    row_number: u64,
}

impl Sheet {
    pub fn open(workbook: &Rc<Workbook>, index: usize) -> Result<Self, Error> {
        let part = workbook.package.part(&workbook.sheets[index].1)?;
        Ok(Self { workbook: Rc::clone(workbook), part, row_number: 0 })
    }

    pub fn bytes_read(&self) -> u64 {
        self.part.bytes_read()
    }

    /// Reads the next row into `row`, reusing its buffers. Returns false at the end of the sheet.
    pub fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        let stated = loop {
            match self.part.next()? {
                Token::Open(element) if element.name() == "row" => break element.attribute("r"),
                Token::End => return Ok(false),
                _ => {}
            }
        };
        self.row_number = stated.and_then(|number| number.parse().ok()).unwrap_or(self.row_number.saturating_add(1));
        (row.number, row.fault) = (self.row_number, None);
        row.cells.clear();
        let (inside, mut next_column, mut value) = (self.part.depth(), 0, String::new());
        while self.part.depth() >= inside {
            let Token::Open(element) = self.part.next()? else { continue };
            if element.name() != "c" {
                continue;
            }
            let column = element.attribute("r").and_then(|name| column_number(&name)).unwrap_or(next_column);
            next_column = column + 1;
            self.cell(&element, &mut value)?;
            if value.trim().is_empty() {
                continue;
            } else if column >= MAX_COLUMNS {
                return Err(Error::TooWide);
            } else if column < row.cells.len() {
                return Err(damaged(format!("the cells of row {} are out of order", row.number)));
            } else if (row.cells.as_slice().len() + value.len()) as u64 > MAX_ROW_BYTES {
                return Err(damaged(format!("row {} is longer than {} MiB", row.number, MAX_ROW_BYTES >> 20)));
            }
            for _ in row.cells.len()..column {
                row.cells.push_field("");
            }
            row.cells.push_field(&value);
        }
        Ok(true)
    }

    /// Reads the cell just opened into `value`.
    fn cell(&mut self, element: &XmlElement, value: &mut String) -> Result<(), Error> {
        value.clear();
        let (inside, mut has_formula, mut has_value) = (self.part.depth(), false, false);
        while self.part.depth() >= inside {
            let Token::Open(child) = self.part.next()? else { continue };
            match child.name() {
                "f" => has_formula = true,
                "v" | "is" if !value.is_empty() => {}
                "v" => self.part.text(value).map(|()| has_value = true)?,
                "is" => self.part.rich_text(value)?,
                _ => {}
            }
        }
        let shown = match element.attribute("t").as_deref() {
            // A formula may well give empty text.
            Some("str") if has_value => return Ok(()),
            _ if value.is_empty() => if has_formula { cell::NOT_CALCULATED } else { "" }.to_owned(),
            Some("s") => {
                let shared = value.trim().parse().ok().and_then(|index| self.workbook.strings.get(index));
                shared.ok_or_else(|| damaged("a cell refers to a string that it lacks"))?.to_owned()
            }
            Some("b") => (value.trim() != "0").to_string(),
            None | Some("n") => {
                let Ok(number) = value.trim().parse() else { return Ok(()) };
                let style =
                    element.attribute("s").and_then(|index| self.workbook.styles.get(index.parse::<usize>().ok()?));
                self.number(number, style.copied().unwrap_or_default())
            }
            Some(_) => return Ok(()),
        };
        *value = shown;
        Ok(())
    }

    fn number(&self, number: f64, style: Style) -> String {
        let shown = match style {
            Style::Number => None,
            Style::Padded(width) => Some(format!("{number:0width$}", width = width.into())),
            Style::ZipPlusFour => zip_plus_four(number),
            Style::Fraction => fraction(number),
            Style::Date => {
                let shift = match number {
                    _ if self.workbook.is_from_1904 && number >= 1.0 => DAYS_FROM_1900_TO_1904,
                    ..FALSE_LEAP_DAY => 1.0,
                    _ => 0.0,
                };
                let format = if number.fract() == 0.0 { "%Y-%m-%d" } else { "%Y-%m-%dT%H:%M:%S" };
                from_day_count(number + shift).map(|time| time.format(format).to_string())
            }
        };
        shown.unwrap_or_else(|| number.to_string())
    }
}

/// Formats a number as `02138-1234`, or as `02138` if it is too small to have an extension.
fn zip_plus_four(number: f64) -> Option<String> {
    let digits = Some(number as u64).filter(|&digits| digits as f64 == number && digits < 1_000_000_000)?;
    Some(if digits < 100_000 {
        format!("{digits:05}")
    } else {
        format!("{:05}-{:04}", digits / 10_000, digits % 10_000)
    })
}

/// Formats a number as a fraction, such as `1/2` or `14 1/2`.
fn fraction(number: f64) -> Option<String> {
    let is_exact = |parts: &f64| ((number * parts).round() - number * parts).abs() < 1e-9;
    let parts = (1..=8).map(f64::from).find(is_exact).filter(|&parts| parts > 1.0 && number > 0.0)?;
    let fraction = format!("{}/{parts}", (number.fract() * parts).round());
    Some(if number < 1.0 { fraction } else { format!("{} {fraction}", number.trunc()) })
}

/// Returns the zero-based column of a cell reference such as `AB12`.
fn column_number(name: &str) -> Option<usize> {
    let letters = name.bytes().take(4).take_while(u8::is_ascii_alphabetic);
    letters.fold(0, |number, letter| number * 26 + usize::from(letter.to_ascii_uppercase() - b'A') + 1).checked_sub(1)
}
