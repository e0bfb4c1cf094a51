//! The rules of the MetroGIS address point schema, used around Minneapolis and Saint Paul.

use std::sync::LazyLock;

use serde::Deserialize;

use super::{SchemaFindings, SourcePoint, is_blank_or_among};
use crate::address::Element::*;
use crate::address::text;
use crate::record::AliasKind;

/// The other mandatory fields are elements, or are required of every record.
const MANDATORY: [&str; 7] = ["UNIQUE_ID", "MUNI_CODE", "CO_CODE", "AAUTHORITY", "911GISAUTH", "CEN_GEO", "ESN"];
const YES_NO_FIELDS: [&str; 3] = ["RESIDENCE", "MAILABLE", "CEN_GEO"];
const PLACEMENT_CODES: [&str; 11] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "99"];

#[derive(Deserialize)]
struct Domains {
    states: Vec<String>,
    counties: Vec<(String, String)>,
    municipalities: Vec<(String, String)>,
    gis_authorities: Vec<String>,
    msag_communities: Vec<String>,
}

static DOMAINS: LazyLock<Domains> =
    LazyLock::new(|| toml::from_str(include_str!("metrogis.toml")).expect("the tests read these domains"));

pub(super) fn recognises(row: SourcePoint<'_>) -> bool {
    // Other states' files have columns with the second group's names too.
    row.has_any(&["AAUTHORITY", "911GISAUTH", "PLACEMETH"])
        || (text::same(row.element(A1), "MN") && row.has_any(&["UNIQUE_ID", "MUNI_CODE", "CO_CODE", "CEN_GEO"]))
}

pub(super) fn check(findings: &mut SchemaFindings<'_, '_>) {
    let row = findings.row;
    let msag = row.point.aliases.iter().find(|alias| alias.kind == AliasKind::Msag);
    let msag = msag.map_or("", |alias| alias.name.value(A3));
    for (field, element) in [("ANUMBER", Hno), ("ST_NAME", Rd), ("MUNI_NAME", A3), ("ZIP", Pc)] {
        findings.require(field, row.element(element));
    }
    findings.require("MSAG_C", msag);
    findings.require_attributes(&MANDATORY);

    for field in YES_NO_FIELDS {
        findings.limit_attribute(field, &["Yes", "No", "Unknown"]);
    }
    findings.limit_placement("PLACEMETH", &PLACEMENT_CODES);
    check_code(findings, "CO_CODE", ("CO_NAME", row.element(A2)), &DOMAINS.counties);
    check_code(findings, "MUNI_CODE", ("MUNI_NAME", row.element(A3)), &DOMAINS.municipalities);
    if !is_blank_or_among(row.element(A1), DOMAINS.states.iter()) {
        findings.out_of_domain(format!("STATE_CODE \"{}\" is not Minnesota or a state beside it.", row.element(A1)));
    }
    if !is_blank_or_among(row.attribute("911GISAUTH"), DOMAINS.gis_authorities.iter()) {
        findings.out_of_domain("911GISAUTH is not one of MetroGIS's 9-1-1 GIS authorities.".into());
    }
    if !is_blank_or_among(msag, DOMAINS.msag_communities.iter()) {
        findings.out_of_domain(format!("MSAG_C \"{msag}\" is not one of MetroGIS's MSAG communities."));
    }
    let esn = row.attribute("ESN");
    if (1..3).contains(&esn.len()) || esn.contains(|c: char| !c.is_ascii_alphanumeric()) {
        findings.out_of_domain(format!("ESN \"{esn}\" is not three to five letters or digits."));
    }
}

/// Checks a code and a name against a `domain` of both, and against each other.
fn check_code(
    findings: &mut SchemaFindings<'_, '_>,
    field: &str,
    (name_field, name): (&str, &str),
    domain: &[(String, String)],
) {
    let code = findings.row.attribute(field);
    let named = domain.iter().find(|(_, listed)| is_same_name(listed, name));
    match named {
        Some((own, _)) if !code.is_empty() && own != code => {
            findings.out_of_domain(format!("{field} is not the code of {name}, which is {own}."));
        }
        None if !is_blank_or_among(code, domain.iter().map(|(code, _)| code)) => {
            findings.out_of_domain(format!("{field} is not one of MetroGIS's codes."));
        }
        _ => {}
    }
    if named.is_none() && !name.is_empty() {
        findings.out_of_domain(format!("{name_field} \"{name}\" is not one of MetroGIS's names."));
    }
}

/// The specification lets a city write `Saint` as `St.`
fn is_same_name(listed: &str, name: &str) -> bool {
    let is_same_word = |(listed, word): (&str, &str)| {
        text::same(listed, word) || (listed == "Saint" && text::same(word.trim_end_matches('.'), "St"))
    };
    listed.split(' ').zip(name.split(' ')).all(is_same_word) && listed.split(' ').count() == name.split(' ').count()
}
