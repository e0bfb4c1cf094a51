//! Looks up a typed name's keys in a town's lexicon, to find the streets and landmarks that may match it.

use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use foldhash::HashMap;
use smallvec::SmallVec;

use super::Search;
use super::name_keys::{SearchKey, keys};
use crate::address::edits;
use crate::index::{Lexicon, LexiconItem, NameKey, Town};
use crate::scoring::{Cost, Fault};
use crate::suggest::word_match::Misspelling;

/// A word that is in more of a town's names than this, such as Hill, says little about which is meant.
const COMMON_WORD: usize = 8;

/// A campus has hundreds of landmarks with a word in common. A word that more landmarks share than this is not
/// followed.
const MOST_LANDMARKS_WITH_WORD: usize = 32;

const STEPS_TO_MAKE_KEY: usize = 2;
const STEPS_TO_START_SCAN: usize = 4;

/// The streets or landmarks that some keys lead to.
pub type Owners = SmallVec<[NameKey; 8]>;

/// The cache key of one look-up: a lexicon, a range of the line's words, and how they are matched.
#[derive(PartialEq, Eq, Hash)]
pub struct LexiconLookup(*const Lexicon<NameKey>, Range<usize>, NameMatching);

/// How loosely a typed name is matched with the keys of a lexicon.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum NameMatching {
    Exact,
    AnySlip,
    /// Allows a misspelling only in the name's main word, to keep a search of many towns fast. It misses only names
    /// that lack the main word altogether, which would not be confident anyway.
    SlipInMainWord,
    /// Allows whole words to be missing or extra. This is used in the search of a state.
    MissingWord,
}

impl NameMatching {
    /// The least that a name can cost if this kind of matching finds it and no cheaper kind does.
    pub fn least_cost(self) -> Cost {
        match self {
            Self::Exact => 0,
            Self::AnySlip | Self::SlipInMainWord => Fault::Spelling.cost(),
            Self::MissingWord => Fault::MissingWord.cost(),
        }
    }
}

impl<'a> Search<'a, '_> {
    pub(super) fn keys_of(&mut self, words: &Range<usize>) -> Rc<[SearchKey]> {
        let (typed, work) = (self.line.typed(words.clone()), &mut self.findings.work);
        let make = || {
            let keys = keys(typed.words);
            *work += STEPS_TO_MAKE_KEY * keys.len();
            keys.into()
        };
        self.known_keys.entry(words.clone()).or_insert_with(make).clone()
    }

    pub(super) fn streets_for(&mut self, town: &'a Town, words: &Range<usize>, matching: NameMatching) -> Owners {
        self.owners(town.street_keys(), usize::MAX, words, matching)
    }

    pub(super) fn landmarks_for(&mut self, town: &'a Town, words: &Range<usize>, matching: NameMatching) -> Owners {
        self.owners(town.landmark_keys(), MOST_LANDMARKS_WITH_WORD, words, matching)
    }

    /// The streets or landmarks that have a key of these words. Each is listed once, as a whole-name match if any key
    /// was one. Inexact matching leaves out those that exact matching finds.
    fn owners(
        &mut self,
        lexicon: &'a Lexicon<NameKey>,
        most_with_word: usize,
        words: &Range<usize>,
        matching: NameMatching,
    ) -> Owners {
        if lexicon.key_count() == 0 {
            return Owners::new();
        }
        let lookup = LexiconLookup(lexicon, words.clone(), matching);
        if let Some(known) = self.known_owners.get(&lookup) {
            self.findings.work += 1 + known.len();
            return Owners::from_slice(known);
        }
        let keys = self.keys_of(words);
        let found: Vec<_> = keys.iter().map(|key| (key, lexicon.exact(&key.text))).collect();
        let rarest = found.iter().filter(|(key, _)| key.is_proper_word).min_by_key(|(_, names)| names.len());
        // The rarest distinctive word finds every longer name that could fit, so common words need not be followed.
        let worth_trying = |key: &SearchKey, names: &'a [NameKey]| {
            let is_rarest = || rarest.is_none_or(|(rarest, _)| rarest.text == key.text);
            let wants_parts = names.len() <= COMMON_WORD || (names.len() <= most_with_word && is_rarest());
            names.iter().copied().filter(move |name| name.is_whole || wants_parts)
        };
        let mut owners: Owners = found.iter().flat_map(|(key, names)| worth_trying(key, names)).collect();
        if matching != NameMatching::Exact {
            let mut exact = std::mem::take(&mut owners);
            keep_each_once(&mut exact);
            let is_new = |key: &NameKey| {
                !exact
                    .binary_search_by_key(&key.owner, |seen| seen.owner)
                    .is_ok_and(|at| exact[at].is_whole >= key.is_whole)
            };
            let is_wanted = |key: &&SearchKey| key.has_main_word || matching == NameMatching::AnySlip;
            for key in keys.iter().filter(|key| key.may_slip && key.text.len() > 1).filter(is_wanted) {
                let similar = self.keys_like(&key.text, lexicon);
                owners.extend(similar.iter().flat_map(|item| worth_trying(key, item.values)).filter(is_new));
            }
        }
        self.spend(keys.len().div_ceil(2) + owners.len());
        keep_each_once(&mut owners);
        self.known_owners.insert(lookup, Owners::from_slice(&owners));
        owners
    }

    /// The keys that `text` may be a misspelling or the beginning of.
    pub(super) fn keys_like(
        &mut self,
        text: &CompactString,
        lexicon: &'a Lexicon<NameKey>,
    ) -> &[LexiconItem<'a, NameKey>] {
        let slips = self.known_similar_keys.entry(text.clone()).or_insert_with(|| SimilarKeys::of(text));
        self.findings.work += 1;
        slips.found.entry(std::ptr::from_ref(lexicon)).or_insert_with(|| {
            let (mut found, work) = (Vec::new(), &mut self.findings.work);
            *work += STEPS_TO_START_SCAN + slips.misspelling.scan(lexicon, |name, _| found.push(name));
            found.extend((text.len() >= 3).then(|| lexicon.starting_with(text)).into_iter().flatten());
            found
        })
    }
}

/// A cache of the keys that resemble one typed key, for each lexicon that was searched. Many readings share a key.
pub struct SimilarKeys<'a> {
    misspelling: Misspelling,
    found: HashMap<*const Lexicon<NameKey>, Vec<LexiconItem<'a, NameKey>>>,
}

impl SimilarKeys<'_> {
    fn of(text: &str) -> Self {
        Self { misspelling: Misspelling::new(text, edits::MOST_EDITS), found: HashMap::default() }
    }
}

pub fn keep_each_once(owners: &mut Owners) {
    owners.sort_unstable_by_key(|key| (key.owner, !key.is_whole));
    owners.dedup_by_key(|key| key.owner);
}
