//! Checks and saves one record. The editing routes use this, and so does resolving a report with a new point.
//!
//! [`RecordSaver::check`] applies the territory rules and raises concerns, which are questions that the caller must
//! confirm. [`CheckedEdit::save`] then writes.

use std::sync::Arc;
use std::time::Duration;

use chrono::Utc;

use super::agency::{agency_of, check_dataset, writer};
use super::app::App;
use super::layers::Caller;
use super::problem::{Problem, ProblemCode, ProblemExtension};
use super::query::Query;
use crate::address::text;
use crate::drafts;
use crate::index::Snapshot;
use crate::quality::{Concern, ConcernKind, ProposedEdit};
use crate::record::Record;
use crate::store::{self, Delta, Edit, ResolvedReport, StoredRecord};
use crate::territory;
use crate::wire::json::RecordBody;

/// A saved edit is acknowledged after this long even if the snapshot is still catching up.
pub const WAIT_FOR_RELOAD: Duration = Duration::from_secs(5);

/// The `confirm` and `checkImpact` parameters, which say which concerns to raise and which are already accepted.
#[derive(Default)]
pub struct Confirmations {
    /// Whether to ask about addresses that the edit would make invalid or reroute, and about a new name
    /// that is nearly an existing one. It is off unless asked for, since a program that retires or renumbers
    /// a point means its old address to end, and one that adds a street means its name.
    checks_impact: bool,
    confirmed: Vec<ConcernKind>,
}

impl Confirmations {
    pub fn read(query: &Query) -> Result<Self, Problem> {
        let values = query.0.iter().filter(|(name, _)| name.eq_ignore_ascii_case("confirm"));
        let names = values.flat_map(|(_, value)| value.split(',')).map(str::trim).filter(|name| !name.is_empty());
        let kind_named = |name: &str| {
            ConcernKind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
                let known = ConcernKind::ALL.map(ConcernKind::name).join(", ");
                Problem::invalid_parameter(format!("confirm takes any of {known}, and not {name:?}."))
            })
        };
        Ok(Self {
            checks_impact: query.flag("checkImpact")?,
            confirmed: names.map(kind_named).collect::<Result<_, _>>()?,
        })
    }

    pub fn only(kind: ConcernKind) -> Self {
        Self { checks_impact: false, confirmed: vec![kind] }
    }

    /// Refuses the request unless each of these concerns has been confirmed.
    pub fn require(&self, mut concerns: Vec<Concern>) -> Result<(), Problem> {
        concerns.retain(|concern| !self.confirmed.contains(&concern.kind));
        if concerns.is_empty() {
            return Ok(());
        }
        let messages: Vec<&str> = concerns.iter().map(|concern| concern.message.as_str()).collect();
        let mut kinds: Vec<&str> = concerns.iter().map(|concern| concern.kind.name()).collect();
        kinds.dedup();
        let detail = format!(
            "Nothing was saved. {} To go ahead anyway, repeat the request with confirm={}.",
            messages.join(" "),
            kinds.join(",")
        );
        Err(Problem::new(ProblemCode::ConfirmationRequired, detail).with(ProblemExtension::Concerns { concerns }))
    }
}

/// Saves records to one dataset on behalf of one caller.
#[derive(Clone, Copy)]
pub struct RecordSaver<'a> {
    pub app: &'a Arc<App>,
    pub caller: &'a Caller,
    pub dataset: &'a str,
    pub confirmations: &'a Confirmations,
}

/// An edit that has passed every check against `snapshot`, and has not been written yet.
pub struct CheckedEdit<'a> {
    saving: RecordSaver<'a>,
    replaces: Option<&'a StoredRecord>,
    pub record: Record,
    pub snapshot: Arc<Snapshot>,
}

impl<'a> RecordSaver<'a> {
    /// Fills in a new record's derived fields. If it has no NGUID, one is made from `local_id`.
    pub async fn new_record(self, body: RecordBody, local_id: &str) -> Result<Record, Problem> {
        let Self { app, caller, dataset, .. } = self;
        let mut record = own_record(caller, body)?;
        if !record.nguid.is_empty() {
            territory::check_nguid(&*loaded(app)?, agency_of(caller)?, &record.nguid)?;
        }
        check_dataset(app, caller, dataset).await?;
        app.settings.editing.apply(&mut record, &app.settings.validation.required, Utc::now(), local_id)?;
        Ok(record)
    }

    /// Checks a record that the save rules have already completed. `replaces` is its stored state, if it has one.
    pub async fn check(self, record: Record, replaces: Option<&'a StoredRecord>) -> Result<CheckedEdit<'a>, Problem> {
        let Self { app, caller, confirmations, .. } = self;
        // A recent import may have changed the agency's territory, so the snapshot must be current.
        app.snapshot_as_stored().await?;
        let (snapshot, earlier, now) = (loaded(app)?, replaces.map(|earlier| &earlier.record), Utc::now());
        territory::check_write(&snapshot, writer(app, caller)?, &record, earlier, now)?;
        if earlier.is_none() && snapshot.find(&record.nguid).next().is_some() {
            return Err(store::Error::Duplicate.into());
        }
        let mut concerns = ProposedEdit { record: &record, earlier, now }.concerns(&snapshot);
        if confirmations.checks_impact {
            let delta = Delta { old: earlier.cloned().into_iter().collect(), new: vec![record.clone()] };
            concerns.extend(self.impact_concerns(snapshot.clone(), delta).await?);
        }
        confirmations.require(concerns)?;
        Ok(CheckedEdit { saving: self, replaces, record, snapshot })
    }

    /// Reviews the edit as a draft of one record. That takes too long to run on an async worker.
    async fn impact_concerns(self, snapshot: Arc<Snapshot>, delta: Delta) -> Result<Vec<Concern>, Problem> {
        let (app, dataset, runtime) = (self.app.clone(), self.dataset.to_owned(), tokio::runtime::Handle::current());
        let review = move || {
            let edit =
                delta.new.first().map(|record| ProposedEdit { record, earlier: delta.old.first(), now: Utc::now() });
            let similar = edit.and_then(|edit| edit.similar_name(&snapshot));
            let impact = drafts::impact(&app.store, app.settings.validation, &snapshot, &dataset, &delta);
            runtime
                .block_on(impact)
                .map(|impact| similar.into_iter().chain(drafts::concerns(&impact)).collect::<Vec<Concern>>())
        };
        let failed = |_| Problem::internal("The server failed on this request.");
        Ok(tokio::task::spawn_blocking(review).await.map_err(failed)??)
    }
}

impl CheckedEdit<'_> {
    /// Saves the record and resolves the report, if there is one, in one transaction.
    pub async fn save(self, report: Option<&ResolvedReport>) -> Result<StoredRecord, Problem> {
        let Self { saving: RecordSaver { app, caller, dataset, confirmations }, replaces, record, snapshot } = self;
        let author = caller.name().unwrap_or_default();
        let mut pending = app.store()?.begin_edit(Edit { dataset, record: record.clone(), replaces, author }).await?;
        if let Some(report) = report
            && !pending.resolve_report(report).await?
        {
            return Err(already_resolved());
        }
        // The dataset is locked from here on. Someone else may have saved this address since the snapshot was made.
        let checked = snapshot.version().datasets.iter().find(|it| it.name == dataset).map_or(0, |it| it.version);
        let edit = ProposedEdit { record: &record, earlier: replaces.map(|it| &it.record), now: Utc::now() };
        let duplicate = pending.find_written_since(checked, |other| edit.duplicate_of(other)).await?;
        confirmations.require(duplicate.into_iter().collect())?;

        let saved = pending.commit().await?;
        tracing::info!(nguid = saved.record.nguid, dataset, version = saved.version, key = author, "record saved");
        tokio::time::timeout(WAIT_FOR_RELOAD, app.data.catch_up()).await.ok();
        Ok(saved)
    }
}

pub fn already_resolved() -> Problem {
    Problem::new(ProblemCode::AlreadyResolved, crate::discrepancy::ReportError::AlreadyResolved.to_string())
}

pub fn random_local_id() -> Result<String, Problem> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|_| Problem::unavailable("No NGUID could be made."))?;
    Ok(hex::encode(bytes))
}

/// Converts the body to a record of the caller's agency. A record that names another agency is refused.
pub fn own_record(caller: &Caller, body: RecordBody) -> Result<Record, Problem> {
    let agency = agency_of(caller)?;
    let mut record: Record = body.try_into()?;
    if !text::same(record.agency.get_or_insert_with(|| agency.into()), agency) {
        return Err(Problem::new(ProblemCode::OtherAgency, format!("This key writes only the records of {agency:?}.")));
    }
    Ok(record)
}

/// The snapshot, even if it is empty. Fails before the first load, when every town would look unclaimed.
fn loaded(app: &App) -> Result<Arc<Snapshot>, Problem> {
    if app.data.has_loaded() { Ok(app.data.snapshot()) } else { app.snapshot() }
}
