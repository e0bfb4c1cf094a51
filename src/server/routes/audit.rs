//! Lists the audit trail, for a key that was made with `--audit`.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;

use crate::record::{Timestamp, parse_timestamp};
use crate::server::app::App;
use crate::server::body;
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::Query;
use crate::store::{ApiKey, AuditAction, AuditFilter, StoredAuditEntry};

const PARAMETERS: [&str; 9] =
    ["action", "actor", "dataset", "subject", "requestId", "since", "until", "after", "limit"];

#[derive(Serialize)]
struct AuditPage {
    entries: Vec<StoredAuditEntry>,
    next: Option<String>,
}

pub async fn list(State(app): State<Arc<App>>, caller: Caller, query: Query) -> Result<Response, Problem> {
    let key = audit_key(&app, &caller)?;
    query.accept(&PARAMETERS, &[])?;
    let filter = AuditFilter {
        agency: key.agency.as_deref(),
        action: query.each::<AuditAction>("action")?.pop(),
        actor: query.text(&["actor"]),
        dataset: query.text(&["dataset"]),
        subject: query.text(&["subject"]),
        request_id: query.text(&["requestId"]),
        since: time(&query, "since")?,
        until: time(&query, "until")?,
    };
    let after = query.text(&["after"]).filter(|text| !text.is_empty()).map(str::parse::<i64>).transpose();
    let after = after.map_err(|_| Problem::invalid_parameter("after must be the next that the page before gave."))?;
    let limit: u32 = query.number(&["limit"], 1..=1_000)?.unwrap_or(100);

    // One entry more than the page holds shows whether there is another page.
    let mut entries = app.store()?.audit_entries(&filter, after, limit + 1).await?;
    let has_more = entries.len() > limit as usize;
    entries.truncate(limit as usize);
    let next = if has_more { entries.last().map(|last| last.id.to_string()) } else { None };
    Ok(body::json(&AuditPage { entries, next }))
}

/// The trail names people and their IP addresses, so it needs its own key even where reading is open.
fn audit_key<'a>(app: &App, caller: &'a Caller) -> Result<&'a ApiKey, Problem> {
    let detail = "This needs an API key that was made with `lvf keys create NAME --scope read --audit`.";
    let key = caller.0.as_deref().ok_or_else(|| Problem::new(ProblemCode::KeyRequired, detail))?;
    let terms = app.data.key(&key.hash).and_then(|known| known.terms);
    if terms.is_some_and(|terms| terms.reads_audit) {
        Ok(key)
    } else {
        Err(Problem::new(ProblemCode::InsufficientScope, detail))
    }
}

fn time(query: &Query, name: &str) -> Result<Option<Timestamp>, Problem> {
    let refusal =
        || Problem::invalid_parameter(format!("{name} must be a date or a time, such as 2031-07-01T12:00:00Z."));
    query.text(&[name]).map(|text| parse_timestamp(text).ok_or_else(refusal)).transpose()
}
