//! Compares a reading's unit, floor, building and the like with one record.

use super::Candidate;
use crate::address::Element::{self, *};
use crate::address::{Address, AddressView, ElementSet, rules, text};
use crate::suggest::compare;
use crate::suggest::fault::Fault;
use crate::suggest::read::{Line, UnitPosition, is_route_type};

const UNITS: ElementSet = ElementSet::of(&[Unit, UnitPretype, UnitValue]);
/// Parts of an address that a line may leave out and still mean the record.
const NAMES: ElementSet = rules::LANDMARKS.with(Subsite);
/// The parts that may be run into one identifier, in the order they are: A-2-101.
const COMPOUND: [Element; 5] = [Bld, Flr, Unit, UnitValue, Room];

impl Candidate<'_> {
    pub(super) fn compare_subaddress(&mut self, line: &Line, typed: &Address) {
        let detail = self.entry.detail_view();
        let mut unmatched = (detail.present() & ElementSet::SUBADDRESS)
            - self.loose_words.present()
            - self.attempt.name.as_typed.present();
        if self.loose_words.has(UnitValue) {
            unmatched = unmatched - UNITS;
        }
        let mut given = typed.filled() & ElementSet::SUBADDRESS;
        if is_same_compound(typed, detail) {
            let compound = ElementSet::of(&COMPOUND) | UNITS;
            self.add((given & compound).first().unwrap_or(UnitValue), Fault::Compound);
            (given, unmatched) = (given - compound, unmatched - compound);
        }
        if given.intersects(UNITS) {
            unmatched = unmatched - self.compare_unit(line, typed);
        }
        for element in (given - UNITS).iter() {
            let (given, stored) = (typed.value(element), detail.value(element));
            unmatched = unmatched.without(element);
            // A site's name may have been given as the structure's, or the other way round.
            let is_in = |other: Element| NAMES.contains(element) && text::same(given, detail.value(other));
            match () {
                () if !stored.is_empty() => {
                    self.add_or(compare::values(element, given, stored), element, Fault::OtherSubaddress)
                }
                () if (unmatched & NAMES).iter().any(is_in) => self.add(element, Fault::Misplaced),
                () => self.add(element, Fault::NotOnRecord),
            }
        }
        // Naming the unit is enough. Naming nothing means the point that has nothing.
        let names_unit = detail.present().intersects(UNITS) && !unmatched.intersects(UNITS);
        if let Some(element) = (unmatched - NAMES).first().filter(|_| !names_unit) {
            let is_alone =
                self.entry.number().is_some_and(|number| self.entry.street().points_numbered(number).nth(1).is_none());
            // A record with a unit of its own is no stand-in for a floor or room that it lacks.
            let is_sure = is_alone && !self.faults.has(Fault::NotOnRecord);
            self.add(element, if is_sure { Fault::OnlyPoint } else { Fault::OneOfSeveral });
        }
    }

    /// Returns the record's elements that the typed unit accounts for.
    fn compare_unit(&mut self, line: &Line, typed: &Address) -> ElementSet {
        let detail = self.entry.detail_view();
        let element = if detail.has(Unit) { Unit } else { UnitValue };
        if detail.has(element) {
            self.add_or(compare::unit(typed, detail), element, Fault::OtherSubaddress);
            return UNITS;
        }
        // `Basement` and `Lobby` come with no label, and a record may have them as its floor or room.
        let given = typed.value(UnitValue);
        let is_position = |&home: &Element| !typed.has(home) && text::same(given, detail.value(home));
        if let Some(home) = [Flr, Room].into_iter().find(is_position).filter(|_| !given.contains(char::is_numeric)) {
            return UNITS.with(home);
        }
        if !self.faults.has(Fault::UnitForSuffix) {
            let (element, fault) = self.fault_of_unknown_unit(line, given).unwrap_or((element, Fault::NotOnRecord));
            self.add(element, fault);
        }
        UNITS
    }

    /// A unit that no record confirms can be dropped only if it cannot be part of the number or street.
    fn fault_of_unknown_unit(&self, line: &Line, unit: &str) -> Option<(Element, Fault)> {
        let reading = &self.attempt.reading;
        let is_canadian = text::same(self.entry.value(Country), "CA");
        let last = &line.words[reading.name.end - 1];
        let may_go_on = || {
            let is_direction = line.words.get(reading.name.end).is_some_and(|next| next.term.is_direction);
            let is_route = is_route_type(&line.words[reading.name.clone()]) || last.is_digits();
            is_direction || is_route || self.faults.has(Fault::MissingType)
        };
        match reading.unit_position {
            UnitPosition::Apart => None,
            UnitPosition::BeforeNumber if is_canadian && unit.contains(char::is_numeric) => None,
            UnitPosition::BeforeNumber | UnitPosition::AfterNumber => Some((Hno, Fault::NumberAffix)),
            UnitPosition::BeforeName => Some((UnitValue, Fault::ExtraWord)),
            UnitPosition::AfterName => may_go_on().then_some((UnitValue, Fault::ExtraWord)),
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
