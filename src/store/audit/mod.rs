//! The audit trail: who changed what, and who read private fields.
//!
//! Each write adds its entry with [`Transaction::audit`], so the two are committed together or not at all.
//! The entry takes its actor from the current [`RequestContext`], or else from the account that runs the program.

mod context;
mod entry;
mod private_reads;

pub(crate) use context::RequestContext;
pub(crate) use entry::{AuditAction, AuditEntry};
pub(crate) use private_reads::PrivateReads;
use serde::Serialize;

use super::database::{Transaction, Value};
use super::{Error, Store, read_time, row, write_time};
use crate::address::text;
use crate::record::Timestamp;

/// Pruning deletes this many entries in one transaction, so that it never holds SQLite's write lock for long.
const PRUNE_BATCH: i64 = 20_000;

/// The conditions that listed entries must meet. `None` accepts any value.
#[derive(Debug, Default)]
pub(crate) struct AuditFilter<'a> {
    /// Selects what this agency may see: its own entries, and those that report a gap in the trail.
    pub agency: Option<&'a str>,
    pub action: Option<AuditAction>,
    pub actor: Option<&'a str>,
    pub dataset: Option<&'a str>,
    pub subject: Option<&'a str>,
    pub request_id: Option<&'a str>,
    /// Inclusive.
    pub since: Option<Timestamp>,
    /// Exclusive.
    pub until: Option<Timestamp>,
}

/// An entry with the id that the database gave it. Ids grow in the order that entries are stored.
#[derive(Debug, Serialize)]
pub(crate) struct StoredAuditEntry {
    pub id: i64,
    #[serde(flatten)]
    pub entry: AuditEntry,
}

impl Store {
    /// Stores entries that belong to no write, such as readings of private fields.
    pub(crate) async fn add_audit_entries(&self, entries: &[AuditEntry]) -> Result<(), Error> {
        let mut transaction = self.pool.write().await?;
        transaction.insert_audit_entries(entries).await?;
        transaction.commit().await
    }

    /// Up to `limit` entries, newest first, whose ids are less than `below`.
    pub(crate) async fn audit_entries(
        &self,
        filter: &AuditFilter<'_>,
        below: Option<i64>,
        limit: u32,
    ) -> Result<Vec<StoredAuditEntry>, Error> {
        const PAGE: &str =
            "SELECT id, made_at, action, actor_kind, actor, agency, dataset, subject, version, item_count,
                detail, request_id, route, address
            FROM audit_entries
            WHERE ($1 IS NULL OR agency = $1 OR action IN ('entriesLost', 'entriesPruned'))
                AND ($2 IS NULL OR action = $2) AND ($3 IS NULL OR actor = $3) AND ($4 IS NULL OR dataset = $4)
                AND ($5 IS NULL OR subject = $5) AND ($6 IS NULL OR request_id = $6)
                AND ($7 IS NULL OR made_at >= $7) AND ($8 IS NULL OR made_at < $8) AND id < $9
            ORDER BY id DESC LIMIT $10";
        let agency = filter.agency.map(text::fold);
        let [since, until] = [filter.since, filter.until].map(|time| time.map(write_time));
        let texts = [
            agency.as_deref(),
            filter.action.map(AuditAction::name),
            filter.actor,
            filter.dataset,
            filter.subject,
            filter.request_id,
            since.as_deref(),
            until.as_deref(),
        ];
        let texts = texts.map(|text| text.map(storable));
        let mut values: Vec<Value<'_>> = texts.iter().map(|text| Value::Text(text.as_deref())).collect();
        values.extend([below.unwrap_or(i64::MAX), i64::from(limit)].map(Value::from));
        let rows: Vec<AuditColumns> = self.pool.read().await?.all(PAGE, &values).await?;
        rows.into_iter().map(decode).collect()
    }

    /// Deletes the entries made before a time, and returns how many there were. The deletion is itself recorded, in
    /// entries that are never pruned.
    pub(crate) async fn prune_audit_entries(&self, before: Timestamp) -> Result<u64, Error> {
        const DELETE: &str = "DELETE FROM audit_entries WHERE id IN (
            SELECT id FROM audit_entries WHERE made_at < $1 AND action <> 'entriesPruned' ORDER BY made_at LIMIT $2)";
        let (before, mut total) = (write_time(before), 0);
        loop {
            let mut transaction = self.pool.write().await?;
            let deleted = transaction.execute(DELETE, &[(&before).into(), PRUNE_BATCH.into()]).await?;
            if deleted == 0 {
                return Ok(total);
            }
            let entry = AuditEntry::new(AuditAction::EntriesPruned).count(deleted as i64);
            transaction.audit(entry.detail(format!("made before {before}"))).await?;
            transaction.commit().await?;
            total += deleted;
        }
    }
}

impl Transaction {
    /// Records the write that this transaction makes.
    pub(super) async fn audit(&mut self, entry: AuditEntry) -> Result<(), Error> {
        self.insert_audit_entries(&[entry]).await
    }

    async fn insert_audit_entries(&mut self, entries: &[AuditEntry]) -> Result<(), Error> {
        macro_rules! insert_from {
            ($items:literal) => {
                concat!(
                    "INSERT INTO audit_entries (made_at, action, actor_kind, actor, agency, dataset, subject, detail,
                        request_id, route, address, version, item_count)
                    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, value ->> 6,
                        value ->> 7, value ->> 8, value ->> 9, value ->> 10, CAST(value ->> 11 AS BIGINT),
                        CAST(value ->> 12 AS BIGINT) FROM ",
                    $items
                )
            };
        }
        let insert = match self {
            Self::Postgres(_) => insert_from!("jsonb_array_elements($1::jsonb)"),
            Self::Sqlite(_) => insert_from!("json_each($1)"),
        };
        let rows = row::to_json(&entries.iter().map(encode).collect::<Vec<_>>());
        self.execute(insert, &[(&rows).into()]).await.map(drop)
    }
}

/// An entry's values, in the order that the insert names its columns.
fn encode(entry: &AuditEntry) -> Vec<serde_json::Value> {
    let time = write_time(entry.time);
    let texts = [
        Some(time.as_str()),
        Some(entry.action.name()),
        Some(entry.actor_kind.as_str()),
        entry.actor.as_deref(),
        entry.agency.as_deref(),
        entry.dataset.as_deref(),
        entry.subject.as_deref(),
        entry.detail.as_deref(),
        entry.request_id.as_deref(),
        entry.route.as_deref(),
        entry.address.as_deref(),
    ];
    let texts = texts.map(|text| serde_json::Value::from(text.map(storable)));
    texts.into_iter().chain([entry.version, entry.count].map(serde_json::Value::from)).collect()
}

/// PostgreSQL refuses a NUL in text. Filters get the same treatment, so they still match what was stored.
fn storable(text: &str) -> String {
    text.replace('\0', "\u{fffd}")
}

type Text = Option<String>;
type AuditColumns =
    (i64, String, String, String, Text, Text, Text, Text, Option<i64>, Option<i64>, Text, Text, Text, Text);

fn decode(columns: AuditColumns) -> Result<StoredAuditEntry, Error> {
    let (id, time, action, actor_kind, actor, agency, dataset, subject, version, count, ..) = columns;
    let (.., detail, request_id, route, address) = columns;
    let entry = AuditEntry {
        time: read_time(&time)?,
        action: action.parse().map_err(|cause| Error::Damaged(format!("audit entry {id}: {cause}")))?,
        actor_kind,
        actor,
        agency,
        dataset,
        subject,
        version,
        count,
        detail,
        request_id,
        route,
        address,
    };
    Ok(StoredAuditEntry { id, entry })
}
