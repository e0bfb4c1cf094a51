//! Finds candidates by street and house number across a state, whichever town the line names.
//!
//! `place_faults` then counts the town, county and postal code for or against each candidate.

use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::Search;
use super::keys::{self, NameMatching, Owners};
use super::name_keys::SearchKey;
use super::names::{TownVisit, may_have};
use super::towns::SearchPass;
use crate::address::Element::{A1, Rd};
use crate::address::text;
use crate::address::vocabulary::{self, WordClass};
use crate::address::words::{self, Word};
use crate::grammar::{LineReading, PhraseRole};
use crate::index::{Lexicon, NameKey, Snapshot, StateIndex, Town};
use crate::scoring::{Fault, Severity};

/// A word that is part of a name in more towns than this, such as Hill, is followed only in the loosest pass.
const MOST_TOWNS_WITH_PART: usize = 8;
/// A street that lacks the house number can only offer other numbers, so this many towns are enough.
const MOST_TOWNS_WITHOUT_NUMBER: usize = 8;

/// The cache key of one look-up in a state: the state, the name's words, the house number, and how they are matched.
#[derive(PartialEq, Eq, Hash)]
pub struct StateQuery(usize, Range<usize>, Option<u32>, NameMatching);

/// The streets and landmarks of one town that have a key of the typed name.
pub struct TownMatches {
    town: usize,
    /// The streets that have the number, or all of them if there is none.
    with_number: Owners,
    without_number: Owners,
    landmarks: Owners,
}

/// A key of a state's index, and the towns that have it.
type StateKey<'a> = (CompactString, &'a [NameKey]);

/// The towns, in the state of `town`, that have a street or landmark whose whole name is `name`.
pub fn towns_with_name<'a>(snapshot: &'a Snapshot, town: &Town, name: &[Word]) -> impl Iterator<Item = &'a Town> {
    let is_its_state =
        |state: &&StateIndex| text::same(snapshot.towns()[state.towns.start].place().value(A1), town.place().value(A1));
    let key = words::canonical_key(name);
    snapshot.states().iter().filter(is_its_state).flat_map(move |state| {
        let whole = state.keys.exact(&key).iter().filter(|found| found.is_whole);
        whole.map(move |&found| &*snapshot.towns()[state.town_of(found)])
    })
}

/// Whether the town has a street whose `RD` is these words.
pub fn has_street_named(town: &Town, name: &[Word]) -> bool {
    let key = words::canonical_key(name);
    town.street_keys().exact(&key).iter().any(|found| {
        let stored: SmallVec<[Word; 4]> = words::split(town.street(found.owner).name_view().value(Rd)).collect();
        words::canonical_key(&stored) == key
    })
}

/// The indexes of the *distinctive* words of a name, which any matching name must have. Types, directions and the like
/// are not distinctive, since the keys omit them.
fn distinctive_words(name: &[Word]) -> SmallVec<[usize; 4]> {
    let is_type_or_direction = |word: &Word| word.term.is_usual_type || word.term.is_direction;
    let is_distinctive = |word: &Word| {
        let is_beside_name = word.term.is_type || word.term.is_modifier || word.term.is_particle || word.term.is_title;
        let is_route_word = WordClass::RouteAuthority.includes(word) || WordClass::PreModifier.includes(word);
        word.text.len() > 2 && !is_type_or_direction(word) && !is_beside_name && !is_route_word
    };
    let those = |test: &dyn Fn(&Word) -> bool| (0..name.len()).filter(|&at| test(&name[at])).collect::<SmallVec<_>>();
    // Before a route's number come words that no key has: Ohio Route 12.
    let is_route_type =
        |word: &Word| word.term.is_type || vocabulary::ROUTE_AUTHORITIES.full_form(&word.text).is_some();
    let is_route_number = |word: &Word| word.has_digit() || (word.text.len() <= 2 && !is_type_or_direction(word));
    let is_route = name.windows(2).any(|pair| is_route_type(&pair[0]) && is_route_number(&pair[1]));
    those(&|word| word.has_digit() || (!is_route && is_distinctive(word)))
}

impl<'a> Search<'a, '_> {
    /// The states that have towns left to search: the one that the reading names, or else all.
    pub(super) fn states_for(&self, reading: &LineReading, named: &[usize]) -> SmallVec<[usize; 2]> {
        let snapshot = self.validator.snapshot;
        let code = |name| vocabulary::region(name).map_or(name, |(code, _)| code);
        let is_wanted = |state: &StateIndex| {
            let stored = snapshot.towns()[state.towns.start].place().value(A1);
            let is_meant =
                reading.values.get(A1).is_none_or(|given| stored.is_empty() || text::same(code(given), code(stored)));
            is_meant && named.iter().filter(|town| state.towns.contains(town)).count() < state.towns.len()
        };
        (0..snapshot.states().len()).filter(|&state| is_wanted(&snapshot.states()[state])).collect()
    }

    /// Runs the pass in every town of a state, except those that the reading names.
    pub(super) fn try_state(&mut self, pass: &SearchPass, state: usize) {
        let (reading, snapshot) = (&pass.reading, self.validator.snapshot);
        let (wants_streets, wants_landmarks) = self.what_is_wanted(reading, pass.least());
        // A named town that has the street outweighs any other town's street that is only spelt like it.
        let has_named_street =
            self.findings.streets.iter().any(|it| it.town_fit.is_named && it.name.faults.severity() <= Severity::Form);
        if (!wants_streets && !wants_landmarks) || (has_named_street && pass.matching != NameMatching::Exact) {
            return;
        }
        let town_matches = self.town_matches(state, reading, pass.matching);
        let elsewhere = || town_matches.iter().filter(|matches| !pass.named.contains(&matches.town));
        for matches in elsewhere() {
            let streets = if wants_streets { &matches.with_number[..] } else { &[] };
            let landmarks = if wants_landmarks { &matches.landmarks[..] } else { &[] };
            if streets.is_empty() && landmarks.is_empty() {
                continue;
            }
            if pass.least() >= self.limit || !self.spend(1) {
                return;
            }
            let town_fit = Rc::new(self.town_fit(reading, matches.town));
            let visit = TownVisit { town: &snapshot.towns()[matches.town], reading, town_fit };
            if visit.least_cost() + pass.matching.least_cost() < self.limit {
                self.try_streets(&visit, streets);
                self.try_landmarks(&visit, landmarks);
            }
        }

        // A street that lacks the number can offer others, and outweighs a street that is only spelt like it.
        let has_one_as_typed = self.findings.candidates.iter().any(|found| {
            found.attempt.name.faults.severity() <= Severity::Form
                && found.faults.iter().all(|(_, it)| it != Fault::OtherNumber)
        });
        if has_one_as_typed
            || has_named_street
            || pass.matching == NameMatching::MissingWord
            || pass.least() >= self.limit
        {
            return;
        }
        let lacking = elsewhere().filter(|matches| !matches.without_number.is_empty());
        // Where the line names no place that could choose among the towns, the first few will do.
        let has_place = reading.unresolved.iter().any(|(role, _)| *role == PhraseRole::Place);
        let lacking = lacking.take(if has_place { usize::MAX } else { MOST_TOWNS_WITHOUT_NUMBER });
        let mut lacking: Vec<_> = lacking.map(|it| (self.town_fit(reading, it.town), it)).collect();
        lacking.sort_by_key(|(town_fit, _)| town_fit.least_without_subaddress);
        for (town_fit, matches) in lacking.into_iter().take(MOST_TOWNS_WITHOUT_NUMBER) {
            let visit = TownVisit { town: &snapshot.towns()[matches.town], reading, town_fit: Rc::new(town_fit) };
            self.try_streets(&visit, &matches.without_number);
        }
    }

    /// The matches in each town of a state, in order of town. They are cached, since many readings share a name and
    /// number.
    fn town_matches(&mut self, state: usize, reading: &LineReading, matching: NameMatching) -> Rc<[TownMatches]> {
        let (snapshot, number) = (self.validator.snapshot, reading.values.number());
        let query = StateQuery(state, reading.name.clone(), number, matching);
        if let Some(known) = self.known_town_matches.get(&query) {
            return known.clone();
        }
        let index = &snapshot.states()[state];
        let state_keys = self.state_keys(index, &reading.name, matching);
        let mut found: Vec<(usize, &str, bool)> = Vec::new();
        for (key, towns) in &state_keys {
            let wants_parts = matching == NameMatching::MissingWord || towns.len() <= MOST_TOWNS_WITH_PART;
            let wanted = towns.iter().filter(|town| town.is_whole || wants_parts);
            found.extend(wanted.map(|&town| (index.town_of(town), key.as_str(), wants_parts)));
        }
        found.sort_by_key(|&(town, ..)| town);

        let mut town_matches = Vec::new();
        for run in found.chunk_by(|a, b| a.0 == b.0) {
            let town = &snapshot.towns()[run[0].0];
            let under_keys = |lexicon: &Lexicon<NameKey>| {
                let each = run.iter().flat_map(|&(_, key, wants_parts)| {
                    lexicon.exact(key).iter().copied().filter(move |name| name.is_whole || wants_parts)
                });
                let mut owners: Owners = each.collect();
                keys::keep_each_once(&mut owners);
                owners
            };
            let streets = under_keys(town.street_keys());
            let landmarks = if number.is_none() { under_keys(town.landmark_keys()) } else { Owners::new() };
            if !self.spend(run.len() + streets.len()) {
                break;
            }
            let has_number = |street: &NameKey| number.is_none_or(|number| may_have(town.street(street.owner), number));
            let (with_number, mut without_number): (Owners, Owners) = streets.into_iter().partition(has_number);
            without_number.retain(|street| street.is_whole);
            town_matches.push(TownMatches { town: run[0].0, with_number, without_number, landmarks });
        }
        self.known_town_matches.entry(query).or_insert(town_matches.into()).clone()
    }

    /// The state's keys that are worth following. A matching name has every distinctive word, so the rarest of them is
    /// enough to find it.
    fn state_keys(&mut self, index: &'a StateIndex, words: &Range<usize>, matching: NameMatching) -> Vec<StateKey<'a>> {
        let (name, keys) = (&self.line.words[words.clone()], self.keys_of(words));
        self.spend(keys.len());
        let found: Vec<(&SearchKey, &'a [NameKey])> =
            keys.iter().map(|key| (key, index.keys.exact(&key.text))).collect();
        let towns_with =
            |&at: &usize| found.iter().filter(|(key, _)| key.covers(at)).map(|(_, towns)| towns.len()).sum::<usize>();
        let mut distinctive = distinctive_words(name);
        // In "Alder Stree" the last word, which no town has, is a misspelt type.
        let may_end_in_type =
            matching == NameMatching::SlipInMainWord && !name.iter().any(|word| word.term.is_usual_type);
        if may_end_in_type && distinctive.len() > 1 && distinctive.last() == Some(&(name.len() - 1)) {
            distinctive.pop();
        }
        let rarest = distinctive.iter().copied().min_by_key(towns_with);
        // A name such as Park Hill Road or E Street has no distinctive word, so every key is followed.
        let is_wanted = |key: &SearchKey| match rarest {
            Some(rarest) if matching != NameMatching::MissingWord => key.covers(rarest),
            Some(_) => distinctive.iter().any(|&at| key.covers(at)),
            None => true,
        };
        let wanted = found.iter().filter(|(key, _)| is_wanted(key));
        let mut state_keys: Vec<StateKey<'a>> = wanted.clone().map(|(key, towns)| (key.text.clone(), *towns)).collect();
        if matching == NameMatching::SlipInMainWord {
            if !may_end_in_type && rarest.is_some() {
                // The exact pass has already followed the keys that this drops.
                state_keys.retain(|(_, towns)| towns.len() <= MOST_TOWNS_WITH_PART);
            }
            for (key, _) in wanted.filter(|(key, _)| key.may_slip && key.text.len() > 2) {
                state_keys
                    .extend(self.keys_like(&key.text, &index.keys).iter().map(|item| (item.key.into(), item.values)));
            }
        }
        state_keys
    }
}
