//! The result columns that are appended to a list's CSV. Programs read them by position, so new ones go at the end.

use std::sync::LazyLock;

use super::output::RowResult;
use crate::address::Element;
use crate::record::Position;
use crate::suggest::{Answer, Correction, Next, Resolved};

const OF_ANSWER: [&str; 11] = [
    "valid",
    "nguid",
    "reason",
    "element",
    "message",
    "correction",
    "confident",
    "correction_nguid",
    "changes",
    "warnings",
    "change",
];

const OF_RESOLVED: [&str; 14] = [
    "resolved_nguid",
    "resolved_layer",
    "resolved_address",
    "unverified",
    "latitude",
    "longitude",
    "psap",
    "psap_uri",
    "msag_street",
    "msag_community",
    "msag_esn",
    "access_latitude",
    "access_longitude",
    "point_description",
];

pub static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let names = OF_ANSWER.into_iter().chain(["next"]).chain(OF_RESOLVED).chain(elements().map(Element::name));
    names.map(|name| format!("lvf_{name}")).collect()
});

/// The elements that NENA's data model has. The retired ones would only ever repeat a row's own cell.
fn elements() -> impl Iterator<Item = Element> {
    Element::ALL.iter().copied().filter(|element| element.gis_field().is_some())
}

/// One for each of [`NAMES`].
pub fn cells(result: RowResult<'_, '_>) -> Vec<String> {
    let mut cells = Vec::with_capacity(NAMES.len());
    match result {
        Ok(resolution) => cells.extend(of_answer(&resolution.answer)),
        Err(fault) => cells.extend(["false", "", "unreadable", "", fault, "", "", "", "", "", ""].map(str::to_owned)),
    }
    cells.push(result.map_or(Next::Fix, |resolution| resolution.next).name().to_owned());
    if let Some(resolved) = result.ok().and_then(|resolution| resolution.resolved.as_ref()) {
        cells.extend(of_resolved(resolved));
        cells.extend(elements().map(|element| resolved.found.address.value(element).to_owned()));
    }
    cells.resize(NAMES.len(), String::new());
    cells
}

fn of_answer(answer: &Answer<'_>) -> [String; OF_ANSWER.len()] {
    let best = if answer.matched.is_none() { answer.suggestions.first() } else { None };
    let warnings: Vec<&str> = answer.warnings.iter().map(|warning| warning.message.as_str()).collect();
    [
        Some(answer.matched.is_some().to_string()),
        answer.matched.as_ref().map(|found| found.entry.nguid()),
        answer.reason.map(|reason| reason.name().to_owned()),
        answer.elements.invalid.first().map(|element| element.to_string()),
        answer.message.clone(),
        best.map(|best| best.found.full_address()),
        best.map(|best| best.confident.to_string()),
        best.map(|best| best.found.entry.nguid()),
        best.map(|best| best.corrections.iter().map(describe).collect::<Vec<_>>().join("; ")),
        Some(warnings.join(" ")),
        best.map(|best| best.change.name().to_owned()),
    ]
    .map(Option::unwrap_or_default)
}

fn of_resolved(resolved: &Resolved<'_>) -> [String; OF_RESOLVED.len()] {
    let (found, psap, msag) = (&resolved.found, resolved.psap.map(|psap| &psap.service), resolved.msag());
    let (Position { latitude, longitude }, access) = (found.position, found.access_point());
    [
        Some(found.entry.nguid()),
        Some(found.entry.layer().name().to_owned()),
        Some(found.full_address()),
        Some(resolved.unverified.iter().map(Element::name).collect::<Vec<_>>().join(" ")),
        Some(latitude.to_string()),
        Some(longitude.to_string()),
        psap.and_then(|psap| psap.display_name.clone()),
        psap.map(|psap| psap.service_uri.clone()),
        msag.as_ref().and_then(|msag| msag.street.clone()),
        msag.as_ref().and_then(|msag| msag.community).map(str::to_owned),
        msag.as_ref().and_then(|msag| msag.esn).map(str::to_owned),
        access.map(|access| access.latitude.to_string()),
        access.map(|access| access.longitude.to_string()),
        found.point_description().map(str::to_owned),
    ]
    .map(Option::unwrap_or_default)
}

fn describe(change: &Correction) -> String {
    let [submitted, suggested] =
        [&change.submitted, &change.suggested].map(|value| value.as_deref().unwrap_or("(none)"));
    format!("{}: {submitted} -> {suggested}", change.element)
}
