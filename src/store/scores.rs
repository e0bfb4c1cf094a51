//! Stores the scorecard's figures for each version of a dataset. The figures are JSON text here, which the `scorecard`
//! module defines.

use super::database::{Transaction, Value};
use super::{AuditAction, AuditEntry, Checkpoint, Error, Store, read_time, write_time};
use crate::index::Counts;
use crate::record::Timestamp;

/// A version, with whatever has been stored about it.
pub(crate) struct ScoredVersion {
    pub checkpoint: Checkpoint,
    pub revision: i64,
    /// `import`, `edit` or `rollback`.
    pub kind: String,
    pub is_removal: bool,
    pub counts: Counts,
    pub check: CheckStatus,
    pub figures: Option<String>,
    pub match_rates: Vec<String>,
}

/// The state of the background quality check of one version.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CheckStatus {
    pub attempts: i64,
    /// Set from when a check begins until its figures are stored.
    pub claimed_until: Option<Timestamp>,
    /// Whether the accepted findings have changed since the check began.
    pub is_outdated: bool,
}

/// A count of one agency's unresolved reports. The agency's name is in lower case.
pub(crate) struct OpenReports {
    pub agency: String,
    pub count: i64,
    pub oldest: Timestamp,
}

#[rustfmt::skip]
type VersionColumns = (i64, String, i64, String, Option<i64>, i64, i64, i64, Option<i64>, Option<String>, Option<i64>, Option<String>);

impl Store {
    /// Each dataset by name, with these of its versions, newest first: its last `count`, its last `count`
    /// imports and rollbacks, and those of its last `count` comparisons.
    pub(crate) async fn scored_versions(&self, count: u32) -> Result<Vec<(String, Vec<ScoredVersion>)>, Error> {
        let mut transaction = self.pool.read().await?;
        let mut datasets = Vec::new();
        for (id, name) in transaction.all("SELECT id, name FROM datasets ORDER BY name", &[]).await? {
            datasets.push((name, transaction.scored_versions(id, count).await?));
        }
        Ok(datasets)
    }

    /// Claims the check of a version, so that other servers leave it alone before `until`. Returns false if another has
    /// claimed it since `seen` was read.
    pub(crate) async fn claim_check(
        &self,
        dataset: &str,
        version: Checkpoint,
        seen: CheckStatus,
        until: Timestamp,
    ) -> Result<bool, Error> {
        const CLAIM: &str = "INSERT INTO scores (dataset_id, version, attempts, claimed_until, outdated)
            SELECT dataset_id, versions.version, $4 + 1, $5, 0 FROM versions JOIN datasets ON id = dataset_id
                WHERE name = $1 AND versions.version = $2 AND made_at = $3
            ON CONFLICT (dataset_id, version) DO UPDATE SET attempts = $4 + 1, claimed_until = $5, outdated = 0
                WHERE scores.attempts = $4";
        self.write_about_version(CLAIM, dataset, version, &[seen.attempts.into(), (&write_time(until)).into()]).await
    }

    /// Ends the check that was claimed with `seen`. If another server has taken it over, nothing is stored.
    pub(crate) async fn store_figures(
        &self,
        dataset: &str,
        version: Checkpoint,
        seen: CheckStatus,
        figures: &str,
    ) -> Result<bool, Error> {
        const STORE: &str = "UPDATE scores SET figures = $5, claimed_until = NULL
            WHERE attempts = $4 + 1 AND version = $2 AND dataset_id = (
                SELECT id FROM versions JOIN datasets ON id = versions.dataset_id
                WHERE name = $1 AND versions.version = $2 AND made_at = $3)";
        self.write_about_version(STORE, dataset, version, &[seen.attempts.into(), figures.into()]).await
    }

    /// Replaces the version's rate of that kind. False if the version is gone, as after a restore.
    pub(crate) async fn store_match_rate(
        &self,
        dataset: &str,
        version: Checkpoint,
        kind: &str,
        rate: &str,
    ) -> Result<bool, Error> {
        const STORE: &str = "INSERT INTO match_rates (dataset_id, version, kind, rate)
            SELECT dataset_id, versions.version, $4, $5 FROM versions JOIN datasets ON id = dataset_id
                WHERE name = $1 AND versions.version = $2 AND made_at = $3
            ON CONFLICT (dataset_id, version, kind) DO UPDATE SET rate = $5";
        let made = write_time(version.made);
        let values = [dataset.into(), version.version.into(), (&made).into(), kind.into(), rate.into()];
        let mut transaction = self.pool.write().await?;
        if transaction.execute(STORE, &values).await? == 0 {
            return Ok(false);
        }
        let entry = AuditEntry::new(AuditAction::MatchRateStored);
        transaction.audit(entry.dataset(dataset).version(version.version).detail(kind)).await?;
        transaction.commit().await.map(|()| true)
    }

    /// Each agency's open reports, at present or as they stood at an earlier time.
    pub(crate) async fn open_reports(&self, at: Option<Timestamp>) -> Result<Vec<OpenReports>, Error> {
        const NOW: &str =
            "SELECT agency, COUNT(*), MIN(received_at) FROM reports WHERE resolved_at IS NULL GROUP BY agency";
        const THEN: &str = "SELECT agency, COUNT(*), MIN(received_at) FROM reports
            WHERE received_at <= $1 AND (resolved_at IS NULL OR resolved_at > $1) GROUP BY agency";
        let mut transaction = self.pool.read().await?;
        let rows: Vec<(String, i64, String)> = match at {
            Some(at) => transaction.all(THEN, &[(&write_time(at)).into()]).await?,
            None => transaction.all(NOW, &[]).await?,
        };
        let decode =
            |(agency, count, oldest): (_, _, String)| Ok(OpenReports { agency, count, oldest: read_time(&oldest)? });
        rows.into_iter().map(decode).collect()
    }

    /// `$1` to `$3` of the statement name the version, and `more` follows them. Says whether a row was written.
    async fn write_about_version(
        &self,
        sql: &'static str,
        dataset: &str,
        version: Checkpoint,
        more: &[Value<'_>],
    ) -> Result<bool, Error> {
        let made = write_time(version.made);
        let values = [&[dataset.into(), version.version.into(), (&made).into()], more].concat();
        let mut transaction = self.pool.write().await?;
        let written = transaction.execute(sql, &values).await?;
        transaction.commit().await.map(|()| written == 1)
    }
}

impl Transaction {
    /// Marks the dataset's latest version as needing another check.
    pub(super) async fn outdate_score(&mut self, dataset: &str) -> Result<(), Error> {
        const OUTDATE: &str = "UPDATE scores SET outdated = 1 WHERE (dataset_id, version) IN (SELECT id, version FROM datasets WHERE name = $1)";
        self.execute(OUTDATE, &[dataset.into()]).await.map(drop)
    }

    async fn scored_versions(&mut self, id: i64, count: u32) -> Result<Vec<ScoredVersion>, Error> {
        const VERSIONS: &str = "SELECT version, made_at, revision, kind, restores,
                address_points, road_segments, service_boundaries, attempts, claimed_until, outdated, figures
            FROM versions LEFT JOIN scores USING (dataset_id, version)
            WHERE dataset_id = $1 AND version IN (
                SELECT * FROM (SELECT version FROM versions WHERE dataset_id = $1 ORDER BY version DESC LIMIT $2) AS latest
                UNION SELECT * FROM (
                    SELECT version FROM versions WHERE dataset_id = $1 AND kind <> 'edit' ORDER BY version DESC LIMIT $2
                ) AS imported
                UNION SELECT * FROM (
                    SELECT version FROM match_rates WHERE dataset_id = $1 ORDER BY version DESC LIMIT $2
                ) AS compared)
            ORDER BY version DESC";
        // A version has a rate of each of two kinds at most.
        const RATES: &str =
            "SELECT version, rate FROM match_rates WHERE dataset_id = $1 ORDER BY version DESC, kind LIMIT 2 * $2";
        let values = [id.into(), i64::from(count).into()];
        let rates: Vec<(i64, String)> = self.all(RATES, &values).await?;
        let decode = |columns: VersionColumns| {
            let (
                version,
                made,
                revision,
                kind,
                restores,
                points,
                roads,
                boundaries,
                attempts,
                claimed,
                outdated,
                figures,
            ) = columns;
            Ok(ScoredVersion {
                checkpoint: Checkpoint { version, made: read_time(&made)? },
                revision,
                kind,
                is_removal: restores == Some(0),
                counts: Counts { address_points: points, road_segments: roads, service_boundaries: boundaries },
                check: CheckStatus {
                    attempts: attempts.unwrap_or_default(),
                    claimed_until: claimed.as_deref().map(read_time).transpose()?,
                    is_outdated: outdated == Some(1),
                },
                figures,
                match_rates: rates.iter().filter(|(of, _)| *of == version).map(|(_, rate)| rate.clone()).collect(),
            })
        };
        self.all(VERSIONS, &values).await?.into_iter().map(decode).collect()
    }
}
