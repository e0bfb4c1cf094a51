//! Choosing among the reports that different senders have filed under one reporter's name and id. Pure.
//!
//! The name is only what a sender says, so each sender has ids of its own.

use super::{Report, ReportError};
use crate::store::ApiKey;

/// Those that came with a key are first, and then the oldest.
pub(crate) struct ReportsWithSameId(Vec<Report>);

impl ReportsWithSameId {
    /// `reports` are oldest first.
    pub fn new(mut reports: Vec<Report>) -> Self {
        reports.sort_by_key(|report| report.filed_by.is_none());
        Self(reports)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` stands for the senders with no key.
    pub fn filed_by(self, key_name: Option<&str>) -> Option<Report> {
        self.0.into_iter().find(|report| report.filed_by.as_deref() == key_name)
    }

    /// The caller's own report, or else the first that it may see.
    pub fn polled_by(self, key: Option<&ApiKey>) -> Option<Report> {
        let name = key.map(|key| key.name.as_str());
        let visible = self.0.into_iter().filter(|report| report.may_be_polled_by(key));
        visible.min_by_key(|report| report.filed_by.as_deref() != name)
    }

    /// A report that came with no key is meant only if there is no other. Between two keys' open reports it is
    /// not for this server to guess.
    pub fn resolvable_by(self, key: &ApiKey) -> Result<Option<Report>, ReportError> {
        let mut reports: Vec<Report> = self.0.into_iter().filter(|report| report.may_be_resolved_by(key)).collect();
        if reports.iter().any(|report| report.filed_by.is_some()) {
            reports.retain(|report| report.filed_by.is_some());
        }
        if reports.iter().filter(|report| report.resolution.is_none()).count() > 1 {
            return Err(ReportError::SeveralSenders);
        }
        Ok(reports.into_iter().min_by_key(|report| report.resolution.is_some()))
    }
}
