//! Collects the *caller's detail* for a suggestion: what was sent with the address and no record can check, such as a
//! floor or a room.

use super::search::Candidate;
use super::{Input, Request};
use crate::address::Element::{self, *};
use crate::address::vocabulary::{self, WordClass};
use crate::address::words::{self, Word};
use crate::address::{Address, ElementSet, rules, text};
use crate::index::Entry;
use crate::scoring::Fault;

/// The elements that are neither tested against the data nor searched as words of the address.
const NOTES: ElementSet = ElementSet::UNTESTED.without(Lmk).without(A6);

/// The detail to add to the candidate's address, with each part in its proper element.
///
/// A postal code or community is kept only if the candidate `is_sure`, since a guess may lie in another postal area.
pub fn of(candidate: &Candidate<'_>, request: &Request, is_sure: bool) -> Address {
    let (entry, values) = (candidate.entry, &candidate.attempt.reading.values);
    let mut kept = candidate.unconfirmed();
    if kept.contains(UnitValue) && values.has(UnitPretype) {
        kept = kept.with(UnitPretype);
    }
    if candidate.faults.has(Fault::Note) {
        kept = kept.with(Loc);
    }
    if is_sure {
        kept |=
            (values.filled() & ElementSet::PASS_WHEN_BLANK).iter().filter(|&it| entry.value(it).is_empty()).collect();
    }
    let mut detail = Address::new();
    if let Input::Address(sent) = &request.input {
        detail = sent.select((kept | NOTES) & sent.filled());
    }
    let from_text = kept - detail.present();
    if !from_text.is_empty() {
        let typed = candidate.as_typed();
        for element in from_text.iter() {
            set_from_text(&mut detail, element, &typed, entry);
        }
        if entry.value(Subsite).is_empty() {
            move_lot_to_subsite(&mut detail);
        }
    }
    detail
}

/// Moves a lot or berth from the unit to `SUBSITE`, where CLDXF-US §3.4.7 puts it.
pub fn move_lot_to_subsite(address: &mut Address) {
    let unit = format!("{} {}", address.value(UnitPretype), address.value(UnitValue));
    if rules::is_outdoor_unit(&unit) && !address.has(Subsite) {
        address.set(Subsite, &unit);
        address.remove(UnitPretype);
        address.remove(UnitValue);
    }
}

/// Sets a typed value in the form that the record's country uses: `Fifth` becomes floor 5, and `Apt` becomes Apartment.
fn set_from_text(address: &mut Address, element: Element, typed: &Address, entry: Entry<'_>) {
    let value = typed.value(element);
    let parts: Vec<Word> = words::split(value).collect();
    let is_canadian = text::same(entry.value(Country), "CA");
    match (element, &parts[..]) {
        (Flr, [word]) if word.numeral.is_some() && !word.is_digits() => {
            let sign = if value.starts_with('-') { "-" } else { "" };
            address.set(Flr, &format!("{sign}{}", word.numeral.unwrap_or_default()));
        }
        (UnitValue, [word]) if word.term.is_unit_position && !typed.has(UnitPretype) => {
            let is_floor = WordClass::FloorPosition.includes(word) && !typed.has(Flr) && entry.value(Flr).is_empty();
            let unit = if is_canadian { Unit } else { UnitValue };
            address
                .set(if is_floor { Flr } else { unit }, vocabulary::UNIT_POSITIONS.full_form(value).unwrap_or(value));
        }
        // Canada keeps the whole unit in one element, and includes its type only if the type is significant.
        (UnitPretype, _) if is_canadian => {}
        (UnitValue, _) if is_canadian => {
            let kind = vocabulary::UNIT_TYPES.full_form(typed.value(UnitPretype));
            match kind.filter(|kind| !WordClass::GeneralUnitType.has(&words::plain(kind))) {
                Some(kind) => address.set(Unit, &format!("{kind} {value}")),
                None => address.set(Unit, value),
            }
        }
        (UnitPretype, _) => address.set(element, vocabulary::UNIT_TYPES.full_form(value).unwrap_or(value)),
        (Dt, _) => address.set(element, vocabulary::spell_out(element, value).unwrap_or(value)),
        (Pc, _) if text::whole_number(value).is_some() => address.set(Pc, &text::padded_zip(value)),
        (Pc, _) if vocabulary::has_shape(&words::plain(value), "A9A9A9") => {
            let code = words::plain(value).to_uppercase();
            address.set(Pc, &format!("{} {}", &code[..3], &code[3..]));
        }
        _ => address.set(element, value),
    }
}
