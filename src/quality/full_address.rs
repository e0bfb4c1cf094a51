//! Formats the `Full_Addr` field as the address point guide of the Columbia Shuswap Regional District does (appendix
//! C.1).

use crate::address::Element::*;
use crate::address::{Address, ElementSet};

/// For example `12-431 Main Road, Ashby, BC V0E 0A0`.
pub fn full_address(address: &Address) -> String {
    // The guide's layout would leave a landmark or a distance marker with nothing but its town.
    if !address.has(Hno) {
        return address.one_line();
    }
    let unit = address.value(if address.has(Unit) { Unit } else { UnitValue });
    let street = address.select(ElementSet::STREET.without(Dt)).street_line();
    let doorstep = join(" ", [&join("-", [unit, &address.number_line()]), &street]);
    let town = join(", ", [address.value(A3), address.value(A1)]);
    let postal = join("-", [address.value(Pc), address.value(Pce)]);
    join(", ", [&doorstep, &join(" ", [&town, &postal])])
}

fn join(separator: &str, parts: [&str; 2]) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}
