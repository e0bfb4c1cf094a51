//! Matches several words at once: words that were split or joined, and initials.

use super::{WordMatch, look_alike, same_word};
use crate::address::edits::{edits_between, fewest_edits, letters_of};
use crate::address::vocabulary::{self, WordClass};
use crate::address::words::{self, Word};
use crate::scoring::Fault;

const MOST_EDITS_IN_GROUP: u32 = 2;

/// Matches several words with one, one with several, or two with two.
pub fn of_group(typed: &[Word], stored: &[Word], is_in_long_name: bool) -> Option<WordMatch> {
    let are_initials = |short: &[Word], long: &[Word]| match short {
        [word] if word.text.as_bytes().first() == long[0].text.as_bytes().first() => {
            word.text.chars().eq(long.iter().filter_map(|word| word.text.chars().next())) && !word.has_digit()
        }
        _ => false,
    };
    // Two letters are the initials of too many names, so they count only for well-known ones.
    let is_known = |long: &[Word]| {
        long.len() > 2 || is_in_long_name || long.iter().all(|word| word.term.is_direction) || is_listed_pair(long)
    };
    if (are_initials(typed, stored) && is_known(stored)) || (are_initials(stored, typed) && is_known(typed)) {
        return Some(WordMatch::once(Fault::Initials));
    }
    let is_slashed = |one: &[Word], two: &[Word]| match (one, two) {
        ([one], [first, second]) if one.text.len() == first.text.len() + 1 + second.text.len() => {
            one.text.split_once('/') == Some((&first.text, &second.text))
        }
        _ => false,
    };
    if is_slashed(typed, stored) || is_slashed(stored, typed) {
        return Some(WordMatch::once(Fault::Punctuation));
    }
    if let ([digits, ending], [ordinal]) = (typed, stored)
        && digits.is_digits()
        && WordClass::DetachedOrdinalEnding.has(&ending.text)
    {
        return (digits.numeral.is_some() && digits.numeral == ordinal.numeral)
            .then_some(WordMatch::once(Fault::Spacing));
    }
    if typed.len() == stored.len() && same_word(&typed[0], &stored[0]).is_some() {
        return None;
    }
    let length = |words: &[Word]| words.iter().map(|word| word.text.len()).sum::<usize>();
    let letters = |words: &[Word]| words.iter().fold(0, |letters, word| letters | letters_of(&word.text));
    let may_be_spelt_alike = length(typed).abs_diff(length(stored)) <= MOST_EDITS_IN_GROUP as usize
        && fewest_edits(letters(typed), letters(stored)) <= MOST_EDITS_IN_GROUP;
    let is_short_form = |word: &Word| word.term.meanings.first().is_some_and(|full| *full != word.text);
    let may_mean_the_same =
        typed[0].canonical_initial() == stored[0].canonical_initial() && typed.iter().chain(stored).any(is_short_form);
    let is_number_run = |words: &[Word]| words.windows(2).any(|pair| pair[0].has_digit() && pair[1].has_digit());
    if !(may_be_spelt_alike || may_mean_the_same) || is_number_run(typed) || is_number_run(stored) {
        return None;
    }
    if may_mean_the_same && words::canonical_key(typed) == words::canonical_key(stored) {
        return Some(WordMatch::once(Fault::Spacing));
    }
    let (typed_key, stored_key) =
        may_be_spelt_alike.then(|| (words::literal_key(typed), words::literal_key(stored)))?;
    if typed_key == stored_key {
        return Some(WordMatch::once(Fault::Spacing));
    }
    // A direction, type or letter that one side lacks has its own fault, and must not pass as a misspelling.
    let is_loose_end = |word: &Word| word.text.len() <= 2 && !word.term.is_unlisted();
    let is_word_apart =
        typed.iter().any(|word| word.text == stored_key) || stored.iter().any(|word| word.text == typed_key);
    if (typed.len() != stored.len() && typed.iter().chain(stored).any(is_loose_end)) || is_word_apart {
        return None;
    }
    // A missing or extra space counts as an edit too, but is often the same mistake as a wrong letter. Two words for
    // two get no extra allowance, or "Elm Hill" would be a misspelling of "Elm Mall".
    let is_moved_space = typed[0].text.len() != stored[0].text.len()
        && typed.last().map(|word| word.text.len()) != stored.last().map(|word| word.text.len());
    let most = if typed.len() != stored.len() { MOST_EDITS_IN_GROUP } else { u32::from(is_moved_space) };
    edits_between(&typed_key, &stored_key).filter(|&edits| edits <= most).map(|times| {
        if look_alike(&typed_key, &stored_key) {
            WordMatch::once(Fault::LookAlike)
        } else {
            WordMatch { fault: Fault::Spelling, times }
        }
    })
}

fn is_listed_pair(pair: &[Word]) -> bool {
    let name = pair.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    [&vocabulary::STREET_TYPES, &vocabulary::COUNTRIES, &vocabulary::US_STATES, &vocabulary::PROVINCES]
        .iter()
        .any(|table| table.full_form(&name).is_some())
}
