//! The last stage of a search: streets that have the house number, and whose name partly matches the typed one.
//!
//! People call a long name by a part of it or by its initials: King Drive, `PCH`, `B'way`. These suggestions are never
//! confident.

use std::rc::Rc;

use compact_str::CompactString;
use foldhash::HashMap;
use rapidfuzz::distance::osa;

use super::names::{self, TownVisit};
use super::{READING_STEPS, Search, SearchFindings, WORK_LIMIT};
use crate::address::words::{self, Word};
use crate::address::{Element, edits};
use crate::grammar::{LineReading, parse_street};
use crate::index::Street;
use crate::scoring::{Fault, Faults, Severity, Veto};
use crate::suggest::align::Alignment;
use crate::suggest::word_match;

/// This stage checks every street of a town for the number, so it tries only the likeliest readings, in a few towns.
const MOST_READINGS: usize = 3;
const MOST_TOWNS: usize = 4;
const MOST_STREETS: usize = 3;
const STREETS_IN_STEP: usize = 2;
const STEPS_TO_COMPARE: usize = 4;
/// The budget for this stage. A guess is not worth making the search incomplete.
const MOST_STEPS: usize = WORK_LIMIT / 2;

/// Whether this stage should run: no street was found as written, and every candidate has a veto about more than its
/// town.
pub fn are_wanted(findings: &SearchFindings<'_>) -> bool {
    findings.is_complete
        && findings.work < MOST_STEPS
        && findings.streets.iter().all(|street| street.name.faults.severity() > Severity::Form)
        && findings.candidates.iter().all(|candidate| {
            let is_of_door = |fault: Fault| fault.veto().is_some_and(|veto| veto != Veto::OtherPlace);
            candidate.faults.iter().any(|(_, fault)| is_of_door(fault))
        })
}

impl<'a> Search<'a, '_> {
    pub(super) fn try_partial_names(&mut self) {
        let (mut readings, mut known) = (self.readings(), HashMap::default());
        for _ in 0..MOST_READINGS {
            let Some(reading) = readings.next_below(self.limit.saturating_sub(Fault::Resemblance.cost())) else {
                break;
            };
            let Some(number) = reading.values.number() else { continue };
            if !self.spend(READING_STEPS) {
                continue;
            }
            let (towns, reading) = (self.named_towns(&reading), Rc::new(reading));
            let all = self.validator.snapshot.towns().len();
            let towns = if towns.is_empty() && all <= MOST_TOWNS { (0..all).collect() } else { towns };
            if towns.len() > MOST_TOWNS {
                continue;
            }
            for town in towns {
                let streets = known.entry((town, number)).or_insert_with(|| self.streets_with(town, number));
                self.try_partial_names_among(streets, town, &reading);
            }
        }
        self.spend(readings.count());
    }

    fn streets_with(&mut self, town: usize, number: u32) -> Vec<Street<'a>> {
        let town = &self.validator.snapshot.towns()[town];
        let steps = town.street_count() / STREETS_IN_STEP;
        if self.findings.work + steps > MOST_STEPS || !self.spend(steps) {
            return Vec::new();
        }
        town.streets().filter(|street| street.has_number(number)).collect()
    }

    fn try_partial_names_among(&mut self, streets: &[Street<'a>], town: usize, reading: &Rc<LineReading>) {
        let typed = self.line.typed(reading.name.clone());
        let (mut alike, wanted) = (Vec::new(), TypedName::new(typed.words));
        for &street in streets {
            if self.findings.work > MOST_STEPS || !self.spend(STEPS_TO_COMPARE) {
                break;
            }
            let stored = self.known_name(names::NameId::Street(street.name_view())).stored.words();
            alike.extend(wanted.distance_to(stored).map(|distance| (distance, street)));
        }
        if alike.is_empty() {
            return;
        }
        alike.sort_by(|a, b| a.0.total_cmp(&b.0));
        let faults = Faults::of(Element::Rd, Fault::Resemblance);
        let alignment = Rc::new(Alignment { faults, as_typed: parse_street(typed.text()) });
        let town_fit = Rc::new(self.town_fit(reading, town));
        let visit = TownVisit { town: &self.validator.snapshot.towns()[town], reading, town_fit };
        for (_, street) in alike.into_iter().take(MOST_STREETS) {
            self.try_street(&visit.attempt(self.validator, alignment.clone(), Some(street)), street);
        }
    }
}

/// A typed street name, prepared for partial comparison with stored names.
struct TypedName<'w> {
    words: &'w [Word],
    /// The words without directions and usual types, concatenated.
    proper: CompactString,
}

impl<'w> TypedName<'w> {
    fn new(words: &'w [Word]) -> Self {
        let proper = words.iter().filter(|word| !word.term.is_direction && !word.term.is_usual_type);
        Self { words, proper: words::literal_key(proper) }
    }

    /// The edit distance to a stored name, scaled from 0 to 1. `None` if the names have nothing in common.
    fn distance_to(&self, stored: &[Word]) -> Option<f64> {
        // Never guess one numbered street for another.
        let mut numbers = self.words.iter().filter(|word| word.has_digit());
        let has_numbers = numbers.all(|number| stored.iter().any(|word| word_match::same_word(number, word).is_some()));
        (has_numbers && (self.shares_word_with(stored) || self.is_short_for(stored))).then(|| {
            let (typed, stored) = (words::canonical_key(self.words), words::canonical_key(stored));
            osa::distance(typed.chars(), stored.chars()) as f64 / typed.len().max(stored.len()) as f64
        })
    }

    fn shares_word_with(&self, stored: &[Word]) -> bool {
        let is_distinctive = |word: &&Word| word.text.len() >= 4 && word.term.is_unlisted();
        self.words.iter().filter(is_distinctive).any(|typed| {
            let is_alike = |word: &Word| edits::edits_between(&typed.text, &word.text).is_some_and(|edits| edits <= 1);
            stored.iter().filter(is_distinctive).any(is_alike)
        })
    }

    /// Whether its letters all come in the stored name, in order, from its first letter after any direction.
    fn is_short_for(&self, stored: &[Word]) -> bool {
        let from_name = words::literal_key(stored.iter().skip_while(|word| word.term.is_direction));
        let mut letters = from_name.chars();
        self.proper.len() >= 3
            && self.proper.chars().next() == from_name.chars().next()
            && self.proper.chars().all(|wanted| letters.any(|letter| letter == wanted))
    }
}
