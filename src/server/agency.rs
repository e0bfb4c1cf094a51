//! Finds the agency that a caller's key is bound to, and checks which datasets that agency may write to.

use super::app::App;
use super::layers::Caller;
use super::problem::{Problem, ProblemCode};
use crate::address::text;
use crate::store::StoredDraft;
use crate::territory::Writer;

pub fn agency_of(caller: &Caller) -> Result<&str, Problem> {
    caller
        .0
        .as_ref()
        .and_then(|key| key.agency.as_deref())
        .ok_or_else(|| Problem::new(ProblemCode::KeyHasNoAgency, "This key is bound to no agency."))
}

pub fn writer<'a>(app: &App, caller: &'a Caller) -> Result<Writer<'a>, Problem> {
    let agency = agency_of(caller)?;
    Ok(Writer { agency, is_listed: app.settings.editing.agencies.keys().any(|listed| text::same(listed, agency)) })
}

/// Refuses the caller unless its agency has records in this dataset, or the operator has listed the agency.
pub async fn check_dataset(app: &App, caller: &Caller, dataset: &str) -> Result<(), Problem> {
    let writer = writer(app, caller)?;
    if writer.is_listed || app.store()?.has_agency(dataset, writer.agency).await? {
        return Ok(());
    }
    Err(Problem::new(
        ProblemCode::OtherAgency,
        "This dataset has no records of the key's agency, and `editing.agencies` does not list it.",
    ))
}

/// Like [`check_dataset`], but any agency may create a dataset. Returns whether the dataset exists.
pub async fn check_dataset_or_new(app: &App, caller: &Caller, dataset: &str) -> Result<bool, Problem> {
    let exists = app.store()?.data_version().await?.datasets.iter().any(|known| known.name == dataset);
    if exists {
        check_dataset(app, caller, dataset).await?;
    }
    Ok(exists)
}

/// The drafts of the caller's agency, published ones included.
pub async fn own_drafts(app: &App, caller: &Caller) -> Result<Vec<StoredDraft>, Problem> {
    let (agency, mut drafts) = (agency_of(caller)?, app.store()?.drafts().await?);
    drafts.retain(|draft| text::same(&draft.agency, agency));
    Ok(drafts)
}
