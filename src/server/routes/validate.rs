//! Routes that validate or parse one address.

use std::sync::Arc;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use chrono::Utc;
use serde::Serialize;

use super::versioned;
use crate::address::{Address, ElementSet};
use crate::index::Snapshot;
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::fair::Client;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::Query;
use crate::suggest::{self, Input, Request, Resolution, Warning};
use crate::wire::json::{AnswerReply, ValidationRequest, read_validation};
use crate::wire::pidf;

/// The query parameters that apply when the reply is a PIDF-LO document.
#[derive(Default)]
struct PidfOptions {
    /// Whether a confident correction comes as PIDF-LO too, and not only a valid address.
    resolves: bool,
    labels: pidf::Labels,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ParseReply {
    address: Address,
    from_data: bool,
    warnings: Vec<Warning>,
}

#[derive(Serialize)]
struct RequiredReply {
    us: ElementSet,
    ca: ElementSet,
}

pub async fn validate(
    State(app): State<Arc<App>>,
    client: Client,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let (ValidationRequest { request, as_of }, options) = read(&submitted)?;
    let (snapshot, as_pidf) = (app.snapshot()?, wants_pidf(&submitted.headers).then_some(options));
    if let Some(resolution) = app.resolve_quickly(&app.validator(&snapshot, as_of), &request) {
        return Ok(write(&snapshot, &resolution, as_pidf));
    }
    let shared = app.clone();
    let search = move || write(&snapshot, &shared.resolve(&shared.validator(&snapshot, as_of), &request), as_pidf);
    Box::pin(app.searches.run(&client, search)).await
}

fn write(snapshot: &Snapshot, resolution: &Resolution<'_>, as_pidf: Option<PidfOptions>) -> Response {
    let document = as_pidf.and_then(|PidfOptions { resolves, labels }| {
        if resolves {
            pidf::write_resolved(resolution, &labels, Utc::now())
        } else {
            resolution.complete_match().map(|found| pidf::write_labelled(found, &labels, Utc::now()))
        }
    });
    let response = match document {
        Some(document) => ([(CONTENT_TYPE, pidf::MEDIA_TYPE)], document).into_response(),
        None => body::json(&AnswerReply::resolved(resolution, snapshot.version().revision)),
    };
    versioned(snapshot, response)
}

/// Splits a line of text into civic elements. It works even when no data is loaded.
pub async fn parse(
    State(app): State<Arc<App>>,
    client: Client,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let (sent, snapshot, shared) = (submitted.text()?, app.data.snapshot(), app.clone());
    if sent.trim_start().starts_with('<')
        && let Request { input: Input::Address(address), warnings, .. } = pidf::read(&sent)?
    {
        return Ok(versioned(&snapshot, body::json(&ParseReply { address, from_data: false, warnings })));
    }
    let ValidationRequest { request, as_of } = read_validation(&sent)?;
    let Request { input: Input::Text(text), warnings, .. } = request else {
        return Err(Problem::new(
            ProblemCode::InvalidValue,
            "Send the line to parse as \"text\", or send a PIDF-LO document.",
        ));
    };
    let search = move || {
        let parsed = suggest::parse_with_data(&shared.validator(&snapshot, as_of), &text);
        let reply = ParseReply { address: parsed.address, from_data: parsed.is_from_data, warnings };
        versioned(&snapshot, body::json(&reply))
    };
    app.searches.run(&client, search).await
}

/// Lists the elements that an address must have. The operator can change them, so a form has to ask.
pub async fn required_elements(State(app): State<Arc<App>>) -> Response {
    let required = app.settings.validation.required;
    body::json(&RequiredReply { us: required.us, ca: required.ca })
}

fn read(submitted: &BufferedRequest) -> Result<(ValidationRequest, PidfOptions), Problem> {
    let media_type = body::media_type(&submitted.headers);
    let is_xml = match media_type.as_str() {
        json if json.ends_with("/json") || json.ends_with("+json") => Some(false),
        xml if xml.ends_with("/xml") || xml.ends_with("+xml") => Some(true),
        // What curl and fetch send when they are not told.
        "" | "text/plain" | "application/x-www-form-urlencoded" | "application/octet-stream" => None,
        _ => {
            return Err(Problem::new(
                ProblemCode::UnsupportedMediaType,
                "Send application/json, application/pidf+xml or application/xml.",
            ));
        }
    };
    let text = submitted.text()?;
    let mut validation = match is_xml.unwrap_or_else(|| text.trim_start().starts_with('<')) {
        true => ValidationRequest { request: pidf::read(&text)?, as_of: None },
        false => read_validation(&text)?,
    };
    let mut options = PidfOptions::default();
    for (name, value) in Query::of(&submitted.uri)?.0 {
        if name.eq_ignore_ascii_case("resolve") {
            let unclear = |_| Problem::invalid_parameter("resolve must be true or false.");
            options.resolves = value.to_ascii_lowercase().parse().map_err(unclear)?;
        } else if !validation.set_option(&name, &value)? && !options.labels.set_option(&name, &value)? {
            Warning::push_unknown(&mut validation.request.warnings, &name);
        }
    }
    Ok((validation, options))
}

/// Whether `Accept` ranks PIDF-LO above JSON.
fn wants_pidf(headers: &HeaderMap) -> bool {
    let Some(accept) = headers.get(ACCEPT).and_then(|value| value.to_str().ok()) else { return false };
    let quality = |wanted: &str| {
        let mut ranges = accept.split(',').map(|range| range.split(';').map(str::trim));
        let mut parameters =
            ranges.find_map(|mut range| range.next()?.eq_ignore_ascii_case(wanted).then_some(range))?;
        Some(parameters.find_map(|parameter| parameter.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0_f32))
    };
    quality(pidf::MEDIA_TYPE).is_some_and(|pidf| pidf > 0.0 && pidf >= quality("application/json").unwrap_or(0.0))
}
