//! Chooses the service boundary for a location. Pure.

use std::collections::BTreeSet;

use geo::{Area, BooleanOps, BoundingRect, MultiPolygon, Polygon, Rect};

use super::catalog::{Catalog, Sample, positions};
use super::{coverage, service};
use crate::address::{Address, Element, ElementSet, text};
use crate::index::{Boundary, Entry, Snapshot, Street};
use crate::record::{Position, Timestamp};
use crate::suggest::{Answer, Found};
use crate::wire::lost::Shape;

/// The most boundaries that one shape is overlaid with (RFC 5222 §12.2 allows a limit).
const MAX_OVERLAYS: usize = 64;
/// Overlaps that come this close to the greatest are equal to it.
const TIE: f64 = 0.999;
/// Outlines are not exact, so one record in this many may lie in no boundary without raising doubt.
const STRAY_RATIO: usize = 100;

/// A location, with what the data says about it.
#[derive(Clone, Copy)]
pub enum Place<'p, 'a> {
    Civic(&'p Address, &'p Answer<'a>),
    Geodetic(&'p Shape),
}

/// The boundaries of one snapshot, at one moment.
#[derive(Clone, Copy)]
pub struct Atlas<'a> {
    pub snapshot: &'a Snapshot,
    pub catalog: &'a Catalog,
    pub at: Timestamp,
}

impl<'a> Atlas<'a> {
    pub fn in_force(self) -> impl Iterator<Item = &'a Boundary> {
        self.snapshot.boundaries().iter().map(|boundary| &**boundary).filter(move |it| it.lifetime.in_force(self.at))
    }

    /// The boundary for the service or, failing that, for a narrower or broader one, and which service that is.
    pub fn choose<'s>(self, place: Place<'_, 'a>, urn: &'s str) -> Option<(&'a Boundary, &'s str)>
    where
        'a: 's,
    {
        let by = |urn: &'s str| Some((self.serving(place, urn)?, urn));
        let narrower = || self.sub_services(urn).into_iter().filter_map(by).min_by(|a, b| a.0.compare_size(b.0));
        by(urn).or_else(narrower).or_else(|| service::with_parents(urn).skip(1).find_map(by))
    }

    /// The loaded kinds of a service, such as the sheriff for the police. `listServices` names the
    /// service because of them, so they answer for it.
    pub fn sub_services(self, urn: &str) -> BTreeSet<&'a str> {
        let offered = self.in_force().map(|boundary| boundary.service.service_urn.as_str());
        offered.filter(|offered| service::is_kind_of(offered, urn)).collect()
    }

    pub fn serving(self, place: Place<'_, 'a>, urn: &str) -> Option<&'a Boundary> {
        match place {
            Place::Geodetic(Shape::Point(position)) => self.holding(*position, urn),
            // A ring that doubles back on itself encloses nothing, but its corners are still somewhere.
            Place::Geodetic(Shape::Area(area)) => {
                self.overlapping(area, urn).or_else(|| self.holding((*area.exterior().0.first()?).into(), urn))
            }
            Place::Civic(address, answer) => match (&answer.matched, records_meant(answer).as_slice()) {
                (Some(_), _) if service::is_psap(urn) => answer.psap,
                (Some(matched), _) => self.holding(matched.position, urn),
                (None, []) => {
                    self.over_town(address, urn).or_else(|| self.over_street(address, answer.elements.valid, urn))
                }
                (None, meant) => self.holding_all(meant.iter().map(|found| (found.position, 1)), urn),
            },
        }
    }

    /// The boundary that holds the whole of the address's town. A county or state settles nothing,
    /// since the data may be only part of it.
    pub fn over_town(self, address: &Address, urn: &str) -> Option<&'a Boundary> {
        if !address.has(Element::A3) || !self.in_force().any(|it| service::is_offered_by(&it.service, urn)) {
            return None;
        }
        let towns = coverage::towns_named(self.snapshot, address);
        self.holding_all(towns.flat_map(|town| self.catalog.samples(self.snapshot, town)).copied(), urn)
    }

    /// The boundary that holds every record with the address's valid street and number.
    fn over_street(self, address: &Address, valid: ElementSet, urn: &str) -> Option<&'a Boundary> {
        if !valid.contains(Element::Rd) || self.snapshot.boundaries().is_empty() {
            return None;
        }
        let named = valid & (ElementSet::LOCALITY | ElementSet::STREET).without(Element::Dt);
        let fits = |street: &Street<'_>| named.iter().all(|it| text::same(street.name().value(it), address.value(it)));
        let number = address.number().filter(|_| valid.contains(Element::Hno));
        let in_force = |record: &Entry<'_>| record.in_force(self.at);
        let spots = |street: Street<'a>| -> Vec<Position> {
            match number {
                Some(number) => {
                    let records = street.points_numbered(number).chain(street.sides_holding(number));
                    records.filter(in_force).map(Entry::position).collect()
                }
                None => street.points().chain(street.sides()).filter(in_force).flat_map(positions).collect(),
            }
        };
        let towns = coverage::towns_named(self.snapshot, address).map(|town| &self.snapshot.towns()[town]);
        let streets = towns.flat_map(|town| town.streets_named(address.value(Element::Rd))).filter(fits);
        self.holding_all(streets.flat_map(spots).map(|position| (position, 1)), urn)
    }

    fn holding_all(self, samples: impl Iterator<Item = Sample>, urn: &str) -> Option<&'a Boundary> {
        let (mut sole, mut held, mut strays) = (None, 0, 0);
        for (position, count) in samples {
            match self.holding(position, urn) {
                Some(boundary) if !std::ptr::eq(*sole.get_or_insert(boundary), boundary) => return None,
                Some(_) => held += count,
                None => strays += count,
            }
        }
        sole.filter(|_| strays * STRAY_RATIO <= held + strays)
    }

    fn near(self, bounds: Rect, urn: &str) -> impl Iterator<Item = &'a Boundary> {
        let serves = move |it: &&Boundary| it.lifetime.in_force(self.at) && service::is_offered_by(&it.service, urn);
        self.snapshot.boundaries_touching(bounds).filter(serves)
    }

    /// Where boundaries overlap, the smallest.
    fn holding(self, position: Position, urn: &str) -> Option<&'a Boundary> {
        let spot = Rect::new::<geo::Coord>(position.into(), position.into());
        self.near(spot, urn).filter(|boundary| boundary.holds(position)).min_by(|a, b| a.compare_size(b))
    }

    /// The boundary with the greatest overlap, and of equals the smallest.
    fn overlapping(self, area: &Polygon, urn: &str) -> Option<&'a Boundary> {
        let bounds = area.bounding_rect()?;
        let box_overlap = |it: &Boundary| it.service.area.bounding_rect().map_or(0.0, |other| shared(bounds, other));
        let mut near: Vec<_> = self.near(bounds, urn).map(|boundary| (box_overlap(boundary), boundary)).collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut overlaps, mut greatest) = (Vec::new(), 0.0_f64);
        for (at_most, boundary) in near.into_iter().take(MAX_OVERLAYS) {
            if at_most < greatest * TIE {
                break;
            }
            let size = overlap(area, &boundary.service.area);
            greatest = greatest.max(size);
            overlaps.push((size, boundary));
        }
        let best = overlaps.into_iter().filter(|&(size, _)| size > 0.0 && size >= greatest * TIE);
        best.map(|(_, boundary)| boundary).min_by(|a, b| a.compare_size(b))
    }
}

/// What an address that is not valid surely means: its confident correction, or the duplicates that share it.
pub fn records_meant<'r, 'a>(answer: &'r Answer<'a>) -> Vec<&'r Found<'a>> {
    let corrected = answer.suggestions.first().filter(|first| first.confident && answer.matched.is_none());
    corrected.map(|first| &first.found).into_iter().chain(&answer.duplicates).collect()
}

/// In square degrees, which is good enough to compare neighbours by.
pub fn overlap(shape: &Polygon, area: &MultiPolygon) -> f64 {
    shape.intersection(area).unsigned_area()
}

/// The area that two touching boxes share.
fn shared(a: Rect, b: Rect) -> f64 {
    let width = a.max().x.min(b.max().x) - a.min().x.max(b.min().x);
    width * (a.max().y.min(b.max().y) - a.min().y.max(b.min().y))
}
