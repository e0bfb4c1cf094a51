//! Gives fixed columns to JSON and XML, in which each row names its own fields and may omit the empty ones.

use csv::StringRecord;

use super::RowReadError;
use crate::table;

/// The columns of a container whose rows each name their own, in the order they were first met.
#[derive(Default, Clone)]
pub struct SparseColumns {
    pub names: Vec<String>,
    places: foldhash::HashMap<String, usize>,
}

impl SparseColumns {
    pub fn add(&mut self, name: &str) -> Result<(), table::Error> {
        if !self.places.contains_key(name) {
            if self.names.len() == table::MAX_COLUMNS {
                return Err(table::Error::TooWide);
            }
            self.places.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
        }
        Ok(())
    }

    /// Lays named values out as cells. Fails if a name comes twice with different values.
    pub fn arrange<'a>(
        &self,
        values: impl Iterator<Item = (&'a str, &'a str)>,
        cells: &mut StringRecord,
    ) -> Result<(), RowReadError> {
        let (mut row, mut outcome) = (vec![""; self.names.len()], Ok(()));
        for (name, value) in values.filter(|(_, value)| !value.is_empty()) {
            let Some(&place) = self.places.get(name) else { continue };
            if !["", value].contains(&std::mem::replace(&mut row[place], value)) {
                outcome = Err(RowReadError::RepeatedColumn(name.to_owned()));
            }
        }
        cells.clear();
        cells.extend(row);
        outcome
    }
}
