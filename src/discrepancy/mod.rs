//! Discrepancy reports, as NENA's i3 standard defines them (NENA-STA-010.3 §3.7). A carrier disputes an answer, and the
//! agency that keeps the data replies with a resolution.
//!
//! `incoming` parses what is sent, and `subject` finds the place and the agency that a report concerns. `report` says
//! who may do what with it, `resolution_check` checks a resolution against the data, and `messages` writes the replies.
//! Those are pure, and `service` connects them to the store.

mod incoming;
pub(crate) mod messages;
mod report;
mod resolution_check;
mod same_id;
pub(crate) mod service;
mod settings;
mod subject;

pub(crate) use incoming::{I3Resolution, IncomingReport, ResolutionRequest};
pub(crate) use report::{CallbackState, Report, ResolutionOutcome};
pub(crate) use resolution_check::ResolutionCheck;
pub(crate) use same_id::ReportsWithSameId;
pub use settings::Settings;
pub(crate) use settings::web_address;
pub(crate) use subject::{AddressReview, ReportedPlace};

/// Why a request about a report was refused. Each message is a sentence for the sender.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReportError {
    #[error(transparent)]
    Unreadable(#[from] crate::wire::Error),
    #[error("This service takes a LostDiscrepancyReport or a GisDiscrepancyReport, and no other.")]
    UnsupportedType,
    #[error("The place is outside the area that this server has data for.")]
    PlaceNotCovered,
    #[error("No agency here can be told from the report. Give a town, or a coordinate.")]
    AgencyUnknown,
    #[error("This sender has already filed another report with this discrepancyReportId.")]
    IdTaken,
    #[error(
        "Several senders have filed a report under this name and id. Resolve the right one in the queue, at /v1/reports."
    )]
    SeveralSenders,
    #[error("This sender has {0} open reports, which is the limit. File more once some are resolved.")]
    TooManyOpen(u32),
    #[error("The report has been resolved already.")]
    AlreadyResolved,
    #[error(transparent)]
    Store(#[from] crate::store::Error),
}
