//! Finds the records that could affect an address's verdict, in order to count them or to list their future dates.

use std::collections::BTreeSet;

use super::Validator;
use crate::address::Element::*;
use crate::address::{Address, ElementSet, rules, words};
use crate::index::{Entry, Street, Town};
use crate::record::Timestamp;

impl<'a> Validator<'a> {
    /// The future dates on which a record with the address's street name and number, or its landmark, comes into force
    /// or leaves it. If the address names no town, every town that has such a street or landmark is searched.
    pub(crate) fn dates_of_related_records(&self, address: &Address) -> BTreeSet<Timestamp> {
        let (snapshot, mut dates) = (self.snapshot, BTreeSet::new());
        let mut visit = |town: &Town| {
            if town.has_dates_after(self.as_of) {
                dates.extend(
                    related_records(town, address).filter_map(|entry| entry.to_lifetime().next_change(self.as_of)),
                );
            }
        };
        if (ElementSet::TOWN - address.present()).is_empty() {
            for town in self.towns_open_to(address) {
                visit(town);
            }
        } else if let Some(towns) = snapshot.towns_called(address.value(A3)) {
            for town in towns {
                visit(town);
            }
        } else {
            let names = if address.has(Rd) { ElementSet::of(&[Rd]) } else { rules::LANDMARKS.with(Lmk) };
            for element in (names & address.filled()).iter() {
                let key = words::literal_key(&words::split(address.value(element)).collect::<Vec<_>>());
                for state in snapshot.states() {
                    for &name in state.keys.exact(&key) {
                        visit(&snapshot.towns()[state.town_of(name)]);
                    }
                }
            }
        }
        dates
    }

    /// Whether the verdict on an address would read more than this many records, as it may for a large site.
    pub(crate) fn touches_more_than(&self, address: &Address, records: usize) -> bool {
        // Nearly every address names its town in full, and a street too short to matter.
        if (ElementSet::TOWN - address.present()).is_empty() && address.has(Rd) {
            let streets = self.towns_open_to(address).flat_map(|town| town.streets_named(address.value(Rd)));
            if streets.map(Street::record_count).sum::<usize>() <= records {
                return false;
            }
        }
        let named = self.snapshot.towns_called(address.value(A3)).map(Vec::from_iter);
        let towns = named.unwrap_or_else(|| self.towns_open_to(address).collect());
        towns.len() > records
            || towns.into_iter().flat_map(|town| related_records(town, address)).nth(records).is_some()
    }

    /// The number of towns in which the verdict would look for the street.
    pub(crate) fn towns_to_ask(&self, address: &Address) -> usize {
        if address.has(A3) { 1 } else { self.towns_open_to(address).len() }
    }

    fn towns_open_to(&self, address: &Address) -> impl ExactSizeIterator<Item = &'a Town> + use<'a> {
        let known = ElementSet::TOWN.iter().take_while(|&element| address.present().contains(element)).collect();
        self.snapshot.towns()[self.snapshot.towns_matching(address, known)].iter().map(|town| &**town)
    }
}

/// The records, in force or not, that have the address's street name and number, or its landmark.
fn related_records<'t>(town: &'t Town, address: &'t Address) -> impl Iterator<Item = Entry<'t>> {
    let number = address.number();
    let streets = address.has(Rd).then(|| town.streets_named(address.value(Rd)));
    let on_street = streets.into_iter().flatten().flat_map(move |street| {
        let numbered = number.map(|number| street.points_numbered(number).chain(street.sides_holding(number)));
        numbered.into_iter().flatten().chain(number.is_none().then(|| street.points()).into_iter().flatten())
    });
    let names = if address.has(Rd) { ElementSet::EMPTY } else { address.filled() & rules::LANDMARKS.with(Lmk) };
    on_street.chain(names.iter().flat_map(|element| town.points_named(address.value(element))))
}
