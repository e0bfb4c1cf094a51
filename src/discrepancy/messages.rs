//! What i3's web service says to a reporter. Pure.

use chrono::{SecondsFormat, TimeDelta};
use serde_json::{Value, json};

use super::filing::Service;
use super::{Outcome, Report, Settings};
use crate::record::Timestamp;

/// With `+00:00`, since some peers refuse `Z`.
fn time(time: Timestamp) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, false)
}

/// The members that every message opens with. The jCard is a string, as NENA's OpenAPI file types it.
fn from_agency(report: &Report, settings: &Settings) -> Value {
    let agency = &report.subject.agency;
    let contact = settings.contact(agency).cloned().unwrap_or_default();
    let name = contact.name.unwrap_or_else(|| agency.clone());
    let properties =
        [("version", Some("4.0".to_owned())), ("fn", Some(name)), ("email", contact.email), ("tel", contact.telephone)];
    let properties: Vec<Value> =
        properties.into_iter().filter_map(|(name, value)| Some(json!([name, {}, "text", value?]))).collect();
    json!({"respondingAgencyName": agency, "respondingContactJcard": json!(["vcard", properties]).to_string()})
}

/// A `StatusUpdate`. An estimate that has passed becomes tomorrow.
pub fn status_update(report: &Report, settings: &Settings, now: Timestamp) -> Value {
    let promised = report.received + TimeDelta::days(settings.response_days.into());
    let mut message = from_agency(report, settings);
    message["responseEstimatedReturnTime"] =
        time(if promised > now { promised } else { now + TimeDelta::days(1) }).into();
    message
}

/// A `DiscrepancyReportResponse`.
pub fn receipt(report: &Report, settings: &Settings) -> Value {
    let mut message = status_update(report, settings, report.received);
    message["responseComments"] = match &report.claim.resolution_uri {
        Some(uri) if settings.allowed_callback(uri).is_some() => "The resolution will be posted to resolutionUri.",
        Some(_) => "This server is not allowed to call resolutionUri. Poll /Resolutions, or ask its operator to allow the host.",
        None => "There is no resolutionUri, so poll /Resolutions.",
    }
    .into();
    message
}

/// A `DiscrepancyResolution`, once there is one.
pub fn resolution(report: &Report, settings: &Settings) -> Option<Value> {
    let (claim, resolution) = (&report.claim, report.resolution.as_ref()?);
    let mut message = from_agency(report, settings);
    message["discrepancyReportId"] = json!(claim.report_id);
    message["reportingAgencyName"] = json!(claim.reporting_agency);
    message["problemService"] = json!(claim.service);
    message["responseTime"] = time(resolution.resolved).into();
    // Each kind of report has its own words for a correction.
    message["resolution"] = match (claim.service, resolution.outcome) {
        (Service::Gis, Outcome::EntryAdded | Outcome::DiscrepancyCorrected) => json!("DataCorrected"),
        (_, outcome) => json!(outcome),
    };
    for (name, value) in [("reportingAgentId", &claim.reporting_agent), ("responseComments", &resolution.comments)] {
        if let Some(value) = value {
            message[name] = json!(value);
        }
    }
    Some(message)
}
