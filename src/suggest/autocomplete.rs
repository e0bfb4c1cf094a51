//! Completes an address as it is being typed.
//!
//! What has been typed is an optional house number, then the beginnings of the words that follow
//! it in an address: street, unit, town, state and postal code. One word may hold one slip.

use foldhash::HashSet;
use smallvec::SmallVec;

use super::fault::Fault;
use super::place::{self, Place, Work};
use super::read::{Line, number_forms};
use super::search::places_named;
use super::{Found, likeness};
use crate::address::words::{self, Word, plain};
use crate::address::{Address, Element, ElementSet};
use crate::index::{Entry, Lexicon, NameKey, Street, Town};
use crate::ordering::Order;
use crate::record::Position;
use crate::validate::Validator;

/// More than a validation may take, since the first letters of a line name no town.
const MOST_STEPS: usize = 40_000;

const SLIP: u32 = 10;
/// The cost of passing over a word of the street's name, such as a leading direction.
const SKIP: u32 = 1;
const MAX_WORDS: usize = 16;

/// A whole address, a street that still needs its number, or an intersection or block.
#[derive(Debug, Clone)]
pub enum Completion<'a> {
    Address(Found<'a>),
    Street { address: Address, position: Position },
    Place(Place<'a>),
}

struct Choice<'a> {
    cost: u32,
    entry: Entry<'a>,
    is_street: bool,
}

struct Typing<'a, 'l> {
    validator: Validator<'a>,
    number: Option<Address>,
    words: &'l [Word],
    limit: usize,
    choices: Vec<Choice<'a>>,
    work: usize,
}

/// Up to `limit` completions: the closest fits first and, among equals, those nearest to `near`.
pub fn autocomplete<'a>(
    validator: &Validator<'a>,
    text: &str,
    near: Option<Position>,
    limit: usize,
) -> Vec<Completion<'a>> {
    let line = Line::from_text(text);
    if line.words.is_empty() || line.words.len() > MAX_WORDS {
        return Vec::new();
    }
    let towns = towns_in_order(validator, &line.words, near);
    let numbers = number_forms(&line, 0)
        .into_iter()
        .filter(|phrase| !phrase.faults.has(Fault::RangeEnd))
        .map(|phrase| (Some(phrase.values), phrase.words.end));
    let mut typing = Typing { validator: *validator, number: None, words: &[], limit, choices: Vec::new(), work: 0 };
    let starts: Vec<_> = numbers.chain([(None, 0)]).filter(|(_, end)| *end < line.words.len()).collect();
    for allows_slip in [false, true] {
        for (number, end) in &starts {
            (typing.number, typing.words) = (number.clone(), &line.words[*end..]);
            for town in &towns {
                if typing.work < MOST_STEPS {
                    typing.visit(town, allows_slip);
                }
            }
        }
        if !typing.choices.is_empty() {
            break;
        }
    }

    let mut work = Work { done: typing.work, limit: MOST_STEPS };
    let mut places = place::blocks(validator, &line, &mut work);
    places.extend(intersections(validator, &line, near, limit, &mut work));

    let mut choices = typing.choices;
    choices.order_by_key(|choice| (choice.cost, near.map(|near| near.metres_to(choice.entry.position()) as u64)));
    let mut seen = HashSet::default();
    let complete = |Choice { entry, is_street, .. }: Choice<'a>| {
        let address = if is_street {
            entry.address().select(ElementSet::TOWN | ElementSet::STREET)
        } else {
            validator.single_out(entry)?
        };
        seen.insert(address.clone()).then(|| match is_street {
            true => Completion::Street { address, position: entry.position() },
            false => Completion::Address(Found::new(entry, address)),
        })
    };
    let addresses = choices.into_iter().take(20 * limit).filter_map(complete);
    addresses.chain(places.into_iter().map(Completion::Place)).take(limit).collect()
}

/// After `Elm St &`, the streets that meet Elm Street and begin as the rest of the line does.
fn intersections<'a>(
    validator: &Validator<'a>,
    line: &Line,
    near: Option<Position>,
    limit: usize,
    work: &mut Work,
) -> Vec<Place<'a>> {
    let mut found = Vec::new();
    for joint in place::joints(line) {
        let firsts = work.streets(validator, &line.of_street(joint.first, 0..0));
        let cost_of = |street: Street<'a>| {
            let name = street.name_view().street_line();
            let town = [Element::A3, Element::A1].map(|element| street.town().place().value(element));
            let stored: Vec<Word> = [name.as_str()].into_iter().chain(town).flat_map(words::split).collect();
            fit(&line.words[joint.rest.clone()], &stored, words::split(&name).count(), true)
        };
        found.extend(place::crossings(validator, &firsts, &place::Others::Any, cost_of, work));
    }
    // A slip is allowed for only where nothing fits without one.
    let least = found.iter().map(|&(cost, _)| cost).min().unwrap_or(0);
    found.retain(|&(cost, _)| cost < least + SLIP / 2);
    found.order_by_key(|(cost, crossing)| {
        let distance = near.map(|near| near.metres_to(crossing.position) as u64);
        (*cost, distance, crossing.sides.map(|side| side.street().name_view().street_line()))
    });
    found.iter().take(limit).map(|(_, crossing)| Place::at_crossing(validator, crossing)).collect()
}

/// Every town, with those most likely meant first, since the search may not reach them all.
fn towns_in_order<'a>(validator: &Validator<'a>, words: &[Word], near: Option<Position>) -> Vec<&'a Town> {
    let snapshot = validator.snapshot;
    let runs =
        (1..words.len()).flat_map(|start| (start + 1..=words.len().min(start + 3)).map(move |end| &words[start..end]));
    let named: HashSet<usize> =
        runs.flat_map(|run| places_named(snapshot, run)).flat_map(|place| place.towns.clone()).collect();
    let mut towns: Vec<(usize, &'a Town)> = snapshot.towns().iter().map(|town| &**town).enumerate().collect();
    let distance =
        |town: &Town| near.zip(town.bounds()).map(|(near, bounds)| near.metres_to(bounds.center().into()) as u64);
    towns.order_by_key(|&(index, town)| (!named.contains(&index), distance(town)));
    towns.into_iter().map(|(_, town)| town).collect()
}

impl<'a> Typing<'a, '_> {
    fn visit(&mut self, town: &'a Town, allows_slip: bool) {
        let as_of = self.validator.as_of;
        for owner in self.owners(town.street_keys(), allows_slip) {
            let street = town.street(owner);
            let Some(number) = self.number.as_ref().and_then(Address::number) else {
                let first = street.points().chain(street.sides()).find(|entry| entry.in_force(as_of));
                first.into_iter().for_each(|entry| self.offer(entry, true, None, allows_slip));
                continue;
            };
            let before = self.choices.len();
            for point in street.points_numbered(number).filter(|point| point.in_force(as_of)) {
                if self.choices.len() < before + self.limit && self.work < MOST_STEPS {
                    self.offer(point, false, None, allows_slip);
                }
            }
            let side =
                street.sides_holding(number).find(|side| side.in_force(as_of)).filter(|_| self.choices.len() == before);
            side.into_iter().for_each(|side| self.offer(side, false, None, allows_slip));
        }
        if self.number.is_some() {
            return;
        }
        for owner in self.owners(town.landmark_keys(), allows_slip) {
            let landmark = town.landmark(owner);
            for point in town.points_of(landmark).filter(|point| point.in_force(as_of)).take(self.limit) {
                self.offer(point, false, Some(&landmark.name), allows_slip);
            }
        }
    }

    /// The streets or landmarks that have a word starting like the first telling word typed.
    fn owners(&mut self, lexicon: &Lexicon<NameKey>, allows_slip: bool) -> Vec<u32> {
        let is_frame = |word: &&Word| word.term.is_direction || word.term.is_usual_type || word.term.is_particle;
        let leading = self.words.iter().take_while(is_frame).count();
        let mut owners = Vec::new();
        // A route is indexed by its number, which comes after the words of its type.
        for word in self
            .words
            .iter()
            .take(leading + 1)
            .chain(self.words.iter().skip(leading + 1).take(3).filter(|word| word.has_digit()))
        {
            owners.extend(lexicon.starting_with(&word.text).flat_map(|item| item.values).map(|key| key.owner));
            owners.extend(lexicon.exact(&words::canonical_key([word])).iter().map(|key| key.owner));
            if allows_slip && word.text.len() >= 3 {
                owners.extend(
                    lexicon
                        .nearly_starting_with(&word.text)
                        .filter(|item| nearly_starts_with(item.key, &word.text))
                        .flat_map(|item| item.values)
                        .map(|key| key.owner),
                );
                self.work += lexicon.key_count() / 8;
            }
        }
        self.work += 2 + owners.len();
        owners.order_by(Ord::cmp);
        owners.dedup();
        owners
    }

    fn offer(&mut self, entry: Entry<'a>, is_street: bool, landmark: Option<&str>, allows_slip: bool) {
        self.work += 20;
        let mut cost = 0;
        if let Some(number) = &self.number {
            for (typed, stored) in [
                (Element::Hnp, Element::Hnp),
                (Element::Hns, Element::Hns),
                (
                    Element::UnitValue,
                    if entry.detail_view().has(Element::Unit) { Element::Unit } else { Element::UnitValue },
                ),
            ] {
                match (plain(number.value(typed)), plain(entry.value(stored))) {
                    (typed, stored) if typed == stored => {}
                    (typed, _) if typed.is_empty() => cost += SKIP,
                    _ => return,
                }
            }
        }
        let street = entry.street().name_view().street_line();
        let name: SmallVec<[Word; 12]> = words::split(landmark.unwrap_or(&street)).collect();
        let detail = (entry.detail_elements() & ElementSet::SUBADDRESS)
            .iter()
            .filter(|_| !is_street)
            .map(|element| entry.value(element));
        let place =
            [Element::A4, Element::A3, Element::Pcn, Element::A1, Element::Pc].map(|element| entry.value(element));
        let rest = landmark.map(|_| street.as_str()).into_iter().chain(detail).chain(place).flat_map(words::split);
        let stored: SmallVec<[Word; 12]> = name.iter().cloned().chain(rest).take(2 * MAX_WORDS).collect();
        if let Some(fit) = fit(self.words, &stored, name.len(), allows_slip) {
            self.choices.push(Choice { cost: cost + fit, entry, is_street });
        }
    }
}

/// The cost of reading each typed word as the start of a later stored word. The first must fall in
/// the name, which is the first `name_length` stored words.
fn fit(typed: &[Word], stored: &[Word], name_length: usize, mut allows_slip: bool) -> Option<u32> {
    let (mut cost, mut next) = (0, 0);
    for (index, word) in typed.iter().enumerate() {
        let reach = &stored[next..if index == 0 { name_length.min(stored.len()) } else { stored.len() }];
        let begins = |candidate: &Word| {
            candidate.text.starts_with(word.text.as_str()) || likeness::same_word(word, candidate).is_some()
        };
        // As the last word, `No` may be the start of any other.
        let is_label =
            word.text == "#" || word.term.is_unit_type || (word.term.means("number") && index + 1 < typed.len());
        let skipped = match reach.iter().position(begins) {
            Some(skipped) => skipped,
            None if let Some(count) = (2..=3).find(|&count| {
                reach.get(..count).is_some_and(|run| likeness::of_group(&typed[index..=index], run, false).is_some())
            }) =>
            {
                next += count;
                continue;
            }
            None if index > 0 && is_label => continue,
            None if std::mem::take(&mut allows_slip) => {
                cost += SLIP;
                reach.iter().position(|candidate| nearly_starts_with(&candidate.text, &word.text))?
            }
            None => return None,
        };
        cost += SKIP * (name_length.saturating_sub(next).min(skipped) as u32);
        next += skipped + 1;
    }
    Some(cost)
}

fn nearly_starts_with(word: &str, prefix: &str) -> bool {
    let lengths = [prefix.len(), prefix.len() - 1, prefix.len() + 1];
    prefix.len() >= 3
        && lengths
            .into_iter()
            .filter_map(|length| word.get(..length))
            .any(|start| start.len() >= 3 && likeness::edits_between(prefix, start) == Some(1))
}
