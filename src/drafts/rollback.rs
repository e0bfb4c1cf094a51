//! Rolls a dataset back to an earlier version for an agency, and previews what that would do.

use std::sync::Arc;

use chrono::Utc;
use serde::Serialize;

use super::changes::{Changes, Edit, edits_in};
use super::doubts::doubts;
use super::footprint::Footprint;
use super::publish::NewVersion;
use super::{DraftRules, Error, Impact, authority, impact, state};
use crate::index::Snapshot;
use crate::job::Job;
use crate::store::{Delta, Difference, Edits, Replacement, Store};

/// The rollback that was asked for.
pub(crate) struct Rollback<'a> {
    pub dataset: &'a str,
    /// By default, the version before the import that is in effect.
    pub to: Option<i64>,
    pub edits: Edits,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct RollbackPreview {
    dataset: String,
    restores: i64,
    data_version: i64,
    warnings: Vec<String>,
    changes: Changes,
    impact: Impact,
}

/// A rollback that has been worked out. It locks the dataset, and dropping it changes nothing.
struct Prepared {
    replacement: Replacement,
    to: i64,
    difference: Difference,
    delta: Delta,
    edits: Vec<Edit>,
}

impl Rollback<'_> {
    /// Describes the rollback without making it. `served` is the server's current snapshot, which is caught up.
    pub async fn preview(
        &self,
        store: &Store,
        rules: DraftRules<'_>,
        job: &Job,
        served: Arc<Snapshot>,
    ) -> Result<RollbackPreview, Error> {
        let Prepared { replacement, to, difference, delta, edits } = self.prepare(store, job).await?;
        let before = Arc::new(store.catch_up(served).await?);
        drop(replacement);
        authority::check(&before, rules.writer, self.dataset, &delta, Utc::now())?;
        Ok(RollbackPreview {
            dataset: self.dataset.into(),
            restores: to,
            data_version: before.version().revision,
            warnings: doubts(&difference, &delta, &rules.policy.required).iter().map(ToString::to_string).collect(),
            impact: impact(store, rules.policy, &before, self.dataset, &delta).await?,
            changes: Changes::new(&difference, &delta, edits),
        })
    }

    /// Makes the rollback, as `lvf rollback` does. `previewed` is the data version of a preview that must still be
    /// current.
    pub async fn commit(
        &self,
        store: &Store,
        rules: DraftRules<'_>,
        job: &Job,
        served: Arc<Snapshot>,
        previewed: Option<i64>,
    ) -> Result<NewVersion, Error> {
        let Prepared { replacement, to, difference, delta, edits } = self.prepare(store, job).await?;
        let _turn = store.turn_to_publish().await?;
        if let Some(revision) = previewed
            && (store.has_changed_since(self.dataset, revision).await?
                || Footprint::new(&delta, revision).is_outdated(store).await?)
        {
            return Err(Error::PreviewOutdated);
        }
        authority::check(&store.catch_up(served).await?, rules.writer, self.dataset, &delta, Utc::now())?;
        // With no version named, each rollback goes one import further back, so even an empty one must be recorded.
        let is_new_version = !difference.is_empty() || self.to.is_none();
        let version = if is_new_version {
            replacement.commit_as(rules.key_name, &format!("version {to}")).await?
        } else {
            replacement.replaces()
        };
        Ok(NewVersion { version, is_new_version, restores: Some(to), difference, edits })
    }

    async fn prepare(&self, store: &Store, job: &Job) -> Result<Prepared, Error> {
        let current = state::size_of(&store.data_version().await?, self.dataset);
        job.reserve_records(current + store.most_records_ever(self.dataset).await?)?;
        let (mut replacement, to) = store.begin_rollback(self.dataset, self.to, self.edits).await?;
        let difference = replacement.finish().await?;
        let (delta, edits) = (replacement.delta().await?, edits_in(store, &difference, self.edits).await?);
        Ok(Prepared { replacement, to, difference, delta, edits })
    }
}
