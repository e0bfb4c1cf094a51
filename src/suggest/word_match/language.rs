//! Matches words that have a meaning in French or Spanish, such as ordinals and directions.

use super::WordPosition;
use crate::address::Element;
use crate::address::vocabulary::{self, WordClass};
use crate::address::words::Word;
use crate::scoring::Fault;

/// The language of a street's name, as far as its type shows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    French,
    Spanish,
    Other,
}

impl Language {
    pub fn of(name: &[Word]) -> Self {
        let types = || name.iter().filter(|word| word.term.is_type);
        if types().any(|word| WordClass::SpanishType.includes(word)) {
            Self::Spanish
        } else if types().any(|word| WordClass::FrenchType.includes(word)) {
            Self::French
        } else {
            Self::Other
        }
    }
}

/// The English compass direction that a word names in English, French or Spanish.
fn bearing(word: &Word) -> Option<&'static str> {
    word.term.bearing.or_else(|| vocabulary::SPANISH_DIRECTIONS.full_form(&word.text))
}

/// The fault between two words that have a meaning in the name's language. `None` if they have none.
pub fn in_language(typed: &Word, stored: &Word, position: WordPosition) -> Option<Fault> {
    let number = |word: &Word| match position.language {
        Language::Spanish => word.numeral.or_else(|| vocabulary::SPANISH_NUMERALS.full_form(&word.text)?.parse().ok()),
        Language::French => word.numeral,
        Language::Other => None,
    };
    if let Some((typed, stored)) = number(typed).zip(number(stored)) {
        return Some(if typed == stored { Fault::Ordinal } else { Fault::Resemblance });
    }
    if position.element == Element::Stp && stored.term.means("avenida") && typed.term.means("avenue") {
        return Some(Fault::Translation);
    }
    let is_spanish_pair =
        position.language == Language::Spanish || matches!(position.element, Element::Prd | Element::Pod);
    if !is_spanish_pair || (typed.term.is_direction && stored.term.is_direction) {
        return None;
    }
    let (typed, stored) = bearing(typed).zip(bearing(stored))?;
    Some(if typed == stored { Fault::Translation } else { Fault::WrongDirection })
}
