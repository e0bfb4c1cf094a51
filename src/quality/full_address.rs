//! The `Full_Addr` field, in the layout of the CSRD's address point guide (appendix C.1).

use crate::address::Element::*;
use crate::address::{Address, ElementSet, text};

/// For example `12-431 Main Road, Ashby, BC V0E 0A0`.
pub fn full_address(address: &Address) -> String {
    // The guide's layout would leave a landmark or a distance marker with nothing but its town.
    if !address.has(Hno) {
        return address.one_line();
    }
    let unit = address.value(if address.has(Unit) { Unit } else { UnitValue });
    let doorstep = join(" ", [&join("-", [unit, &number(address)]), &street(address)]);
    let town = join(", ", [address.value(A3), address.value(A1)]);
    let postal = join("-", [address.value(Pc), address.value(Pce)]);
    join(", ", [&doorstep, &join(" ", [&town, &postal])])
}

fn number(address: &Address) -> String {
    let (prefix, suffix) = (address.value(Hnp), address.value(Hns));
    let dash_if_numeric = |part| if text::whole_number(part).is_some() { "-" } else { "" };
    let before_suffix = match dash_if_numeric(suffix) {
        // Or 12 1/2 would read as 121/2.
        "" if suffix.starts_with(|c: char| c.is_ascii_digit()) => " ",
        dash => dash,
    };
    [prefix, dash_if_numeric(prefix), address.value(Hno), before_suffix, suffix].concat()
}

fn street(address: &Address) -> String {
    let line = address.select(ElementSet::STREET.without(Dt)).street_line();
    if address.value(Stps) == "-" { line.replacen(" - ", "-", 1) } else { line }
}

fn join(separator: &str, parts: [&str; 2]) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}
