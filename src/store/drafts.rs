//! Drafts and their files. What a reading, a progress or a review holds is for `drafts` to say.

use chrono::{SubsecRound, Utc};

use super::database::{Backend, Transaction, Value};
use super::{AuditAction, AuditEntry, Error, Store, error, read_time, write_time};
use crate::address::text;
use crate::concurrency::keyed_semaphore::KeyedPermit;
use crate::record::Timestamp;

#[derive(Debug, Clone)]
pub(crate) struct StoredDraft {
    pub id: String,
    pub dataset: String,
    pub agency: String,
    pub file_name: String,
    pub made: Timestamp,
    pub expires: Timestamp,
    pub reading: String,
    pub attempt: i64,
    pub progress: String,
    pub touched: Timestamp,
    pub review: Option<String>,
    pub published: Option<i64>,
}

/// A draft whose file is being stored. Dropping it leaves nothing.
pub(crate) struct Upload {
    transaction: Transaction,
    id: String,
    agency: String,
    parts: i64,
}

type Columns =
    (String, String, String, String, String, String, String, i64, String, String, Option<String>, Option<i64>);

fn decode(columns: Columns) -> Result<StoredDraft, Error> {
    let (id, dataset, agency, file_name, made, expires, reading, attempt, progress, touched, review, published) =
        columns;
    let (made, expires, touched) = (read_time(&made)?, read_time(&expires)?, read_time(&touched)?);
    Ok(StoredDraft {
        id,
        dataset,
        agency,
        file_name,
        made,
        expires,
        reading,
        attempt,
        progress,
        touched,
        review,
        published,
    })
}

fn now() -> String {
    write_time(Utc::now().trunc_subsecs(6))
}

impl Store {
    pub(crate) async fn begin_upload(&self, draft: &StoredDraft) -> Result<Upload, Error> {
        const INSERT: &str =
            "INSERT INTO drafts (id, dataset, agency, file_name, reading, progress, made_at, touched_at,
            expires_at, attempt) VALUES ($1, $2, $3, $4, $5, $6, $7, $7, $8, $9)";
        let StoredDraft { id, dataset, agency, file_name, reading, progress, .. } = draft;
        error::check_name(dataset)?;
        let (made, expires) = (write_time(draft.made), write_time(draft.expires));
        let mut values =
            Vec::from([id, dataset, agency, file_name, reading, progress, &made, &expires].map(Value::from));
        values.push(draft.attempt.into());
        let mut transaction = self.pool.write().await?;
        transaction.execute(INSERT, &values).await?;
        transaction
            .audit(AuditEntry::new(AuditAction::DraftCreated).dataset(dataset).subject(id).detail(file_name))
            .await?;
        Ok(Upload { transaction, id: id.clone(), agency: agency.clone(), parts: 0 })
    }

    /// `None` also once it has expired.
    pub(crate) async fn draft(&self, id: &str) -> Result<Option<StoredDraft>, Error> {
        const FIND: &str = "SELECT id, dataset, agency, file_name, made_at, expires_at, reading, attempt, progress,
            touched_at, review, published FROM drafts WHERE id = $1 AND expires_at > $2";
        self.pool.read().await?.optional(FIND, &[id.into(), (&now()).into()]).await?.map(decode).transpose()
    }

    /// Every draft that has not expired, newest first. A review is cut down to whether there is one.
    pub(crate) async fn drafts(&self) -> Result<Vec<StoredDraft>, Error> {
        const ALL: &str = "SELECT id, dataset, agency, file_name, made_at, expires_at, '', attempt, progress,
            touched_at, substr(review, 1, 0), published FROM drafts WHERE expires_at > $1 ORDER BY made_at DESC";
        self.pool.read().await?.all(ALL, &[(&now()).into()]).await?.into_iter().map(decode).collect()
    }

    /// One piece of a draft's file, counting from 0.
    pub(crate) async fn draft_part(&self, id: &str, part: i64) -> Result<Option<Vec<u8>>, Error> {
        const PART: &str = "SELECT bytes FROM draft_parts WHERE draft_id = $1 AND part = $2";
        Ok(self.pool.read().await?.optional(PART, &[id.into(), part.into()]).await?.map(|(bytes,)| bytes))
    }

    /// Throws the review away. Returns the next attempt, unless the draft is published or gone.
    pub(crate) async fn restart_draft(&self, id: &str, reading: &str, progress: &str) -> Result<Option<i64>, Error> {
        const RESTART: &str = "UPDATE drafts SET reading = $2, progress = $3, touched_at = $4, review = NULL,
            attempt = attempt + 1 WHERE id = $1 AND published IS NULL RETURNING attempt, dataset";
        let mut transaction = self.pool.write().await?;
        let found: Option<(i64, String)> =
            transaction.optional(RESTART, &[id.into(), reading.into(), progress.into(), (&now()).into()]).await?;
        let Some((attempt, dataset)) = found else { return Ok(None) };
        transaction.audit(AuditEntry::new(AuditAction::DraftReviewRequested).dataset(&dataset).subject(id)).await?;
        transaction.commit().await?;
        Ok(Some(attempt))
    }

    /// False if the attempt has ended or been overtaken, or the draft is gone.
    pub(crate) async fn report_on_draft(
        &self,
        (id, attempt): (&str, i64),
        progress: &str,
        review: Option<&str>,
    ) -> Result<bool, Error> {
        const REPORT: &str = "UPDATE drafts SET progress = $3, touched_at = $4, review = $5
            WHERE id = $1 AND attempt = $2 AND review IS NULL";
        let (mut transaction, now) = (self.pool.write().await?, now());
        let values = [id.into(), attempt.into(), progress.into(), (&now).into(), Value::Text(review)];
        let is_wanted = transaction.execute(REPORT, &values).await? > 0;
        transaction.commit().await?;
        Ok(is_wanted)
    }

    pub(crate) async fn mark_published(&self, id: &str, version: i64) -> Result<(), Error> {
        const MARK: &str = "UPDATE drafts SET published = $2 WHERE id = $1 RETURNING dataset";
        let mut transaction = self.pool.write().await?;
        if let Some((dataset,)) = transaction.optional::<(String,)>(MARK, &[id.into(), version.into()]).await? {
            let entry = AuditEntry::new(AuditAction::DraftPublished);
            transaction.audit(entry.dataset(&dataset).subject(id).version(version)).await?;
        }
        transaction.execute("DELETE FROM draft_parts WHERE draft_id = $1", &[id.into()]).await?;
        transaction.commit().await
    }

    /// Deletes this draft, if one is named, and every one that has expired.
    pub(crate) async fn delete_drafts(&self, id: Option<&str>) -> Result<(), Error> {
        const PARTS: &str =
            "DELETE FROM draft_parts WHERE draft_id IN (SELECT id FROM drafts WHERE id = $1 OR expires_at <= $2)";
        const DRAFTS: &str = "DELETE FROM drafts WHERE id = $1 OR expires_at <= $2 RETURNING id, dataset";
        let (mut transaction, now) = (self.pool.write().await?, now());
        let values = [Value::Text(id), (&now).into()];
        transaction.execute(PARTS, &values).await?;
        for (deleted, dataset) in transaction.all::<(String, String)>(DRAFTS, &values).await? {
            if id == Some(deleted.as_str()) {
                transaction
                    .audit(AuditEntry::new(AuditAction::DraftDeleted).dataset(&dataset).subject(&deleted))
                    .await?;
            }
        }
        transaction.commit().await
    }
}

impl Upload {
    pub async fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        const APPEND: &str = "INSERT INTO draft_parts (draft_id, part, bytes) VALUES ($1, $2, $3)";
        self.transaction.execute(APPEND, &[(&self.id).into(), self.parts.into(), Value::Bytes(bytes)]).await?;
        self.parts += 1;
        Ok(())
    }

    /// False if the agency would have more than `most_open` drafts that are not published. Nothing is stored then.
    pub async fn commit(mut self, most_open: u32) -> Result<bool, Error> {
        const OPEN: &str = "SELECT agency FROM drafts WHERE published IS NULL AND expires_at > $1";
        // Uploads to every server count one at a time, so that each sees the others.
        self.transaction.take_turn(Queue::Uploads).await?;
        let agencies = self.transaction.all::<(String,)>(OPEN, &[(&now()).into()]).await?;
        if agencies.iter().filter(|(agency,)| text::same(agency, &self.agency)).count() > most_open as usize {
            return Ok(false);
        }
        self.transaction.commit().await?;
        Ok(true)
    }
}

/// The keys of PostgreSQL's advisory locks. Each begins with "lvf" in ASCII.
#[derive(Clone, Copy)]
#[repr(i64)]
enum Queue {
    Uploads = 0x6c76_6644_0001,
    Publishing = 0x6c76_6644_0002,
}

impl Transaction {
    /// The turn lasts until the transaction ends. SQLite has one writer at a time anyway.
    async fn take_turn(&mut self, queue: Queue) -> Result<(), Error> {
        if matches!(self, Self::Postgres(_)) {
            self.set_patience("5min", "5s").await?;
            self.execute("SELECT pg_advisory_xact_lock($1)", &[(queue as i64).into()]).await?;
        }
        Ok(())
    }
}

/// Ends when it is dropped.
pub(crate) struct PublishingTurn {
    _lock: Option<Transaction>,
    _in_process: KeyedPermit,
}

impl Store {
    /// For a writer that holds its dataset, from its last look at the other datasets until it commits.
    /// Otherwise two changes could each be harmless alone, and be committed at the same moment.
    pub(crate) async fn turn_to_publish(&self) -> Result<PublishingTurn, Error> {
        // No dataset can have this name. Waiting here first takes no connection.
        let in_process = self.pool.writers.wait("/publishing".into()).await;
        let mut lock = None;
        if matches!(self.pool.backend, Backend::Postgres(_)) {
            lock.insert(self.pool.write().await?).take_turn(Queue::Publishing).await?;
        }
        Ok(PublishingTurn { _lock: lock, _in_process: in_process })
    }
}
