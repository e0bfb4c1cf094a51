//! Stores, finds and resolves reports.

use chrono::{SubsecRound, TimeDelta, Utc};
use serde::de::DeserializeOwned;
use serde_json::json;

use super::report::ReportResolution;
use super::same_id::ReportsWithSameId;
use super::{CallbackState, IncomingReport, Report, ReportError, ReportedPlace, ResolutionOutcome, Settings};
use crate::store::{Error, FilingResult, NewReport, ResolvedReport, Store, StoredReport};
use crate::validate::{Policy, Validator};

/// The operations on reports that need the database.
#[derive(Clone, Copy)]
pub struct ReportService<'a> {
    pub store: &'a Store,
    pub settings: &'a Settings,
}

impl ReportService<'_> {
    /// Stores a new report. If the sender has sent the same one before, that one is returned.
    pub async fn receive(
        self,
        filing: IncomingReport,
        subject: ReportedPlace,
        filed_by: Option<&str>,
    ) -> Result<Report, ReportError> {
        let (IncomingReport { claim, contents, .. }, received) = (filing, Utc::now());
        let random =
            getrandom::u32().map_err(|cause| Error::Unavailable(format!("no source of randomness: {cause}")))?;
        let report = NewReport {
            id: &format!("{:014x}{random:08x}", received.timestamp_micros()),
            reporting_agency: &claim.reporting_agency,
            report_id: &claim.report_id,
            filed_by: filed_by.unwrap_or_default(),
            agency: &subject.agency,
            received,
            body: &json!([claim, subject]).to_string(),
            contents: &contents,
        };
        let most_open = self.settings.open_per_sender.get();
        let forget_before = received - TimeDelta::days(self.settings.keep_days.get().into());
        match self.store.file_report(report, most_open, forget_before).await? {
            FilingResult::IdTaken => Err(ReportError::IdTaken),
            FilingResult::TooManyOpen => Err(ReportError::TooManyOpen(most_open)),
            FilingResult::New | FilingResult::Again => {
                let filed = self.find(&claim.reporting_agency, &claim.report_id).await?.filed_by(filed_by);
                Ok(filed.ok_or_else(|| Error::Unavailable("a report that was filed cannot be read back".into()))?)
            }
        }
    }

    pub async fn get(self, id: &str) -> Result<Option<Report>, Error> {
        self.store.report(id).await?.map(decode).transpose()
    }

    pub async fn find(self, reporting_agency: &str, report_id: &str) -> Result<ReportsWithSameId, Error> {
        let stored = self.store.reports_named(reporting_agency.trim(), report_id.trim()).await?;
        Ok(ReportsWithSameId::new(stored.into_iter().map(decode).collect::<Result<_, _>>()?))
    }

    pub async fn queue(
        self,
        agency: Option<&str>,
        are_resolved: bool,
        after: Option<&str>,
        limit: u32,
    ) -> Result<Vec<Report>, Error> {
        self.store.reports(agency, are_resolved, after, limit).await?.into_iter().map(decode).collect()
    }

    /// Returns the resolved report, and the row that the caller must write to the store.
    pub fn resolution(
        self,
        report: Report,
        outcome: ResolutionOutcome,
        comments: Option<String>,
        nguid: Option<String>,
        key_name: &str,
    ) -> (Report, ResolvedReport) {
        let resolved = Utc::now().trunc_subsecs(6);
        let resolution = ReportResolution { outcome, comments, nguid, resolved_by: key_name.to_owned(), resolved };
        let callback = match &report.claim.resolution_uri {
            None => CallbackState::NotAsked,
            Some(uri) if self.settings.allowed_callback(uri).is_some() => CallbackState::Waiting,
            Some(_) => CallbackState::NotAllowed,
        };
        let row = ResolvedReport {
            id: report.id.clone(),
            resolution: json!(resolution).to_string(),
            at: resolved,
            callback: json!(callback).to_string(),
            is_due: callback == CallbackState::Waiting,
        };
        (Report { resolution: Some(resolution), callback: Some(callback), ..report }, row)
    }
}

fn decode(stored: StoredReport) -> Result<Report, Error> {
    fn read<T: DeserializeOwned>(id: &str, json: &str) -> Result<T, Error> {
        serde_json::from_str(json).map_err(|cause| Error::Damaged(format!("report {id}: {cause}")))
    }
    let StoredReport { id, filed_by, received, body, resolution, callback, callback_attempts } = stored;
    let (claim, subject) = read(&id, &body)?;
    Ok(Report {
        filed_by: Some(filed_by).filter(|name| !name.is_empty()),
        resolution: resolution.map(|json| read(&id, &json)).transpose()?,
        callback: callback.map(|json| read(&id, &json)).transpose()?,
        id,
        received,
        claim,
        subject,
        callback_attempts,
    })
}

/// Files the demo's report, which is about a house past the end of its road's number range.
pub async fn file_example(store: &Store) -> Result<(), ReportError> {
    let report = json!({
        "reportType": "GisDiscrepancyReport",
        "problem": "AddressRange",
        "problemSeverity": "Moderate",
        "discrepancyReportId": "example-1",
        "discrepancyReportSubmitTimeStamp": Utc::now(),
        "reportingAgencyName": "carrier.example",
        "reportingContactJcard": ["vcard", [["fn", {}, "text", "Provisioning desk"], ["email", {}, "text", "desk@carrier.example"]]],
        "location": "26 Larkin Mill Rd, East Larkin",
        "problemComments": "A new house, next door to number 24. Service starts on Monday.",
    });
    let (snapshot, settings, filing) =
        (store.snapshot().await?, Settings::default(), IncomingReport::read(&report.to_string())?);
    let validator = Validator { snapshot: &snapshot, policy: Policy::default(), as_of: Utc::now() };
    let subject = ReportedPlace::of(&filing, &validator, &settings)?;
    ReportService { store, settings: &settings }.receive(filing, subject, None).await.map(drop)
}
