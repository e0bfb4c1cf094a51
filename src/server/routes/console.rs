//! Routes that serve the web console, the address box and the API description, all of which are built into the binary.

use std::sync::LazyLock;

use axum::http::header::{
    ACCESS_CONTROL_ALLOW_ORIGIN, CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY,
};
use axum::response::{IntoResponse, Response};
use rust_embed::Embed;
use serde_json::Value;

use crate::server::body;
use crate::server::problem::Problem;
use crate::server::query::PathParam;

/// The content security policy: no inline code, nothing from other origins, and no framing.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// A release build holds these files. A debug build reads them from the checkout, so an edit shows on reload.
#[derive(Embed)]
#[folder = "console"]
struct Files;

pub async fn page() -> Result<Response, Problem> {
    serve("index.html", "text/html; charset=utf-8")
}

pub async fn file(PathParam(name): PathParam) -> Result<Response, Problem> {
    // The folder also has type declarations and the linters' settings, which are not for browsers.
    match name.rsplit_once('.') {
        Some((_, "css")) => serve(&name, "text/css; charset=utf-8"),
        Some((_, "js")) => serve(&name, "text/javascript; charset=utf-8"),
        Some((_, "svg")) => serve(&name, "image/svg+xml"),
        _ => Err(no_such_file()),
    }
}

/// The address box. A browser loads a module from another origin only if CORS allows it.
pub async fn widget() -> Result<impl IntoResponse, Problem> {
    let headers = [(ACCESS_CONTROL_ALLOW_ORIGIN, "*"), (CACHE_CONTROL, "max-age=3600")];
    Ok((headers, serve("widget.js", "text/javascript; charset=utf-8")?))
}

pub async fn openapi_json() -> Result<Response, Problem> {
    static DESCRIPTION: LazyLock<Option<Value>> =
        LazyLock::new(|| serde_yaml_ng::from_str(include_str!("../../../openapi.yaml")).ok());
    let unreadable = || Problem::internal("The API description is not valid YAML.");
    DESCRIPTION.as_ref().map(body::json).ok_or_else(unreadable)
}

/// Serves an embedded file with `no-cache`, so that an upgrade cannot mix old files with new.
fn serve(name: &str, media_type: &'static str) -> Result<Response, Problem> {
    let file = Files::get(name).ok_or_else(no_such_file)?;
    let headers = [
        (CONTENT_TYPE, media_type),
        (CONTENT_SECURITY_POLICY, POLICY),
        (CACHE_CONTROL, "no-cache"),
        (REFERRER_POLICY, "no-referrer"),
    ];
    Ok((headers, file.data).into_response())
}

fn no_such_file() -> Problem {
    Problem::not_found("The console has no such file.")
}
