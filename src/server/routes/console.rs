//! The web console's files, which are built into the binary, and the API description that it shows.

use std::sync::LazyLock;

use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY};
use axum::response::{IntoResponse, Response};
use serde_json::Value;

use crate::server::body;
use crate::server::problem::Problem;
use crate::server::query::Segment;

/// Nothing inline, nothing from elsewhere, and no framing.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

macro_rules! embed {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../../console/", $name)))),*] };
}

const FILES: &[(&str, &str)] = embed![
    "api.js",
    "autocomplete.js",
    "base.css",
    "compare-result.js",
    "compare.js",
    "data.js",
    "dom.js",
    "draft-reading.js",
    "draft-review.js",
    "draft.js",
    "drafts.js",
    "editor-fields.js",
    "editor.js",
    "element-form.js",
    "elements.js",
    "findings.js",
    "forms.js",
    "icon.svg",
    "key.js",
    "layout.css",
    "list-columns.js",
    "list-summary.js",
    "lists.js",
    "main.js",
    "map-gestures.js",
    "map-paint.js",
    "map.js",
    "reference.js",
    "report-detail.js",
    "report-form.js",
    "reports.css",
    "reports.js",
    "spot-list.js",
    "validate.js",
    "verdict.js",
    "viewport.js",
    "views.css",
    "watchlists.js"
];

pub async fn page() -> Response {
    serve("text/html; charset=utf-8", include_str!("../../../console/index.html"))
}

pub async fn file(Segment(name): Segment) -> Result<Response, Problem> {
    let found = FILES.iter().find(|(known, _)| *known == name);
    let (_, content) = found.ok_or_else(|| Problem::not_found("The console has no such file."))?;
    let media_type = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(serve(media_type, content))
}

pub async fn openapi_json() -> Result<Response, Problem> {
    static DESCRIPTION: LazyLock<Option<Value>> =
        LazyLock::new(|| serde_yaml_ng::from_str(include_str!("../../../openapi.yaml")).ok());
    let unreadable = || Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "The API description is not valid YAML.");
    DESCRIPTION.as_ref().map(body::json).ok_or_else(unreadable)
}

/// Never from a cache, so that an upgrade cannot mix old files with new.
fn serve(media_type: &'static str, content: &'static str) -> Response {
    let headers = [
        (CONTENT_TYPE, media_type),
        (CONTENT_SECURITY_POLICY, POLICY),
        (CACHE_CONTROL, "no-cache"),
        (REFERRER_POLICY, "no-referrer"),
    ];
    (headers, content).into_response()
}
