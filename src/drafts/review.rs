//! Reviews a draft: reads its file and works out what publishing it would do. No dataset is locked or written.

use std::ops::ControlFlow;
use std::sync::Arc;

use chrono::Utc;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::changes::{Changes, edits_in};
use super::doubts::{doubts, has_no_town};
use super::file::FetchedFile;
use super::findings::{Findings, without_private};
use super::footprint::Footprint;
use super::heartbeat::Heartbeat;
use super::memory::ReviewMemory;
use super::reading::kept_values;
use super::shown::ReadReport;
use super::state::{self, Step};
use super::{DraftOptions, DraftRules, Error, Progress, State, authority, impact};
use crate::gis::{self, Event, LayerOutline, ReadOptions};
use crate::index::Snapshot;
use crate::intake::{self, TrialResult};
use crate::job::{Job, Stopped};
use crate::quality::{Checker, Report};
use crate::record::Timestamp;
use crate::store::{self, Store, StoredDraft, from_json, to_json};
use crate::territory;
use crate::validate::Validator;

const MAX_REJECTIONS: usize = 100;
/// How often saving a finished review is tried. Each try may wait five seconds for an import's lock.
const TRIES_TO_SAVE: usize = 12;

/// The result of a review. It is stored as JSON, and replies contain that JSON unchanged.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Review {
    /// Why the review failed.
    pub error: Option<String>,
    pub read: ReadReport,
    #[serde(flatten)]
    pub assessment: Option<Assessment>,
}

impl Review {
    /// `None` until the draft's review has ended.
    pub fn stored(draft: &StoredDraft) -> Result<Option<Self>, store::Error> {
        draft.review.as_deref().map(|json| from_json("a draft's review", json)).transpose()
    }
}

/// What a successful review found.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Assessment {
    pub base_version: i64,
    objections: Vec<String>,
    pub(super) changes: Changes,
    pub findings: Findings,
    impact: Value,
}

impl Assessment {
    /// Whether the operator's setting `drafts.bar_critical` bars publishing.
    pub fn is_barred(&self, bar_critical: bool) -> bool {
        bar_critical && self.findings.critical > 0
    }
}

/// Resets a draft, so that it is reviewed again with other reading options.
pub(crate) async fn restart(store: &Store, draft: StoredDraft, reading: &DraftOptions) -> Result<StoredDraft, Error> {
    let (reading, progress) = (to_json(reading), to_json(&Progress::default()));
    let attempt =
        store.restart_draft(&draft.id, &reading, &progress).await?.ok_or(Error::NotReady(State::Published))?;
    Ok(StoredDraft { reading, attempt, progress, touched: Utc::now(), review: None, ..draft })
}

/// Reviews a draft and stores the result, even if the review failed. `served` is the server's current snapshot, which
/// is caught up instead of loading all the data again.
pub(crate) async fn review(
    store: &Store,
    rules: DraftRules<'_>,
    job: &Job,
    served: Arc<Snapshot>,
    draft: &StoredDraft,
) -> Result<(), Error> {
    let heartbeat = Heartbeat::start(store, draft, job);
    let mut review = Review::default();
    let outcome = job.until_stopped(async {
        let file = FetchedFile::new(store, draft).await.map_err(explain)?;
        let reading = from_json("a draft's reading", &draft.reading).map_err(|cause| explain(cause.into()))?;
        let reviewer = Reviewer { store, rules, job, draft, reading, file };
        reviewer.assess(served, &mut review.read).await.map_err(|cause| reviewer.file.for_uploader(explain(cause)))
    });
    let outcome = outcome.await;
    heartbeat.end().await;
    let mut done = Progress { step: Step::Done, percent: Step::Done.percent(), ..Progress::default() };
    match job.check().and(outcome) {
        Ok(Ok((assessment, footprint))) => {
            (done.base_version, done.footprint) = (Some(assessment.base_version), Some(footprint));
            review.assessment = Some(assessment);
        }
        Ok(Err(why)) => review.error = Some(why),
        Err(reason @ Stopped::TimeLimit(_)) => review.error = Some(format!("{reason} Use `lvf import`.")),
        Err(Stopped::Cancelled | Stopped::Shutdown) => return Ok(()),
    }
    let (done, json, mut tries) = (to_json(&done), to_json(&review), 1);
    loop {
        match store.report_on_draft((&draft.id, draft.attempt), &done, Some(&json)).await {
            Err(store::Error::Busy) if tries < TRIES_TO_SAVE => tries += 1,
            saved => return Ok(saved.map(drop)?),
        }
    }
}

/// Why a review failed, for the draft's sender.
fn explain(error: Error) -> String {
    match error {
        Error::Files(gis::Error::UnknownSchema { file, .. }) => {
            format!("{file}: the columns fit no known schema. Say what the columns hold.")
        }
        Error::Files(gis::Error::InDoubt { file, doubts, .. }) => {
            format!("{file}: {doubts} Say what the columns hold.")
        }
        Error::Store(cause) => {
            // The cause can name hosts and users, so it goes only to the operator's log.
            tracing::error!(%cause, "a draft could not be reviewed");
            let what = match cause {
                store::Error::TemporaryFolder(_) => "The server ran out of temporary space",
                _ => "The database failed",
            };
            format!("{what} during the review. Have the draft reviewed again.")
        }
        other => other.to_string(),
    }
}

/// One review in progress.
struct Reviewer<'a> {
    store: &'a Store,
    rules: DraftRules<'a>,
    job: &'a Job,
    draft: &'a StoredDraft,
    reading: DraftOptions,
    file: FetchedFile,
}

impl Reviewer<'_> {
    async fn assess(&self, served: Arc<Snapshot>, read: &mut ReadReport) -> Result<(Assessment, Footprint), Error> {
        let (DraftRules { writer, policy, .. }, dataset) = (self.rules, &self.draft.dataset);
        let [mut as_it_is, mut as_drafted] = [(); 2].map(|()| Checker::new(&policy.required));
        let TrialResult { difference, mut objections, delta, mut trial, .. } = self.read(&mut as_drafted, read).await?;
        objections.extend(doubts(&difference, &delta, &policy.required));

        self.begin(Step::Comparing)?;
        let visiting = trial.for_each_current(|record, stays| {
            let record = without_private(record);
            if stays {
                as_drafted.add(record.clone(), None);
            }
            as_it_is.add(record, None);
        });
        visiting.await?;
        let base_version = state::version_of(&trial.data, dataset);
        let (before, now) = (trial.into_snapshot(served).await?, Utc::now());
        authority::check(&before, writer, dataset, &delta, now)?;
        authority::check_new_nguids(&before, writer, &delta)?;
        let after = impact::revised(&before, dataset, &delta, now);

        self.begin(Step::Checking)?;
        let reports = [finish(as_it_is, &before, now), finish(as_drafted, &after, now)];
        let findings = Findings::new(&reports[0], &reports[1], &self.store.accepted_findings(dataset).await?);

        self.begin(Step::Impact)?;
        let impact =
            impact::between(self.store, Validator { snapshot: &before, policy, as_of: now }, &after, &delta).await?;
        let edits = edits_in(self.store, &difference, self.reading.edits()).await?;
        let assessment = Assessment {
            base_version,
            objections: objections.iter().map(|objection| self.file.for_uploader(objection)).collect(),
            changes: Changes::new(&difference, &delta, edits),
            findings,
            impact: json!(impact),
        };
        Ok((assessment, Footprint::new(&delta, before.version().revision)))
    }

    fn begin(&self, step: Step) -> Result<(), Stopped> {
        self.job.report_percent(step.percent());
        self.job.check()
    }

    /// Reads the file, and passes `checker` the records that would be written. `read` is filled in even if reading
    /// fails.
    async fn read(&self, checker: &mut Checker, read: &mut ReadReport) -> Result<TrialResult, Error> {
        let Self { store, rules, job, draft, reading, file } = self;
        let dataset_size = state::size_of(&store.data_version().await?, &draft.dataset);
        let mut memory = ReviewMemory::reserve(job, dataset_size, rules.most_records)?;
        let mut options = reading.options(&draft.dataset, &draft.agency, store.mappings(&draft.dataset).await?);
        read.kept_values = kept_values(&options);
        let (mut refusal, mut without_town) = (None, 0);
        let watch = |event: &Event| {
            match event {
                Event::Record(record) => {
                    without_town += u64::from(has_no_town(record));
                    refusal = memory.add(record).err();
                }
                Event::Rejected(row) if read.rejections.len() < MAX_REJECTIONS => {
                    read.rejections.push(file.for_uploader(row))
                }
                Event::Rejected(_) => {}
                &Event::Progress { done, total } => {
                    let share = done.min(total) as f64 / total.max(1) as f64;
                    job.report_percent((share * f64::from(Step::Comparing.percent())) as u8);
                }
            }
            if refusal.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let written = |record| checker.add(without_private(record), None);
        let files = std::slice::from_ref(&file.path);
        let tried = intake::try_out(store, files, options.clone(), (reading.method(), true), watch, written).await;
        if let Some(refusal) = refusal {
            return Err(refusal);
        }
        match &tried {
            Ok(TrialResult { summary, .. }) => {
                options.kept = summary.mappings.clone().or(options.kept);
                read.describe(summary, &self.outline(&options), without_town, file);
            }
            Err(intake::Error::Files(
                gis::Error::UnknownSchema { draft: guess, .. } | gis::Error::InDoubt { draft: guess, .. },
            )) => {
                // Only the guess is shown, since it is what the sender must confirm or correct.
                let mut outline = self.outline(&options);
                for layer in &mut outline {
                    layer.mapping = None;
                }
                read.describe_failure(std::slice::from_ref(guess), &outline);
            }
            Err(_) => read.describe_failure(&reading.mappings, &self.outline(&options)),
        }
        Ok(tried?)
    }

    /// The file's layers and columns. It is empty if the file cannot be opened, which reading it has already reported.
    fn outline(&self, options: &ReadOptions) -> Vec<LayerOutline> {
        // Some readers start a runtime of their own, which cannot be done inside this one.
        let path = &self.file.path;
        let outlined = std::thread::scope(|scope| scope.spawn(Job::inherit(|| gis::outline(path, options))).join());
        outlined.ok().and_then(Result::ok).unwrap_or_default()
    }
}

fn finish(mut checker: Checker, snapshot: &Snapshot, now: Timestamp) -> Report {
    checker.add_findings(territory::clashes_with_other_datasets(checker.records(), snapshot, now));
    checker.finish()
}
