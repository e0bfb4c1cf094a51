//! Decides whether two records have the same address, as the verdict compares them, and are in force at the same time.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use crate::address::{Address, Element, ElementSet, text};
use crate::record::{Record, Timestamp};

/// A key that is equal when two addresses have the same `elements`, apart from those that
/// [`told_apart`] looks at.
pub fn key(address: &Address, elements: ElementSet) -> String {
    let mut key = String::new();
    for element in ((address.filled() & elements) - ElementSet::PASS_WHEN_BLANK).iter() {
        let value = address.value(element);
        key.push_str(element.name());
        // Values are cleaned, so none holds a tab.
        key.push('\t');
        match element {
            Element::AddCode => key.push_str(value),
            Element::Hno => key.push_str(value.trim_start_matches('0')),
            _ => key.push_str(&text::fold(value)),
        }
        key.push('\t');
    }
    key
}

/// A hash of the [`key`], to sort a large dataset by without holding its keys.
pub fn digest(address: &Address, elements: ElementSet) -> u64 {
    FixedState::default().hash_one(key(address, elements))
}

/// Whether the postal elements or the direction of travel separate two addresses.
pub fn told_apart(left: &Address, right: &Address) -> bool {
    disagree(left, right, ElementSet::PASS_WHEN_BLANK)
}

/// Whether any of `elements` is filled in both addresses, with different values.
pub fn disagree(left: &Address, right: &Address, elements: ElementSet) -> bool {
    (elements & left.present() & right.present()).iter().any(|element| {
        let (left, right) = (left.value(element), right.value(element));
        !left.is_empty() && !right.is_empty() && !text::same(left, right)
    })
}

/// Whether there is an instant at which both records are in force.
pub fn in_force_together(left: &Record, right: &Record) -> bool {
    let (left, right) = (left.lifetime, right.lifetime);
    let later_start = left.effective.max(right.effective).unwrap_or(Timestamp::MIN_UTC);
    left.in_force(later_start) && right.in_force(later_start)
}
