//! Indexes the current address points and road sides by their legacy street name and community.

use std::collections::BTreeMap;

use compact_str::CompactString;

use super::spelling;
use crate::address::{Address, Element};
use crate::record::{Alias, AliasKind, Feature, Hand, NumberRange, Parity, Record, Timestamp};

/// One address point or road side, with the house numbers that it covers.
#[derive(Debug, Clone)]
pub(super) struct GisEntry {
    pub prefix: CompactString,
    pub numbers: NumberRange,
    pub suffix: CompactString,
    pub state: CompactString,
    pub esn: CompactString,
    pub nguid: Box<str>,
}

/// One street's entries by community, sorted by their lowest number.
pub(super) type Street = BTreeMap<CompactString, Vec<GisEntry>>;

/// The points or the road sides, by street.
#[derive(Default)]
pub(super) struct LegacyLayer {
    pub has_ranges: bool,
    pub streets: BTreeMap<CompactString, Street>,
    records: u64,
    without_legacy_street: u64,
    without_esn: u64,
}

/// The GIS data in the form in which legacy rows are matched against it.
pub(crate) struct Gis {
    pub(super) points: LegacyLayer,
    pub(super) roads: LegacyLayer,
}

/// A [`Gis`] that is still taking records.
pub(crate) struct GisBuilder {
    gis: Gis,
    at: Timestamp,
}

impl GisBuilder {
    pub fn add(&mut self, record: Record) {
        if !record.lifetime.in_force(self.at) {
            return;
        }
        let entry = |place: &Address, numbers, esn_fields: &[&str]| GisEntry {
            prefix: spelling::capitals(place.value(Element::Hnp)),
            numbers,
            suffix: spelling::suffix(place.value(Element::Hns)),
            state: spelling::capitals(place.value(Element::A1)),
            esn: esn_fields
                .iter()
                .find_map(|&name| record.attributes.get(name))
                .map(|it| spelling::esn(it))
                .unwrap_or_default(),
            nguid: record.nguid.as_str().into(),
        };
        match &record.feature {
            Feature::Point(point) => {
                let Some(number) = point.address.number() else { return };
                let entry =
                    entry(&point.address, NumberRange { from: number, to: number, parity: Parity::Both }, &["ESN"]);
                let communities = spelling::communities(&point.address, &point.aliases);
                self.gis.points.add(&point.address, &point.aliases, &communities, &entry);
            }
            Feature::Road(road) => {
                for (hand, side) in road.sides() {
                    let entry =
                        entry(&side.place, side.range, &[if hand == Hand::Left { "ESN_L" } else { "ESN_R" }, "ESN"]);
                    let communities =
                        spelling::communities(&side.place, &[&side.aliases[..], &road.aliases[..]].concat());
                    self.gis.roads.add(&road.street, &road.aliases, &communities, &entry);
                }
            }
            Feature::Boundary(_) => {}
        }
    }

    pub fn finish(mut self) -> Gis {
        let streets = self.gis.points.streets.values_mut().chain(self.gis.roads.streets.values_mut());
        for entries in streets.flat_map(Street::values_mut) {
            // A side with no numbers has shown that its street exists, and has no more to say.
            entries.retain(|entry| entry.numbers.parity != Parity::Zero);
            entries.sort_by(|a, b| (a.numbers.low(), &a.suffix, &a.nguid).cmp(&(b.numbers.low(), &b.suffix, &b.nguid)));
        }
        self.gis
    }
}

impl Gis {
    pub fn builder(at: Timestamp) -> GisBuilder {
        let roads = LegacyLayer { has_ranges: true, ..LegacyLayer::default() };
        GisBuilder { gis: Self { points: LegacyLayer::default(), roads }, at }
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.roads.is_empty()
    }

    /// Notes on what the data lacks, and how that affected the comparison.
    pub(super) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for (layer, name) in [(&self.points, "address points"), (&self.roads, "road sides")] {
            if layer.is_empty() {
                notes.push(format!("the data has no {name}, so nothing was matched against those"));
            }
            let lacks = [
                (layer.without_legacy_street, "no legacy street fields, so their postal form was compared"),
                (layer.without_esn, "no ESN, so any ESN matches them"),
            ];
            for (count, lack) in lacks.into_iter().filter(|(count, _)| *count > 0) {
                notes.push(format!("{count} of {} {name} have {lack}", layer.records));
            }
        }
        notes
    }
}

impl LegacyLayer {
    pub fn is_empty(&self) -> bool {
        self.streets.is_empty()
    }

    fn add(&mut self, address: &Address, aliases: &[Alias], communities: &[CompactString], entry: &GisEntry) {
        self.records += 1;
        self.without_legacy_street += u64::from(spelling::alias(aliases, AliasKind::Legacy).is_none());
        self.without_esn += u64::from(entry.esn.is_empty());
        for street in spelling::streets(address, aliases) {
            let street = self.streets.entry(street).or_default();
            for community in communities {
                street.entry(community.clone()).or_default().push(entry.clone());
            }
        }
    }
}
