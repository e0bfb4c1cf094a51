//! Separates words that were typed with no space between them: `265N`, `CR712`, `108ST`, `AVENW`.

use crate::address::vocabulary::{self, Term, WordClass};
use crate::address::words::{Gap, Word};

/// The byte offset at which to split the word at `at`, if it looks like two words.
fn cut(words: &[Word], at: usize) -> Option<usize> {
    let word = &words[at];
    let text = word.text.as_str();
    if !word.term.is_unlisted() || !text.is_ascii() || word.is_local {
        return None;
    }
    let is_type_or_direction = |part: &str| Term::of(part).is_direction || Term::of(part).is_type;
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    if digits > 0 {
        let after = &text[digits..];
        let ordinal = ordinal_ending(&text[..digits]);
        return match after.strip_prefix(ordinal) {
            Some(rest) => is_type_or_direction(rest).then_some(digits + ordinal.len()),
            None if at == 0 && after.len() > 3 && after.bytes().all(|byte| byte.is_ascii_alphabetic()) => Some(digits),
            None => is_type_or_direction(after).then_some(digits),
        };
    }
    if letters < text.len() {
        let label = &text[..letters];
        let is_route = is_type_or_direction(label) || WordClass::RouteCode.has(label);
        return (at > 0 && (is_route || vocabulary::region(label).is_some()) || label.len() > 1 && is_route)
            .then_some(letters);
    }
    let is_type_and_direction =
        |&cut: &usize| Term::of(&text[..cut]).is_usual_type && Term::of(&text[cut..]).is_direction;
    let has_type = words.iter().any(|word| word.term.is_usual_type);
    let type_at_end = || WordClass::AttachedType.words().find_map(|end| text.strip_suffix(end)).map(str::len);
    (text.len().saturating_sub(2).max(2)..text.len())
        .find(is_type_and_direction)
        .or_else(|| type_at_end().filter(|&length| length >= 3 && !has_type && at <= 2))
}

/// Whether a number has an ending that cannot be its ordinal, in a line with no other street type. `108ST` must be 108
/// Street.
pub fn has_type_for_ordinal(words: &[Word]) -> bool {
    let is_type = |word: &Word| {
        let digits = word.text.strip_suffix("st").or(word.text.strip_suffix("rd"));
        word.numeral.is_some()
            && word.has_digit()
            && digits.is_some_and(|digits| !word.text.ends_with(ordinal_ending(digits)))
    };
    words.iter().any(is_type) && !words.iter().any(|word| word.term.is_usual_type)
}

fn ordinal_ending(digits: &str) -> &'static str {
    match digits.as_bytes() {
        [.., b'1', _] => "th",
        [.., b'1'] => "st",
        [.., b'2'] => "nd",
        [.., b'3'] => "rd",
        _ => "th",
    }
}

/// The words with each run-together word split in two, and the index of each first half. `None` if none is split.
pub fn separated(words: &[Word]) -> Option<(Vec<Word>, Vec<usize>)> {
    let (mut separated, mut firsts) = (Vec::with_capacity(words.len() + 2), Vec::new());
    for (at, word) in words.iter().enumerate() {
        // An apostrophe or accent would put the cut elsewhere in the source.
        let is_plain = word.source.len() == word.text.len();
        let is_unit = at > 0 && words[at - 1].term.introduces.is_some();
        let cut = if is_plain && !is_unit { cut(words, at) } else { None };
        let Some(cut) = cut else {
            separated.push(word.clone());
            continue;
        };
        let middle = word.source.start + cut;
        firsts.push(separated.len());
        separated.push(Word::new(word.text[..cut].into(), word.source.start..middle, word.gap));
        separated.push(Word::new(word.text[cut..].into(), middle..word.source.end, Gap::Space));
    }
    (!firsts.is_empty()).then_some((separated, firsts))
}
