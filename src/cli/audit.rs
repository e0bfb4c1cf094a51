//! `lvf audit`: lists and prunes the audit trail. Other commands use it to record that they read private fields.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use chrono::Utc;

use super::terminal::{self, count, note, say};
use super::{parse_time, with_existing_store};
use crate::record::Timestamp;
use crate::server::Settings;
use crate::store::{AuditAction, AuditEntry, AuditFilter, PrivateReads, Store, StoredAuditEntry, to_json};

/// A long listing is read from the database this many entries at a time.
const PAGE: u32 = 1_000;

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Only this action, such as keyCreated or privateFieldsRead
    #[arg(long)]
    action: Option<AuditAction>,
    /// Only what this key or account did
    #[arg(long, value_name = "NAME")]
    actor: Option<String>,
    /// Only what this agency's audit keys see
    #[arg(long)]
    agency: Option<String>,
    /// Only entries about this dataset
    #[arg(long, value_name = "NAME")]
    dataset: Option<String>,
    /// Only entries about this NGUID, key, watch list, draft, finding or report
    #[arg(long)]
    subject: Option<String>,
    /// Only the request with this X-Request-Id
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// Only entries from this date or time on
    #[arg(long, value_name = "DATE", value_parser = parse_time)]
    since: Option<Timestamp>,
    /// Only entries before this date or time
    #[arg(long, value_name = "DATE", value_parser = parse_time)]
    until: Option<Timestamp>,
    /// The most entries to print, newest first; 0 prints all
    #[arg(long, default_value_t = 100)]
    limit: usize,
    /// Print each entry in full, as one line of JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Delete old entries for good
    Prune {
        /// Delete the entries made before this date or time
        #[arg(long, value_name = "DATE", value_parser = parse_time)]
        before: Timestamp,
    },
}

pub async fn run(arguments: Arguments, settings: &Settings) -> Result<ExitCode> {
    let work = async |store: &Store| match arguments.command {
        Some(Command::Prune { before }) => prune(store, before).await,
        None => list(store, &arguments).await,
    };
    with_existing_store(settings, work).await?;
    Ok(ExitCode::SUCCESS)
}

async fn prune(store: &Store, before: Timestamp) -> Result<()> {
    // A mistyped year would otherwise delete the whole trail.
    ensure!(before <= Utc::now(), "--before is in the future, so nothing was deleted");
    let deleted = store.prune_audit_entries(before).await?;
    Ok(say(format_args!("Deleted {}.", count(deleted, "audit entry", "audit entries")))?)
}

async fn list(store: &Store, arguments: &Arguments) -> Result<()> {
    let filter = AuditFilter {
        agency: arguments.agency.as_deref(),
        action: arguments.action,
        actor: arguments.actor.as_deref(),
        dataset: arguments.dataset.as_deref(),
        subject: arguments.subject.as_deref(),
        request_id: arguments.request_id.as_deref(),
        since: arguments.since,
        until: arguments.until,
    };
    let mut left = if arguments.limit == 0 { usize::MAX } else { arguments.limit };
    let (mut rows, mut below) = (Vec::new(), None);
    let has_more = 'pages: loop {
        let page = store.audit_entries(&filter, below, PAGE).await?;
        let Some(last) = page.last() else { break false };
        below = Some(last.id);
        for stored in page {
            if left == 0 {
                break 'pages true;
            }
            left -= 1;
            if arguments.json {
                terminal::say_json(&to_json(&stored))?;
            } else {
                rows.push(table_row(stored));
            }
        }
    };
    if !arguments.json {
        terminal::table(["TIME", "ACTION", "ACTOR", "DATASET", "SUBJECT", "COUNT", "REQUEST", "DETAIL"], rows)?;
    }
    if has_more {
        note("There are older entries. --limit 0 prints them all.");
    }
    Ok(())
}

fn table_row(StoredAuditEntry { entry, .. }: StoredAuditEntry) -> [String; 8] {
    let row = [
        entry.time.format("%Y-%m-%d %H:%M:%S UTC").to_string(),
        entry.action.name().to_owned(),
        entry.actor.unwrap_or_else(|| format!("({})", entry.actor_kind)),
        entry.dataset.unwrap_or_default(),
        entry.subject.unwrap_or_default(),
        entry.count.map(|count| count.to_string()).unwrap_or_default(),
        entry.request_id.unwrap_or_default(),
        entry.detail.unwrap_or_default(),
    ];
    // A line break in an NGUID or a file's name must not pass for another entry.
    row.map(|cell| cell.replace('\n', " "))
}

/// Records that a command has read private fields. A command still works where nothing can be written, as on a
/// replica, and then it warns.
pub async fn record_private_reads(store: &Store, command: &str, reads: PrivateReads) {
    let entries = reads.into_entries(|| AuditEntry::new(AuditAction::PrivateFieldsRead).detail(command));
    if let Err(cause) = store.add_audit_entries(&entries).await {
        note(format_args!("warning: this reading of private fields is not in the audit trail: {cause}"));
    }
}
