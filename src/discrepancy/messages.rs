//! The messages that i3's Discrepancy Reporting service sends to a reporter.

use chrono::{SecondsFormat, TimeDelta};
use serde::Serialize;
use serde_json::{Value, json};

use super::incoming::ReportedService;
use super::{Report, ResolutionOutcome, Settings};
use crate::record::Timestamp;

/// The members that every message opens with.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct RespondingAgency<'a> {
    responding_agency_name: &'a str,
    /// A contact card (RFC 7095) as JSON inside a string, which is how NENA's OpenAPI file types it.
    responding_contact_jcard: String,
}

/// A `StatusUpdate` or, with comments, the `DiscrepancyReportResponse` that acknowledges a new report.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct StatusMessage<'a> {
    #[serde(flatten)]
    agency: RespondingAgency<'a>,
    response_estimated_return_time: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    response_comments: Option<&'static str>,
}

/// A `DiscrepancyResolution`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ResolutionMessage<'a> {
    #[serde(flatten)]
    agency: RespondingAgency<'a>,
    discrepancy_report_id: &'a str,
    reporting_agency_name: &'a str,
    problem_service: ReportedService,
    response_time: String,
    resolution: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reporting_agent_id: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    response_comments: Option<&'a str>,
}

/// Writes a time with `+00:00`, since some peers refuse `Z`.
fn time(time: Timestamp) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, false)
}

fn responding_agency<'a>(report: &'a Report, settings: &Settings) -> RespondingAgency<'a> {
    let agency = &report.subject.agency;
    let contact = settings.contact(agency).cloned().unwrap_or_default();
    let name = contact.name.unwrap_or_else(|| agency.clone());
    let properties =
        [("version", Some("4.0".to_owned())), ("fn", Some(name)), ("email", contact.email), ("tel", contact.telephone)];
    let properties: Vec<Value> =
        properties.into_iter().filter_map(|(name, value)| Some(json!([name, {}, "text", value?]))).collect();
    RespondingAgency {
        responding_agency_name: agency,
        responding_contact_jcard: json!(["vcard", properties]).to_string(),
    }
}

/// Says when to expect the resolution. Once the promised time has passed, the estimate is tomorrow.
pub fn status_update<'a>(report: &'a Report, settings: &Settings, now: Timestamp) -> StatusMessage<'a> {
    let promised = report.received + TimeDelta::days(settings.response_days.into());
    StatusMessage {
        agency: responding_agency(report, settings),
        response_estimated_return_time: time(if promised > now { promised } else { now + TimeDelta::days(1) }),
        response_comments: None,
    }
}

/// Acknowledges a new report, and says how its resolution will reach the reporter.
pub fn receipt<'a>(report: &'a Report, settings: &Settings) -> StatusMessage<'a> {
    let comments = match &report.claim.resolution_uri {
        Some(uri) if settings.allowed_callback(uri).is_some() => "The resolution will be posted to resolutionUri.",
        Some(_) => {
            "This server is not allowed to call resolutionUri. Poll /Resolutions, or ask its operator to allow the host."
        }
        None => "There is no resolutionUri, so poll /Resolutions.",
    };
    StatusMessage { response_comments: Some(comments), ..status_update(report, settings, report.received) }
}

/// Returns `None` while the report is open.
pub fn resolution<'a>(report: &'a Report, settings: &Settings) -> Option<ResolutionMessage<'a>> {
    let (claim, resolution) = (&report.claim, report.resolution.as_ref()?);
    Some(ResolutionMessage {
        agency: responding_agency(report, settings),
        discrepancy_report_id: &claim.report_id,
        reporting_agency_name: &claim.reporting_agency,
        problem_service: claim.service,
        response_time: time(resolution.resolved),
        // LoST reports and GIS reports have different tokens for a correction.
        resolution: match (claim.service, resolution.outcome) {
            (ReportedService::Gis, ResolutionOutcome::EntryAdded | ResolutionOutcome::DiscrepancyCorrected) => {
                "DataCorrected"
            }
            (_, ResolutionOutcome::EntryAdded) => "EntryAdded",
            (_, ResolutionOutcome::DiscrepancyCorrected) => "DiscrepancyCorrected",
            (_, ResolutionOutcome::NoDiscrepancy) => "NoDiscrepancy",
            (_, ResolutionOutcome::OtherResponse) => "OtherResponse",
        },
        reporting_agent_id: claim.reporting_agent.as_deref(),
        response_comments: resolution.comments.as_deref(),
    })
}
