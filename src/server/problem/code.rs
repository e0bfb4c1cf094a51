//! The table of problem codes: each one's name, HTTP status and meaning.
//!
//! Clients match on these names, so a code is never renamed and never changes its status.

use axum::http::StatusCode;
use serde::Serialize;

macro_rules! problem_codes {
    ($($(#[$meaning:meta])+ $code:ident => $status:literal,)+) => {
        /// What went wrong, in a form that a program can match. A reply has the variant's name in camel case.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
        #[serde(rename_all = "camelCase")]
        pub enum ProblemCode {
            $($(#[$meaning])+ $code,)+
        }

        impl ProblemCode {
            #[cfg(test)]
            const ALL: &[Self] = &[$(Self::$code),+];

            fn status_number(self) -> u16 {
                match self {
                    $(Self::$code => $status,)+
                }
            }
        }
    };
}

problem_codes! {
    /// The request cannot be used, for a reason that has no code of its own.
    BadRequest => 400,
    /// A parameter in the query or the path is missing, unknown or has a value that cannot be used.
    InvalidParameter => 400,
    /// The body is not well-formed JSON or XML, has a DOCTYPE, nests too deeply or is in an unreadable encoding.
    MalformedBody => 400,
    /// The body is empty, or ended before its stated length.
    IncompleteBody => 400,
    /// A member of the body, or an option such as `asOf`, is missing, unknown, too long or cannot be used.
    InvalidValue => 400,
    /// The uploaded list or legacy file cannot be read.
    UnreadableFile => 400,
    /// The caller must say what the file's columns hold. See `question` and `columns`.
    UnclearColumns => 400,
    /// The list has no column with the name given as `id`. See `columns`.
    IdColumnMissing => 400,
    /// The list has several columns with the name given as `id`. See `columns`.
    IdColumnRepeated => 400,
    /// A row's id is blank, cannot be used or is also another row's.
    InvalidRowId => 400,
    /// The route needs an API key, and none was sent.
    KeyRequired => 401,
    /// The API key is unknown or has been revoked.
    KeyInvalid => 401,
    /// The API key has expired.
    KeyExpired => 401,
    /// The caller may not do this, for a reason that has no code of its own.
    Forbidden => 403,
    /// The route needs a key with a wider scope than the caller has.
    InsufficientScope => 403,
    /// The search key is not for pages at this origin.
    OriginNotAllowed => 403,
    /// The route needs a key that is bound to an agency.
    KeyHasNoAgency => 403,
    /// The record, dataset, finding or report does not belong to the key's agency.
    OtherAgency => 403,
    /// The change would reach outside what the key's agency may write.
    OutsideTerritory => 403,
    /// The NGUID names another agency, or names none and could clash with another agency's.
    NguidNotAllowed => 403,
    /// There is no such thing, of a kind that has no code of its own.
    NotFound => 404,
    /// No route has this path.
    RouteNotFound => 404,
    /// There is no dataset with this name.
    DatasetNotFound => 404,
    /// The dataset has no version with this number.
    VersionNotFound => 404,
    /// There is no record with this NGUID.
    RecordNotFound => 404,
    /// The key's agency has no such draft. It may have expired.
    DraftNotFound => 404,
    /// No finding with this id has been accepted.
    AcceptanceNotFound => 404,
    /// The key's queue has no such report.
    ReportNotFound => 404,
    /// The key has no watch list with this name.
    WatchlistNotFound => 404,
    /// The watch list has no row with this id.
    RowNotFound => 404,
    /// The watch list has no webhook.
    WebhookNotFound => 404,
    /// No planned change has this `changeSetId`.
    ChangeSetNotFound => 404,
    /// The route does not take this method.
    MethodNotAllowed => 405,
    /// The request or its upload did not arrive in time.
    RequestTimeout => 408,
    /// Nothing was saved. Repeat the request with `confirm` naming each of the `concerns`.
    ConfirmationRequired => 409,
    /// Another record already has this NGUID.
    NguidTaken => 409,
    /// The address would make another agency's record ambiguous.
    AddressTaken => 409,
    /// An earlier request with this `Idempotency-Key` saved a different record. See `nguid`.
    IdempotencyKeyReused => 409,
    /// The report had been resolved before this request.
    AlreadyResolved => 409,
    /// The dataset has no earlier import to go back to.
    NothingToRollBack => 409,
    /// The data has changed since the rollback's preview.
    PreviewOutdated => 409,
    /// The draft cannot be published in its present `state`.
    DraftNotReady => 409,
    /// The draft has critical findings that must be fixed or accepted first.
    CriticalFindings => 409,
    /// A safety check stopped the draft from being published. `force` overrides it.
    ForceRequired => 409,
    /// A safety check stopped the draft from being published, and `force` does not override it.
    PublishRefused => 409,
    /// The agency has as many unpublished drafts as it may.
    TooManyDrafts => 409,
    /// The dataset has as many accepted findings as it may.
    TooManyAcceptedFindings => 409,
    /// The key has as many watch lists as it may.
    TooManyWatchlists => 409,
    /// The new key already has a watch list with this name.
    WatchlistNameTaken => 409,
    /// The data that a cursor or checkpoint refers to was replaced or restored. Start again without it.
    CursorExpired => 410,
    /// The record has changed since it was read, so `If-Match` does not match.
    RecordChanged => 412,
    /// The body has more bytes than the route takes.
    BodyTooLarge => 413,
    /// The file has more rows than the route takes.
    TooManyRows => 413,
    /// The key's watch lists would have more rows in all than they may.
    WatchlistsFull => 413,
    /// The route does not take this `Content-Type`.
    UnsupportedMediaType => 415,
    /// The XML document has no civic address.
    NoCivicAddress => 422,
    /// The record breaks a rule for saving. See `errors`.
    InvalidRecord => 422,
    /// An edit cannot change a record's NGUID or layer, or a service boundary.
    NotEditable => 422,
    /// The draft's file cannot be read, or its changes cannot be applied.
    InvalidDraft => 422,
    /// The request to rename a street cannot be used.
    InvalidRename => 422,
    /// The job has more records than this server works on. Use the command line.
    TooManyRecords => 422,
    /// The chosen datasets have no address points or roads.
    NothingToCompare => 422,
    /// The resolution names a record that does not exist, or lacks the dataset for its new point.
    InvalidResolution => 422,
    /// The webhook's URL or secret cannot be used.
    InvalidWebhook => 422,
    /// The operator has not listed the webhook's host in `reports.callback_hosts`.
    WebhookHostNotAllowed => 422,
    /// The key that a watch list should move to is unknown or has been revoked.
    NewKeyInvalid => 422,
    /// The request must send the record's ETag in `If-Match`.
    IfMatchRequired => 428,
    /// The caller is sending requests too fast. See `Retry-After`.
    RateLimited => 429,
    /// The search key has used its requests for the day. See `Retry-After`.
    QuotaExceeded => 429,
    /// The report, resolution or poll cannot be read, or lacks something that it needs.
    InvalidReport => 454,
    /// The sender has already filed a different report with this id.
    ReportIdTaken => 454,
    /// Several senders have an open report with this agency name and id.
    AmbiguousReportId => 454,
    /// The sender has as many open reports as it may.
    TooManyOpenReports => 454,
    /// The report that this resolution is for had been resolved already.
    ResolutionRepeated => 454,
    /// The service takes only LoST and GIS discrepancy reports.
    UnsupportedReportType => 470,
    /// The report's location is outside the area that this server has data for.
    PlaceNotCovered => 470,
    /// The report does not show which of this server's agencies it is for.
    AgencyUnknown => 470,
    /// The caller may not file a report, or may not ask about this one.
    UnauthorizedReporter => 471,
    /// The caller may not resolve this report.
    UnauthorizedResponder => 472,
    /// The named agency has filed no report with this id.
    UnknownReportId => 473,
    /// The report has been resolved, so ask for its resolution and not its status.
    ResolutionAvailable => 474,
    /// The report has not been resolved yet.
    ResolutionPending => 475,
    /// The server failed on this request.
    InternalError => 500,
    /// The server cannot do this now, for a reason that has no code of its own.
    Unavailable => 503,
    /// The server is still loading its data.
    Loading => 503,
    /// No data has been imported yet.
    NoData => 503,
    /// The server has no capacity for this client's request now. Try again shortly.
    Overloaded => 503,
    /// An import or another request is writing to the same data. Try again shortly.
    WriteInProgress => 503,
    /// The server did not finish the work within its time limit.
    TimeLimitReached => 503,
    /// The route needs the database, which cannot be used now. Validation still works.
    DatabaseUnavailable => 503,
    /// The server's database is a read-only replica.
    DatabaseReadOnly => 503,
    /// The server could not write to its temporary folder.
    TemporaryStorageFailed => 503,
}

impl ProblemCode {
    pub fn status(self) -> StatusCode {
        StatusCode::from_u16(self.status_number()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    /// The status's name. NENA's i3 standard adds 454 and 470 to 475 for its web services.
    pub fn title(self) -> &'static str {
        match self.status_number() {
            454 => "Unspecified Error",
            470 => "Unknown Service/Database",
            471 => "Unauthorized Reporter",
            472 => "Unauthorized Responder",
            473 => "Unknown ReportId",
            474 => "Resolution Already Provided",
            475 => "Response Not Available Yet",
            _ => self.status().canonical_reason().unwrap_or_default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    #[test]
    fn the_api_description_lists_exactly_these_codes() {
        let description: Value = serde_yaml_ng::from_str(include_str!("../../../openapi.yaml")).unwrap();
        let described = description["components"]["schemas"]["ProblemCode"]["enum"].as_array().unwrap();
        let codes: Vec<Value> = ProblemCode::ALL.iter().map(|code| serde_json::to_value(code).unwrap()).collect();
        let missing: Vec<_> = codes.iter().filter(|code| !described.contains(code)).collect();
        let unknown: Vec<_> = described.iter().filter(|code| !codes.contains(code)).collect();
        assert!(missing.is_empty() && unknown.is_empty(), "openapi.yaml lacks {missing:?}, and adds {unknown:?}");
    }

    #[test]
    fn every_code_has_an_error_status_with_a_title() {
        for &code in ProblemCode::ALL {
            assert_eq!(code.status().as_u16(), code.status_number(), "{code:?}");
            assert!(code.status_number() >= 400 && !code.title().is_empty(), "{code:?}");
        }
    }
}
