//! Compares everything in a reading except the name with one record.

use std::rc::Rc;

use super::{Attempt, Candidate};
use crate::address::Address;
use crate::address::Element::{self, *};
use crate::index::Entry;
use crate::suggest::fault::{Fault, Faults};
use crate::suggest::read::Line;

pub fn compare<'a>(line: &Line, attempt: &Rc<Attempt<'a>>, entry: Entry<'a>) -> Candidate<'a> {
    let mut candidate = compare_setting(line, attempt, entry);
    let typed = &attempt.reading.values;
    candidate.compare_number(typed);
    candidate.compare_subaddress(line, typed);
    if typed.has(PoBox) {
        candidate.add(PoBox, Fault::PostOfficeBox);
    }
    candidate
}

/// Compares only what says where the street is.
pub fn compare_setting<'a>(line: &Line, attempt: &Rc<Attempt<'a>>, entry: Entry<'a>) -> Candidate<'a> {
    let mut faults = attempt.name.faults.clone();
    let cost = attempt.reading.cost + faults.cost();
    // A reading's cost already counts its own faults.
    faults.extend(&attempt.reading.faults);
    let mut candidate =
        Candidate { entry, cost, faults, attempt: attempt.clone(), loose_words: Address::new(), stands_for: None };
    // Where directions are rare, South Elm Street is so called because there is an Elm Street.
    let lacks_direction = candidate.faults.iter().find(|&(_, fault)| fault == Fault::MissingDirection);
    if let Some((element, _)) = lacks_direction.filter(|_| entry.town().seldom_has_directions()) {
        candidate.add(element, Fault::TellingDirection);
    }
    candidate.compare_place(line, &attempt.reading.values);
    candidate
}

impl Candidate<'_> {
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
