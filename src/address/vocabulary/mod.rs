//! The vocabulary of addresses in English, French and Spanish: street types, directions, unit types and more.
//!
//! The tables are the text files beside this one. Each entry is a full form, then `:` and its abbreviations.

mod classes;
mod short_types;
mod term;

use std::sync::LazyLock;

use compact_str::CompactString;
use foldhash::HashMap;

pub(crate) use classes::WordClass;
pub(crate) use short_types::ShortType;
pub use term::Term;

use super::rules::Profile;
use super::{Element, text};

#[deprecated(note = "renamed to `VocabularyEntry`")]
pub type Entry = VocabularyEntry;

/// One list of full forms and their abbreviations.
pub struct Table {
    entries: Vec<VocabularyEntry>,
    by_spelling: HashMap<CompactString, usize>,
}

/// One entry of a [`Table`]: a full form and its abbreviations.
pub struct VocabularyEntry {
    pub full: &'static str,
    pub abbreviations: Vec<&'static str>,
}

macro_rules! table {
    ($visibility:vis $name:ident, $file:literal) => {
        $visibility static $name: LazyLock<Table> = LazyLock::new(|| Table::parse(include_str!($file)));
    };
}

table!(pub STREET_TYPES, "street_types.txt");
table!(pub DIRECTIONS, "directions.txt");
table!(pub TRAVEL_DIRECTIONS, "travel_directions.txt");
table!(pub SEPARATORS, "separators.txt");
table!(pub UNIT_TYPES, "unit_types.txt");
table!(pub UNIT_POSITIONS, "unit_positions.txt");
table!(pub NAME_WORDS, "name_words.txt");
table!(pub NUMERALS, "numerals.txt");
table!(pub LETTERS, "letters.txt");
table!(pub PLACE_TYPES, "place_types.txt");
table!(pub COUNTRIES, "countries.txt");
table!(pub US_STATES, "us_states.txt");
table!(pub PROVINCES, "provinces.txt");
table!(pub(crate) KINDS_OF_PLACE, "kinds_of_place.txt");
table!(pub(crate) LONG_LABELS, "long_labels.txt");
table!(pub(crate) OPPOSITES, "opposites.txt");
table!(pub(crate) ROUTE_AUTHORITIES, "route_authorities.txt");
table!(pub(crate) SPANISH_DIRECTIONS, "spanish_directions.txt");
table!(pub(crate) SPANISH_NUMERALS, "spanish_numerals.txt");

impl Table {
    fn parse(source: &'static str) -> Self {
        let lines = source.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let entries: Vec<VocabularyEntry> = lines
            .flat_map(|line| line.split(';'))
            .map(|entry| {
                let (full, short) = entry.split_once(':').unwrap_or((entry, ""));
                let abbreviations = short.split(',').map(str::trim).filter(|word| !word.is_empty()).collect();
                VocabularyEntry { full: full.trim(), abbreviations }
            })
            .collect();
        // When spellings collide, a full form takes priority over an abbreviation, and an earlier entry over a later
        // one.
        let mut by_spelling = HashMap::default();
        let full_forms = entries.iter().enumerate().map(|(index, entry)| (entry.full, index));
        let short_forms = entries
            .iter()
            .enumerate()
            .flat_map(|(index, entry)| entry.abbreviations.iter().map(move |&word| (word, index)));
        for (spelling, index) in full_forms.chain(short_forms) {
            by_spelling.entry(text::fold(spelling)).or_insert(index);
        }
        Self { entries, by_spelling }
    }

    pub fn entries(&self) -> &[VocabularyEntry] {
        &self.entries
    }

    /// The full form of a word or abbreviation, in any letter case and with or without full stops.
    pub fn full_form(&self, word: &str) -> Option<&'static str> {
        let mut key = text::fold(word);
        if key.contains('.') {
            key.retain(|c| c != '.');
        }
        self.by_spelling.get(&key).map(|&index| self.entries[index].full)
    }

    /// Whether `word` is a full form.
    pub fn lists(&self, word: &str) -> bool {
        self.full_form(word).is_some_and(|full| text::same(full, word))
    }
}

/// The two-letter code of a state or province, from its code or name, and its country's code.
pub fn region(name: &str) -> Option<(&'static str, &'static str)> {
    US_STATES.full_form(name).map(|code| (code, "US")).or_else(|| PROVINCES.full_form(name).map(|code| (code, "CA")))
}

/// The name in full of the state or province that has this code.
pub(crate) fn region_name(code: &str) -> Option<&'static str> {
    [&*US_STATES, &*PROVINCES]
        .into_iter()
        .find_map(|table| table.entries[*table.by_spelling.get(&text::fold(code))?].abbreviations.first().copied())
}

/// The code and other spellings of the state or province that is called `name` in full.
pub(crate) fn short_forms_of_region(name: &str) -> impl Iterator<Item = &'static str> {
    let entry = [&*US_STATES, &*PROVINCES].into_iter().find_map(|table| {
        let entry = &table.entries[*table.by_spelling.get(&text::fold(name))?];
        entry.abbreviations.first().is_some_and(|full| text::same(full, name)).then_some(entry)
    });
    entry.into_iter().flat_map(|entry| entry.abbreviations[1..].iter().copied().chain([entry.full]))
}

/// Whether a [plain](super::words::plain) word ends the name of a county.
pub(crate) fn is_county_word(word: &str) -> bool {
    WordClass::CountyWord.has(word)
}

/// What an abbreviated type or direction stands for. `None` if `value` is not an abbreviation,
/// or is one with several meanings, as `CR` is after a name. `NO` and `SO` after a name are read as French.
pub fn spell_out(element: Element, value: &str) -> Option<&'static str> {
    spell_out_in(Profile::Canada, element, value)
}

/// As [`spell_out`], where the country is known. In the United States, `NO` and `SO` are always North and South.
pub(crate) fn spell_out_in(profile: Profile, element: Element, value: &str) -> Option<&'static str> {
    if element == Element::Sts
        && let Some(short) = ShortType::of(value)
    {
        return short.sure_meaning();
    }
    let word = text::fold(value.trim_end_matches('.'));
    // No French direction comes before a name.
    let is_english = element == Element::Prd || (element == Element::Pod && profile == Profile::UnitedStates);
    let table = match element {
        Element::Stp if WordClass::AmbiguousRouteCode.has(&word) => return None,
        _ if is_english && word == "no" => return Some("North"),
        _ if is_english && word == "so" => return Some("South"),
        Element::Sts | Element::Stp => &STREET_TYPES,
        Element::Prd | Element::Pod => &DIRECTIONS,
        Element::Dt => &TRAVEL_DIRECTIONS,
        Element::UnitPretype => &UNIT_TYPES,
        _ => return None,
    };
    table.full_form(value).filter(|full| !text::same(full, value))
}

/// Whether a value lies in its element's registry or format. True for elements that have none.
pub fn is_registered(element: Element, value: &str) -> bool {
    match element {
        Element::Country => value.len() == 2 && value.bytes().all(|byte| byte.is_ascii_alphabetic()),
        Element::A1 => US_STATES.lists(value) || PROVINCES.lists(value),
        Element::Prd | Element::Pod => DIRECTIONS.lists(value),
        Element::Dt => TRAVEL_DIRECTIONS.lists(value),
        // Types may be combined or carry a jurisdiction, as in "Rhode Island Route" (§3.2.4.6).
        Element::Stp | Element::Sts => {
            STREET_TYPES.lists(value.rsplit(' ').next().unwrap_or(value)) || STREET_TYPES.lists(value)
        }
        Element::Stps => SEPARATORS.lists(value),
        Element::Plc => PLACE_TYPES.lists(value),
        Element::Pc => has_shape(value, "99999") || has_shape(value, "A9A 9A9"),
        Element::Pce => has_shape(value, "9999"),
        _ => true,
    }
}

/// Whether `value` follows a pattern in which `9` is any digit and `A` any letter.
pub fn has_shape(value: &str, shape: &str) -> bool {
    let fits = |(byte, wanted): (u8, u8)| match wanted {
        b'9' => byte.is_ascii_digit(),
        b'A' => byte.is_ascii_alphabetic(),
        _ => byte == wanted,
    };
    value.len() == shape.len() && value.bytes().zip(shape.bytes()).all(fits)
}

/// Whether a word such as `Rear` or `Basement` names a unit all by itself.
pub fn is_unit_position(word: &str) -> bool {
    UNIT_POSITIONS.full_form(word).is_some()
}

/// Whether a value such as `2B` needs a label to be understood, as `Empire Room` or `Basement` does not.
pub fn is_bare_identifier(value: &str) -> bool {
    !value.is_empty() && !value.contains(' ') && !is_unit_position(value)
}

/// Splits a single `UNIT` into CLDXF-US's type and value, as written: `Apt 3` gives `Apt` and `3`.
pub fn split_unit(unit: &str) -> (Option<&str>, &str) {
    match unit.split_once(' ') {
        Some((first, rest)) if UNIT_TYPES.full_form(first).is_some() => {
            (Some(first), rest.trim_start_matches(['#', ' ']))
        }
        _ => (None, unit.trim_start_matches(['#', ' '])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn abbreviations_spell_out_in_both_languages() {
        assert_eq!(spell_out(Element::Sts, "AVE."), Some("Avenue"));
        assert_eq!(spell_out(Element::Stp, "boul"), Some("Boulevard"));
        assert_eq!(spell_out(Element::Pod, "N.W."), Some("Northwest"));
        assert_eq!(spell_out(Element::Pod, "NO"), Some("Nord-Ouest"));
        assert_eq!(spell_out(Element::Prd, "NO."), Some("North"));
        assert_eq!(spell_out(Element::Sts, "STREET"), None);
        assert_eq!(spell_out(Element::Stp, "CR"), Some("County Road"));
        assert_eq!((spell_out(Element::Stp, "PR"), spell_out(Element::Sts, "PR")), (None, Some("Prairie")));
        assert_eq!(spell_out(Element::Stp, "FM"), Some("Farm to Market"));
        assert_eq!((spell_out(Element::Sts, "CR"), spell_out(Element::Sts, "la")), (None, Some("Lane")));
    }

    #[test]
    fn no_and_so_after_a_name_depend_on_the_country() {
        let in_full = |profile| ["NO", "So."].map(|value| spell_out_in(profile, Element::Pod, value));
        assert_eq!(in_full(Profile::UnitedStates), [Some("North"), Some("South")]);
        assert_eq!(in_full(Profile::Canada), [Some("Nord-Ouest"), Some("Sud-Ouest")]);
    }

    #[test]
    fn two_spellings_of_a_type_mean_the_same_and_neither_is_respelt() {
        for (one, other) in [("center", "centre"), ("harbor", "harbour")] {
            assert!(Term::of(one).means(other) && Term::of(other).means(one));
            assert_eq!((spell_out(Element::Sts, one), spell_out(Element::Sts, other)), (None, None));
        }
    }

    #[test]
    fn registries_hold_full_forms_only() {
        assert!(is_registered(Element::Stp, "Rhode Island Route"));
        assert!(is_registered(Element::Pc, "V1E 4N2"));
        assert!(!is_registered(Element::Sts, "St"));
        assert!(!is_registered(Element::A1, "New Hampshire"));
    }

    #[test]
    fn a_region_is_found_by_code_or_name() {
        assert_eq!(region("new hampshire"), Some(("NH", "US")));
        assert_eq!(region("Québec"), Some(("QC", "CA")));
    }

    #[test]
    fn a_single_unit_splits_only_after_a_type() {
        assert_eq!(split_unit("Apt #3"), (Some("Apt"), "3"));
        assert_eq!(split_unit("#3"), (None, "3"));
        assert_eq!(split_unit("Knollwood Suite"), (None, "Knollwood Suite"));
    }
}
