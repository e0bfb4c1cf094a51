//! Matching an uploaded ALI extract or MSAG against the GIS data.

use std::fs::File;
use std::io;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use chrono::Utc;
use tokio::runtime::Handle;

use super::batch::spool_into;
use crate::legacy::{self, Assignment, Comparison, FailureCsv, Gis, Layout, LegacyFile};
use crate::server::app::App;
use crate::server::fair::{Client, Link};
use crate::server::problem::Problem;
use crate::server::query::Query;
use crate::server::{background, body};
use crate::store;

#[derive(Default)]
struct Options {
    datasets: Vec<String>,
    layout: Option<Layout>,
    columns: Vec<Assignment>,
    limit: usize,
    wants_csv: bool,
}

pub async fn compare(
    State(app): State<Arc<App>>,
    client: Client,
    query: Query,
    request: Request,
) -> Result<Response, Problem> {
    let Options { datasets, layout, columns, limit, wants_csv } = Options::read(&query)?;
    let datasets = chosen(&app, datasets).await?;
    // The upload is in memory, so it holds its job's place from the start.
    let place = app.admit_heavy_job(&client)?;
    let busy = request.extensions().get::<Arc<Link>>().map(Link::busy);
    let most_bytes = u64::from(app.settings.compare.upload_mebibytes.get()) << 20;
    let (file, room) = spool_into(memory_file(), most_bytes, &app, &client, request.into_body()).await?;
    let runtime = Handle::current();
    let job = move || {
        let _until_done = (busy, room);
        let file = LegacyFile::open(&file, layout, &columns).map_err(refusal)?;
        let mut gis = Gis::builder(Utc::now());
        for name in &datasets {
            runtime.block_on(app.store.for_each_record(name, |record| gis.add(record)))?;
        }
        let (gis, most_rows) = (gis.finish(), app.settings.compare.rows.get().into());
        if gis.is_empty() {
            return Err(Problem::new(
                StatusCode::UNPROCESSABLE_ENTITY,
                "There are no points or roads to compare with.",
            ));
        }
        if wants_csv { as_csv(file, &gis, most_rows) } else { as_json(file, &gis, most_rows, limit) }.map_err(refusal)
    };
    background::spawn(place, job).await?
}

fn as_csv(file: LegacyFile, gis: &Gis, most_rows: u64) -> Result<Response, legacy::Error> {
    let mut csv = FailureCsv::start(Vec::new())?;
    legacy::compare(file, gis, most_rows, |failure| csv.add(&failure))?;
    Ok(([(CONTENT_TYPE, "text/csv; charset=utf-8")], csv.finish()?).into_response())
}

fn as_json(file: LegacyFile, gis: &Gis, most_rows: u64, limit: usize) -> Result<Response, legacy::Error> {
    let mut failures = Vec::new();
    let comparison = legacy::compare(file, gis, most_rows, |failure| {
        failures.extend((failures.len() < limit).then_some(failure));
        Ok(())
    })?;
    Ok(body::json(&Comparison { failures, ..comparison }))
}

impl Options {
    fn read(query: &Query) -> Result<Self, Problem> {
        let mut options = Self { limit: query.number(&["limit"], 0..=100_000)?.unwrap_or(1_000), ..Self::default() };
        for (name, value) in &query.0 {
            let bad = |why: &str| Problem::bad_request(format!("{name}: {why}."));
            match (name.as_str(), value.as_str()) {
                ("dataset", _) => options.datasets.push(value.clone()),
                ("layout", _) => {
                    options.layout = Some(Layout::built_in(value).ok_or_else(|| bad("choose ali or msag"))?)
                }
                ("column", _) => options.columns.push(value.parse().map_err(|cause: String| bad(&cause))?),
                ("format", "json" | "csv") => options.wants_csv = value == "csv",
                ("format", _) => return Err(bad("choose json or csv")),
                ("limit", _) => {}
                _ => return Err(bad("this route has only dataset, layout, column, limit and format")),
            }
        }
        Ok(options)
    }
}

/// The datasets that were named, or all, if they are few enough to hold in memory.
async fn chosen(app: &App, names: Vec<String>) -> Result<Vec<String>, Problem> {
    let asking = tokio::time::timeout(app.settings.limits.request_time(), app.store()?.data_version()).await;
    let mut datasets = asking.map_err(|_| store::Error::Unavailable("it did not answer".into()))??.datasets;
    if let Some(unknown) = names.iter().find(|&name| datasets.iter().all(|dataset| dataset.name != *name)) {
        return Err(store::Error::NoDataset(unknown.clone()).into());
    }
    datasets.retain(|dataset| names.is_empty() || names.contains(&dataset.name));
    let (count, limit) =
        (datasets.iter().map(|it| it.counts.total()).sum::<i64>(), app.settings.limits.checked_records);
    if count > limit.get().into() {
        let detail = format!(
            "That is {count} records, and this server compares with up to {limit} (limits.checked_records). \
             Name a dataset, or run `lvf compare`."
        );
        return Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail));
    }
    Ok(datasets.into_iter().map(|dataset| dataset.name).collect())
}

/// An ALI extract has telephone numbers and names, which must not reach a disk.
#[cfg(target_os = "linux")]
fn memory_file() -> io::Result<File> {
    Ok(rustix::fs::memfd_create("lvf-compare", rustix::fs::MemfdFlags::CLOEXEC)?.into())
}

/// Elsewhere, the nearest thing is a file with no name.
#[cfg(not(target_os = "linux"))]
fn memory_file() -> io::Result<File> {
    tempfile::tempfile()
}

fn refusal(error: legacy::Error) -> Problem {
    let is_too_long = matches!(error, legacy::Error::TooManyRows(_));
    let status = if is_too_long { StatusCode::PAYLOAD_TOO_LARGE } else { StatusCode::BAD_REQUEST };
    Problem::new(status, format!("The file cannot be compared: {error}."))
}
