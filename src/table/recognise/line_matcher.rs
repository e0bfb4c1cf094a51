//! Finds an address's values among the words of a full address, to show which words are left over.

use std::ops::Range;

use super::wording::{is_same, is_type, labels_a_unit, split};
use crate::address::Element::{self, *};
use crate::address::words::{self, Gap, Word};
use crate::address::{Address, vocabulary};

/// The longest unit that is written without a label, such as `1204` or `12B`. A postal code is longer.
const LONGEST_BARE_UNIT: usize = 4;
/// How many more words a line may use for a value than the value has. `MC DONALD` is two words for one.
const MOST_EXTRA_WORDS: usize = 2;

/// The words of a full address, with a mark on each one that has been matched to a value.
pub struct LineMatcher<'l> {
    line: &'l [Word],
    pub is_taken: Vec<bool>,
    /// Where the last match ended. The search for the next value starts here.
    cursor: usize,
}

impl<'l> LineMatcher<'l> {
    pub fn new(line: &'l [Word]) -> Self {
        Self { line, is_taken: vec![false; line.len()], cursor: 0 }
    }

    /// Marks a value's words as matched, preferring a consecutive run. Returns `None` if the line lacks one of them.
    pub fn take(&mut self, element: Element, value: &str) -> Option<Range<usize>> {
        let words = split(value);
        if words.is_empty() {
            return Some(self.cursor..self.cursor);
        }
        let anywhere = |matcher: &mut Self, words: &[Word]| {
            let cursor = matcher.cursor;
            matcher.take_together(element, words, cursor).or_else(|| matcher.take_together(element, words, 0))
        };
        if let Some(span) = anywhere(self, &words) {
            return Some(span);
        }
        let spans: Vec<_> = words.chunks(1).map(|word| anywhere(self, word)).collect();
        spans.iter().all(Option::is_some).then(|| spans[0].clone())?
    }

    pub fn take_together(&mut self, element: Element, value: &[Word], from: usize) -> Option<Range<usize>> {
        let ends = |start: usize| start + 1..=self.line.len().min(start + value.len() + MOST_EXTRA_WORDS);
        let mut spans = (from..self.line.len()).flat_map(|start| ends(start).map(move |end| start..end));
        let span = spans.find(|span| {
            !self.is_taken[span.clone()].contains(&true) && spells(&self.line[span.clone()], element, value)
        })?;
        self.is_taken[span.clone()].fill(true);
        self.cursor = span.end;
        Some(span)
    }

    /// Whether an unmatched word adds nothing to the address, as a unit's label does not.
    pub fn is_harmless(&self, at: usize, name_start: usize) -> bool {
        let word = &self.line[at];
        let labels_stored_unit = labels_a_unit(word) && self.is_taken.get(at + 1) == Some(&true);
        // In `12-14 Elm St` beside a number 12, the file has chosen which of the lot's numbers is the address.
        let ends_range =
            at < name_start && at > 0 && self.is_taken[at - 1] && word.gap == Gap::Hyphen && word.is_digits();
        labels_stored_unit || ends_range || word.numeral == Some(0)
    }

    /// Whether an unmatched word after the street's name begins a town, a state, a postal code or a remark.
    pub fn begins_place(&self, at: usize, address: &Address) -> bool {
        let (word, next) = (&self.line[at], self.line.get(at + 1));
        let is_street_word = |word: &Word| word.term.is_direction || is_type(word);
        let is_unit_word = |word: &Word| labels_a_unit(word) || word.term.is_unit_position;
        if is_unit_word(word) {
            return false;
        }
        // A word such as `N2L` was split into letters and digits. The pieces have the same source range.
        let pieces = self.line[at..].iter().take_while(|piece| piece.source == word.source);
        let written = words::literal_key(pieces);
        if word.has_digit() || written != word.text {
            return written.len() > LONGEST_BARE_UNIT || vocabulary::has_shape(&written, "A9A");
        }
        let is_after_break = self.line[1..=at].iter().any(|word| word.gap == Gap::Break);
        let is_short_direction = word.term.is_direction && word.text.len() <= 2;
        let is_only_type = is_type(word) && !address.has(Sts) && !address.has(Stp);
        if !is_after_break && (is_short_direction || is_only_type) {
            return false;
        }
        let opens_name = next.is_some_and(|next| {
            next.gap != Gap::Break
                && !next.has_digit()
                && next.text.len() > 2
                && !is_street_word(next)
                && !is_unit_word(next)
        });
        if opens_name {
            return true;
        }
        if is_street_word(word) && !is_after_break {
            return false;
        }
        word.text.len() > 2 || vocabulary::region(&word.text).is_some()
    }
}

/// Whether some words of a line are a way to write an element's value.
fn spells(written: &[Word], element: Element, value: &[Word]) -> bool {
    let is_abbreviated = matches!(element, Stp | Sts | Prm | Pom | UnitPretype);
    let is_match = |(one, other): (&Word, &Word)| {
        is_same(one, other) || is_abbreviated && (is_short_for(one, other) || is_short_for(other, one))
    };
    if written.len() == value.len() && written.iter().zip(value).all(is_match) {
        return true;
    }
    // Every other spelling starts with the same letter. Testing that first avoids building most keys.
    if written[0].text.chars().next() != value.first().and_then(|word| word.text.chars().next()) {
        return false;
    }
    let (key, joined) = (words::literal_key(value), words::literal_key(written));
    let spaced = written.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    let spells_out = |text: &str| vocabulary::spell_out(element, text).is_some_and(|full| words::plain(full) == key);
    joined == key
        || words::canonical_key(written) == words::canonical_key(value)
        || spells_out(&spaced)
        || spells_out(&joined)
}

/// Whether `short` is `long` with letters left out, as in an agency's code `GV` for `Grove`.
fn is_short_for(short: &Word, long: &Word) -> bool {
    let mut letters = long.text.chars();
    short.text.len() > 1
        && !short.term.is_direction
        && short.text.chars().next() == long.text.chars().next()
        && short.text.chars().all(|letter| letters.any(|other| other == letter))
}
