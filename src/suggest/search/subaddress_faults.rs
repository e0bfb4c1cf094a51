//! Finds the faults between a reading's subaddress (its unit, floor, building and the like) and one record's.

use super::{Candidate, loose_words};
use crate::address::Element::{self, *};
use crate::address::number::starts_with_fraction;
use crate::address::vocabulary::WordClass;
use crate::address::words::{self, Word};
use crate::address::{Address, AddressView, ElementSet, rules, text};
use crate::grammar::{InputLine, UnitPosition, is_route_type};
use crate::index::Entry;
use crate::scoring::{Fault, Faults};
use crate::suggest::compare;

/// Parts of an address that a line may leave out and still mean the record.
const NAMES: ElementSet = rules::LANDMARKS.with(Subsite);
/// The elements that may be joined into one identifier, in the order in which they are joined: A-2-101.
const COMPOUND: [Element; 5] = [Bld, Flr, Unit, UnitValue, Room];

impl Candidate<'_> {
    pub(super) fn compare_subaddress(&mut self, line: &InputLine, typed: &Address) {
        let detail = self.entry.detail_view();
        let mut unmatched = (detail.present() & ElementSet::SUBADDRESS)
            - self.loose_words.present()
            - self.attempt.name.as_typed.present();
        if self.loose_words.has(UnitValue) {
            unmatched = unmatched - ElementSet::UNIT;
        }
        let mut given = typed.filled() & ElementSet::SUBADDRESS;
        if is_same_compound(typed, detail) {
            let compound = ElementSet::of(&COMPOUND) | ElementSet::UNIT;
            self.add((given & compound).first().unwrap_or(UnitValue), Fault::Compound);
            (given, unmatched) = (given - compound, unmatched - compound);
        }
        if given.intersects(ElementSet::UNIT) {
            unmatched = unmatched - self.compare_unit(line, typed);
        }
        for element in (given - ElementSet::UNIT).iter() {
            let (given, stored) = (typed.value(element), detail.value(element));
            unmatched = unmatched.without(element);
            // A site's name may have been given as the structure's, or the other way round.
            let is_in = |other: Element| NAMES.contains(element) && text::same(given, detail.value(other));
            let as_alias =
                || if NAMES.contains(element) { self.as_other_name(given).map(|(_, faults)| faults) } else { None };
            if !stored.is_empty() {
                self.add_or(compare::values(element, given, stored).or_else(as_alias), element, Fault::OtherSubaddress);
            } else if let Some(faults) = as_alias() {
                self.add_all(&faults);
            } else if (unmatched & NAMES).iter().any(is_in) {
                self.add(element, Fault::Misplaced);
            } else if NAMES.contains(element) && self.is_landmark_elsewhere(given) {
                self.add(element, Fault::DoubtfulNoise);
            } else {
                self.add(element, Fault::Unverified);
            }
        }
        // If the landmark has no such room, the leading number is more likely a house number.
        if self.faults.has(Fault::RoomFirst) && !self.unconfirmed().is_empty() {
            self.add(Hno, Fault::OtherNumber);
        }
        // Naming the unit or room is enough. A line with no subaddress means the point that has none.
        let names = |door: ElementSet| detail.present().intersects(door) && !unmatched.intersects(door);
        let names_unit = names(ElementSet::UNIT) || names(ElementSet::of(&[Room]));
        if let Some(element) = (unmatched - NAMES).first()
            && !names_unit
        {
            let is_alone =
                self.entry.number().is_some_and(|number| self.entry.street().points_numbered(number).nth(1).is_none());
            // A record with a unit of its own cannot stand in for a floor or room that it lacks.
            let is_sure = is_alone && self.unconfirmed().is_empty();
            self.add(element, if is_sure { Fault::OnlyPoint } else { Fault::OneOfSeveral });
        }
    }

    /// The element and faults by which a name is an alias of the record's site or building.
    pub(super) fn as_other_name(&self, name: &str) -> Option<(Element, Faults)> {
        let aliases = self.entry.alias_views().flat_map(|(_, alias)| NAMES.iter().map(move |it| (it, alias.value(it))));
        aliases.filter(|(_, alias)| !alias.is_empty()).find_map(|(element, alias)| {
            let mut faults = compare::values(element, name, alias)?;
            faults.add(element, Fault::Alias);
            Some((element, faults))
        })
    }

    /// Whether a building's name that this record lacks is on record, but at none of this number's points.
    fn is_landmark_elsewhere(&self, name: &str) -> bool {
        let (entry, words): (_, Vec<Word>) = (self.entry, words::split(name).collect());
        let is_here = |point: Entry<'_>| point.street() == entry.street() && point.number() == entry.number();
        compare::is_name(name)
            && loose_words::name_a_landmark(entry.town(), &words)
            && !entry.town().points_named(name).any(is_here)
    }

    /// Compares the typed unit with the record, and returns the record's elements that it accounts for.
    fn compare_unit(&mut self, line: &InputLine, typed: &Address) -> ElementSet {
        let detail = self.entry.detail_view();
        let element = if detail.has(Unit) { Unit } else { UnitValue };
        if detail.has(element) {
            self.add_or(compare::unit(typed, detail), element, Fault::OtherSubaddress);
            return ElementSet::UNIT;
        }
        // A record may have `Lot 44` as its subsite, or `Suite 100` as its room.
        for (home, stored) in
            detail.iter().filter(|&(home, _)| ElementSet::SUBADDRESS.contains(home) && !typed.has(home))
        {
            let faults = compare::unit_in(typed, home, stored);
            if faults.is_some() || (rules::is_outdoor_unit(stored) && compare::is_lot(typed)) {
                self.add_or(faults, home, Fault::OtherSubaddress);
                self.loose_words.set(home, stored);
                return ElementSet::UNIT.with(home);
            }
        }
        // `Basement` and `Lobby` come with no label, and a record may have them as its floor or room.
        let sent_as = if typed.has(Unit) { Unit } else { UnitValue };
        let given = typed.value(sent_as);
        let is_position = |&home: &Element| !typed.has(home) && compare::same_identifier(given, detail.value(home));
        if let Some(home) = [Flr, Room].into_iter().find(is_position)
            && !given.contains(char::is_numeric)
        {
            return ElementSet::UNIT.with(home);
        }
        if !self.faults.has(Fault::UnitForSuffix) {
            let (element, fault) = self.fault_of_unknown_unit(line, given).unwrap_or((sent_as, Fault::Unverified));
            self.add(element, fault);
        }
        ElementSet::UNIT
    }

    /// The fault for a unit that no record confirms, if it could instead be part of the number, street or town. `None`
    /// if it is simply the caller's detail.
    fn fault_of_unknown_unit(&self, line: &InputLine, unit: &str) -> Option<(Element, Fault)> {
        let reading = &self.attempt.reading;
        let is_canadian = text::same(self.entry.value(Country), "CA");
        let last = &line.words[reading.name.end - 1];
        let may_go_on = || {
            let is_route = is_route_type(&line.words[reading.name.clone()]) || last.is_digits();
            is_route || self.faults.has(Fault::MissingType)
        };
        let first = words::split(unit).next();
        let is_direction = first.as_ref().is_some_and(|word| word.term.is_direction);
        let is_floor = first.as_ref().is_some_and(|word| WordClass::FloorPosition.includes(word));
        match reading.unit_position {
            UnitPosition::Apart => None,
            UnitPosition::Unlabelled | UnitPosition::BeforeTown | UnitPosition::AfterName if is_direction => {
                Some((UnitValue, Fault::ExtraDirection))
            }
            _ if starts_with_fraction(unit) => Some((Hns, Fault::NumberAffix)),
            _ if is_floor && (reading.values.has(Flr) || !self.entry.value(Flr).is_empty()) => {
                Some((Flr, Fault::OtherSubaddress))
            }
            UnitPosition::Unlabelled => None,
            UnitPosition::BeforeTown => Some((UnitValue, Fault::DoubtfulNoise)),
            UnitPosition::BeforeNumber if is_canadian && unit.contains(char::is_numeric) => None,
            UnitPosition::BeforeNumber | UnitPosition::AfterNumber => Some((Hno, Fault::NumberAffix)),
            UnitPosition::BeforeName => Some((UnitValue, Fault::ExtraWord)),
            UnitPosition::AfterName if may_go_on() => Some((UnitValue, Fault::ExtraWord)),
            UnitPosition::AfterName => Some((UnitValue, Fault::UnlabelledUnit)),
        }
    }
}

/// Whether one side has in a single element what the other has in several: A-101 for building A, unit 101.
fn is_same_compound(typed: &Address, detail: AddressView<'_>) -> bool {
    let [given, stored] = [typed.filled(), detail.filled()].map(|filled| (filled & ElementSet::of(&COMPOUND)).len());
    let joined = |values: [&str; COMPOUND.len()]| values.join(" ");
    given.min(stored) == 1
        && given != stored
        && compare::same_identifier(
            &joined(COMPOUND.map(|it| typed.value(it))),
            &joined(COMPOUND.map(|it| detail.value(it))),
        )
}
