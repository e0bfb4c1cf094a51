//! Labelled pieces that can stand anywhere in a line: units, floors, distance markers, PO boxes.

use compact_str::CompactString;

use super::{Line, Phrase, Role};
use crate::address::Address;
use crate::address::Element::{self, *};
use crate::address::vocabulary::Term;
use crate::address::words::{self, Gap, Word};
use crate::suggest::fault::Cost;

/// The words that introduce each element, other than the unit types of the vocabulary.
const LABELS: [(Element, &[&str]); 10] = [
    (UnitValue, &["#", "no", "number"]),
    (Flr, &["floor", "fl", "flr", "level", "etage"]),
    (Bld, &["building", "bldg", "bld", "tower"]),
    (Room, &["room", "rm"]),
    (Wing, &["wing"]),
    (Section, &["section"]),
    (Row, &["row"]),
    (Seat, &["seat"]),
    (PoBox, &["box", "pob", "pobox", "pmb", "cp"]),
    (Mp, &["milepost", "milemarker", "mile", "mp", "mm", "km", "kilometer", "kilometre"]),
];

fn labelled_by(word: &str) -> Option<Element> {
    let label = LABELS.iter().find(|(_, labels)| labels.contains(&word)).map(|&(element, _)| element);
    label.or_else(|| Term::of(word).is_unit_type.then_some(UnitPretype))
}

fn is_identifier(word: &Word) -> bool {
    let is_short = word.text.len() <= 2 && !word.term.is_usual_type && word.text != "#";
    word.has_digit() || is_short || word.numeral.is_some() || word.term.is_unit_position
}

/// A subaddress value without its label or punctuation, for comparing: `2nd Floor` gives `2`.
pub fn identifier(value: &str) -> CompactString {
    let words: Vec<Word> = words::split(value).collect();
    let key = words::canonical_key(words.iter().filter(|word| labelled_by(&word.text).is_none()));
    if key.is_empty() { words::canonical_key(&words) } else { key }
}

/// The distance that a marker states, and whether it is in kilometres.
pub fn distance_of(marker: &str) -> Option<(f64, bool)> {
    let start = marker.find(|c: char| c.is_ascii_digit())?;
    let number = marker[start..].split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    Some((number.trim_end_matches('.').parse().ok()?, marker.contains(['k', 'K'])))
}

/// Adds every such piece that starts at word `at`.
pub fn push_phrases(phrases: &mut Vec<Phrase>, line: &Line, at: usize) {
    let following = |at: usize| line.words.get(at).filter(|word| word.gap != Gap::Break);
    let text = |from: usize, to: usize| line.typed(from..to).text().trim_end_matches('.');
    let mut push = |end: usize, role: Role, cost: Cost, values: &[(Element, &str)]| {
        phrases.push(Phrase { words: at..end, role, cost, values: values.iter().copied().collect::<Address>() });
    };
    // An identifier may go on after a hyphen: 2-B.
    let end_of = |start: usize| {
        start + 1 + usize::from(following(start + 1).is_some_and(|next| next.gap == Gap::Hyphen && is_identifier(next)))
    };
    let word = &line.words[at];

    let lead_in = match (word.text.as_str(), following(at + 1).map(|next| next.text.as_str())) {
        ("po", Some("box")) | ("mile", Some("marker" | "post")) => 1,
        ("post", Some("office")) | ("p", Some("o")) if following(at + 2).is_some_and(|third| third.text == "box") => 2,
        _ => 0,
    };
    let label = if lead_in == 0 { labelled_by(&word.text) } else { Some(if word.text == "mile" { Mp } else { PoBox }) };
    if let Some(element) = label {
        let after_label = at + lead_in + 1;
        let start = after_label + usize::from(following(after_label).is_some_and(|next| next.text == "#"));
        if following(start).is_some_and(|next| if element == Mp { next.has_digit() } else { is_identifier(next) }) {
            let end = end_of(start);
            match element {
                UnitPretype => {
                    push(end, Role::Detail, 0, &[(UnitPretype, text(at, after_label)), (UnitValue, text(start, end))])
                }
                Mp | PoBox | Bld => push(end, Role::Detail, 0, &[(element, text(at, end))]),
                _ => push(end, Role::Detail, 0, &[(element, text(start, end))]),
            }
        }
    }
    // The label may be run into the identifier: unit201, PH2, MM12.
    let letters = word.text.bytes().take_while(u8::is_ascii_alphabetic).count();
    if let Some(element) = labelled_by(&word.text[..letters]).filter(|_| letters < word.text.len())
        && let Some((label, value)) = text(at, at + 1).split_at_checked(letters)
    {
        match element {
            UnitPretype => push(at + 1, Role::Detail, 0, &[(UnitPretype, label), (UnitValue, value)]),
            Mp | PoBox | Bld => push(at + 1, Role::Detail, 0, &[(element, text(at, at + 1))]),
            _ => push(at + 1, Role::Detail, 0, &[(element, value)]),
        }
    }
    // Or come after it: 2nd floor, E wing.
    if let Some(element @ (Flr | Wing)) = following(at + 1).and_then(|next| labelled_by(&next.text))
        && ((word.numeral.is_some() && (!word.is_digits() || at > 0))
            || word.term.is_direction
            || matches!(word.text.as_str(), "ground" | "top"))
    {
        push(at + 2, Role::Detail, Cost::from(word.is_digits()), &[(element, text(at, at + 1))]);
    }
    if word.term.is_unit_position {
        push(at + 1, Role::Detail, 1, &[(UnitValue, text(at, at + 1))]);
    } else if (word.has_digit() || word.text.len() == 1) && word.text.len() <= 4 && word.text != "#" {
        push(end_of(at), Role::BareUnit, 5, &[(UnitValue, text(at, end_of(at)))]);
    }
    if word.term.is_travel_direction {
        push(at + 1, Role::Detail, 0, &[(Dt, text(at, at + 1))]);
    }
}
