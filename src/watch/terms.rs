//! The search terms that lead from a changed record to the watched rows that it can affect.
//!
//! A row is indexed by terms, each a word and a house number. A changed record looks up the key of each of its names
//! with each of its numbers. That finds more rows than have changed, and they are all validated again.
//!
//! | a row that | is indexed by |
//! |---|---|
//! | resolves | the keys of its record's street and landmarks |
//! | does not | the keys of its suggestions |
//! | has words that its best record lacks | those words with any number, and their initials, since they may be misspelt |
//! | has lost its record | its number alone, since a successor may have any name |

use std::collections::{BTreeMap, BTreeSet};

use compact_str::{CompactString, format_compact};
use geo::{BoundingRect, Rect};
use smallvec::SmallVec;

use crate::address::Element::{self, *};
use crate::address::words::{self, Word};
use crate::address::{Address, ElementSet, rules, text};
use crate::record::{Alias, Feature, Record};
use crate::store::{IndexTerm, TermRange};
use crate::suggest::{Input, Request, Resolution};

/// The number in the term of a row that has no house number, or that a change at any number can affect.
pub(super) const ANY_NUMBER: i64 = -1;
pub(super) const EVERY_NUMBER: (i64, i64) = (ANY_NUMBER, i64::MAX);
/// Words are cut to this length, because a database index limits the size of an entry.
const LONGEST_WORD: usize = 24;
/// The most words and numbers of a line that are indexed. No real address has more.
const MOST_WORDS: usize = 16;
const MOST_NUMBERS: usize = 4;

/// Characters that occur in no word, and so can mark special terms. The first comes before an initial letter.
const INITIAL: char = '~';
const ANY_NAME: &str = "@";
const ANY_BOUNDARY: &str = "!";

const NAMES: ElementSet = rules::LANDMARKS.with(Rd);

fn key_of_word(word: &Word) -> CompactString {
    words::canonical_key([word]).chars().take(LONGEST_WORD).collect()
}

/// The key of a name's first distinctive word, which is also a key in the town's lexicon.
fn key_of_name(name: &str) -> CompactString {
    let words: SmallVec<[Word; 4]> = words::split(name).collect();
    let is_telling = |word: &&Word| !(word.term.is_particle || word.term.is_usual_type || word.term.is_direction);
    words.iter().find(is_telling).or(words.first()).map(key_of_word).unwrap_or_default()
}

fn initial(key: &str) -> CompactString {
    format_compact!("{INITIAL}{}", key.chars().next().unwrap_or(INITIAL))
}

fn keys_of(address: &Address, elements: ElementSet) -> impl Iterator<Item = CompactString> {
    (elements & address.filled()).iter().map(|element: Element| key_of_name(address.value(element)))
}

fn number_of(address: &Address) -> i64 {
    address.number().map_or(ANY_NUMBER, i64::from)
}

/// The range of house numbers that a point can affect.
pub(super) fn numbers_of(number: Option<u32>) -> (i64, i64) {
    number.map_or(EVERY_NUMBER, |number| (number.into(), number.into()))
}

pub(super) fn add_names(terms: &mut Vec<IndexTerm>, address: &Address) {
    terms.extend(keys_of(address, NAMES).map(|key| (key, number_of(address))));
}

pub(super) fn add_any_successor(terms: &mut Vec<IndexTerm>, lost: &Address) {
    terms.push((ANY_NAME.into(), number_of(lost)));
}

/// Makes any boundary change find the row. A row is otherwise indexed only by its door's position.
pub(super) fn add_any_boundary(terms: &mut Vec<IndexTerm>) {
    terms.push((ANY_BOUNDARY.into(), ANY_NUMBER));
}

/// Adds the terms of each record that could change what the request resolves to.
pub(super) fn add_request(terms: &mut Vec<IndexTerm>, request: &Request, resolution: &Resolution<'_>) {
    let (answer, resolved) = (&resolution.answer, resolution.resolved.as_ref().map(|it| &it.found));
    if let Some(found) = resolved {
        add_names(terms, &found.address);
        if answer.matched.is_some() {
            return;
        }
    }
    let offered = answer.suggestions.iter().map(|it| &it.found).chain(answer.duplicates.first());
    let best = resolved.or(offered.clone().next()).map(|found| &found.address);
    let (house, names) = words_sent(&request.input);
    let numbers = match resolved {
        Some(found) => vec![number_of(&found.address)],
        None => numbers_in(house.iter().chain(&names)),
    };
    let known: Vec<Word> = best.iter().flat_map(|it| it.iter()).flat_map(|(_, value)| words::split(value)).collect();
    let is_foreign = |word: &&Word| !known.iter().any(|known| is_same_word(word, known));
    let mut keys: Vec<CompactString> = names.iter().filter(is_foreign).take(MOST_WORDS).map(key_of_word).collect();
    terms.extend(keys.iter().map(|key| (key.clone(), ANY_NUMBER)));
    if resolved.is_none() {
        for found in offered {
            add_names(terms, &found.address);
            keys.extend(keys_of(&found.address, NAMES));
        }
    } else if !keys.is_empty() {
        keys.extend(best.iter().flat_map(|address| keys_of(address, NAMES)));
    }
    for key in &keys {
        terms.extend(numbers.iter().map(|&number| (initial(key), number)));
    }
}

/// The words that are surely of the house number, and those that may be of a street's or landmark's name.
fn words_sent(input: &Input) -> (Vec<Word>, Vec<Word>) {
    match input {
        Input::Text(line) => {
            let mut words = words::split(line).peekable();
            (Vec::from_iter(words.next_if(Word::is_digits)), words.collect())
        }
        Input::Address(sent) => {
            let words_of = |elements: ElementSet| elements.iter().flat_map(|it| words::split(sent.value(it))).collect();
            (words_of(ElementSet::NUMBER), words_of((ElementSet::STREET | rules::LANDMARKS).with(Lmk)))
        }
    }
}

/// The house numbers that a line may have, as `12` in `12A` and `12-14`.
fn numbers_in<'w>(typed: impl Iterator<Item = &'w Word>) -> Vec<i64> {
    let digits = typed.filter_map(|word| word.text.split(|c: char| !c.is_ascii_digit()).find(|it| !it.is_empty()));
    let numbers: Vec<i64> = digits.filter_map(text::whole_number).take(MOST_NUMBERS).map(i64::from).collect();
    if numbers.is_empty() { vec![ANY_NUMBER] } else { numbers }
}

/// Whether both are one word, in full or abbreviated.
fn is_same_word(typed: &Word, known: &Word) -> bool {
    typed.text == known.text
        || typed.numeral.is_some_and(|number| known.numeral == Some(number))
        || typed.term.meanings.contains(&known.text)
}

/// The names that the word of a term stands for.
#[derive(Clone, Copy)]
pub(super) enum NamePattern<'w> {
    Key(&'w str),
    Initial(&'w str),
}

impl<'w> NamePattern<'w> {
    /// `None` for a term that names nothing.
    pub fn by(word: &'w str) -> Option<Self> {
        let is_name = ![ANY_NAME, ANY_BOUNDARY, ""].contains(&word);
        is_name.then(|| word.strip_prefix(INITIAL).map_or(Self::Key(word), Self::Initial))
    }

    /// What their keys in a lexicon begin with.
    pub fn prefix(self) -> &'w str {
        let (Self::Key(prefix) | Self::Initial(prefix)) = self;
        prefix
    }

    /// Whether a name is wanted, which a lexicon has under a key with that prefix.
    pub fn accepts(self, lexicon_key: &str, name: &str) -> bool {
        match self {
            Self::Key(key) => lexicon_key == key || key_of_name(name) == key,
            Self::Initial(_) => true,
        }
    }
}

/// Ranges of house numbers.
#[derive(Default)]
pub(super) struct Numbers(BTreeSet<(i64, i64)>);

impl Numbers {
    pub fn insert(&mut self, range: (i64, i64)) {
        self.0.insert(range);
    }

    /// In order, with no two that overlap or touch.
    pub fn merged(&self) -> Vec<(i64, i64)> {
        let mut merged: Vec<(i64, i64)> = Vec::new();
        for &(low, high) in &self.0 {
            match merged.last_mut() {
                Some((_, end)) if low - 1 <= *end => *end = high.max(*end),
                _ => merged.push((low, high)),
            }
        }
        merged
    }
}

/// The terms and areas that a set of changed records can affect.
#[derive(Default)]
pub(crate) struct Reach {
    numbers: BTreeMap<CompactString, Numbers>,
    /// The boxes around PSAPs' boundaries.
    pub areas: Vec<Rect>,
}

impl Reach {
    /// Call it with a changed record's old state and with its new one.
    pub fn add(&mut self, record: &Record) {
        match &record.feature {
            Feature::Point(point) => {
                self.add_street(&point.address, &point.aliases, numbers_of(point.address.number()));
                for address in point.aliases.iter().map(|alias| &alias.name).chain([&point.address]) {
                    self.add_keys(keys_of(address, rules::LANDMARKS), EVERY_NUMBER);
                }
            }
            Feature::Road(road) => {
                for (_, side) in road.sides() {
                    let aliases = road.aliases.iter().chain(&side.aliases);
                    self.add_street(&road.street, aliases, (side.range.low().into(), side.range.high().into()));
                }
            }
            Feature::Boundary(boundary) => {
                if boundary.is_psap()
                    && let Some(area) = boundary.area.bounding_rect()
                {
                    self.insert(ANY_BOUNDARY.into(), EVERY_NUMBER);
                    if !self.areas.contains(&area) {
                        self.areas.push(area);
                    }
                }
            }
        }
    }

    fn add_street<'r>(&mut self, own: &'r Address, aliases: impl IntoIterator<Item = &'r Alias>, numbers: (i64, i64)) {
        self.insert(ANY_NAME.into(), numbers);
        for address in aliases.into_iter().map(|alias| &alias.name).chain([own]) {
            self.add_keys(keys_of(address, ElementSet::of(&[Rd])), numbers);
        }
    }

    fn add_keys(&mut self, keys: impl Iterator<Item = CompactString>, numbers: (i64, i64)) {
        for key in keys {
            self.insert(initial(&key), numbers);
            self.insert(key, numbers);
        }
    }

    fn insert(&mut self, word: CompactString, numbers: (i64, i64)) {
        let known = self.numbers.entry(word).or_default();
        known.insert(numbers);
        known.insert((ANY_NUMBER, ANY_NUMBER));
    }

    /// The index look-ups that find the affected rows. No two of them overlap.
    pub(super) fn probes(&self) -> Vec<TermRange<'_>> {
        let mut probes = Vec::new();
        for (word, numbers) in &self.numbers {
            probes.extend(numbers.merged().into_iter().map(|(low, high)| (word.as_str(), low, high)));
        }
        probes
    }
}
