//! Making a draft the dataset's next version, and going back to an earlier one, with an agency's key.

use std::sync::Arc;

use chrono::Utc;

use super::file::Fetched;
use super::{Error, Progress, Reading, Review, State, Terms, authority};
use crate::index::Snapshot;
use crate::intake::{self, Objection};
use crate::store::{Difference, Edits, Store, StoredDraft, from_json};

pub(crate) struct Made {
    /// The dataset's version afterwards.
    pub version: i64,
    pub difference: Difference,
}

/// `served` only saves loading the data anew.
pub(crate) async fn publish(
    store: &Store,
    terms: Terms<'_>,
    served: Arc<Snapshot>,
    draft: &StoredDraft,
    is_forced: bool,
) -> Result<Made, Error> {
    let StoredDraft { dataset, agency, .. } = draft;
    let progress: Progress = from_json("a draft's progress", &draft.progress)?;
    let state = State::of(draft, progress, &store.data_version().await?, Utc::now());
    let review: Option<Review> = draft.review.as_deref().map(|json| from_json("a draft's review", json)).transpose()?;
    let mut reviewed =
        review.and_then(|it| it.assessment).filter(|_| state == State::Ready).ok_or(Error::NotReady(state))?;
    reviewed.findings.heed(&store.accepted_findings(dataset).await?);
    if terms.bars(&reviewed.findings) {
        return Err(Error::Barred(reviewed.findings.critical));
    }

    let (file, reading) =
        (Fetched::new(store, draft).await?, from_json::<Reading>("a draft's reading", &draft.reading)?);
    let options = reading.options(dataset, agency, store.mappings(dataset).await?);
    let prepared = intake::prepare(store, vec![file.path.clone()], options, reading.edits(), |_| {}).await;
    let mut prepared = prepared.map_err(|error| match error.into() {
        // It was read once, so it has been published or deleted since.
        Error::Files(_) => Error::NotReady(State::Stale),
        other => other,
    })?;
    if prepared.replaces() != reviewed.base_version {
        return Err(Error::NotReady(State::Stale));
    }
    let standing = prepared.objections().into_iter().filter(|it| !(is_forced && it.can_be_overruled()));
    let as_sent = |objection| match objection {
        Objection::Misread(problem) => Objection::Misread(file.as_sent(problem)),
        other => other,
    };
    let standing: Vec<_> = standing.map(as_sent).collect();
    if !standing.is_empty() {
        return Err(Error::Objections(standing));
    }
    // Other agencies' datasets may have changed since the review.
    let (delta, before) = (prepared.delta().await?, store.catch_up(served).await?);
    authority::check(&before, terms.writer, dataset, &delta, Utc::now())?;
    authority::check_new_nguids(&before, terms.writer, &delta)?;

    let difference = prepared.difference.clone();
    let version = prepared.commit(terms.key_name).await?.unwrap_or(reviewed.base_version);
    if let Err(cause) = store.mark_published(&draft.id, version).await {
        tracing::warn!(%cause, draft = draft.id, "a draft that was published will show as stale");
    }
    Ok(Made { version, difference })
}

/// As `lvf rollback`. Also returns the version that was gone back to.
pub(crate) async fn roll_back(
    store: &Store,
    terms: Terms<'_>,
    served: Arc<Snapshot>,
    dataset: &str,
    to: Option<i64>,
    edits: Edits,
) -> Result<(Made, i64), Error> {
    let (mut replacement, to) = store.begin_rollback(dataset, to, edits).await?;
    let difference = replacement.finish().await?;
    authority::check(&store.catch_up(served).await?, terms.writer, dataset, &replacement.delta().await?, Utc::now())?;
    let version = replacement.commit_as(terms.key_name, &format!("version {to}")).await?;
    Ok((Made { version, difference }, to))
}
