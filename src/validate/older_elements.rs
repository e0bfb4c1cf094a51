//! Supports the older elements `UNIT` and `LMK`. They are validated as the elements that replaced them, and the result
//! is reported under the names that the sender used.

use super::{ElementLists, Verdict};
use crate::address::Element::{self, *};
use crate::address::rules::{self, Profile};
use crate::address::{Address, ElementSet, vocabulary};
use crate::record::Layer;

const UNIT_PARTS: ElementSet = ElementSet::of(&[UnitPretype, UnitValue]);

pub fn read_as_successors<'a>(address: &Address, judge: impl Fn(&Address) -> Verdict<'a>) -> Verdict<'a> {
    let with_unit_split = |address: &Address| {
        if !address.present().contains(Unit) || Profile::of(address) != Profile::UnitedStates {
            return judge(address);
        }
        let read_as = |modern: Address| reported_as(Unit, modern.present() - address.present(), judge(&modern));
        let as_unit = read_as(with_unit_in_parts(address));
        // The standard puts a lot in SUBSITE, and much data has it as a unit.
        match with_unit_as_subsite(address).map(read_as) {
            Some(as_subsite) if as_subsite.elements.valid.contains(Unit) => best_of(as_unit, as_subsite),
            _ => as_unit,
        }
    };
    // CLDXF-US puts a landmark's name in either `SITE` or `BLD`, so try both.
    let homes = [Site, Bld].into_iter().filter(|&home| address.has(Lmk) && !address.present().contains(home));
    let verdicts = homes.map(|home| {
        let mut modern = address.clone();
        modern.remove(Lmk);
        modern.set(home, address.value(Lmk));
        reported_as(Lmk, ElementSet::of(&[home]), with_unit_split(&modern))
    });
    verdicts.reduce(best_of).unwrap_or_else(|| with_unit_split(address))
}

/// The verdict that got further. A tie goes to the first.
fn best_of<'a>(first: Verdict<'a>, second: Verdict<'a>) -> Verdict<'a> {
    let progress = |verdict: &Verdict<'_>| {
        let on_point = verdict.matched().map(|entry| entry.layer() == Layer::AddressPoint);
        (on_point, !verdict.several.is_empty(), verdict.elements.valid.len())
    };
    if progress(&second) > progress(&first) { second } else { first }
}

fn with_unit_in_parts(address: &Address) -> Address {
    let mut modern = address.clone();
    modern.remove(Unit);
    if !address.filled().intersects(UNIT_PARTS) {
        let (kind, value) = vocabulary::split_unit(address.value(Unit));
        modern.set(UnitValue, value);
        modern.fill(UnitPretype, kind.unwrap_or_default());
    }
    modern
}

fn with_unit_as_subsite(address: &Address) -> Option<Address> {
    if address.present().contains(Subsite) || !rules::is_outdoor_unit(address.value(Unit)) {
        return None;
    }
    let mut modern = address.clone();
    modern.remove(Unit);
    modern.set(Subsite, address.value(Unit));
    Some(modern)
}

/// The caller's `detail` with `UNIT` and `LMK` moved to the elements that replaced them, where neither `detail` nor the
/// record's `own` address already uses those.
pub(super) fn in_current_elements(detail: &Address, own: &Address) -> Address {
    let mut detail = detail.clone();
    if detail.has(Unit) && Profile::of(own) == Profile::UnitedStates && !detail.filled().intersects(UNIT_PARTS) {
        let is_free = !own.has(Subsite) && !own.has(UnitValue);
        let as_subsite = if is_free { with_unit_as_subsite(&detail) } else { None };
        detail = as_subsite.unwrap_or_else(|| with_unit_in_parts(&detail));
    }
    let home = [Bld, Site].into_iter().find(|&home| !own.has(home) && !detail.has(home));
    if let Some(home) = home
        && detail.has(Lmk)
    {
        let name = detail.value(Lmk).to_owned();
        detail.remove(Lmk);
        detail.set(home, &name);
    }
    detail
}

fn reported_as(sent: Element, successors: ElementSet, mut verdict: Verdict<'_>) -> Verdict<'_> {
    let ElementLists { valid, invalid, unchecked } = &mut verdict.elements;
    let is_invalid = invalid.intersects(successors);
    let is_valid = !successors.is_empty() && (successors - *valid).is_empty();
    for (list, belongs) in [(invalid, is_invalid), (valid, is_valid), (unchecked, !is_invalid && !is_valid)] {
        *list = if belongs { (*list - successors).with(sent) } else { *list - successors };
    }
    verdict
}
