//! Recognises a line that is exactly as this program formats it, perhaps with the caller's floor or room added.
//!
//! A long line with a building's name has more readings than a search can try, and the name may itself look like an
//! address. So this fallback formats the few records that could produce the line, and compares the text.

use super::{Answer, Found, Warning};
use crate::address::{Address, Element, ElementSet, text};
use crate::index::{Entry, Town};
use crate::validate::{ElementLists, Validator};

/// The municipality is the last part of a line, or the one before the state.
const PARTS_OF_PLACE: usize = 2;
/// The most words of a street's name, or parts of a landmark's, that are looked up together.
const LONGEST_NAME: usize = 5;
/// If the line mentions more points than this in full, it is treated as matching none.
const MOST_POINTS: usize = 50;

/// The valid answer and the caller's detail, if the line is the formatted address of exactly one point.
pub fn answer<'a>(validator: &Validator<'a>, line: &str) -> Option<(Answer<'a>, Address)> {
    let (line, folded) = (text::clean(line), text::fold(&text::clean(line)));
    let parts: Vec<&str> = line.split(", ").collect();
    let towns = parts.iter().rev().take(PARTS_OF_PLACE).filter_map(|name| validator.snapshot.towns_called(name));
    let is_mentioned = |point: &Entry<'a>| {
        let mut values = point.detail_view().iter().filter(|&(element, _)| ElementSet::SUBADDRESS.contains(element));
        point.in_force(validator.as_of) && values.all(|(_, value)| folded.contains(text::fold(value).as_str()))
    };
    let points = towns.flatten().flat_map(|town| points_named_in(town, &parts));
    let points: Vec<Entry<'a>> = points.filter(is_mentioned).take(MOST_POINTS + 1).collect();
    if points.len() > MOST_POINTS {
        return None;
    }

    let mut fitting = points.into_iter().filter_map(|point| {
        let detail = detail_beyond(&point.address().one_line(), &parts)?;
        let own = Found::new(point, validator.single_out(point)?);
        let whole = Found { address: validator.with_detail(point, &own.address, &detail), ..own.clone() };
        text::same(&whole.full_address(), &line).then_some((own, whole))
    });
    let (own, whole) = fitting.next()?;
    if fitting.any(|(other, _)| !other.entry.is_same_record(own.entry)) {
        return None;
    }
    let unchecked = whole.unverified();
    let is_in_line = |&element: &Element| {
        !ElementSet::UNTESTED.with(Element::Country).contains(element)
            && folded.contains(text::fold(own.address.value(element)).as_str())
    };
    let valid = own.address.filled().iter().filter(is_in_line).collect();
    let answer = Answer {
        elements: ElementLists { valid, invalid: ElementSet::EMPTY, unchecked },
        warnings: Warning::unchecked_subaddress(unchecked).into_iter().collect(),
        matched: Some(own),
        ..Answer::default()
    };
    Some((answer, whole.address.select(unchecked)))
}

/// The points with a street name and a number that one part of the line has, and those with no number whose
/// landmark it names. Some may come twice.
fn points_named_in<'t>(town: &'t Town, parts: &[&str]) -> Vec<Entry<'t>> {
    let mut points = Vec::new();
    for part in parts {
        let numbers: Vec<u32> = part.split(|c: char| !c.is_ascii_digit()).filter_map(text::whole_number).collect();
        if numbers.is_empty() {
            continue;
        }
        for name in runs(&part.split(' ').collect::<Vec<_>>(), " ") {
            for street in town.streets_named(&name) {
                points.extend(numbers.iter().flat_map(|&number| street.points_numbered(number)));
            }
        }
    }
    for name in runs(parts, ", ") {
        points.extend(town.points_named(&name).filter(|point| point.number().is_none()));
    }
    points
}

/// Every run of up to [`LONGEST_NAME`] adjacent pieces, joined with the separator.
fn runs(pieces: &[&str], separator: &str) -> Vec<String> {
    (1..=LONGEST_NAME).flat_map(|length| pieces.windows(length)).map(|run| run.join(separator)).collect()
}

/// The parts that a record's `own` line lacks, if each is plain detail such as `Floor 2`.
fn detail_beyond(own: &str, parts: &[&str]) -> Option<Address> {
    let (mut own, mut detail) = (own.split(", ").peekable(), Address::new());
    for part in parts {
        if own.next_if(|own| text::same(own, part)).is_none() {
            detail.overlay(&Address::from_plain_detail(part)?);
        }
    }
    own.next().is_none().then_some(detail)
}
