//! Finds the records whose address starts with the typed words, within a limit on the work.

use super::area::Area;
use super::fit::{self, SKIP, StoredWords};
use crate::address::words::{self, Word, plain};
use crate::address::{Address, Element};
use crate::index::{Entry, Lexicon, NameKey, Street, Town};
use crate::validate::Validator;

/// The step budget. It is larger than a validation's, since an unfinished line seldom names its town.
pub const MOST_STEPS: usize = 40_000;
const STEPS_TO_COMPARE_RECORD: usize = 20;
const STEPS_TO_COMPARE_NAME: usize = 3;

/// One way to divide an unfinished line into a house number and the words around it.
#[derive(Clone)]
pub struct PartialLine {
    /// Words before the house number, which name a site or building.
    pub lead: Vec<Word>,
    pub number: Option<Address>,
    pub words: Vec<Word>,
    /// Elements that were typed and are not looked for in the data, such as a floor.
    pub callers_detail: Address,
}

/// A record that fits what has been typed, before it is ranked.
pub struct CompletionCandidate<'a> {
    pub cost: u32,
    pub entry: Entry<'a>,
    pub is_street: bool,
    /// Whether what was typed goes on to a unit, so that a building's units are wanted one by one.
    pub reaches_interior: bool,
    pub callers_detail: Address,
}

/// The state of one search for completions.
pub struct CompletionSearch<'a, 's> {
    pub validator: Validator<'a>,
    pub area: &'s Area<'s>,
    /// The towns to search, likeliest first, since the budget may run out before the last.
    pub towns: Vec<&'a Town>,
    pub limit: usize,
    pub choices: Vec<CompletionCandidate<'a>>,
    pub work: usize,
}

impl<'a> CompletionSearch<'a, '_> {
    /// Looks up streets and landmarks by the first distinctive word that was typed.
    pub fn by_name(&mut self, readings: &[PartialLine], allows_slip: bool) {
        for reading in readings {
            for index in 0..self.towns.len() {
                if self.work < MOST_STEPS {
                    self.visit_town(self.towns[index], reading, allows_slip);
                }
            }
        }
    }

    /// Tries every street that has the house number. This finds words such as `North` and `Rue des`, which are not
    /// indexed.
    pub fn by_number(&mut self, readings: &[PartialLine]) {
        // Half of the remaining budget is kept for the searches that follow.
        let (budget, enough) = (self.work.midpoint(MOST_STEPS), self.choices.len() + 3 * self.limit);
        for reading in readings {
            let Some(number) = reading.number.as_ref().and_then(Address::number) else { continue };
            for street in self.towns.clone().into_iter().flat_map(Town::streets) {
                if self.work >= budget || self.choices.len() >= enough {
                    return;
                }
                self.work += 1;
                if street.has_number(number) || street.sides_holding(number).next().is_some() {
                    self.work += STEPS_TO_COMPARE_NAME;
                    let name = StoredWords::named(&street.name_view().street_line());
                    if name.fit(&reading.words[..1], false).is_some() {
                        self.visit_street(street, reading, false);
                    }
                }
            }
        }
    }

    fn visit_town(&mut self, town: &'a Town, reading: &PartialLine, allows_slip: bool) {
        for owner in self.owners(town.street_keys(), &reading.words, allows_slip) {
            self.visit_street(town.street(owner), reading, allows_slip);
        }
        if reading.number.is_some() {
            return;
        }
        for owner in self.owners(town.landmark_keys(), &reading.words, allows_slip) {
            let landmark = town.landmark(owner);
            let points: Vec<_> = town.points_of(landmark).filter(|&it| self.is_wanted(it)).take(self.limit).collect();
            for point in points {
                self.offer(point, reading, Some(&landmark.name), allows_slip);
            }
        }
    }

    fn visit_street(&mut self, street: Street<'a>, reading: &PartialLine, allows_slip: bool) {
        let Some(number) = reading.number.as_ref().and_then(Address::number) else {
            if let Some(first) = street.points().chain(street.sides()).find(|&entry| self.is_wanted(entry)) {
                self.offer(first, reading, None, allows_slip);
            }
            return;
        };
        let before = self.choices.len();
        for point in street.points_numbered(number) {
            if self.choices.len() < before + self.limit && self.work < MOST_STEPS && self.is_wanted(point) {
                self.offer(point, reading, None, allows_slip);
            }
        }
        for side in street.sides_holding(number) {
            if self.choices.len() == before && self.is_wanted(side) {
                self.offer(side, reading, None, allows_slip);
            }
        }
    }

    fn is_wanted(&self, entry: Entry<'_>) -> bool {
        entry.in_force(self.validator.as_of) && self.area.contains(entry)
    }

    /// The streets or landmarks that have a word starting like the first distinctive word typed.
    fn owners(&mut self, lexicon: &Lexicon<NameKey>, typed: &[Word], allows_slip: bool) -> Vec<u32> {
        let leading = typed.iter().take_while(|word| is_generic(word)).count();
        let mut owners = Vec::new();
        // A route is indexed by its number, which comes after the words of its type.
        let numbers = typed.iter().skip(leading + 1).take(3).filter(|word| word.has_digit());
        for word in typed.iter().take(leading + 1).chain(numbers) {
            owners.extend(lexicon.starting_with(&word.text).flat_map(|item| item.values).map(|key| key.owner));
            owners.extend(lexicon.exact(&words::canonical_key([word])).iter().map(|key| key.owner));
            if allows_slip && word.text.len() >= 3 {
                let near = lexicon.nearly_starting_with(&word.text);
                let near = near.filter(|item| fit::nearly_starts_with(item.key, &word.text));
                owners.extend(near.flat_map(|item| item.values).map(|key| key.owner));
                self.work += lexicon.key_count() / 8;
            }
        }
        self.work += 2 + owners.len();
        owners.sort();
        owners.dedup();
        owners
    }

    fn offer(&mut self, entry: Entry<'a>, reading: &PartialLine, landmark: Option<&str>, allows_slip: bool) {
        self.work += STEPS_TO_COMPARE_RECORD;
        let is_street = reading.number.is_none() && landmark.is_none();
        let Some(number_cost) = reading.number.as_ref().map_or(Some(0), |number| fit_number(number, entry)) else {
            return;
        };
        if !reading.lead.is_empty() && !fit::is_named_by(entry, &reading.lead) {
            return;
        }
        if let Some(fit) = StoredWords::of(entry, landmark, !is_street).fit(&reading.words, allows_slip) {
            let has_leading_unit = reading.number.as_ref().is_some_and(|number| number.has(Element::UnitValue));
            let is_named = landmark.is_some() || !reading.lead.is_empty();
            self.choices.push(CompletionCandidate {
                cost: number_cost + fit.cost,
                entry,
                is_street,
                reaches_interior: fit.reaches_interior || has_leading_unit || is_named,
                callers_detail: reading.callers_detail.clone(),
            });
        }
    }
}

/// Whether a word is one that many streets share: a direction, a type or a particle.
pub fn is_generic(word: &Word) -> bool {
    word.term.is_direction || word.term.is_usual_type || word.term.is_particle
}

/// The cost of the prefix, suffix and unit that the record has and the typed number lacks. `None` if any differs.
fn fit_number(typed: &Address, entry: Entry<'_>) -> Option<u32> {
    let unit = if entry.detail_view().has(Element::Unit) { Element::Unit } else { Element::UnitValue };
    let pairs = [(Element::Hnp, Element::Hnp), (Element::Hns, Element::Hns), (Element::UnitValue, unit)];
    let cost = |(typed_as, stored_as)| match (plain(typed.value(typed_as)), plain(entry.value(stored_as))) {
        (typed, stored) if typed == stored => Some(0),
        (typed, _) => typed.is_empty().then_some(SKIP),
    };
    pairs.into_iter().map(cost).sum()
}
