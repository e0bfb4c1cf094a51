//! The rules of the address point schema of the Columbia Shuswap Regional District (CSRD), in British Columbia.

use std::sync::LazyLock;

use serde::Deserialize;

use super::{SchemaFindings, SourcePoint, is_blank_or_among};
use crate::address::Element::{self, *};
use crate::address::text;
use crate::quality::on_save::locality_key;

const PLACEMENTS: [&str; 5] = ["Entrance", "Driveway", "Rooftop", "Parcel centroid", "Interpolated"];
const QA_STATUSES: [&str; 4] = ["Pending", "Pass", "Fail", "Needs Review"];

/// A neighbouring district, which has a few records here and most in data of its own.
const NEIGHBOUR: &str = "rdno.ca";

#[derive(Deserialize)]
struct Domains {
    agencies: Vec<(String, String)>,
    localities: Vec<(String, String)>,
}

static DOMAINS: LazyLock<Domains> =
    LazyLock::new(|| toml::from_str(include_str!("csrd.toml")).expect("the tests read these domains"));

pub(super) fn recognises(row: SourcePoint<'_>) -> bool {
    // Saving an edit fills in the same two fields for any schema. It adds `Latitude`, which an import seldom keeps.
    let has_own_fields = || row.has_any(&["QAStatus", "Full_Addr"]) && !row.has_any(&["Latitude"]);
    let agency = row.record.agency.as_deref().filter(|&agency| agency != NEIGHBOUR);
    text::same(row.element(A1), "BC")
        && (has_own_fields() || names_district(row) || agency.is_some_and(is_agency_domain))
}

/// The guide has no list of place types, and its examples of these elements are not NENA's.
pub(super) fn allows(element: Element, value: &str) -> bool {
    match element {
        Plc => true,
        Stps => value == "-",
        Pce => text::whole_number(value).is_some(),
        _ => false,
    }
}

pub(super) fn check(findings: &mut SchemaFindings<'_, '_>) {
    let row = findings.row;
    findings.require("A3 (locality)", row.element(A3));
    findings.limit_placement("Placement", &PLACEMENTS);
    findings.limit_attribute("QAStatus", &QA_STATUSES);
    // Another district may use the same schema, with agencies and localities of its own.
    if !row.element(A2).is_empty() && !names_district(row) {
        return;
    }
    if !is_blank_or_among(row.attribute("Agency"), DOMAINS.agencies.iter().map(|(name, _)| name)) {
        findings.out_of_domain("Agency is not one of the CSRD's agencies.".into());
    }
    if let Some(agency) = row.record.agency.as_deref().filter(|agency| !is_agency_domain(agency)) {
        findings.out_of_domain(format!("DiscrpAgID \"{agency}\" is not one of the CSRD's agencies."));
    }

    let (locality, code, key) = (row.element(A3), row.element(AddCode), locality_key(row.element(A3)));
    let listed = DOMAINS.localities.iter().find(|(name, _)| locality_key(name) == key);
    if listed.is_none() && !locality.is_empty() {
        findings.out_of_domain(format!("A3 (locality) \"{locality}\" is not one of the CSRD's localities."));
    }
    let fault = match listed {
        _ if code.is_empty() => None,
        Some((_, own)) if own.is_empty() => Some(format!("is given, but {locality} has none")),
        Some((_, own)) => (own != code).then(|| format!("is not that of {locality}, which is {own}")),
        None => DOMAINS.localities.iter().all(|(_, any)| any != code).then(|| "is not one of the CSRD's".to_owned()),
    };
    if let Some(fault) = fault {
        findings.out_of_domain(format!("AddCode \"{code}\" {fault}."));
    }
}

fn names_district(row: SourcePoint<'_>) -> bool {
    let district = text::squash(row.element(A2));
    district.contains("columbiashuswap") || district == "csrd"
}

fn is_agency_domain(agency: &str) -> bool {
    DOMAINS.agencies.iter().any(|(_, domain)| domain.eq_ignore_ascii_case(agency))
}
