//! Chooses between reports that different senders filed under the same agency name and report id.
//!
//! Nothing verifies the agency name in a report, so ids are unique only for each sending key.

use super::{Report, ReportError};
use crate::store::ApiKey;

/// Reports that share an agency name and id. Those filed with a key come first, and each group is oldest first.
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

    /// The report that this key filed. `None` stands for all senders with no key.
    pub fn filed_by(self, key_name: Option<&str>) -> Option<Report> {
        self.0.into_iter().find(|report| report.filed_by.as_deref() == key_name)
    }

    /// The caller's own report, or else the first that it may see.
    pub fn polled_by(self, key: Option<&ApiKey>) -> Option<Report> {
        let name = key.map(|key| key.name.as_str());
        let visible = self.0.into_iter().filter(|report| report.may_be_polled_by(key));
        visible.min_by_key(|report| report.filed_by.as_deref() != name)
    }

    /// The report that a resolution from this key refers to. Reports filed with a key take precedence over the rest. If
    /// several are open, the resolution is refused as ambiguous.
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
