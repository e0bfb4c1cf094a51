//! Stores drafts: files that an agency has uploaded for review and has yet to publish. A draft's options, progress and
//! review are JSON text here, which the `drafts` module defines.

use chrono::{SubsecRound, Utc};

use super::database::{Transaction, Value};
use super::locks::AdvisoryLock;
use super::{AuditAction, AuditEntry, Error, Store, error, read_time, write_time};
use crate::address::text;
use crate::record::Timestamp;

/// A draft, without its file.
#[derive(Debug, Clone)]
pub(crate) struct StoredDraft {
    pub id: String,
    pub dataset: String,
    pub agency: String,
    pub file_name: String,
    pub made: Timestamp,
    pub expires: Timestamp,
    /// The options for reading the file, as JSON.
    pub reading: String,
    /// Counts the reviews that were begun, from 1.
    pub attempt: i64,
    pub progress: String,
    /// When the reviewing server last reported progress.
    pub touched: Timestamp,
    pub review: Option<String>,
    /// The version that publishing the draft made.
    pub published: Option<i64>,
}

/// An open transaction that is storing a draft's file. Dropping it stores nothing.
pub(crate) struct DraftUpload {
    transaction: Transaction,
    id: String,
    agency: String,
    parts: i64,
}

type DraftColumns =
    (String, String, String, String, String, String, String, i64, String, String, Option<String>, Option<i64>);

fn decode(columns: DraftColumns) -> Result<StoredDraft, Error> {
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
    pub(crate) async fn begin_upload(&self, draft: &StoredDraft) -> Result<DraftUpload, Error> {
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
        Ok(DraftUpload { transaction, id: id.clone(), agency: agency.clone(), parts: 0 })
    }

    /// Returns `None` if there is no such draft, or if it has expired.
    pub(crate) async fn draft(&self, id: &str) -> Result<Option<StoredDraft>, Error> {
        const FIND: &str = "SELECT id, dataset, agency, file_name, made_at, expires_at, reading, attempt, progress,
            touched_at, review, published FROM drafts WHERE id = $1 AND expires_at > $2";
        self.pool.read().await?.optional(FIND, &[id.into(), (&now()).into()]).await?.map(decode).transpose()
    }

    /// Every draft that has not expired, newest first. To keep the list small, `reading` is empty, and so is any
    /// `review`.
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

    /// Discards the draft's review so that another can begin. Returns the new attempt's number, or `None` if the draft
    /// is published or gone.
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

    /// Stores a review's progress, and its result once there is one. Returns false if this attempt has ended or been
    /// replaced by a later one, or if the draft is gone.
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

impl DraftUpload {
    pub async fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        const APPEND: &str = "INSERT INTO draft_parts (draft_id, part, bytes) VALUES ($1, $2, $3)";
        self.transaction.execute(APPEND, &[(&self.id).into(), self.parts.into(), Value::Bytes(bytes)]).await?;
        self.parts += 1;
        Ok(())
    }

    /// Stores the draft, unless the agency would then have more than `most_open` unpublished drafts. Returns whether it
    /// was stored.
    pub async fn commit(mut self, most_open: u32) -> Result<bool, Error> {
        const OPEN: &str = "SELECT agency FROM drafts WHERE published IS NULL AND expires_at > $1";
        // The lock makes concurrent uploads, on any server, count each other.
        self.transaction.take_lock(AdvisoryLock::Uploads).await?;
        let agencies = self.transaction.all::<(String,)>(OPEN, &[(&now()).into()]).await?;
        if agencies.iter().filter(|(agency,)| text::same(agency, &self.agency)).count() > most_open as usize {
            return Ok(false);
        }
        self.transaction.commit().await?;
        Ok(true)
    }
}
