//! The snapshot's list of towns, with the indexes that find a town by its elements, by any of its names, or by a postal
//! code.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use foldhash::HashMap;

use super::extents::Extents;
use super::regions::Regions;
use super::state_index::PreviousStates;
use super::{Lexicon, StateIndex, Town, without_designator};
use crate::address::words::{self, Word};
use crate::address::{Address, Element, ElementSet, text};
use crate::record::AliasKind;

/// The source of a [`PlaceName`]: an element of the records, or an alias.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PlaceNameKind {
    /// `A2` to `A5`, or `PCN`.
    Element(Element),
    Alias(AliasKind),
}

/// The name of a county, town, community or post office, and the towns that it refers to.
#[derive(Debug, Clone)]
pub struct PlaceName {
    pub name: CompactString,
    pub kind: PlaceNameKind,
    /// Indexes into [`Snapshot::towns`](super::Snapshot::towns). Only a county has more than one.
    pub towns: Range<usize>,
}

/// A snapshot's towns, and the indexes over them.
pub(super) struct Directory {
    /// Ordered by [`town_key`], so that a county's or state's towns are next to each other.
    pub towns: Vec<Arc<Town>>,
    /// An edit seldom changes these two, and then the next snapshot shares them.
    pub names: Arc<TownNames>,
    pub extents: Arc<Extents>,
    pub states: Vec<StateIndex>,
}

/// The indexes from names and postal codes to towns.
pub(super) struct TownNames {
    pub regions: Regions,
    pub by_name: Lexicon<PlaceName>,
    pub by_postal_code: HashMap<CompactString, Vec<usize>>,
}

const POSTAL_CODE: PlaceNameKind = PlaceNameKind::Element(Element::Pc);

/// Writes a town's sort key: the case-folded values from `country` to `A3`, one on each line.
pub(super) fn town_key(key: &mut String, address: &Address) {
    key.clear();
    for element in ElementSet::TOWN.iter() {
        let (value, start) = (address.value(element), key.len());
        if value.is_ascii() {
            key.push_str(value);
            key[start..].make_ascii_lowercase();
        } else {
            key.push_str(&text::fold(value));
        }
        key.push('\n');
    }
}

impl Directory {
    /// `towns` are in order of key.
    pub fn new(towns: Vec<Arc<Town>>) -> Self {
        Self::succeeding(towns, (&[], &[]))
    }

    fn succeeding(towns: Vec<Arc<Town>>, earlier: PreviousStates<'_>) -> Self {
        let names = Arc::new(TownNames::new(&towns));
        let states = StateIndex::for_states(&towns, names.regions.states(), earlier);
        Self { names, extents: extents_of(&towns), states, towns }
    }

    pub fn town(&self, place: &Address) -> Option<usize> {
        self.names.regions.find(&self.towns, place, ElementSet::TOWN).map(|towns| towns.start)
    }

    /// A copy in which the town with each key is replaced or added, or removed if the new town is `None`.
    pub fn revised(&self, changes: Vec<(String, Option<Arc<Town>>)>) -> Self {
        let replacing = |(_, town): &(String, Option<Arc<Town>>)| self.town(&town.as_ref()?.place).zip(town.clone());
        let Some(replaced) = changes.iter().map(replacing).collect::<Option<Vec<_>>>() else {
            let mut towns = BTreeMap::new();
            for town in &self.towns {
                let mut key = String::new();
                town_key(&mut key, &town.place);
                towns.insert(key, Some(town.clone()));
            }
            towns.extend(changes);
            return Self::succeeding(towns.into_values().flatten().collect(), (&self.towns, &self.states));
        };
        let (mut towns, mut has_same_names, mut has_same_bounds) = (self.towns.clone(), true, true);
        for (index, town) in replaced {
            let earlier = std::mem::replace(&mut towns[index], town.clone());
            has_same_names &= earlier.place == town.place && earlier.place_names == town.place_names;
            has_same_bounds &= earlier.bounds() == town.bounds();
        }
        Self {
            names: if has_same_names { self.names.clone() } else { Arc::new(TownNames::new(&towns)) },
            extents: if has_same_bounds { self.extents.clone() } else { extents_of(&towns) },
            states: StateIndex::for_states(&towns, self.names.regions.states(), (&self.towns, &self.states)),
            towns,
        }
    }
}

fn extents_of(towns: &[Arc<Town>]) -> Arc<Extents> {
    Arc::new(Extents::new(towns.iter().map(|town| town.bounds())))
}

impl TownNames {
    fn new(towns: &[Arc<Town>]) -> Self {
        let regions = Regions::new(towns);
        let mut by_postal_code: HashMap<CompactString, Vec<usize>> = HashMap::default();
        for (index, town) in towns.iter().enumerate() {
            for (_, code) in town.other_names().filter(|(kind, _)| *kind == POSTAL_CODE) {
                by_postal_code.entry(words::plain(code)).or_default().push(index);
            }
        }
        Self { by_name: names(towns, &regions), regions, by_postal_code }
    }
}

fn names(towns: &[Arc<Town>], regions: &Regions) -> Lexicon<PlaceName> {
    let mut entries = Vec::new();
    let mut add = |kind: PlaceNameKind, name: &str, towns: Range<usize>| {
        let words: Vec<Word> = words::split(name).collect();
        let mut keys = vec![
            words::literal_key(&words),
            words::canonical_key(&words),
            words::canonical_key(without_designator(&words)),
        ];
        keys.sort();
        keys.dedup();
        let place = PlaceName { name: name.into(), kind, towns };
        entries.extend(keys.into_iter().filter(|key| !key.is_empty()).map(|key| (key, place.clone())));
    };
    for (index, town) in towns.iter().enumerate() {
        add(PlaceNameKind::Element(Element::A3), town.place.value(Element::A3), index..index + 1);
        for (kind, name) in town.other_names().filter(|(kind, _)| *kind != POSTAL_CODE) {
            add(kind, name, index..index + 1);
        }
        let county = regions.find(towns, &town.place, ElementSet::TOWN.without(Element::A3));
        if let Some(county) = county.filter(|county| county.start == index) {
            add(PlaceNameKind::Element(Element::A2), town.place.value(Element::A2), county);
        }
    }
    Lexicon::new(entries)
}
