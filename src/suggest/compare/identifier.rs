//! Compares the identifiers of units, floors and rooms. Two are the same only if all their runs of letters and digits
//! are.

use compact_str::{CompactString, ToCompactString};
use smallvec::SmallVec;

use crate::address::Element::{self, *};
use crate::address::vocabulary::{Term, WordClass};
use crate::address::words::{self, Word};
use crate::address::{Address, AddressView, text, vocabulary};
use crate::scoring::{Fault, Faults};

/// An identifier split into runs of letters and of digits. `2-B` and `2b` both give `2` and `b`, while `1-12` and
/// `11-2` differ.
type IdentifierRuns = SmallVec<[CompactString; 3]>;

fn runs(element: Element, value: &str) -> IdentifierRuns {
    let mut runs = IdentifierRuns::new();
    for word in words::split(value) {
        let (first_run, is_negative) = (runs.len(), words::is_negative_at(value, word.source.start));
        match word.numeral {
            // Only a floor is counted in ordinals. Elsewhere `2e` is 2 and E.
            Some(number) if element == Flr || !word.has_digit() => runs.push(number.to_compact_string()),
            _ if word.term.is_unit_position || (element == Wing && word.term.is_direction) => {
                runs.extend(word.term.meanings.first().cloned())
            }
            Some(number) if word.is_digits() => runs.push(number.to_compact_string()),
            _ => {
                let characters: SmallVec<[char; 8]> = word.text.chars().collect();
                for run in characters.chunk_by(|a, b| a.is_alphabetic() == b.is_alphabetic()) {
                    let run: CompactString = run.iter().collect();
                    runs.push(text::whole_number(&run).map_or(run, |number| number.to_compact_string()));
                }
            }
        }
        // In "A -1" the hyphen separates two runs. After a label, or at the start, it is a minus sign.
        let follows_label = runs[..first_run].iter().all(|run| Term::of(run).introduces.is_some());
        if let Some(run) = runs.get_mut(first_run)
            && is_negative
            && follows_label
        {
            run.insert(0, '-');
        }
    }
    runs
}

/// Whether one is a position and the other its initial or another word for it, as `Rear`, `R` and `Back` are.
fn is_initial_of_position(a: &IdentifierRuns, b: &IdentifierRuns) -> bool {
    let stands_for = |letter: &str, word: &str| matches!((letter, word), ("r" | "back", "rear") | ("f", "front"));
    matches!((&a[..], &b[..]), ([a], [b]) if stands_for(a, b) || stands_for(b, a))
}

/// Splits a value into its runs and its label, such as `Floor` or `#`.
fn without_label(element: Element, value: &str) -> (IdentifierRuns, Option<CompactString>) {
    let mut runs = runs(element, value);
    let mut label = None;
    while runs.len() > 1
        && let Some(at) = [0, runs.len() - 1].into_iter().find(|&at| Term::of(&runs[at]).introduces.is_some())
    {
        let removed = runs.remove(at);
        label = Some(removed).filter(|removed| Term::of(removed).introduces != Some(UnitValue)).or(label);
    }
    (runs, label)
}

/// Whether a value is a name, such as `Grange Hall`, and not an identifier.
pub fn is_name(value: &str) -> bool {
    let is_proper = |word: Word| word.text.len() > 3 && !word.has_digit() && word.term.introduces.is_none();
    text::whole_number(value).is_none() && words::split(value).any(is_proper)
}

pub fn same_identifier(given: &str, stored: &str) -> bool {
    let bare = |value| {
        let mut runs = runs(UnitValue, value);
        runs.retain(|run| Term::of(run).introduces.is_none());
        runs
    };
    let (given, stored) = (bare(given), bare(stored));
    !given.is_empty() && (given == stored || is_initial_of_position(&given, &stored))
}

/// Compares two values of an element, either of which may carry its label.
pub fn labelled(element: Element, given: &str, stored: &str) -> Option<Faults> {
    let ((given_runs, given_label), (stored_runs, stored_label)) =
        (without_label(element, given), without_label(element, stored));
    let is_own =
        |label: &Option<CompactString>| label.as_ref().is_none_or(|label| Term::of(label).introduces == Some(element));
    let is_labelled_alike = given_label == stored_label || (is_own(&given_label) && is_own(&stored_label));
    if given_runs != stored_runs || !is_labelled_alike {
        return None;
    }
    // In a line of text, `Floor 2` is an exact match for both the value `2` and the value `Floor 2`.
    let has_word = |longer: &str, word: &str| longer.split(' ').any(|part| text::same(part, word));
    let is_spelt =
        has_word(stored, given) || (has_word(given, stored) && given.to_lowercase().starts_with("building "));
    Some(if is_spelt { Faults::default() } else { Faults::of(element, Fault::Abbreviation) })
}

/// An address's unit, whichever elements hold it.
struct WrittenUnit<'u> {
    kind: &'u str,
    value: &'u str,
    runs: IdentifierRuns,
    full_kind: Option<&'static str>,
}

impl<'u> WrittenUnit<'u> {
    fn of(value_of: impl Fn(Element) -> &'u str) -> Self {
        let (kind, value) = match Some(value_of(Unit)).filter(|unit| !unit.is_empty()).map(vocabulary::split_unit) {
            Some((kind, value)) => (kind.unwrap_or_default(), value),
            None => (value_of(UnitPretype), value_of(UnitValue)),
        };
        // The type may be joined to the value: PH4, unit402.
        let (runs, label) = without_label(UnitValue, value);
        let full_kind = vocabulary::UNIT_TYPES.full_form(label.as_deref().unwrap_or(kind));
        Self { kind, value, runs, full_kind }
    }
}

/// Compares the units of two addresses. `None` if they are different units.
pub fn unit(given: &Address, stored: AddressView<'_>) -> Option<Faults> {
    let element = if stored.has(Unit) { Unit } else { UnitValue };
    units(WrittenUnit::of(|it| given.value(it)), WrittenUnit::of(|it| stored.value(it)), element)
}

/// Compares an address's unit with a value such as `Lot 44`, which a record has in some other element.
pub fn unit_in(given: &Address, element: Element, stored: &str) -> Option<Faults> {
    vocabulary::split_unit(stored).0?;
    let stored = WrittenUnit::of(|it| if it == Unit { stored } else { "" });
    units(WrittenUnit::of(|it| given.value(it)), stored, element)
}

/// Whether the address's unit is a lot, trailer, space or the like.
pub fn is_lot(address: &Address) -> bool {
    WrittenUnit::of(|it| address.value(it)).full_kind.is_some_and(|kind| WordClass::LotType.has(&words::plain(kind)))
}

fn units(given: WrittenUnit<'_>, stored: WrittenUnit<'_>, element: Element) -> Option<Faults> {
    let is_any_of =
        |unit: &WrittenUnit<'_>, class: WordClass| unit.full_kind.is_some_and(|kind| class.has(&words::plain(kind)));
    let are_lots = is_any_of(&given, WordClass::LotType) && is_any_of(&stored, WordClass::LotType);
    let is_particular =
        |unit: &WrittenUnit<'_>| unit.full_kind.is_some() && !is_any_of(unit, WordClass::GeneralUnitType);
    let is_other_series = given.full_kind != stored.full_kind
        && (is_any_of(&given, WordClass::OwnSeriesUnitType)
            || is_any_of(&stored, WordClass::OwnSeriesUnitType)
            || (is_particular(&given) && is_particular(&stored) && !are_lots));
    let is_initial = is_initial_of_position(&given.runs, &stored.runs);
    if (given.runs != stored.runs && !is_initial) || is_other_series {
        return None;
    }
    let mut faults = Faults::default();
    let whole = |unit: &WrittenUnit<'_>| format!("{}{}", unit.kind, unit.value).replace(' ', "");
    if stored.kind.is_empty() && !given.kind.is_empty() && text::same(&whole(&given), &whole(&stored)) {
        return Some(faults);
    }
    if is_initial {
        faults.add(element, Fault::LooseIdentifier);
    } else if !text::same(given.value, stored.value) {
        faults.add(element, Fault::Punctuation);
    }
    // "Unit" is only a label for a value that has no type of its own.
    let is_mere_label = stored.kind.is_empty() && text::same(given.kind, "Unit");
    if !given.kind.is_empty() && !is_mere_label && !text::same(given.kind, stored.kind) {
        faults
            .add(UnitPretype, if given.full_kind == stored.full_kind { Fault::Abbreviation } else { Fault::UnitType });
    }
    Some(faults)
}
