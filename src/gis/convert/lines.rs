//! Parses a full address or street with the help of the row's other columns.
//!
//! The parser alone cannot tell `12 Alder Rd 38` from `12 County Rd 38`. If another column has the street or its name,
//! those words are replaced by an unambiguous stand-in, so that the rest of the line parses correctly.

use super::RowConversion;
use crate::address::words::{self, Word};
use crate::address::{Address, Element, vocabulary};
use crate::gis::schema::Role;
use crate::grammar::{self, ParseContext};
use crate::table::recognise::wording::{self, holds, locate};

const PLAIN_STREET: &str = "Main Street";
const PLAIN_NAME: &str = "Hawthorne";
/// A longer word after the street is a postal code.
const LONGEST_BARE_UNIT: usize = 4;

impl RowConversion<'_> {
    /// Parses a full address. If other columns give the `street`, the result has a stand-in street, which the caller
    /// discards.
    pub(super) fn parse_address(&self, line: &str, street: &str, context: ParseContext) -> Address {
        let line = self.converter.conventions.spell_out_type(line, 2);
        // A row with no house number has nothing before its street.
        let Some(span) = locate(&line, street, 1).or_else(|| locate(&line, street, 0)) else {
            return self.keeping_name(&line, 1, |line| grammar::parse_in(line, context));
        };
        let (unit, rest) = cut_off_bare_unit(&line[span.end..], street, self.converter.conventions.letters_are_units);
        let mut parsed = grammar::parse_in(&format!("{}{PLAIN_STREET}{rest}", &line[..span.start]), context);
        if !unit.is_empty() {
            if parsed.has(Element::UnitValue) || parsed.has(Element::Unit) {
                // With a labelled unit beside it, the bare one is the building.
                parsed.append(Element::Bld, unit);
            } else {
                parsed.set(Element::UnitValue, unit);
            }
        }
        parsed
    }

    pub(super) fn parse_street(&self, street: &str) -> Address {
        self.keeping_name(&self.converter.conventions.spell_out_type(street, 1), 0, grammar::parse_street)
    }

    /// Parses a line so that the words of the `name_in_street` column, after `skipped` words, stay in the name.
    fn keeping_name(&self, line: &str, skipped: usize, parse: impl Fn(&str) -> Address) -> Address {
        let (parsed, name) = (parse(line), self.text(Role::NameInStreet));
        if name.is_empty() || holds(parsed.value(Element::Rd), name) {
            return parsed;
        }
        let Some(span) = locate(line, name, skipped) else { return parsed };
        let mut guided = parse(&format!("{}{PLAIN_NAME}{}", &line[..span.start], &line[span.end..]));
        if !guided.value(Element::Rd).contains(PLAIN_NAME) {
            return parsed;
        }
        let restored = guided.value(Element::Rd).replacen(PLAIN_NAME, &line[span], 1);
        guided.set(Element::Rd, &restored);
        guided
    }
}

/// Splits the text after a street into an unlabelled unit, such as `38`, `8C` or `B3 9`, and the rest.
fn cut_off_bare_unit<'l>(after: &'l str, street: &str, letters_are_units: bool) -> (&'l str, &'l str) {
    let words: Vec<Word> = words::split(after.split([',', '(', ';']).next().unwrap_or_default()).collect();
    let is_number = |word: &Word| {
        word.has_digit()
            && word.text.len() <= LONGEST_BARE_UNIT
            && !word.text.contains('/')
            && !vocabulary::has_shape(&word.text, "A9A")
    };
    // A direction or type that the street lacks is not a unit. Leaving it out lets the column check notice the loss.
    let has_direction = words::split(street).last().is_some_and(|last| last.term.is_direction);
    let has_type = words::split(street).any(|word| word.term.is_usual_type);
    let is_of_unit = |&at: &usize| {
        let (word, next) = (&words[at], words.get(at + 1));
        if is_number(word) {
            // In `2nd Floor` the label follows.
            let is_ordinal = word.numeral.is_some() && !word.is_digits();
            return !(is_ordinal && next.is_some_and(|next| next.term.introduces.is_some()));
        }
        let is_direction = word.term.is_direction && !(letters_are_units && word.text.len() == 1);
        let is_of_street = is_direction && !has_direction || wording::is_type(word) && !has_type;
        let is_letters = word.text.len() == 1 || word.text.len() == 2 && next.is_some_and(is_number);
        is_letters && !is_of_street && word.term.introduces.is_none() && !word.has_digit()
    };
    match (0..words.len()).take_while(is_of_unit).last() {
        Some(last) => (&after[words[0].source.start..words[last].source.end], &after[words[last].source.end..]),
        None => ("", after),
    }
}
