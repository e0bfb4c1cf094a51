//! The database layer, for PostgreSQL or SQLite. It stores datasets and their versions, API keys, drafts, watch lists,
//! reports and the audit trail.
//!
//! Every import, edit and rollback is one transaction that makes the dataset's next version. A record that it replaces
//! moves to the `past_records` table. That table gives history and rollback, and lets a running server load only what
//! has changed.

mod accepted;
mod address_key;
mod audit;
mod author;
mod boundary_shift;
mod bulk;
mod change;
mod comparison;
mod connect;
mod database;
mod database_state;
mod deliveries;
mod differences;
mod drafts;
mod dry_run;
mod edit;
mod edited;
mod error;
mod filter;
mod key_terms;
mod keys;
mod load;
mod locks;
mod mappings;
mod migrations;
mod notices;
mod planned;
mod postgres;
mod read;
mod recent;
mod replace;
mod reports;
mod row;
mod sample;
mod scores;
mod street;
mod watched_changes;
mod watched_history;
mod watched_rows;
mod watchlists;
mod webhooks;

pub(crate) use audit::{AuditAction, AuditEntry, AuditFilter, PrivateReads, RequestContext, StoredAuditEntry};
pub(crate) use author::this_account;
pub(crate) use comparison::{Comparison, SuspectChanges};
pub(crate) use database_state::DatabaseState;
pub(crate) use deliveries::{Delivery, DeliveryAttempt, DeliveryKind, DeliveryState};
pub(crate) use differences::{Checkpoint, RecordChange};
pub(crate) use drafts::StoredDraft;
pub(crate) use dry_run::{Delta, DryRun};
pub use edit::Edit;
pub use error::Error;
pub(crate) use error::check_name;
pub(crate) use filter::{NameFilter, RecordFilter};
pub(crate) use key_terms::{KeyTerms, KeyUsage, SearchTerms};
pub use keys::{ApiKey, Scope, hash_secret};
pub(crate) use migrations::WhenEmpty;
pub use notices::Notices;
pub use planned::PlannedChange;
pub use read::{PastRecord, StoredRecord, Version};
pub use replace::{Difference, Edits, Replacement};
pub(crate) use reports::{FilingResult, NewReport, ResolvedReport, StoredReport};
pub use row::EncodedRecord;
pub(crate) use row::{from_json, to_json};
pub(crate) use scores::{CheckStatus, OpenReports, ScoredVersion};
pub(crate) use watched_changes::{ChangeState, ChangeStateUpdate, NewNotice, StoredNotice};
pub(crate) use watched_rows::{IndexTerm, IndexedRow, RowFilter, TermRange, WatchedRow};
pub(crate) use watchlists::{OpenList, Watchlist};
pub(crate) use webhooks::{NewWebhook, OwedWebhook, Webhook};

use crate::record::Timestamp;

#[deprecated(note = "renamed to `EncodedRecord`")]
pub type Row = EncodedRecord;

/// A pool of connections to one database. Cheap to clone.
#[derive(Clone)]
pub struct Store {
    pool: database::Pool,
}

/// Times are stored as RFC 3339 text of a fixed width, so that SQL can compare them as text.
fn write_time(time: Timestamp) -> String {
    time.to_rfc3339_opts(chrono::SecondsFormat::Micros, true)
}

fn read_time(text: &str) -> Result<Timestamp, Error> {
    text.parse().map_err(|_| Error::Damaged(format!("{text:?} is not a time")))
}
