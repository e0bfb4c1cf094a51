//! Chooses the service boundary for a location. Pure.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::BTreeSet;

use geo::{Area, BooleanOps, BoundingRect, MultiPolygon, Polygon, Rect};

use super::catalog::{Catalog, RunLongJob, Sample, positions};
use super::{coverage, service};
use crate::address::{Address, Element, ElementSet, text};
use crate::index::{Boundary, Entry, Snapshot, Street};
use crate::record::{Position, Timestamp};
use crate::suggest::{Answer, Found};
use crate::wire::lost::Shape;

/// The most boundaries that one shape is overlaid with (RFC 5222 §12.2 allows a limit).
const MAX_OVERLAYS: usize = 64;
/// An overlap of at least this fraction of the greatest one counts as a tie.
const TIE: f64 = 0.999;
/// Outlines are not exact, so a boundary still holds a town if one record in this many lies in no boundary.
const OUTLIER_RATIO: usize = 100;

/// The location in a query: a street address with its validation result, or a point or shape.
#[derive(Clone, Copy)]
pub enum QueryLocation<'p, 'a> {
    Civic(&'p Address, &'p Answer<'a>),
    Geodetic(&'p Shape),
}

/// Searches the service boundaries of one snapshot that are in force at the time `at`.
#[derive(Clone, Copy)]
pub struct ServiceAreas<'a> {
    pub snapshot: &'a Snapshot,
    pub catalog: &'a Catalog,
    pub at: Timestamp,
    pub run_long_job: RunLongJob,
}

impl<'a> ServiceAreas<'a> {
    pub fn in_force(self) -> impl Iterator<Item = &'a Boundary> {
        self.snapshot.boundaries().iter().map(|boundary| &**boundary).filter(move |it| it.lifetime.in_force(self.at))
    }

    /// Returns the boundary for the service, or else for a narrower or broader service, with that service's URN.
    pub fn choose<'s>(self, place: QueryLocation<'_, 'a>, urn: &'s str) -> Option<(&'a Boundary, &'s str)>
    where
        'a: 's,
    {
        let by = |urn: &'s str| Some((self.serving(place, urn)?, urn));
        let narrower = || {
            let kinds = self.sub_services(urn).into_iter().filter_map(by);
            kinds.filter(|(it, _)| service::is_implemented(&it.service)).min_by(|a, b| a.0.compare_size(b.0))
        };
        by(urn).or_else(narrower).or_else(|| service::with_parents(urn).skip(1).find_map(by))
    }

    /// The boundaries of other agencies that give the service or a sub-service at the same place, smallest first.
    pub fn also_serving(self, chosen: &Boundary, place: QueryLocation<'_, 'a>, urn: &str) -> Vec<&'a Boundary> {
        let is_wanted = |it: &&Boundary| {
            let gives_it =
                service::is_offered_by(&it.service, urn) || service::is_sub_service(&it.service.service_urn, urn);
            gives_it && service::is_implemented(&it.service) && it.lifetime.in_force(self.at)
        };
        let holding_all = |positions: &[Position]| -> Vec<&'a Boundary> {
            let at_first = positions.first().into_iter().flat_map(|&first| self.snapshot.boundaries_at(first));
            at_first.filter(is_wanted).filter(|it| positions.iter().all(|&position| it.holds(position))).collect()
        };
        let mut found = match place {
            QueryLocation::Geodetic(Shape::Point(position)) => holding_all(&[*position]),
            // Only the part of the shape inside `chosen` counts, which leaves out neighbours that it reaches into.
            QueryLocation::Geodetic(Shape::Area(area)) => {
                let part = area.intersection(&chosen.service.area);
                let shares_it = |it: &&Boundary| 2.0 * overlap(&part, &it.service.area) > part.unsigned_area();
                let near =
                    part.bounding_rect().into_iter().flat_map(|bounds| self.snapshot.boundaries_touching(bounds));
                near.filter(is_wanted).take(MAX_OVERLAYS).filter(shares_it).collect()
            }
            QueryLocation::Civic(_, answer) => {
                let records = answer.matched.iter().chain(intended_records(answer));
                holding_all(&records.map(|found| found.position).collect::<Vec<_>>())
            }
        };
        found.sort_by(|a, b| a.compare_size(b));
        // An agency may have several outlines, or one under two URNs.
        let mut uris = BTreeSet::from([chosen.service.service_uri.as_str()]);
        found.retain(|&it| uris.insert(&it.service.service_uri));
        found
    }

    /// The loaded sub-services of a service, such as the sheriff under the police. `listServices` lists the
    /// parent when only these exist, so they must also answer queries for it.
    pub fn sub_services(self, urn: &str) -> BTreeSet<&'a str> {
        let offered = self.in_force().map(|boundary| boundary.service.service_urn.as_str());
        offered.filter(|offered| service::is_sub_service(offered, urn)).collect()
    }

    /// The boundary that gives exactly this service at the location.
    pub fn serving(self, place: QueryLocation<'_, 'a>, urn: &str) -> Option<&'a Boundary> {
        match place {
            QueryLocation::Geodetic(Shape::Point(position)) => self.holding(*position, urn),
            // A ring that doubles back on itself encloses nothing, but its corners are still somewhere.
            QueryLocation::Geodetic(Shape::Area(area)) => {
                self.overlapping(area, urn).or_else(|| self.holding((*area.exterior().0.first()?).into(), urn))
            }
            QueryLocation::Civic(address, answer) => match (&answer.matched, intended_records(answer).as_slice()) {
                (Some(_), _) if answer.psap.is_some_and(|psap| service::is_named_by(&psap.service, urn)) => answer.psap,
                (Some(matched), _) => self.holding(matched.position, urn),
                (None, []) => {
                    self.over_town(address, urn).or_else(|| self.over_street(address, answer.elements.valid, urn))
                }
                (None, meant) => self.holding_all(meant.iter().map(|found| (found.position, 1)), urn),
            },
        }
    }

    /// The boundary that holds the whole of the address's town. A county or state alone is not enough,
    /// because the data may cover only part of it.
    pub fn over_town(self, address: &Address, urn: &str) -> Option<&'a Boundary> {
        if !address.has(Element::A3) || !self.in_force().any(|it| service::is_offered_by(&it.service, urn)) {
            return None;
        }
        let towns = coverage::towns_named(self.snapshot, address);
        let samples = towns.flat_map(|town| self.catalog.samples(self.snapshot, town, self.run_long_job));
        self.holding_all(samples.copied(), urn)
    }

    /// The boundary that holds every record with the address's valid street and number.
    fn over_street(self, address: &Address, valid: ElementSet, urn: &str) -> Option<&'a Boundary> {
        if !valid.contains(Element::Rd) || self.snapshot.boundaries().is_empty() {
            return None;
        }
        let named = valid & (ElementSet::LOCALITY | ElementSet::STREET).without(Element::Dt);
        let fits =
            |street: &Street<'_>| named.iter().all(|it| text::same(street.name_view().value(it), address.value(it)));
        let number = if valid.contains(Element::Hno) { address.number() } else { None };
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

    /// The one boundary that holds all the samples, apart from a few that lie in no boundary.
    fn holding_all(self, samples: impl Iterator<Item = Sample>, urn: &str) -> Option<&'a Boundary> {
        let (mut sole, mut held, mut outliers) = (None, 0, 0);
        for (position, count) in samples {
            match self.holding(position, urn) {
                Some(boundary) if !std::ptr::eq(*sole.get_or_insert(boundary), boundary) => return None,
                Some(_) => held += count,
                None => outliers += count,
            }
        }
        if outliers * OUTLIER_RATIO <= held + outliers { sole } else { None }
    }

    fn near(self, bounds: Rect, urn: &str) -> impl Iterator<Item = &'a Boundary> {
        let serves = move |it: &&Boundary| it.lifetime.in_force(self.at) && service::is_offered_by(&it.service, urn);
        self.snapshot.boundaries_touching(bounds).filter(serves)
    }

    fn holding(self, position: Position, urn: &str) -> Option<&'a Boundary> {
        let spot = Rect::new::<geo::Coord>(position.into(), position.into());
        self.near(spot, urn).filter(|boundary| boundary.holds(position)).min_by(|a, b| precedence(a, b, urn))
    }

    /// The boundary with the greatest overlap. One with an equivalent URN counts only where none has the exact one.
    fn overlapping(self, area: &Polygon, urn: &str) -> Option<&'a Boundary> {
        let bounds = area.bounding_rect()?;
        let box_overlap = |it: &Boundary| it.service.area.bounding_rect().map_or(0.0, |other| shared(bounds, other));
        let mut near: Vec<_> = self.near(bounds, urn).map(|boundary| (box_overlap(boundary), boundary)).collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        near.truncate(MAX_OVERLAYS);
        let is_exact = |it: &Boundary| service::is_named_by(&it.service, urn);
        let (whole, unclaimed) = (MultiPolygon::from(area.clone()), OnceCell::new());
        let subtract_exact = || {
            let exact = near.iter().filter(|(_, it)| is_exact(it));
            exact.fold(whole.clone(), |rest, (_, it)| rest.difference(&it.service.area))
        };
        let (mut overlaps, mut greatest) = (Vec::new(), 0.0_f64);
        for &(at_most, boundary) in &near {
            if at_most < greatest * TIE {
                break;
            }
            let part = if is_exact(boundary) { &whole } else { unclaimed.get_or_init(subtract_exact) };
            let size = overlap(part, &boundary.service.area);
            greatest = greatest.max(size);
            overlaps.push((size, boundary));
        }
        let best = overlaps.into_iter().filter(|&(size, _)| size > 0.0 && size >= greatest * TIE);
        best.map(|(_, boundary)| boundary).min_by(|a, b| precedence(a, b, urn))
    }
}

/// Orders boundaries that serve the same place: first those with exactly the requested URN, then by size.
fn precedence(a: &Boundary, b: &Boundary, urn: &str) -> Ordering {
    let is_exact = |it: &Boundary| service::is_named_by(&it.service, urn);
    is_exact(b).cmp(&is_exact(a)).then_with(|| a.compare_size(b))
}

/// The records that an invalid address certainly refers to: its confident correction, or its duplicate records.
pub fn intended_records<'r, 'a>(answer: &'r Answer<'a>) -> Vec<&'r Found<'a>> {
    let corrected = answer.suggestions.first().filter(|first| first.confident && answer.matched.is_none());
    corrected.map(|first| &first.found).into_iter().chain(&answer.duplicates).collect()
}

/// The area of the intersection, in square degrees. That unit is good enough for comparing neighbours.
pub fn overlap(shape: &impl BooleanOps<Scalar = f64>, area: &MultiPolygon) -> f64 {
    shape.intersection(area).unsigned_area()
}

/// The area that two touching boxes share.
fn shared(a: Rect, b: Rect) -> f64 {
    let width = a.max().x.min(b.max().x) - a.min().x.max(b.min().x);
    width * (a.max().y.min(b.max().y) - a.min().y.max(b.min().y))
}
