//! Formats a list's rows and changes for its carrier, as JSON and as CSV.

use compact_str::CompactString;
use serde::Serialize;

use super::door::{Psap, Replacement};
use super::outcome::{DoorRelation, RowOutcome};
use super::status::Tracker;
use super::update::{self, RowNotice, StoredStatus};
use crate::batch::watch_columns;
use crate::outbound::escape::guard_cell;
use crate::record::Timestamp;
use crate::store::{ChangeState, Error, StoredNotice, WatchedRow, Watchlist, from_json};
use crate::suggest::{Next, Request};

#[derive(Debug, Serialize)]
pub(crate) struct RowView {
    pub row: i64,
    id: Option<String>,
    cells: Vec<String>,
    submitted: String,
    valid: bool,
    next: CompactString,
    followed: bool,
    /// Why it is not followed.
    reason: Option<CompactString>,
    message: Option<String>,
    record: Option<RecordView>,
    correction: Option<Box<Replacement>>,
}

/// The record that a row follows.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
struct RecordView {
    nguid: String,
    full_address: String,
    psap: Option<Psap>,
}

#[derive(Debug, Serialize)]
pub(crate) struct ChangeView {
    row: i64,
    #[serde(flatten)]
    told: RowNotice,
    state: ChangeState,
    noticed: Timestamp,
}

impl RowView {
    /// The row as it was last checked.
    pub fn stored(row: WatchedRow) -> Result<Self, Error> {
        match StoredStatus::of(&row)? {
            StoredStatus::Current(status) => Self::new(row, status.current),
            // Its list is being brought up to date by a server that has later data.
            StoredStatus::Released(_) => Err(Error::Busy),
        }
    }

    /// The row as it stands in the tracker's data, and its request or why it makes none.
    pub fn checked(tracker: &Tracker<'_>, row: WatchedRow) -> Result<(Self, Option<Request>), Error> {
        let StoredStatus::Current(status) = StoredStatus::of(&row)? else { return Err(Error::Busy) };
        let asked = update::asked(&row)?;
        Ok((Self::new(row, tracker.check(&asked, Some(&status)).status.current)?, asked.request().ok()))
    }

    pub fn needs_confirming(&self) -> bool {
        self.next.as_str() == Next::Confirm.name()
    }

    fn new(row: WatchedRow, outcome: RowOutcome) -> Result<Self, Error> {
        let record = outcome.followed().map(|door| RecordView {
            nguid: door.nguid.clone(),
            full_address: door.full_address(),
            psap: door.psap.clone(),
        });
        let reason = if outcome.tie == DoorRelation::Lost { Some("retired".into()) } else { outcome.reason };
        Ok(Self {
            row: row.place,
            cells: from_json("a watched row's cells", &row.cells)?,
            submitted: update::asked(&row)?.line(),
            id: row.id,
            valid: outcome.valid,
            next: outcome.next,
            followed: record.is_some(),
            reason: if record.is_none() { reason } else { None },
            message: outcome.message,
            record,
            correction: outcome.correction,
        })
    }
}

impl ChangeView {
    /// Its cells are put in the order of the list's header, which a later upload may have changed.
    pub fn new(list: &Watchlist, stored: &StoredNotice) -> Result<Self, Error> {
        let mut told: RowNotice = from_json("a watch list's change", &stored.json)?;
        if let Some((_, header)) = list.earlier_headers.iter().find(|(last_change, _)| stored.id <= *last_change) {
            let cell = |name| told.cells.get(header.iter().position(|earlier| earlier == name)?).cloned();
            told.cells = list.header.iter().map(|name| cell(name).unwrap_or_default()).collect();
        }
        Ok(Self { row: stored.place, told, state: stored.state, noticed: stored.noticed })
    }
}

/// A line of a download: the carrier's own cells, and then the server's.
pub(crate) trait CsvLine {
    /// The names of the added columns, without their `lvf_` prefix.
    const COLUMNS: &[&str];

    fn own_cells(&self) -> &[String];

    /// One for each of [`COLUMNS`](Self::COLUMNS).
    fn added_cells(&self) -> Vec<Option<String>>;

    /// The header line, after a byte order mark. Without that mark, Excel reads UTF-8 as Windows-1252.
    fn header(own: &[String]) -> Vec<u8> {
        let added = Self::COLUMNS.iter().map(|name| format!("lvf_{name}"));
        ["\u{feff}".as_bytes(), &csv_lines([own.iter().cloned().chain(added).collect()])].concat()
    }

    /// `width` is that of the list's header. A shorter row is filled out, so that the server's cells line up.
    fn lines(items: &[Self], width: usize) -> Vec<u8>
    where
        Self: Sized,
    {
        csv_lines(items.iter().map(|item| {
            let mut cells = item.own_cells().to_vec();
            cells.resize(width, String::new());
            cells.extend(item.added_cells().into_iter().map(Option::unwrap_or_default));
            cells
        }))
    }
}

fn csv_lines(lines: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for cells in lines {
        let guarded = cells.iter().map(|cell| guard_cell(cell).into_owned());
        writer.write_record(guarded).expect("the lines are of one length, and go to memory");
    }
    writer.into_inner().expect("the lines go to memory")
}

/// The word that stands for a variant in JSON.
fn name(variant: &impl Serialize) -> Option<String> {
    Some(serde_json::to_value(variant).ok()?.as_str()?.to_owned())
}

fn uri(psap: Option<&Psap>) -> Option<String> {
    psap.map(|psap| psap.uri.clone())
}

impl CsvLine for RowView {
    const COLUMNS: &[&str] = watch_columns::OF_ROWS;

    fn own_cells(&self) -> &[String] {
        &self.cells
    }

    fn added_cells(&self) -> Vec<Option<String>> {
        let record = self.record.as_ref();
        vec![
            Some(self.row.to_string()),
            self.id.clone(),
            Some(self.submitted.clone()),
            Some(self.valid.to_string()),
            Some(self.next.to_string()),
            Some(self.followed.to_string()),
            self.reason.as_ref().map(ToString::to_string),
            self.message.clone(),
            record.map(|record| record.nguid.clone()),
            record.map(|record| record.full_address.clone()),
            uri(record.and_then(|record| record.psap.as_ref())),
            self.correction.as_ref().map(|correction| correction.full_address.clone()),
        ]
    }
}

impl CsvLine for ChangeView {
    const COLUMNS: &[&str] = watch_columns::OF_CHANGES;

    fn own_cells(&self) -> &[String] {
        &self.told.cells
    }

    fn added_cells(&self) -> Vec<Option<String>> {
        let RowNotice { id, submitted, notice, .. } = &self.told;
        let correction = notice.correction.as_ref();
        vec![
            Some(self.row.to_string()),
            id.clone(),
            submitted.clone(),
            name(&notice.kind),
            name(&notice.cause),
            name(&self.state),
            name(&notice.effective),
            correction.map(|correction| correction.full_address.clone()),
            correction.map(|correction| correction.nguid.clone()),
            uri(correction.and_then(|correction| correction.psap.as_ref())),
            Some(notice.changed.iter().filter_map(name).collect::<Vec<_>>().join(" ")),
            Some(notice.before.valid.to_string()),
            Some(notice.after.valid.to_string()),
            notice.before.nguid.clone(),
            notice.after.nguid.clone(),
            uri(notice.before.psap.as_ref()),
            uri(notice.after.psap.as_ref()),
            notice.message.clone(),
            name(&self.noticed),
        ]
    }
}
