//! The route that compares a legacy 9-1-1 file with the GIS data. The file is an ALI extract (the address of each
//! telephone number) or an MSAG (a table of streets and their number ranges).

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use chrono::Utc;

use crate::index::DatasetVersion;
use crate::job::RECORD_BYTES;
use crate::legacy::{self, Assignment, Comparison, FailureCsv, Gis, Layout, LegacyFile};
use crate::scorecard;
use crate::server::app::App;
use crate::server::body;
use crate::server::jobs::{LongJob, UploadLimit, temporary_file_problem};
use crate::server::layers::{Caller, MATCH_RATE_STORED};
use crate::server::problem::{Problem, ProblemCode, ProblemExtension};
use crate::server::query::Query;
use crate::store::{self, Scope};
use crate::table::memory_to_read;

/// The route's query parameters.
struct CompareOptions {
    datasets: Vec<String>,
    layout: Option<Layout>,
    columns: Vec<Assignment>,
    limit: usize,
    wants_csv: bool,
    wants_json: bool,
    wants_recording: bool,
}

pub async fn compare(
    State(app): State<Arc<App>>,
    caller: Caller,
    mut long_job: LongJob,
    query: Query,
    body: Body,
) -> Result<Response, Problem> {
    let CompareOptions { datasets, layout, columns, limit, wants_csv, wants_json, wants_recording } =
        CompareOptions::read(&query)?;
    let (datasets, records) = chosen_datasets(&app, datasets).await?;
    let advice = "Split the file, or run `lvf compare`. The setting is compare.upload_mebibytes.";
    // An ALI extract has telephone numbers and names, which must not reach a disk.
    let size_limit = UploadLimit::new(app.settings.compare.upload_mebibytes.get(), advice);
    let file = long_job.receive_in_memory(body, size_limit).await?;
    let comparing = long_job.run(move |job| {
        let file_bytes = file.metadata().map_err(temporary_file_problem)?.len()
            + memory_to_read(&file).map_err(temporary_file_problem)?;
        job.reserve_memory(file_bytes + records.unsigned_abs() * RECORD_BYTES)?;
        let file = LegacyFile::open(&file, layout, &columns).map_err(file_problem)?;
        let mut gis = Gis::builder(Utc::now());
        for dataset in &datasets {
            job.wait(app.store.for_each_record(&dataset.name, |record| gis.add(record)))??;
        }
        let (gis, most_rows) = (gis.finish(), app.settings.compare.rows.get().into());
        if gis.is_empty() {
            return Err(Problem::new(ProblemCode::NothingToCompare, "There are no points or roads to compare with."));
        }
        let (mut failures, mut csv) = (Vec::new(), None);
        if wants_csv {
            csv = Some(FailureCsv::start(Vec::new()).map_err(|cause| file_problem(cause.into()))?);
        }
        let compared = legacy::compare(file, &gis, most_rows, |failure| {
            job.check().map_err(std::io::Error::other)?;
            if let Some(csv) = &mut csv {
                csv.add(&failure)?;
            }
            if failures.len() < limit {
                failures.push(failure);
            }
            Ok(())
        });
        let comparison = compared.map_err(file_problem)?;
        let is_stored = wants_recording && job.wait(record_match_rate(&app, &caller, &datasets, &comparison))?;
        let stored = [(MATCH_RATE_STORED, is_stored.to_string())];
        let csv = csv.map(FailureCsv::finish).transpose().map_err(|cause| file_problem(cause.into()))?;
        if !wants_json {
            return Ok((stored, [(CONTENT_TYPE, "text/csv; charset=utf-8")], csv.unwrap_or_default()).into_response());
        }
        let csv = csv.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok((stored, body::json(&Comparison { failures, csv, ..comparison })).into_response())
    });
    comparing.await
}

/// Stores the match rate for the scorecard, and returns whether it did. Only the dataset's own agency or the operator
/// may change a scorecard. A failure to write is logged, and the comparison still succeeds.
async fn record_match_rate(app: &App, caller: &Caller, datasets: &[DatasetVersion], comparison: &Comparison) -> bool {
    let key = caller.0.as_deref().filter(|key| key.scope >= Scope::Read);
    let Some((key, dataset)) = key.zip(scorecard::only_dataset_with_addresses(datasets)) else { return false };
    let recording = async {
        match &key.agency {
            Some(agency) if !app.store.has_agency(&dataset.name, agency).await? => Ok(false),
            _ => scorecard::record_match_rate(&app.store, dataset, comparison).await,
        }
    };
    let recorded = recording.await.inspect_err(|cause| tracing::warn!(%cause, "a match rate could not be stored"));
    recorded.unwrap_or(false)
}

impl CompareOptions {
    fn read(query: &Query) -> Result<Self, Problem> {
        query.accept(&["layout", "limit", "format", "scorecard"], &["dataset", "column"])?;
        let format = query.one_of("format", &["json", "csv", "both"])?.unwrap_or("json");
        Ok(Self {
            datasets: query.each("dataset")?,
            layout: query.one_of("layout", &["ali", "msag"])?.and_then(Layout::built_in),
            columns: query.each("column")?,
            limit: query.number(&["limit"], 0..=100_000)?.unwrap_or(1_000),
            wants_csv: format != "json",
            wants_json: format != "csv",
            wants_recording: query.text(&["scorecard"]).is_none() || query.flag("scorecard")?,
        })
    }
}

/// The datasets that were named, or all, if they are few enough to hold in memory. Also counts their records.
async fn chosen_datasets(app: &App, names: Vec<String>) -> Result<(Vec<DatasetVersion>, i64), Problem> {
    let mut datasets = app.in_time(async { Ok(app.store()?.data_version().await?) }).await?.datasets;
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
        return Err(Problem::new(ProblemCode::TooManyRecords, detail));
    }
    Ok((datasets, count))
}

fn file_problem(error: legacy::Error) -> Problem {
    let detail = format!("The file cannot be compared: {error}.");
    match error {
        legacy::Error::TooManyRows(_) => Problem::new(ProblemCode::TooManyRows, detail),
        legacy::Error::FieldsNotFound(question) => Problem::new(ProblemCode::UnclearColumns, detail)
            .with(ProblemExtension::Question { question: question.to_string() }),
        _ => Problem::new(ProblemCode::UnreadableFile, detail),
    }
}
