//! Labelled pieces that can stand anywhere in a line: units, floors, distance markers, PO boxes.

use std::ops::Range;

use super::number::is_letter;
use super::{Line, Phrase, Role};
use crate::address::Element::{self, *};
use crate::address::vocabulary::Term;
use crate::address::words::{Gap, Word};
use crate::suggest::fault::Cost;

/// Labels of several words.
const LONG_LABELS: [(Element, &[&str]); 7] = [
    (PoBox, &["po", "box"]),
    (PoBox, &["po", "drawer"]),
    (PoBox, &["p", "o", "box"]),
    (PoBox, &["post", "office", "box"]),
    (PoBox, &["lock", "box"]),
    (Mp, &["mile", "marker"]),
    (Mp, &["mile", "post"]),
];

/// No building has a floor with more digits, so `FL 33602` is in Florida.
const FLOOR_DIGITS: usize = 3;
const LONGEST_BARE_UNIT: usize = 7;

fn is_identifier(word: &Word) -> bool {
    let is_short = word.text.len() <= 2 && !word.term.is_usual_type && word.text != "#";
    word.has_digit() || is_short || word.numeral.is_some() || word.term.is_unit_position
}

/// The distance that a marker states, and whether it is in kilometres.
pub fn distance_of(marker: &str) -> Option<(f64, bool)> {
    let start = marker.find(|c: char| c.is_ascii_digit())?;
    let number = marker[start..].split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    Some((number.trim_end_matches('.').parse().ok()?, marker.contains(['k', 'K'])))
}

impl Line {
    /// Whether some words hold a label and its identifier, such as `Apt 3`, or are just `Rear`.
    pub fn holds_detail(&self, words: Range<usize>) -> bool {
        let words = &self.words[words];
        let is_labelled = |pair: &[Word]| match pair[0].term.introduces {
            Some(element) => fits(element, &pair[1]),
            None => pair[0].numeral.is_some() && pair[1].term.introduces == Some(Flr),
        };
        words.windows(2).any(is_labelled) || matches!(words, [only] if only.term.is_unit_position)
    }
}

fn fits(element: Element, identifier: &Word) -> bool {
    match element {
        Mp => identifier.has_digit(),
        Flr => is_identifier(identifier) && !(identifier.is_digits() && identifier.text.len() > FLOOR_DIGITS),
        _ => is_identifier(identifier),
    }
}

/// Adds every such piece that starts at word `at`.
pub fn push_phrases(phrases: &mut Vec<Phrase>, line: &Line, at: usize) {
    let mut pieces = Pieces { line, at, phrases };
    pieces.after_label();
    pieces.run_into_label();
    pieces.before_label();
    pieces.rural_route();
    pieces.unlabelled();
}

struct Pieces<'p> {
    line: &'p Line,
    at: usize,
    phrases: &'p mut Vec<Phrase>,
}

impl<'p> Pieces<'p> {
    /// The word at `at`, unless a comma comes first.
    fn following(&self, at: usize) -> Option<&'p Word> {
        self.line.words.get(at).filter(|word| word.gap != Gap::Break)
    }

    fn text(&self, words: Range<usize>) -> &'p str {
        self.line.typed(words).text().trim_end_matches('.')
    }

    fn push(&mut self, end: usize, role: Role, cost: Cost, values: &[(Element, &str)]) {
        self.phrases.push(Phrase::new(self.at..end, role, cost, values.iter().copied().collect()));
    }

    fn push_labelled(&mut self, element: Element, label: &str, value: &str, end: usize, cost: Cost) {
        match element {
            UnitPretype => self.push(end, Role::Detail, cost, &[(UnitPretype, label), (UnitValue, value)]),
            Mp | PoBox | Bld => self.push(end, Role::Detail, cost, &[(element, self.text(self.at..end))]),
            _ => self.push(end, Role::Detail, cost, &[(element, value)]),
        }
    }

    /// An identifier may go on after hyphens: 2-B-1.
    fn end_of(&self, start: usize) -> usize {
        let goes_on =
            |&at: &usize| self.following(at).is_some_and(|next| next.gap == Gap::Hyphen && is_identifier(next));
        start + 1 + (start + 1..start + 4).take_while(goes_on).count()
    }

    /// `Apt 3`, `Suite # 100`, `# Apt 2`, `PO Box 12`.
    fn after_label(&mut self) {
        let (at, words) = (self.at, &self.line.words[self.at..]);
        let long =
            LONG_LABELS.iter().find(|(_, label)| words.iter().take(label.len()).map(|word| &word.text).eq(*label));
        let is_marked_twice = words[0].text == "#" && self.following(at + 1).is_some_and(|next| next.term.is_unit_type);
        let first = at + usize::from(is_marked_twice && self.following(at + 2).is_some_and(is_identifier));
        let (element, after) = match (long, self.line.words[first].term.introduces) {
            (Some(&(element, label)), _) => (element, at + label.len()),
            (None, Some(element)) => (element, first + 1),
            (None, None) => return,
        };
        let is_mark = |word: &Word| matches!(word.text.as_str(), "#" | "no" | "number");
        let is_marked =
            self.following(after).is_some_and(is_mark) && self.following(after + 1).is_some_and(is_identifier);
        let start = after + usize::from(is_marked);
        let Some(identifier) = self.following(start) else { return };
        let label = self.text(first..after);
        let offer =
            |pieces: &mut Self, end, cost| pieces.push_labelled(element, label, pieces.text(start..end), end, cost);
        if !fits(element, identifier) {
            // Any word can be a unit's name where nothing else could be meant: "Apt Left,".
            let is_plain_label = matches!(element, UnitPretype | UnitValue) && !words[0].term.is_type;
            if is_plain_label && self.line.breaks_at(start + 1) && !identifier.term.is_usual_type && at > 0 {
                offer(self, start + 1, 3);
            }
            return;
        }
        let end = self.end_of(start);
        offer(self, end, 0);
        // The house number may follow the last hyphen: Unit 214-760 Sorrel Avenue.
        if end > start + 1
            && self.line.breaks_at(at)
            && self.line.words[end - 1].has_digit()
            && self.following(end).is_some()
        {
            offer(self, end - 1, 0);
        }
        if matches!(element, Mp | PoBox | Flr) {
            return;
        }
        // A letter or a second unit may stand apart: 305 A, A 101, 385 & #391.
        let last = &self.line.words[end - 1];
        match self.following(end) {
            Some(next)
                if (is_letter(next) && last.is_digits())
                    || (is_letter(last) && next.is_digits() && next.text.len() < 5) =>
            {
                offer(self, end + 1, 0)
            }
            Some(next) if next.text == "and" => {
                let other = end + 1 + usize::from(self.following(end + 1).is_some_and(is_mark));
                if self.following(other).is_some_and(is_identifier) {
                    offer(self, other + 1, 0);
                }
            }
            _ => {}
        }
    }

    /// `unit201`, `PH2`, `MM12`.
    fn run_into_label(&mut self) {
        let word = &self.line.words[self.at];
        let letters = word.text.bytes().take_while(u8::is_ascii_alphabetic).count();
        if letters < word.text.len()
            && let Some(element) = Term::of(&word.text[..letters]).introduces
            && let Some((label, value)) = self.text(self.at..self.at + 1).split_at_checked(letters)
            && !(element == Flr && value.len() > FLOOR_DIGITS)
        {
            self.push_labelled(element, label, value, self.at + 1, 0);
        }
    }

    /// `2nd floor`, `E wing`, `lower level`.
    fn before_label(&mut self) {
        let (at, word) = (self.at, &self.line.words[self.at]);
        if let Some(element @ (Flr | Wing)) = self.following(at + 1).and_then(|next| next.term.introduces)
            && ((word.numeral.is_some() && (!word.is_digits() || (at > 0 && word.text.len() <= FLOOR_DIGITS)))
                || (word.term.is_direction && element == Wing)
                || word.term.is_unit_position
                || matches!(word.text.as_str(), "ground" | "top" | "main"))
        {
            self.push(at + 2, Role::Detail, Cost::from(word.is_digits()), &[(element, self.text(at..at + 1))]);
        }
    }

    /// `RR 2 Box 54`, which is delivered like a post office box.
    fn rural_route(&mut self) {
        let at = self.at;
        let label = match (self.line.words[at].text.as_str(), self.following(at + 1).map(|next| next.text.as_str())) {
            ("rr" | "hc" | "hcr" | "rfd", _) => 1,
            ("rural", Some("route" | "rte")) | ("r", Some("r")) => 2,
            _ => return,
        };
        let number = at + label + usize::from(self.following(at + label).is_some_and(|next| next.text == "#"));
        if self.following(number).is_some_and(Word::has_digit) {
            let has_box =
                matches!(&self.line.words[number + 1..], [label, id, ..] if label.text == "box" && id.has_digit());
            let end = if has_box { self.end_of(number + 2) } else { number + 1 };
            self.push(end, Role::Detail, 0, &[(PoBox, self.text(at..end))]);
        }
    }

    fn unlabelled(&mut self) {
        let (at, word) = (self.at, &self.line.words[self.at]);
        let end = self.end_of(at);
        let stands_alone = self.line.breaks_at(at) && self.line.breaks_at(end);
        let is_postal_code = word.is_digits() && word.text.len() >= 5;
        let is_short = word.text.len() <= if stands_alone { LONGEST_BARE_UNIT } else { 4 };
        if word.term.is_unit_position {
            self.push(at + 1, Role::Detail, 1, &[(UnitValue, self.text(at..at + 1))]);
        } else if (word.has_digit() || is_letter(word)) && is_short && !is_postal_code {
            let cost = if stands_alone && !word.term.is_direction { 2 } else { 5 };
            self.push(end, Role::BareUnit, cost, &[(UnitValue, self.text(at..end))]);
        }
        if word.term.is_travel_direction {
            self.push(at + 1, Role::Detail, 0, &[(Dt, self.text(at..at + 1))]);
        }
    }
}
