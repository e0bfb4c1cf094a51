//! Matches abbreviations that the vocabulary does not list, or that are clear only from their position in a name.

use super::WordPosition;
use crate::address::Element;
use crate::address::edits::edits_between;
use crate::address::vocabulary::{self, ShortType};
use crate::address::words::{self, Word};
use crate::scoring::Fault;

/// Matches a short form that has a meaning only at this position in a name, such as an initial.
pub fn short_form(typed: &Word, stored: &Word, position: WordPosition) -> Option<Fault> {
    let (short, long) = if typed.text.len() <= stored.text.len() { (typed, stored) } else { (stored, typed) };
    let is_same_region =
        || vocabulary::region(&typed.text).is_some_and(|region| Some(region) == vocabulary::region(&stored.text));
    let may_mean = |kind: &ShortType| kind.meanings.iter().any(|full| stored.term.means(&words::plain(full)));
    match position.element {
        Element::Sts if ShortType::of(&typed.text).is_some_and(may_mean) => Some(Fault::ShortType),
        Element::Stp if is_same_region() => Some(Fault::Abbreviation),
        Element::Rd if position.words == 1 && short.text.len() == 1 => spelt_letter(&short.text, &long.text),
        Element::Rd if position.words == 1 && is_same_region() => Some(Fault::Shortening),
        _ if position.is_in_long_name() && short.text.len() == 1 && !short.has_digit() && !long.term.is_direction => {
            (long.text.starts_with(short.text.as_str()) && long.text.len() > 2).then_some(Fault::Initials)
        }
        _ => None,
    }
}

/// Matches a letter with its spelt-out name, such as `Eye` for I. One that is also a real name, such as `Jay`, is only
/// a look-alike.
fn spelt_letter(letter: &str, word: &str) -> Option<Fault> {
    let entry = vocabulary::LETTERS.entries().iter().find(|entry| entry.full.eq_ignore_ascii_case(letter))?;
    let spelling = entry.abbreviations.iter().find(|spelling| spelling.eq_ignore_ascii_case(word))?;
    Some(if spelling.starts_with(char::is_uppercase) { Fault::LookAlike } else { Fault::SpeltLetter })
}

/// Whether the typed word is a misspelt abbreviation of the stored street type, such as `ABVE` or `BKVD`.
pub fn is_near_abbreviation(typed: &Word, stored: &Word) -> bool {
    if typed.text.len() < 3 {
        return false;
    }
    let types = &vocabulary::STREET_TYPES;
    let full = types.full_form(&stored.text);
    let entry = full.and_then(|full| types.entries().iter().find(|entry| entry.full == full));
    entry
        .and_then(|entry| entry.abbreviations.first())
        .is_some_and(|short| short.len() >= 3 && edits_between(&typed.text, short) == Some(1))
}

/// Matches an abbreviation that no table lists: `Comm` for Commonwealth, or `Trnpke` for Turnpike.
pub fn shortened(typed: &Word, stored: &Word, is_type: bool, position: WordPosition) -> Option<Fault> {
    let (short, long) = (typed.text.as_str(), stored.text.as_str());
    // Some cities give every type two letters: `GV` for Grove, `MR` for Manor.
    let may_be_two =
        if is_type { position.element == Element::Sts && typed.term.is_unlisted() } else { position.words > 1 };
    if short.len() < if may_be_two { 2 } else { 3 } || short.len() >= long.len() || typed.has_digit() {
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
