//! Decides which codes of a GIS file's coded domain should be replaced by their names.
//!
//! The name is the real value when the code is opaque, as in `2` for `Avenue` or `ALD` for `Alder`. But just as often
//! the code is the value and the name only describes it, as in `05001` for `Alder`. So the decision depends on the
//! field.

use super::{STATUS_NAMES, flag};
use crate::address::Element::{self, *};
use crate::address::vocabulary::{self, ShortType};
use crate::address::{ElementSet, text};
use crate::gis::format::Domain;
use crate::gis::schema::{Field, Role};
use crate::record::Parity;

/// A longer code with no digit in it is a word.
const LONGEST_OPAQUE_CODE: usize = 5;
const LONGEST_IDENTIFIER: usize = 4;

/// Returns the entries of a domain that should be applied to a column of this field.
pub fn translations(domain: &Domain, field: &Field) -> Domain {
    let names = domain.iter().map(|(code, name)| (code, without_code(code, name)));
    names.filter(|&(code, name)| !text::same(code, name) && !name.is_empty() && stands_for(field, code, name)).collect()
}

/// Removes the code from a name such as `2 - Avenue` or `Avenue (2)`.
fn without_code<'a>(code: &str, name: &'a str) -> &'a str {
    let after = name.strip_prefix(code).and_then(|rest| rest.trim_start().strip_prefix(['-', ':', '=']));
    let before = || name.strip_suffix(')')?.strip_suffix(code)?.strip_suffix('(');
    after.or_else(before).map_or(name, str::trim)
}

fn stands_for(field: &Field, code: &str, name: &str) -> bool {
    use Role::*;
    match *field {
        Field::Element(element, _) => names_element(element, code, name),
        Field::Role(StreetType) => names_element(Sts, code, name),
        Field::Role(Direction) => names_element(Prd, code, name),
        Field::Role(SubaddressType1 | SubaddressType2) => names_element(UnitPretype, code, name),
        Field::Role(FullStreet | SiteName | Msag | MsagLeft | MsagRight) => is_opaque(code, name),
        Field::Role(LegacyName | LegacyType | LegacyPreDirection | LegacyPostDirection) => {
            is_number(code) && is_opaque(code, name)
        }
        Field::Role(ValidLeft | ValidRight | TypeIsPrefix | DirectionIsPrefix) => {
            flag(name).is_some_and(|meant| flag(code) != Some(meant))
        }
        Field::Role(ParityLeft | ParityRight) => Parity::from_name(code).is_none(),
        Field::Role(Status) => !STATUS_NAMES.iter().any(|(_, status)| text::same(status, code)),
        _ => false,
    }
}

fn names_element(element: Element, code: &str, name: &str) -> bool {
    let in_full = |value| vocabulary::spell_out(element, value).unwrap_or(value);
    match element {
        Country | A1 => is_number(code),
        Pc | Pce => !vocabulary::is_registered(element, code) && vocabulary::is_registered(element, name),
        Hno | Mp | AddCode => false,
        Sts | Stp | Prd | Pod | Dt | UnitPretype if is_number(code) => true,
        // The domain resolves an ambiguous type such as `CR`, and explains the agency's own codes.
        Sts | Stp | Prd | Pod | Dt if vocabulary::is_registered(element, in_full(name)) => {
            ShortType::of(code).is_some() || !text::same(in_full(code), in_full(name))
        }
        Sts | Stp | Prd | Pod | Dt | UnitPretype => false,
        Rd | Site | Subsite | Pcn | Prm | Pom | Stps | Plc => is_opaque(code, name),
        _ if ElementSet::TOWN.union(ElementSet::LOCALITY).contains(element) => is_opaque(code, name),
        // A suffix or unit `1` may stand for `A`, but a floor `1` is not `First floor`.
        _ => is_number(code) && name.len() <= LONGEST_IDENTIFIER && !name.contains(code),
    }
}

fn is_number(code: &str) -> bool {
    code.parse::<i64>().is_ok()
}

/// Whether a code is meaningless by itself. It is not if it is a name, or a word of its name, as `RYE` is of `Town of
/// Rye`.
fn is_opaque(code: &str, name: &str) -> bool {
    let is_short = code.len() <= LONGEST_OPAQUE_CODE || code.contains(|c: char| c.is_ascii_digit());
    is_short && !code.contains(' ') && !name.split([' ', ',']).any(|word| text::same(word, code))
}
