//! Streams an .xlsx workbook one row at a time. Only its shared strings and number formats are held in memory.
//!
//! The `calamine` crate is not used, because a small file can make it allocate without limit, and its streaming reader
//! cannot outlive one call.

mod part;
mod sheet;
mod styles;

use std::fs::File;
use std::rc::Rc;

use super::Error;
pub(super) use part::memory_limit;
use part::{Package, Token};
pub use sheet::Sheet;
use styles::Style;

const MAX_SHEETS: usize = 1_000;

fn damaged(error: impl ToString) -> Error {
    Error::Workbook(error.to_string())
}

/// An open workbook: its list of sheets, and the data that all sheets share.
pub struct Workbook {
    package: Package,
    /// Each sheet's name and the part that holds it.
    sheets: Vec<(String, String)>,
    strings: SharedStrings,
    styles: Vec<Style>,
    /// Workbooks from old Macs count their days from 1904.
    is_from_1904: bool,
}

/// The workbook's table of strings: all of them concatenated, and the offset at which each one ends.
#[derive(Default)]
struct SharedStrings(String, Vec<u32>);

impl Workbook {
    pub fn open(file: File) -> Result<Rc<Self>, Error> {
        let package = Package::open(file)?;
        if !package.has("xl/workbook.xml") {
            return Err(damaged("it is some other zip file; unpack it first"));
        }
        let (mut listed, mut is_from_1904) = (Vec::new(), false);
        package.each_element("xl/workbook.xml", |element| {
            match element.name() {
                "sheet" => listed.extend(element.attribute("name").zip(element.attribute("id"))),
                "workbookPr" => is_from_1904 = matches!(element.attribute("date1904").as_deref(), Some("1" | "true")),
                _ => {}
            }
            if listed.len() > MAX_SHEETS {
                Err(damaged(format!("it has more than {MAX_SHEETS} sheets")))
            } else {
                Ok(())
            }
        })?;
        let (mut parts, mut strings, mut styles) = (vec![None; listed.len()], None, None);
        package.each_element("xl/_rels/workbook.xml.rels", |element| {
            let Some(target) = element.attribute("Target") else { return Ok(()) };
            let part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
            match element.attribute("Type").unwrap_or_default().rsplit('/').next() {
                Some("sharedStrings") => strings = Some(part),
                Some("styles") => styles = Some(part),
                Some("worksheet") => {
                    let id = element.attribute("Id").unwrap_or_default();
                    if let Some(place) = listed.iter().position(|(_, listed)| *listed == id) {
                        parts[place] = Some(part);
                    }
                }
                _ => {}
            }
            Ok(())
        })?;
        let present =
            |part: Option<String>, usual: &str| Some(part.unwrap_or(usual.into())).filter(|part| package.has(part));
        let strings = present(strings, "xl/sharedStrings.xml").map(|part| SharedStrings::read(&package, &part));
        let styles = present(styles, "xl/styles.xml").map(|part| styles::read(&package, &part));
        Ok(Rc::new(Self {
            sheets: listed.into_iter().zip(parts).filter_map(|((name, _), part)| Some((name, part?))).collect(),
            strings: strings.transpose()?.unwrap_or_default(),
            styles: styles.transpose()?.unwrap_or_default(),
            is_from_1904,
            package,
        }))
    }

    pub fn sheet_names(&self) -> impl Iterator<Item = &str> {
        self.sheets.iter().map(|(name, _)| name.as_str())
    }

    /// How many bytes a sheet unpacks to.
    pub fn sheet_size(&self, index: usize) -> u64 {
        self.package.size(&self.sheets[index].1)
    }
}

impl SharedStrings {
    fn read(package: &Package, name: &str) -> Result<Self, Error> {
        let (mut part, mut strings) = (package.in_memory_part(name)?, Self::default());
        loop {
            match part.next()? {
                Token::Open(element) if element.name() == "si" => {
                    part.rich_text(&mut strings.0)?;
                    strings.1.push(u32::try_from(strings.0.len()).map_err(damaged)?);
                }
                Token::End => return Ok(strings),
                _ => {}
            }
        }
    }

    fn get(&self, index: usize) -> Option<&str> {
        let start = index.checked_sub(1).map_or(Some(&0), |before| self.1.get(before))?;
        self.0.get(*start as usize..*self.1.get(index)? as usize)
    }
}
