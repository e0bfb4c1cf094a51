//! Takes a reading through the towns that it names, and then through the rest of the state.
//!
//! Each pass knows the least that its finds can cost. A slow one waits until the cheaper readings have
//! been tried, and is dropped once it could no longer find a rival.

use std::rc::Rc;

use super::keys::{Matching, Owners};
use super::names::Visit;
use super::{Candidate, Search};
use crate::grammar::Reading;
use crate::scoring::{Cost, Fault, Weight};

/// Most of more towns than these have no such name, and then how they fit does not matter.
const FEW_TOWNS: usize = 4;

/// One reading, to be looked for in one way.
#[derive(Clone)]
pub struct Pass {
    pub reading: Rc<Reading>,
    /// The towns that the reading names.
    pub named: Rc<[usize]>,
    pub matching: Matching,
    /// Whether it searches the state's other towns, and not the named ones.
    is_statewide: bool,
    /// What the reading and its places cost at the least.
    least_but_for_name: Cost,
}

impl Search<'_, '_> {
    pub(super) fn try_reading(&mut self, reading: &Rc<Reading>) {
        let named: Rc<[usize]> = self.named_towns(reading).as_slice().into();
        let least_but_for_name = reading.cost + self.least_in_any_town(reading);
        let pass = Pass {
            reading: reading.clone(),
            named,
            matching: Matching::Exact,
            is_statewide: false,
            least_but_for_name,
        };
        if !pass.named.is_empty() {
            self.try_named_towns(&pass);
        }
        if pass.named.len() == self.validator.snapshot.towns().len() || reading.cost >= self.limit {
            return;
        }
        for matching in [Matching::Exact, Matching::SlipInMainWord, Matching::MissingWord] {
            let least_but_for_name = reading.cost + self.least_in_other_towns(reading, matching);
            if least_but_for_name + matching.least_cost() >= self.limit {
                break;
            }
            self.put_off.push(Pass { matching, is_statewide: true, least_but_for_name, ..pass.clone() });
        }
    }

    fn try_named_towns(&mut self, pass: &Pass) {
        let before = self.findings.candidates.len();
        self.try_pass(pass);
        // A street that has the address as it was typed displaces any in its town that is only spelt like it.
        let is_as_typed = |found: &Candidate<'_>| {
            found.attempt.street.is_some()
                && found.attempt.name.faults.weight() <= Weight::Form
                && found.faults.weight() < Weight::Doubt
        };
        if pass.named.len() == 1 && self.findings.candidates[before..].iter().any(is_as_typed) {
            return;
        }
        if pass.has_few_towns() {
            self.try_pass(&Pass { matching: Matching::AnySlip, ..pass.clone() });
        } else {
            self.put_off.push(Pass { matching: Matching::SlipInMainWord, ..pass.clone() });
        }
    }

    /// Makes the waiting pass that could find the cheapest record, if that costs less than `cost`. False if there is none.
    pub(super) fn make_pass_below(&mut self, cost: Cost) -> bool {
        let cheapest = self.put_off.iter().map(Pass::least).enumerate().min_by_key(|&(_, least)| least);
        let Some((at, _)) = cheapest.filter(|&(_, least)| least < cost.min(self.limit)) else { return false };
        let pass = self.put_off.remove(at);
        self.try_pass(&pass);
        self.spend(1 + self.put_off.len() / 16)
    }

    fn try_pass(&mut self, pass: &Pass) {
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

    /// Whether streets, and whether landmarks, could still be of use to a reading that costs `least`.
    pub(super) fn what_is_wanted(&self, reading: &Reading, least: Cost) -> (bool, bool) {
        let (lacks_number, has_room_first) = (self.lacks_number(reading), reading.faults.has(Fault::RoomFirst));
        let for_number = if lacks_number { Fault::OtherNumber.cost() } else { 0 };
        // A line that opens with a house number and street is no landmark's, whatever its town is called.
        let follows_number = reading.name.start > 0 && self.line.words[0].is_digits() && !has_room_first;
        (!has_room_first && least + for_number < self.limit, lacks_number && !follows_number && least < self.limit)
    }

    fn try_town(&mut self, pass: &Pass, index: usize) {
        let Pass { ref reading, matching, .. } = *pass;
        let town = &*self.validator.snapshot.towns()[index];
        let setting = pass.has_few_towns().then(|| self.setting(reading, index));
        let least = setting
            .as_ref()
            .map_or(pass.least(), |it| reading.cost + it.least_with_loose_words + matching.least_cost());
        let (wants_streets, wants_landmarks) = self.what_is_wanted(reading, least);
        let streets = if wants_streets { self.streets_for(town, &reading.name, matching) } else { Owners::new() };
        let landmarks = if wants_landmarks { self.landmarks_for(town, &reading.name, matching) } else { Owners::new() };
        if streets.is_empty() && landmarks.is_empty() {
            return;
        }
        let setting = Rc::new(setting.unwrap_or_else(|| self.setting(reading, index)));
        let visit = Visit { town, reading, setting };
        if visit.least_cost() + matching.least_cost() < self.limit {
            self.try_streets(&visit, &streets);
            self.try_landmarks(&visit, &landmarks);
        }
    }
}

impl Pass {
    /// No record that the pass finds is expected to cost less.
    pub fn least(&self) -> Cost {
        self.least_but_for_name + self.matching.least_cost()
    }

    fn has_few_towns(&self) -> bool {
        self.named.len() <= FEW_TOWNS
    }
}
