//! Indexes road sides by street, and checks their ranges for wrong parity and for numbers that two segments claim.

use std::collections::{BTreeMap, BTreeSet};

use compact_str::CompactString;
use foldhash::HashMap;

use super::causes::Causes;
use super::likeness::{self, disagree, in_force_together, told_apart};
use super::{Finding, Kind, shapes};
use crate::address::rules::{self, Breach, Required};
use crate::address::{Address, Element, ElementSet, text};
use crate::record::{Feature, Hand, NumberRange, Parity, Record, RoadSegment, RoadSide};

/// The most overlaps reported for one side, so that a placeholder range on every segment does not give millions of
/// findings.
const MAX_OVERLAPS: usize = 10;

/// One side of one segment.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub record: &'a Record,
    pub road: &'a RoadSegment,
    pub hand: Hand,
    pub range: NumberRange,
    pub is_measurable: bool,
    pub place: &'a Address,
    validates: bool,
}

type SidesByPlace<'a> = BTreeMap<String, Vec<Side<'a>>>;

/// The road sides of a dataset, by street.
pub struct Streets<'a> {
    /// Sides by street name and then by place, lowest numbers first.
    sides: HashMap<String, SidesByPlace<'a>>,
    /// For each street name written on one line, the keys of `sides`: one for each way that it is split into elements.
    splits: HashMap<CompactString, BTreeSet<String>>,
}

impl<'a> Streets<'a> {
    pub fn new(records: &[&'a Record]) -> Self {
        let mut streets: HashMap<String, SidesByPlace> = HashMap::default();
        let mut splits: HashMap<CompactString, BTreeSet<String>> = HashMap::default();
        for &record in records {
            let Feature::Road(road) = &record.feature else { continue };
            let is_measurable = shapes::defect(&record.feature).is_none();
            let key = likeness::key(&road.street, ElementSet::STREET);
            splits.entry(text::fold(&road.street.street_line())).or_default().insert(key.clone());
            let places = streets.entry(key).or_default();
            for (hand, &RoadSide { ref place, range, validates, .. }) in road.sides() {
                let side = Side { record, road, hand, range, is_measurable, place, validates };
                places.entry(likeness::key(place, place.present())).or_default().push(side);
            }
        }
        for sides in streets.values_mut().flat_map(BTreeMap::values_mut) {
            sides.sort_by_key(|side| side.range.low());
        }
        Self { sides: streets, splits }
    }

    pub fn is_empty(&self) -> bool {
        self.sides.is_empty()
    }

    pub fn have_numbers(&self) -> bool {
        self.by_place().flatten().any(|side| has_numbers(side.range))
    }

    /// The sides of an address's street in its municipality.
    pub fn sides_for(&self, address: &Address) -> impl Iterator<Item = &Side<'a>> + Clone {
        Self::in_town(self.sides.get(&likeness::key(address, ElementSet::STREET)), address)
    }

    /// The sides of a street of that name in other municipalities.
    pub fn sides_elsewhere(&self, address: &Address) -> impl Iterator<Item = &Side<'a>> {
        let places = self.sides.get(&likeness::key(address, ElementSet::STREET)).into_iter().flat_map(BTreeMap::values);
        places.filter(move |sides| disagree(sides[0].place, address, ElementSet::TOWN)).flatten()
    }

    /// The sides in the municipality of every street whose name reads the same, however it is split into elements.
    pub fn sides_spoken_like(&self, address: &Address) -> impl Iterator<Item = &Side<'a>> {
        let keys = self.splits.get(&text::fold(&address.street_line())).into_iter().flatten();
        keys.flat_map(|key| Self::in_town(self.sides.get(key), address))
    }

    fn in_town<'s>(
        places: Option<&'s SidesByPlace<'a>>,
        address: &Address,
    ) -> impl Iterator<Item = &'s Side<'a>> + Clone {
        let places = places.into_iter().flat_map(BTreeMap::values);
        places.filter(move |sides| !disagree(sides[0].place, address, ElementSet::TOWN)).flatten()
    }

    pub fn check(&self, causes: &mut Causes) {
        let mut faulty: Vec<_> = self.by_place().flatten().filter_map(Side::parity_error).collect();
        faulty.sort_by(|(_, one), (_, other)| one.order().cmp(&other.order()));
        for (fault, finding) in faulty {
            causes.add_shared(format!("A range {fault}."), finding);
        }
        for sides in self.by_place() {
            let claims = |side: &&Side| side.validates && has_numbers(side.range) && side.road.street.has(Element::Rd);
            let mut open: Vec<&Side> = Vec::new();
            for side in sides.iter().filter(claims) {
                open.retain(|earlier| earlier.range.high() >= side.range.low());
                causes.extend(open.iter().filter_map(|earlier| side.overlap(earlier)).take(MAX_OVERLAPS));
                open.push(side);
            }
        }
    }

    pub fn by_place(&self) -> impl Iterator<Item = &Vec<Side<'a>>> {
        self.sides.values().flat_map(BTreeMap::values)
    }
}

impl Side<'_> {
    /// Whether the range holds the address's number. A prefix is part of the number.
    pub fn holds(&self, number: u32, address: &Address) -> bool {
        self.range.holds(number)
            && has_numbers(self.range)
            && text::same(self.place.value(Element::Hnp), address.value(Element::Hnp))
    }

    /// For example `2 to 98 on the left of Elm Street`.
    pub fn description(&self) -> String {
        let street = Some(self.road.street.street_line()).filter(|name| !name.is_empty());
        let street = street.as_deref().unwrap_or("an unnamed road");
        format!("{} to {} on the {} of {street}", self.range.from, self.range.to, hand_name(self.hand))
    }

    fn parity_error(&self) -> Option<(&'static str, Finding)> {
        let NumberRange { from, to, parity } = self.range;
        let fault = match (parity, self.range.high()) {
            (Parity::Zero, 0) => return None,
            (Parity::Zero, _) => "has parity Z, so none of its numbers is valid",
            (_, 0) => "has no numbers, but its parity is not Z",
            _ if parity.fits(from) && parity.fits(to) => return None,
            (Parity::Odd, _) => "has odd parity, but starts or ends on an even number",
            _ => "has even parity, but starts or ends on an odd number",
        };
        Some((
            fault,
            Finding::new(Kind::ParityError, self.record, format!("The range {} {fault}.", self.description())),
        ))
    }

    /// `earlier` starts no higher than this side does.
    fn overlap(&self, earlier: &Self) -> Option<Finding> {
        // Parity repeats every two numbers, so if any number is shared, one of the first two is.
        let shared = (self.range.low()..=self.range.high())
            .take(2)
            .find(|&number| self.range.holds(number) && earlier.range.holds(number))?;
        let is_rival = !std::ptr::eq(self.record, earlier.record)
            && in_force_together(self.record, earlier.record)
            && !told_apart(self.place, earlier.place)
            && !told_apart(&self.road.street, &earlier.road.street);
        is_rival.then(|| {
            let (range, NumberRange { from, to, .. }) = (self.description(), earlier.range);
            let message = format!("The range {range} overlaps {from} to {to} on another segment, first at {shared}.");
            Finding::new(Kind::OverlappingRanges, self.record, message).with(earlier.record)
        })
    }
}

/// 0 to 0 means no addresses, whatever the parity says.
pub fn has_numbers(range: NumberRange) -> bool {
    range.parity != Parity::Zero && range.high() > 0
}

pub fn hand_name(hand: Hand) -> &'static str {
    match hand {
        Hand::Left => "left",
        Hand::Right => "right",
    }
}

/// The first rule that an address on this side would break.
pub fn side_breach(road: &RoadSegment, side: &RoadSide, required: &Required) -> Option<Breach> {
    let mut address = side.place.clone();
    address.overlay(&road.street);
    address.set(Element::Hno, "1");
    // An operator may require of requests what a road cannot carry, such as a unit.
    let carried = ElementSet::ROAD_SIDE | ElementSet::STREET;
    let required = Required { us: required.us & carried, ca: required.ca & carried };
    rules::first_breach(&address, ElementSet::EMPTY, &required).map(|breach| match breach {
        Breach::NothingToFind(element) => Breach::Required(element),
        other => other,
    })
}
