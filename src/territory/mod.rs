//! Keeps agencies that share a server out of each other's addresses. Pure.
//!
//! An agency's territory is where its records already are, so an import is what draws it.
//! `docs/datasets.md` states the rules in words.

mod clashes;
mod nguids;
#[cfg(test)]
mod tests;

pub use clashes::clashes_with_other_datasets;
pub use nguids::check_nguid;

use crate::address::{Address, Element, ElementSet, text};
use crate::index::{Entry, Snapshot, Town};
use crate::record::{Feature, Layer, Lifetime, NumberRange, Record, Status, Timestamp};

/// Why an agency may not write a record.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trespass {
    #[error("{0} is outside this agency's territory. Only an import can give it records there.")]
    Place(String),
    #[error("{address} would make a record of {agency:?} ambiguous: {nguid}.")]
    Address { address: String, agency: String, nguid: String },
    #[error("The NGUID names the agency {0:?}, which this key is not bound to.")]
    ForeignNguid(String),
    #[error("Another agency's import could bring this NGUID. Leave it out, or end it with \":\" and the key's agency.")]
    BareNguid,
}

/// Who is writing.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub agency: &'a str,
    /// Whether the operator has named it under `[editing.agencies]`.
    pub is_listed: bool,
}

/// The addresses that a point or one side of a road answers for.
#[derive(PartialEq)]
struct Claim {
    address: Address,
    /// For a road side.
    range: Option<NumberRange>,
}

/// Whether `record` may be saved in place of `earlier`. What an import brought may stay as it is,
/// and anything may be retired.
pub fn check_write(
    snapshot: &Snapshot,
    writer: Writer<'_>,
    record: &Record,
    earlier: Option<&Record>,
    now: Timestamp,
) -> Result<(), Trespass> {
    if record.lifetime.status == Status::Retired && earlier.is_some() {
        return Ok(());
    }
    let kept = earlier.map(claims).unwrap_or_default();
    let lasts_longer = earlier.is_none_or(|earlier| !covers(&earlier.lifetime, &record.lifetime));
    for claim in claims(record) {
        let is_new = !kept.contains(&claim);
        let town = town_of(snapshot, &claim.address);
        let is_own = || match town {
            Some(town) => holds(town, writer.agency, record.layer()),
            None => may_found(snapshot, writer, &claim.address),
        };
        if is_new && !is_own() {
            return Err(Trespass::Place(claim.address.select(ElementSet::TOWN).one_line()));
        }
        let is_rival = |other: &Entry<'_>| {
            !text::same(other.agency(), writer.agency) && in_force_together(&record.lifetime, &other.to_lifetime(), now)
        };
        if let Some(rival) = town.filter(|_| is_new || lasts_longer).and_then(|town| claim.rivals(town).find(is_rival))
        {
            let address = claim.address.one_line();
            return Err(Trespass::Address { address, agency: rival.agency().to_owned(), nguid: rival.nguid() });
        }
    }
    Ok(())
}

fn claims(record: &Record) -> Vec<Claim> {
    let tested = |address: Address| address.select(address.filled() - ElementSet::UNTESTED);
    match &record.feature {
        Feature::Point(point) => vec![Claim { address: tested(point.address.clone()), range: None }],
        Feature::Road(road) => Vec::from(road.sides().map(|(_, side)| Claim {
            address: tested(side.place.iter().chain(road.street.iter()).collect()),
            range: Some(side.range).filter(|_| side.validates).or(Some(NumberRange::default())),
        })),
        Feature::Boundary(_) => Vec::new(),
    }
}

fn town_of<'a>(snapshot: &'a Snapshot, address: &Address) -> Option<&'a Town> {
    snapshot.towns()[snapshot.towns_matching(address, ElementSet::TOWN)].first().map(|town| &**town)
}

/// A road along the border has a side in the next town, and gives no say there.
fn holds(town: &Town, agency: &str, layer: Layer) -> bool {
    let is_own = |entry: &Entry<'_>| text::same(entry.agency(), agency);
    let has_roads = || town.sides().filter(is_own).any(|side| town.has_both_sides(side));
    !has_others(town, agency)
        || town.points().any(|point| is_own(&point))
        || (has_roads() && (layer == Layer::RoadCenterline || town.points().next().is_none()))
}

fn has_others(town: &Town, agency: &str) -> bool {
    town.agencies().any(|(other, _)| !text::same(other, agency))
}

/// Whether the agency may give a place its first record. Another spelling of someone's town or
/// county would be found by the same typed lines as the real one.
fn may_found(snapshot: &Snapshot, writer: Writer<'_>, address: &Address) -> bool {
    let mut namesakes = snapshot.towns_called(address.value(Element::A3)).into_iter().flatten();
    let county = &snapshot.towns()[snapshot.towns_matching(address, ElementSet::TOWN.without(Element::A3))];
    !namesakes.any(|town| has_others(town, writer.agency))
        && (writer.is_listed || !county.iter().any(|town| has_others(town, writer.agency)))
}

/// Whether `later` is in force at no time when `earlier` was not.
pub fn covers(earlier: &Lifetime, later: &Lifetime) -> bool {
    earlier.status == later.status
        && earlier.effective <= later.effective
        && earlier.expires.is_none_or(|end| later.expires.is_some_and(|later| later <= end))
}

/// At some time from `now` on.
fn in_force_together(one: &Lifetime, other: &Lifetime, now: Timestamp) -> bool {
    let start = one.effective.max(other.effective).map_or(now, |start| start.max(now));
    one.in_force(start) && other.in_force(start)
}

impl Claim {
    /// The town's records that some request would find together with this one.
    fn rivals<'a>(&self, town: &'a Town) -> impl Iterator<Item = Entry<'a>> {
        // A site can be asked for by its name alone.
        self.neighbours(town).chain(town.points_named(self.address.value(Element::Site)))
    }

    /// Those of the same layer with the same street and number. A sender may leave an element out,
    /// so only one that both fill can tell two streets apart.
    fn neighbours<'a>(&self, town: &'a Town) -> impl Iterator<Item = Entry<'a>> {
        let agrees = |entry: &Entry<'_>, elements: ElementSet| {
            let mut filled = (self.address.filled() & elements).iter();
            filled.all(|element| {
                entry.value(element).is_empty() || text::same(entry.value(element), self.address.value(element))
            })
        };
        let streets = || town.streets_named(self.address.value(Element::Rd));
        let number = self.address.number();
        let at_number =
            number.into_iter().flat_map(move |number| streets().flat_map(move |it| it.points_numbered(number)));
        let at_marker = streets().filter(|_| self.address.has(Element::Mp)).flat_map(|street| street.points());
        let at_marker = at_marker.filter(|point| text::same(point.value(Element::Mp), self.address.value(Element::Mp)));
        let along = self.range.into_iter().flat_map(move |range| {
            streets()
                .flat_map(|street| street.sides())
                .filter(move |side| side.range().is_some_and(|it| overlap(range, it)))
        });
        let place = ElementSet::LOCALITY | ElementSet::STREET | ElementSet::of(&[Element::Hnp]);
        at_number.chain(at_marker).chain(along).filter(move |entry| agrees(entry, place))
    }
}

fn overlap(one: NumberRange, other: NumberRange) -> bool {
    let first = one.low().max(other.low());
    [first, first.saturating_add(1)].into_iter().any(|it| one.holds(it) && other.holds(it))
}
