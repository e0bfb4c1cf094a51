//! Finds the future dates on which records take effect or expire, by the [search terms](super::terms) of the rows that
//! they can affect.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, PoisonError, RwLock};

use compact_str::CompactString;
use foldhash::HashMap;

use super::terms::{self, ANY_NUMBER, EVERY_NUMBER, NamePattern, Numbers};
use crate::address::Element;
use crate::index::{Boundary, Entry, Snapshot, Town};
use crate::record::{Position, Timestamp};
use crate::store::IndexTerm;

/// For one word: each date, and the ranges of house numbers that change on it, in order.
type Dates = Vec<(Timestamp, Vec<(i64, i64)>)>;

/// A cache of those dates for one snapshot. A word's streets are read only when a row asks for that word, so the cost
/// follows the rows and not the data.
pub(super) struct Calendar<'a> {
    as_of: Timestamp,
    /// Only the towns and PSAP boundaries that have a future date.
    towns: Vec<&'a Town>,
    boundaries: Vec<(&'a Boundary, Timestamp)>,
    by_word: RwLock<HashMap<CompactString, Arc<Dates>>>,
}

impl<'a> Calendar<'a> {
    pub fn new(snapshot: &'a Snapshot, as_of: Timestamp) -> Self {
        let towns = snapshot.towns().iter().map(|town| &**town).filter(|town| town.has_dates_after(as_of)).collect();
        let psaps = snapshot.boundaries().iter().filter(|boundary| boundary.service.is_psap());
        let boundaries = psaps.filter_map(|psap| Some((&**psap, psap.lifetime.next_change(as_of)?))).collect();
        Self { as_of, towns, boundaries, by_word: RwLock::default() }
    }

    pub fn boundary_dates(&self, position: Position) -> Vec<Timestamp> {
        self.boundaries.iter().filter(|(boundary, _)| boundary.holds(position)).map(|&(_, date)| date).collect()
    }

    pub fn dates_of(&self, terms: &[IndexTerm]) -> BTreeSet<Timestamp> {
        let mut dates = BTreeSet::new();
        if self.towns.is_empty() {
            return dates;
        }
        for (word, number) in terms {
            for (date, ranges) in self.of_word(word).iter() {
                let next = ranges.get(ranges.partition_point(|(_, high)| high < number));
                if *number == ANY_NUMBER || next.is_some_and(|(low, _)| low <= number) {
                    dates.insert(*date);
                }
            }
        }
        dates
    }

    fn of_word(&self, word: &CompactString) -> Arc<Dates> {
        if let Some(dates) = self.by_word.read().unwrap_or_else(PoisonError::into_inner).get(word) {
            return dates.clone();
        }
        let dates = Arc::new(NamePattern::by(word).map(|wanted| self.read(wanted)).unwrap_or_default());
        self.by_word.write().unwrap_or_else(PoisonError::into_inner).insert(word.clone(), dates.clone());
        dates
    }

    fn read(&self, wanted: NamePattern<'_>) -> Dates {
        let mut dates: BTreeMap<Timestamp, Numbers> = BTreeMap::new();
        let mut note = |entry: Entry<'_>, numbers: (i64, i64)| {
            if let Some(date) = entry.to_lifetime().next_change(self.as_of) {
                dates.entry(date).or_default().insert(numbers);
            }
        };
        for town in &self.towns {
            for key in town.street_keys().starting_with(wanted.prefix()) {
                for street in key.values.iter().map(|name| town.street(name.owner)) {
                    if !wanted.accepts(key.key, street.name_view().value(Element::Rd)) {
                        continue;
                    }
                    for point in street.points() {
                        note(point, terms::numbers_of(point.number()));
                    }
                    for (side, range) in street.sides().filter_map(|side| Some((side, side.range()?))) {
                        note(side, (range.low().into(), range.high().into()));
                    }
                }
            }
            for key in town.landmark_keys().starting_with(wanted.prefix()) {
                let landmarks = key.values.iter().map(|name| town.landmark(name.owner));
                for landmark in landmarks.filter(|landmark| wanted.accepts(key.key, &landmark.name)) {
                    for point in town.points_of(landmark) {
                        note(point, EVERY_NUMBER);
                    }
                }
            }
        }
        dates.into_iter().map(|(date, numbers)| (date, numbers.merged())).collect()
    }
}
