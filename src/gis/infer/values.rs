//! What a column's values look like.

use foldhash::HashSet;

use super::sample::Sample;
use crate::address::number::{HouseNumber, starts_with_fraction};
use crate::address::vocabulary::{self, ShortType};
use crate::address::words::{self, Word};
use crate::address::{Element, text};
use crate::gis::convert::{flag, is_no_number, subaddress_type};

/// Enough to tell a share to within a few in a hundred.
const VALUES_JUDGED: usize = 250;
/// No part of an address, nor the whole of one, is longer.
const LONGEST_VALUE: usize = 200;

/// An even choice among the values of one column.
pub struct Values<'a> {
    /// The share of the layer's rows that have a value.
    pub filled: f64,
    pub distinct: usize,
    judged: Vec<Value<'a>>,
}

pub struct Value<'a> {
    pub text: &'a str,
    words: Vec<Word>,
}

impl<'a> Values<'a> {
    pub fn of(sample: &'a Sample, column: usize) -> Self {
        let all = sample.values(column).map(|(_, value)| value);
        let step = all.clone().count().div_ceil(VALUES_JUDGED).max(1);
        let value = |text: &'a str| Value {
            text,
            words: if text.len() > LONGEST_VALUE { Vec::new() } else { words::split(text).collect() },
        };
        Self {
            filled: sample.filled[column],
            distinct: all.clone().map(text::fold).collect::<HashSet<_>>().len(),
            judged: all.step_by(step).map(value).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.judged.is_empty()
    }

    /// Whether every row has the one value, which then tells no rows apart.
    pub fn is_constant(&self) -> bool {
        self.filled > 0.9 && self.distinct == 1 && self.judged.len() > 5
    }

    pub fn share(&self, test: impl Fn(&Value<'a>) -> bool) -> f64 {
        self.judged.iter().filter(|value| test(value)).count() as f64 / self.judged.len().max(1) as f64
    }

    /// Real columns have strays, so four in five will do.
    pub fn are(&self, test: impl Fn(&Value<'a>) -> bool) -> bool {
        self.share(test) >= 0.8
    }

    pub fn any(&self, test: impl Fn(&Value<'a>) -> bool) -> bool {
        self.judged.iter().any(test)
    }

    /// Whether these are complete street names, such as `N Elm St`, rather than bare ones.
    pub fn are_whole_streets(&self) -> bool {
        self.share(Value::is_whole_street) >= 0.4 && !self.are_whole_addresses()
    }

    pub fn are_whole_addresses(&self) -> bool {
        self.share(Value::is_whole_address) >= 0.6
    }

    /// A few different values, to show.
    pub fn examples(&self) -> Vec<&'a str> {
        let mut seen = HashSet::default();
        self.judged.iter().map(|value| value.text).filter(|&text| seen.insert(text)).take(3).collect()
    }
}

fn is_type(word: &Word) -> bool {
    word.term.is_type || ShortType::of(&word.text).is_some()
}

fn is_usual_type(word: &Word) -> bool {
    word.term.is_usual_type || ShortType::of(&word.text).is_some() || word.term.meanings.iter().any(|it| it == "trail")
}

impl Value<'_> {
    pub fn is_house_number(&self) -> bool {
        let has_long_fraction = self.text.split_once('.').is_some_and(|(_, fraction)| fraction.len() > 2);
        let is_plausible = |number: HouseNumber<'_>| number.number() < 1_000_000 && !has_long_fraction;
        is_no_number(self.text) || HouseNumber::parse(self.text).is_some_and(is_plausible)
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
        self.text.chars().count() <= 5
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

    /// `Rd` is only ever a type, while `Park` is as often a name.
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
        matches!(&self.words[..], [label, id] if labels_a_unit(label) && label.text != "lot" && id.text.len() <= 5)
    }

    pub fn is_identifier(&self) -> bool {
        self.text.len() <= 16 && self.words.len() <= 3
    }

    pub fn is_flag(&self) -> bool {
        flag(self.text).is_some() && !self.is_digits()
    }

    pub fn is_parity(&self) -> bool {
        ["o", "e", "b", "z", "odd", "even", "both"].iter().any(|code| code.eq_ignore_ascii_case(self.text))
    }

    pub fn is_region(&self) -> bool {
        vocabulary::region(self.text).is_some()
    }

    pub fn is_country(&self) -> bool {
        vocabulary::COUNTRIES.full_form(self.text).is_some()
    }

    /// Also a ZIP code that lost its leading zeros, or has its extension.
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

    /// Words alone, as a town's or a county's name is.
    pub fn is_place_name(&self) -> bool {
        self.text.len() > 2
            && self.has_letters()
            && !self.is_flag()
            && !self.text.contains(|c: char| c.is_ascii_digit() || c == ',')
    }

    pub fn is_county_name(&self) -> bool {
        self.words.last().is_some_and(|last| matches!(last.text.as_str(), "county" | "parish"))
    }

    /// Such as `Alder, VT 05001`.
    pub fn is_last_line(&self) -> bool {
        let follows_town = |word: &Word| vocabulary::is_registered(Element::A1, &word.text);
        self.words.first().is_some_and(|first| !first.has_digit()) && self.words.iter().skip(1).any(follows_town)
    }

    pub fn is_post_office_box(&self) -> bool {
        self.words.iter().take(3).any(|word| word.text == "box") && !self.words[0].has_digit()
    }

    /// A house number and then a name. `50 Ave NW` and `400 N` are streets, with nothing left for a name.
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

    pub fn ends_with_short_direction(&self) -> bool {
        matches!(&self.words[..], [_, .., last] if last.term.is_direction && last.text.len() <= 2)
    }
}

pub fn labels_a_unit(word: &Word) -> bool {
    word.text == "#" || word.term.is_unit_type || subaddress_type(&word.text).is_some()
}
