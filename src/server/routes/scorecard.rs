//! The route for each dataset's quality figures over time. It reads stored figures, and runs no check itself.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;

use crate::scorecard::{self, Card, Scores, TREND_LENGTH};
use crate::server::app::App;
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::Query;
use crate::server::{body, scoring};

#[derive(Serialize)]
struct Scorecard<'a> {
    datasets: Vec<Card<'a>>,
}

pub async fn scorecard(State(app): State<Arc<App>>, caller: Caller, query: Query) -> Result<Response, Problem> {
    query.accept(&["versions"], &[])?;
    let (store, trend_length) = (app.store()?, query.number(&["versions"], 1..=100)?.unwrap_or(TREND_LENGTH));
    let (scores, queues) = (Scores::read(store, trend_length).await?, store.open_reports(None).await?);
    let schedule = scoring::schedule(&app);
    // Start any overdue checks now, since someone is waiting for their figures.
    if !schedule.due(&scores).is_empty() {
        app.scores_wanted.notify_one();
    }
    Ok(body::json(&Scorecard { datasets: scorecard::cards(&scores, &queues, schedule, caller.0.as_deref()) }))
}
