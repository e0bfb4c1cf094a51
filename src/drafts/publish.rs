//! Publishes a reviewed draft as its dataset's next version.

use std::sync::Arc;

use chrono::Utc;
use serde::Deserialize;

use super::changes::{Edit, edits_in};
use super::doubts::doubts;
use super::file::FetchedFile;
use super::{DraftOptions, DraftRules, Error, Review, State, authority, state};
use crate::index::Snapshot;
use crate::intake::{self, Objection};
use crate::job::Job;
use crate::store::{Difference, Store, StoredDraft, from_json};

/// The body of a request to publish a draft.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PublishRequest {
    /// Overrides the objections that can be overridden.
    pub force: bool,
    /// The number of the review that the sender has seen. Another may have read the file differently.
    pub review: Option<i64>,
}

/// The result of publishing or rolling back.
pub(crate) struct NewVersion {
    /// The dataset's version afterwards.
    pub version: i64,
    pub is_new_version: bool,
    /// The version that a rollback went back to.
    pub restores: Option<i64>,
    pub difference: Difference,
    pub edits: Vec<Edit>,
}

/// Publishes a draft. `served` is the server's current snapshot, which is caught up instead of loading all the data
/// again.
pub(crate) async fn publish(
    store: &Store,
    rules: DraftRules<'_>,
    job: &Job,
    served: Arc<Snapshot>,
    draft: &StoredDraft,
    asked: PublishRequest,
) -> Result<NewVersion, Error> {
    let StoredDraft { dataset, agency, .. } = draft;
    let data = store.data_version().await?;
    let state = State::of(store, draft, &data).await?;
    if state != State::Ready || asked.review.is_some_and(|seen| seen != draft.attempt) {
        return Err(Error::NotReady(state));
    }
    let mut reviewed = Review::stored(draft)?.and_then(|it| it.assessment).ok_or(Error::NotReady(State::Failed))?;
    reviewed.findings.apply_acceptances(&store.accepted_findings(dataset).await?);
    if reviewed.is_barred(rules.bar_critical) {
        return Err(Error::Barred(reviewed.findings.critical));
    }

    job.reserve_records(2 * state::size_of(&data, dataset) + reviewed.changes.added)?;
    let (file, reading) =
        (FetchedFile::new(store, draft).await?, from_json::<DraftOptions>("a draft's reading", &draft.reading)?);
    let options = reading.options(dataset, agency, store.mappings(dataset).await?);
    let prepared = intake::prepare(store, vec![file.path.clone()], options, reading.method(), |_| {}).await;
    let mut prepared = prepared.map_err(|error| match error.into() {
        // The review could read the file, so the draft must have been published or deleted since.
        Error::Files(_) => Error::NotReady(State::Stale),
        other => other,
    })?;
    if prepared.replaces() != reviewed.base_version {
        return Err(Error::NotReady(State::Stale));
    }
    let (delta, mut objections) = (prepared.delta().await?, prepared.objections());
    objections.extend(doubts(&prepared.difference, &delta, &rules.policy.required));
    let standing = objections.into_iter().filter(|it| !(asked.force && it.can_be_overruled()));
    let for_uploader = |objection| match objection {
        Objection::Misread(problem) => Objection::Misread(file.for_uploader(problem)),
        other => other,
    };
    let standing: Vec<_> = standing.map(for_uploader).collect();
    if !standing.is_empty() {
        return Err(Error::Objections(standing));
    }
    let edits = edits_in(store, &prepared.difference, reading.edits()).await?;

    // Other datasets may have changed while the file was being read.
    let _turn = store.turn_to_publish().await?;
    let before = store.catch_up(served).await?;
    if State::of(store, draft, before.version()).await? != State::Ready {
        return Err(Error::NotReady(State::Stale));
    }
    authority::check(&before, rules.writer, dataset, &delta, Utc::now())?;
    authority::check_new_nguids(&before, rules.writer, &delta)?;

    let difference = prepared.difference.clone();
    let version = prepared.commit(rules.key_name).await?.unwrap_or(reviewed.base_version);
    if let Err(cause) = store.mark_published(&draft.id, version).await {
        tracing::warn!(%cause, draft = draft.id, "a draft that was published will show as stale");
    }
    Ok(NewVersion { version, is_new_version: version != reviewed.base_version, restores: None, difference, edits })
}
