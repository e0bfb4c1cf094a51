//! Classifies a column's values: whether they look like house numbers, directions, towns and so on.

use foldhash::{HashMap, HashSet};

use super::sample::Sample;
use super::share::{self, HALF, MAJORITY, MANY, MOST, NEARLY_ALL};
use super::wording::{is_type, labels_a_unit};
use crate::address::number::{HouseNumber, starts_with_fraction};
use crate::address::vocabulary::{self, ShortType};
use crate::address::words::{self, Word};
use crate::address::{Element, ElementSet, text};
use crate::record::Parity;
use crate::table::cell::{flag, is_no_number};

/// How many values of a column are classified. This gives a share to within a few percent.
const VALUES_JUDGED: usize = 250;
/// A longer value cannot be an address or part of one.
const LONGEST_VALUE: usize = 200;
/// Fewer rows may all have one value by chance.
const ROWS_TO_BE_CONSTANT: usize = 6;
/// A house number's prefix or suffix, or a unit without its label, has at most this many characters.
const LONGEST_AFFIX: usize = 5;
/// A unit, direction or type has at most this many bytes and words.
const LONGEST_IDENTIFIER: (usize, usize) = (16, 3);
const MOST_WORDS_IN_TOWN: usize = 4;
/// The highest house numbers have six digits. Anything longer is a key or a telephone number.
const HOUSE_NUMBER_LIMIT: u32 = 1_000_000;

/// Statistics on one column, and an evenly spaced sample of its values.
pub struct Values<'a> {
    /// The share of the layer's rows that have a value.
    pub filled: f64,
    pub distinct: usize,
    /// The share of the values that are the commonest one.
    commonest: f64,
    judged: Vec<Value<'a>>,
    /// Cached, because it is needed for every pair of columns.
    are_usual_types: bool,
}

/// One cell's text, split into words.
pub struct Value<'a> {
    pub text: &'a str,
    words: Vec<Word>,
}

impl<'a> Values<'a> {
    pub fn of(sample: &'a Sample, column: usize) -> Self {
        let all = sample.values(column).map(|(_, value)| value);
        let step = all.clone().count().div_ceil(VALUES_JUDGED).max(1);
        let mut counts: HashMap<_, usize> = HashMap::default();
        for value in all.clone() {
            *counts.entry(text::fold(value)).or_default() += 1;
        }
        let judged: Vec<_> = all.step_by(step).map(Value::new).collect();
        Self {
            filled: sample.filled[column],
            distinct: counts.len(),
            commonest: share::of(counts.values().copied().max().unwrap_or(0), counts.values().sum()),
            are_usual_types: share::passing(&judged, Value::is_usual_type) >= HALF,
            judged,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.judged.is_empty()
    }

    /// Whether nearly every row has one value, which then tells no rows apart.
    pub fn is_nearly_constant(&self) -> bool {
        self.filled * self.commonest > NEARLY_ALL && self.judged.len() >= ROWS_TO_BE_CONSTANT
    }

    /// The share of rows with a value other than 0. A numeric column uses 0 for "none".
    pub fn used(&self) -> f64 {
        self.filled * (1.0 - self.share(Value::is_zero))
    }

    pub fn share(&self, test: impl Fn(&Value<'a>) -> bool) -> f64 {
        share::passing(&self.judged, test)
    }

    /// Whether [most](MOST) of the values pass a test.
    pub fn are(&self, test: impl Fn(&Value<'a>) -> bool) -> bool {
        self.share(test) >= MOST
    }

    /// A column of nothing but `N` may be either a flag or a direction, so it does not count.
    pub fn are_yes_or_no(&self) -> bool {
        let is_other_flag = |value: &Value<'_>| value.is_flag() && !value.text.eq_ignore_ascii_case("n");
        self.are(Value::is_flag) && self.any(is_other_flag) && !self.any(|it| it.is_direction() && !it.is_flag())
    }

    pub fn are_usual_types(&self) -> bool {
        self.are_usual_types
    }

    pub fn any(&self, test: impl Fn(&Value<'a>) -> bool) -> bool {
        self.judged.iter().any(test)
    }

    /// Whether these are complete street names, such as `N Elm St`, rather than bare ones.
    pub fn are_whole_streets(&self) -> bool {
        self.share(Value::is_whole_street) >= MANY && !self.are_whole_addresses()
    }

    pub fn are_whole_addresses(&self) -> bool {
        self.share(Value::is_whole_address) >= MAJORITY
    }

    /// Up to three distinct values, for messages.
    pub fn examples(&self) -> Vec<&'a str> {
        let mut seen = HashSet::default();
        self.judged.iter().map(|value| value.text).filter(|&text| seen.insert(text)).take(3).collect()
    }
}

fn is_usual_type(word: &Word) -> bool {
    word.term.is_usual_type || ShortType::of(&word.text).is_some() || word.term.meanings.iter().any(|it| it == "trail")
}

impl<'a> Value<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, words: if text.len() > LONGEST_VALUE { Vec::new() } else { words::split(text).collect() } }
    }

    pub fn is_house_number(&self) -> bool {
        let has_long_fraction = self.text.split_once('.').is_some_and(|(_, fraction)| fraction.len() > 2);
        let is_plausible = |number: HouseNumber<'_>| number.number() < HOUSE_NUMBER_LIMIT && !has_long_fraction;
        // `12 Elm St` is short enough to pass for a number with a suffix.
        let has_street = self.is_whole_address() && self.has_street_type();
        is_no_number(self.text) || HouseNumber::parse(self.text).is_some_and(is_plausible) && !has_street
    }

    /// A house number that cannot be a whole address, as `12 Broadway` can.
    pub fn is_bare_number(&self) -> bool {
        self.is_house_number() && !self.words.iter().any(|word| !word.has_digit() && word.text.len() > LONGEST_AFFIX)
    }

    pub fn is_digits(&self) -> bool {
        self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn is_zero(&self) -> bool {
        self.text.bytes().all(|byte| byte == b'0')
    }

    pub fn is_fraction(&self) -> bool {
        starts_with_fraction(self.text) || matches!(self.text, "0.5" | ".5")
    }

    /// Short enough to stand beside a house number: `A`, `1/2`, `N89W`, `Rear`.
    pub fn is_affix(&self) -> bool {
        self.text.chars().count() <= LONGEST_AFFIX
    }

    pub fn is_direction(&self) -> bool {
        vocabulary::DIRECTIONS.full_form(self.text).is_some()
    }

    pub fn is_quadrant(&self) -> bool {
        vocabulary::DIRECTIONS.full_form(self.text).is_some_and(|full| full.len() > "North".len())
    }

    pub fn is_type(&self) -> bool {
        self.words.len() <= 3 && self.words.last().is_some_and(is_type) && !self.is_direction()
    }

    /// Whether this word is nearly always a street type. `Rd` is, but `Park` is just as often a name.
    pub fn is_usual_type(&self) -> bool {
        matches!(&self.words[..], [only] if is_usual_type(only))
    }

    pub fn is_particles(&self) -> bool {
        !self.words.is_empty() && self.words.iter().all(|word| word.term.is_particle || word.text.len() == 1)
    }

    pub fn is_unit_type(&self) -> bool {
        self.text == "#" || matches!(&self.words[..], [only] if labels_a_unit(only))
    }

    /// Such as `Apt 3` or `#4`.
    pub fn is_labelled_unit(&self) -> bool {
        matches!(&self.words[..], [label, id] if labels_a_unit(label) && label.text != "lot" && id.text.len() <= LONGEST_AFFIX)
    }

    /// Whether the value is short enough to be a unit, a direction or a street type.
    pub fn is_identifier(&self) -> bool {
        self.text.len() <= LONGEST_IDENTIFIER.0 && self.words.len() <= LONGEST_IDENTIFIER.1
    }

    pub fn is_flag(&self) -> bool {
        flag(self.text).is_some() && !self.is_digits()
    }

    pub fn is_parity(&self) -> bool {
        Parity::from_name(self.text).is_some()
    }

    pub fn is_region(&self) -> bool {
        vocabulary::region(self.text).is_some()
    }

    pub fn is_country(&self) -> bool {
        vocabulary::COUNTRIES.full_form(self.text).is_some()
    }

    /// Whether this is a postal code. A ZIP code may have lost its leading zeros, or have its extension.
    pub fn is_postal_code(&self) -> bool {
        let shapes = ["999", "9999", "99999", "99999999", "999999999", "99999-9999", "99999 9999", "A9A9A9", "A9A 9A9"];
        shapes.iter().any(|shape| vocabulary::has_shape(self.text.trim_end_matches('-'), shape))
    }

    pub fn is_canadian_postal_code(&self) -> bool {
        self.is_postal_code() && self.text.starts_with(char::is_alphabetic)
    }

    pub fn has_letters(&self) -> bool {
        self.words.iter().any(|word| word.text.contains(char::is_alphabetic))
    }

    /// Whether the value has only words, as a town's or county's name does.
    pub fn is_place_name(&self) -> bool {
        self.text.len() > 2
            && self.has_letters()
            && !self.is_flag()
            && !self.text.contains(|c: char| c.is_ascii_digit() || c == ',')
    }

    pub fn is_county_name(&self) -> bool {
        self.words.last().is_some_and(|last| vocabulary::is_county_word(&last.text))
    }

    /// Such as `Alder, VT 05001`.
    pub fn is_last_line(&self) -> bool {
        let follows_town = |word: &Word| vocabulary::is_registered(Element::A1, &word.text);
        self.words.first().is_some_and(|first| !first.has_digit()) && self.words.iter().skip(1).any(follows_town)
    }

    pub fn is_post_office_box(&self) -> bool {
        self.words.iter().take(3).any(|word| word.text == "box") && !self.words[0].has_digit()
    }

    /// Whether this is a house number followed by a street name. `50 Ave NW` and `400 N` are not: they are only
    /// streets.
    pub fn is_whole_address(&self) -> bool {
        let [first, rest @ ..] = &self.words[..] else { return false };
        let is_name = |word: &Word| !(word.term.is_usual_type || word.term.is_direction);
        HouseNumber::parse(&first.text).is_some()
            && self.text.contains(' ')
            && rest.iter().any(is_name)
            && rest.iter().any(|word| !word.has_digit())
    }

    pub fn has_street_type(&self) -> bool {
        self.words.iter().skip(1).any(is_usual_type) || self.is_whole_street()
    }

    pub fn is_whole_street(&self) -> bool {
        let directions = self.words.iter().rev().take_while(|word| word.term.is_direction).count();
        match &self.words[..self.words.len() - directions] {
            [_, .., last] if is_usual_type(last) => true,
            [first, _, ..] if first.term.is_usual_type && first.text != "st" && first.text != "dr" => true,
            // A street of a grid, as in Utah: 400 North.
            [.., last] => directions == 1 && last.is_digits(),
            [] => false,
        }
    }

    /// Such as `N Elm`. A direction in full may be the name's own, as in `South Van Ness`.
    pub fn opens_with_short_direction(&self) -> bool {
        matches!(&self.words[..], [first, _, ..] if first.term.is_direction && first.text.len() <= 2)
    }

    pub fn has_short_direction(&self) -> bool {
        self.words.iter().any(|word| word.term.is_direction && word.text.len() <= 2)
    }

    /// Short and plain enough for a town, as a web address or a phrase is not.
    pub fn may_be_town(&self) -> bool {
        self.is_place_name() && self.words.len() <= MOST_WORDS_IN_TOWN && !self.text.contains(['/', ':', '@', '(', '&'])
    }

    /// Such as `Elm St NW`, with or without more words after it.
    pub fn has_direction_after_name(&self) -> bool {
        self.words.array_windows().any(|[before, word]| is_usual_type(before) && word.term.is_direction)
    }

    /// Such as `12 Elm St, Alder` or `12 Elm St Alder VT`.
    pub fn goes_on_to_town(&self) -> bool {
        !self.words.is_empty()
            && crate::grammar::parse(self.text).present().intersects(ElementSet::TOWN | ElementSet::POSTAL)
    }

    pub fn ends_with_short_direction(&self) -> bool {
        matches!(&self.words[..], [_, .., last] if last.term.is_direction && last.text.len() <= 2)
    }
}
