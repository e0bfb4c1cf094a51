//! Takes a reading through its towns: first for names as typed, and then for misspelt ones.

use std::rc::Rc;

use super::keys::{Matching, Owners};
use super::names::Visit;
use super::{Candidate, Search};
use crate::suggest::fault::{Cost, Fault, Weight};
use crate::suggest::read::Reading;

/// Most of more towns than these have no such name, and then how they fit does not matter.
const FEW_TOWNS: usize = 4;

/// One reading on its way through its towns.
pub struct Pass {
    reading: Rc<Reading>,
    towns: Rc<[usize]>,
    /// What the reading costs at the least, in any town.
    least: Cost,
    is_elsewhere: bool,
    matching: Matching,
}

impl Search<'_, '_> {
    /// With `is_elsewhere`, the towns were not named, and only the very street and number count.
    pub(super) fn try_towns(&mut self, reading: &Rc<Reading>, towns: &Rc<[usize]>, is_elsewhere: bool) {
        let (least, before) = (reading.cost + self.least_in_any_town(reading), self.findings.candidates.len());
        let pass =
            Pass { reading: reading.clone(), towns: towns.clone(), least, is_elsewhere, matching: Matching::Exact };
        self.try_pass(&pass);
        // A street that has the address as it was typed displaces any in its town that is only spelt like it.
        let is_as_typed = |found: &Candidate<'_>| {
            found.attempt.street.is_some()
                && found.attempt.name.faults.weight() <= Weight::Form
                && found.faults.weight() < Weight::Doubt
        };
        let is_settled = towns.len() == 1 && self.findings.candidates[before..].iter().any(is_as_typed);
        match () {
            () if is_settled || is_elsewhere => {}
            () if pass.has_few_towns() => self.try_pass(&Pass { matching: Matching::AnySlip, ..pass }),
            // This takes long, and a reading that is yet to come may make it needless.
            () => self.put_off.push(Pass { matching: Matching::SlipInMainWord, ..pass }),
        }
    }

    /// Makes the passes that were put off and that could find something for less than `cost`.
    pub(super) fn catch_up_to(&mut self, cost: Cost) {
        let due: Vec<_> = self.put_off.extract_if(.., |pass| pass.least + pass.least_slip() < cost).collect();
        due.iter().for_each(|pass| self.try_pass(pass));
    }

    fn try_pass(&mut self, pass: &Pass) {
        for &town in &*pass.towns {
            if pass.least + pass.least_slip() >= self.limit || !self.spend(1) {
                return;
            }
            self.try_town(pass, town);
        }
    }

    fn try_town(&mut self, pass: &Pass, index: usize) {
        let Pass { ref reading, is_elsewhere, matching, .. } = *pass;
        let town = &*self.validator.snapshot.towns()[index];
        let setting = pass.has_few_towns().then(|| self.setting(reading, index, is_elsewhere));
        let least =
            pass.least_slip() + setting.as_ref().map_or(pass.least, |it| reading.cost + it.least_with_loose_words);
        let lacks_number = self.lacks_number(reading);
        let wants_streets = least + if lacks_number { Fault::OtherNumber.cost() } else { 0 } < self.limit;
        // A line that opens with a house number and street is no landmark's, whatever its town is called.
        let follows_number = reading.name.start > 0 && self.line.words[0].is_digits();
        let wants_landmarks = lacks_number && !follows_number && least < self.limit;
        let streets = if wants_streets { self.streets_for(town, &reading.name, matching) } else { Owners::new() };
        let landmarks = if wants_landmarks { self.landmarks_for(town, &reading.name, matching) } else { Owners::new() };
        if streets.is_empty() && landmarks.is_empty() {
            return;
        }
        let setting = Rc::new(setting.unwrap_or_else(|| self.setting(reading, index, is_elsewhere)));
        let visit = Visit { town, reading, setting, is_elsewhere };
        if visit.least_cost() + pass.least_slip() < self.limit {
            self.try_streets(&visit, &streets);
            self.try_landmarks(&visit, &landmarks);
        }
    }
}

impl Pass {
    fn has_few_towns(&self) -> bool {
        self.towns.len() <= FEW_TOWNS
    }

    fn least_slip(&self) -> Cost {
        if self.matching == Matching::Exact { 0 } else { Fault::Spelling.cost() }
    }
}
