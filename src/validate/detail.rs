//! Adds the *caller's detail* to a matched address. Detail is anything that was sent with the address and that no
//! record can check, such as a floor or a note.

use super::{Validator, older_elements, same_value};
use crate::address::Element::{self, *};
use crate::address::number::HouseNumber;
use crate::address::{Address, ElementSet, rules};
use crate::index::Entry;

/// The elements that a valid address may have although its record does not.
pub(crate) const DETAIL: ElementSet =
    ElementSet::SUBADDRESS.union(ElementSet::PASS_WHEN_BLANK).union(ElementSet::UNTESTED).with(Hns).with(Mp);

impl<'a> Validator<'a> {
    /// Adds `detail` to `address`, which must be valid and match `entry`. The result is still valid and matches
    /// `entry`.
    ///
    /// A part of the subaddress that would match another record, or break a rule, is kept as text in `LOC` instead.
    pub(crate) fn with_detail(&self, entry: Entry<'a>, address: &Address, detail: &Address) -> Address {
        if !detail.filled().intersects(DETAIL) {
            return address.clone();
        }
        let detail = older_elements::in_current_elements(&detail.select(detail.filled() & DETAIL), address);
        let is_new = |&element: &Element| !same_value(element, detail.value(element), address.value(element));
        let new: ElementSet = detail.filled().iter().filter(is_new).collect();
        let tested = new - ElementSet::UNTESTED;
        let extended = |address: &Address, elements: ElementSet| {
            // The blanks that singled the record out may not be needed any more.
            let mut extended = address.select(address.filled());
            extended.overlay(&detail.select(elements));
            if elements.intersects(address.filled()) { None } else { self.single_out_from(entry, extended) }
        };

        let mut displaced = ElementSet::EMPTY;
        let at_once = if tested.is_empty() { Some(address.clone()) } else { extended(address, tested) };
        let mut whole = at_once.unwrap_or_else(|| {
            let mut whole = address.clone();
            // A unit's type and value stay together.
            let unit = tested & ElementSet::of(&[UnitPretype, UnitValue]);
            let parts = (tested - unit).iter().map(|element| ElementSet::of(&[element]));
            for part in [unit].into_iter().chain(parts).filter(|part| !part.is_empty()) {
                match extended(&whole, part) {
                    Some(longer) => whole = longer,
                    None => displaced |= part,
                }
            }
            whole
        });
        whole.append(Loc, &detail.select(displaced & ElementSet::SUBADDRESS).one_line());
        for (element, value) in detail.select(new & ElementSet::UNTESTED).iter() {
            match element {
                Loc => whole.append(Loc, value),
                // A formatted line shows the complete number, so it must agree with the number's parts.
                Hnc if whole.has(Hnc) || !spells_number(value, &whole) => {}
                _ => whole.set(element, value),
            }
        }
        whole
    }

    /// The points in force that have the street address of `entry`, or its landmark if it has no house number.
    /// `address` is the entry's, and may add a suffix to a number on a road.
    pub(crate) fn points_at<'s>(
        &'s self,
        entry: Entry<'a>,
        address: &'s Address,
    ) -> Box<dyn Iterator<Item = Entry<'a>> + 's> {
        let town = entry.town();
        let has_same = |elements: ElementSet, point: Entry<'_>| {
            elements.iter().all(|element| same_value(element, point.value(element), address.value(element)))
        };
        let in_force = |point: &Entry<'a>| point.in_force(self.as_of);
        let landmark = (entry.detail_elements() & rules::LANDMARKS).iter().last();
        match (entry.number(), landmark) {
            (Some(number), _) => {
                // A road's street may be in no neighbourhood while its points' street is in one.
                let points = town.streets_named(address.value(Rd)).flat_map(move |it| it.points_numbered(number));
                let door = ElementSet::STREET.without(Rd).without(Dt).with(Hnp).with(Hns);
                let is_at_door = move |point: &Entry<'a>| {
                    let is_here =
                        |element| entry.value(element).is_empty() || has_same(ElementSet::of(&[element]), *point);
                    has_same(door, *point) && is_here(A4) && is_here(A5)
                };
                Box::new(points.filter(is_at_door).filter(in_force))
            }
            (None, Some(landmark)) => Box::new(town.points_with(landmark, entry.value(landmark)).filter(in_force)),
            (None, None) => {
                let is_at_marker = move |point: &Entry<'a>| has_same(ElementSet::of(&[Mp]), *point);
                Box::new(entry.street().points().filter(is_at_marker).filter(in_force))
            }
        }
    }
}

fn spells_number(complete: &str, address: &Address) -> bool {
    HouseNumber::parse(complete).is_some_and(|parts| {
        Some(parts.number()) == address.number()
            && same_value(Hnp, parts.prefix, address.value(Hnp))
            && same_value(Hns, parts.suffix, address.value(Hns))
    })
}
