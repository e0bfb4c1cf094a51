//! Compares address text word by word, allowing for abbreviations. It also classifies the words that decide which
//! element a value belongs in, such as French street types and subaddress types.

use std::ops::Range;

use crate::address::Element;
use crate::address::vocabulary::{ShortType, WordClass};
use crate::address::words::{self, Gap, Word};

/// No address has more words than this.
const MAX_WORDS: usize = 30;

/// The subaddress types for which CLDXF, NENA's civic address standard, has a separate element. Any other type is a
/// unit.
const SUBADDRESS_TYPES: [(Element, &str, &[&str]); 12] = [
    (Element::Bld, "Building", &["bldg", "bld"]),
    (Element::Bld, "Tower", &["twr"]),
    (Element::Bld, "Terminal", &[]),
    (Element::Bld, "Hangar", &["hngr"]),
    (Element::Wing, "Wing", &[]),
    (Element::Wing, "Concourse", &[]),
    (Element::Flr, "Floor", &["flr", "fl", "level"]),
    (Element::Room, "Room", &["rm"]),
    (Element::Section, "Section", &[]),
    (Element::Row, "Row", &[]),
    (Element::Seat, "Seat", &[]),
    (Element::Seat, "Desk", &[]),
];

pub fn is_french_type(street_type: &str) -> bool {
    WordClass::LeadingFrenchType.has(&words::plain(street_type))
}

/// Whether a street's type stands before its name, in a column that does not say. `region` is the state or province
/// and its country.
pub fn type_leads(street_type: &str, name: &str, region: Option<(&str, &str)>) -> bool {
    let word = Word::new(words::plain(street_type), 0..0, Gap::Break);
    let is_french = match region {
        Some((_, "US")) => false,
        _ if is_french_type(street_type) => true,
        Some(("QC", _)) => !WordClass::EnglishType.includes(&word),
        // Canada Post shortens the French "avenue" so, and the English one to AVE.
        Some(("NB" | "ON", _)) => word.text == "av",
        _ => false,
    };
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        return is_french
            && name.bytes().all(|byte| byte.is_ascii_digit())
            && WordClass::FrenchRouteType.has(&word.text);
    }
    is_french
}

/// The element that a subaddress type belongs in, and the type in full.
pub fn subaddress_type(word: &str) -> Option<(Element, &'static str)> {
    let is_word = |other: &&str| other.eq_ignore_ascii_case(word.trim_end_matches('.'));
    let known = SUBADDRESS_TYPES.iter().find(|(_, full, short)| is_word(full) || short.iter().any(is_word));
    known.map(|&(element, full, _)| (element, full))
}

pub fn labels_a_unit(word: &Word) -> bool {
    word.text == "#" || word.term.is_unit_type || subaddress_type(&word.text).is_some()
}

pub fn is_type(word: &Word) -> bool {
    word.term.is_type || ShortType::of(&word.text).is_some()
}

/// Splits text into words, and also between letters and digits, so that `12A` matches separate columns with `12` and
/// `A`.
pub fn split(text: &str) -> Vec<Word> {
    let mut parted = Vec::new();
    for word in words::split(text).filter(|word| word.text != "#").take(MAX_WORDS) {
        let is_ordinal = word.numeral.is_some() && !word.text.ends_with('e');
        if is_ordinal || !word.has_digit() || !word.text.is_ascii() || word.text.contains('/') {
            parted.push(word);
            continue;
        }
        let runs = word.text.as_bytes().chunk_by(|one, other| one.is_ascii_digit() == other.is_ascii_digit());
        parted.extend(runs.enumerate().map(|(place, run)| {
            let gap = if place == 0 { word.gap } else { Gap::None };
            Word::new(String::from_utf8_lossy(run).into(), word.source.clone(), gap)
        }));
    }
    parted
}

/// Whether two words are the same, allowing for abbreviations and numerals.
pub fn is_same(one: &Word, other: &Word) -> bool {
    let is_short_for = |short: &Word, long: &Word| {
        let meanings = ShortType::of(&short.text).map_or(&[][..], |short| short.meanings);
        meanings.iter().any(|meaning| long.term.meanings.contains(&words::plain(meaning)))
    };
    one.text == other.text
        || one.numeral.is_some() && one.numeral == other.numeral
        || one.term.shares_meaning(other.term)
        || is_short_for(one, other)
        || is_short_for(other, one)
}

/// Finds the words of `part` as a consecutive run in `line`, within the given range of word indexes.
pub fn find(line: &[Word], part: &[Word], within: Range<usize>) -> Option<Range<usize>> {
    let spans = within.clone().map(|start| start..start + part.len());
    spans
        .filter(|span| !span.is_empty() && span.end <= within.end)
        .find(|span| line[span.clone()].iter().zip(part).all(|(one, other)| is_same(one, other)))
}

/// Returns the byte range of `part` in `line`, ignoring the line's first `skipped` words.
pub fn locate(line: &str, part: &str, skipped: usize) -> Option<Range<usize>> {
    let words: Vec<Word> = words::split(line).take(MAX_WORDS).collect();
    let part: Vec<Word> = words::split(part).take(MAX_WORDS).collect();
    let span = find(&words, &part, skipped..words.len())?;
    Some(words[span.start].source.start..words[span.end - 1].source.end)
}

/// Whether `line` has the words of `part`, together and in order.
pub fn holds(line: &str, part: &str) -> bool {
    let line = split(line);
    find(&line, &split(part), 0..line.len()).is_some()
}

/// Whether two values are the same words, abbreviated or not.
pub fn are_same(one: &str, other: &str) -> bool {
    let (one, other) = (split(one), split(other));
    one.len() == other.len() && one.iter().zip(&other).all(|(one, other)| is_same(one, other))
}
