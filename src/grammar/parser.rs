//! Parses a line with no data to go by, from the shape of its words alone.

use super::penalty::{Penalty, STEPS_PER_COST};
use super::shape::ReadingShape;
use super::{InputLine, LineReadings, LineScope, street};
use crate::address::Address;
use crate::address::Element::*;
use crate::address::rules::Profile;
use crate::address::words::{self, Word, WordSpan};
use crate::scoring::Cost;

/// Only a jumble of words has more readings than this that are as likely as its best.
const MOST_READINGS: usize = 150;
const STEPS_TO_WEIGH_WORD: usize = 6;

/// What is known of a line before it is read.
#[derive(Debug, Clone, Copy)]
pub struct ParseContext {
    pub profile: Option<Profile>,
    /// False when the line is known to end before any town, state or postal code.
    pub has_place: bool,
}

pub(super) const ANY_LINE: ParseContext = ParseContext { profile: None, has_place: true };

/// The elements of a line, with their values as typed. Empty if no address can be made of it.
pub fn parse(text: &str) -> Address {
    parse_in(text, ANY_LINE)
}

/// As [`parse`], with what is known of the line.
pub fn parse_in(text: &str, context: ParseContext) -> Address {
    parse_with(text, context, Penalty::cost, &mut { usize::MAX })
}

/// As [`parse`], but the best reading so far once `steps` are used up. Also returns how many it took.
pub fn parse_within(text: &str, steps: usize) -> (Address, usize) {
    let mut left = steps;
    (parse_with(text, ANY_LINE, Penalty::cost, &mut left), steps - left)
}

/// `cost_of` prices each penalty, so that a test can show what one of them decides.
pub(super) fn parse_with(
    text: &str,
    context: ParseContext,
    cost_of: impl Fn(Penalty) -> Cost + Copy,
    steps_left: &mut usize,
) -> Address {
    let mut line = InputLine::from_text(text);
    line.scope = if context.has_place { LineScope::AddressOrBox } else { LineScope::WithoutTown };
    let mut best = likeliest(&line, context, cost_of, steps_left);
    // `108ST` and `CR712` are parted only where that gives the street a type.
    let has_type = |address: &Address| address.has(Sts) || address.has(Stp);
    // With no data to confirm it, Hubbard is not Hubba Road.
    let is_plain_cut = |line: &InputLine| {
        line.run_together
            .iter()
            .all(|&at| line.words[at].term.is_type || line.words[at..=at + 1].iter().any(Word::has_digit))
    };
    if let Some(separated) =
        line.separated().filter(|separated| !has_type(&best) && *steps_left > 0 && is_plain_cut(separated))
    {
        best = Some(likeliest(&separated, context, cost_of, steps_left)).filter(has_type).unwrap_or(best);
    }
    if best.is_empty() && !context.has_place {
        line.spans_breaks = true;
        best = likeliest(&line, context, cost_of, steps_left);
    }
    best
}

/// The elements of a complete street name, with their values as typed. Every word stays in the street,
/// but for the `#` or `No.` before a route's number.
pub fn parse_street(name: &str) -> Address {
    let words: Vec<Word> = words::split(name).collect();
    let (travel, named) = match words.split_last() {
        Some((last, rest)) if last.term.is_travel_direction && !rest.is_empty() => (&name[last.source.clone()], rest),
        _ => ("", &words[..]),
    };
    let mut street = street::split(WordSpan { source: name, words: named });
    // Brackets would be lost between elements, and unknown words after the type are no modifier.
    let is_modifier =
        |word: Word| word.term.is_direction || word.term.is_modifier || word.term.is_type || word.has_digit();
    let has_odd_ending = words::split(street.value(Pom)).next().is_some_and(|word| !is_modifier(word));
    if (name.contains(['(', ')']) || has_odd_ending) && !named.is_empty() {
        return Address::from_iter([(Rd, name)]);
    }
    street.fill(Dt, travel);
    street
}

fn likeliest(
    line: &InputLine,
    context: ParseContext,
    cost_of: impl Fn(Penalty) -> Cost + Copy,
    steps_left: &mut usize,
) -> Address {
    let mut readings = LineReadings::new(line, *steps_left, |_| false);
    let (mut best, mut least, mut weighing) = (Address::new(), Cost::MAX, 0);
    for _ in 0..MOST_READINGS {
        if weighing > 0 && weighing + readings.count() >= *steps_left {
            break;
        }
        let Some(reading) = readings.next_below(least.div_ceil(STEPS_PER_COST)) else { break };
        weighing += STEPS_TO_WEIGH_WORD * line.words.len();
        let shape = ReadingShape::new(line, &reading, context);
        let cost = reading.cost * STEPS_PER_COST + shape.penalties().map(cost_of).sum::<Cost>();
        if cost < least {
            (best, least) = (shape.address, cost);
        }
    }
    *steps_left = steps_left.saturating_sub(weighing + readings.count());
    best
}
