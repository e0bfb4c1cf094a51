//! Lists the *readings* of a line, cheapest first. A reading is a choice of phrases that covers every word once.
//!
//! This is an A* search over partial readings, so a caller that stops early never pays for the unlikely ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::{InputLine, LineScope, Phrase, PhraseRole, UnitPosition, phrase};
use crate::address::Element::*;
use crate::address::words::WordSpan;
use crate::address::{Address, ElementSet, vocabulary};
use crate::scoring::{Cost, Fault, Faults, PLAUSIBLE_TOTAL, Severity};

/// The most partial readings that one line may have. It bounds the work, whatever the text.
const MAX_PARTIALS: usize = 4_000;
const USUAL_PARTIALS: usize = 128;

// Penalties for an unusual order of phrases.
/// The first word of a name or of loose words could be the house number, which the reading still lacks.
const UNUSED_NUMBER: Cost = 6;
/// The house number comes straight after the street, as in `Elm Street 12`.
const NUMBER_AFTER_NAME: Cost = 3;
/// The house number comes after the street and something else, where it is more often a unit or a box.
const NUMBER_FAR_AFTER_NAME: Cost = 7;
/// A town follows its state, as in `12 Elm Street, VT, Alder`.
const PLACE_AFTER_STATE: Cost = 3;
/// A town comes before the street, as in `Alder, 12 Elm Street`.
const PLACE_BEFORE_NAME: Cost = 4;
/// A state or postal code comes before the street, where the same word more often belongs to the street or number.
const REGION_BEFORE_NAME: Cost = 6;
/// A reading that names no place sends the search through every town, so it comes later.
const NO_PLACE: Cost = 2;

/// One way to understand a whole line: which words are the name, and what the others state.
#[derive(Debug, Clone)]
pub struct LineReading {
    /// The sum of the phrases' costs and of the penalties for an unusual order.
    pub cost: Cost,
    pub name: Range<usize>,
    /// The name's range in bytes, which can be compared between lines that are split into words differently.
    pub name_in_source: Range<usize>,
    /// The `Place` and `Loose` phrases. They are unresolved, because only the data can tell what they mean.
    pub unresolved: SmallVec<[(PhraseRole, Range<usize>); 3]>,
    /// The elements that the other phrases state, together with the line's given elements.
    pub values: Address,
    /// How the words differ from `values`, before any record is seen. These faults are included in `cost`.
    pub faults: Faults,
    /// The words as they were written, where `values` has something else.
    pub written: Address,
    pub number_as_written: CompactString,
    /// For each run-together word that was separated, its first half and the whole word.
    pub run_together: Vec<(CompactString, CompactString)>,
    pub unit_position: UnitPosition,
    pub number_follows_name: bool,
    /// Nothing but a postal code or country follows the state.
    pub ends_with_region: bool,
    /// One of its places is only a part of a longer name in the line, as Ashby is of West Ashby.
    pub splits_place: bool,
    /// It has no place, though some of its words after the street's first are a known place's name.
    pub overlooks_place: bool,
}

/// Produces the readings of a line on demand, cheapest first.
pub struct LineReadings<'l> {
    line: &'l InputLine,
    phrases: Vec<Phrase>,
    /// For each word, the phrases that start with it.
    starting: Vec<SmallVec<[u16; 16]>>,
    /// The A* heuristic. For each word, the least that the rest of the line can cost: if the name is still to come, and
    /// if it has been read.
    least_rest: Vec<[Cost; 2]>,
    partials: Vec<PartialReading>,
    /// How many times a phrase has been tried after a partial.
    tries: usize,
    most_steps: usize,
    queue: BinaryHeap<Reverse<QueueKey>>,
}

/// The priority of a partial reading: its least possible total cost, then the words left to read, then its index. They
/// are packed into one integer, so that they compare quickly.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct QueueKey(u64);

impl QueueKey {
    fn new(cost: Cost, words_left: usize, index: usize) -> Self {
        Self(u64::from(cost) << 48 | (words_left as u64) << 16 | index as u64)
    }

    fn parts(self) -> (Cost, usize, usize) {
        ((self.0 >> 48) as Cost, (self.0 >> 16) as u32 as usize, self.0 as u16 as usize)
    }
}

/// The first phrases of a reading, as a linked list back to the start of the line.
#[derive(Clone, Copy, Default)]
struct PartialReading {
    /// The partial before this one, and the phrase that was added to it.
    link: Option<(usize, usize)>,
    cost: Cost,
    stated: ElementSet,
    has_name: bool,
    places: u8,
    loose: u8,
}

/// Computes the heuristic. It delays any start that can only lead to a costly reading, so a long line has far fewer
/// partial readings.
fn least_rest(line: &InputLine, phrases: &[Phrase], starting: &[SmallVec<[u16; 16]>]) -> Vec<[Cost; 2]> {
    const IMPOSSIBLE: Cost = PLAUSIBLE_TOTAL + 1;
    let mut least = vec![[IMPOSSIBLE; 2]; starting.len()];
    // A post office box needs no name.
    least[line.words.len()] = [if line.scope == LineScope::AddressOrBox { 0 } else { IMPOSSIBLE }, 0];
    for at in (0..line.words.len()).rev() {
        for phrase in starting[at].iter().map(|&index| &phrases[usize::from(index)]) {
            let [before_name, after_name] = least[phrase.words.end];
            let rest =
                if phrase.role == PhraseRole::Name { [after_name, IMPOSSIBLE] } else { [before_name, after_name] };
            least[at] = [0, 1].map(|state| least[at][state].min(phrase.cost + rest[state]));
        }
    }
    least
}

impl<'l> LineReadings<'l> {
    /// `is_place` says whether the data knows some words as a place.
    pub fn new(line: &'l InputLine, most_steps: usize, is_place: impl FnMut(WordSpan<'_>) -> bool) -> Self {
        let (phrases, mut starting) = (phrase::list(line, is_place), vec![SmallVec::new(); line.words.len() + 1]);
        for (index, phrase) in (0..).zip(&phrases) {
            starting[phrase.words.start].push(index);
        }
        let (mut partials, mut queue) = (Vec::with_capacity(USUAL_PARTIALS), BinaryHeap::with_capacity(USUAL_PARTIALS));
        let first_cost = if line.run_together.is_empty() { 0 } else { Fault::RunTogether.cost() };
        partials.push(PartialReading { cost: first_cost, ..PartialReading::default() });
        let least_rest = least_rest(line, &phrases, &starting);
        queue.push(Reverse(QueueKey::new(first_cost, line.words.len(), 0)));
        Self { line, phrases, starting, least_rest, partials, tries: 0, most_steps, queue }
    }

    /// The next reading, if it costs less than `limit`, which must not rise from one call to the next.
    pub fn next_below(&mut self, limit: Cost) -> Option<LineReading> {
        while self.queue.peek().is_some_and(|next| next.0.parts().0 < limit) {
            let (cost, words_left, index) = self.queue.pop()?.0.parts();
            if words_left == 0 && self.is_whole(self.partials[index]) {
                return Some(self.assemble(index, cost));
            }
            if !self.is_cut_short() {
                self.extend(index, self.line.words.len() - words_left, limit);
            }
        }
        None
    }

    /// Whether some readings were never listed.
    pub fn is_cut_short(&self) -> bool {
        self.partials.len() >= MAX_PARTIALS || self.tries >= 4 * MAX_PARTIALS || self.count() >= self.most_steps
    }

    /// The steps of work that have been done.
    pub fn count(&self) -> usize {
        self.phrases.len() + self.partials.len() + self.tries / 4
    }

    fn is_whole(&self, partial: PartialReading) -> bool {
        let is_box = self.line.scope == LineScope::AddressOrBox && partial.stated.contains(PoBox);
        partial.has_name || (is_box && !partial.stated.contains(Hno))
    }

    /// Whether the phrase repeats the state or postal code of an earlier phrase.
    fn repeats(&self, partial: PartialReading, phrase: &Phrase) -> bool {
        let is_alike = |other: &Address| {
            let [state, other_state] = [&phrase.values, other].map(|values| values.get(A1));
            other.get(Pc) == phrase.values.get(Pc)
                && state.is_some() == other_state.is_some()
                && (state == other_state || state.map(vocabulary::region) == other_state.map(vocabulary::region))
        };
        let mut earlier = std::iter::successors(partial.link, |&(index, _)| self.partials[index].link);
        // In "New York, NY" the first is the town.
        partial.places + partial.loose > 0
            && (phrase.values.has(A1) || phrase.values.has(Pc))
            && earlier.any(|(_, other)| is_alike(&self.phrases[other].values))
    }

    fn extend(&mut self, index: usize, at: usize, limit: Cost) {
        let partial = self.partials[index];
        // Beside a distance marker, I-5 is a road.
        let has_marker = partial.stated.contains(Mp) || self.line.given.has(Mp);
        let opens_with_number = !partial.stated.contains(Hno)
            && self.starting[at].first().map(|&first| &self.phrases[usize::from(first)]).is_some_and(|first| {
                first.role == PhraseRole::Number
                    && !first.faults.has(Fault::NumberInWords)
                    && (!has_marker || self.line.words[at].has_digit())
            });
        for choice in self.starting[at].iter().copied().map(usize::from) {
            let phrase = &self.phrases[choice];
            self.tries += 1;
            let Some(penalty) = self.penalty(partial, phrase, opens_with_number) else { continue };
            let mut next = PartialReading {
                link: Some((index, choice)),
                cost: partial.cost + phrase.cost + penalty,
                stated: partial.stated | phrase.values.present(),
                has_name: partial.has_name || phrase.role == PhraseRole::Name,
                places: partial.places + u8::from(phrase.role == PhraseRole::Place),
                loose: partial.loose + u8::from(phrase.role == PhraseRole::Loose),
            };
            let words_left = self.line.words.len() - phrase.words.end;
            let is_last = words_left == 0;
            next.cost += if is_last { self.final_penalty(next) } else { 0 };
            let least = next.cost + self.least_rest[phrase.words.end][usize::from(next.has_name)];
            let is_worth_keeping = least < limit.min(PLAUSIBLE_TOTAL + 1) && (self.is_whole(next) || !is_last);
            if is_worth_keeping && self.partials.len() < MAX_PARTIALS {
                self.queue.push(Reverse(QueueKey::new(least, words_left, self.partials.len())));
                self.partials.push(next);
            }
        }
    }

    /// The penalty for `phrase` coming next, or `None` if it cannot. `opens_with_number` means that its first word
    /// could be the house number, which the reading still lacks.
    fn penalty(&self, partial: PartialReading, phrase: &Phrase, opens_with_number: bool) -> Option<Cost> {
        let previous = partial.link.map(|(_, phrase)| self.phrases[phrase].role);
        let has_number = partial.stated.contains(Hno);
        let awaits_street = has_number && !partial.has_name;
        let has_subject = self.is_whole(partial);
        match phrase.role {
            _ if partial.stated.intersects(phrase.values.present()) => {
                self.repeats(partial, phrase).then_some(Fault::Repetition.cost())
            }
            PhraseRole::Name if partial.has_name => None,
            // Leading digits are the house number, or else they start the name.
            PhraseRole::Loose if previous.is_none() && opens_with_number && !self.line.breaks_at(phrase.words.end) => {
                None
            }
            PhraseRole::Name if previous == Some(PhraseRole::Loose) && !self.line.breaks_at(phrase.words.start) => None,
            PhraseRole::Name if opens_with_number => Some(UNUSED_NUMBER),
            PhraseRole::Name | PhraseRole::Detail => Some(0),
            PhraseRole::Number if !partial.has_name => Some(0),
            PhraseRole::Number => {
                Some(if previous == Some(PhraseRole::Name) { NUMBER_AFTER_NAME } else { NUMBER_FAR_AFTER_NAME })
            }
            PhraseRole::BareUnit => (previous == Some(PhraseRole::Name) && has_number).then_some(0),
            _ if awaits_street => None,
            PhraseRole::Place if partial.places >= 4 => None,
            PhraseRole::Loose
                if partial.loose >= if self.line.scope == LineScope::AddressOrBox { 5 } else { 3 }
                    || (previous == Some(PhraseRole::Loose) && !self.line.breaks_at(phrase.words.start)) =>
            {
                None
            }
            PhraseRole::Loose => Some(if opens_with_number && !partial.has_name { UNUSED_NUMBER } else { 0 }),
            PhraseRole::Place if partial.has_name => {
                Some(if partial.stated.contains(A1) { PLACE_AFTER_STATE } else { 0 })
            }
            PhraseRole::Place => Some(PLACE_BEFORE_NAME),
            PhraseRole::Region | PhraseRole::PostalCode => Some(if has_subject { 0 } else { REGION_BEFORE_NAME }),
        }
    }

    /// What it costs for a reading to end here.
    fn final_penalty(&self, whole: PartialReading) -> Cost {
        if whole.places + whole.loose == 0 && !whole.stated.contains(Pc) && self.line.scope != LineScope::WithoutTown {
            NO_PLACE
        } else {
            0
        }
    }

    fn is_part_of_longer_place(&self, place: &Phrase) -> bool {
        let holds_it = |other: &Phrase| {
            other.role == PhraseRole::Place
                && other.words != place.words
                && other.words.start <= place.words.start
                && other.words.end >= place.words.end
        };
        place.role == PhraseRole::Place && self.phrases.iter().any(holds_it)
    }

    fn assemble(&self, index: usize, cost: Cost) -> LineReading {
        let line = self.line;
        let links = std::iter::successors(self.partials[index].link, |&(earlier, _)| self.partials[earlier].link);
        let mut chosen: SmallVec<[&Phrase; 8]> = links.map(|(_, phrase)| &self.phrases[phrase]).collect();
        chosen.reverse();
        let name = chosen.iter().find(|phrase| phrase.role == PhraseRole::Name).map_or(0..0, |name| name.words.clone());
        let ends = line.words[name.clone()].first().zip(line.words[name.clone()].last());
        let halves = |&at: &usize| (line.typed(at..at + 1).text().into(), line.typed(at..at + 2).text().into());
        let has_place = chosen.iter().any(|phrase| phrase.role == PhraseRole::Place);
        let is_later_place = |phrase: &Phrase| phrase.role == PhraseRole::Place && phrase.words.start > name.start;
        let overlooks_place = !has_place && self.phrases.iter().any(is_later_place);
        let mut reading = LineReading {
            cost,
            name_in_source: ends.map_or(0..0, |(first, last)| first.source.start..last.source.end),
            name,
            unresolved: SmallVec::new(),
            values: Address::roomy(),
            faults: Faults::default(),
            written: Address::new(),
            number_as_written: CompactString::default(),
            run_together: line.run_together.iter().map(halves).collect(),
            unit_position: UnitPosition::Apart,
            number_follows_name: false,
            ends_with_region: false,
            overlooks_place,
            splits_place: chosen.iter().any(|phrase| self.is_part_of_longer_place(phrase)),
        };
        reading.values.overlay(&line.given);
        if !line.run_together.is_empty() {
            reading.faults.add(Rd, Fault::RunTogether);
        }
        for phrase in chosen {
            reading.take(line, phrase);
        }
        reading
    }
}

impl LineReading {
    /// Whether its name or any of its unresolved phrases runs across a comma or bracket.
    pub fn spans_break(&self, line: &InputLine) -> bool {
        self.unresolved.iter().map(|(_, words)| words).chain([&self.name]).any(|words| !line.is_unbroken(words.clone()))
    }

    fn take(&mut self, line: &InputLine, phrase: &Phrase) {
        let Phrase { words, role, values, faults, .. } = phrase;
        let (text, first) = (line.typed(words.clone()).text(), &line.words[words.start]);
        let is_region = matches!(role, PhraseRole::Region | PhraseRole::PostalCode);
        self.ends_with_region = is_region && (self.ends_with_region || values.has(A1));
        match role {
            PhraseRole::Name => return,
            PhraseRole::Place | PhraseRole::Loose => return self.unresolved.push((*role, words.clone())),
            _ if is_region && self.values.present().intersects(values.present()) => {
                self.written.append(Loc, text);
                return self.faults.add(Loc, Fault::Repetition);
            }
            PhraseRole::Number => {
                (self.number_as_written, self.number_follows_name) = (text.into(), words.start > self.name.start);
                if faults.severity() > Severity::Exact {
                    self.written.set(Hno, text);
                }
            }
            _ => {}
        }
        self.values.overlay(values);
        self.faults.extend(faults);
        if values.has(UnitValue) {
            let could_open_name = first.term.is_unit_position || first.term.is_type;
            self.unit_position = match role {
                PhraseRole::BareUnit
                    if !line.breaks_at(words.start) && phrase.unit_position != UnitPosition::BeforeTown =>
                {
                    UnitPosition::AfterName
                }
                PhraseRole::Detail if words.end == self.name.start && !line.breaks_at(words.end) && could_open_name => {
                    UnitPosition::BeforeName
                }
                _ => phrase.unit_position,
            };
        }
    }
}
