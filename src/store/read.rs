//! Reading records, their history, and the versions of a dataset.

use futures_util::TryStreamExt;
use serde::Serialize;

use super::database::{Transaction, Value};
use super::{Error, Store, read_time, row};
use crate::record::{Layer, Record, Timestamp};

#[derive(Debug, Clone, PartialEq)]
pub struct StoredRecord {
    pub record: Record,
    pub dataset: String,
    /// The version of the dataset that wrote this state of the record.
    pub version: i64,
    /// When that version was made. A restore can make a version's number repeat, but not this.
    pub written: Timestamp,
    pub edited: bool,
}

/// One state in a record's history.
#[derive(Debug, Clone)]
pub struct PastRecord {
    pub stored: StoredRecord,
    pub kind: String,
    pub source: String,
    pub made: Timestamp,
    /// The version that replaced or removed this state. `None` while it is current.
    pub superseded_in: Option<i64>,
}

/// One import, edit or rollback of a dataset.
#[derive(Debug, Clone, Serialize)]
pub struct Version {
    pub version: i64,
    /// `import`, `edit` or `rollback`.
    pub kind: String,
    /// The files imported, or the name of the key that made the edit.
    pub source: String,
    /// A key's name, or an account such as `pat@gis1`. `None` for an import or rollback in format 1.
    pub author: Option<String>,
    pub made: Timestamp,
    /// The version that a rollback went back to.
    pub restores: Option<i64>,
    pub added: i64,
    pub changed: i64,
    pub removed: i64,
}

impl Version {
    pub(crate) fn is_removal(&self) -> bool {
        self.restores == Some(0)
    }
}

/// `nguid, body, attributes, name, added_in, edited, made_at`.
type RecordColumns = (String, String, String, String, i64, bool, String);

fn stored((nguid, body, attributes, dataset, version, edited, made): RecordColumns) -> Result<StoredRecord, Error> {
    let record = row::decode(nguid, &body, &attributes)?;
    Ok(StoredRecord { record, dataset, version, written: read_time(&made)?, edited })
}

impl Store {
    pub async fn record(&self, nguid: &str) -> Result<Option<StoredRecord>, Error> {
        const FIND: &str = "SELECT nguid, body, attributes, name, added_in, edited, made_at FROM records
            JOIN datasets ON id = records.dataset_id JOIN versions ON versions.dataset_id = id AND versions.version = added_in
            WHERE nguid = $1";
        self.pool.read().await?.optional(FIND, &[nguid.into()]).await?.map(stored).transpose()
    }

    /// Up to `limit` of a dataset's records, in order of NGUID, from the first one past `after`.
    pub async fn records(
        &self,
        dataset: &str,
        layer: Option<Layer>,
        after: &str,
        limit: u32,
    ) -> Result<Vec<StoredRecord>, Error> {
        const PAGE: &str = "SELECT nguid, body, attributes, name, added_in, edited,
                (SELECT made_at FROM versions WHERE versions.dataset_id = id AND versions.version = added_in)
            FROM records JOIN datasets ON id = dataset_id
            WHERE dataset_id = $1 AND layer = COALESCE($2, layer) AND nguid > $3 ORDER BY nguid LIMIT $4";
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        let values = [id.into(), Value::Text(layer.map(Layer::name)), after.into(), i64::from(limit).into()];
        transaction.all(PAGE, &values).await?.into_iter().map(stored).collect()
    }

    /// Whether the dataset is named for the agency, or has any record of its.
    pub async fn has_agency(&self, dataset: &str, agency: &str) -> Result<bool, Error> {
        // A body opens with its agency, so no JSON needs parsing.
        const FIND: &str = "SELECT added_in FROM records WHERE dataset_id = $1 AND lower(substr(body, 1, length($2))) = lower($2) LIMIT 1";
        let mut transaction = self.pool.read().await?;
        let (id, opening) = (transaction.dataset_id(dataset).await?, format!("{{\"agency\":{}", row::to_json(&agency)));
        Ok(dataset.eq_ignore_ascii_case(agency)
            || transaction.optional::<(i64,)>(FIND, &[id.into(), (&opening).into()]).await?.is_some())
    }

    /// Calls `visit` with each of a dataset's records, all of one version, in order of NGUID.
    pub async fn for_each_record(&self, dataset: &str, mut visit: impl FnMut(Record)) -> Result<(), Error> {
        const ALL: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 ORDER BY nguid";
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        let mut rows = transaction.stream::<(String, String, String)>(ALL, &[id.into()]);
        while let Some((nguid, body, attributes)) = rows.try_next().await? {
            visit(row::decode(nguid, &body, &attributes)?);
        }
        Ok(())
    }

    /// Every state that a record has had, newest first.
    pub async fn history(&self, nguid: &str) -> Result<Vec<PastRecord>, Error> {
        const HISTORY: &str = "SELECT nguid, body, attributes, name, added_in, edited, kind, source, made_at, removed_in FROM (
                SELECT dataset_id, added_in, NULL AS removed_in, edited, nguid, body, attributes FROM records WHERE nguid = $1
                UNION ALL SELECT dataset_id, added_in, removed_in, edited, nguid, body, attributes FROM past_records WHERE nguid = $1
            ) AS states
            JOIN datasets ON id = states.dataset_id
            JOIN versions ON versions.dataset_id = id AND versions.version = added_in
            ORDER BY revision DESC";
        let decode = |columns: (_, _, _, _, _, _, _, _, String, _)| {
            let (nguid, body, attributes, name, added_in, edited, kind, source, made, superseded_in) = columns;
            let stored = stored((nguid, body, attributes, name, added_in, edited, made))?;
            Ok(PastRecord { made: stored.written, stored, kind, source, superseded_in })
        };
        self.pool.read().await?.all(HISTORY, &[nguid.into()]).await?.into_iter().map(decode).collect()
    }

    /// A dataset's versions, newest first.
    pub async fn versions(&self, dataset: &str) -> Result<Vec<Version>, Error> {
        const VERSIONS: &str = "SELECT version, kind, source, author, made_at, restores, added, changed, removed FROM versions WHERE dataset_id = $1 ORDER BY version DESC";
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        let decode = |(version, kind, source, author, made, restores, added, changed, removed): (
            _,
            _,
            _,
            _,
            String,
            _,
            _,
            _,
            _,
        )| {
            Ok(Version { version, kind, source, author, made: read_time(&made)?, restores, added, changed, removed })
        };
        transaction.all(VERSIONS, &[id.into()]).await?.into_iter().map(decode).collect()
    }
}

impl Transaction {
    async fn dataset_id(&mut self, name: &str) -> Result<i64, Error> {
        let found = self.optional("SELECT id FROM datasets WHERE name = $1", &[name.into()]).await?;
        found.map(|(id,)| id).ok_or_else(|| Error::NoDataset(name.to_owned()))
    }
}
