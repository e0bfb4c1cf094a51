//! Measures whether a new street or town name is so close to a known one that it is probably a mistake.

use super::align::{self, StoredName};
use crate::address::words::{self, Word, WordSpan};
use crate::address::{AddressView, Element, text};
use crate::scoring::{Cost, Fault, Faults, PLAUSIBLE_NAME};

/// How far a street, written on one line, is from a known one. `None` if they are plainly two streets.
pub(crate) fn street_distance(line: &str, known: AddressView<'_>) -> Option<Cost> {
    let words: Vec<Word> = words::split(line).collect();
    if words.is_empty() || known.value(Element::Rd).is_empty() {
        return None;
    }
    let typed = WordSpan { source: line, words: &words };
    cost_if_near(&align::align(typed, &StoredName::of_street(known), PLAUSIBLE_NAME, &mut 0)?.faults)
}

/// How far a municipality's name is from a known one. `None` if they are plainly two names.
pub(crate) fn town_distance(name: &str, known: &str) -> Option<Cost> {
    if words::split(name).next().is_none() || words::split(known).next().is_none() {
        return text::same(name, known).then_some(0);
    }
    cost_if_near(&align::between(name, known, Element::A3)?)
}

/// The total cost, or `None` if any fault is larger than a look-alike. A whole extra word, for example, makes a
/// different name.
fn cost_if_near(faults: &Faults) -> Option<Cost> {
    faults.iter().all(|(_, fault)| fault.cost() <= Fault::LookAlike.cost()).then(|| faults.cost())
}
