//! Finds the watched rows that a proposed change would affect: those whose carriers would be notified of it.

use super::Reach;
use super::door::{Door, Psap};
use super::notice::{self, Cause, NoticeKind};
use super::outcome::Destination;
use super::search::{self, CHUNK, History, LoadedRow, RecheckReason};
use super::status::{Status, Tracker};
use super::update::{self, Workers};
use crate::record::Timestamp;
use crate::store::{self, Store};

/// What would happen to one row. It holds nothing that the carrier wrote.
pub(crate) struct RowHarm {
    /// The record that the row follows before the change.
    pub door: Door,
    pub cause: Cause,
    /// When it would happen. `None` means immediately.
    pub effective: Option<Timestamp>,
    /// The row would stop being valid, or would resolve to nothing.
    pub is_invalid: bool,
    pub new_psap: Option<Psap>,
}

/// Calls `visit` with each harmed row of any list, and its list's id. `reach` is that of the changed records.
pub(crate) async fn for_each_harmed(
    store: &Store,
    [before, after]: [&Tracker<'_>; 2],
    reach: &Reach,
    mut visit: impl FnMut(i64, RowHarm),
) -> Result<(), store::Error> {
    let (probes, mut history, mut workers) = (reach.probes(), History::new(before.validator), Workers::default());
    if probes.is_empty() {
        return Ok(());
    }
    let mut lists = store.watchlists(None).await?;
    lists.sort_by_key(|list| list.revision);
    for list in lists {
        let (id, is_short) = (list.id, list.rows < probes.len() as i64);
        let mut open = store.read_watchlist(list.clone()).await?;
        let mut leads;
        if is_short {
            leads = search::every_row(&mut open).await?;
        } else {
            leads = search::within(&mut open, reach, &probes).await?;
            // A row whose record has changed since the list was last read is still indexed under its old terms.
            let stale = history.stale_rows(&mut open).await?;
            leads.extend(stale.into_iter().filter(|&(_, lead)| lead == RecheckReason::Address));
        }
        drop(open);
        for places in Vec::from_iter(leads.keys().copied()).chunks(CHUNK) {
            let recalled = history.recall(&mut store.read_watchlist(list.clone()).await?, places).await?;
            let harms = workers.map(recalled, |LoadedRow { row, status, .. }| {
                if leads.get(&row.place) == Some(&RecheckReason::Boundary)
                    && before.is_unmoved(&status)
                    && after.is_unmoved(&status)
                {
                    return Ok(None);
                }
                let asked = update::asked(&row)?;
                let was = before.check(&asked, Some(&status)).status;
                Ok(harm(&was, &after.check(&asked, Some(&was)).status, before.validator.as_of))
            })?;
            for harm in harms.into_iter().flatten() {
                visit(id, harm);
            }
        }
    }
    Ok(())
}

fn harm(was: &Status, status: &Status, now: Timestamp) -> Option<RowHarm> {
    let door = was.current.followed()?;
    notice::news(Some(was), status, now, 0).notices.into_iter().find_map(|notice| {
        let cause = notice.cause.filter(|cause| !matches!(cause, Cause::Found | Cause::Undone))?;
        let then = match notice.kind {
            NoticeKind::Changed => &status.current,
            NoticeKind::Planned => &status.planned.as_ref()?.1,
            NoticeKind::Withdrawn => return None,
        };
        Some(RowHarm {
            door: Door { detail: Default::default(), ..door.clone() },
            cause,
            effective: notice.effective,
            is_invalid: then.leads == Destination::Nowhere || (was.current.valid && !then.valid),
            new_psap: then.followed().and_then(|door| door.psap.clone()),
        })
    })
}
