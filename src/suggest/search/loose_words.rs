//! Classifies *loose words*, which match no part of a record, as a note, a harmless name, or a reason for a veto.
//!
//! Only words that are known to be harmless may be dropped, since a list of dangerous words is never complete.

use std::ops::Range;

use crate::address::Element;
use crate::address::edits::MOST_EDITS;
use crate::address::vocabulary::{self, WordClass};
use crate::address::words::{self, Word};
use crate::grammar::{InputLine, LineReading};
use crate::index::{NameKey, Town};
use crate::scoring::{Cost, Fault};
use crate::suggest::word_match::Misspelling;

/// One of a reading's unresolved phrases, with its context.
#[derive(Clone, Copy)]
pub struct LooseWords<'r> {
    pub line: &'r InputLine,
    pub reading: &'r LineReading,
    pub words: &'r Range<usize>,
}

/// What loose words appear to be, judged without any data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LooseWordsKind {
    /// `side door`, `c/o Acme Tools`, `buzzer 12`. It is kept as the caller's own detail.
    Note,
    /// A firm's or person's name, which says nothing about the location.
    Name,
    /// Anything else.
    Unknown,
}

/// Whether the word could be a part of some number, street, unit or place, or relate one to another.
fn is_address_word(word: &Word) -> bool {
    const CLASSES: [WordClass; 7] = [
        WordClass::Premises,
        WordClass::Relation,
        WordClass::PreModifier,
        WordClass::RouteAuthority,
        WordClass::RuralRoute,
        WordClass::LeadingDesignator,
        WordClass::FloorName,
    ];
    let term = word.term;
    let is_listed = !term.meanings.is_empty() || term.introduces.is_some() || term.is_modifier;
    let is_place_word = (WordClass::Designator.has(&word.text) && !term.is_particle)
        || vocabulary::region(&word.text).is_some()
        || vocabulary::COUNTRIES.full_form(&word.text).is_some()
        || vocabulary::SPANISH_DIRECTIONS.full_form(&word.text).is_some();
    word.has_digit()
        || word.numeral.is_some()
        || is_listed
        || is_place_word
        || CLASSES.iter().any(|class| class.has(&word.text))
}

fn is_plain_name(name: &[Word]) -> bool {
    let name = match name {
        [rest @ .., last] if !rest.is_empty() && WordClass::FirmEnding.has(&last.text) => rest,
        _ => name,
    };
    // A letter or two may be a unit, and a name that ends in "at" or "of" goes on into the address.
    name.iter().any(|word| word.text.len() > 2)
        && name.last().is_some_and(|last| !last.term.is_particle)
        && !name.iter().any(is_address_word)
}

fn is_note(words: &[Word]) -> bool {
    let is_code_word = |word: &Word| WordClass::CodeOpener.has(&word.text);
    let (body, may_have_digits) = match words {
        [c, o, body @ ..] if (c.text == "c" && o.text == "o") || (c.text == "care" && o.text == "of") => (body, false),
        [first, body @ ..] if WordClass::NoteOpener.has(&first.text) => (body, false),
        [first, body @ ..] if is_code_word(first) => (body, true),
        [_, second, body @ ..] if is_code_word(second) => (body, true),
        [.., last] if WordClass::NamedRoom.has(&last.text) => (words, false),
        [body @ .., last] if WordClass::WayIn.has(&last.text) => (body, false),
        _ => return false,
    };
    let may_be_address = |word: &Word| {
        (word.has_digit() && !may_have_digits) || word.term.is_usual_type || WordClass::Relation.has(&word.text)
    };
    !body.is_empty() && !body.iter().any(may_be_address)
}

fn has_whole_name(names: &[NameKey]) -> bool {
    names.iter().any(|name| name.is_whole)
}

/// Whether the words are one of the town's streets, or hold the name of one of its landmarks.
pub fn name_a_record(town: &Town, words: &[Word]) -> bool {
    has_whole_name(town.street_keys().exact(&words::canonical_key(words))) || name_a_landmark(town, words)
}

/// Whether the words hold the name of one of the town's landmarks, or are a misspelling of one.
pub fn name_a_landmark(town: &Town, words: &[Word]) -> bool {
    let mut runs = (0..words.len()).flat_map(|start| (start + 1..=words.len()).map(move |end| &words[start..end]));
    let mut is_found = runs.any(|run| has_whole_name(town.landmark_keys().exact(&words::canonical_key(run))));
    // One distinctive word of the name is enough: Larkin for Larkin Hall.
    is_found |= words.iter().any(|word| word.term.is_unlisted() && !town.landmark_keys().exact(&word.text).is_empty());
    let misspelling = Misspelling::new(&words::literal_key(words), MOST_EDITS);
    misspelling.scan(town.landmark_keys(), |name, _| is_found |= has_whole_name(name.values));
    is_found
}

impl<'r> LooseWords<'r> {
    pub fn run(self) -> &'r [Word] {
        &self.line.words[self.words.clone()]
    }

    pub fn is_county(self) -> bool {
        matches!(self.run(), [_, .., last] if vocabulary::is_county_word(&last.text))
    }

    fn precede_name(self) -> bool {
        self.words.end <= self.reading.name.start
    }

    pub fn kind(self) -> LooseWordsKind {
        let Self { line, reading, words } = self;
        let is_set_off = if self.precede_name() {
            // A word or two straight before a number may be its label, whether or not a table lists it: Gas Well 24.
            let is_long_name = words.len() > 2 || WordClass::FirmEnding.has(&line.words[words.end - 1].text);
            let opens_address = words.end < reading.name.start && line.is_unbroken(words.end..reading.name.start + 1);
            line.breaks_at(words.end) || (opens_address && (is_long_name || is_note(self.run())))
        } else {
            // A note may run on from a floor or unit: Suite 300 Cubicle 12.
            let follows_detail = words.start > reading.name.end && WordClass::CodeOpener.has(&self.run()[0].text);
            (line.breaks_at(words.start) || follows_detail) && line.breaks_at(words.end)
        };
        if !is_set_off {
            LooseWordsKind::Unknown
        } else if is_note(self.run()) && !line.holds_detail(words.clone()) {
            LooseWordsKind::Note
        } else if is_plain_name(self.run()) {
            LooseWordsKind::Name
        } else {
            LooseWordsKind::Unknown
        }
    }

    /// Whether the words are positioned where a site's or building's name would be, or a landmark's street.
    pub fn may_name_site(self) -> bool {
        self.precede_name() || (self.line.breaks_at(self.words.start) && !self.reading.values.has(Element::Hno))
    }

    /// Whether the words could be a town's name: none of them belongs to a street address.
    pub fn could_be_name_of_town(self) -> bool {
        let is_misfit = |word: &Word| {
            let is_unit = word.term.introduces.is_some()
                || (word.term.is_unit_position && !WordClass::PositionInNames.includes(word));
            let is_street = (word.term.is_usual_type && !word.term.means("saint")) || word.term.is_modifier;
            word.has_digit() || is_unit || is_street || WordClass::Relation.has(&word.text)
        };
        !self.run().iter().any(is_misfit) && !matches!(self.run(), [only] if is_address_word(only))
    }

    /// Whether the words are positioned where a town would be: after a comma, or after a street that is clearly
    /// complete.
    pub fn stand_as_town(self) -> bool {
        let Self { line, reading, words } = self;
        if self.precede_name() || line.breaks_at(words.start) {
            return line.breaks_at(words.start);
        }
        let (last, first) = (&line.words[words.start - 1], &line.words[words.start]);
        let is_next = reading.unresolved.iter().all(|(_, other)| other.end != words.start);
        let ends_street = last.term.is_type || last.has_digit() || (last.term.is_direction && reading.name.len() > 1);
        is_next && ends_street && !(first.term.is_usual_type && self.run().len() == 1) && !first.has_digit()
    }

    /// Whether the words look like part of a street address, and so cannot be a building or unit. They may be the rest
    /// of a name that was cut short, or the number and street that the reading lacks.
    pub fn belong_to_street(self) -> bool {
        let follow_name = self.words.start == self.reading.name.end
            && !self.line.breaks_at(self.words.start)
            && !self.line.words[self.words.start - 1].term.is_usual_type;
        let ends_with_type = self.run().last().is_some_and(|last| last.term.is_usual_type);
        let is_address = self.run().len() > 2 && self.run()[0].is_digits() && ends_with_type;
        (is_address && !self.reading.values.has(Element::Hno))
            || (follow_name && self.run().iter().any(|word| word.term.is_usual_type))
    }

    /// The least that the words cost if they are neither a known place nor a part of the record.
    pub fn least_unexplained(self) -> Cost {
        let fault = match self.kind() {
            _ if self.is_county() => Fault::NotOnRecord,
            LooseWordsKind::Note => Fault::Note,
            LooseWordsKind::Name => Fault::Noise,
            LooseWordsKind::Unknown => Fault::OtherNameInCode,
        };
        fault.cost()
    }
}
