//! Stores discrepancy reports, in which a carrier or another agency says that the data is wrong, and their resolutions.
//! A report's contents are JSON text here, which the `discrepancy` module defines.

use super::database::{Transaction, Value};
use super::{AuditAction, AuditEntry, Error, Store, read_time, write_time};
use crate::address::text;
use crate::record::Timestamp;

/// A report to be filed.
pub(crate) struct NewReport<'a> {
    pub id: &'a str,
    pub reporting_agency: &'a str,
    pub report_id: &'a str,
    pub filed_by: &'a str,
    pub agency: &'a str,
    pub received: Timestamp,
    pub body: &'a str,
    pub contents: &'a str,
}

/// A filed report, with its resolution if it has one.
pub(crate) struct StoredReport {
    pub id: String,
    /// The name of a key, or empty.
    pub filed_by: String,
    pub received: Timestamp,
    pub body: String,
    pub resolution: Option<String>,
    pub callback: Option<String>,
    pub callback_attempts: i64,
}

/// What resolving a report writes.
pub(crate) struct ResolvedReport {
    pub id: String,
    pub resolution: String,
    pub at: Timestamp,
    pub callback: String,
    /// Whether a call-back is owed.
    pub is_due: bool,
}

/// The result of filing a report.
pub(crate) enum FilingResult {
    New,
    /// The same sender has filed the very same report before.
    Again,
    /// The same sender has filed a different report with this id.
    IdTaken,
    /// The sender has reached its limit of unresolved reports.
    TooManyOpen,
}

type ReportColumns = (String, String, String, String, Option<String>, Option<String>, i64);

macro_rules! select_reports {
    ($rest:literal) => {
        concat!("SELECT id, filed_by, received_at, body, resolution, callback, callback_attempts FROM reports ", $rest)
    };
}

impl Store {
    /// Stores a report. It also deletes the reports that were resolved before `forget_before`.
    pub(crate) async fn file_report(
        &self,
        report: NewReport<'_>,
        most_open: u32,
        forget_before: Timestamp,
    ) -> Result<FilingResult, Error> {
        const FORGET: &str = "DELETE FROM reports WHERE resolved_at < $1 AND callback_due IS NULL";
        const EARLIER: &str =
            "SELECT contents FROM reports WHERE reporting_agency = $1 AND report_id = $2 AND filed_by = $3";
        const OPEN: &str = "SELECT COUNT(*) FROM reports WHERE filed_by = $1 AND resolved_at IS NULL";
        const INSERT: &str =
            "INSERT INTO reports (reporting_agency, report_id, filed_by, id, agency, received_at, body, contents)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT (reporting_agency, report_id, filed_by) DO NOTHING";
        let NewReport { id, report_id, filed_by, body, contents, .. } = report;
        let [reporter, agency] = [report.reporting_agency, report.agency].map(text::fold);
        let received = write_time(report.received);
        let values =
            [reporter.as_str(), report_id, filed_by, id, agency.as_str(), &received, body, contents].map(Value::from);

        let mut transaction = self.pool.write().await?;
        transaction.execute(FORGET, &[(&write_time(forget_before)).into()]).await?;
        let (open,): (i64,) = transaction.one(OPEN, &[filed_by.into()]).await?;
        if open < most_open.into() && transaction.execute(INSERT, &values).await? == 1 {
            transaction.audit(AuditEntry::new(AuditAction::ReportFiled).subject(id)).await?;
            return transaction.commit().await.map(|()| FilingResult::New);
        }
        Ok(match transaction.optional::<(String,)>(EARLIER, &values[..3]).await? {
            Some((earlier,)) if earlier == contents => FilingResult::Again,
            Some(_) => FilingResult::IdTaken,
            None => FilingResult::TooManyOpen,
        })
    }

    pub(crate) async fn report(&self, id: &str) -> Result<Option<StoredReport>, Error> {
        Ok(self.select_reports(select_reports!("WHERE id = $1"), &[id.into()]).await?.pop())
    }

    /// The reports with this reporting agency and sender's id, oldest first. Each key has filed one at most.
    pub(crate) async fn reports_named(&self, reporter: &str, report_id: &str) -> Result<Vec<StoredReport>, Error> {
        const FIND: &str = select_reports!("WHERE reporting_agency = $1 AND report_id = $2 ORDER BY id");
        self.select_reports(FIND, &[text::fold(reporter).as_str().into(), report_id.into()]).await
    }

    /// The report as it was sent.
    pub(crate) async fn report_contents(&self, id: &str) -> Result<Option<String>, Error> {
        const FIND: &str = "SELECT contents FROM reports WHERE id = $1";
        Ok(self.pool.read().await?.optional(FIND, &[id.into()]).await?.map(|(contents,)| contents))
    }

    /// A page of one agency's reports, or of every agency's. Open reports come oldest first, and resolved ones newest
    /// first.
    pub(crate) async fn reports(
        &self,
        agency: Option<&str>,
        are_resolved: bool,
        after: Option<&str>,
        limit: u32,
    ) -> Result<Vec<StoredReport>, Error> {
        const OPEN: &str = select_reports!(
            "WHERE agency = COALESCE($1, agency) AND resolved_at IS NULL AND ($2 = '' OR id > $2) ORDER BY id LIMIT $3"
        );
        const RESOLVED: &str = select_reports!(
            "WHERE agency = COALESCE($1, agency) AND resolved_at IS NOT NULL AND ($2 = '' OR id < $2)
            ORDER BY id DESC LIMIT $3"
        );
        let agency = agency.map(text::fold);
        let values = [Value::Text(agency.as_deref()), after.unwrap_or_default().into(), i64::from(limit).into()];
        self.select_reports(if are_resolved { RESOLVED } else { OPEN }, &values).await
    }

    /// Returns false if the report was already resolved.
    pub(crate) async fn resolve_report(&self, report: &ResolvedReport) -> Result<bool, Error> {
        let mut transaction = self.pool.write().await?;
        let was_open = transaction.resolve_report(report).await?;
        transaction.commit().await.map(|()| was_open)
    }

    async fn select_reports(&self, sql: &'static str, values: &[Value<'_>]) -> Result<Vec<StoredReport>, Error> {
        let decode = |(id, filed_by, received, body, resolution, callback, callback_attempts): ReportColumns| {
            let received = read_time(&received)?;
            Ok(StoredReport { id, filed_by, received, body, resolution, callback, callback_attempts })
        };
        self.pool.read().await?.all(sql, values).await?.into_iter().map(decode).collect()
    }
}

impl Transaction {
    /// Returns false if the report was already resolved. The call-back is marked as due in the same transaction,
    /// so a server that stops cannot lose it.
    pub(super) async fn resolve_report(&mut self, report: &ResolvedReport) -> Result<bool, Error> {
        const RESOLVE: &str = "UPDATE reports SET resolution = $2, resolved_at = $3, callback = $4, callback_due = $5
            WHERE id = $1 AND resolved_at IS NULL";
        let ResolvedReport { id, resolution, at, callback, is_due } = report;
        let at = write_time(*at);
        let due = Value::Text(is_due.then_some(at.as_str()));
        let was_open =
            self.execute(RESOLVE, &[id.into(), resolution.into(), (&at).into(), callback.into(), due]).await? == 1;
        if was_open {
            self.audit(AuditEntry::new(AuditAction::ReportResolved).subject(id)).await?;
        }
        Ok(was_open)
    }
}
