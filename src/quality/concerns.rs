//! Warnings about an edit that breaks no rule but is probably a mistake. The editor must confirm each before it is
//! saved.
//!
//! Only what an edit changes is questioned, so a record that an import left in such a state can still be edited.

use serde::Serialize;

use super::edited_position::new_placement;
use super::likeness::disagree;
use crate::address::Element::*;
use crate::address::{Address, ElementSet, rules, text, vocabulary};
use crate::grammar::parse_street;
use crate::index::{Entry, Snapshot, Town};
use crate::record::{AddressPoint, Feature, Lifetime, Record, Timestamp};
use crate::suggest::{street_distance, town_distance};

/// A new subdivision or a ranch lies within this distance of its town's other records. A position with
/// one wrong digit in its whole degrees does not.
const FAR_METRES: f64 = 25_000.0;

/// A city may use a street's name in two postal codes, but not for two streets this close together.
const SAME_STREET_METRES: f64 = 1_000.0;

/// The reasons to ask for confirmation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ConcernKind {
    Duplicate,
    FarAway,
    UnsplitStreet,
    /// The point would create a street whose name is nearly that of another in its town.
    SimilarStreet,
    /// The point would create a town whose name is nearly that of another close by.
    SimilarTown,
    /// An address that is valid would stop being so.
    Invalidates,
    /// Calls from an address would go to another PSAP.
    Reroutes,
    /// A report is answered with "address added", and the address is not valid.
    StillInvalid,
    /// A report is settled with a point that is not the reported address.
    OtherAddress,
}

/// One warning that an editor must confirm.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Concern {
    pub kind: ConcernKind,
    pub message: String,
    /// For a duplicate, the point that already has the address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nguid: Option<String>,
    /// For an unsplit street, its elements.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proposed: Option<Address>,
}

impl ConcernKind {
    pub const ALL: [Self; 9] = [
        Self::Duplicate,
        Self::FarAway,
        Self::UnsplitStreet,
        Self::SimilarStreet,
        Self::SimilarTown,
        Self::Invalidates,
        Self::Reroutes,
        Self::StillInvalid,
        Self::OtherAddress,
    ];

    /// The name in replies, and in the `confirm` parameter.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Duplicate => "duplicate",
            Self::FarAway => "farAway",
            Self::UnsplitStreet => "unsplitStreet",
            Self::SimilarStreet => "similarStreet",
            Self::SimilarTown => "similarTown",
            Self::Invalidates => "invalidates",
            Self::Reroutes => "reroutes",
            Self::StillInvalid => "stillInvalid",
            Self::OtherAddress => "otherAddress",
        }
    }
}

impl Serialize for ConcernKind {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl Concern {
    pub fn new(kind: ConcernKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), nguid: None, proposed: None }
    }
}

/// A completed record that is about to be saved.
#[derive(Clone, Copy)]
pub(crate) struct ProposedEdit<'a> {
    pub record: &'a Record,
    /// The record that it replaces. `None` for a new one.
    pub earlier: Option<&'a Record>,
    pub now: Timestamp,
}

impl ProposedEdit<'_> {
    pub fn concerns(self, snapshot: &Snapshot) -> Vec<Concern> {
        [self.duplicate_in(snapshot), self.far_away(snapshot), self.unsplit_street(snapshot)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The concern, if the point would start a street or town that is nearly an existing one.
    /// It may compare every street of a town, so it is too slow for a request's thread.
    pub fn similar_name(self, snapshot: &Snapshot) -> Option<Concern> {
        let point = point_of(self.record)?;
        let names = |point: &AddressPoint| point.address.select(ElementSet::TOWN | ElementSet::STREET);
        if self.earlier.and_then(point_of).is_some_and(|earlier| names(earlier) == names(point)) {
            return None;
        }
        let Some(town) = town_of(snapshot, &point.address) else { return similar_town(snapshot, point) };
        if !point.address.has(Rd) || has_street(town, &point.address) {
            return None;
        }
        let line = point.address.street_line();
        let near = town.streets().filter_map(|known| Some((street_distance(&line, known.name_view())?, known)));
        let existing = near.min_by_key(|(distance, _)| *distance)?.1.name_view().street_line();
        // The same words in the wrong elements are reported as an unsplit street, which comes with a correction.
        if text::same(&line, &existing) && self.unsplit_street(snapshot).is_some() {
            return None;
        }
        let message = format!("This would start a new street, \"{line}\". Did you mean the existing \"{existing}\"?");
        Some(Concern::new(ConcernKind::SimilarStreet, message))
    }

    /// The concern, if this edit would make its record a duplicate of `other`.
    pub fn duplicate_of(self, other: &Record) -> Option<Concern> {
        let is_duplicate = |record: &Record| match (&record.feature, &other.feature) {
            (Feature::Point(point), Feature::Point(other_point)) => {
                overlap_from(self.now, &record.lifetime, &other.lifetime) && have_same_address(point, other_point)
            }
            _ => false,
        };
        if other.nguid == self.record.nguid || !is_duplicate(self.record) || self.earlier.is_some_and(is_duplicate) {
            return None;
        }
        let (point, existing) = (point_of(self.record)?, point_of(other)?);
        let message = format!(
            "{} already has a point, {:.0} m away. A second point can make the address invalid.",
            existing.address.one_line(),
            point.position.metres_to(existing.position)
        );
        Some(Concern { nguid: Some(other.nguid.clone()), ..Concern::new(ConcernKind::Duplicate, message) })
    }

    fn duplicate_in(self, snapshot: &Snapshot) -> Option<Concern> {
        let address = &point_of(self.record)?.address;
        let town = town_of(snapshot, address)?;
        let streets = town.streets_named(address.value(Rd));
        let candidates: Vec<Entry<'_>> = match (address.number(), (address.filled() & rules::LANDMARKS).first()) {
            (Some(number), _) => streets.flat_map(|street| street.points_numbered(number)).collect(),
            (None, Some(landmark)) => town.points_named(address.value(landmark)).collect(),
            (None, None) => streets.flat_map(|street| street.points()).filter(|it| it.number().is_none()).collect(),
        };
        candidates.into_iter().find_map(|entry| {
            let feature = Feature::Point(AddressPoint::new(entry.address(), entry.position()));
            self.duplicate_of(&Record { lifetime: entry.to_lifetime(), ..Record::new(entry.nguid(), feature) })
        })
    }

    /// Warns of a position far from its town's other records. A new town is measured against its county, or else its
    /// state.
    fn far_away(self, snapshot: &Snapshot) -> Option<Concern> {
        let (place, position) = new_placement(self.record, self.earlier)?;
        let county = ElementSet::TOWN.without(A3);
        let (metres, area) = [ElementSet::TOWN, county, county.without(A2)].into_iter().find_map(|area| {
            let towns = &snapshot.towns()[snapshot.towns_matching(place, area)];
            let nearest = towns.iter().filter_map(|town| town.metres_from(position)).min_by(f64::total_cmp)?;
            Some((nearest, area))
        })?;
        let name = (area & place.filled()).iter().last().map(|element| place.value(element))?;
        let message = format!("The position is {:.0} km or more from every other record in {name}.", metres / 1_000.0);
        (metres > FAR_METRES).then(|| Concern::new(ConcernKind::FarAway, message))
    }

    /// Warns of a street name that holds other elements. The name `Kirkland Place` would never match a request for the
    /// name `Kirkland` with the type `Place`.
    fn unsplit_street(self, snapshot: &Snapshot) -> Option<Concern> {
        let address = &point_of(self.record)?.address;
        let (name, street) = (address.value(Rd), address.select(ElementSet::STREET));
        let earlier_street = self.earlier.and_then(point_of).map(|point| point.address.select(ElementSet::STREET));
        if name.is_empty() || earlier_street.as_ref() == Some(&street) {
            return None;
        }
        let town = town_of(snapshot, address);
        let is_known = |street: &Address| town.is_some_and(|town| has_street(town, street));
        let split = parse_street(name);
        let spelt_out = |(element, value)| (element, vocabulary::spell_out(element, value).unwrap_or(value));
        let split: Address = split.iter().map(spelt_out).collect();
        // "Park Place" with the type "Drive" is a whole name already.
        if !split.has(Rd)
            || text::same(split.value(Rd), name)
            || disagree(&split, &street, ElementSet::STREET.without(Rd))
        {
            return None;
        }
        let mut proposed = street.clone();
        proposed.overlay(&split);
        let lacks_type = !street.has(Sts) && !street.has(Stp);
        let has_type_in_name = split.has(Sts) || (split.has(Stp) && lacks_type);
        if is_known(&street) || !(has_type_in_name || is_known(&proposed)) {
            return None;
        }
        let parts: Vec<String> =
            split.iter().map(|(element, value)| format!("{} \"{value}\"", element.label())).collect();
        let message = format!("The street name \"{name}\" seems to hold several parts: {}.", parts.join(", "));
        Some(Concern { proposed: Some(proposed), ..Concern::new(ConcernKind::UnsplitStreet, message) })
    }
}

/// Whether the town has this address's street, element for element.
fn has_street(town: &Town, address: &Address) -> bool {
    town.streets_named(address.value(Rd))
        .any(|known| ElementSet::STREET.iter().all(|it| text::same(known.name_view().value(it), address.value(it))))
}

/// Towns are chosen by distance and not by county, so that a mistyped county or state is found too.
fn similar_town(snapshot: &Snapshot, point: &AddressPoint) -> Option<Concern> {
    let is_close = |town: &Town| town.metres_from(point.position).is_some_and(|metres| metres <= FAR_METRES);
    let places = snapshot.towns().iter().filter(|town| is_close(town)).map(|town| town.place());
    let near = places.filter_map(|place| Some((town_distance(point.address.value(A3), place.value(A3))?, place)));
    let (_, existing) = near.min_by_key(|(distance, _)| *distance)?;
    let describe = |place: &Address| {
        let names: Vec<&str> =
            [A3, A2, A1, Country].into_iter().filter(|&it| place.has(it)).map(|it| place.value(it)).collect();
        names.join(", ")
    };
    let (new, existing) = (describe(&point.address), describe(existing));
    let message = format!("This would start a new town, \"{new}\". Did you mean the existing \"{existing}\"?");
    Some(Concern::new(ConcernKind::SimilarTown, message))
}

fn point_of(record: &Record) -> Option<&AddressPoint> {
    match &record.feature {
        Feature::Point(point) => Some(point),
        _ => None,
    }
}

/// The town that has exactly this address's country, state, county and municipality.
fn town_of<'a>(snapshot: &'a Snapshot, address: &Address) -> Option<&'a Town> {
    snapshot.towns()[snapshot.towns_matching(address, ElementSet::TOWN)].first().map(|town| &**town)
}

/// Whether both are in force at some time from `now` on.
fn overlap_from(now: Timestamp, one: &Lifetime, other: &Lifetime) -> bool {
    let start = one.effective.max(other.effective).unwrap_or(now).max(now);
    one.in_force(start) && other.in_force(start)
}

/// Whether two points have the same address. Someone who enters an address again may leave out its neighborhood or a
/// unit's floor, so those elements distinguish two points only if both have them.
fn have_same_address(one: &AddressPoint, other: &AddressPoint) -> bool {
    let is_nearby = one.position.metres_to(other.position) <= SAME_STREET_METRES;
    let (one, other) = (&one.address, &other.address);
    let mut often_omitted = ElementSet::LOCALITY | ElementSet::of(&[Dt, UnitPretype]);
    if !unit_of(one).is_empty() {
        often_omitted = often_omitted.with(Flr);
    }
    let compared_apart = ElementSet::POSTAL | ElementSet::of(&[Hno, Unit, UnitValue]);
    let exact = (one.filled() | other.filled()) - ElementSet::UNTESTED - often_omitted - compared_apart;
    one.number() == other.number()
        && text::same(unit_of(one), unit_of(other))
        && exact.iter().all(|element| text::same(one.value(element), other.value(element)))
        && !disagree(one, other, often_omitted)
        && (is_nearby || !disagree(one, other, ElementSet::of(&[Pc])))
}

fn unit_of(address: &Address) -> &str {
    if address.has(UnitValue) { address.value(UnitValue) } else { vocabulary::split_unit(address.value(Unit)).1 }
}
