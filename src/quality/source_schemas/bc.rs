//! The rules of British Columbia's site address schema, in both editions.

use super::{SchemaFindings, SourcePoint};
use crate::address::Element::*;
use crate::record::ServedAttributes;

const REQUIRED: [&str; 3] = ["LOCALITY_DESCRIPTOR", "IS_NON_CIVIC_ADDRESS", "IS_OFFICIAL_ADDRESS"];
const POINT_DESCRIPTORS: [&str; 6] = ["site", "rooftop", "frontDoor", "internalDoor", "entrance", "frontGate"];
const FOOTPRINT_DESCRIPTORS: [&str; 6] =
    ["building", "complex", "parcel", "outdoorArea", "indoorArea", "secureOutdoorArea"];

pub(super) fn recognises(row: SourcePoint<'_>) -> bool {
    row.has_any(&REQUIRED)
}

pub(super) fn check(findings: &mut SchemaFindings<'_, '_>) {
    let (row, served) = (findings.row, ServedAttributes::of(&findings.row.record.attributes));
    findings.require("LOCALITY", row.element(A3));
    findings.require_attributes(&REQUIRED);
    findings.limit_placement("SITE_POINT_DESCRIPTOR", &POINT_DESCRIPTORS);
    findings.limit_attribute("FOOTPRINT_DESCRIPTOR", &FOOTPRINT_DESCRIPTORS);
    if served.states_access_point() && served.access_point().is_none() {
        findings.out_of_domain("The access point is not a position that can be read.".into());
    }
    if row.has_any(&["FOOTPRINT"]) && served.footprint().is_none() {
        findings.out_of_domain("FOOTPRINT is not a polygon in well-known text.".into());
    }

    let has_number = row.point.address.has(Hno);
    let is_non_civic = match row.attribute("IS_NON_CIVIC_ADDRESS").to_ascii_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" => true,
        "false" | "f" | "no" | "n" | "0" => false,
        "" => !has_number,
        _ => {
            findings.out_of_domain("IS_NON_CIVIC_ADDRESS is neither true nor false.".into());
            !has_number
        }
    };
    if is_non_civic && has_number {
        findings.out_of_domain("IS_NON_CIVIC_ADDRESS is true, but the address has a CIVIC_NUMBER.".into());
    }
    let (kind, needed): (_, &[_]) = if is_non_civic {
        let has_name = row.point.address.has(Site) || row.point.address.has(Bld);
        let has_directions = row.point.address.has(Loc);
        let has_access = served.states_access_point();
        (
            "non-civic",
            &[("SITE_NAME", has_name), ("RELATIVE_LOCATION", has_directions), ("an access point", has_access)],
        )
    } else {
        ("civic", &[("CIVIC_NUMBER", has_number), ("STREET_NAME", row.point.address.has(Rd))])
    };
    for (field, _) in needed.iter().filter(|(_, is_filled)| !is_filled) {
        findings.missing(format!("A {kind} address needs {field}."));
    }
}
