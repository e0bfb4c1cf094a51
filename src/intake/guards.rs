//! Decides whether an import looks like a mistake, such as a partial file that would remove many records. It does no
//! I/O.

use std::fmt;

use super::repeats::DatasetOverlap;
use super::wording::{count, counts};
use crate::gis::ReadSummary;
use crate::index::Counts;
use crate::record::Layer;
use crate::store::{Difference, SuspectChanges};

/// A reason to stop an import before it is committed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Objection {
    /// The files have rows, and none made a record. Nothing overrides this.
    NothingReadable,
    Empty,
    /// As [`ReadSummary::objections`] has it.
    Misread(String),
    Rejected(u64),
    /// Another dataset already has many of these addresses.
    Repeats {
        dataset: String,
        percent: u8,
    },
    RemovesMuch(Counts),
    /// These two hold NGUIDs, as [`SuspectChanges`] has them.
    RetiresUnknown(Vec<String>),
    Duplicates(Vec<String>),
}

impl Objection {
    /// Whether an import may go ahead all the same, if it is forced.
    pub fn can_be_overruled(&self) -> bool {
        *self != Self::NothingReadable
    }
}

/// Writes a clause with no advice, because the advice differs between the command line and the console.
impl fmt::Display for Objection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NothingReadable | Self::Empty => formatter.write_str("no record could be read"),
            Self::Misread(problem) => formatter.write_str(problem),
            Self::Rejected(rows) => write!(formatter, "{} rejected", count(*rows, "row was", "rows were")),
            Self::RemovesMuch(removed) => write!(formatter, "this would remove {}", counts(*removed)),
            Self::RetiresUnknown(nguids) => {
                let rows = count(nguids.len(), "row retires a record", "rows retire records");
                write!(formatter, "{rows} that the dataset does not have ({})", first_few(nguids))
            }
            Self::Duplicates(nguids) => write!(
                formatter,
                "new rows repeat the address of {} ({}); a row replaces a record only if it has its NGUID",
                count(nguids.len(), "record", "records"),
                first_few(nguids)
            ),
            Self::Repeats { dataset, percent } => write!(
                formatter,
                "about {percent}% of these addresses are in dataset {dataset:?} too, and would become ambiguous"
            ),
        }
    }
}

fn first_few(nguids: &[String]) -> String {
    const SHOWN: usize = 5;
    let more = if nguids.len() > SHOWN { ", …" } else { "" };
    format!("{}{more}", nguids[..nguids.len().min(SHOWN)].join(", "))
}

pub(super) fn objections(
    summary: &ReadSummary,
    difference: &Difference,
    doubts: &SuspectChanges,
    repeat: Option<&DatasetOverlap>,
) -> Vec<Objection> {
    let rejected = summary.rejected();
    let is_empty = summary.layers.iter().all(|layer| layer.read == 0);
    let has_rows = rejected > 0 || summary.layers.iter().any(|layer| layer.placeholders > 0);
    let mut objections = Vec::new();
    objections.extend(is_empty.then_some(if has_rows { Objection::NothingReadable } else { Objection::Empty }));
    objections.extend(summary.objections.iter().cloned().map(Objection::Misread));
    objections.extend(repeat.map(|it| Objection::Repeats { dataset: it.dataset.clone(), percent: it.percent }));
    objections.extend((rejected > 0).then_some(Objection::Rejected(rejected)));
    objections.extend(removes_much(difference).then_some(Objection::RemovesMuch(difference.removed)));
    if !doubts.unknown_retired.is_empty() {
        objections.push(Objection::RetiresUnknown(doubts.unknown_retired.clone()));
    }
    if !doubts.duplicated.is_empty() {
        objections.push(Objection::Duplicates(doubts.duplicated.clone()));
    }
    if !doubts.unapplied.is_empty() {
        objections.push(Objection::Misread(format!(
            "the changes to {} would not be applied ({}); choose to overwrite edits to apply them",
            count(doubts.unapplied.len(), "edited or renamed record", "edited or renamed records"),
            first_few(&doubts.unapplied)
        )));
    }
    objections
}

/// Detects a likely partial file: it removes more than a fifth of a layer or, if under five records go, more than half.
fn removes_much(difference: &Difference) -> bool {
    let Difference { mut before, mut removed, .. } = *difference;
    Layer::ALL.into_iter().any(|layer| {
        let (before, removed) = (*before.of(layer), *removed.of(layer));
        removed * if removed < 5 { 2 } else { 5 } > before
    })
}
