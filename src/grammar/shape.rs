//! Turns a reading into an address without any data, and finds the [penalties](Penalty) that apply to it.

use std::ops::Range;

use super::penalty::Penalty::{self, *};
use super::{InputLine, LineReading, ParseContext, UnitPosition, street};
use crate::address::Element::*;
use crate::address::number::HouseNumber;
use crate::address::rules::Profile;
use crate::address::vocabulary::WordClass;
use crate::address::words::{self, Word};
use crate::address::{Address, text, vocabulary};
use crate::scoring::Fault;

/// A penalty, and whether it applies to the reading.
type PenaltyCheck = (Penalty, bool);

/// A reading turned into an address, with the facts about its wording that the penalties test.
pub struct ReadingShape<'s> {
    pub address: Address,
    line: &'s InputLine,
    reading: &'s LineReading,
    context: ParseContext,
    name: &'s [Word],
    street: Address,
    /// The words of the street's `RD`. `types_in_core` counts the usual types at their end, just before its `STS`.
    core: Vec<Word>,
    types_in_core: usize,
    is_on_street: bool,
    /// The loose words before the name, and after it.
    before: Vec<Range<usize>>,
    after: Vec<Range<usize>>,
}

impl<'s> ReadingShape<'s> {
    pub fn new(line: &'s InputLine, reading: &'s LineReading, context: ParseContext) -> Self {
        let name = line.typed(reading.name.clone());
        let loose = reading.unresolved.iter().map(|(_, words)| words.clone());
        let (before, after): (Vec<_>, Vec<_>) = loose.partition(|words| words.start < reading.name.start);
        let (mut address, street) = (with_whole_number(reading), street::split(name));
        let has_usual_type = street.has(Stp) || name.words.iter().skip(1).any(|word| word.term.is_usual_type);
        let is_on_street = address.has(Hno) || address.has(Mp) || has_usual_type || !context.has_place;
        let is_town = after.is_empty() && name.words.len() <= 3 && address.has(A1);
        if is_on_street {
            address.overlay(&street);
        } else {
            address.fill(if is_town { A3 } else { Site }, name.text());
        }
        for words in &before {
            address.append(Site, line.typed(words.clone()).text());
        }
        // The town comes last. Words that a unit separates from the town, or that directly follow the street, are a
        // remark.
        let (mut towns, mut next_start) = ([A3, A4, A5].into_iter(), None);
        for words in after.iter().rev() {
            let typed = line.typed(words.clone());
            let is_apart = next_start.is_some_and(|start| start != words.end || !line.breaks_at(words.start));
            let is_remark = is_apart || WordClass::RemarkOpener.has(&typed.words[0].text) || has_digit(typed.words);
            let element = match typed.words.last() {
                _ if is_remark => Loc,
                Some(last) if vocabulary::is_county_word(&last.text) => A2,
                _ => towns.next().unwrap_or(A5),
            };
            next_start = if is_remark { next_start } else { Some(words.start) };
            address.append(element, typed.text());
        }
        let core: Vec<Word> = words::split(street.value(Rd)).collect();
        let last_types = core.iter().skip(1).rev().take_while(|word| word.term.is_usual_type).count();
        let types_in_core = if street.has(Sts) { last_types } else { 0 };
        Self {
            line,
            reading,
            context,
            name: name.words,
            street,
            core,
            types_in_core,
            is_on_street,
            before,
            after,
            address,
        }
    }

    /// Every penalty that applies to the reading. A penalty that is charged by the word is repeated for each word.
    pub fn penalties(&self) -> impl Iterator<Item = Penalty> {
        let checks = self.of_number().into_iter().chain(self.of_name()).chain(self.of_types()).chain(self.of_saint());
        let checks = checks.chain(self.of_loose_words()).chain(self.of_town()).chain(self.of_region());
        let is_open_ended = !self.has_type() && !self.run_on().is_empty() && self.core.len() > 1;
        let by_word = std::iter::repeat_n(WordOfUntypedName, if is_open_ended { self.core.len() } else { 0 });
        checks.filter_map(|(penalty, applies)| applies.then_some(penalty)).chain(by_word)
    }

    fn has_type(&self) -> bool {
        self.street.has(Sts) || self.street.has(Stp)
    }

    /// Whether the name ends in two types, whichever elements they went to.
    fn has_two_types(&self) -> bool {
        let modifier = words::split(self.street.value(Pom)).next();
        let goes_on = self.street.has(Sts)
            && !self.street.has(Pod)
            && modifier.is_some_and(|word| word.term.is_type && !word.term.means("extension"));
        self.types_in_core > 0 || words::split(self.street.value(Sts)).count() > 1 || goes_on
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

    fn of_number(&self) -> [PenaltyCheck; 8] {
        let (address, reading, name) = (&self.address, self.reading, self.name);
        let is_canadian = self.is_canadian();
        let is_unit_first = reading.unit_position == UnitPosition::BeforeNumber;
        let has_block = text::whole_number(address.value(Hnp)).is_some_and(|block| block > 0);
        let has_number = address.has(Hno) || address.has(PoBox) || address.has(Mp);
        let has_number_to_give = self.line.words[..reading.name.end].iter().any(Word::is_digits);
        let may_follow_number =
            |word: &Word| WordClass::Counted.has(&word.text) || word.term.is_usual_type || word.term.is_direction;
        let opens_with_number =
            matches!(name, [first, second, _, ..] if first.is_digits() && !may_follow_number(second));
        // Only "One" and "Two" are common as house numbers, and they are the only such words of three letters.
        let opens_with_one_or_two = matches!(name, [first, _, _, ..] if first.text.len() == 3 && first.numeral.is_some_and(|number| number < 3));
        let suffix = address.value(Hns);
        [
            (UnitFirstOutsideCanada, is_unit_first && !is_canadian && self.line.words[0].is_digits()),
            (BlockPrefixInCanada, has_block && is_canadian),
            (if is_canadian { NumberOpensNameInCanada } else { NumberOpensName }, opens_with_number),
            (NumberAsSuffix, suffix.starts_with(|c: char| c.is_ascii_digit()) && !suffix.contains('/')),
            (
                InitialAsSuffix,
                address.has(Hns) && name.first().is_some_and(|first| first.text == "and" || is_initial(first)),
            ),
            (UnusedNumber, !has_number && has_number_to_give),
            (UnusedNumberWord, !has_number && opens_with_one_or_two),
            (NumberAfterUntypedName, reading.number_follows_name && !name.last().is_some_and(|last| last.term.is_type)),
        ]
    }

    fn of_name(&self) -> [PenaltyCheck; 11] {
        let (name, street, core) = (self.name, &self.street, &self.core);
        let modifiers: Vec<Word> = words::split(street.value(Pom)).collect();
        let is_modifying = |word: &Word| word.term.is_direction || word.term.is_modifier || word.has_digit();
        let has_odd_modifier = !modifiers.iter().all(is_modifying) || modifiers.first().is_some_and(Word::has_digit);
        let ends_with_route =
            matches!(name, [.., _, _, _, kind, number] if number.has_digit() && kind.term.means("road"));
        let is_unit_label = |word: &Word| word.text == "#" || (word.term.is_unit_type && !word.term.is_type);
        let is_unit = |word: &Word| {
            word.term.is_unit_position || (word.has_digit() && (word.is_digits() || word.numeral.is_none()))
        };
        let later_core = core.get(1..).unwrap_or_default();
        // The `#` of `County Road #64` labels no unit, so only the words after it are searched for one.
        let from_name = &self.line.words[self.reading.name.start..];
        let mark = (1..=name.len()).find(|&at| street::marks_route_number(from_name, at));
        let after_mark = mark.filter(|&at| at + 1 < name.len()).map_or(0, |at| at + 1);
        let holds_detail = self.line.holds_detail(self.reading.name.start + after_mark..self.reading.name.end);
        let is_odd_route =
            street.value(Stp).contains(char::is_numeric) || vocabulary::has_shape(street.value(Rd), "99999");
        [
            (WordsAfterType, has_odd_modifier && !ends_with_route),
            (
                SecondDirectionBeforeTown,
                modifiers.first().is_some_and(|word| word.term.is_direction) && !self.run_on().is_empty(),
            ),
            (TravelDirectionInName, name.iter().any(|word| word.term.is_travel_direction)),
            (DetailInName, name.len() > 1 && holds_detail && !ends_with_route && modifiers.is_empty()),
            (UnitLabelInName, name.len() > 1 && name[after_mark..].iter().any(is_unit_label)),
            (RouteNumberAsUnit, mark == Some(name.len()) && !self.line.breaks_at(self.reading.name.end)),
            (DirectionAsName, matches!(name, [only] if only.term.is_direction)),
            (UnitInUntypedName, later_core.iter().any(is_unit) && !self.has_type()),
            (NumberInsideName, later_core.iter().any(Word::is_digits) && core.len() > 2),
            (HouseNumberInName, core.len() > 1 && core[0].is_digits() && !self.address.has(Hno)),
            (UnlikelyRoute, street.has(Stp) && is_odd_route),
        ]
    }

    fn of_types(&self) -> [PenaltyCheck; 8] {
        let (name, address) = (self.name, &self.address);
        let first_type = if self.types_in_core == 0 { words::split(self.street.value(Sts)).next() } else { None };
        let is_type_alone = matches!(name, [kind, rest @ ..] if kind.term.is_usual_type && rest.iter().all(|word| word.term.is_direction || word.term.is_modifier));
        let before_types = &self.core[..self.core.len() - self.types_in_core];
        let (has_two_types, runs_on) = (self.has_two_types(), !self.run_on().is_empty());
        [
            (NoType, !self.has_type() && !name.is_empty()),
            (UnusualType, first_type.is_some_and(|kind| !kind.term.is_usual_type)),
            (SecondType, has_two_types && (runs_on || address.has(A1))),
            (SecondTypeForTown, has_two_types && address.has(A1) && self.after.is_empty()),
            (TypeInsideName, before_types.iter().skip(1).any(is_street_type)),
            (TypeAsName, is_type_alone && (name.len() == 1 || address.has(Hns) || address.has(Hnp))),
            (SpanishTypeEndsName, runs_on && name.last().is_some_and(is_spanish_type)),
            (TownOpenerAsType, runs_on && name.last().is_some_and(|last| WordClass::TownOpener.includes(last))),
        ]
    }

    /// Whether a `St` that ends the name belongs to the town after it.
    fn of_saint(&self) -> [PenaltyCheck; 2] {
        let (before, is_st) = match self.name {
            [before @ .., last] => (before, last.term.means("saint") && !self.run_on().is_empty()),
            [] => (self.name, false),
        };
        let opens_with = |class: WordClass| match self.run_on() {
            [first] => class.has(&first.text),
            [first, second] => class.has(&first.text) && WordClass::SaintTownEnding.includes(second),
            _ => false,
        };
        let needs_no_type = before.last().is_some_and(|last| WordClass::NameWithoutType.has(&last.text));
        let is_saint = opens_with(WordClass::SaintName) || (needs_no_type && opens_with(WordClass::SaintOrTownName));
        // "Park St" needs its `St` as a type, but "Elm Ave" and "Highway 5" are complete without one.
        let is_whole_without = self.street.has(Stp) || self.has_two_types();
        [(SaintAsStreet, is_st && is_saint), (SaintAfterType, is_st && is_whole_without)]
    }

    fn of_loose_words(&self) -> [PenaltyCheck; 7] {
        let line = self.line;
        let before = || self.before.iter().map(|words| self.words_of(words));
        let after = || self.after.iter().map(|words| self.words_of(words));
        [
            (WordsBeforeSite, !self.is_on_street && !self.before.is_empty()),
            (DigitsBeforeName, before().any(has_digit)),
            (StreetBeforeName, before().any(|words| words.last().is_some_and(|last| last.term.is_usual_type))),
            (DetailInLooseWords, self.before.iter().chain(&self.after).any(|words| line.holds_detail(words.clone()))),
            (TypeOpensTown, self.run_on().first().is_some_and(|word| is_street_type(word) || is_spanish_type(word))),
            (DigitsAfterName, after().any(has_digit)),
            (TypeInsideTown, after().any(|words| words.iter().skip(1).any(is_street_type))),
        ]
    }

    fn of_town(&self) -> [PenaltyCheck; 9] {
        let (address, name, street) = (&self.address, self.name, &self.street);
        let town = self.after.last().map_or(&[][..], |words| self.words_of(words));
        // Between street and town, "W" is likelier the street's and "West" the town's.
        let is_towns = |word: &Word| word.term.is_direction && (4..=5).contains(&word.text.len());
        let has_direction = street.has(Prd) && !street.value(Rd).starts_with(|c: char| c.is_ascii_digit());
        let is_streets = |word: &Word| word.term.is_direction && !is_towns(word) && !has_direction && !street.has(Pod);
        let ends_with_towns =
            name.last().is_some_and(|last| is_towns(last) || (last.term.is_direction && has_direction));
        let lacks_town = address.has(A1) && !address.has(A3);
        let can_spare_town = name.len() > 1 + usize::from(street.has(Prd));
        let (ends_at_comma, runs_on) = (self.line.breaks_at(self.reading.name.end), !self.run_on().is_empty());
        let is_no_town = |word: &Word| word.text.len() <= 2 || word.term.is_direction || word.term.introduces.is_some();
        [
            (if ends_at_comma && !can_spare_town { NoTownAfterShortName } else { NoTown }, lacks_town),
            (NoTownBeforePostalCode, lacks_town && address.has(Pc)),
            (TownInUntypedName, lacks_town && !street.has(Sts) && can_spare_town && !ends_at_comma),
            (StreetsDirectionInTown, town.first().is_some_and(is_streets)),
            (TownsDirectionInStreet, runs_on && ends_with_towns && street.has(Pod)),
            (ShortWordAsTown, matches!(town, [only] if is_no_town(only))),
            (LetterEndsTown, matches!(town, [.., word, last] if word.text.len() > 1 && last.text.len() == 1)),
            (TypeAsTown, matches!(self.run_on(), [only] if only.term.is_type)),
            (NewEndsName, runs_on && name.last().is_some_and(|last| last.text == "new")),
        ]
    }

    fn of_region(&self) -> [PenaltyCheck; 5] {
        let (line, address) = (self.line, &self.address);
        let last_words = self.after.last().unwrap_or(&self.reading.name).clone();
        // A country may follow the state.
        let ends_with_country = self.words_of(&last_words).last().is_some_and(|last| {
            vocabulary::COUNTRIES.full_form(&last.text).is_some() && vocabulary::region(&last.text).is_none()
        });
        let end = last_words.end - usize::from(ends_with_country);
        // Port Washington is one town, and Elm Ct one street.
        let holds_state = |start: usize| {
            let (previous, word) = (&line.words[start - 1], &line.words[start]);
            let is_one_name = start == last_words.start + 1 && (previous.term.is_type || previous.term.is_direction);
            let is_type_or_direction = self.after.is_empty() && (word.term.is_type || word.term.is_direction);
            !is_one_name && !is_type_or_direction && vocabulary::region(line.typed(start..end).text()).is_some()
        };
        let first_possible = last_words.start + if self.after.is_empty() && self.is_on_street { 2 } else { 1 };
        let ends_with_state = self.context.has_place && (first_possible..end).any(holds_state);
        let holds_zip_code =
            self.words_of(&last_words).iter().skip(2).any(|word| vocabulary::has_shape(&word.text, "99999"));
        // A postal code that is given twice can be nothing else.
        let repeats_state =
            self.reading.faults.has(Fault::Repetition) && !self.reading.written.value(Loc).contains(char::is_numeric);
        let is_california = text::same(address.value(Country), "CA");
        [
            (UnreadState, !address.has(A1) && ends_with_state),
            (
                if is_california { CaliforniaAsCanada } else { CountryWithoutState },
                address.has(Country) && !address.has(A1),
            ),
            (WordsAfterState, address.has(A1) && !self.reading.ends_with_region),
            (RepeatedState, repeats_state),
            (UnreadZipCode, self.context.has_place && address.value(Pc).len() < 5 && holds_zip_code),
        ]
    }
}

/// The reading's values, plus the complete number `HNC` if its parts would lose a zero, as in 194-03.
fn with_whole_number(reading: &LineReading) -> Address {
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

/// A usual type other than `St`, which may be a saint's.
fn is_street_type(word: &Word) -> bool {
    word.term.is_usual_type && !word.term.means("saint")
}

fn is_spanish_type(word: &Word) -> bool {
    WordClass::SpanishType.has(&word.text)
}

fn is_initial(word: &Word) -> bool {
    word.text.len() == 1 && !word.has_digit() && !word.term.is_direction
}
