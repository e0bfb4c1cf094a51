//! Reads the carrier's own id for each row of an upload.

use std::collections::hash_map::Entry;

use compact_str::CompactString;
use foldhash::HashMap;
use serde_json::Value;

use crate::address::text;
use crate::batch::{List, ListKind};

const MAX_ID_LENGTH: usize = 200;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum IdError {
    #[error("id names the column {column:?}, and the list has no such column")]
    NoColumn { column: String, header: Vec<String> },
    #[error("id names the column {column:?}, and the list has several such columns")]
    SeveralColumns { column: String, header: Vec<String> },
    #[error("row {row} has no id in {column:?}")]
    Missing { row: u64, column: String },
    #[error("row {row} has an id that cannot be used: {cause}")]
    Unusable { row: u64, cause: UnusableId },
    #[error("rows {first} and {second} both have the id {id:?}")]
    Repeated { first: u64, second: u64, id: String },
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("an id is 1 to {MAX_ID_LENGTH} characters, with no line break or other control character")]
pub(crate) struct UnusableId;

/// Returns the id without the spaces around it.
pub(crate) fn check_id(id: &str) -> Result<&str, UnusableId> {
    let id = id.trim();
    let is_usable = (1..=MAX_ID_LENGTH).contains(&id.chars().count()) && !id.contains(char::is_control);
    if is_usable { Ok(id) } else { Err(UnusableId) }
}

/// Reads each row's id, and checks that none is repeated.
pub(super) struct Ids {
    /// The id column's name as the header spells it or, for a JSON list, the name of each item's member.
    pub column: String,
    /// The id column's index. It is `None` for a JSON list.
    place: Option<usize>,
    /// The row that has each id.
    seen: HashMap<CompactString, u64>,
}

impl Ids {
    pub fn new(list: &List, column: &str) -> Result<Self, IdError> {
        let (column, header, seen) = (text::clean(column).into_owned(), list.header(), HashMap::default());
        if list.kind != ListKind::Table {
            return Ok(Self { column, place: None, seen });
        }
        let places = (0..header.len()).filter(|&place| text::same(&text::clean(&header[place]), &column));
        match Vec::from_iter(places)[..] {
            [] => Err(IdError::NoColumn { column, header }),
            [place] => Ok(Self { column: header[place].clone(), place: Some(place), seen }),
            _ => Err(IdError::SeveralColumns { column, header }),
        }
    }

    pub fn read(&mut self, row: u64, cells: &[String]) -> Result<String, IdError> {
        let written = match self.place {
            Some(place) => cells.get(place).cloned(),
            None => cells.first().and_then(|item| member(item, &self.column)),
        };
        let written = written.filter(|id| !id.trim().is_empty());
        let written = written.ok_or_else(|| IdError::Missing { row, column: self.column.clone() })?;
        let id = check_id(&written).map_err(|cause| IdError::Unusable { row, cause })?.to_owned();
        match self.seen.entry(id.as_str().into()) {
            // The rows of an upload that is merged are read twice.
            Entry::Occupied(earlier) if *earlier.get() != row => {
                Err(IdError::Repeated { first: *earlier.get(), second: row, id })
            }
            entry => {
                entry.or_insert(row);
                Ok(id)
            }
        }
    }

    pub fn has(&self, id: &str) -> bool {
        self.seen.contains_key(id)
    }
}

/// An object's member that is text or a number.
fn member(item: &str, name: &str) -> Option<String> {
    match serde_json::from_str::<Value>(item).ok()?.get(name)? {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}
