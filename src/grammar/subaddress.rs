//! Lists the phrases that can appear anywhere in a line: units, floors, distance markers and post office boxes.

use std::ops::Range;

use super::number::is_letter;
use super::{InputLine, LineScope, Phrase, PhraseRole, UnitPosition};
use crate::address::Element::{self, *};
use crate::address::vocabulary::{self, Term, WordClass};
use crate::address::words::{self, Gap, Word};
use crate::scoring::{Cost, Fault};

/// No building has a floor with more digits, so `FL 33602` is in Florida.
const FLOOR_DIGITS: usize = 3;
const LONGEST_BARE_UNIT: usize = 7;

fn is_identifier(word: &Word) -> bool {
    let is_short = word.text.len() <= 2 && !word.term.is_usual_type && word.text != "#";
    word.has_digit() || is_short || word.numeral.is_some() || word.term.is_unit_position
}

/// The distance that a marker states, and whether it is in kilometres.
pub fn distance_of(marker: &str) -> Option<(f64, bool)> {
    let marker = split_marker(marker).1;
    let start = marker.find(|c: char| c.is_ascii_digit())?;
    let number = marker[start..].split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    Some((number.trim_end_matches('.').parse().ok()?, words::split(marker).any(|word| word.text.starts_with('k'))))
}

/// Splits a marker's text into any route that it starts with and the marker itself: `Hwy 1` and `MP 23`.
pub fn split_marker(marker: &str) -> (&str, &str) {
    let label = words::split(marker).find(|word| word.term.introduces == Some(Mp));
    let start =
        label.map(|label| label.source.start).filter(|&start| marker[start..].contains(|c: char| c.is_ascii_digit()));
    marker.split_at(start.unwrap_or(0))
}

/// The element that a label of several words introduces, if `words` open with one, and the label's length.
fn long_label(words: &[Word]) -> Option<(Element, usize)> {
    vocabulary::LONG_LABELS.entries().iter().find_map(|entry| {
        let opens = |label: &&&str| {
            label.starts_with(words[0].text.as_str())
                && label.split(' ').enumerate().all(|(at, part)| words.get(at).is_some_and(|word| word.text == part))
        };
        let label = entry.abbreviations.iter().find(opens)?;
        Some((Element::from_name(entry.full)?, label.split(' ').count()))
    })
}

impl InputLine {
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

/// Adds every subaddress phrase that starts at word `at`.
pub fn push_phrases(phrases: &mut Vec<Phrase>, line: &InputLine, at: usize) {
    let mut pieces = SubaddressPhrases { line, at, phrases };
    pieces.after_label();
    pieces.run_into_label();
    pieces.before_label();
    pieces.marker_with_route();
    pieces.rural_route();
    pieces.unlabelled();
    pieces.room_before_landmark();
}

/// Collects the subaddress phrases that start at one word.
struct SubaddressPhrases<'p> {
    line: &'p InputLine,
    at: usize,
    phrases: &'p mut Vec<Phrase>,
}

impl<'p> SubaddressPhrases<'p> {
    /// The word at `at`, unless a comma comes first.
    fn following(&self, at: usize) -> Option<&'p Word> {
        self.line.words.get(at).filter(|word| word.gap != Gap::Break)
    }

    fn text(&self, words: Range<usize>) -> &'p str {
        self.line.typed(words).text().trim_end_matches('.')
    }

    fn push(&mut self, end: usize, role: PhraseRole, cost: Cost, values: &[(Element, &str)]) {
        self.phrases.push(Phrase::new(self.at..end, role, cost, values.iter().copied().collect()));
    }

    fn push_labelled(&mut self, element: Element, label: &str, value: &str, end: usize, cost: Cost) {
        match element {
            UnitPretype => self.push(end, PhraseRole::Detail, cost, &[(UnitPretype, label), (UnitValue, value)]),
            Mp | PoBox | Bld => self.push(end, PhraseRole::Detail, cost, &[(element, self.text(self.at..end))]),
            _ => self.push(end, PhraseRole::Detail, cost, &[(element, value)]),
        }
    }

    /// Adds a fault to the latest phrase.
    fn add_fault(&mut self, element: Element, fault: Fault) {
        if let Some(phrase) = self.phrases.last_mut() {
            phrase.faults.add(element, fault);
            phrase.cost += fault.cost();
        }
    }

    /// The end of the identifier at `start`, which may continue after hyphens: 2-B-1.
    fn end_of(&self, start: usize) -> usize {
        let goes_on =
            |&at: &usize| self.following(at).is_some_and(|next| next.gap == Gap::Hyphen && is_identifier(next));
        start + 1 + (start + 1..start + 4).take_while(goes_on).count()
    }

    /// Reads an identifier after its label: `Apt 3`, `Suite # 100`, `# Apt 2`, `PO Box 12`.
    fn after_label(&mut self) {
        // "At" belongs to the marker in "Route 9 at mile 12".
        let is_at_marker = self.line.words[self.at].text == "at"
            && self.following(self.at + 1).is_some_and(|next| next.term.introduces == Some(Mp));
        let at = self.at + usize::from(is_at_marker);
        let words = &self.line.words[at..];
        let long = long_label(words);
        let is_marked_twice = words[0].text == "#" && self.following(at + 1).is_some_and(|next| next.term.is_unit_type);
        let first = at + usize::from(is_marked_twice && self.following(at + 2).is_some_and(is_identifier));
        let (element, after) = match (long, self.line.words[first].term.introduces) {
            (Some((element, length)), _) => (element, at + length),
            (None, Some(element)) => (element, first + 1),
            (None, None) => return,
        };
        let is_mark = |word: &Word| WordClass::NumberMark.has(&word.text);
        let is_marked =
            self.following(after).is_some_and(is_mark) && self.following(after + 1).is_some_and(is_identifier);
        let start = after + usize::from(is_marked);
        let Some(identifier) = self.following(start) else { return };
        let label = self.text(first..after);
        let offer = |pieces: &mut Self, end, cost| match element {
            Mp | PoBox | Bld => pieces.push(end, PhraseRole::Detail, cost, &[(element, pieces.text(at..end))]),
            _ => pieces.push_labelled(element, label, pieces.text(start..end), end, cost),
        };
        if !fits(element, identifier) {
            // Any word can be a unit's name where nothing else could be meant: "Apt Left,".
            let is_plain_label = matches!(element, UnitPretype | UnitValue) && !words[0].term.is_type;
            if is_plain_label && self.line.breaks_at(start + 1) && !identifier.term.is_usual_type && at > 0 {
                offer(self, start + 1, 3);
            }
            return;
        }
        let end = self.end_of(start);
        if self.line.is_negative_at(start) && !matches!(element, Mp | PoBox | Bld) {
            self.push_labelled(element, label, &format!("-{}", self.text(start..end)), end, 0);
            // A floor can be below ground. Before a unit, the minus sign is as likely to be a stray hyphen.
            if element != Flr {
                offer(self, end, 0);
                self.add_fault(if element == UnitPretype { UnitValue } else { element }, Fault::LooseIdentifier);
            }
            return;
        }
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

    /// Reads an identifier that is joined to its label: `unit201`, `PH2`, `MM12`.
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

    /// Reads an identifier before its label: `2nd floor`, `E wing`, `lower level`, `basement level 2`,
    /// `rear apartment`.
    fn before_label(&mut self) {
        let (at, word) = (self.at, &self.line.words[self.at]);
        let Some(element) = self.following(at + 1).and_then(|next| next.term.introduces) else { return };
        let is_position = word.term.is_unit_position;
        let is_count = word.numeral.is_some() && (!word.is_digits() || (at > 0 && word.text.len() <= FLOOR_DIGITS));
        let is_named = is_position || WordClass::FloorName.has(&word.text);
        let is_followed_by_identifier = self.following(at + 2).is_some_and(|next| fits(element, next));
        match element {
            Flr if is_position && is_followed_by_identifier && self.line.words[at + 2].has_digit() => {
                self.push(at + 3, PhraseRole::Detail, 0, &[(Flr, self.text(at..at + 3))]);
                // The number may be the house's: "Lower Level 12 Elm Street".
                if self.following(at + 3).is_some() && at == 0 {
                    self.push(at + 2, PhraseRole::Detail, 0, &[(Flr, self.text(at..at + 1))]);
                }
            }
            Flr | Wing if is_count || is_named || (word.term.is_direction && element == Wing) => {
                let sign = if self.line.is_negative_at(at) { "-" } else { "" };
                let value = format!("{sign}{}", self.text(at..at + 1));
                self.push(at + 2, PhraseRole::Detail, Cost::from(word.is_digits()), &[(element, &value)]);
            }
            UnitPretype if is_position => {
                self.push(at + 2, PhraseRole::Detail, 0, &[(UnitValue, self.text(at..at + 1))])
            }
            _ => {}
        }
    }

    /// Reads a room's number before a building's name, as a campus writes it: `12 Alder Hall`.
    fn room_before_landmark(&mut self) {
        let mut name = (1..).map_while(|at| self.following(at));
        if self.at == 0
            && self.line.words[0].has_digit()
            && self.following(2).is_some()
            && name.all(|word| !word.term.is_usual_type)
        {
            for element in [Room, UnitValue] {
                self.push(1, PhraseRole::Detail, 0, &[(element, self.text(0..1))]);
                self.add_fault(element, Fault::RoomFirst);
            }
        }
    }

    /// Reads a marker that includes its route, such as `Hwy 1 MP 23`. Some data stores the whole text as the marker.
    fn marker_with_route(&mut self) {
        let at = self.at;
        if let [kind, _, label, distance, ..] = &self.line.words[at..]
            && kind.term.is_type
            && label.term.introduces == Some(Mp)
            && distance.has_digit()
            && self.line.is_unbroken(at..at + 4)
            && self.line.breaks_at(at + 4)
        {
            self.push(at + 4, PhraseRole::Detail, 1, &[(Mp, self.text(at..at + 4))]);
        }
    }

    /// Reads a rural route, such as `RR 2 Box 54`, which is treated as a post office box.
    fn rural_route(&mut self) {
        let at = self.at;
        let label = match (self.line.words[at].text.as_str(), self.following(at + 1).map(|next| next.text.as_str())) {
            (label, _) if WordClass::RuralRoute.has(label) => 1,
            ("rural", Some("route" | "rte")) | ("r", Some("r")) => 2,
            _ => return,
        };
        let number = at + label + usize::from(self.following(at + label).is_some_and(|next| next.text == "#"));
        if self.following(number).is_some_and(Word::has_digit) {
            let has_box =
                matches!(&self.line.words[number + 1..], [label, id, ..] if label.text == "box" && id.has_digit());
            let end = if has_box { self.end_of(number + 2) } else { number + 1 };
            self.push(end, PhraseRole::Detail, 0, &[(PoBox, self.text(at..end))]);
        }
    }

    fn unlabelled(&mut self) {
        let (at, word) = (self.at, &self.line.words[self.at]);
        let end = self.end_of(at);
        let stands_alone = self.line.breaks_at(at) && self.line.breaks_at(end);
        let is_postal_code = word.is_digits() && word.text.len() >= 5;
        let is_short = word.text.len() <= if stands_alone { LONGEST_BARE_UNIT } else { 4 };
        if WordClass::FloorPosition.includes(word)
            && self.following(at + 1).is_some_and(Word::is_digits)
            && self.line.breaks_at(at + 2)
        {
            self.push(at + 2, PhraseRole::Detail, 0, &[(Flr, self.text(at..at + 2))]);
        }
        let count = self.phrases.len();
        let is_long_position =
            |next: &Word| next.gap == Gap::Hyphen && Term::of(&words::literal_key([word, next])).is_unit_position;
        if self.following(at + 1).is_some_and(is_long_position) {
            self.push(at + 2, PhraseRole::Detail, 1, &[(UnitValue, self.text(at..at + 2))]);
        } else if word.term.is_unit_position {
            // In "Basement Level 2" it says which level 2 is meant.
            if self.following(at + 1).is_none_or(|next| next.term.introduces != Some(Flr)) {
                self.push(at + 1, PhraseRole::Detail, 1, &[(UnitValue, self.text(at..at + 1))]);
            }
        } else if (word.has_digit() || is_letter(word)) && is_short && !is_postal_code {
            let cost = if stands_alone && !word.term.is_direction { 2 } else { 5 };
            self.push(end, PhraseRole::BareUnit, cost, &[(UnitValue, self.text(at..end))]);
            // Between commas a letter may stand apart from its number: ", 5 H,".
            if self.line.breaks_at(at)
                && word.is_digits()
                && self.following(end).is_some_and(is_letter)
                && self.line.breaks_at(end + 1)
            {
                self.push(end + 1, PhraseRole::BareUnit, 2, &[(UnitValue, self.text(at..end + 1))]);
            }
        }
        for unit in &mut self.phrases[count..] {
            let may_open_name = is_letter(word) || WordClass::PositionInNames.includes(word);
            let runs_on =
                self.line.words.get(unit.words.end).is_some_and(|next| next.gap == Gap::Space && !next.has_digit());
            unit.unit_position =
                if may_open_name && runs_on { UnitPosition::BeforeTown } else { UnitPosition::Unlabelled };
        }
        if word.term.is_travel_direction {
            self.push(at + 1, PhraseRole::Detail, 0, &[(Dt, self.text(at..at + 1))]);
        }
        // Beside a marker, "I-75 South" may be the southbound side.
        let follows_number = at > 0 && self.line.words[at - 1].has_digit() && self.line.scope == LineScope::Address;
        let has_marker = || self.line.words.iter().any(|word| word.term.introduces == Some(Mp));
        if let Some(bearing) = word.term.bearing
            && follows_number
            && has_marker()
            && let travel = format!("{bearing}bound")
            && vocabulary::TRAVEL_DIRECTIONS.lists(&travel)
        {
            self.push(at + 1, PhraseRole::Detail, 3, &[(Dt, &travel)]);
            self.add_fault(Dt, Fault::Abbreviation);
        }
    }
}
