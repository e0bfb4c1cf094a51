//! Validating a whole list.
//!
//! Many clients send the whole body before they read any of the reply, and would deadlock with a
//! server that answered as it read. So the upload goes to a temporary file first.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderName, StatusCode};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::Body as _;
use tokio::io::AsyncWriteExt;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, timeout_at};

use super::versioned;
use crate::batch::{self, Assignment, Batch, Documents, Format, Kind, Limits, List, MAX_SPOOLED_BYTES};
use crate::record::Timestamp;
use crate::server::app::App;
use crate::server::background;
use crate::server::body::media_type;
use crate::server::fair::{Client, Link, Place};
use crate::server::problem::Problem;
use crate::server::query::Query;
use crate::server::settings::seconds;
use crate::suggest::{self, Input};
use crate::wire::json::Validation;

const BATCH_ROWS: HeaderName = HeaderName::from_static("x-batch-rows");

/// An upload must bring this much in every `limits.idle_seconds`, or a trickle could hold its room for ever.
const LEAST_PROGRESS_BYTES: u64 = 4 << 10;

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Default)]
struct Options {
    format: Option<Format>,
    /// `format=pidf`, which the next two go with.
    wants_pidf: bool,
    entity: Option<String>,
    method: Option<String>,
    assignments: Vec<Assignment>,
    as_of: Option<Timestamp>,
    max_suggestions: Option<usize>,
}

pub async fn validate(
    State(app): State<Arc<App>>,
    client: Client,
    query: Query,
    request: Request,
) -> Result<Response, Problem> {
    let (kind, options) = (kind_sent(request.headers())?, Options::read(query)?);
    let wanted = options.format.or_else(|| format_accepted(request.headers()));
    app.snapshot()?;
    // A job's place is taken only once the list is here, but nobody should send one in vain.
    drop(app.admit_heavy_job(&client)?);
    let busy = request.extensions().get::<Arc<Link>>().map(Link::busy);
    let (file, room) = spool(&app, &client, request.into_body()).await?;
    let place = app.admit_heavy_job(&client)?;
    let snapshot = app.snapshot()?;
    let response = versioned(&snapshot, Response::default());

    let (opened, opening) = oneshot::channel();
    let (sender, mut received) = mpsc::channel(8);
    let chunks = Chunks { sender, runtime: Handle::current(), patience: seconds(app.settings.limits.idle_seconds) };
    let job = background::spawn(place, move || {
        let _until_done = (busy, room);
        let limits = &app.settings.limits;
        let limits = Limits { rows: limits.batch_rows.get().into(), row_bytes: limits.body_bytes.get() as usize };
        let list = List::open(&file, kind, &options.assignments, limits)?;
        let format = wanted.unwrap_or(match list.kind {
            Kind::JsonArray => Format::Json,
            Kind::JsonLines => Format::Ndjson,
            Kind::Table => Format::Csv,
        });
        let Options { wants_pidf, entity, method, as_of, max_suggestions, .. } = options;
        let documents = wants_pidf.then(|| Documents::new(&list, entity.as_deref(), method.as_deref())).transpose()?;
        let media_type = match format {
            _ if wants_pidf => "application/zip",
            Format::Csv => "text/csv; charset=utf-8",
            Format::Json => "application/json",
            Format::Ndjson | Format::Progress => "application/x-ndjson",
        };
        opened.send((media_type, list.rows)).ok();
        let answer = |validator: &_, request: &_| app.resolve(validator, request);
        let batch = Batch { validator: app.validator(&snapshot, None), as_of, max_suggestions, format, answer };
        match documents {
            Some(documents) => batch.run_to_pidf(list, &documents, chunks, |_| {}).map(drop),
            None => batch.run(list, chunks, |_| {}).map(drop),
        }
    });
    let Ok((media_type, rows)) = opening.await else {
        return Err(job.await?.err().map_or_else(|| Problem::unavailable("The list was not begun."), refusal));
    };

    // A job that fails breaks the reply off, so that a part cannot pass for the whole.
    let ending = async move {
        let failed = || io::Error::other("the batch failed");
        job.await.map_err(|_| failed())?.map(|()| Bytes::new()).map_err(|_| failed())
    };
    let results = futures_util::stream::poll_fn(move |context| received.poll_recv(context).map(|chunk| chunk.map(Ok)));
    let body = Body::from_stream(futures_util::StreamExt::chain(results, futures_util::stream::once(ending)));
    Ok(([(CONTENT_TYPE, media_type)], [(BATCH_ROWS, rows.to_string())], response.map(|_| body)).into_response())
}

impl Options {
    fn read(query: Query) -> Result<Self, Problem> {
        let mut options = Self::default();
        let mut single = Validation { request: suggest::Request::new(Input::Text(String::new())), as_of: None };
        for (name, value) in &query.0 {
            if name.eq_ignore_ascii_case("format") && value.eq_ignore_ascii_case("pidf") {
                options.wants_pidf = true;
            } else if name.eq_ignore_ascii_case("entity") {
                options.entity = Some(value.clone());
            } else if name.eq_ignore_ascii_case("method") {
                options.method = Some(value.clone());
            } else if name.eq_ignore_ascii_case("format") {
                let unknown = || Problem::bad_request("format must be csv, json, ndjson, progress or pidf.");
                options.format = Some(Format::from_name(value).ok_or_else(unknown)?);
            } else if name.eq_ignore_ascii_case("column") {
                options
                    .assignments
                    .push(value.parse().map_err(|cause| Problem::bad_request(format!("column: {cause}.")))?);
            } else if !single.set_option(name, value)? {
                let known = "format, column, entity, method, asOf and maxSuggestions";
                return Err(Problem::bad_request(format!(
                    "{name:?} is not a parameter of this route, which has {known}."
                )));
            }
        }
        if !options.wants_pidf && (options.entity.is_some() || options.method.is_some()) {
            return Err(Problem::bad_request("entity and method go with format=pidf."));
        }
        let max_suggestions = query.text(&["maxSuggestions"]).map(|_| single.request.max_suggestions);
        Ok(Self { as_of: single.as_of, max_suggestions, ..options })
    }
}

pub(super) fn kind_sent(headers: &HeaderMap) -> Result<Option<Kind>, Problem> {
    match media_type(headers).as_str() {
        "application/json" => Ok(Some(Kind::JsonArray)),
        "application/x-ndjson" | "application/ndjson" | "application/jsonl" => Ok(Some(Kind::JsonLines)),
        "text/csv" | "text/tab-separated-values" | "application/vnd.ms-excel" => Ok(Some(Kind::Table)),
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet" => Ok(Some(Kind::Table)),
        "" | "text/plain" | "application/x-www-form-urlencoded" | "application/octet-stream" => Ok(None),
        _ => Err(Problem::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "Send the list itself as the body: application/json, application/x-ndjson, text/csv or an .xlsx workbook.",
        )),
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

/// Returns the file, and its share of `limits.upload_mebibytes`.
pub(super) async fn spool(app: &App, client: &Client, body: Body) -> Result<(File, Place), Problem> {
    spool_into(tempfile::tempfile(), MAX_SPOOLED_BYTES, app, client, body).await
}

pub(super) async fn spool_into(
    file: io::Result<File>,
    most_bytes: u64,
    app: &App,
    client: &Client,
    mut body: Body,
) -> Result<(File, Place), Problem> {
    let too_large = || {
        let limit = most_bytes >> 20;
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format!("The upload is too large: the limit is {limit} MiB."))
    };
    if body.size_hint().lower() > most_bytes {
        return Err(too_large());
    }
    let crowded = || Problem::unavailable("There is no room for so large a file now. Split it, or try again shortly.");
    let mut room = app.uploads.take(client).ok_or_else(crowded)?;
    let idle = app.settings.limits.idle_seconds;
    let stalled = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, format!("The upload stalled for {idle} seconds."));
    let mut file = tokio::fs::File::from_std(file.map_err(no_room)?);
    let (mut size, mut size_at_deadline, mut deadline) = (0, 0, Instant::now() + seconds(idle));
    while let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(stalled)? {
        let Ok(bytes) = frame.map_err(|_| Problem::bad_request("The body ended early."))?.into_data() else { continue };
        size += bytes.len() as u64;
        if size > most_bytes {
            return Err(too_large());
        }
        if !room.grow_to(size.div_ceil(1 << 20)) {
            return Err(crowded());
        }
        file.write_all(&bytes).await.map_err(no_room)?;
        if size - size_at_deadline >= LEAST_PROGRESS_BYTES {
            (size_at_deadline, deadline) = (size, Instant::now() + seconds(idle));
        }
    }
    file.flush().await.map_err(no_room)?;
    Ok((file.into_std().await, room))
}

fn no_room(cause: io::Error) -> Problem {
    tracing::error!(%cause, "an upload could not be kept in the temporary folder");
    Problem::unavailable("The server could not keep the upload in its temporary folder.")
}

pub(super) fn refusal(error: batch::Error) -> Problem {
    match error {
        batch::Error::Io(cause) => no_room(cause),
        batch::Error::TooManyRows(_) => {
            Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format!("Split the list: {error}."))
        }
        batch::Error::Columns { message, header } => {
            Problem::bad_request(format!("The list cannot be read: {message}.")).with("columns", header)
        }
        _ => Problem::bad_request(format!("The list cannot be read: {error}.")),
    }
}

/// Hands results to the connection. It waits while the client is behind, and fails once the client has gone
/// or stalled. Over HTTP/2 it can stall while its socket does not.
struct Chunks {
    sender: mpsc::Sender<Bytes>,
    runtime: Handle,
    patience: Duration,
}

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(CHUNK_BYTES)];
        let sending = self.sender.send_timeout(Bytes::copy_from_slice(bytes), self.patience);
        self.runtime.block_on(sending).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
