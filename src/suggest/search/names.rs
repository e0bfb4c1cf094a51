//! Aligns a reading's name with the streets and landmarks that its keys found in one town.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::number_faults::numeric_prefix;
use super::places::TownFit;
use super::records::NAME_COST_FOR_OTHER_NUMBERS;
use super::{Attempt, Search};
use crate::address::{AddressView, Element, words};
use crate::grammar::{LineReading, LineScope};
use crate::index::{Landmark, NameKey, Street, Town};
use crate::record::AliasKind;
use crate::scoring::{Cost, Fault, PLAUSIBLE_NAME};
use crate::suggest::align::{self, Alignment, StoredName};
use crate::validate::Validator;

const STEPS_TO_READ_STREET: usize = 2;
const STEPS_TO_SPLIT_NAME: usize = 8;

/// One reading, being tried in one town.
pub struct TownVisit<'a, 'r> {
    pub town: &'a Town,
    pub reading: &'r Rc<LineReading>,
    pub town_fit: Rc<TownFit<'a>>,
}

/// A stored street or landmark name, as the key of the cache of alignments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum NameId<'a> {
    Street(AddressView<'a>),
    Landmark(Element, &'a str),
}

/// A stored name split into words, with a cache of its alignments with runs of typed words.
pub struct CachedName<'a> {
    pub stored: StoredName<'a>,
    tried: SmallVec<[CachedAlignment; 2]>,
}

/// The result of aligning one run of typed words with a stored name.
struct CachedAlignment {
    words: Range<usize>,
    /// The most that the alignment was allowed to cost.
    most: Cost,
    found: Option<Rc<Alignment>>,
}

impl<'a> TownVisit<'a, '_> {
    pub fn attempt(
        &self,
        validator: Validator<'a>,
        name: Rc<Alignment>,
        street: Option<Street<'a>>,
    ) -> Rc<Attempt<'a>> {
        let (reading, town_fit) = (self.reading.clone(), self.town_fit.clone());
        Rc::new(Attempt {
            validator,
            reading,
            town_fit,
            name,
            street,
            compared: RefCell::default(),
            compared_streets: RefCell::default(),
            steps_of_comparing: Cell::new(0),
        })
    }

    /// A lower bound on the cost of any record in this town, even with an exact name.
    pub fn least_cost(&self) -> Cost {
        self.reading.cost + self.town_fit.least_with_loose_words
    }

    /// The most that a name can cost if it differs only in form, such as by abbreviations.
    fn most_for_form(&self) -> Cost {
        Fault::Initials.cost() * (1 + self.reading.name.len() as Cost)
    }
}

/// Whether any value contains a comma or bracket, which would normally end that part of a line.
pub fn has_break(values: AddressView<'_>) -> bool {
    values.iter().any(|(_, value)| words::has_break(value))
}

/// Whether the street may have the number, with or without a hyphen in it.
pub fn may_have(street: Street<'_>, number: u32) -> bool {
    let lowest = || street.points().chain(street.sides()).next();
    let is_hyphenated = || lowest().is_some_and(|entry| numeric_prefix(entry.value(Element::Hnp)).is_some());
    street.has_number(number)
        || (number >= 100 && is_hyphenated() && (street.has_number(number % 100) || street.has_number(number % 1_000)))
}

impl<'a> Search<'a, '_> {
    /// Whether the reading has neither a house number nor a distance marker, in a line that needs one.
    pub(super) fn lacks_number(&self, reading: &LineReading) -> bool {
        !reading.values.has(Element::Hno) && !reading.values.has(Element::Mp) && self.line.scope != LineScope::Street
    }

    pub(super) fn try_streets(&mut self, visit: &TownVisit<'a, '_>, owners: &[NameKey]) {
        let number = visit.reading.values.number();
        let mut without_number: SmallVec<[Street<'a>; 8]> = SmallVec::new();
        // Streets that have the number come first, since their candidates bound the cost of the rest.
        for &NameKey { owner, is_whole } in owners {
            let street = visit.town.street(owner);
            match number {
                _ if !self.spend(STEPS_TO_READ_STREET) => return,
                // Many streets share a word such as Hill. Those without the number are not worth aligning.
                Some(number) if !may_have(street, number) => without_number.extend(is_whole.then_some(street)),
                _ if self.lacks_number(visit.reading) => self.try_street_name(visit, street, 0),
                _ => self.try_street_name(visit, street, self.ceiling.saturating_sub(visit.least_cost())),
            }
        }
        for street in without_number {
            // A street without the number matters if it can offer other numbers, or if it fits better than the leading
            // candidate's.
            let for_others = self.ceiling.saturating_sub(Fault::OtherNumber.cost()).max(self.limit);
            let most = for_others.saturating_sub(visit.least_cost()).min(NAME_COST_FOR_OTHER_NUMBERS + 1);
            self.try_street_name(visit, street, most);
        }
    }

    /// Tries one street. A street that is written as typed is tried even if it costs more than `most`, since it vetoes
    /// others.
    fn try_street_name(&mut self, visit: &TownVisit<'a, '_>, street: Street<'a>, most: Cost) {
        self.findings.has_broken_name |= has_break(street.name_view());
        let most = most.max(visit.most_for_form()).min(PLAUSIBLE_NAME);
        let name = self.best_name_of(&visit.reading.name, street, most);
        if let Some(name) = name {
            self.try_street(&visit.attempt(self.validator, name, Some(street)), street);
        }
    }

    pub(super) fn try_landmarks(&mut self, visit: &TownVisit<'a, '_>, owners: &[NameKey]) {
        for key in owners {
            if !self.spend(STEPS_TO_READ_STREET) {
                return;
            }
            self.try_landmark(visit, visit.town.landmark(key.owner));
        }
    }

    fn try_landmark(&mut self, visit: &TownVisit<'a, '_>, landmark: &'a Landmark) {
        self.findings.has_broken_name |= words::has_break(&landmark.name);
        let most = self.ceiling.saturating_sub(visit.least_cost());
        let name = self.aligned(&visit.reading.name, NameId::Landmark(landmark.element, &landmark.name), most);
        let Some(mut name) = name else { return };
        if landmark.is_alias {
            Rc::make_mut(&mut name).faults.add(landmark.element, Fault::Alias);
        }
        self.try_points(&visit.attempt(self.validator, name, None), visit.town.points_of(landmark));
    }

    /// The street's own name or one of its aliases, whichever fits the words best, if it costs `most` or less.
    fn best_name_of(&mut self, words: &Range<usize>, street: Street<'a>, most: Cost) -> Option<Rc<Alignment>> {
        let mut best = self.aligned(words, NameId::Street(street.name_view()), most);
        for (kind, name) in street.alias_views() {
            let fault = if kind == AliasKind::Legacy { Fault::LegacyStreet } else { Fault::Alias };
            let to_beat = best.as_ref().map_or(most + 1 + fault.cost(), |best| best.faults.cost());
            let most = to_beat.checked_sub(1 + fault.cost());
            if let Some(mut alias) = most.and_then(|most| self.aligned(words, NameId::Street(name), most)) {
                Rc::make_mut(&mut alias).faults.add(Element::Rd, fault);
                best = Some(alias);
            }
        }
        best
    }

    pub(super) fn known_name(&mut self, name: NameId<'a>) -> &mut CachedName<'a> {
        self.known_names.entry(name).or_insert_with(|| {
            self.findings.work += STEPS_TO_SPLIT_NAME;
            let stored = match name {
                NameId::Street(street) => StoredName::of_street(street),
                NameId::Landmark(element, name) => StoredName::of_name(name, element),
            };
            Box::new(CachedName { stored, tried: SmallVec::new() })
        })
    }

    fn aligned(&mut self, words: &Range<usize>, name: NameId<'a>, most: Cost) -> Option<Rc<Alignment>> {
        let (typed, mut steps) = (self.line.typed(words.clone()), 0);
        let known = self.known_name(name);
        let settles = |tried: &&CachedAlignment| tried.words == *words && (tried.found.is_some() || tried.most >= most);
        let found = known.tried.iter().find(settles).map(|tried| tried.found.clone()).unwrap_or_else(|| {
            let found = align::align(typed, &known.stored, most, &mut steps).map(Rc::new);
            known.tried.push(CachedAlignment { words: words.clone(), most, found: found.clone() });
            found
        });
        self.findings.work += steps;
        found.filter(|alignment| alignment.faults.cost() <= most)
    }
}
