//! Findings between datasets: addresses that another dataset has too, and faults at the borders.

use foldhash::HashSet;

use super::claims::{Claim, claims, town_of};
use crate::address::{Element, ElementSet, rules, text};
use crate::index::{Entry, Snapshot};
use crate::quality::{self, Finding, Kind};
use crate::record::{Feature, Hand, Record, Timestamp};

/// `records` are one whole dataset, and `snapshot` holds all datasets.
pub fn clashes_with_other_datasets(records: &[Record], snapshot: &Snapshot, now: Timestamp) -> Vec<Finding> {
    if snapshot.version().datasets.len() < 2 {
        return Vec::new();
    }
    let own: HashSet<&str> = records.iter().map(|record| record.nguid.as_str()).collect();
    let is_own = |nguid: &str| own.contains(nguid);
    let clash = |record: &Record| {
        claims(record).into_iter().find_map(|claim| {
            let mut twins = claim.twins(snapshot);
            let other =
                twins.find(|other| record.lifetime.overlaps(&other.to_lifetime(), now) && !is_own(&other.nguid()))?;
            Some(finding(record, &claim, other))
        })
    };
    records.iter().filter_map(clash).chain(quality::along_borders(records, snapshot, &is_own, now)).collect()
}

impl Claim {
    /// The records that have exactly this address.
    fn twins<'a>(&self, snapshot: &'a Snapshot) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let (filled, town) = (self.address.filled(), town_of(snapshot, &self.address));
        // A whole site is left out, or each of its points would be compared with all the others.
        let candidates: Vec<Entry<'a>> = match (town, (filled & rules::LANDMARKS).first()) {
            (None, _) => Vec::new(),
            (Some(town), Some(name)) if !rules::is_street_address(filled) => {
                town.points_named(self.address.value(name)).collect()
            }
            (Some(town), _) => self.neighbours(town).collect(),
        };
        let address = self.address.clone();
        let is_same = move |entry: &Entry<'_>| {
            let same = |element: Element| text::same(entry.value(element), address.value(element));
            let told = (filled | (entry.address().filled() - ElementSet::TOWN)) - ElementSet::UNTESTED;
            let is_blank = |element| entry.value(element).is_empty() || !address.has(element);
            told.without(Element::Hno)
                .iter()
                .all(|it| same(it) || (ElementSet::PASS_WHEN_BLANK.contains(it) && is_blank(it)))
        };
        candidates.into_iter().filter(is_same)
    }
}

fn finding(record: &Record, claim: &Claim, other: Entry<'_>) -> Finding {
    let (address, agency) = (claim.address.one_line(), other.agency());
    let (kind, location, message) = match &record.feature {
        Feature::Point(point) => (
            Kind::DuplicateAddress,
            Some(point.position),
            format!("{address} is also the address of a point of {agency}, in another dataset."),
        ),
        Feature::Road(road) => (
            Kind::OverlappingRanges,
            Hand::Left.beside(&road.line, 0.5),
            format!("Numbers on {address} are also on a segment of {agency}, in another dataset."),
        ),
        Feature::Boundary(_) => unreachable!("a boundary claims no address"),
    };
    Finding { location, related: vec![other.nguid()], ..Finding::unplaced(kind, record.nguid.clone(), message) }
}
