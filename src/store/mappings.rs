//! Stores the column mappings that each import used, so that the dataset's next import can start from them.

use super::{Error, Store, Version, row, write_time};
use crate::gis::KeptMappings;

/// Finds the import that the dataset's current records came from, skipping edits and following rollbacks. `versions`
/// must be newest first.
pub(super) fn import_in_effect(versions: &[Version]) -> Option<&Version> {
    let mut in_effect = i64::MAX;
    versions.iter().find(|made| {
        if made.version > in_effect {
            return false;
        }
        in_effect = made.restores.unwrap_or(made.version);
        made.kind == "import"
    })
}

impl Store {
    /// The mappings of the import in effect. Returns `None` if it has none, or if there is no such dataset.
    pub(crate) async fn mappings(&self, dataset: &str) -> Result<Option<KeptMappings>, Error> {
        const FIND: &str = "SELECT mappings FROM mappings WHERE dataset = $1 AND made_at = $2";
        let Some(made_at) = self.time_of_import(dataset).await? else { return Ok(None) };
        let found = self.pool.read().await?.optional::<(String,)>(FIND, &[dataset.into(), (&made_at).into()]).await?;
        let damaged = |cause| Error::Damaged(format!("the mappings of {dataset:?}: {cause}"));
        found.map(|(json,)| serde_json::from_str(&json).map_err(damaged)).transpose()
    }

    /// Stores the mappings for the import in effect.
    pub(crate) async fn keep_mappings(&self, dataset: &str, mappings: &KeptMappings) -> Result<(), Error> {
        const KEEP: &str = "INSERT INTO mappings (dataset, made_at, mappings) VALUES ($1, $2, $3)
            ON CONFLICT (dataset, made_at) DO UPDATE SET mappings = $3";
        let Some(made_at) = self.time_of_import(dataset).await? else { return Ok(()) };
        let mut transaction = self.pool.write().await?;
        transaction.execute(KEEP, &[dataset.into(), (&made_at).into(), (&row::to_json(mappings)).into()]).await?;
        transaction.commit().await
    }

    async fn time_of_import(&self, dataset: &str) -> Result<Option<String>, Error> {
        match self.versions(dataset).await {
            Err(Error::NoDataset(_)) => Ok(None),
            versions => Ok(import_in_effect(&versions?).map(|import| write_time(import.made))),
        }
    }
}
