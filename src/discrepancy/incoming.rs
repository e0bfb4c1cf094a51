//! Parses incoming reports and resolutions. Unknown members are ignored, and tokens may be in any letter case.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{ReportError, ResolutionOutcome};
use crate::record::{Timestamp, parse_timestamp};
use crate::wire;
use crate::wire::json::RecordBody;

const MAX_NAME_LENGTH: usize = 200;
const MAX_PROSE_LENGTH: usize = 4_000;

const SEVERITIES: &str = "Minor Moderate Degraded Impaired Severe Critical";
const QUERIES: &str = "findService getServiceBoundary listServices listServicesByLocation";
const LOST_PROBLEMS: &str = "BelievedValid BelievedInvalid NoSuchLocation RouteIncorrect MultipleMappings \
    ServiceBoundaryIncorrect ServiceNumberIncorrect DataExpired IncorrectUri LocationErrorInError OtherLost";
const GIS_PROBLEMS: &str = "Gap Overlap IncorrectLost BadGeometry DuplicateAttribute OmittedField IncorrectDataType \
    AddressRange GeneralProvisioning MalformedUri DisplayData OtherGis";

/// The service that a report is about, by its `problemService`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ReportedService {
    #[serde(rename = "LoST")]
    Lost,
    #[serde(rename = "GIS")]
    Gis,
}

/// The reporter's own statements: who they are and what is wrong. None of it has been verified.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ReportClaim {
    pub service: ReportedService,
    pub problem: String,
    pub severity: String,
    pub reporting_agency: String,
    pub report_id: String,
    pub reporting_agent: Option<String>,
    /// The names, mail addresses and telephone numbers from the reporter's contact card (jCard).
    pub contact: String,
    pub comments: Option<String>,
    pub submitted: Timestamp,
    pub resolution_uri: Option<String>,
}

/// A report that has been parsed, and not yet assigned to an agency or stored.
pub(crate) struct IncomingReport {
    pub claim: ReportClaim,
    /// The LoST query, or the `location` of a GIS report.
    pub place: Option<String>,
    /// The whole report, as JSON.
    pub contents: String,
}

/// A resolution in i3's format, as an agency's own system sends it.
pub(crate) struct I3Resolution {
    pub reporting_agency: String,
    pub report_id: String,
    pub outcome: ResolutionOutcome,
    pub comments: Option<String>,
}

/// A resolution in the shorter format of `/v1/reports/{id}/resolution`.
pub(crate) struct ResolutionRequest {
    pub outcome: ResolutionOutcome,
    pub comments: Option<String>,
    /// The record that settles the report, if it exists already.
    pub nguid: Option<String>,
    /// The record that settles the report, if it is to be added.
    pub point: Option<RecordBody>,
    /// The dataset to add `point` to.
    pub dataset: Option<String>,
}

/// A JSON object, with accessors whose errors name the member.
struct JsonObject(Map<String, Value>);

impl IncomingReport {
    pub fn read(json: &str) -> Result<Self, ReportError> {
        let members = JsonObject(wire::json::parse(json)?);
        let (service, problems, place) = match members.required("reportType", MAX_NAME_LENGTH)? {
            kind if kind.eq_ignore_ascii_case("LostDiscrepancyReport") => {
                members.token("query", QUERIES)?;
                // It is empty when no reply came.
                members.text("response", usize::MAX)?;
                (ReportedService::Lost, LOST_PROBLEMS, Some(members.required("request", usize::MAX)?))
            }
            kind if kind.eq_ignore_ascii_case("GisDiscrepancyReport") => {
                (ReportedService::Gis, GIS_PROBLEMS, members.text("location", usize::MAX)?)
            }
            _ => return Err(ReportError::UnsupportedType),
        };
        let prose = ["problemComments", "discrepancyDetail", "detail"].map(|name| members.text(name, MAX_PROSE_LENGTH));
        let prose: Vec<&str> = prose.into_iter().filter_map(Result::transpose).collect::<Result<_, _>>()?;
        let claim = ReportClaim {
            service,
            problem: members.token("problem", problems)?.to_owned(),
            severity: members.token("problemSeverity", SEVERITIES)?.to_owned(),
            reporting_agency: members.name("reportingAgencyName")?,
            report_id: members.name("discrepancyReportId")?,
            reporting_agent: members.text("reportingAgentId", MAX_NAME_LENGTH)?.map(str::to_owned),
            contact: members.contact()?,
            comments: (!prose.is_empty()).then(|| prose.join("\n")),
            submitted: members.submitted()?,
            resolution_uri: members.text("resolutionUri", MAX_PROSE_LENGTH)?.map(str::to_owned),
        };
        Ok(Self { claim, place: place.map(str::to_owned), contents: Value::Object(members.0.clone()).to_string() })
    }
}

impl I3Resolution {
    pub fn read(json: &str) -> Result<Self, wire::Error> {
        let members = JsonObject(wire::json::parse(json)?);
        Ok(Self {
            reporting_agency: members.name("reportingAgencyName")?,
            report_id: members.name("discrepancyReportId")?,
            outcome: members.outcome()?,
            comments: members.text("responseComments", MAX_PROSE_LENGTH)?.map(str::to_owned),
        })
    }
}

impl ResolutionRequest {
    pub fn read(json: &str) -> Result<Self, wire::Error> {
        let members = JsonObject(wire::json::parse(json)?);
        let prose = |name| members.text(name, MAX_PROSE_LENGTH).map(|text| text.map(str::to_owned));
        let point = members.0.get("point").filter(|point| !point.is_null()).map(RecordBody::deserialize);
        let answer = Self {
            outcome: members.outcome()?,
            comments: prose("comments")?,
            nguid: prose("nguid")?,
            point: point
                .transpose()
                .map_err(|cause| invalid_member("point", format_args!("is not a record: {cause}")))?,
            dataset: prose("dataset")?,
        };
        if answer.point.is_some() && answer.nguid.is_some() {
            return Err(invalid_member("nguid", "names a record that exists, so it cannot be sent with a new point"));
        }
        Ok(answer)
    }
}

fn invalid_member(name: &str, what: impl std::fmt::Display) -> wire::Error {
    wire::Error::Invalid(format!("{name} {what}."))
}

impl JsonObject {
    /// Reads a string member, or `None` if it is missing, null or blank.
    fn text(&self, name: &str, longest: usize) -> Result<Option<&str>, wire::Error> {
        match self.0.get(name) {
            None | Some(Value::Null) => Ok(None),
            Some(Value::String(text)) if text.chars().count() > longest => {
                Err(invalid_member(name, format_args!("is too long: the limit is {longest} characters")))
            }
            Some(Value::String(text)) => Ok(Some(text.trim()).filter(|text| !text.is_empty())),
            Some(_) => Err(invalid_member(name, "must be a string")),
        }
    }

    fn required(&self, name: &str, longest: usize) -> Result<&str, wire::Error> {
        self.text(name, longest)?.ok_or_else(|| invalid_member(name, "is missing"))
    }

    fn name(&self, name: &str) -> Result<String, wire::Error> {
        let text = Some(self.required(name, MAX_NAME_LENGTH)?).filter(|text| !text.contains(char::is_control));
        text.map(str::to_owned).ok_or_else(|| invalid_member(name, "must have no control characters"))
    }

    fn token(&self, name: &str, tokens: &'static str) -> Result<&'static str, wire::Error> {
        let given = self.required(name, MAX_NAME_LENGTH)?;
        let found = tokens.split(' ').find(|token| token.eq_ignore_ascii_case(given));
        found.ok_or_else(|| invalid_member(name, format_args!("must be one of {}", tokens.replace(' ', ", "))))
    }

    fn outcome(&self) -> Result<ResolutionOutcome, wire::Error> {
        // DiscrepancyNotFound is the standard's prose for NoDiscrepancy.
        const TOKENS: &str =
            "EntryAdded DiscrepancyCorrected DataCorrected NoDiscrepancy DiscrepancyNotFound OtherResponse";
        Ok(match self.token("resolution", TOKENS)? {
            "EntryAdded" => ResolutionOutcome::EntryAdded,
            "DiscrepancyCorrected" | "DataCorrected" => ResolutionOutcome::DiscrepancyCorrected,
            "OtherResponse" => ResolutionOutcome::OtherResponse,
            _ => ResolutionOutcome::NoDiscrepancy,
        })
    }

    /// Reads the time of submission, which the standard's OpenAPI file and its prose name differently.
    fn submitted(&self) -> Result<Timestamp, wire::Error> {
        const NAME: &str = "discrepancyReportSubmitTimeStamp";
        let in_prose = self.text("discrepancyReportSubmittalTimeStamp", MAX_NAME_LENGTH)?;
        let time = in_prose.map_or_else(|| self.required(NAME, MAX_NAME_LENGTH), Ok)?;
        parse_timestamp(time).ok_or_else(|| invalid_member(NAME, "must be a time such as 2031-07-01T10:00:00-05:00"))
    }

    /// Summarises the contact card. i3 types a jCard (RFC 7095) as a string, but some senders use an array. Text that
    /// is not a jCard is kept as it is.
    fn contact(&self) -> Result<String, wire::Error> {
        const NAME: &str = "reportingContactJcard";
        let written = match self.0.get(NAME) {
            Some(card @ Value::Array(_)) => card.to_string(),
            _ => self.required(NAME, usize::MAX)?.to_owned(),
        };
        let card: Value = wire::json::parse(&written).unwrap_or_default();
        let is_shown = |property: &&Value| matches!(property[0].as_str(), Some("fn" | "org" | "email" | "tel"));
        let shown = card[1].as_array().into_iter().flatten().filter(is_shown);
        let shown: Vec<&str> = shown.filter_map(|property| property[3].as_str()).filter(|it| !it.is_empty()).collect();
        let line = if shown.is_empty() { written.clone() } else { shown.join(", ") };
        Ok(line.chars().take(MAX_PROSE_LENGTH).collect())
    }
}
