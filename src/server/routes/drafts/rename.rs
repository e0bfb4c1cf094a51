//! The route that makes a draft in which a street has a new name.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;

use super::{NewDraft, admit, submit};
use crate::drafts::DraftOptions;
use crate::intake::Rename;
use crate::server::agency::check_dataset_or_new;
use crate::server::app::App;
use crate::server::body::BufferedRequest;
use crate::server::jobs::LongJob;
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::store;
use crate::wire::json::parse;

pub async fn rename_street(
    State(app): State<Arc<App>>,
    (caller, long_job): (Caller, LongJob),
    PathParam(dataset): PathParam,
    query: Query,
    request: Request,
) -> Result<Response, Problem> {
    if !app.in_time(check_dataset_or_new(&app, &caller, &dataset)).await? {
        return Err(store::Error::NoDataset(dataset).into());
    }
    query.accept(&[], &[])?;
    let rename: Rename = parse(&BufferedRequest::in_time(&app, request).await?.text()?)?;
    rename.check().map_err(|cause| Problem::new(ProblemCode::InvalidRename, cause.to_string()))?;
    app.in_time(admit(&app, &caller, &dataset)).await?;
    // The draft has no file, so lists of drafts and versions show a description of the rename as its file name.
    let file_name = rename.to_string();
    let reading = DraftOptions { rename: Some(Box::new(rename)), ..DraftOptions::default() };
    submit(app, caller, long_job, NewDraft { dataset, file_name, reading }, std::io::empty()).await
}
