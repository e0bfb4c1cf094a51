//! Schedules the passes of a reading: first through the towns that it names, and then through the rest of the state.
//!
//! Each pass has a lower bound on the cost of what it can find. A slow pass is deferred until the cheaper readings have
//! been tried, and is dropped once it could no longer find a rival.

use std::rc::Rc;

use super::keys::{NameMatching, Owners};
use super::names::TownVisit;
use super::{Candidate, Search};
use crate::grammar::LineReading;
use crate::scoring::{Cost, Fault, Severity};

/// With more named towns than this, most lack the street, so a town's fit is computed only after its street is found.
const FEW_TOWNS: usize = 4;

/// One reading, to be searched with one kind of matching, either in its named towns or across the state.
#[derive(Clone)]
pub struct SearchPass {
    pub reading: Rc<LineReading>,
    /// The towns that the reading names.
    pub named: Rc<[usize]>,
    pub matching: NameMatching,
    /// Whether it searches the state's other towns, and not the named ones.
    is_statewide: bool,
    /// The least that the reading and its places cost, without the name.
    least_without_name: Cost,
}

impl Search<'_, '_> {
    pub(super) fn try_reading(&mut self, reading: &Rc<LineReading>) {
        let named: Rc<[usize]> = self.named_towns(reading).as_slice().into();
        let least_without_name = reading.cost + self.least_in_any_town(reading);
        let pass = SearchPass {
            reading: reading.clone(),
            named,
            matching: NameMatching::Exact,
            is_statewide: false,
            least_without_name,
        };
        if !pass.named.is_empty() {
            self.try_named_towns(&pass);
        }
        if pass.named.len() == self.validator.snapshot.towns().len() || reading.cost >= self.limit {
            return;
        }
        for matching in [NameMatching::Exact, NameMatching::SlipInMainWord, NameMatching::MissingWord] {
            let least_without_name = reading.cost + self.least_in_other_towns(reading, matching);
            if least_without_name + matching.least_cost() >= self.limit {
                break;
            }
            self.deferred.push(SearchPass { matching, is_statewide: true, least_without_name, ..pass.clone() });
        }
    }

    fn try_named_towns(&mut self, pass: &SearchPass) {
        let before = self.findings.candidates.len();
        self.try_pass(pass);
        // A street that has the address as it was typed displaces any in its town that is only spelt like it.
        let is_as_typed = |found: &Candidate<'_>| {
            found.attempt.street.is_some()
                && found.attempt.name.faults.severity() <= Severity::Form
                && found.faults.severity() < Severity::Doubt
        };
        if pass.named.len() == 1 && self.findings.candidates[before..].iter().any(is_as_typed) {
            return;
        }
        if pass.has_few_towns() {
            self.try_pass(&SearchPass { matching: NameMatching::AnySlip, ..pass.clone() });
        } else {
            self.deferred.push(SearchPass { matching: NameMatching::SlipInMainWord, ..pass.clone() });
        }
    }

    /// Runs the deferred pass with the lowest bound, if that is below `cost`. Returns false if there is none, or if the
    /// budget is used up.
    pub(super) fn make_pass_below(&mut self, cost: Cost) -> bool {
        let cheapest = self.deferred.iter().map(SearchPass::least).enumerate().min_by_key(|&(_, least)| least);
        let Some((at, _)) = cheapest.filter(|&(_, least)| least < cost.min(self.limit)) else { return false };
        let pass = self.deferred.remove(at);
        self.try_pass(&pass);
        self.spend(1 + self.deferred.len() / 16)
    }

    fn try_pass(&mut self, pass: &SearchPass) {
        if pass.is_statewide {
            for state in self.states_for(&pass.reading, &pass.named) {
                self.try_state(pass, state);
            }
            return;
        }
        for &town in &*pass.named {
            if pass.least() >= self.limit || !self.spend(1) {
                return;
            }
            self.try_town(pass, town);
        }
    }

    /// Whether streets, and whether landmarks, are still worth searching for a reading that costs at least `least`.
    pub(super) fn what_is_wanted(&self, reading: &LineReading, least: Cost) -> (bool, bool) {
        let (lacks_number, has_room_first) = (self.lacks_number(reading), reading.faults.has(Fault::RoomFirst));
        let for_number = if lacks_number { Fault::OtherNumber.cost() } else { 0 };
        // A line that starts with a house number and street does not name a landmark, even if its town has a landmark's
        // name.
        let follows_number = reading.name.start > 0 && self.line.words[0].is_digits() && !has_room_first;
        (!has_room_first && least + for_number < self.limit, lacks_number && !follows_number && least < self.limit)
    }

    fn try_town(&mut self, pass: &SearchPass, index: usize) {
        let SearchPass { ref reading, matching, .. } = *pass;
        let town = &*self.validator.snapshot.towns()[index];
        let town_fit = pass.has_few_towns().then(|| self.town_fit(reading, index));
        let least = town_fit
            .as_ref()
            .map_or(pass.least(), |it| reading.cost + it.least_with_loose_words + matching.least_cost());
        let (wants_streets, wants_landmarks) = self.what_is_wanted(reading, least);
        let streets = if wants_streets { self.streets_for(town, &reading.name, matching) } else { Owners::new() };
        let landmarks = if wants_landmarks { self.landmarks_for(town, &reading.name, matching) } else { Owners::new() };
        if streets.is_empty() && landmarks.is_empty() {
            return;
        }
        let town_fit = Rc::new(town_fit.unwrap_or_else(|| self.town_fit(reading, index)));
        let visit = TownVisit { town, reading, town_fit };
        if visit.least_cost() + matching.least_cost() < self.limit {
            self.try_streets(&visit, &streets);
            self.try_landmarks(&visit, &landmarks);
        }
    }
}

impl SearchPass {
    /// No record that the pass finds is expected to cost less.
    pub fn least(&self) -> Cost {
        self.least_without_name + self.matching.least_cost()
    }

    fn has_few_towns(&self) -> bool {
        self.named.len() <= FEW_TOWNS
    }
}
