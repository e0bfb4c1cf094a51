//! What a reading comes to with no data to settle it, and how unlikely that looks.

use std::ops::Range;

use super::street;
use super::{Context, Line, Reading, UnitPosition};
use crate::address::Element::*;
use crate::address::number::HouseNumber;
use crate::address::rules::Profile;
use crate::address::words::{self, Word};
use crate::address::{Address, text, vocabulary};
use crate::suggest::fault::{Cost, Fault};

/// Shapes are weighed in finer steps than readings are.
pub const STEPS_PER_COST: Cost = 4;
/// Words that open a remark, and never a town's name.
const REMARKS: [&str; 9] = ["attn", "attention", "c", "co", "near", "behind", "opposite", "between", "aka"];
/// Saints for whom cities are named, so that the `St` before one is seldom a street's type.
const SAINTS: [&str; 10] =
    ["louis", "paul", "petersburg", "augustine", "cloud", "joseph", "catharines", "johns", "albans", "simons"];

/// Words that follow a number in a street's name: 8 Mile Road.
const COUNTED: [&str; 5] = ["mile", "line", "side", "concession", "highway"];
/// Types that open a town's name far more often than they end a street's.
const TOWN_OPENERS: [&str; 5] = ["fort", "mount", "port", "lake", "glen"];

/// Whether an oddity applies, and what it costs.
type Oddity = (bool, Cost);

pub struct Shape<'s> {
    pub address: Address,
    line: &'s Line,
    reading: &'s Reading,
    context: Context,
    name: &'s [Word],
    street: Address,
    is_on_street: bool,
    /// The loose words before the name, and after it.
    before: Vec<Range<usize>>,
    after: Vec<Range<usize>>,
}

impl<'s> Shape<'s> {
    pub fn new(line: &'s Line, reading: &'s Reading, context: Context) -> Self {
        let name = line.typed(reading.name.clone());
        let loose = reading.unsettled.iter().map(|(_, words)| words.clone());
        let (before, after): (Vec<_>, Vec<_>) = loose.partition(|words| words.start < reading.name.start);
        let (mut address, street) = (with_whole_number(reading), street::split(name));
        let has_usual_type = street.has(Stp) || name.words.iter().skip(1).any(|word| word.term.is_usual_type);
        let is_on_street = address.has(Hno) || address.has(Mp) || has_usual_type || !context.has_place;
        let is_town = after.is_empty() && name.words.len() <= 3 && address.has(A1);
        match is_on_street {
            true => address.overlay(&street),
            false => address.fill(if is_town { A3 } else { Site }, name.text()),
        }
        for words in &before {
            address.append(Site, line.typed(words.clone()).text());
        }
        // The town comes last. Words that a unit parts from it, or that run on from the street, are a remark.
        let (mut towns, mut next_start) = ([A3, A4, A5].into_iter(), None);
        for words in after.iter().rev() {
            let typed = line.typed(words.clone());
            let is_apart = next_start.is_some_and(|start| start != words.end || !line.breaks_at(words.start));
            let is_remark = is_apart || REMARKS.contains(&typed.words[0].text.as_str()) || has_digit(typed.words);
            let element = match typed.words.last() {
                _ if is_remark => Loc,
                Some(last) if vocabulary::is_county_word(&last.text) => A2,
                _ => towns.next().unwrap_or(A5),
            };
            next_start = if is_remark { next_start } else { Some(words.start) };
            address.append(element, typed.text());
        }
        Self { line, reading, context, name: name.words, street, is_on_street, before, after, address }
    }

    pub fn oddness(&self) -> Cost {
        let all = [&self.of_number()[..], &self.of_name(), &self.of_types(), &self.of_loose_words(), &self.of_place()];
        all.into_iter().flatten().filter(|(applies, _)| *applies).map(|(_, cost)| cost).sum()
    }

    fn is_canadian(&self) -> bool {
        let by_place = || {
            vocabulary::region(self.address.value(A1)).is_some_and(|(_, country)| country == "CA")
                || self.address.value(Pc).contains(char::is_alphabetic)
        };
        self.context.profile.map_or_else(by_place, |profile| profile == Profile::Canada)
    }

    fn words_of(&self, words: &Range<usize>) -> &'s [Word] {
        &self.line.words[words.clone()]
    }

    /// The loose words that follow the name with no comma between.
    fn run_on(&self) -> &'s [Word] {
        let joins = |words: &&Range<usize>| words.start == self.reading.name.end && !self.line.breaks_at(words.start);
        self.after.first().filter(joins).map_or(&[], |words| self.words_of(words))
    }

    fn of_number(&self) -> [Oddity; 10] {
        let (address, reading, name) = (&self.address, self.reading, self.name);
        let is_unit_first = reading.unit_position == UnitPosition::BeforeNumber;
        let has_block = text::whole_number(address.value(Hnp)).is_some_and(|block| block > 0);
        let has_number = address.has(Hno) || address.has(PoBox) || address.has(Mp);
        let has_number_to_give = self.line.words[..reading.name.end].iter().any(Word::is_digits);
        let opens_with_number = matches!(name, [first, second, ..] if first.is_digits() && !COUNTED.contains(&second.text.as_str()) && !second.term.is_usual_type && !second.term.is_direction);
        [
            (is_unit_first && !self.is_canadian() && self.line.words[0].is_digits(), 8),
            (has_block && self.is_canadian(), 16),
            (opens_with_number && name.len() > 2, if self.is_canadian() { 16 } else { 12 }),
            (address.value(Hns).starts_with(|c: char| c.is_ascii_digit()) && !address.value(Hns).contains('/'), 8),
            // A letter before "and" or another letter opens the name: C and N Mill Road, L B J Freeway.
            (address.has(Hns) && name.first().is_some_and(|first| first.text == "and" || is_initial(first)), 8),
            // With no data, neither end of a range is the number more than the whole is.
            (reading.faults.has(Fault::RangeEnd) && !reading.number_as_written.contains(char::is_alphabetic), 4),
            (!has_number && has_number_to_give, 10),
            (
                !has_number
                    && name.len() > 2
                    && name[0].numeral.is_some_and(|number| number < 3)
                    && name[0].text.len() == 3,
                8,
            ),
            (reading.number_follows_name && !name.last().is_some_and(|last| last.term.is_type), 16),
            (reading.faults.has(Fault::NumberInWords) && self.line.words[0].has_digit(), 16),
        ]
    }

    fn of_name(&self) -> [Oddity; 11] {
        let (name, street) = (self.name, &self.street);
        let has_type = street.has(Sts) || street.has(Stp);
        let [core, modifiers] = [Rd, Pom].map(|element| words::split(street.value(element)).collect::<Vec<_>>());
        let is_modifying = |word: &Word| word.term.is_direction || word.term.is_modifier || word.has_digit();
        let is_unmodifying = !modifiers.iter().all(is_modifying) || modifiers.first().is_some_and(Word::has_digit);
        let ends_with_route =
            matches!(name, [.., _, _, _, kind, number] if number.has_digit() && kind.term.means("road"));
        let is_unit_label = |word: &Word| word.text == "#" || (word.term.is_unit_type && !word.term.is_type);
        let is_unit = |word: &Word| {
            word.term.is_unit_position || (word.has_digit() && (word.is_digits() || word.numeral.is_none()))
        };
        let later_core = core.get(1..).unwrap_or_default();
        [
            (is_unmodifying && !ends_with_route, 48),
            (modifiers.first().is_some_and(|word| word.term.is_direction) && !self.run_on().is_empty(), 8),
            (name.iter().any(|word| word.term.is_travel_direction), 16),
            (
                name.len() > 1
                    && self.line.holds_detail(self.reading.name.clone())
                    && !ends_with_route
                    && modifiers.is_empty(),
                12,
            ),
            (name.len() > 1 && name.iter().any(is_unit_label), 16),
            (matches!(name, [only] if only.term.is_direction), 24),
            // With no type to end it, a name is likelier one word than the town is.
            (!has_type && !self.run_on().is_empty() && core.len() > 1, core.len() as Cost),
            // A number opens a name or ends it. Further in, it is a unit or the house number.
            (later_core.iter().any(is_unit) && !has_type, 22),
            (later_core.iter().any(Word::is_digits) && core.len() > 2, 22),
            (core.len() > 1 && core[0].is_digits() && !self.address.has(Hno), 12),
            (
                street.has(Stp)
                    && (street.value(Stp).contains(char::is_numeric)
                        || vocabulary::has_shape(street.value(Rd), "99999")),
                48,
            ),
        ]
    }

    fn of_types(&self) -> [Oddity; 9] {
        let (name, street) = (self.name, &self.street);
        let [core, types] = [Rd, Sts].map(|element| words::split(street.value(element)).collect::<Vec<_>>());
        let is_type_alone = matches!(name, [kind, rest @ ..] if kind.term.is_usual_type && rest.iter().all(|word| word.term.is_direction || word.term.is_modifier));
        let is_saint = name.last().is_some_and(|last| last.term.means("saint")) && !self.run_on().is_empty();
        let has_earlier_type = core.iter().skip(1).any(|word| word.term.is_type);
        [
            (!street.has(Sts) && !street.has(Stp) && !name.is_empty(), 8),
            (types.first().is_some_and(|kind| !kind.term.is_usual_type), 2),
            // A second type is rare, and a word such as Park or Mount more often opens the town.
            (types.len() > 1 && (!self.run_on().is_empty() || self.address.has(A1)), 3),
            (types.len() > 1 && self.address.has(A1) && self.after.is_empty(), 12),
            (core.iter().skip(1).any(|word| word.term.is_usual_type && !word.term.means("saint")), 32),
            (is_type_alone && (name.len() == 1 || self.address.has(Hns) || self.address.has(Hnp)), 32),
            (
                name.last().is_some_and(|last| TOWN_OPENERS.iter().any(|full| last.term.means(full)))
                    && !self.run_on().is_empty(),
                12,
            ),
            (is_saint && SAINTS.contains(&self.run_on()[0].text.as_str()), 12),
            (
                is_saint && has_earlier_type && street.value(Rd).split(' ').skip(1).any(|word| text::same(word, "st")),
                32,
            ),
        ]
    }

    fn of_loose_words(&self) -> [Oddity; 7] {
        let line = self.line;
        let is_street_type = |word: &Word| word.term.is_usual_type && !word.term.means("saint");
        let (before, after) = (
            || self.before.iter().map(|words| self.words_of(words)),
            || self.after.iter().map(|words| self.words_of(words)),
        );
        [
            (!self.is_on_street && !self.before.is_empty(), 24),
            (before().any(has_digit), 24),
            (before().any(|words| words.last().is_some_and(|last| last.term.is_usual_type)), 32),
            (self.before.iter().chain(&self.after).any(|words| line.holds_detail(words.clone())), 32),
            (self.run_on().first().is_some_and(is_street_type), 24),
            (after().any(has_digit), 20),
            (after().any(|words| words.iter().skip(1).any(is_street_type)), 16),
        ]
    }

    fn of_place(&self) -> [Oddity; 14] {
        let (line, address, name) = (self.line, &self.address, self.name);
        let town = self.after.last().map_or(&[][..], |words| self.words_of(words));
        let last_words = self.after.last().unwrap_or(&self.reading.name).clone();
        // Port Washington is one town, and Elm Ct one street.
        let holds_state = |start: usize| {
            let (previous, word) = (&line.words[start - 1], &line.words[start]);
            let is_one_name = start == last_words.start + 1 && (previous.term.is_type || previous.term.is_direction);
            let is_frame = self.after.is_empty() && (word.term.is_type || word.term.is_direction);
            !is_one_name && !is_frame && vocabulary::region(line.typed(start..last_words.end).text()).is_some()
        };
        let first_possible = last_words.start + if self.after.is_empty() && self.is_on_street { 2 } else { 1 };
        let ends_with_state = self.context.has_place && (first_possible..last_words.end).any(holds_state);
        // Between street and town, "W" is likelier the street's and "West" the town's.
        let is_towns = |word: &Word| word.term.is_direction && (4..=5).contains(&word.text.len());
        let has_direction = self.street.has(Prd) && !self.street.value(Rd).starts_with(|c: char| c.is_ascii_digit());
        let is_streets =
            |word: &Word| word.term.is_direction && !is_towns(word) && !has_direction && !self.street.has(Pod);
        let ends_with_towns =
            name.last().is_some_and(|last| is_towns(last) || (last.term.is_direction && has_direction));
        let lacks_town = address.has(A1) && !address.has(A3);
        let can_spare_town = name.len() > 1 + usize::from(self.street.has(Prd));
        [
            (!address.has(A1) && ends_with_state, 32),
            (lacks_town, if line.breaks_at(self.reading.name.end) && !can_spare_town { 6 } else { 16 }),
            (lacks_town && address.has(Pc), 6),
            (lacks_town && !self.street.has(Sts) && can_spare_town && !line.breaks_at(self.reading.name.end), 4),
            (address.has(Country) && !address.has(A1), if text::same(address.value(Country), "CA") { 32 } else { 4 }),
            (town.first().is_some_and(is_streets), 12),
            (!self.run_on().is_empty() && ends_with_towns && self.street.has(Pod), 2),
            (
                matches!(town, [only] if only.text.len() <= 2 || only.term.is_direction || only.term.introduces.is_some()),
                16,
            ),
            (matches!(self.run_on(), [only] if only.term.is_type), 16),
            (address.has(A1) && !self.reading.ends_with_region, 12),
            (self.reading.faults.has(Fault::Repetition), 8),
            (name.last().is_some_and(|last| last.text == "new") && !self.run_on().is_empty(), 8),
            (
                self.context.has_place
                    && address.value(Pc).len() < 5
                    && line.words[last_words].iter().skip(2).any(|word| vocabulary::has_shape(&word.text, "99999")),
                48,
            ),
            (name.is_empty() && !address.has(PoBox), 64),
        ]
    }
}

/// Where its parts alone would lose a zero, as in 194-03, the whole number is kept too.
fn with_whole_number(reading: &Reading) -> Address {
    let mut address = reading.values.clone();
    let is_read_alike = |whole: &HouseNumber<'_>| {
        text::same(whole.prefix, address.value(Hnp)) && Some(whole.number()) == address.number()
    };
    if let Some(whole) = HouseNumber::parse(&reading.number_as_written).filter(is_read_alike) {
        let mut parts = Address::new();
        whole.fill(&mut parts);
        address.fill(Hnc, parts.value(Hnc));
    }
    address
}

fn has_digit(words: &[Word]) -> bool {
    words.iter().any(Word::has_digit)
}

fn is_initial(word: &Word) -> bool {
    word.text.len() == 1 && !word.has_digit() && !word.term.is_direction
}
