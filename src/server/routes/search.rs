//! Routes that find the addresses nearest to a position, and that complete a partly typed address.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;

use super::versioned;
use crate::server::app::App;
use crate::server::body;
use crate::server::problem::Problem;
use crate::server::query::Query;
use crate::suggest::{self, Area, AreaNames, CompletionRequest, Found, Warning, WarningCode};
use crate::wire;
use crate::wire::json::{CompletionReply, NearbyReply};

/// The names that completion takes for the state, county, town and postal code.
const AREA_PARAMETERS: [&[&str]; 4] =
    [&["state", "province", "A1"], &["county", "A2"], &["town", "city", "A3"], &["postalCode", "zip", "PC"]];
const OTHER_PARAMETERS: [&str; 9] = ["q", "text", "limit", "asOf", "latitude", "lat", "longitude", "lon", "lng"];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct CompletionsReply<'a> {
    results: Vec<CompletionReply<'a>>,
    warnings: Vec<Warning>,
    data_version: i64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct NearestReply<'a> {
    results: Vec<NearbyReply<'a>>,
    data_version: i64,
}

pub async fn nearest(State(app): State<Arc<App>>, query: Query) -> Result<Response, Problem> {
    let position = query.position()?.ok_or_else(|| Problem::invalid_parameter("Give latitude and longitude."))?;
    let limit = query.number(&["limit"], 1..=100)?.unwrap_or(5);
    let radius = query.number(&["radius"], 1.0..=50_000.0)?.unwrap_or(5_000.0);
    let snapshot = app.snapshot()?;
    let validator = app.validator(&snapshot, None);
    // Every address returned must be valid when sent back, so a few more are fetched than may be needed.
    let nearby = snapshot.nearest(position, 2 * limit + 10, radius, validator.as_of).into_iter();
    let found: Vec<_> = nearby
        .filter_map(|near| Some((Found::new(near.entry, validator.single_out(near.entry)?), near.metres)))
        .take(limit)
        .collect();
    let results: Vec<_> = found.iter().map(NearbyReply::from).collect();
    Ok(versioned(&snapshot, body::json(&NearestReply { results, data_version: snapshot.version().revision })))
}

pub async fn autocomplete(State(app): State<Arc<App>>, query: Query) -> Result<Response, Problem> {
    let text = query
        .text(&["q", "text"])
        .ok_or_else(|| Problem::invalid_parameter("Give what has been typed so far as q."))?;
    wire::check_length("q", text)?;
    let (near, limit) = (query.position()?, query.number(&["limit"], 1..=50)?.unwrap_or(10));
    // A blank parameter counts as absent, since a form sends its empty fields too.
    let given = |names: &[&str]| query.text(names).map(str::trim).filter(|value| !value.is_empty());
    let as_of = given(&["asOf"]).map(wire::json::read_as_of).transpose()?;
    let [state, county, town, postal_code] = AREA_PARAMETERS.map(given);
    let snapshot = app.snapshot()?;
    let area = Area::new(&snapshot, AreaNames { state, county, town, postal_code });
    let request = CompletionRequest { text, near, limit, area: &area, groups_units: true };
    let offers = suggest::complete(&app.validator(&snapshot, as_of), &request);

    let mut warnings = Vec::new();
    let known = || AREA_PARAMETERS.into_iter().flatten().chain(&OTHER_PARAMETERS);
    for (name, _) in query.0.iter().filter(|(name, _)| !known().any(|known| known.eq_ignore_ascii_case(name))) {
        Warning::push_unknown(&mut warnings, name);
    }
    if offers.is_empty() && !area.is_loaded(&snapshot) {
        let message = "No loaded data is in the state, county, town and postal code that were given.";
        warnings.push(Warning::new(WarningCode::OutsideRegistry, message.to_owned()));
    }
    let results = offers.iter().map(CompletionReply::of_offer).collect();
    let reply = CompletionsReply { results, warnings, data_version: snapshot.version().revision };
    Ok(versioned(&snapshot, body::json(&reply)))
}
