//! Choices of phrases that cover a line, likeliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use smallvec::SmallVec;

use super::{Line, Phrase, Role, phrase};
use crate::address::Element::*;
use crate::address::{Address, ElementSet};
use crate::suggest::align::Typed;
use crate::suggest::fault::{Cost, PLAUSIBLE_TOTAL};

/// The most partial readings that one line may have. It bounds the work, whatever the text.
const MAX_PARTIALS: usize = 4_000;

#[derive(Debug, Clone)]
pub struct Reading {
    /// How unusual this order of phrases is.
    pub cost: Cost,
    pub name: Range<usize>,
    /// The `Place` and `Loose` phrases, which only the data can tell the meaning of.
    pub unsettled: SmallVec<[(Role, Range<usize>); 3]>,
    /// What the other phrases state, over the line's given elements.
    pub values: Address,
    /// The unit was written as part of the number, as in `12-431` or `431B`, so it may not be a unit.
    pub has_unit_in_number: bool,
}

pub struct Readings<'l> {
    line: &'l Line,
    phrases: Vec<Phrase>,
    partials: Vec<Partial>,
    /// Cheapest first; among equals, the furthest along, then the oldest.
    queue: BinaryHeap<(Reverse<Cost>, usize, Reverse<usize>)>,
}

/// The first phrases of a reading, as a chain back to the start of the line.
#[derive(Clone, Copy, Default)]
struct Partial {
    /// The partial before this one, and the phrase that was added to it.
    link: Option<(usize, usize)>,
    stated: ElementSet,
    has_name: bool,
    places: u8,
    loose: u8,
}

impl<'l> Readings<'l> {
    /// `is_place` says whether the data knows some words as a place.
    pub fn new(line: &'l Line, is_place: impl FnMut(Typed<'_>) -> bool) -> Self {
        let mut partials = Vec::with_capacity(32);
        partials.push(Partial::default());
        Self {
            line,
            phrases: phrase::list(line, is_place),
            partials,
            queue: BinaryHeap::from([(Reverse(0), 0, Reverse(0))]),
        }
    }

    /// The next reading, if it costs less than `limit`.
    pub fn next_below(&mut self, limit: Cost) -> Option<Reading> {
        while self.queue.peek().is_some_and(|(Reverse(cost), ..)| *cost < limit) {
            let (Reverse(cost), at, Reverse(index)) = self.queue.pop()?;
            if at == self.line.words.len() && self.partials[index].has_name {
                return Some(self.assemble(index, cost));
            }
            self.extend(index, at, cost);
        }
        None
    }

    /// Whether some readings were never listed.
    pub fn is_cut_short(&self) -> bool {
        self.partials.len() >= MAX_PARTIALS
    }

    fn extend(&mut self, index: usize, at: usize, cost: Cost) {
        let partial = self.partials[index];
        let first = self.phrases.partition_point(|phrase| phrase.words.start < at);
        for (choice, phrase) in
            self.phrases.iter().enumerate().skip(first).take_while(|(_, phrase)| phrase.words.start == at)
        {
            let Some(oddness) = self.oddness(partial, phrase) else { continue };
            let next = Partial {
                link: Some((index, choice)),
                stated: partial.stated | phrase.values.present(),
                has_name: partial.has_name || phrase.role == Role::Name,
                places: partial.places + u8::from(phrase.role == Role::Place),
                loose: partial.loose + u8::from(phrase.role == Role::Loose),
            };
            let is_last = phrase.words.end == self.line.words.len();
            let cost = cost + phrase.cost + oddness + if is_last { self.final_oddness(next) } else { 0 };
            if cost <= PLAUSIBLE_TOTAL && (next.has_name || !is_last) && self.partials.len() < MAX_PARTIALS {
                self.queue.push((Reverse(cost), phrase.words.end, Reverse(self.partials.len())));
                self.partials.push(next);
            }
        }
    }

    /// What it costs for `phrase` to come next. `None` if it cannot.
    fn oddness(&self, partial: Partial, phrase: &Phrase) -> Option<Cost> {
        let previous = partial.link.map(|(_, phrase)| self.phrases[phrase].role);
        let has_number = partial.stated.contains(Hno);
        let awaits_street = has_number && !partial.has_name;
        let first = self.phrases.partition_point(|other| other.words.start < phrase.words.start);
        // Numbers are listed first at each word.
        let opens_with_number = !has_number && self.phrases[first].role == Role::Number;
        match phrase.role {
            _ if partial.stated.intersects(phrase.values.present()) => None,
            Role::Name if partial.has_name => None,
            // Leading digits are the house number, or else they start the name.
            Role::Loose if previous.is_none() && opens_with_number && !self.line.breaks_at(phrase.words.end) => None,
            Role::Name if previous == Some(Role::Loose) && !self.line.breaks_at(phrase.words.start) => None,
            Role::Name if opens_with_number => Some(6),
            Role::Name | Role::Detail => Some(0),
            Role::Number if !partial.has_name => Some(0),
            Role::Number => Some(if previous == Some(Role::Name) { 3 } else { 7 }),
            Role::BareUnit => (previous == Some(Role::Name) && has_number).then_some(0),
            _ if awaits_street => None,
            Role::Place if partial.places >= 4 => None,
            Role::Loose
                if partial.loose >= 3
                    || (previous == Some(Role::Loose) && !self.line.breaks_at(phrase.words.start)) =>
            {
                None
            }
            Role::Loose => Some(if opens_with_number && !partial.has_name { 6 } else { 0 }),
            Role::Place if partial.has_name => Some(if partial.stated.contains(A1) { 3 } else { 0 }),
            Role::Place => Some(4),
            Role::Region | Role::PostalCode => Some(if partial.has_name { 0 } else { 6 }),
        }
    }

    /// A reading that names no place sends the search through every town, so it comes later.
    fn final_oddness(&self, whole: Partial) -> Cost {
        if whole.places + whole.loose == 0 && !whole.stated.contains(Pc) { 2 } else { 0 }
    }

    fn assemble(&self, mut index: usize, cost: Cost) -> Reading {
        let mut reading = Reading {
            cost,
            name: 0..0,
            unsettled: SmallVec::new(),
            values: self.line.given.clone(),
            has_unit_in_number: false,
        };
        while let Some((earlier, phrase)) = self.partials[index].link {
            let Phrase { words, role, values, .. } = &self.phrases[phrase];
            match role {
                Role::Name => reading.name = words.clone(),
                Role::Place | Role::Loose => reading.unsettled.insert(0, (*role, words.clone())),
                _ => reading.values.overlay(values),
            }
            reading.has_unit_in_number |= *role == Role::Number && values.has(UnitValue);
            index = earlier;
        }
        reading
    }
}
