//! Counts the records whose private fields one request or command has read.

use std::collections::BTreeMap;

use compact_str::CompactString;

use super::AuditEntry;
use crate::address::text;
use crate::record::Record;

/// Counts by dataset and agency. An export of a million records so makes one entry for each agency that owns some.
#[derive(Default)]
pub(crate) struct PrivateReads(BTreeMap<(CompactString, CompactString), RecordsRead>);

#[derive(Default)]
struct RecordsRead {
    count: i64,
    last_nguid: String,
}

impl PrivateReads {
    /// Several states of one record in a row, as in its history, count once.
    pub fn add(&mut self, dataset: &str, record: &Record) {
        let agency = text::fold(record.agency.as_deref().unwrap_or(dataset));
        let read = self.0.entry((dataset.into(), agency)).or_default();
        if read.count == 0 || read.last_nguid != record.nguid {
            read.count += 1;
            read.last_nguid.clone_from(&record.nguid);
        }
    }

    /// `new_entry` makes an entry that names the reader. The record is named too, when there is only one.
    pub fn into_entries(self, new_entry: impl Fn() -> AuditEntry) -> Vec<AuditEntry> {
        let mut entries = Vec::new();
        for ((dataset, agency), read) in self.0 {
            let entry = new_entry().dataset(&dataset).agency(Some(agency.as_str())).count(read.count);
            entries.push(if read.count == 1 { entry.subject(&read.last_nguid) } else { entry });
        }
        entries
    }
}
