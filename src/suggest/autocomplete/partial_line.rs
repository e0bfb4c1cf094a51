//! Lists the ways to divide an unfinished line into a house number and the words that follow it.

use super::fit::is_label;
use super::search::PartialLine;
use crate::address::words::{Word, WordSpan};
use crate::address::{Address, Element, ElementSet, vocabulary};
use crate::grammar::{InputLine, number_forms, parse};
use crate::scoring::Fault;

/// Every division of the line. A house number may start the line, or follow a comma as in `Town Hall, 12 Elm Street`.
pub fn of(line: &InputLine) -> Vec<PartialLine> {
    let mut readings = Vec::new();
    let mut add = |start: usize, number: Option<Address>, end: usize| {
        let (lead, words) = (line.words[..start].to_vec(), line.words[end..].to_vec());
        if !words.is_empty() {
            readings.push(PartialLine { lead, number, words, callers_detail: Address::new() });
        }
    };
    for start in (0..line.words.len()).filter(|&at| line.breaks_at(at)) {
        for phrase in number_forms(line, start).into_iter().filter(|phrase| !phrase.faults.has(Fault::RangeEnd)) {
            add(start, Some(phrase.values), phrase.words.end);
        }
    }
    add(0, None, 0);
    readings
}

/// The same division, with its suffix, unit, floor and room set aside as the caller's detail. `None` if it has none.
pub fn without_detail(line: &InputLine, reading: &PartialLine) -> Option<PartialLine> {
    const IN_NUMBER: ElementSet = ElementSet::of(&[Element::Hns, Element::UnitValue]);
    let number = reading.number.as_ref()?;
    let mut labelled = Vec::new();
    let (lead, words) =
        (take_labelled(&reading.lead, 0, &mut labelled), take_labelled(&reading.words, 1, &mut labelled));
    let mut detail = number.select(IN_NUMBER);
    for pair in labelled {
        // The grammar knows which element a label stands for, but reads only whole addresses.
        let text = WordSpan { words: pair, ..line.typed(0..0) }.text();
        let inside = parse(&format!("1 Main Street, {text}")).select(ElementSet::SUBADDRESS);
        if inside.is_empty() || inside.present().intersects(detail.present()) {
            return None;
        }
        for (element, value) in inside.iter() {
            detail.set(element, vocabulary::spell_out(element, value).unwrap_or(value));
        }
    }
    let number = Some(number.select(number.present() - IN_NUMBER));
    (!detail.is_empty()).then_some(PartialLine { lead, number, words, callers_detail: detail })
}

/// Moves each label and its identifier, such as `Apt 3`, to `labelled`, and returns the other words.
/// The words before `start` are a street's name, whatever they look like.
fn take_labelled<'w>(words: &'w [Word], start: usize, labelled: &mut Vec<&'w [Word]>) -> Vec<Word> {
    let (mut others, mut at) = (Vec::new(), 0);
    while at < words.len() {
        // `Apt #3` has two labels.
        let labels = words[at..].iter().take_while(|word| at >= start && is_label(word)).count();
        match words.get(at..=at + labels) {
            Some(phrase) if labels > 0 => labelled.push(phrase),
            _ => others.extend_from_slice(&words[at..at + labels.max(1)]),
        }
        at += labels + 1;
    }
    others
}
