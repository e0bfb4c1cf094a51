//! Filters one tier of records by the submitted elements, in testing order.
//!
//! The result is the same as testing every record. The index narrows the search to the requested town, street and
//! number. The search widens only to learn at which element a failing address fails.

use smallvec::SmallVec;

use super::{Validator, holders, same_value};
use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet, rules};
use crate::index::{Entry, Street, Town};
use crate::record::Timestamp;

/// A set of records that an address is tested against. Tiers are tried in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    Points,
    /// The most specific points that could [hold](holders) a subaddress that is not on record.
    Holders,
    Roads,
}

/// What is left after one tier's records have been filtered.
#[derive(Default)]
pub struct TierResult<'a> {
    pub survivors: SmallVec<[Entry<'a>; 2]>,
    /// The element at which the last remaining records failed. `None` if some survived, or if the tier has no records.
    pub emptied_by: Option<Element>,
    /// The elements that were confirmed by the records that got furthest.
    pub passed: ElementSet,
}

const ON_STREET: ElementSet = ElementSet::LOCALITY.union(ElementSet::STREET);

impl Tier {
    fn tested(self, address: &Address) -> ElementSet {
        let untested = match self {
            Self::Points => ElementSet::EMPTY,
            Self::Holders => ElementSet::SUBADDRESS,
            Self::Roads => ElementSet::SUBADDRESS | ElementSet::of(&[Hno, Hns, Mp, Pce]),
        };
        address.present() - ElementSet::UNTESTED - untested
    }
}

/// The submitted elements that a record passes by having no value.
fn optional(address: &Address) -> ElementSet {
    let always = ElementSet::PASS_WHEN_BLANK;
    (if address.has(Hno) { always.with(Mp) } else { always }) & address.filled()
}

/// The elements that `entry` passed only by having no value.
pub fn unconfirmed(address: &Address, entry: Entry<'_>) -> ElementSet {
    optional(address).iter().filter(|&element| entry.value(element).is_empty()).collect()
}

/// Filters one tier. If it fails no later than an `earlier` tier did, it cannot affect the verdict, so the exact
/// element at which it fails is not worked out.
pub fn run<'a>(validator: &Validator<'a>, address: &Address, tier: Tier, earlier: &[TierResult<'a>]) -> TierResult<'a> {
    let progress =
        |filtered: &TierResult<'_>| if filtered.survivors.is_empty() { filtered.emptied_by } else { Some(Pce) };
    let mut filter = TierFilter {
        address,
        number: address.number(),
        tier,
        tested: tier.tested(address),
        optional: optional(address),
        as_of: validator.as_of,
        to_beat: earlier.iter().filter_map(progress).max(),
        result: TierResult::default(),
    };
    let snapshot = validator.snapshot;
    let first_omitted = (ElementSet::TOWN - address.present()).first();
    let mut known = first_omitted.map_or(ElementSet::TOWN, |omitted| ElementSet::TOWN.before(omitted));
    match first_omitted.and_then(|_| snapshot.towns_called(address.value(A3))) {
        Some(towns) => {
            for town in towns {
                filter.visit_town(town);
            }
            known = known.with(A3);
        }
        None => {
            let visit = if first_omitted.is_none() { TierFilter::visit_matching_town } else { TierFilter::visit_town };
            for town in &snapshot.towns()[snapshot.towns_matching(address, known)] {
                visit(&mut filter, town);
            }
        }
    }
    // Widen the search one element at a time. The towns that this adds fail no later than the element that was dropped.
    while let Some(dropped) = known.iter().last().filter(|&dropped| !filter.has_reached(dropped)) {
        known = known.without(dropped);
        for town in &snapshot.towns()[snapshot.towns_matching(address, known)] {
            filter.visit_town(town);
            if filter.has_reached(dropped) {
                break;
            }
        }
    }
    if tier == Tier::Holders {
        filter.keep_deepest();
    }
    filter.result
}

/// The state of filtering one tier by one address.
struct TierFilter<'a, 'q> {
    address: &'q Address,
    number: Option<u32>,
    tier: Tier,
    tested: ElementSet,
    optional: ElementSet,
    as_of: Timestamp,
    /// The furthest element that an earlier tier reached.
    to_beat: Option<Element>,
    result: TierResult<'a>,
}

impl<'a> TierFilter<'a, '_> {
    fn visit_town(&mut self, town: &'a Town) {
        let Some(failed) = self.first_failure(ElementSet::TOWN, |element| town.place().value(element)) else {
            return self.visit_matching_town(town);
        };
        if self.has_records(town)
            && !self.has_reached(failed)
            && town.streets().any(|street| self.first_record(street).is_some())
        {
            self.note_failure(failed, ElementSet::EMPTY);
        }
    }

    fn has_records(&self, town: &Town) -> bool {
        if self.tier == Tier::Roads { town.has_sides() } else { town.has_points() }
    }

    fn visit_matching_town(&mut self, town: &'a Town) {
        if !self.has_records(town) {
            return;
        }
        let landmarks = self.address.filled() & rules::LANDMARKS;
        let landmark = (landmarks & self.tested).first();
        let narrowed_by = match (self.address.has(Rd), landmark) {
            (false, _) if self.tier == Tier::Holders => return self.visit_landmarks(town, landmarks),
            (true, _) => {
                // Streets with another type or direction matter only if the requested street has no match.
                let mut others: SmallVec<[_; 8]> = SmallVec::new();
                for street in town.streets_named(self.address.value(Rd)) {
                    match self.first_failure(ON_STREET.without(Rd), |element| street.name_view().value(element)) {
                        None => self.visit_street(street, None),
                        failed => others.push((street, failed)),
                    }
                }
                if self.result.survivors.is_empty() {
                    for (street, failed) in others {
                        self.visit_street(street, failed);
                    }
                }
                Some(Rd)
            }
            (false, Some(landmark)) => {
                self.visit_records(town.points_with(landmark, self.address.value(landmark)), ElementSet::TOWN);
                Some(landmark)
            }
            (false, None) => None,
        };
        // This iterator is lazy, because even counting the streets is a cache miss, and after a match they are not
        // needed.
        let mut streets = std::iter::once(town).flat_map(Town::streets);
        // An address with no street or landmark has broken a rule, so this only needs to find its valid elements.
        while narrowed_by.map_or(self.result.survivors.is_empty(), |element| !self.has_reached(element))
            && let Some(street) = streets.next()
        {
            self.visit_street(street, self.first_failure(ON_STREET, |element| street.name_view().value(element)));
        }
    }

    /// Visits each point that has any of the address's `landmarks`, once.
    fn visit_landmarks(&mut self, town: &'a Town, landmarks: ElementSet) {
        for landmark in landmarks.iter() {
            for point in town.points_with(landmark, self.address.value(landmark)) {
                if !point.detail_elements().intersects(landmarks.before(landmark)) {
                    self.visit_record(point, ElementSet::TOWN);
                }
            }
        }
    }

    /// `failed` is the first of the street's own elements that differs.
    fn visit_street(&mut self, street: Street<'a>, failed: Option<Element>) {
        let lacking =
            if street.name_view().has(Dt) { ElementSet::EMPTY } else { self.optional & ElementSet::of(&[Dt]) };
        let seen = ElementSet::TOWN | ON_STREET;
        let others_fail = match (failed, self.number, self.tier) {
            (Some(failed), ..) => failed,
            (None, Some(number), Tier::Roads) => {
                self.visit_records(street.sides_holding(number), seen);
                Hno
            }
            (None, Some(number), _) => {
                self.visit_building(street, number, seen);
                Hno
            }
            // A number range cannot confirm a distance marker.
            (None, None, Tier::Roads) if self.address.has(Mp) => Mp,
            (None, None, Tier::Roads) => return self.visit_records(street.sides(), seen),
            (None, None, _) => return self.visit_records(street.points(), seen),
        };
        if !self.has_passed(others_fail) && self.first_record(street).is_some() {
            self.note_failure(others_fail, lacking);
        }
    }

    /// Visits the points with this number. The units that were not asked for are visited only if the requested one
    /// fails.
    fn visit_building(&mut self, street: Street<'a>, number: u32, seen: ElementSet) {
        if let Some(element) = (self.tested & ElementSet::SUBADDRESS).iter().last() {
            let wanted = self.address.value(element);
            let named = street
                .points_that_may_have(number, wanted)
                .filter(|point| same_value(element, point.detail_view().value(element), wanted));
            self.visit_records(named, seen);
            if !self.result.survivors.is_empty() {
                return;
            }
        }
        self.visit_records(street.points_numbered(number), seen);
    }

    fn visit_records(&mut self, entries: impl Iterator<Item = Entry<'a>>, seen: ElementSet) {
        for entry in entries {
            self.visit_record(entry, seen);
        }
    }

    /// `seen` holds the elements that the record is known to pass.
    fn visit_record(&mut self, entry: Entry<'a>, seen: ElementSet) {
        if !self.takes_part(entry) {
            return;
        }
        let remaining = self.tested - seen;
        let wrong_number = (remaining.contains(Hno) && entry.number() != self.number).then_some(Hno);
        let wrong_value = self.first_failure(remaining.without(Hno), |element| entry.value(element));
        let lacking = self.optional.iter().filter(|&element| entry.value(element).is_empty()).collect();
        match wrong_number.into_iter().chain(wrong_value).min() {
            Some(failed) => {
                self.note_failure(failed, lacking);
                if self.tier == Tier::Holders && self.result.emptied_by == Some(failed) {
                    self.result.passed |= holders::confirmed(self.address, entry).before(failed);
                }
            }
            None => {
                if self.result.emptied_by.take().is_some() {
                    self.result.passed = ElementSet::EMPTY;
                }
                self.result.passed |= self.tested - lacking;
                self.result.survivors.push(entry);
            }
        }
    }

    fn keep_deepest(&mut self) {
        let (address, TierResult { survivors, passed, .. }) = (self.address, &mut self.result);
        let Some(deepest) = survivors.iter().map(|&point| holders::depth(address, point)).max() else { return };
        survivors.retain(|point| holders::depth(address, *point) == deepest);
        *passed = ElementSet::EMPTY;
        for &point in survivors.iter() {
            *passed |= (self.tested - unconfirmed(address, point)) | holders::confirmed(address, point);
        }
    }

    fn first_failure<'v>(&self, elements: ElementSet, value_of: impl Fn(Element) -> &'v str) -> Option<Element> {
        (self.tested & elements).iter().find(|&element| {
            let value = value_of(element);
            !(same_value(element, self.address.value(element), value)
                || value.is_empty() && self.optional.contains(element))
        })
    }

    fn takes_part(&self, entry: Entry<'a>) -> bool {
        entry.in_force(self.as_of) && (self.tier != Tier::Holders || holders::could_hold(entry, self.address))
    }

    fn first_record(&self, street: Street<'a>) -> Option<Entry<'a>> {
        match self.tier {
            Tier::Roads => street.sides().find(|&side| self.takes_part(side)),
            _ => street.points().find(|&point| self.takes_part(point)),
        }
    }

    fn note_failure(&mut self, failed: Element, lacking: ElementSet) {
        if self.has_passed(failed) {
            return;
        }
        if self.result.emptied_by.replace(failed) != Some(failed) {
            self.result.passed = ElementSet::EMPTY;
        }
        self.result.passed |= self.tested.before(failed) - lacking;
    }

    /// Whether some record, of this tier or an earlier one, has got as far as being tested on `element`.
    fn has_reached(&self, element: Element) -> bool {
        !self.result.survivors.is_empty() || self.result.emptied_by.max(self.to_beat) >= Some(element)
    }

    fn has_passed(&self, element: Element) -> bool {
        !self.result.survivors.is_empty() || self.result.emptied_by > Some(element)
    }
}
