//! Decides whether a typed word can stand for a stored word, and with which fault.
//!
//! [`same_word`] accepts only the usual forms of one word, such as `St` and `Street`. [`of_word`] also accepts
//! misspellings and unlisted abbreviations, and [`of_group`] compares several words at once.

mod fuzzy_search;
mod group;
mod language;
mod misspelling;
mod short_form;
mod sound_alike;

pub use fuzzy_search::Misspelling;
pub use group::of_group;
pub use language::Language;
pub use misspelling::{look_alike, with_letters_for_digits};

use crate::address::Element;
use crate::address::edits::has_digit;
use crate::address::words::Word;
use crate::scoring::{Cost, Fault};
use language::in_language;
use misspelling::misspelt;
use short_form::{is_near_abbreviation, short_form, shortened};

/// How typed words match stored words: a fault, and how many times it occurs. An exact match has it zero times.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WordMatch {
    pub fault: Fault,
    pub times: u32,
}

impl WordMatch {
    pub const SAME: Self = Self { fault: Fault::Spelling, times: 0 };

    pub const fn once(fault: Fault) -> Self {
        Self { fault, times: 1 }
    }

    pub const fn cost(self) -> Cost {
        self.fault.cost() * self.times
    }
}

/// The position of a word in a stored name, which affects what may stand for it.
#[derive(Clone, Copy)]
pub struct WordPosition {
    pub element: Element,
    /// How many words that element has.
    pub words: usize,
    pub language: Language,
}

impl WordPosition {
    /// A street name of three words or more is most likely a person's, and has initials and titles.
    pub fn is_in_long_name(self) -> bool {
        self.words >= 3 && self.element == Element::Rd
    }
}

/// Matches two forms of one word, such as an abbreviation, ordinal or translation. `None` if they are different words.
pub fn same_word(typed: &Word, stored: &Word) -> Option<WordMatch> {
    if typed.text == stored.text {
        return Some(if typed.is_local { WordMatch::once(Fault::LocalWord) } else { WordMatch::SAME });
    }
    // Route 2E and Route 2 are different roads, although "2e" is French for "second".
    let is_lettered =
        |word: &Word| word.text.strip_suffix('e').is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
    let is_lettered_route = (is_lettered(typed) && stored.is_digits()) || (is_lettered(stored) && typed.is_digits());
    if typed.numeral.is_some() && typed.numeral == stored.numeral && !is_lettered_route {
        return Some(WordMatch::once(Fault::Ordinal));
    }
    let is_either_way =
        |is_pair: fn(&str, &str) -> bool| is_pair(&typed.text, &stored.text) || is_pair(&stored.text, &typed.text);
    // "92d" is an old way to write 92nd.
    let is_short_ordinal = |short: &str, long: &str| {
        short
            .strip_suffix('d')
            .is_some_and(|digits| matches!(long.strip_prefix(digits), Some("nd" | "rd")) && has_digit(digits))
    };
    let is_short_direction = |short: &str, long: &str| matches!((short, long), ("no", "north") | ("so", "south"));
    let is_fraction = |word: &str, fraction: &str| matches!((word, fraction), ("half", "1/2") | ("quarter", "1/4"));
    // In English, "No" and "So" are never the French quadrants.
    let is_translation = || typed.term.translates(stored.term) && !matches!(typed.text.as_str(), "no" | "so");
    let fault = if typed.term.shares_meaning(stored.term) || is_either_way(is_short_direction) {
        Fault::Abbreviation
    } else if is_translation() {
        Fault::Translation
    } else if is_either_way(is_short_ordinal) || is_either_way(is_fraction) {
        Fault::Ordinal
    } else {
        return None;
    };
    Some(WordMatch::once(fault))
}

/// Whether one word is a letter such as `E` and the other its direction, `East`. E Street and East Street are different
/// streets.
pub fn is_letter_for_direction(typed: &Word, stored: &Word, position: WordPosition) -> bool {
    let is_whole_name = position.element == Element::Rd && position.words == 1;
    is_whole_name
        && typed.term.is_direction
        && stored.term.is_direction
        && (typed.text.len() == 1) != (stored.text.len() == 1)
}

/// Matches one typed word with one stored word, allowing for mistakes. `None` if they are unrelated.
pub fn of_word(typed: &Word, stored: &Word, position: WordPosition) -> Option<WordMatch> {
    let element = position.element;
    if let Some(same) = same_word(typed, stored) {
        return Some(if is_letter_for_direction(typed, stored, position) {
            WordMatch::once(Fault::LooseSpelling)
        } else {
            same
        });
    }
    if let Some(fault) = short_form(typed, stored, position).or_else(|| in_language(typed, stored, position)) {
        return Some(WordMatch::once(fault));
    }
    let is_type = matches!(element, Element::Sts | Element::Stp);
    if typed.term.is_direction && stored.term.is_direction {
        return (element != Element::Rd).then_some(WordMatch::once(Fault::WrongDirection));
    }
    // In "Bypass 82" the first word is the modifier of Highway 82 Bypass, and not a street type.
    if element == Element::Stp && typed.term.is_modifier {
        return None;
    }
    if typed.term.is_type && (is_type || (typed.term.is_usual_type && stored.term.is_usual_type)) {
        return Some(WordMatch::once(Fault::WrongType));
    }
    if typed.numeral.is_some() && stored.numeral.is_some() {
        return None;
    }
    if typed.has_digit() && with_letters_for_digits(typed).is_some_and(|word| word == stored.text) {
        return Some(WordMatch::once(Fault::Spelling));
    }
    // A word that is in the vocabulary was probably not mistyped: Lake is not a mistake for Lane, nor Rear for Road.
    let is_meaningful = |word: &Word| word.term.means(&word.text) || word.numeral.is_some();
    if is_meaningful(typed) && (is_type || is_meaningful(stored)) {
        return misspelt(&typed.text, &stored.text, is_type).map(|_| WordMatch::once(Fault::LookAlike));
    }
    let misspelling = misspelt(&typed.text, &stored.text, is_type)
        .or_else(|| (is_type && is_near_abbreviation(typed, stored)).then_some(WordMatch::once(Fault::Spelling)));
    let shortening = shortened(typed, stored, is_type, position).map(WordMatch::once);
    misspelling.into_iter().chain(shortening).min_by_key(|likeness| likeness.cost())
}
