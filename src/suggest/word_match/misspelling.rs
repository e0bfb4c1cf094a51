//! Decides whether a typed word is a misspelling of a stored word, or a different name that only resembles it.

use compact_str::CompactString;

use super::WordMatch;
use super::sound_alike::{sounds_alike, vowels};
use crate::address::edits::edits_between;
use crate::address::vocabulary::{self, Term};
use crate::address::words::Word;
use crate::scoring::Fault;

/// The word with `o`, `l` and `s` for the digits that look like them, if it is otherwise a word: `0ak`.
pub fn with_letters_for_digits(word: &Word) -> Option<CompactString> {
    let letters = word.text.bytes().filter(u8::is_ascii_alphabetic).count();
    let as_letter = |c: char| match c {
        '0' => Some('o'),
        '1' => Some('l'),
        '5' => Some('s'),
        _ => c.is_ascii_alphabetic().then_some(c),
    };
    let has_one_digit = letters >= 2 && letters + 1 == word.text.len() && word.numeral.is_none();
    has_one_digit.then(|| word.text.chars().map(as_letter).collect()).flatten()
}

/// Whether two similar spellings are more likely two different names than one name and its misspelling.
pub fn look_alike(typed: &str, stored: &str) -> bool {
    let contrast = |set: &vocabulary::VocabularyEntry| {
        let part =
            |word: &str| set.abbreviations.iter().position(|part| word.starts_with(part) || word.ends_with(part));
        part(typed).zip(part(stored)).is_some_and(|(typed, stored)| typed != stored)
    };
    // People seldom mistake a name's first letter, and many names differ by it alone: Medford and Bedford.
    let differ_at_first =
        typed.len() == stored.len() && typed.get(1..) == stored.get(1..) && !sounds_alike(typed, stored);
    typed != stored && (vocabulary::OPPOSITES.entries().iter().any(contrast) || differ_at_first)
}

/// Whether the two start alike, and the typed one goes on with a word of its own: Elmland and Elmlake.
fn ends_in_other_word(typed: &str, stored: &str, edits: u32) -> bool {
    const SHORTEST_PART: usize = 3;
    let is_word = |text: &str| text.len() > SHORTEST_PART && Term::of(text).means(text);
    let shared = typed.bytes().zip(stored.bytes()).take_while(|(a, b)| a == b).count();
    let mut endings = (SHORTEST_PART..=shared).filter_map(|cut| typed.get(cut..).zip(stored.get(cut..)));
    endings.any(|(typed, stored)| is_word(typed) && (edits > 1 || (is_word(stored) && typed.len() == stored.len())))
}

pub fn misspelt(typed: &str, stored: &str, is_type: bool) -> Option<WordMatch> {
    match edits_between(typed, stored) {
        Some(_) if !is_type && look_alike(typed, stored) => Some(WordMatch::once(Fault::LookAlike)),
        Some(edits) if !is_type && ends_in_other_word(typed, stored, edits) => Some(WordMatch::once(Fault::LookAlike)),
        Some(1) => Some(WordMatch::once(Fault::Spelling)),
        // Words that are far apart in spelling and have different vowels are different names: Tolley and Tuly.
        None if sounds_alike(typed, stored) && !vowels(typed).eq(vowels(stored)) => {
            Some(WordMatch::once(Fault::LookAlike))
        }
        // So are short ones whose vowels alone differ: Cedar and Cider.
        _ if typed.len() <= 5 && sounds_alike(typed, stored) && !vowels(typed).eq(vowels(stored)) => {
            Some(WordMatch::once(Fault::LookAlike))
        }
        _ if sounds_alike(typed, stored) => Some(WordMatch::once(Fault::SoundAlike)),
        edits => edits.map(|times| WordMatch { fault: Fault::Spelling, times }),
    }
}
