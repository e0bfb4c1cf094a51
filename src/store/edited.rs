//! Tracks the records that were edited through the API, during an import. An edit is kept until the imported data
//! agrees with it.
//!
//! An imported row is usually matched to an edit by NGUID, but that can fail in two ways. A row with no id gets an
//! NGUID made from its address, which changes when the address is corrected. And an address that an edit added gets a
//! different NGUID in the agency's GIS. So a row with an unknown NGUID is also looked up by its address.

use foldhash::{HashMap, HashSet};

use super::address_key::{AddressKey, are_concurrent};
use super::database::Transaction;
use super::{Error, edit, row};
use crate::address::{Address, ElementSet};
use crate::record::{Alias, Feature, Record};

/// One dataset's edited records, indexed by NGUID and by address.
#[derive(Default)]
pub(super) struct EditedRecords {
    /// The edits that the import has not replaced so far.
    by_nguid: HashMap<String, EditedRecord>,
    by_address: HashMap<AddressKey, Vec<String>>,
    /// The edits to remove, because a row with another NGUID replaces them.
    superseded: HashSet<String>,
}

pub(super) struct EditedRecord {
    record: Record,
    /// The record as it was last imported. `None` if an edit added it.
    imported: Option<Record>,
    is_kept: bool,
}

/// An edited record that has the same address as an imported row, but another NGUID.
pub(super) struct SameAddressEdit {
    pub nguid: String,
    /// Whether the row has all that the editor changed.
    pub agrees: bool,
    /// Whether the edit has already been kept in place of another row.
    pub is_kept: bool,
}

impl EditedRecords {
    pub async fn load(transaction: &mut Transaction, dataset_id: i64) -> Result<Self, Error> {
        const EDITED: &str =
            "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 AND edited ORDER BY nguid";
        const IMPORTED: &str = "SELECT past.nguid, past.body, past.attributes FROM records
            JOIN past_records AS past ON past.nguid = records.nguid AND past.dataset_id = records.dataset_id
            WHERE records.dataset_id = $1 AND records.edited AND NOT past.edited ORDER BY past.added_in";
        let mut edits = Self::default();
        for (nguid, body, attributes) in
            transaction.all::<(String, String, String)>(EDITED, &[dataset_id.into()]).await?
        {
            let record = row::decode(nguid.clone(), &body, &attributes)?;
            if let Some(key) = AddressKey::of(&record) {
                edits.by_address.entry(key).or_default().push(nguid.clone());
            }
            edits.by_nguid.insert(nguid, EditedRecord { record, imported: None, is_kept: false });
        }
        for (nguid, body, attributes) in
            transaction.all::<(String, String, String)>(IMPORTED, &[dataset_id.into()]).await?
        {
            if let Some(edit) = edits.by_nguid.get_mut(&nguid) {
                edit.imported = Some(row::decode(nguid, &body, &attributes)?);
            }
        }
        Ok(edits)
    }

    pub fn is_empty(&self) -> bool {
        self.by_nguid.is_empty()
    }

    pub fn get(&self, nguid: &str) -> Option<&EditedRecord> {
        self.by_nguid.get(nguid)
    }

    /// Stops protecting an edited record, so that the import may replace it.
    pub fn release(&mut self, nguid: &str) {
        self.by_nguid.remove(nguid);
    }

    pub fn keep(&mut self, nguid: &str) {
        if let Some(edit) = self.by_nguid.get_mut(nguid) {
            edit.is_kept = true;
        }
    }

    pub fn supersede(&mut self, nguid: &str) {
        self.release(nguid);
        self.superseded.insert(nguid.to_owned());
    }

    pub fn is_superseded(&self, nguid: &str) -> bool {
        self.superseded.contains(nguid)
    }

    /// Finds the edit that this record would duplicate. Each edit is matched to one record at most.
    pub fn take_same_address(&mut self, offered: &Record) -> Option<SameAddressEdit> {
        let key = AddressKey::of(offered)?;
        let nguids = self.by_address.get_mut(&key)?;
        let twins = nguids.iter().enumerate().filter_map(|(place, nguid)| {
            let edit = self.by_nguid.get(nguid)?;
            let agrees = edit.is_matched_by(offered);
            // If the edit left the address as imported, the source itself has two such records, and both are kept.
            let is_new_address = edit.imported.as_ref().and_then(AddressKey::of).is_none_or(|earlier| earlier != key);
            let is_twin = agrees || (is_new_address && are_concurrent(&edit.record, offered));
            is_twin.then_some((place, agrees, edit.is_kept))
        });
        let (place, agrees, is_kept) = twins.min_by_key(|&(_, agrees, _)| !agrees)?;
        Some(SameAddressEdit { nguid: nguids.remove(place), agrees, is_kept })
    }
}

impl EditedRecord {
    /// Whether the source's record has all that the editor changed, so that nothing is lost when it replaces the edit.
    pub fn is_matched_by(&self, offered: &Record) -> bool {
        let mut edited = Record { nguid: offered.nguid.clone(), ..self.record.clone() };
        // An attribute that the editor left alone takes the source's value. It may be the full address as text.
        let imported = |name: &str| self.imported.as_ref().and_then(|record| record.attributes.get(name));
        for name in self.record.attributes.keys().chain(offered.attributes.keys()) {
            if self.record.attributes.get(name) == imported(name) {
                match offered.attributes.get(name) {
                    Some(value) => edited.attributes.insert(name.clone(), value.clone()),
                    None => edited.attributes.remove(name),
                };
            }
        }
        // A rename keeps the old name as an alias, which few sources have a column for.
        let is_renamed = self.imported.as_ref().is_some_and(|imported| street(imported) != street(&self.record));
        if is_renamed && let Some(aliases) = aliases_of(&mut edited.feature) {
            let mut source = offered.feature.clone();
            let in_source = aliases_of(&mut source).map(std::mem::take).unwrap_or_default();
            let is_street_name = |alias: &Alias| alias.name.filled().intersects(ElementSet::STREET);
            if aliases.iter().all(|alias| is_street_name(alias) || in_source.contains(alias)) {
                *aliases = in_source;
            }
        }
        edit::is_kept_by(&edited, offered)
    }
}

fn street(record: &Record) -> Option<Address> {
    match &record.feature {
        Feature::Point(point) => Some(point.address.select(ElementSet::STREET)),
        Feature::Road(road) => Some(road.street.clone()),
        Feature::Boundary(_) => None,
    }
}

fn aliases_of(feature: &mut Feature) -> Option<&mut Vec<Alias>> {
    match feature {
        Feature::Point(point) => Some(&mut point.aliases),
        Feature::Road(road) => Some(&mut road.aliases),
        Feature::Boundary(_) => None,
    }
}
