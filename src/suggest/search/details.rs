//! Turns an attempt and a record into a candidate, by comparing every part of the reading other than the name.

use std::rc::Rc;

use super::{Attempt, Candidate};
use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet};
use crate::grammar::InputLine;
use crate::index::Entry;
use crate::scoring::{Fault, Faults, Severity};

pub fn compare<'a>(line: &InputLine, attempt: &Rc<Attempt<'a>>, entry: Entry<'a>) -> Candidate<'a> {
    let mut candidate = compare_location(line, attempt, entry);
    let typed = &attempt.reading.values;
    candidate.compare_number(typed);
    candidate.compare_subaddress(line, typed);
    if typed.has(PoBox) {
        candidate.add(PoBox, Fault::PostOfficeBox);
    }
    // Words that could be part of another town's name count for the street or unit only if they match the record as
    // typed.
    let is_inexact = attempt.name.faults.severity() > Severity::Form || !candidate.unconfirmed().is_empty();
    if attempt.reading.splits_place && is_inexact {
        candidate.add(A3, Fault::PartOfTown);
    }
    candidate
}

/// Compares only the parts that locate the street, such as its town and postal code.
pub fn compare_location<'a>(line: &InputLine, attempt: &Rc<Attempt<'a>>, entry: Entry<'a>) -> Candidate<'a> {
    let mut faults = attempt.name.faults.clone();
    let cost = attempt.reading.cost + faults.cost();
    // A reading's cost already counts its own faults.
    faults.extend(&attempt.reading.faults);
    let mut candidate =
        Candidate { entry, cost, faults, attempt: attempt.clone(), loose_words: Address::new(), stands_for: None };
    // In a town where directions are rare, South Elm Street probably has its name because there is an Elm Street too.
    let lacks_direction = candidate.faults.iter().find(|&(_, fault)| fault == Fault::MissingDirection);
    if let Some((element, _)) = lacks_direction
        && entry.town().seldom_has_directions()
    {
        candidate.add(element, Fault::TellingDirection);
    }
    candidate.doubt_end_of_name(line);
    candidate.compare_place(line, &attempt.reading.values);
    candidate
}

impl Candidate<'_> {
    /// Adds a fault with a veto if a word at the end of the street's name has a second meaning that the record does not
    /// rule out.
    fn doubt_end_of_name(&mut self, line: &InputLine) {
        let (reading, name) = (self.attempt.reading.clone(), self.attempt.name.clone());
        if line.breaks_at(reading.name.end) {
            return;
        }
        let Some(next) = line.words.get(reading.name.end) else { return };
        // In "12 Elm Ct" the last word is more likely a street type than Connecticut.
        let opens_place = reading.unresolved.iter().any(|(_, words)| words.start == reading.name.end);
        if name.faults.has(Fault::MissingType) && next.term.is_usual_type && !opens_place {
            self.add(Sts, Fault::WrongType);
        }
        // In "Mill St St Alder" the second St is more likely the town's Saint than a repetition.
        if name.faults.has(Fault::Repetition) && line.words[reading.name.end - 1].term.means("saint") {
            self.add(A3, Fault::PartOfTown);
        }
    }

    /// The elements that were sent, and that the record can neither confirm nor deny.
    pub fn unconfirmed(&self) -> ElementSet {
        let kept = self
            .faults
            .iter()
            .filter(|(_, fault)| matches!(fault, Fault::Unverified | Fault::UnlabelledUnit | Fault::SuffixOnRoad));
        kept.map(|(element, _)| element).collect()
    }

    pub(super) fn add(&mut self, element: Element, fault: Fault) {
        self.faults.add(element, fault);
        self.cost += fault.cost();
    }

    pub(super) fn add_all(&mut self, faults: &Faults) {
        self.faults.extend(faults);
        self.cost += faults.cost();
    }

    /// Adds the faults of a comparison, or `otherwise` if it found another value.
    pub(super) fn add_or(&mut self, faults: Option<Faults>, element: Element, otherwise: Fault) {
        match faults {
            Some(faults) => self.add_all(&faults),
            None => self.add(element, otherwise),
        }
    }
}
