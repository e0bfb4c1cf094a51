//! Reads an older sender's `UNIT` and `LMK` as the elements that replaced them, and reports the
//! result under the names that the sender used.

use super::{ElementLists, Verdict};
use crate::address::Element::{self, *};
use crate::address::rules::Profile;
use crate::address::{Address, ElementSet, vocabulary};

const UNIT_PARTS: ElementSet = ElementSet::of(&[UnitPretype, UnitValue]);

pub fn read_as_successors<'a>(address: &Address, judge: impl Fn(&Address) -> Verdict<'a>) -> Verdict<'a> {
    let with_unit_split = |address: &Address| {
        if !address.present().contains(Unit) || Profile::of(address) != Profile::UnitedStates {
            return judge(address);
        }
        let mut modern = address.clone();
        modern.remove(Unit);
        if !address.filled().intersects(UNIT_PARTS) {
            let (kind, value) = vocabulary::split_unit(address.value(Unit));
            modern.set(UnitValue, value);
            modern.fill(UnitPretype, kind.unwrap_or_default());
        }
        reported_as(Unit, modern.present() - address.present(), judge(&modern))
    };
    // CLDXF-US gives a landmark's name to a site or to a structure; the data knows which.
    let homes = [Site, Bld].into_iter().filter(|&home| address.has(Lmk) && !address.present().contains(home));
    let verdicts = homes.map(|home| {
        let mut modern = address.clone();
        modern.remove(Lmk);
        modern.set(home, address.value(Lmk));
        reported_as(Lmk, ElementSet::of(&[home]), with_unit_split(&modern))
    });
    let merit = |verdict: &Verdict<'_>| {
        (verdict.matched().is_some(), !verdict.several.is_empty(), verdict.elements.valid.len())
    };
    verdicts.rev().max_by_key(merit).unwrap_or_else(|| with_unit_split(address))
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
