//! Stores the changes that a watch list reports to its carrier, numbered from 1, and whether each still applies.

use chrono::{SubsecRound, Utc};
use serde::Serialize;

use super::database::Transaction;
use super::watched_rows::from_items;
use super::{Error, OpenList, Store, read_time, row, write_time};
use crate::record::Timestamp;

/// Whether a reported change still applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum ChangeState {
    Current,
    /// A later change to the row takes its place.
    Superseded,
    /// The row is as it was at first, or the plan was withdrawn.
    Undone,
    /// The carrier has since given the row another address, or dropped it.
    Closed,
}

impl ChangeState {
    const ALL: [Self; 4] = [Self::Current, Self::Superseded, Self::Undone, Self::Closed];

    /// The name used in JSON and in the database.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Current => "current",
            Self::Superseded => "superseded",
            Self::Undone => "undone",
            Self::Closed => "closed",
        }
    }
}

/// A change to add to a list. `is_plan` is true for a change that takes effect on a future date.
pub(crate) struct NewNotice {
    pub is_plan: bool,
    pub json: String,
}

/// A new state for a row's current changes. It applies to the planned ones if `is_plan` is true, and otherwise to the
/// rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ChangeStateUpdate {
    pub is_plan: bool,
    pub state: ChangeState,
}

/// A reported change. `place` is its row's position in the list.
pub(crate) struct StoredNotice {
    pub id: i64,
    pub place: i64,
    pub noticed: Timestamp,
    pub state: ChangeState,
    pub json: String,
}

impl Store {
    /// Up to `limit` of a list's changes, in order, from the one with this id.
    pub(crate) async fn notices(&self, list: i64, from: i64, limit: i64) -> Result<Vec<StoredNotice>, Error> {
        const PAGE: &str = "SELECT id, place, noticed_at, state, notice FROM watched_changes
            WHERE list_id = $1 AND id >= $2 ORDER BY id LIMIT $3";
        let page = self.pool.read().await?.all(PAGE, &[list.into(), from.into(), limit.into()]).await?;
        let decode = |(id, place, noticed, state, json): (_, _, String, String, _)| {
            let known = ChangeState::ALL.into_iter().find(|known| known.name() == state);
            let state = known.ok_or_else(|| Error::Damaged(format!("{state:?} is not a state of a change")))?;
            Ok(StoredNotice { id, place, noticed: read_time(&noticed)?, state, json })
        };
        page.into_iter().map(decode).collect()
    }
}

impl OpenList {
    /// Appends changes to the list. Each is paired with its row's place.
    pub async fn notify(&mut self, notices: &[(i64, NewNotice)]) -> Result<(), Error> {
        let noticed = write_time(Utc::now().trunc_subsecs(6));
        let numbered: Vec<_> = (self.list.last_change + 1..)
            .zip(notices)
            .map(|(id, (place, notice))| (id, place, i64::from(notice.is_plan), &noticed, &notice.json))
            .collect();
        self.list.last_change += notices.len() as i64;
        self.list.waiting += notices.len() as i64;
        let append = from_items!(
            self.transaction,
            "INSERT INTO watched_changes (list_id, id, place, is_plan, noticed_at, notice, state)
             SELECT $1, CAST(value ->> 0 AS BIGINT), CAST(value ->> 1 AS BIGINT), CAST(value ->> 2 AS BIGINT),
                value ->> 3, value ->> 4, 'current'",
            ""
        );
        self.execute_for(append, &numbered).await.map(drop)
    }

    /// Marks earlier changes of the rows in these places as no longer current.
    pub async fn settle(&mut self, rows: &[(i64, ChangeStateUpdate)]) -> Result<(), Error> {
        let mark = match self.transaction {
            Transaction::Postgres(_) => {
                "UPDATE watched_changes SET state = $4 WHERE list_id = $1 AND state = 'current' AND is_plan = $3
                 AND place = ANY (ARRAY(SELECT jsonb_array_elements_text($2::jsonb)::bigint))"
            }
            Transaction::Sqlite(_) => {
                "UPDATE watched_changes INDEXED BY watched_changes_by_row SET state = $4
                 WHERE list_id = $1 AND state = 'current' AND is_plan = $3 AND place IN (SELECT value FROM json_each($2))"
            }
        };
        for state in ChangeState::ALL {
            for is_plan in [false, true] {
                let alike = rows.iter().filter(|(_, settled)| *settled == ChangeStateUpdate { is_plan, state });
                let places: Vec<i64> = alike.map(|&(place, _)| place).collect();
                if !places.is_empty() && self.list.waiting > 0 {
                    let places = row::to_json(&places);
                    let values =
                        [self.list.id.into(), (&places).into(), i64::from(is_plan).into(), state.name().into()];
                    self.list.waiting -= self.transaction.execute(mark, &values).await? as i64;
                }
            }
        }
        Ok(())
    }
}
