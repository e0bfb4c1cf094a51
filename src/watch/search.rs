//! Finding the rows that a change can touch.

use std::collections::BTreeMap;

use super::{Asked, Reach};
use crate::store::{Error, OpenList, Store, from_json};

/// How many rows are read at a time.
pub(super) const CHUNK: usize = 4_096;

/// Why a row is looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lead {
    /// Its match is under a boundary that has changed, and that is all.
    Boundary,
    Address,
}

/// By the rows' places.
pub(super) async fn leads(list: &mut OpenList, reach: &Reach) -> Result<BTreeMap<i64, Lead>, Error> {
    let mut leads = BTreeMap::new();
    for &area in &reach.areas {
        leads.extend(list.places_in(area).await?.into_iter().map(|place| (place, Lead::Boundary)));
    }
    for probes in reach.probes().chunks(CHUNK) {
        leads.extend(list.places_with(probes).await?.into_iter().map(|place| (place, Lead::Address)));
    }
    Ok(leads)
}

/// Calls `visit` with each row of any list that may be within `reach`, and its list's id. No cell is given out.
pub(crate) async fn for_each_watched(
    store: &Store,
    reach: &Reach,
    mut visit: impl FnMut(i64, &Asked),
) -> Result<(), Error> {
    for list in store.watchlists(None).await? {
        let mut open = store.read_watchlist(list).await?;
        let mut places = leads(&mut open, reach).await?;
        if !reach.areas.is_empty() {
            // A row whose match has moved or appeared since the list was last read is not filed where it now is.
            let mut since = Reach::default();
            open.for_each_changed(i64::MAX, |record| since.add(record)).await?;
            since.areas.clear();
            places.extend(leads(&mut open, &since).await?);
            places
                .extend(open.places_due(chrono::Utc::now(), i64::MAX).await?.into_iter().map(|it| (it, Lead::Address)));
        }
        for places in Vec::from_iter(places.into_keys()).chunks(CHUNK) {
            for row in open.rows(places).await? {
                visit(open.list.id, &from_json("a watched row", &row.request)?);
            }
        }
    }
    Ok(())
}
