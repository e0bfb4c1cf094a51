//! Reads records, their history, and the versions of a dataset.

use std::ops::ControlFlow;
use std::time::Instant;

use futures_util::TryStreamExt;
use serde::Serialize;

use super::database::{Transaction, Value};
use super::{Checkpoint, Error, RecordFilter, Store, read_time, row};
use crate::record::{Layer, Record, Status, Timestamp};

/// How many rows a filtered listing reads at once.
const SCAN_BATCH: usize = 2_000;

/// A record, with the dataset and version that it is stored under.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredRecord {
    pub record: Record,
    pub dataset: String,
    /// The version of the dataset that wrote this state of the record.
    pub version: i64,
    /// When that version was made. Unlike the version's number, this never repeats after a restore from backup.
    pub written: Timestamp,
    /// Whether it was written through the API. Imports leave such a record alone until they agree with it.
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
    /// A key's name, or an account such as `pat@gis1`. It is `None` for an import or rollback made before authors were
    /// stored.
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

/// One page of a listing that is sorted by NGUID.
pub(crate) struct Page<T> {
    pub items: Vec<T>,
    /// The NGUID after which the next page starts. `None` at the end of the listing.
    pub next: Option<String>,
}

impl<T> Page<T> {
    pub(super) fn after(nguid: &str) -> Self {
        Self { items: Vec::new(), next: Some(nguid.to_owned()) }
    }

    /// Adds items, each with its NGUID, until the page holds `limit`. Returns whether it is full.
    pub(super) fn fill(&mut self, items: impl IntoIterator<Item = (String, T)>, limit: usize) -> bool {
        for (nguid, item) in items {
            self.items.push(item);
            if self.items.len() == limit {
                self.next = Some(nguid);
                return true;
            }
        }
        false
    }
}

/// `nguid, body, attributes, name, added_in, edited, made_at`.
pub(super) type RecordColumns = (String, String, String, String, i64, bool, String);

pub(super) fn stored(
    (nguid, body, attributes, dataset, version, edited, made): RecordColumns,
) -> Result<StoredRecord, Error> {
    let record = row::decode(nguid, &body, &attributes)?;
    Ok(StoredRecord { record, dataset, version, written: read_time(&made)?, edited })
}

/// `$1` is the dataset, `$2` a layer or null, `$3` and `$4` choose the page, and `$5` is a pattern for the body or empty.
macro_rules! select_page {
    ($dataset:literal) => {
        concat!(
            "SELECT nguid, body, attributes, name, added_in, edited,
                (SELECT made_at FROM versions WHERE versions.dataset_id = id AND versions.version = added_in)
            FROM records JOIN datasets ON id = $1 WHERE ",
            $dataset,
            " = $1 AND layer = COALESCE($2, layer) AND nguid > $3 AND ($5 = '' OR body LIKE $5) ORDER BY nguid LIMIT $4"
        )
    };
}

impl Store {
    /// The current record with this NGUID, in any dataset.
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
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        let values = [id.into(), Value::Text(layer.map(Layer::name)), after.into(), i64::from(limit).into(), "".into()];
        transaction.page_of_records(&values).await?.into_iter().map(stored).collect()
    }

    /// [`records`](Self::records), for those that pass a filter. No index has towns or streets, so it reads
    /// the dataset until the page is full. The page ends early at `deadline`.
    pub(crate) async fn filtered_records(
        &self,
        dataset: &str,
        filter: &RecordFilter,
        after: &str,
        limit: usize,
        deadline: Instant,
    ) -> Result<Page<StoredRecord>, Error> {
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        let (layer, pattern) = (Value::Text(filter.layer.map(Layer::name)), body_pattern(filter));
        let (mut page, batch) = (Page::after(after), if filter.is_only_by_layer() { limit } else { SCAN_BATCH });
        while let Some(after) = page.next.take() {
            let values = [id.into(), layer, (&after).into(), (batch as i64).into(), (&pattern).into()];
            let rows = transaction.page_of_records(&values).await?;
            page.next = rows.get(batch - 1).map(|last| last.0.clone());
            let mut matching = Vec::new();
            for row in rows {
                if filter.is_only_by_layer() || filter.matches(&row::decode_body(String::new(), &row.1)?) {
                    matching.push((row.0.clone(), stored(row)?));
                }
                // Yield now and then, because validation requests share this thread.
                tokio::task::consume_budget().await;
            }
            if page.fill(matching, limit) || Instant::now() >= deadline {
                break;
            }
        }
        Ok(page)
    }

    /// Whether the dataset has the agency's name, or has any of the agency's records.
    pub async fn has_agency(&self, dataset: &str, agency: &str) -> Result<bool, Error> {
        // The agency is the first member of the JSON body, so a prefix match finds it.
        const FIND: &str = "SELECT added_in FROM records WHERE dataset_id = $1 AND lower(substr(body, 1, length($2))) = lower($2) LIMIT 1";
        let mut transaction = self.pool.read().await?;
        let (id, opening) = (transaction.dataset_id(dataset).await?, format!("{{\"agency\":{}", row::to_json(&agency)));
        Ok(dataset.eq_ignore_ascii_case(agency)
            || transaction.optional::<(i64,)>(FIND, &[id.into(), (&opening).into()]).await?.is_some())
    }

    /// Calls `visit` with each of a dataset's records, all of one version, in order of NGUID.
    pub async fn for_each_record(&self, dataset: &str, mut visit: impl FnMut(Record)) -> Result<(), Error> {
        let visit_all = |record| {
            visit(record);
            ControlFlow::Continue(())
        };
        self.read_version(dataset, None, visit_all).await.map(drop)
    }

    /// Calls `visit` with each record of a version, or of the latest, in order of NGUID, until it breaks.
    /// Returns the version that was read.
    pub(crate) async fn read_version(
        &self,
        dataset: &str,
        version: Option<i64>,
        mut visit: impl FnMut(Record) -> ControlFlow<()>,
    ) -> Result<Checkpoint, Error> {
        const LATEST: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 ORDER BY nguid";
        const EARLIER: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 AND added_in <= $2
            UNION ALL SELECT nguid, body, attributes FROM past_records
                WHERE dataset_id = $1 AND added_in <= $2 AND removed_in > $2
            ORDER BY nguid";
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        let missing = || Error::NoVersion { dataset: dataset.to_owned(), version: version.unwrap_or_default() };
        let checkpoint = transaction.checkpoint(id, version).await?.ok_or_else(missing)?;
        let mut rows = if version.is_none() || transaction.checkpoint(id, None).await? == Some(checkpoint) {
            transaction.stream::<(String, String, String)>(LATEST, &[id.into()])
        } else {
            transaction.stream(EARLIER, &[id.into(), checkpoint.version.into()])
        };
        while let Some((nguid, body, attributes)) = rows.try_next().await? {
            if visit(row::decode(nguid, &body, &attributes)?).is_break() {
                break;
            }
        }
        Ok(checkpoint)
    }

    /// Every state that a record has had, newest first.
    pub async fn history(&self, nguid: &str) -> Result<Vec<PastRecord>, Error> {
        Ok(self.history_with_authors(nguid).await?.into_iter().map(|(state, _)| state).collect())
    }

    /// [`history`](Self::history), with the [author](Version::author) of each state.
    pub(crate) async fn history_with_authors(&self, nguid: &str) -> Result<Vec<(PastRecord, Option<String>)>, Error> {
        const HISTORY: &str = "SELECT nguid, body, attributes, name, added_in, edited, kind, source, made_at, removed_in, author FROM (
                SELECT dataset_id, added_in, NULL AS removed_in, edited, nguid, body, attributes FROM records WHERE nguid = $1
                UNION ALL SELECT dataset_id, added_in, removed_in, edited, nguid, body, attributes FROM past_records WHERE nguid = $1
            ) AS states
            JOIN datasets ON id = states.dataset_id
            JOIN versions ON versions.dataset_id = id AND versions.version = added_in
            ORDER BY revision DESC";
        let decode = |columns: (_, _, _, _, _, _, _, _, String, _, _)| {
            let (nguid, body, attributes, name, added_in, edited, kind, source, made, superseded_in, author) = columns;
            let stored = stored((nguid, body, attributes, name, added_in, edited, made))?;
            Ok((PastRecord { made: stored.written, stored, kind, source, superseded_in }, author))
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

/// A `LIKE` pattern that lets the database skip most records that the filter would refuse. Empty if there is none.
fn body_pattern(filter: &RecordFilter) -> String {
    match &filter.statuses[..] {
        // The body of an active record seldom states its status.
        [status] if *status != Status::Active => format!("%\"status\":{}%", row::to_json(status)),
        _ if matches!(filter.in_force, Some((false, _))) => "%\"lifetime\":%".to_owned(),
        _ => String::new(),
    }
}

impl Transaction {
    async fn page_of_records(&mut self, values: &[Value<'_>]) -> Result<Vec<RecordColumns>, Error> {
        let sql = match self {
            Self::Postgres(_) => select_page!("dataset_id"),
            // The plus sign keeps SQLite from using the index by dataset, and sorting all of it for every page.
            Self::Sqlite(_) => select_page!("+dataset_id"),
        };
        self.all(sql, values).await
    }

    pub(super) async fn dataset_id(&mut self, name: &str) -> Result<i64, Error> {
        let found = self.optional("SELECT id FROM datasets WHERE name = $1", &[name.into()]).await?;
        found.map(|(id,)| id).ok_or_else(|| Error::NoDataset(name.to_owned()))
    }
}
