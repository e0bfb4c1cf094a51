//! Matches the words before a route's number, such as `County Road`. People abbreviate them in more ways than a table
//! could list.

use compact_str::CompactString;

use crate::address::vocabulary::{self, WordClass};
use crate::address::words::{self, Word};
use crate::scoring::Fault;

/// The most words that a route's type is typed as: `F M Rd`.
pub const MOST_TYPED_WORDS: u8 = 3;

/// Whether a name is a route's number or letters: `12`, `22A`, `KK`.
pub fn is_number(name: &Word) -> bool {
    name.text.starts_with(|c: char| c.is_ascii_digit()) || name.text.len() <= 2
}

/// The fault by which typed words stand for a route's whole type, when they do not match word for word.
pub fn fault_of_type(typed: &[Word], stored: &[Word]) -> Option<Fault> {
    let ((typed_authority, typed_kind), (authority, kind)) = (split(typed), split(stored));
    let is_same_kind = typed_kind.zip(kind).is_none_or(|(typed, stored)| typed.term.shares_meaning(stored.term));
    if typed_authority.is_empty() {
        return (is_same_kind && kind.is_some() && !authority.is_empty()).then_some(Fault::MissingType);
    }
    let short = words::literal_key(typed_authority);
    if let Some(name) = vocabulary::ROUTE_AUTHORITIES.full_form(&short).filter(|name| words::plain(name) != short) {
        let name: Vec<Word> = words::split(name).collect();
        let own: Vec<Word> = authority.iter().filter(|word| word.text != "trunk").cloned().collect();
        let is_same_authority =
            words::canonical_key(&own) == words::canonical_key(&name) || words::literal_key(&own) == initials(&name);
        return is_same_authority.then_some(Fault::Initials);
    }
    let is_initials = short == initials(authority) || (typed_kind.is_none() && short == initials(stored));
    let is_spelt_out = matches!(stored, [only] if typed.len() > 1 && [typed, typed_authority].iter().any(|it| initials(it) == only.text));
    let is_states = authority.iter().all(|word| word.text == "state");
    if is_spelt_out || (is_initials && short.len() > 1 && is_same_kind) {
        return Some(Fault::Initials);
    }
    // `St Rt 4` is State Route 4, and Puerto Rico's `PR-4` is Carretera 4.
    let is_carretera = matches!(stored, [only] if only.term.means("carretera"));
    if (is_states && short == "st" && kind.is_some() && typed_kind.is_some() && is_same_kind)
        || (is_carretera && short == "pr")
    {
        return Some(Fault::Abbreviation);
    }
    let is_state_code = !WordClass::NotStateBeforeNumber.has(&short) && vocabulary::region(&short).is_some();
    (is_states && is_state_code && kind.is_some()).then_some(Fault::Shortening)
}

/// Splits a route's type into the authority that maintains it and its kind: `Farm to Market` and `Road`.
fn split(name: &[Word]) -> (&[Word], Option<&Word>) {
    match name {
        [authority @ .., kind] if WordClass::RouteType.includes(kind) && !kind.term.means("interstate") => {
            (authority, Some(kind))
        }
        _ => (name, None),
    }
}

fn initials(name: &[Word]) -> CompactString {
    let named = name.iter().filter(|word| !word.term.is_particle && word.text != "to");
    named.filter_map(|word| word.text.chars().next()).collect()
}
