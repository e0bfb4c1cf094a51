//! Parses a line without any address data, by choosing the reading whose wording is likeliest.

use super::penalty::{Penalty, STEPS_PER_COST};
use super::shape::ReadingShape;
use super::{InputLine, LineReadings, LineScope, street};
use crate::address::Address;
use crate::address::Element::*;
use crate::address::rules::Profile;
use crate::address::words::{self, Word, WordSpan};
use crate::scoring::Cost;

/// The most readings to score. Only nonsense has more readings that are as likely as its best.
const MOST_READINGS: usize = 150;
const STEPS_TO_WEIGH_WORD: usize = 6;

/// What the caller knows about a line before it is parsed.
#[derive(Debug, Clone, Copy)]
pub struct ParseContext {
    pub profile: Option<Profile>,
    /// False when the line is known to end before any town, state or postal code.
    pub has_place: bool,
}

pub(super) const ANY_LINE: ParseContext = ParseContext { profile: None, has_place: true };

/// Parses a line into elements, with their values as typed. The result is empty if the line has no reading.
pub fn parse(text: &str) -> Address {
    parse_in(text, ANY_LINE)
}

/// Like [`parse`], using what is known about the line.
pub fn parse_in(text: &str, context: ParseContext) -> Address {
    parse_with(text, context, Penalty::cost, &mut { usize::MAX })
}

/// Like [`parse`], but stops after `steps` with the best reading so far. Also returns the number of steps taken.
pub fn parse_within(text: &str, steps: usize) -> (Address, usize) {
    let mut left = steps;
    (parse_with(text, ANY_LINE, Penalty::cost, &mut left), steps - left)
}

/// Parses with a given cost for each penalty, so that a test can turn one off and see what it decides.
pub(super) fn parse_with(
    text: &str,
    context: ParseContext,
    cost_of: impl Fn(Penalty) -> Cost + Copy,
    steps_left: &mut usize,
) -> Address {
    let mut line = InputLine::from_text(text);
    line.scope = if context.has_place { LineScope::AddressOrBox } else { LineScope::WithoutTown };
    let mut best = likeliest(&line, context, cost_of, steps_left);
    // Words such as `108ST` and `CR712` are separated only if that gives the street a type.
    let has_type = |address: &Address| address.has(Sts) || address.has(Stp);
    // Without data to confirm it, do not split Hubbard into Hubba Road.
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

/// Parses a complete street name into elements, with their values as typed. Every word is kept, except the `#` or `No.`
/// before a route's number.
pub fn parse_street(name: &str) -> Address {
    let words: Vec<Word> = words::split(name).collect();
    let (travel, named) = match words.split_last() {
        Some((last, rest)) if last.term.is_travel_direction && !rest.is_empty() => (&name[last.source.clone()], rest),
        _ => ("", &words[..]),
    };
    let mut street = street::split(WordSpan { source: name, words: named });
    // Keep the name whole if it has brackets, which splitting would lose, or unknown words after its type.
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
