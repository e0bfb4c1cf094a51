//! Detects a file's conventions, on which the meaning of some values depends: whether house numbers are padded with
//! zeros, whether full addresses include the town or end in a unit's letter, and what its street type codes stand for.

use std::borrow::Cow;

use csv::StringRecord;

use super::{Binding, FieldSource, RowConversion};
use crate::address::rules::Profile;
use crate::address::vocabulary::{self, STREET_TYPES, ShortType};
use crate::address::{Address, Element, ElementSet, text, words};
use crate::gis::schema::Role;
use crate::grammar;
use crate::table::recognise::wording;

const LINES_JUDGED: usize = 100;
/// A column still counts as padded if one number in this many was typed without its zeros.
const PADDED_FOR_EACH_STRAY: usize = 10;
/// No house number has more digits than this.
const MOST_DIGITS: usize = 9;

/// The conventions of one layer, from a sample of its rows and from the user's settings.
#[derive(Default)]
pub struct Conventions {
    /// The padding of the house number column.
    pub(super) numbers: Padding,
    /// The padding of the house numbers in the full-address column.
    pub(super) lines: Padding,
    /// Whether the full addresses usually include the town.
    lines_have_place: bool,
    /// Whether a lone `E` after the street is a unit, as `A` and `B` are, and not a direction.
    pub(super) letters_are_units: bool,
    /// The user's street type codes, each with its meaning.
    types: Vec<(String, String)>,
}

impl Conventions {
    pub fn new(binding: &Binding, sample: &[StringRecord], types: Vec<(String, String)>) -> Self {
        let lines = sample.iter().filter_map(|cells| Some(binding.role(Role::FullAddress)?.value(cells)));
        let lines: Vec<_> =
            lines.filter(|line| !line.is_empty()).step_by(sample.len().div_ceil(LINES_JUDGED).max(1)).collect();
        let with_place = lines.iter().filter(|line| grammar::parse(line).present().intersects(ElementSet::TOWN));
        let lines_have_place = with_place.count() * 2 >= lines.len();
        let [numbers, lines] =
            [binding.number(), binding.role(Role::FullAddress)].map(|input| Padding::of(input, sample));
        Self { numbers, lines, lines_have_place, letters_are_units: letters_are_units(binding, sample), types }
    }

    /// What the user said that a code for a street type stands for.
    pub(super) fn meaning_of_type(&self, code: &str) -> Option<&str> {
        let code = code.trim_end_matches('.');
        self.types.iter().find(|(other, _)| other.eq_ignore_ascii_case(code)).map(|(_, meaning)| meaning.as_str())
    }

    /// Replaces the user's street type code in a line with its meaning, so that the parser finds the type. The first
    /// `skipped` words are the number and the name. Standard short types are left for the parser.
    pub(super) fn spell_out_type<'l>(&self, line: &'l str, skipped: usize) -> Cow<'l, str> {
        if self.types.is_empty() {
            return line.into();
        }
        let street = line.split(',').next().unwrap_or_default();
        let words: Vec<_> = words::split(street).skip(skipped).collect();
        let coded = words.iter().enumerate().find_map(|(at, word)| {
            let is_in_name =
                words.get(at + 1).is_some_and(|next| next.term.is_type || self.meaning_of_type(&next.text).is_some());
            let is_open = ShortType::of(&word.text).is_none() && !is_in_name;
            if !is_open {
                return None;
            }
            Some((word.source.clone(), self.meaning_of_type(&word.text)?))
        });
        coded.map_or(line.into(), |(span, meaning)| {
            format!("{}{meaning}{}", &line[..span.start], &line[span.end..]).into()
        })
    }

    /// Whether a line may include a town. If not, all its words belong to the street or unit, even those that look like
    /// a town.
    pub(super) fn may_have_place(&self, line: &str) -> bool {
        let last_word = line.rsplit(' ').next().unwrap_or_default();
        self.lines_have_place || line.contains(',') || vocabulary::is_registered(Element::Pc, last_word)
    }
}

/// Looks at the lone letters that end a full address and are in none of the row's street columns. They are units if
/// most of them cannot be directions.
fn letters_are_units(binding: &Binding, sample: &[StringRecord]) -> bool {
    let Some(lines) = binding.role(Role::FullAddress) else { return false };
    let parts = binding.elements.iter().filter(|(element, _)| ElementSet::STREET.contains(*element));
    let wholes = [Role::FullStreet, Role::Direction].into_iter().filter_map(|role| binding.role(role));
    let street: Vec<&FieldSource> = parts.map(|(_, input)| input).chain(wholes).collect();
    let letters = sample.iter().filter_map(|cells| {
        let last = lines.value(cells).split(',').next()?.rsplit(' ').next()?;
        let is_letter = last.len() == 1 && last.starts_with(char::is_alphabetic);
        (is_letter && !street.iter().any(|input| wording::holds(input.value(cells), last))).then_some(last)
    });
    let (directions, others): (Vec<_>, Vec<_>) =
        letters.partition(|letter| vocabulary::DIRECTIONS.full_form(letter).is_some());
    others.len() > directions.len()
}

/// How many of a column's sampled house numbers have leading zeros, and how many of each length have none.
#[derive(Default, Clone, Copy)]
pub(super) struct Padding {
    padded: usize,
    bare: [usize; MOST_DIGITS + 1],
}

impl Padding {
    fn of(input: Option<&FieldSource>, sample: &[StringRecord]) -> Self {
        let digits = |cells| input?.value(cells).split(|c: char| !c.is_ascii_digit()).next();
        let mut padding = Self::default();
        for digits in sample.iter().filter_map(digits).filter(|digits| !digits.trim_start_matches('0').is_empty()) {
            if digits.starts_with('0') {
                padding.padded += 1;
            } else {
                padding.bare[digits.len().min(MOST_DIGITS)] += 1;
            }
        }
        padding
    }

    /// Whether a leading zero on this number is only padding. It is, unless numbers this short often appear without
    /// one.
    pub fn explains_zero(self, number: &str) -> bool {
        let bare: usize = self.bare[..=number.len().min(MOST_DIGITS)].iter().sum();
        bare * PADDED_FOR_EACH_STRAY <= self.padded
    }

    pub fn remove_from(self, address: &mut Address) {
        if address.value(Element::Hnp) == "0" && self.explains_zero(address.value(Element::Hno)) {
            address.remove(Element::Hnp);
        }
    }
}

impl RowConversion<'_> {
    /// Expands an ambiguous street type code. The meaning comes from the user's settings, another cell of the row, or
    /// the country's usual one. With none of those, the code stays as written.
    pub(super) fn expand_short_type(&mut self, street: &mut Address, profile: Profile) {
        let conventions = &self.converter.conventions;
        if let Some(meaning) = conventions.meaning_of_type(street.value(Element::Sts)) {
            self.repairs.record_expansion(Element::Sts, street.value(Element::Sts), meaning);
            return street.set(Element::Sts, meaning);
        }
        // The parser leaves an unknown type at the end of the name.
        if !conventions.types.is_empty()
            && !street.has(Element::Sts)
            && let Some((name, last)) = street.value(Element::Rd).rsplit_once(' ')
            && let Some((_, meaning)) =
                conventions.types.iter().find(|(code, meaning)| meaning == last || code.eq_ignore_ascii_case(last))
        {
            let name = name.to_owned();
            street.set(Element::Rd, &name);
            return street.set(Element::Sts, meaning);
        }
        let Some(short) = ShortType::of(street.value(Element::Sts)) else { return };
        let spelt = self.cells.iter().find_map(|cell| spelt_after(street.value(Element::Rd), cell, short));
        match spelt.or(short.usual_meaning(profile)) {
            Some(meaning) => {
                self.repairs.record_expansion(Element::Sts, street.value(Element::Sts), meaning);
                street.set(Element::Sts, meaning);
            }
            None => self.repairs.unsettled_type = Some(short),
        }
    }
}

/// Looks in a cell for a longer spelling of a short type, either after the street's name or alone, and returns its
/// meaning.
fn spelt_after(name: &str, cell: &str, short: &ShortType) -> Option<&'static str> {
    let (name, cell) = (text::fold(name), text::fold(cell));
    let rest = cell
        .split_once(&format!("{name} "))
        .map_or(&cell[..], |(_, rest)| rest.split([' ', ',']).next().unwrap_or_default());
    if rest == name || ShortType::of(rest.trim()).is_some() {
        return None;
    }
    let full = STREET_TYPES.full_form(rest.trim())?;
    short.meanings.iter().copied().find(|&meaning| meaning == full)
}
