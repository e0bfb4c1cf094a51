//! Builds the next snapshot from the previous one and the records that changed.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use geo::CoordsIter;
use rayon::prelude::*;

use super::boundaries::Boundaries;
use super::directory;
use super::town_builder::SourceRecord;
use super::town_change::TownChange;
use super::{Boundary, DataVersion, Snapshot};
use crate::address::{Address, Element};
use crate::concurrency::all_cores;
use crate::record::{Feature, PackedAttributes, Record, ServedAttributes};

/// Collects added and removed records, and then builds a [`Snapshot`] that shares every unchanged town with its base.
pub struct SnapshotBuilder {
    base: Arc<Snapshot>,
    touched: HashMap<String, TownChange>,
    /// The boundaries that change, by NGUID. The value is `None` for one that is removed.
    boundaries: BTreeMap<String, Option<Arc<Boundary>>>,
    key: String,
}

impl SnapshotBuilder {
    /// Starts from everything in `base`, which is left as it is.
    pub fn revising(base: Arc<Snapshot>) -> Self {
        Self { base, touched: HashMap::default(), boundaries: BTreeMap::new(), key: String::new() }
    }

    pub fn add(&mut self, record: Record) {
        let served = ServedAttributes::of(&record.attributes);
        self.add_with(record, &served);
    }

    /// Adds a record whose attributes were read separately.
    pub(crate) fn add_with(&mut self, record: Record, served: &ServedAttributes) {
        let Record { nguid, lifetime, agency, .. } = record;
        let agency = agency.as_deref().unwrap_or_default();
        let source = SourceRecord { nguid: &nguid, agency, lifetime: &lifetime, facts: PackedAttributes::default() };
        match record.feature {
            Feature::Point(point) => {
                let facts = served.of_point();
                self.town(&point.address)
                    .added
                    .add_point(SourceRecord { facts: PackedAttributes::new(&facts), ..source }, point);
            }
            Feature::Road(road) if road.line.coords_count() == 0 => {}
            Feature::Road(road) => {
                for (hand, side) in road.sides() {
                    let mut side = side.clone();
                    side.place.overlay(&road.street);
                    side.aliases.extend_from_slice(&road.aliases);
                    let facts = served.of_side(hand);
                    let source = SourceRecord { facts: PackedAttributes::new(&facts), ..source };
                    self.town(&side.place).added.add_side(source, hand, side, &road.line);
                }
            }
            Feature::Boundary(service) => {
                self.boundaries.insert(nguid.clone(), Some(Arc::new(Boundary::new(nguid, agency, lifetime, *service))));
            }
        }
    }

    /// Drops a record of the base snapshot. Call it before adding the record's replacement.
    pub fn remove(&mut self, record: &Record) {
        let (street, places) = match &record.feature {
            Feature::Point(point) => (&point.address, vec![&point.address]),
            Feature::Road(road) => (&road.street, vec![&road.left.place, &road.right.place]),
            Feature::Boundary(_) => return drop(self.boundaries.insert(record.nguid.clone(), None)),
        };
        for place in places {
            self.town(place).remove(&record.nguid, street.value(Element::Rd));
        }
    }

    fn town(&mut self, address: &Address) -> &mut TownChange {
        directory::town_key(&mut self.key, address);
        if !self.touched.contains_key(&self.key) {
            let earlier = self.base.directory.town(address).map(|index| self.base.towns()[index].clone());
            self.touched.insert(self.key.clone(), TownChange::new(earlier));
        }
        self.touched.get_mut(&self.key).expect("the town was just inserted")
    }

    pub fn finish(self, version: DataVersion) -> Snapshot {
        let touched: Vec<_> = self.touched.into_iter().collect();
        let rebuild = |(key, change): (String, TownChange)| (key, change.apply().map(Arc::new));
        let towns = match (self.base.is_empty() && touched.len() > 1).then(all_cores::borrow).flatten() {
            Some(cores) => cores.install(|| touched.into_par_iter().map(rebuild).collect()),
            None => touched.into_iter().map(rebuild).inspect(|_| std::thread::yield_now()).collect(),
        };
        let mut boundaries = self.base.boundaries.clone();
        if !self.boundaries.is_empty() {
            let mut all: BTreeMap<_, _> =
                boundaries.of_both_kinds().map(|it| (it.nguid.clone(), Some(it.clone()))).collect();
            all.extend(self.boundaries);
            boundaries = Arc::new(Boundaries::new(all.into_values().flatten().collect()));
        }
        Snapshot { directory: self.base.directory.revised(towns), boundaries, version }
    }
}
