//! Makes the next snapshot from the one before it and the records that changed.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use geo::CoordsIter;
use rayon::prelude::*;

use super::boundaries::Boundaries;
use super::directory::{self, Directory};
use super::town_builder::{Source, TownBuilder};
use super::{Boundary, DataVersion, Snapshot, Town};
use crate::address::{Address, ElementSet};
use crate::record::{Feature, Record};

pub struct SnapshotBuilder {
    base: Arc<Snapshot>,
    touched: HashMap<String, TownChange>,
    boundaries: BTreeMap<String, Arc<Boundary>>,
    key: String,
}

struct TownChange {
    earlier: Option<Arc<Town>>,
    /// For each entry of the earlier town.
    is_removed: Vec<bool>,
    added: TownBuilder,
}

impl SnapshotBuilder {
    /// Starts from everything in `base`, which is left as it is.
    pub fn revising(base: Arc<Snapshot>) -> Self {
        let boundaries = base.boundaries().iter().map(|boundary| (boundary.nguid.clone(), boundary.clone())).collect();
        Self { base, touched: HashMap::default(), boundaries, key: String::new() }
    }

    pub fn add(&mut self, record: Record) {
        let Record { nguid, lifetime, agency, .. } = record;
        let source = Source { nguid: &nguid, agency: agency.as_deref().unwrap_or_default(), lifetime: &lifetime };
        match record.feature {
            Feature::Point(point) => self.town(&point.address).added.add_point(source, point),
            Feature::Road(road) if road.line.coords_count() == 0 => {}
            Feature::Road(road) => {
                for (hand, side) in road.sides() {
                    let mut side = side.clone();
                    side.place.overlay(&road.street);
                    side.aliases.extend_from_slice(&road.aliases);
                    self.town(&side.place).added.add_side(source, hand, side, &road.line);
                }
            }
            Feature::Boundary(service) => {
                self.boundaries.insert(nguid.clone(), Arc::new(Boundary::new(nguid, lifetime, *service)));
            }
        }
    }

    /// Drops a record of the base snapshot. Call it before adding the record's replacement.
    pub fn remove(&mut self, record: &Record) {
        let places = match &record.feature {
            Feature::Point(point) => vec![&point.address],
            Feature::Road(road) => vec![&road.left.place, &road.right.place],
            Feature::Boundary(_) => return drop(self.boundaries.remove(&record.nguid)),
        };
        for place in places {
            let TownChange { earlier, is_removed, .. } = self.town(place);
            for (slot, _) in earlier.iter().flat_map(|town| town.find(&record.nguid)) {
                is_removed[slot] = true;
            }
        }
    }

    fn town(&mut self, address: &Address) -> &mut TownChange {
        directory::town_key(&mut self.key, address, ElementSet::TOWN);
        if !self.touched.contains_key(&self.key) {
            let earlier = self.base.directory.by_key.get(&self.key).map(|towns| self.base.towns()[towns.start].clone());
            let entries = earlier.as_ref().map_or(0, |town| town.points.len() + town.sides.len());
            let change = TownChange { earlier, is_removed: vec![false; entries], added: TownBuilder::default() };
            self.touched.insert(self.key.clone(), change);
        }
        self.touched.get_mut(&self.key).expect("the town was just inserted")
    }

    pub fn finish(mut self, version: DataVersion) -> Snapshot {
        let mut towns = BTreeMap::new();
        for town in self.base.towns() {
            directory::town_key(&mut self.key, town.place(), ElementSet::TOWN);
            if !self.touched.contains_key(&self.key) {
                towns.insert(self.key.clone(), town.clone());
            }
        }
        let touched: Vec<_> = self.touched.into_iter().collect();
        let rebuild = |(key, change): (String, TownChange)| Some((key, Arc::new(change.apply()?)));
        // With nothing being served yet every core can help. Later, requests need them.
        if self.base.is_empty() {
            towns.par_extend(touched.into_par_iter().filter_map(rebuild));
        } else {
            towns.extend(touched.into_iter().filter_map(rebuild).inspect(|_| std::thread::yield_now()));
        }
        let boundaries = Boundaries::new(self.boundaries.into_values().collect());
        Snapshot { directory: Directory::new(towns.into_iter()), boundaries, version }
    }
}

impl TownChange {
    fn apply(mut self) -> Option<Town> {
        if let Some(town) = &self.earlier {
            for slot in (0..self.is_removed.len()).filter(|&slot| !self.is_removed[slot]) {
                self.added.keep(town.entry(slot));
            }
        }
        self.added.finish()
    }
}
