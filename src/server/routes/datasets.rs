//! The datasets, their versions and their quality.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde_json::json;

use super::versioned;
use crate::address::ElementSet;
use crate::gis::is_public_attribute;
use crate::quality::{self, Severity};
use crate::record::{Feature, Record};
use crate::server::app::App;
use crate::server::background;
use crate::server::body;
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::{Query, Segment};

pub async fn list(State(app): State<Arc<App>>) -> Response {
    let snapshot = app.data.snapshot();
    versioned(
        &snapshot,
        body::json(&json!({"datasets": snapshot.version().datasets, "dataVersion": snapshot.version().revision})),
    )
}

pub async fn versions(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(name): Segment,
    query: Query,
) -> Result<Response, Problem> {
    let limit = query.number(&["limit"], 1..=1_000)?.unwrap_or(100);
    let mut versions = app.store.versions(&name).await?;
    versions.truncate(limit);
    // Who made an edit is as private as the editor fields.
    for version in &mut versions {
        if version.kind == "edit" && !caller.may_see_editor(&version.source) {
            version.source.clear();
        }
    }
    Ok(body::json(&json!({"versions": versions})))
}

pub async fn findings(State(app): State<Arc<App>>, Segment(name): Segment, query: Query) -> Result<Response, Problem> {
    let limit = query.number(&["limit"], 1..=100_000)?.unwrap_or(1_000);
    let (permit, runtime) = (app.admit_heavy_job()?, tokio::runtime::Handle::current());
    let job = move || {
        let mut records = Vec::new();
        runtime.block_on(app.store.for_each_record(&name, |record| records.push(without_private(record))))?;
        let report = quality::check_requiring(&records, &app.settings.validation.required);
        let (critical, warnings) = (report.count(Severity::Critical), report.count(Severity::Warning));
        let findings = &report.findings[..limit.min(report.findings.len())];
        Ok(body::json(
            &json!({"critical": critical, "warnings": warnings, "findings": findings, "skipped": report.skipped}),
        ))
    };
    background::spawn(permit, job).await?
}

/// A finding may quote the value that it is about.
fn without_private(mut record: Record) -> Record {
    record.attributes.retain(|name, _| is_public_attribute(name) || name == "CEN_GEO");
    if let Feature::Point(point) = &mut record.feature {
        ElementSet::PRIVATE.iter().for_each(|element| point.address.remove(element));
    }
    record
}
