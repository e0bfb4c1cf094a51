//! Keeps the result of the latest quality check as JSON, so that repeated requests share one check and one copy.

use axum::body::Body;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;

use crate::index::DataVersion;
use crate::quality::{Accepted, Report, Severity};

pub const MAX_FINDINGS: usize = 100_000;

/// A dataset's findings, serialized in three pieces so that a reply can stop after any number of them.
pub struct CachedFindings {
    dataset: String,
    /// The database's version, and that of the snapshot in which duplicates were looked for.
    versions: [DataVersion; 2],
    accepted: Accepted,
    opening: Bytes,
    findings: Bytes,
    /// The offset in `findings` at which each finding ends.
    ends: Vec<usize>,
    closing: Bytes,
}

impl CachedFindings {
    pub fn new(
        dataset: String,
        versions: [DataVersion; 2],
        accepted: Accepted,
        mut report: Report,
    ) -> serde_json::Result<Self> {
        let left_out = accepted.sift(&mut report.findings);
        let (mut findings, mut ends) = (Vec::new(), Vec::new());
        for finding in report.findings.iter().take(MAX_FINDINGS) {
            if !ends.is_empty() {
                findings.push(b',');
            }
            serde_json::to_writer(&mut findings, &finding.identified())?;
            ends.push(findings.len());
        }
        let (critical, warnings) = (report.count(Severity::Critical), report.count(Severity::Warning));
        let opening =
            format!(r#"{{"critical":{critical},"warnings":{warnings},"accepted":{left_out},"findings":["#).into();
        let closing = format!(r#"],"skipped":{}}}"#, serde_json::to_string(&report.skipped)?).into();
        Ok(Self { dataset, versions, accepted, opening, findings: findings.into(), ends, closing })
    }

    /// Whether a new check of this data would give the same findings.
    pub fn is_for(&self, dataset: &str, versions: &[DataVersion; 2], accepted: &Accepted) -> bool {
        self.dataset == dataset && self.versions == *versions && self.accepted == *accepted
    }

    /// The reply with the first `limit` findings. `limit` is at least 1.
    pub fn reply(&self, limit: usize) -> Response {
        let end = self.ends.get(limit - 1).map_or(self.findings.len(), |&end| end);
        let parts = [self.opening.clone(), self.findings.slice(..end), self.closing.clone()];
        let body = Body::from_stream(futures_util::stream::iter(parts.map(Ok::<_, std::convert::Infallible>)));
        ([(CONTENT_TYPE, "application/json")], body).into_response()
    }
}
