//! Finds the faults between a reading's house number or distance marker and one record's.

use smallvec::SmallVec;

use super::Candidate;
use crate::address::Element::*;
use crate::address::number::starts_with_fraction;
use crate::address::vocabulary::Term;
use crate::address::words::plain;
use crate::address::{Address, text};
use crate::index::Entry;
use crate::record::Layer;
use crate::scoring::{Fault, Faults};
use crate::suggest::compare;

/// How many of a street's points are looked at to learn how it is numbered.
const POINTS_SAMPLED: usize = 500;

/// A house number as a numeric prefix, if it has one, and the number proper.
pub type HyphenatedNumber = (Option<u32>, u32);

/// The digits before a hyphen, however the record keeps them: `66`, `66-` or `66-0`.
pub fn numeric_prefix(prefix: &str) -> Option<u32> {
    text::whole_number(prefix.split('-').next()?)
}

pub fn hyphenated(entry: Entry<'_>) -> Option<HyphenatedNumber> {
    Some((numeric_prefix(entry.value(Hnp)), entry.number()?))
}

/// The other numbers that have the same digits: 66-36 and 6-636 for 6636, and 6636 for 66-36.
pub fn with_hyphen_moved(typed: &Address) -> SmallVec<[HyphenatedNumber; 3]> {
    let Some(number) = typed.number() else { return SmallVec::new() };
    let cuts = [100, 1_000, 10_000].into_iter();
    match numeric_prefix(typed.value(Hnp)) {
        Some(prefix) => {
            let cut = cuts.clone().find(|&cut| number < cut);
            cut.and_then(|cut| Some((None, prefix.checked_mul(cut)?.checked_add(number)?))).into_iter().collect()
        }
        None if typed.has(Hnp) => SmallVec::new(),
        None => cuts.filter(|&cut| number >= cut).map(|cut| (Some(number / cut), number % cut)).collect(),
    }
}

impl Candidate<'_> {
    pub(super) fn compare_number(&mut self, typed: &Address) {
        let entry = self.entry;
        if !typed.has(Hno) {
            if !typed.has(Mp) && self.attempt.street.is_some() {
                self.add(Hno, Fault::OtherNumber);
            }
        } else if typed.number() == entry.number() {
            self.compare_prefix(typed);
            self.compare_suffix(typed);
        } else if hyphenated(entry).is_some_and(|stored| with_hyphen_moved(typed).contains(&stored)) {
            // Where numbers have no hyphen, 12-14 is more likely two numbers than 1214.
            let fault = if typed.has(Hnp) { Fault::NumberAffix } else { Fault::Hyphen };
            self.add(Hno, fault);
            self.faults.add(Hnp, Fault::Separator);
            self.compare_suffix(typed);
        } else {
            return self.add(Hno, Fault::OtherNumber);
        }
        if typed.has(Mp) && !entry.value(Mp).is_empty() {
            self.add_or(compare::values(Mp, typed.value(Mp), entry.value(Mp)), Mp, Fault::OtherNumber);
        } else if typed.has(Mp) {
            self.add(Mp, Fault::Unverified);
        }
        // In Canada, 604-610 is as likely to be unit 604.
        if self.faults.has(Fault::RangeEnd) && text::same(entry.value(Country), "CA") {
            self.add(Hno, Fault::LooseRange);
        }
    }

    fn compare_prefix(&mut self, typed: &Address) {
        let (given, stored) = (typed.value(Hnp), self.entry.value(Hnp));
        // In a hyphenated number the prefix is the block, so a near number of the same block is a better guess.
        let is_other_block = numeric_prefix(given).is_some() && numeric_prefix(stored).is_some();
        let otherwise = if is_other_block { Fault::OtherBlock } else { Fault::NumberAffix };
        self.add_or(compare::values(Hnp, given, stored), Hnp, otherwise);
        // A leading zero is only padding, except on a street where some numbers have it as a prefix.
        let has_zero = |point: Entry<'_>| point.value(Hnp) == "0";
        if self.faults.has(Fault::Padding) && self.entry.street().points().take(POINTS_SAMPLED).any(has_zero) {
            self.add(Hnp, Fault::NumberAffix);
        }
    }

    fn compare_suffix(&mut self, typed: &Address) {
        let (given, stored) = (typed.value(Hns), self.entry.value(Hns));
        let is_given_as_unit = given.is_empty() && compare::same_identifier(typed.value(UnitValue), stored);
        let faults = compare::values(Hns, given, stored)
            .or_else(|| is_given_as_unit.then(|| Faults::of(Hns, Fault::UnitForSuffix)));
        // A road's range cannot confirm a suffix. One that follows a space, or is a direction, may be part of the
        // street's name.
        let is_joined = !self.attempt.reading.number_as_written.contains([' ', '-']) && given.len() == 1;
        let is_plain = starts_with_fraction(given) || (is_joined && !Term::of(&plain(given)).is_direction);
        let is_on_road = self.entry.layer() == Layer::RoadCenterline && is_plain;
        self.add_or(faults, Hns, if is_on_road { Fault::SuffixOnRoad } else { Fault::NumberAffix });
    }
}
