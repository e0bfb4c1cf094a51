//! Drafts: an agency uploads a file, reviews what publishing it would do, and then publishes it.
//!
//! The file and its [`Review`] are in the database, so any server can show or publish a draft. Storing, reviewing,
//! publishing and rolling back are long computations that block while they wait for memory, so each runs as a
//! [`Job`](crate::job::Job) on its own thread.

mod authority;
mod changes;
mod concerns;
mod doubts;
mod file;
mod findings;
mod footprint;
mod heartbeat;
mod impact;
mod memory;
mod publish;
mod reading;
mod review;
mod rollback;
mod shown;
mod state;
mod wording;

use std::num::NonZeroU32;

use serde::Deserialize;

pub(crate) use changes::Edit;
pub(crate) use concerns::concerns;
pub(crate) use file::create;
pub(crate) use findings::without_private;
pub(crate) use impact::{Effect, Impact, impact};
pub(crate) use publish::{NewVersion, PublishRequest, publish};
pub(crate) use reading::{Corrections, DraftOptions};
pub(crate) use review::{Review, restart, review};
pub(crate) use rollback::Rollback;
pub(crate) use state::{Progress, State, Step};

use crate::intake::{self, Objection};
use crate::job::Stopped;
use crate::store;
use crate::territory::Writer;
use crate::validate::Policy;

/// The `[drafts]` table of the settings file.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub bar_critical: bool,
    pub expire_hours: NonZeroU32,
    pub file_mebibytes: NonZeroU32,
    pub per_agency: u32,
}

impl Default for Settings {
    fn default() -> Self {
        let [expire_hours, file_mebibytes] = const { [NonZeroU32::new(168).unwrap(), NonZeroU32::new(512).unwrap()] };
        Self { bar_critical: false, expire_hours, file_mebibytes, per_agency: 10 }
    }
}

/// The agency that is asking, and the operator's rules and limits for its drafts.
#[derive(Clone, Copy)]
pub(crate) struct DraftRules<'a> {
    pub writer: Writer<'a>,
    pub key_name: &'a str,
    pub policy: Policy,
    pub bar_critical: bool,
    pub most_records: u32,
}

/// Why a draft could not be stored, reviewed or published, or a dataset not rolled back.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("{0}")]
    Files(crate::gis::Error),
    #[error("The server's temporary folder could not hold the file: {0}.")]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Territory(#[from] crate::territory::RecordViolation),
    #[error(transparent)]
    Change(intake::ChangeError),
    #[error("NGUID {nguid:?} already belongs to dataset {dataset:?}. If this is its next version, upload it there.")]
    NguidTaken { nguid: String, dataset: String },
    #[error("A draft and its dataset may each have {0} records (limits.checked_records). Use `lvf import`.")]
    TooManyRecords(u32),
    #[error("The file's records would take more than {0} MiB to review (limits.checked_records). Use `lvf import`.")]
    TooLarge(u64),
    #[error("An agency may have {0} drafts that are not published (drafts.per_agency). Delete one.")]
    TooManyDrafts(u32),
    #[error("The data has changed since the preview. Look at a new preview first.")]
    PreviewOutdated,
    #[error(transparent)]
    Stopped(#[from] Stopped),
    #[error("{}", .0.why_not_publishable())]
    NotReady(State),
    #[error("The draft has critical findings: {0}. Mend them, or accept each with a reason.")]
    Barred(u64),
    #[error("Nothing was published: {}.", .0.iter().map(Objection::to_string).collect::<Vec<_>>().join("; and "))]
    Objections(Vec<Objection>),
}

impl From<intake::Error> for Error {
    fn from(error: intake::Error) -> Self {
        match error {
            intake::Error::Files(crate::gis::Error::TemporaryFolder(cause)) => {
                store::Error::TemporaryFolder(cause).into()
            }
            intake::Error::Files(cause) => Self::Files(cause),
            intake::Error::Store(cause) => Self::Store(cause),
            intake::Error::Change(cause) => Self::Change(cause),
            intake::Error::NguidTaken { nguid, dataset } => Self::NguidTaken { nguid, dataset },
        }
    }
}
