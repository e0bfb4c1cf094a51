//! Merges the vocabulary tables into one map, so that a word needs only one look-up.

use std::sync::LazyLock;

use compact_str::CompactString;
use foldhash::HashMap;

use super::{
    DIRECTIONS, NAME_WORDS, NUMERALS, SEPARATORS, STREET_TYPES, TRAVEL_DIRECTIONS, Table, UNIT_POSITIONS, UNIT_TYPES,
    WordClass,
};
use crate::address::Element::{self, *};
use crate::address::words::plain;

/// French directions and types, and the English words that people use for them.
const TRANSLATIONS: [(&str, &str); 10] = [
    ("nord", "north"),
    ("sud", "south"),
    ("est", "east"),
    ("ouest", "west"),
    ("nordest", "northeast"),
    ("nordouest", "northwest"),
    ("sudest", "southeast"),
    ("sudouest", "southwest"),
    ("rue", "street"),
    ("chemin", "road"),
];

/// The labels that introduce each element, such as `fl` for the floor. Unit types have a table of their own.
const LABELS: [(Element, &[&str]); 10] = [
    (UnitValue, &["#", "no", "number", "units", "suites", "apts"]),
    (Flr, &["floor", "fl", "flr", "level", "lvl", "etage", "piso"]),
    (Bld, &["building", "bldg", "bld", "blg", "tower", "edificio", "edif"]),
    (Room, &["room", "rm"]),
    (Wing, &["wing"]),
    (Section, &["section"]),
    (Row, &["row"]),
    (Seat, &["seat"]),
    (PoBox, &["box", "pob", "pobox", "pmb", "cp", "lockbox", "drawer", "apartado", "buzon"]),
    (Mp, &["milepost", "milemarker", "mile", "mp", "mm", "km", "kilometer", "kilometre", "kilometro", "milla"]),
];

/// Everything that the vocabulary says about one word.
#[derive(Debug, Default)]
pub struct Term {
    /// The full forms that the word stands for, including itself if it is one. The meaning that is likeliest inside a
    /// name comes first: `st` gives `saint`, then `street`.
    pub meanings: Vec<CompactString>,
    pub is_type: bool,
    pub is_usual_type: bool,
    pub is_direction: bool,
    pub is_travel_direction: bool,
    pub is_particle: bool,
    pub is_unit_type: bool,
    pub is_unit_position: bool,
    /// The value of a number word such as `third`.
    pub numeral: Option<u32>,
    pub is_title: bool,
    /// For a direction: its English name, whatever its language or form.
    pub bearing: Option<&'static str>,
    /// Whether the word may follow a street's type and still be part of its name, as `Extension` may.
    pub is_modifier: bool,
    /// The element that the word is a label of. A unit's type gives `UNIT_PRETYPE`.
    pub introduces: Option<Element>,
    /// Two bit sets over [`TRANSLATIONS`]: the pairs whose French word this means, and those whose English word it
    /// means.
    #[doc(hidden)]
    pub translations: [u16; 2],
}

impl Term {
    /// Looks up a [`plain`] word. A word that no table lists has an empty term.
    pub fn of(word: &str) -> &'static Self {
        static UNLISTED: LazyLock<Term> = LazyLock::new(Term::default);
        static TERMS: LazyLock<HashMap<CompactString, Term>> = LazyLock::new(gather);
        TERMS.get(word).unwrap_or(&UNLISTED)
    }

    pub fn is_unlisted(&self) -> bool {
        self.meanings.is_empty() && self.numeral.is_none() && !self.is_particle
    }

    pub fn shares_meaning(&self, other: &Self) -> bool {
        self.meanings.iter().any(|meaning| other.meanings.contains(meaning))
    }

    pub(crate) fn means(&self, full: &str) -> bool {
        self.meanings.iter().any(|meaning| meaning == full)
    }

    /// Whether one word is French and the other is its English translation.
    pub(crate) fn translates(&self, other: &Self) -> bool {
        let ([french, english], [other_french, other_english]) = (self.translations, other.translations);
        let is_alike = (self.is_direction && other.is_direction) || (self.is_usual_type && other.is_usual_type);
        is_alike && (french & other_english != 0 || english & other_french != 0)
    }
}

fn gather() -> HashMap<CompactString, Term> {
    let mut terms: HashMap<CompactString, Term> = HashMap::default();
    let mut mark = |table: &Table, flag: fn(&mut Term)| {
        for entry in table.entries() {
            let full = plain(entry.full);
            for spelling in entry.abbreviations.iter().chain([&entry.full]) {
                let term = terms.entry(plain(spelling)).or_default();
                flag(term);
                if !term.meanings.contains(&full) {
                    // A word that is a full form means itself before anything it might abbreviate.
                    let place = if *spelling == entry.full { 0 } else { term.meanings.len() };
                    term.meanings.insert(place, full.clone());
                }
                term.is_usual_type |= term.is_type && WordClass::UsualType.has(&full);
            }
        }
    };
    mark(&NAME_WORDS, |_| ());
    mark(&DIRECTIONS, |term| term.is_direction = true);
    mark(&STREET_TYPES, |term| term.is_type = true);
    mark(&TRAVEL_DIRECTIONS, |term| term.is_travel_direction = true);
    mark(&UNIT_TYPES, |term| term.is_unit_type = true);
    mark(&UNIT_POSITIONS, |term| term.is_unit_position = true);

    let separator_words = SEPARATORS.entries().iter().flat_map(|entry| entry.full.split(' '));
    for word in separator_words.chain(WordClass::Particle.words()) {
        terms.entry(plain(word)).or_default().is_particle = true;
    }
    for entry in NUMERALS.entries() {
        for word in &entry.abbreviations {
            terms.entry(plain(word)).or_default().numeral = entry.full.parse().ok();
        }
    }
    for word in WordClass::PostModifier.words() {
        terms.entry(word.into()).or_default().is_modifier = true;
    }
    for (element, labels) in LABELS {
        for &label in labels {
            terms.entry(label.into()).or_default().introduces = Some(element);
        }
    }
    for term in terms.values_mut() {
        term.is_modifier |= WordClass::PostModifier.words().any(|modifier| term.means(modifier));
        term.introduces = term.introduces.or(term.is_unit_type.then_some(UnitPretype));
        term.is_title = WordClass::Title.words().any(|title| term.means(title));
        for (at, &(french, english)) in TRANSLATIONS.iter().enumerate() {
            term.translations[0] |= u16::from(term.means(french)) << at;
            term.translations[1] |= u16::from(term.means(english)) << at;
        }
        let translated = TRANSLATIONS.iter().find(|(french, english)| term.means(french) || term.means(english));
        if term.is_direction {
            term.bearing = translated.map(|&(_, english)| english);
        }
    }
    terms
}
