//! Whether one typed word, or a few, can stand for the stored ones.

use std::cell::LazyCell;

use rapidfuzz::distance::osa;

use super::fault::{Cost, Fault};
use crate::address::words::{self, Word};
use crate::address::{Element, vocabulary};
use crate::index::{Item, Lexicon, sound_key};

/// A way in which typed words stand for stored ones: a fault, so many times over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Likeness {
    pub fault: Fault,
    pub times: u32,
}

impl Likeness {
    pub const SAME: Self = Self { fault: Fault::Spelling, times: 0 };

    pub const fn once(fault: Fault) -> Self {
        Self { fault, times: 1 }
    }

    pub const fn cost(self) -> Cost {
        self.fault.cost() * self.times
    }
}

/// Longer words can take more slips and still be recognised. Numbers take none.
fn allowed_edits(word: &str) -> u32 {
    if has_digit(word) { 0 } else { edits_for_length(word.len()) }
}

fn has_digit(word: &str) -> bool {
    word.bytes().any(|byte| byte.is_ascii_digit())
}

pub const MOST_EDITS: u32 = 3;

fn edits_for_length(length: usize) -> u32 {
    match length {
        0..=2 => 0,
        3..=4 => 1,
        5..=8 => 2,
        _ => MOST_EDITS,
    }
}

/// The most edits that may part two words. `None` if no slip could.
fn allowance(typed: &str, stored: &str) -> Option<u32> {
    let (shorter, longer) = if typed.len() < stored.len() { (typed, stored) } else { (stored, typed) };
    let allowed = allowed_edits(longer);
    (longer.len() - shorter.len() <= allowed as usize && shorter.len() >= 2 && !has_digit(shorter)).then_some(allowed)
}

/// The insertions, deletions, substitutions and swaps between two words, if they are few enough.
pub fn edits_between(typed: &str, stored: &str) -> Option<u32> {
    let allowed = allowance(typed, stored)?;
    let [typed_letters, stored_letters] =
        [typed, stored].map(|word| word.bytes().fold(0_u32, |letters, byte| letters | 1 << (byte % 32)));
    if (typed_letters & !stored_letters).count_ones().max((stored_letters & !typed_letters).count_ones()) > allowed {
        return None;
    }
    Some(osa::distance(typed.chars(), stored.chars()) as u32).filter(|&edits| edits <= allowed)
}

/// The keys that `typed` could be a misspelling of, each with its [edits](edits_between), or with
/// `None` if it only sounds alike.
pub fn near_keys<'a, T>(
    lexicon: &'a Lexicon<T>,
    typed: &str,
    most_edits: u32,
) -> impl Iterator<Item = (Item<'a, T>, Option<u32>)> {
    // The stored word may be the longer, and so be allowed more.
    let reach = edits_for_length(typed.len() + 1).min(most_edits);
    let pattern = LazyCell::new(|| osa::BatchComparator::new(typed.chars()));
    lexicon.near(typed, reach).filter_map(move |(item, may_sound_alike)| {
        let within = |allowed: u32| Some(pattern.distance(item.key.chars()) as u32).filter(|&edits| edits <= allowed);
        let edits = allowance(typed, item.key).and_then(|allowed| within(allowed.min(most_edits)));
        (edits.is_some() || (may_sound_alike && sounds_alike(typed, item.key))).then_some((item, edits))
    })
}

fn sounds_alike(typed: &str, stored: &str) -> bool {
    let is_name = |word: &str| word.len() >= 4 && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    // No other letter opens a word with the sound of one of these, which rules most pairs out cheaply.
    let unmistakable = |word: &str| word.bytes().next().filter(|first| b"bhlmtv".contains(first));
    is_name(typed)
        && is_name(stored)
        && typed.len().abs_diff(stored.len()) <= 3
        && unmistakable(typed) == unmistakable(stored)
        && sound_key(typed) == sound_key(stored)
}

/// The two are one word, in one of its usual forms.
pub fn same_word(typed: &Word, stored: &Word) -> Option<Likeness> {
    if typed.text == stored.text {
        return Some(Likeness::SAME);
    }
    // "Route 2E" is not Route 2, though "2e" is French for second.
    let is_lettered =
        |word: &Word| word.text.strip_suffix('e').is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
    let is_lettered_route = (is_lettered(typed) && stored.is_digits()) || (is_lettered(stored) && typed.is_digits());
    if typed.numeral.is_some() && typed.numeral == stored.numeral && !is_lettered_route {
        return Some(Likeness::once(Fault::Ordinal));
    }
    typed.term.shares_meaning(stored.term).then_some(Likeness::once(Fault::Abbreviation))
}

/// One typed word for one stored word of `element`.
pub fn of_word(typed: &Word, stored: &Word, element: Element) -> Option<Likeness> {
    if let Some(same) = same_word(typed, stored) {
        return Some(same);
    }
    let is_type = matches!(element, Element::Sts | Element::Stp);
    if element == Element::Stp
        && vocabulary::region(&typed.text).is_some_and(|region| Some(region) == vocabulary::region(&stored.text))
    {
        return Some(Likeness::once(Fault::Abbreviation));
    }
    if typed.term.is_direction && stored.term.is_direction {
        return (element != Element::Rd).then_some(Likeness::once(Fault::WrongDirection));
    }
    if typed.term.is_type && (is_type || (typed.term.is_usual_type && stored.term.is_usual_type)) {
        return Some(Likeness::once(Fault::WrongType));
    }
    if typed.numeral.is_some() && stored.numeral.is_some() {
        return None;
    }
    let misspelling = misspelt(&typed.text, &stored.text);
    let shortening = shortened(typed, stored, is_type).map(Likeness::once);
    misspelling.into_iter().chain(shortening).min_by_key(|likeness| likeness.cost())
}

fn misspelt(typed: &str, stored: &str) -> Option<Likeness> {
    match edits_between(typed, stored) {
        Some(1) => Some(Likeness::once(Fault::Spelling)),
        _ if sounds_alike(typed, stored) => Some(Likeness::once(Fault::SoundAlike)),
        edits => edits.map(|times| Likeness { fault: Fault::Spelling, times }),
    }
}

/// An abbreviation that no table lists: `Comm` for Commonwealth, or `Trnpke` for Turnpike.
fn shortened(typed: &Word, stored: &Word, is_type: bool) -> Option<Fault> {
    let (short, long) = (typed.text.as_str(), stored.text.as_str());
    if short.len() < 3 || short.len() >= long.len() || typed.has_digit() {
        return None;
    }
    if long.starts_with(short) {
        // Wood or Green is more likely a name of its own than short for Woodbridge or Greenleaf.
        let is_clear = typed.term.meanings.is_empty() && short.len() >= 4 && long.len() >= short.len() + 6;
        return Some(if is_type || is_clear { Fault::Shortening } else { Fault::LooseShortening });
    }
    let mut rest = long.bytes();
    let keeps_order =
        short.as_bytes()[0] == long.as_bytes()[0] && short.bytes().all(|letter| rest.any(|byte| byte == letter));
    (keeps_order && is_type).then_some(Fault::Shortening)
}

/// Several words for one, one for several, or two for two: words split or joined, or initials.
pub fn of_group(typed: &[Word], stored: &[Word]) -> Option<Likeness> {
    let are_initials = |short: &[Word], long: &[Word]| match short {
        [word] => word.text.chars().eq(long.iter().filter_map(|word| word.text.chars().next())) && !word.has_digit(),
        _ => false,
    };
    // Two letters are the initials of too many names, so they count only for well-known ones.
    let is_known =
        |long: &[Word]| long.len() > 2 || long.iter().all(|word| word.term.is_direction) || is_listed_pair(long);
    if (are_initials(typed, stored) && is_known(stored)) || (are_initials(stored, typed) && is_known(typed)) {
        return Some(Likeness::once(Fault::Initials));
    }
    let length = |words: &[Word]| words.iter().map(|word| word.text.len()).sum::<usize>();
    let has_short_form =
        typed.iter().chain(stored).any(|word| word.term.meanings.first().is_some_and(|full| *full != word.text));
    let is_number_run = |words: &[Word]| words.windows(2).any(|pair| pair[0].has_digit() && pair[1].has_digit());
    if (length(typed).abs_diff(length(stored)) > 2 && !has_short_form) || is_number_run(typed) || is_number_run(stored)
    {
        return None;
    }
    let (typed_key, stored_key) = (words::literal_key(typed), words::literal_key(stored));
    if typed_key == stored_key || (has_short_form && words::canonical_key(typed) == words::canonical_key(stored)) {
        return Some(Likeness::once(Fault::Spacing));
    }
    // A direction or type that one side lacks must cost as such, not pass as a letter or two.
    let is_loose_end = |word: &Word| word.text.len() <= 2 && (word.term.is_direction || word.term.is_usual_type);
    if typed.len() != stored.len() && typed.iter().chain(stored).any(is_loose_end) {
        return None;
    }
    // The lost or stray space is a slip too, but often the same slip as a wrong letter.
    // Two words for two get no more, or "Elm Hill" would be a misspelling of "Elm Mall".
    let is_moved_space = typed[0].text.len() != stored[0].text.len()
        && typed.last().map(|word| word.text.len()) != stored.last().map(|word| word.text.len());
    let most = if typed.len() != stored.len() { 2 } else { u32::from(is_moved_space) };
    edits_between(&typed_key, &stored_key)
        .filter(|&edits| edits <= most)
        .map(|times| Likeness { fault: Fault::Spelling, times })
}

fn is_listed_pair(pair: &[Word]) -> bool {
    let name = pair.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    [&vocabulary::STREET_TYPES, &vocabulary::COUNTRIES, &vocabulary::US_STATES, &vocabulary::PROVINCES]
        .iter()
        .any(|table| table.full_form(&name).is_some())
}
