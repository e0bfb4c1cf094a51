//! The route that validates a whole list of addresses and streams the results.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderName};
use axum::response::{IntoResponse, Response};

use super::versioned;
use crate::batch::{Assignment, Batch, Documents, Format, Limits, List, ListKind};
use crate::record::Timestamp;
use crate::server::app::App;
use crate::server::jobs::{LongJob, UploadLimit};
use crate::server::list_upload::{kind_sent, list_problem, reserve_for_list};
use crate::server::problem::Problem;
use crate::server::query::Query;
use crate::suggest::{self, Input};
use crate::wire::json::ValidationRequest;

const BATCH_ROWS: HeaderName = HeaderName::from_static("x-batch-rows");

/// The route's query parameters.
struct BatchOptions {
    format: Option<Format>,
    /// Whether `format=pidf` was given. `entity` and `method` apply only then.
    wants_pidf: bool,
    entity: Option<String>,
    method: Option<String>,
    assignments: Vec<Assignment>,
    as_of: Option<Timestamp>,
    max_suggestions: Option<usize>,
}

pub async fn validate(
    State(app): State<Arc<App>>,
    mut long_job: LongJob,
    query: Query,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Problem> {
    let (kind, options) = (kind_sent(&headers)?, BatchOptions::read(&query)?);
    let wanted = options.format.or_else(|| format_accepted(&headers));
    app.snapshot()?;
    let file = long_job.receive(body, UploadLimit::LIST).await?;
    let streaming = long_job.stream(move |job, reply| {
        reserve_for_list(job, &file)?;
        let (snapshot, limits) = (app.snapshot()?, &app.settings.limits);
        let limits = Limits { rows: limits.batch_rows.get().into(), row_bytes: limits.body_bytes.get() as usize };
        let list = List::open_or_ask(&file, kind, &options.assignments, limits).map_err(list_problem)??;
        let format = wanted.unwrap_or(match list.kind {
            ListKind::JsonArray => Format::Json,
            ListKind::JsonLines => Format::Ndjson,
            ListKind::Table => Format::Csv,
        });
        let BatchOptions { wants_pidf, entity, method, as_of, max_suggestions, .. } = options;
        let documents = wants_pidf.then(|| Documents::new(&list, entity.as_deref(), method.as_deref()));
        let documents = documents.transpose().map_err(list_problem)?;
        let media_type = match format {
            _ if wants_pidf => "application/zip",
            Format::Csv => "text/csv; charset=utf-8",
            Format::Json => "application/json",
            Format::Ndjson | Format::Progress => "application/x-ndjson",
        };
        let head = ([(CONTENT_TYPE, media_type)], [(BATCH_ROWS, list.rows.to_string())], ()).into_response();
        let output = reply.begin(versioned(&snapshot, head));
        let answer = |validator: &_, request: &_| app.resolve_list_row(validator, request);
        let batch = Batch { validator: app.validator(&snapshot, None), as_of, max_suggestions, format, answer };
        let written = match documents {
            Some(documents) => batch.run_to_pidf(list, &documents, output, |_| {}),
            None => batch.run(list, output, |_| {}),
        };
        written.map(drop).map_err(|cause| Problem::unavailable(format!("The batch failed: {cause}.")))
    });
    streaming.await
}

impl BatchOptions {
    fn read(query: &Query) -> Result<Self, Problem> {
        query.accept(&["format", "entity", "method", "asOf", "maxSuggestions"], &["column"])?;
        let format = query.text(&["format"]);
        let wants_pidf = format.is_some_and(|name| name.eq_ignore_ascii_case("pidf"));
        let unknown = || Problem::invalid_parameter("format must be csv, json, ndjson, progress or pidf.");
        let format = match format {
            Some(name) if !wants_pidf => Some(Format::from_name(name).ok_or_else(unknown)?),
            _ => None,
        };
        let [entity, method] = ["entity", "method"].map(|name| query.text(&[name]).map(str::to_owned));
        if !wants_pidf && (entity.is_some() || method.is_some()) {
            return Err(Problem::invalid_parameter("entity and method go with format=pidf."));
        }
        // `asOf` and `maxSuggestions` are parsed by the same code as for a single validation.
        let mut single = ValidationRequest { request: suggest::Request::new(Input::Text(String::new())), as_of: None };
        for (name, value) in &query.0 {
            single.set_option(name, value)?;
        }
        let max_suggestions = query.text(&["maxSuggestions"]).map(|_| single.request.max_suggestions);
        let assignments = query.each("column")?;
        Ok(Self { format, wants_pidf, entity, method, assignments, as_of: single.as_of, max_suggestions })
    }
}

/// The first format that `Accept` names.
fn format_accepted(headers: &HeaderMap) -> Option<Format> {
    headers.get(ACCEPT)?.to_str().ok()?.split(',').find_map(|range| match range.split(';').next()?.trim() {
        "text/csv" => Some(Format::Csv),
        "application/json" => Some(Format::Json),
        "application/x-ndjson" => Some(Format::Ndjson),
        _ => None,
    })
}
