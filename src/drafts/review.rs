//! Reading a draft's file, and working out all that publishing it would do. No dataset is locked or written.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use chrono::Utc;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::sync::watch;

use super::changes::Changes;
use super::file::Fetched;
use super::findings::{Findings, without_private};
use super::reading::ShownMapping;
use super::state::{self, Step};
use super::{Error, Progress, Reading, State, Terms, authority, impact};
use crate::gis::{self, Event, ReadSummary};
use crate::index::Snapshot;
use crate::intake::{self, Tried};
use crate::ordering::Order;
use crate::quality::{Checker, Report};
use crate::record::Timestamp;
use crate::store::{self, Store, StoredDraft, from_json, to_json};
use crate::territory;
use crate::validate::Validator;

const MAX_REJECTIONS: usize = 100;
const REPORT_EVERY: Duration = Duration::from_millis(500);
/// Even with no progress, so that the review is not taken for interrupted.
const REPORT_AT_LEAST_EVERY: Duration = Duration::from_secs(10);
/// A finished review is worth this many tries to save, each of which may wait five seconds for an import.
const TRIES_TO_SAVE: usize = 12;

/// The store holds this as JSON, and a reply gives it as it is.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Review {
    /// Why the review failed.
    pub error: Option<String>,
    pub read: Read,
    #[serde(flatten)]
    pub assessment: Option<Assessment>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Read {
    layers: Vec<Value>,
    pub mappings: Vec<ShownMapping>,
    notes: Vec<String>,
    rejections: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Assessment {
    pub base_version: i64,
    objections: Vec<String>,
    changes: Value,
    pub findings: Findings,
    impact: Value,
}

/// Sets a draft back to be reviewed with another reading.
pub(crate) async fn restart(store: &Store, draft: StoredDraft, reading: &Reading) -> Result<StoredDraft, Error> {
    let (reading, progress) = (to_json(reading), to_json(&Progress::default()));
    let attempt =
        store.restart_draft(&draft.id, &reading, &progress).await?.ok_or(Error::NotReady(State::Published))?;
    Ok(StoredDraft { reading, attempt, progress, touched: Utc::now(), review: None, ..draft })
}

/// Reviews a draft and stores the result, be it a failure. `served` only saves loading the data anew.
pub(crate) async fn review(
    store: &Store,
    terms: Terms<'_>,
    served: Arc<Snapshot>,
    draft: &StoredDraft,
) -> Result<(), Error> {
    let (progress, latest) = watch::channel(Progress::default());
    tokio::spawn(keep_reporting(store.clone(), draft.id.clone(), draft.attempt, latest));
    let mut review = Review::default();
    match Fetched::new(store, draft).await {
        Err(cause) => review.error = Some(explain(cause, &mut review.read)),
        Ok(file) => {
            match (Reviewer { store, terms, draft, file: &file, progress }).assess(served, &mut review.read).await {
                Ok(assessment) => review.assessment = Some(assessment),
                Err(cause) => review.error = Some(file.as_sent(explain(cause, &mut review.read))),
            }
        }
    }
    let (done, json, mut tries) = (to_json(&Progress::done(&review)), to_json(&review), 1);
    loop {
        match store.report_on_draft((&draft.id, draft.attempt), &done, Some(&json)).await {
            Err(store::Error::Busy) if tries < TRIES_TO_SAVE => tries += 1,
            saved => return Ok(saved.map(drop)?),
        }
    }
}

/// Ends with the review, or as soon as the draft is deleted or begun again. That stops the reading.
async fn keep_reporting(store: Store, id: String, attempt: i64, mut latest: watch::Receiver<Progress>) {
    let mut reported = Instant::now();
    while let Ok(has_changed) = latest.has_changed() {
        if has_changed || reported.elapsed() > REPORT_AT_LEAST_EVERY {
            let progress = to_json(&*latest.borrow_and_update());
            if let Ok(false) = store.report_on_draft((&id, attempt), &progress, None).await {
                return;
            }
            reported = Instant::now();
        }
        tokio::time::sleep(REPORT_EVERY).await;
    }
}

/// A guess that was too doubtful to use is put among the mappings, to be corrected.
fn explain(error: Error, read: &mut Read) -> String {
    let (message, guess) = match error {
        Error::Files(gis::Error::UnknownSchema { file, draft }) => {
            (format!("{file}: the columns fit no known schema."), draft)
        }
        Error::Files(gis::Error::InDoubt { file, doubts, draft }) => (format!("{file}: {doubts}"), draft),
        Error::Store(cause) => {
            // The cause can name hosts and users, which are the operator's business.
            tracing::error!(%cause, "a draft could not be reviewed");
            let what = match cause {
                store::Error::TemporaryFolder(_) => "The server ran out of temporary space",
                _ => "The database failed",
            };
            return format!("{what} during the review. Have the draft reviewed again.");
        }
        other => return other.to_string(),
    };
    read.mappings = vec![ShownMapping::new(&guess, &[])];
    format!("{message} Say what the columns hold.")
}

struct Reviewer<'a> {
    store: &'a Store,
    terms: Terms<'a>,
    draft: &'a StoredDraft,
    file: &'a Fetched,
    progress: watch::Sender<Progress>,
}

impl Reviewer<'_> {
    async fn assess(&self, served: Arc<Snapshot>, read: &mut Read) -> Result<Assessment, Error> {
        let (Terms { writer, policy, .. }, dataset) = (self.terms, &self.draft.dataset);
        let [mut as_it_is, mut as_drafted] = [(); 2].map(|()| Checker::new(&policy.required));
        let Tried { difference, objections, delta, mut trial, .. } = self.read(&mut as_drafted, read).await?;
        if difference.before.total() > self.terms.most_records.into() {
            return Err(Error::TooManyRecords(self.terms.most_records));
        }

        self.progress.send_replace(Progress::at(Step::Comparing));
        let visiting = trial.for_each_current(|record, stays| {
            let record = without_private(record);
            stays.then(|| as_drafted.add(record.clone(), None));
            as_it_is.add(record, None);
        });
        visiting.await?;
        let base_version = state::version_of(&trial.data, dataset);
        let (before, now) = (trial.into_snapshot(served).await?, Utc::now());
        authority::check(&before, writer, dataset, &delta, now)?;
        authority::check_new_nguids(&before, writer, &delta)?;
        let after = impact::revised(&before, dataset, &delta, now);

        self.progress.send_replace(Progress::at(Step::Checking));
        let reports = [finish(as_it_is, &before, now), finish(as_drafted, &after, now)];
        let findings = Findings::new(&reports[0], &reports[1], &self.store.accepted_findings(dataset).await?);

        self.progress.send_replace(Progress::at(Step::Impact));
        let impact =
            impact::between(self.store, Validator { snapshot: &before, policy, as_of: now }, &after, &delta).await?;
        Ok(Assessment {
            base_version,
            objections: objections.iter().map(|objection| self.file.as_sent(objection)).collect(),
            changes: json!(Changes::new(&difference, &delta)),
            findings,
            impact: json!(impact),
        })
    }

    /// Gives `checker` the records that would be written.
    async fn read(&self, checker: &mut Checker, read: &mut Read) -> Result<Tried, Error> {
        let Self { store, draft, file, progress, terms } = self;
        let reading: Reading = from_json("a draft's reading", &draft.reading)?;
        read.mappings = reading.mappings.iter().map(|toml| ShownMapping::new(toml, &[])).collect();
        let options = reading.options(&draft.dataset, &draft.agency, store.mappings(&draft.dataset).await?);
        let mut records = 0;
        let watch = |event: &Event| {
            match *event {
                Event::Record(_) => records += 1,
                Event::Rejected(ref row) if read.rejections.len() < MAX_REJECTIONS => {
                    read.rejections.push(file.as_sent(row))
                }
                Event::Rejected(_) => {}
                Event::Progress { done, total } => drop(progress.send_replace(Progress::reading(done, total))),
            }
            if records > terms.most_records || progress.is_closed() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let written = |record| checker.add(without_private(record), None);
        let files = std::slice::from_ref(&file.path);
        let tried = intake::try_out(store, files, options, (reading.edits(), true), watch, written).await;
        if records > terms.most_records {
            return Err(Error::TooManyRecords(terms.most_records));
        }
        let tried = tried?;
        read.describe(&tried.summary, file);
        Ok(tried)
    }
}

fn finish(mut checker: Checker, snapshot: &Snapshot, now: Timestamp) -> Report {
    if snapshot.version().datasets.len() > 1 {
        let mut records = checker.records().to_vec();
        records.order_by(|one, other| one.nguid.cmp(&other.nguid));
        checker.add_findings(territory::clashes_with_other_datasets(&records, snapshot, now));
    }
    checker.finish()
}

impl Read {
    fn describe(&mut self, summary: &ReadSummary, file: &Fetched) {
        let layers = summary.layers.iter().map(|layer| {
            json!({
                "source": file.as_sent(&layer.source),
                "content": layer.content[1],
                "schema": layer.schema,
                "read": layer.read,
                "rejected": layer.rejected,
                "samples": layer.samples.iter().map(|(_, address)| address).collect::<Vec<_>>(),
            })
        });
        let columns: Vec<_> = summary.layers.iter().flat_map(|layer| &layer.columns).collect();
        let rest = ReadSummary { layers: Vec::new(), objections: Vec::new(), ..summary.clone() };
        self.layers = layers.collect();
        self.mappings = summary
            .mappings
            .iter()
            .flat_map(|kept| kept.texts())
            .map(|toml| ShownMapping::new(toml, &columns))
            .collect();
        self.notes = file.as_sent(rest).lines().map(str::to_owned).collect();
    }
}
