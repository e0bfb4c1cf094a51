//! Tests whether typed words are prefixes of a record's words, and scores how closely they fit.

use std::ops::Range;

use smallvec::SmallVec;

use crate::address::words::{self, Gap, Word};
use crate::address::{Element, ElementSet, edits, text, vocabulary};
use crate::index::Entry;
use crate::suggest::word_match;

/// The cost of a finished word that is only a prefix or another form of the stored word, such as `S` for `South`.
const INEXACT: u32 = 1;
/// The cost of skipping a word of the street's name, such as a leading direction, or a suffix that was not typed.
pub const SKIP: u32 = 2;
/// The cost of an unfinished label, such as `Flo` for `Floor`, which does not narrow the search yet.
const UNFINISHED_LABEL: u32 = 8;
/// The cost of a typing mistake.
pub const SLIP: u32 = 20;

/// The labels that [`Address::one_line`](crate::address::Address::one_line) and most callers write.
const COMMON_LABELS: [&str; 7] = ["apartment", "building", "floor", "room", "suite", "unit", "wing"];

/// A record's words, in the order that they are typed.
#[derive(Default)]
pub struct StoredWords {
    words: SmallVec<[Word; 20]>,
    /// The number of words in the street's or landmark's name, which comes first.
    name_length: usize,
    /// The words of the unit, floor and the like.
    interior: Range<usize>,
    /// The index of the word after the postal code, if the record has a code with no extension.
    after_plain_zip: Option<usize>,
}

/// How well typed words fit the beginning of a record's words.
pub struct PrefixFit {
    pub cost: u32,
    /// Whether the typed words reach a unit, floor or other part inside the building.
    pub reaches_interior: bool,
}

impl StoredWords {
    /// `landmark` is the name that the record was found by, if that was not its street's.
    pub fn of(entry: Entry<'_>, landmark: Option<&str>, has_interior: bool) -> Self {
        let street = entry.street().name_view().street_line();
        let mut stored = Self::named(landmark.unwrap_or(&street));
        if landmark.is_some() {
            stored.add(&street);
        }
        let start = stored.words.len();
        if has_interior && entry.has_subaddress() {
            stored.add(&interior_line(entry));
        }
        stored.interior = start..stored.words.len();
        for element in [Element::A5, Element::A4, Element::A3, Element::Pcn, Element::A2, Element::A1] {
            stored.add(entry.value(element));
        }
        stored.add(vocabulary::region_name(entry.value(Element::A1)).unwrap_or_default());
        stored.add(entry.value(Element::Pc));
        let is_plain = !entry.value(Element::Pc).is_empty() && entry.value(Element::Pce).is_empty();
        stored.after_plain_zip = is_plain.then_some(stored.words.len());
        for element in [Element::Pce, Element::Country] {
            stored.add(entry.value(element));
        }
        let is_in_us = text::same(entry.value(Element::Country), "US");
        stored.add(if is_in_us { "USA United States of America" } else { "Canada" });
        stored
    }

    pub fn named(name: &str) -> Self {
        let words: SmallVec<_> = words::split(name).collect();
        Self { name_length: words.len(), words, interior: 0..0, after_plain_zip: None }
    }

    pub fn add(&mut self, text: &str) {
        self.words.extend(words::split(text));
    }

    /// Whether a typed word extends the ZIP code that was just matched, and the record has no extension of its own.
    fn is_unknown_extension(&self, word: &Word, next: usize) -> bool {
        Some(next) == self.after_plain_zip && word.is_digits() && word.text.len() <= "9999".len()
    }

    /// Matches each typed word as a prefix of a later stored word. The first typed word must be in the name.
    pub fn fit(&self, typed: &[Word], mut allows_slip: bool) -> Option<PrefixFit> {
        let (mut fit, mut next) = (PrefixFit { cost: 0, reaches_interior: false }, 0);
        let mut follows_label = false;
        for (index, word) in typed.iter().enumerate() {
            let is_last = index + 1 == typed.len();
            // In `Apt 3` the 3 must be a unit, and not the start of a postal code.
            let end = match (index, follows_label && !is_label(word)) {
                (0, _) => self.name_length,
                (_, true) => self.interior.end.max(next),
                _ => self.words.len(),
            };
            let reach = &self.words[next..end];
            let begins = |stored: &Word| {
                stored.text.starts_with(word.text.as_str()) || word_match::same_word(word, stored).is_some()
            };
            let stands_for = |&count: &usize| {
                reach.get(..count).is_some_and(|run| word_match::of_group(&typed[index..=index], run, false).is_some())
            };
            follows_label = false;
            if self.is_unknown_extension(word, next) {
                continue;
            }
            let skipped = if let Some(skipped) = reach.iter().position(begins) {
                let stored = &reach[skipped].text;
                let is_exact = *stored == word.text || is_last && stored.starts_with(word.text.as_str());
                fit.cost += if is_exact { 0 } else { INEXACT };
                skipped
            } else if let Some(count) = (2..=3).find(stands_for) {
                next += count;
                continue;
            } else if index > 0 && (is_label(word) || word.term.means("number") && !is_last) {
                (follows_label, fit.reaches_interior) = (true, true);
                continue;
            } else if index > 0 && is_last && (word.gap == Gap::Break || next >= self.name_length) && begins_label(word)
            {
                fit.cost += UNFINISHED_LABEL;
                continue;
            } else if std::mem::take(&mut allows_slip) {
                fit.cost += SLIP;
                reach.iter().position(|stored| nearly_starts_with(&stored.text, &word.text))?
            } else {
                return None;
            };
            if self.interior.contains(&(next + skipped)) {
                (follows_label, fit.reaches_interior) = (is_label(word), true);
            }
            fit.cost += SKIP * (self.name_length.saturating_sub(next).min(skipped) as u32);
            next += skipped + 1;
        }
        Some(fit)
    }
}

/// Whether each word that came before the house number is one of the record's site, building or marker.
pub fn is_named_by(entry: Entry<'_>, typed: &[Word]) -> bool {
    let stored: Vec<Word> = words::split(&interior_line(entry)).chain(words::split(entry.value(Element::Mp))).collect();
    typed.iter().all(|word| stored.iter().any(|it| it.text == word.text || word_match::same_word(word, it).is_some()))
}

fn interior_line(entry: Entry<'_>) -> String {
    entry.address().select(ElementSet::SUBADDRESS).one_line()
}

/// Whether the word introduces a unit, a floor or the like.
pub fn is_label(word: &Word) -> bool {
    word.text == "#" || word.term.introduces.is_some_and(|element| ElementSet::SUBADDRESS.contains(element))
}

fn begins_label(word: &Word) -> bool {
    COMMON_LABELS.iter().any(|label| label.starts_with(word.text.as_str()))
}

pub fn nearly_starts_with(word: &str, prefix: &str) -> bool {
    let lengths = [prefix.len(), prefix.len().saturating_sub(1), prefix.len() + 1];
    prefix.len() >= 3
        && lengths
            .into_iter()
            .filter_map(|length| word.get(..length))
            .any(|start| start.len() >= 3 && edits::edits_between(prefix, start) == Some(1))
}
