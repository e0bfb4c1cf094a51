//! Small queries for draft reviews and rollback previews, chiefly whether the data has changed since a given revision.

use futures_util::TryStreamExt;

use super::{Error, Store, row};
use crate::record::Record;

impl Store {
    /// Whether `matters` holds for the old or new state of any record that has changed after `revision`.
    /// If more than `most_read` records have changed, the answer is yes without looking.
    pub(crate) async fn any_change_since(
        &self,
        revision: i64,
        most_read: i64,
        matters: impl Fn(&Record) -> bool,
    ) -> Result<bool, Error> {
        const CHANGED: &str = "SELECT dataset_id, min(version), CAST(sum(added + changed + removed) AS BIGINT)
            FROM versions WHERE revision > $1 GROUP BY dataset_id";
        const STATES: &str = "SELECT nguid, body FROM records WHERE dataset_id = $1 AND added_in >= $2
            UNION ALL SELECT nguid, body FROM past_records WHERE dataset_id = $1 AND removed_in >= $2";
        let mut transaction = self.pool.read().await?;
        let datasets = transaction.all::<(i64, i64, i64)>(CHANGED, &[revision.into()]).await?;
        if datasets.iter().map(|(.., records)| records).sum::<i64>() > most_read {
            return Ok(true);
        }
        for (dataset_id, first_version, _) in datasets {
            let mut rows = transaction.stream::<(String, String)>(STATES, &[dataset_id.into(), first_version.into()]);
            while let Some((nguid, body)) = rows.try_next().await? {
                if matters(&row::decode_body(nguid, &body)?) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the dataset has had a new version after `revision`.
    pub(crate) async fn has_changed_since(&self, dataset: &str, revision: i64) -> Result<bool, Error> {
        const LATER: &str =
            "SELECT count(*) FROM versions JOIN datasets ON id = dataset_id WHERE name = $1 AND revision > $2";
        let (later,): (i64,) = self.pool.read().await?.one(LATER, &[dataset.into(), revision.into()]).await?;
        Ok(later > 0)
    }

    /// The number of records in the dataset's largest version.
    pub(crate) async fn most_records_ever(&self, dataset: &str) -> Result<i64, Error> {
        const MOST: &str = "SELECT coalesce(max(address_points + road_segments + service_boundaries), 0)
            FROM versions JOIN datasets ON id = dataset_id WHERE name = $1";
        let (most,): (i64,) = self.pool.read().await?.one(MOST, &[dataset.into()]).await?;
        Ok(most)
    }

    /// The current records that have these NGUIDs, without their attributes, in no particular order.
    pub(crate) async fn records_with(&self, nguids: &[String]) -> Result<Vec<Record>, Error> {
        let bodies = self.pool.read().await?.bodies(nguids).await?;
        bodies.into_iter().map(|(nguid, body)| row::decode_body(nguid, &body)).collect()
    }
}
