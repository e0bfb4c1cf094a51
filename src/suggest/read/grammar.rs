//! Parses a line with no data to go by, from the shape of its words alone (CLDXF-US §3.2).

use std::ops::Range;

use super::{Line, Reading, Readings};
use crate::address::Element::{self, *};
use crate::address::words::{self, Word};
use crate::address::{Address, vocabulary};
use crate::suggest::align::Typed;
use crate::suggest::fault::{Cost, PLAUSIBLE_TOTAL};

const PRE_MODIFIERS: [&str; 6] = ["old", "new", "alternate", "alt", "business", "bypass"];
const POST_MODIFIERS: [&str; 7] = ["extended", "extension", "number", "bypass", "business", "alternate", "spur"];
/// Types that are followed by a number or letter wherever they stand in the name.
const ROUTE_TYPES: [&str; 4] = ["route", "highway", "road", "interstate"];

/// The elements of a line, with their values as typed. Empty if no address can be made of it.
pub fn parse(text: &str) -> Address {
    let line = Line::from_text(text);
    let mut readings = Readings::new(&line, |_| false);
    let (mut best, mut limit) = (Address::new(), PLAUSIBLE_TOTAL * 2);
    while let Some(reading) = readings.next_below(limit) {
        let (address, oddness) = settle(&line, &reading);
        if reading.cost + oddness < limit {
            (best, limit) = (address, reading.cost + oddness);
        }
    }
    best
}

/// Fills in what a reading leaves to the data, and says how unlikely the result looks.
fn settle(line: &Line, reading: &Reading) -> (Address, Cost) {
    let name = line.typed(reading.name.clone());
    let mut address = reading.values.clone();
    let street = street(name);
    let has_type = street.has(Sts) || street.has(Stp);
    let is_on_street =
        address.has(Hno) || address.has(Mp) || street.has(Stp) || name.words.iter().any(|word| word.term.is_usual_type);
    if is_on_street {
        address.overlay(&street);
    } else {
        address.set(Site, name.text());
    }

    let (before, after): (Vec<_>, Vec<_>) =
        reading.unsettled.iter().map(|(_, words)| words.clone()).partition(|words| words.start < reading.name.start);
    for words in &before {
        address.append(Site, line.typed(words.clone()).text());
    }
    let mut towns = [A3, A4, A5].into_iter();
    for words in after.iter().rev() {
        let typed = line.typed(words.clone());
        let is_county = typed.words.last().is_some_and(|last| matches!(last.text.as_str(), "county" | "parish"));
        address.append(if is_county { A2 } else { towns.next().unwrap_or(A5) }, typed.text());
    }

    let runs_on = |words: &Range<usize>| !line.breaks_at(words.start);
    let is_modifier = |word: &Word| {
        word.term.is_direction
            || POST_MODIFIERS
                .iter()
                .any(|full| word.term.meanings.iter().any(|meaning| meaning == full) || word.text == full)
    };
    let modifier = words::split(street.value(Pom)).next();
    let ends_with_route = matches!(name.words, [.., kind, number] if number.has_digit() && kind.term.meanings.iter().any(|meaning| meaning == "road"));
    let is_canadian = vocabulary::region(address.value(A1)).is_some_and(|(_, country)| country == "CA")
        || address.value(Pc).contains(char::is_alphabetic);
    // Two words, as in Port Washington, are as likely to be one town.
    let ends_with_state = |words: &Range<usize>| {
        words.len() > 2
            && (words.start + 1..words.end)
                .any(|start| vocabulary::region(line.typed(start..words.end).text()).is_some())
    };
    let oddities = [
        // Whoever gives a postal code has most likely given the state too.
        (address.has(Pc) && !address.has(A1) && after.last().is_some_and(ends_with_state), 1),
        (modifier.is_some_and(|word| !is_modifier(&word)) && !ends_with_route, 8),
        (name.words.iter().any(|word| word.term.is_travel_direction), 4),
        (!is_on_street && !before.is_empty(), 6),
        (
            before
                .iter()
                .any(|words| line.words[words.clone()].iter().any(|word| word.has_digit() || word.term.is_usual_type)),
            8,
        ),
        (!has_type, 2),
        (
            name.words.len() > 1
                && name.words.iter().any(|word| word.text == "#" || (word.term.is_unit_type && !word.term.is_type)),
            4,
        ),
        (matches!(name.words, [only] if only.term.is_usual_type), 8),
        (address.has(A1) && after.is_empty(), 1),
        (after.first().is_some_and(runs_on) && after.len() > 1, 6),
        (after.iter().any(|words| line.words[words.start].term.is_usual_type && runs_on(words)), 4),
        (after.iter().any(|words| line.words[words.clone()].iter().any(Word::has_digit)), 4),
        (
            reading.has_unit_in_number != is_canadian
                && line.words[0].is_digits()
                && (reading.has_unit_in_number || address.has(Hnp)),
            2,
        ),
        (address.has(Country) && !address.has(A1), 1),
    ];
    (address, oddities.iter().filter(|(applies, _)| *applies).map(|(_, cost)| cost).sum())
}

/// Splits a complete street name into its elements.
fn street(name: Typed<'_>) -> Address {
    let words = name.words;
    let mut street = Address::new();
    let mut set = |element: Element, span: Range<usize>| street.fill(element, name.part(span).text());
    let means =
        |at: usize, any_of: &[&str]| words[at].term.meanings.iter().any(|meaning| any_of.contains(&meaning.as_str()));
    let is_direction = |at: usize| words.get(at).is_some_and(|word| word.term.is_direction);
    let is_usual_type = |at: usize| words.get(at).is_some_and(|word| word.term.is_usual_type);
    let is_designator = |at: usize| {
        words.get(at).is_some_and(|word| word.has_digit() || (word.text.len() == 1 && !word.term.is_direction))
    };
    // A direction is only a direction if a name is left without it.
    let name_follows =
        |at: usize| words.len() > at && (!is_usual_type(at) || (words.len() > at + 1 && !is_direction(at + 1)));

    let mut start = 0;
    let is_modifier = PRE_MODIFIERS.contains(&words[0].text.as_str());
    let opens_a_region = words.len() > 2
        && words[2].term.is_type
        && is_designator(3)
        && vocabulary::region(name.part(0..2).text()).is_some();
    if (is_modifier || is_direction(0)) && is_direction(1) && name_follows(2) {
        set(Prm, 0..1);
        set(Prd, 1..2);
        start = 2;
    } else if is_direction(0) && name_follows(1) && !opens_a_region {
        set(Prd, 0..1);
        start = 1;
    } else if is_modifier && !words[0].term.is_type && is_usual_type(1) && is_designator(2) {
        set(Prm, 0..1);
        start = 1;
    }

    let first_type = (start + 1..words.len()).find(|&at| is_usual_type(at) && !is_usual_type(at + 1));
    let route_type = first_type.filter(|&at| means(at, &ROUTE_TYPES) && is_designator(at + 1));
    let particles = words[start + 1..]
        .iter()
        .take(words.len().saturating_sub(start + 2))
        .take_while(|word| word.term.is_particle)
        .count();
    let is_saint_or_doctor = means(start, &["saint", "doctor"]);
    let opens_with_type = words[start].term.is_type && words.len() > start + 1 + particles && !is_saint_or_doctor;
    if let Some(last) = route_type {
        set(Stp, start..last + 1);
        start = last + 1;
    } else if opens_with_type && (particles > 0 || is_usual_type(start)) && first_type.is_none() {
        set(Stp, start..start + 1);
        set(Stps, start + 1..start + 1 + particles);
        start += 1 + particles;
    }

    // The type is the last run of usual types before any route number, or else a last word that can be one.
    let ends_name = |at: usize| is_usual_type(at) && !(means(at, &ROUTE_TYPES) && is_designator(at + 1));
    let trailing_directions = words[start + 1..].iter().rev().take_while(|word| word.term.is_direction).count();
    let last_word = words.len() - 1 - trailing_directions;
    let last_type = (start + 1..words.len()).rev().find(|&at| ends_name(at));
    let type_start = match last_type {
        Some(last) => (start + 1..=last).rev().take_while(|&at| is_usual_type(at)).last().unwrap_or(last),
        None if last_word > start && words[last_word].term.is_type => last_word,
        None => last_word + 1,
    };
    let is_further_type = |word: &&Word| {
        word.term.is_type && !word.term.is_direction && !word.term.meanings.iter().any(|meaning| meaning == "extension")
    };
    let type_end =
        last_type.map_or(last_word + 1, |last| last + 1 + words[last + 1..].iter().take_while(is_further_type).count());
    let direction_end = type_end + usize::from(is_direction(type_end));
    set(Rd, start..type_start);
    set(Sts, type_start..type_end);
    set(Pod, type_end..direction_end);
    set(Pom, direction_end..words.len());

    let elided = street
        .value(Rd)
        .split_once(['\'', '’'])
        .filter(|(particle, rest)| particle.eq_ignore_ascii_case("d") && !rest.is_empty());
    if let Some((particle, rest)) =
        elided.filter(|_| street.has(Stp)).map(|(particle, rest)| (format!("{particle}'"), rest.to_owned()))
    {
        street.append(Stps, &particle);
        street.set(Rd, &rest);
    }
    street
}
