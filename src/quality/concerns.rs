//! Edits that break no rule and are still more often a mistake than not. Each is saved only once it is confirmed.
//!
//! Only what an edit changes is questioned, so a record that an import left in such a state can still be edited.

use serde::Serialize;

use super::likeness::disagree;
use super::{outliers, shapes};
use crate::address::Element::*;
use crate::address::{Address, ElementSet, rules, text, vocabulary};
use crate::index::{Entry, Snapshot, Town};
use crate::record::{AddressPoint, Feature, Lifetime, Position, Record, Timestamp};
use crate::suggest::{parse_street, street_distance, town_distance};

/// A new subdivision or a ranch lies within this distance of its town's other records. A position with
/// one wrong digit in its whole degrees does not.
const FAR_METRES: f64 = 25_000.0;

/// A city may use a street's name in two postal codes, but not for two streets this close together.
const SAME_STREET_METRES: f64 = 1_000.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ConcernKind {
    Duplicate,
    FarAway,
    UnsplitStreet,
    /// A point would start a street that is nearly one that its town has.
    SimilarStreet,
    /// A point would start a town that is nearly one close by.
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
        // The same words in the wrong fields have a concern of their own, which can mend them.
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

    /// A town with no records yet is measured against its county, or else its state.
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

    /// `Kirkland Place` as a street's name would never match a request for `Kirkland` and `Place`.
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

/// The slip in the position of a record that names no country, if a usual one explains where it lies.
pub(super) fn slip_without_country(record: &Record) -> Option<String> {
    let (place, position) = placement(record).filter(|(place, _)| !place.has(Country))?;
    let mut place = place.clone();
    place.set(Country, "US");
    let slip = outliers::slip(&place, position)?;
    Some(format!("The position is not in the United States or Canada. {slip}"))
}

/// Why the record's new position cannot be right, as when a longitude has lost its minus sign.
pub(crate) fn position_abroad(record: &Record, earlier: Option<&Record>) -> Option<String> {
    let (place, position) = new_placement(record, earlier)?;
    outliers::why_abroad(place, position)
}

/// The record's place and position, unless its town and position are as they were.
fn new_placement<'a>(record: &'a Record, earlier: Option<&Record>) -> Option<(&'a Address, Position)> {
    let (place, position) = placement(record)?;
    let is_unchanged = earlier.and_then(placement).is_some_and(|(earlier_place, earlier_position)| {
        earlier_position == position && !disagree(earlier_place, place, ElementSet::TOWN)
    });
    (!is_unchanged).then_some((place, position))
}

fn placement(record: &Record) -> Option<(&Address, Position)> {
    let place = match &record.feature {
        Feature::Point(point) => &point.address,
        Feature::Road(road) => &road.left.place,
        Feature::Boundary(_) => return None,
    };
    Some((place, shapes::location(&record.feature)?))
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

/// Someone who types an address again leaves out what callers do, such as its neighborhood or a unit's
/// floor. So those elements tell two points apart only if both have them.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address::Element;
    use crate::record::parse_timestamp;

    type Values<'a> = &'a [(Element, &'a str)];

    /// 12 Elm Street in Alder, with these changes, so many metres north of the town's centre.
    fn house(nguid: &str, changes: Values<'_>, north: f64) -> Record {
        let usual = [(Country, "US"), (A1, "VT"), (A2, "Birch County"), (A3, "Alder"), (Hno, "12"), (Rd, "Elm")];
        let mut address: Address = usual.into_iter().chain([(Sts, "Street")]).collect();
        for &(element, value) in changes {
            address.set(element, value);
        }
        let position = Position { latitude: 44.25, longitude: -72.5 }.moved(0.0, north);
        Record::new(nguid, Feature::Point(AddressPoint::new(address.select(address.filled()), position)))
    }

    fn concerns(existing: &[Record], record: &Record, earlier: Option<&Record>) -> Vec<Concern> {
        let now = parse_timestamp("2031-01-01").unwrap();
        ProposedEdit { record, earlier, now }.concerns(&existing.iter().cloned().collect())
    }

    fn kinds(existing: &[Record], record: &Record, earlier: Option<&Record>) -> Vec<&'static str> {
        concerns(existing, record, earlier).iter().map(|concern| concern.kind.name()).collect()
    }

    #[test]
    fn a_duplicate_is_found_however_much_of_it_is_typed() {
        let flat: Values<'_> = &[(Flr, "1"), (UnitPretype, "Apartment"), (UnitValue, "1A")];
        let park: Values<'_> = &[(Hno, ""), (Rd, ""), (Sts, ""), (Site, "Heron Park")];
        let marker: Values<'_> = &[(Hno, ""), (Mp, "Milepost 3")];
        let cases: [(Values<'_>, Values<'_>, f64, bool); 14] = [
            (&[], &[(Rd, "ELM"), (A3, "alder")], 10.0, true),
            (&[(A5, "Riverside"), (Pc, "05999")], &[], 10.0, true),
            (&[(Pc, "05999")], &[(Pc, "05998")], 10.0, true),
            (&[(Pc, "05999")], &[(Pc, "05998")], 5_000.0, false),
            (&[(A4, "East Alder")], &[(A4, "West Alder")], 10.0, false),
            (flat, &[(UnitValue, "1a")], 10.0, true),
            (flat, &[(Unit, "Apartment 1A")], 10.0, true),
            (flat, &[(UnitValue, "1B")], 10.0, false),
            (flat, &[], 10.0, false),
            (&[], &[(Hns, "A")], 10.0, false),
            (&[], &[(Sts, "Court")], 10.0, false),
            (park, park, 10.0, true),
            (marker, marker, 10.0, true),
            (marker, &[(Hno, ""), (Mp, "Milepost 4")], 10.0, false),
        ];
        for (existing, added, north, is_duplicate) in cases {
            let found = kinds(&[house("old", existing, 0.0)], &house("new", added, north), None);
            assert_eq!(found == ["duplicate"], is_duplicate, "{existing:?} and {added:?}");
        }
    }

    #[test]
    fn only_a_duplicate_that_the_edit_makes_and_that_is_yet_to_be_in_force_counts() {
        let (first, second) = (house("1", &[], 0.0), house("2", &[], 9.0));
        assert!(kinds(&[first.clone(), second.clone()], &house("2", &[], 20.0), Some(&second)).is_empty());

        let ending = |record: &Record, date| Record {
            lifetime: Lifetime { expires: parse_timestamp(date), ..Lifetime::default() },
            ..record.clone()
        };
        let expired = ending(&second, "2020-01-01");
        assert!(kinds(&[ending(&first, "2020-01-01")], &second, None).is_empty());
        assert_eq!(kinds(&[ending(&first, "2040-01-01")], &second, None), ["duplicate"]);
        assert_eq!(kinds(&[first, expired.clone()], &second, Some(&expired)), ["duplicate"]);
    }

    #[test]
    fn a_position_is_measured_against_its_town_or_else_its_county() {
        let town = [house("1", &[(Hno, "1")], 0.0)];
        assert!(kinds(&town, &house("2", &[], 20_000.0), None).is_empty());
        let far = house("2", &[], 111_000.0);
        assert!(concerns(&town, &far, None)[0].message.ends_with("111 km or more from every other record in Alder."));
        assert!(kinds(&town, &far, Some(&far)).is_empty());
        let in_new_town = house("2", &[(A3, "Ashby")], 111_000.0);
        assert!(concerns(&town, &in_new_town, None)[0].message.ends_with("in Birch County."));
        assert!(kinds(&town, &house("2", &[(A1, "OH")], 111_000.0), None).is_empty());
    }

    #[test]
    fn a_street_name_that_holds_other_elements_is_split_unless_the_town_has_it_so() {
        let town = [house("1", &[(Prd, "North"), (Rd, "Main")], 0.0), house("2", &[(Rd, "Ash Court"), (Sts, "")], 0.0)];
        let cases: [(&str, &str, Option<Values<'_>>); 9] = [
            ("Kirkland Place", "", Some(&[(Rd, "Kirkland"), (Sts, "Place")])),
            ("Kirkland Pl", "", Some(&[(Rd, "Kirkland"), (Sts, "Place")])),
            ("Elm Street", "Street", Some(&[(Rd, "Elm"), (Sts, "Street")])),
            ("North Main", "Street", Some(&[(Prd, "North"), (Rd, "Main"), (Sts, "Street")])),
            ("Park Place", "Drive", None),
            ("North Shore", "Road", None),
            ("Broadway", "", None),
            ("Court", "Street", None),
            ("Ash Court", "", None),
        ];
        for (name, street_type, expected) in cases {
            let found = concerns(&town, &house("3", &[(Hno, "7"), (Rd, name), (Sts, street_type)], 0.0), None).pop();
            assert_eq!(found.and_then(|it| it.proposed), expected.map(|it| it.iter().copied().collect()), "{name}");
        }
    }
}
