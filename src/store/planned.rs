//! Computes and stores planned changes: the streets and landmarks whose addresses carriers should validate again, and
//! from what date. Carriers poll for them through LoST.
//!
//! They are computed as each version is written, so every server gives the same ids.

use foldhash::HashSet;
use futures_util::TryStreamExt;

use super::boundary_shift::{self, BoundaryShift};
use super::database::Transaction;
use super::{EncodedRecord, Error, Store, read_time, row, write_time};
use crate::address::{Address, Element, ElementSet, rules};
use crate::record::{Feature, Layer, Record, Status, Timestamp};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PlannedChange {
    /// Counts up from 1, in the order that changes were learnt of.
    pub id: i64,
    pub effective: Timestamp,
    /// Every address that has these values may be affected.
    pub location: Address,
}

/// Collects the planned changes of the version that is being written.
pub(super) struct Planner {
    now: Timestamp,
    changes: HashSet<(Timestamp, Address)>,
    shifts: Vec<BoundaryShift>,
}

impl Planner {
    pub fn new(now: Timestamp) -> Self {
        Self { now, changes: HashSet::default(), shifts: Vec::new() }
    }

    /// Notes the future dates of a record that is being written.
    pub fn note_dates(&mut self, row: &EncodedRecord) -> Result<(), Error> {
        if row.last_date > Some(self.now) {
            self.note(&row::decode_body(row.nguid.clone(), &row.body)?, false);
        }
        Ok(())
    }

    /// Notes the old and the new location of each record that `version` changes. A change to attributes alone is
    /// skipped.
    pub async fn note_differences(
        &mut self,
        transaction: &mut Transaction,
        dataset_id: i64,
        version: i64,
    ) -> Result<(), Error> {
        // The two states are paired here, not by a join: PostgreSQL has no statistics yet on rows that
        // this transaction wrote, and would plan one that takes the square of their number.
        const STATES: &str = "SELECT nguid, body FROM past_records WHERE dataset_id = $1 AND removed_in = $2
            UNION ALL SELECT nguid, body FROM records WHERE dataset_id = $1 AND added_in = $2 ORDER BY nguid";
        let mut rows = transaction.stream::<(String, String)>(STATES, &[dataset_id.into(), version.into()]);
        let mut next = rows.try_next().await?;
        while let Some((nguid, body)) = next {
            next = rows.try_next().await?;
            let other = next.take_if(|(following, _)| *following == nguid).map(|(_, body)| body);
            if other.is_some() {
                next = rows.try_next().await?;
            }
            if other.as_ref() == Some(&body) {
                continue;
            }
            let other = other.map(|body| row::decode_body(nguid.clone(), &body)).transpose()?;
            let states = [Some(row::decode_body(nguid, &body)?), other];
            // Giving a record a future expiry date changes nothing today.
            let [one, other] = states.each_ref().map(|state| {
                state.as_ref().filter(|record| record.lifetime.in_force(self.now)).map(|record| &record.feature)
            });
            for record in states.iter().flatten() {
                self.note(record, one != other);
            }
            self.shifts.extend(BoundaryShift::between(states.each_ref().map(Option::as_ref), self.now));
        }
        Ok(())
    }

    /// Notes the boundaries of a new dataset. If they arrive with its addresses, only their future dates count, since
    /// nobody can have validated those addresses yet.
    pub async fn note_first_boundaries(
        &mut self,
        transaction: &mut Transaction,
        dataset_id: i64,
        are_alone: bool,
    ) -> Result<(), Error> {
        const BOUNDARIES: &str = "SELECT nguid, body FROM records WHERE dataset_id = $1 AND layer = $2";
        let values = [dataset_id.into(), Layer::ServiceBoundary.name().into()];
        for (nguid, body) in transaction.all::<(String, String)>(BOUNDARIES, &values).await? {
            let shifts = BoundaryShift::between([None, Some(&row::decode_body(nguid, &body)?)], self.now);
            self.shifts.extend(shifts.into_iter().filter(|shift| are_alone || shift.date > self.now));
        }
        Ok(())
    }

    /// Notes the streets, in any dataset, whose calls the noted boundary changes would reroute.
    pub async fn note_streets_under_boundaries(&mut self, transaction: &mut Transaction) -> Result<(), Error> {
        if self.shifts.is_empty() {
            return Ok(());
        }
        const ADDRESSES: &str = "SELECT nguid, body FROM records WHERE layer <> $1";
        let mut rows = transaction.stream::<(String, String)>(ADDRESSES, &[Layer::ServiceBoundary.name().into()]);
        while let Some((nguid, body)) = rows.try_next().await? {
            let record = row::decode_body(nguid, &body)?;
            let positions = boundary_shift::positions(&record);
            for shift in self.shifts.iter().filter(|it| record.lifetime.in_force(it.date) && it.touches(&positions)) {
                self.changes.extend(locations(&record).into_iter().map(|location| (shift.date, location)));
            }
        }
        Ok(())
    }

    fn note(&mut self, record: &Record, changes_today: bool) {
        let lifetime = &record.lifetime;
        if lifetime.status != Status::Active {
            return;
        }
        let future = [lifetime.effective, lifetime.expires].into_iter().flatten().filter(|&date| date > self.now);
        let today = Some(self.now).filter(|&now| changes_today && lifetime.in_force(now));
        for date in future.chain(today) {
            self.changes.extend(locations(record).into_iter().map(|location| (date, location)));
        }
    }

    /// Each change's date and location, in order, for [`Transaction::insert_planned_changes`].
    pub fn to_json(&self) -> String {
        let mut changes: Vec<_> =
            self.changes.iter().map(|(date, location)| (write_time(*date), row::to_json(location))).collect();
        changes.sort_by(Ord::cmp);
        row::to_json(&changes)
    }
}

/// The town and street of a record, or its landmark when it has no street.
fn locations(record: &Record) -> Vec<Address> {
    let on_street = ElementSet::TOWN | ElementSet::STREET.without(Element::Dt);
    match &record.feature {
        Feature::Point(point) if point.address.has(Element::Rd) => vec![point.address.select(on_street)],
        Feature::Point(point) => vec![point.address.select(ElementSet::TOWN | rules::LANDMARKS)],
        Feature::Road(road) => {
            let sides = road.sides().map(|(_, side)| side.place.iter().chain(road.street.iter()).collect::<Address>());
            sides.iter().map(|address| address.select(on_street)).collect()
        }
        Feature::Boundary(_) => Vec::new(),
    }
}

impl Store {
    /// Up to `limit` planned changes, in order, from the first one past `after`.
    pub async fn planned_changes(&self, after: i64, limit: u32) -> Result<Vec<PlannedChange>, Error> {
        const PAGE: &str = "SELECT id, effective, location FROM planned_changes WHERE id > $1 ORDER BY id LIMIT $2";
        let decode = |(id, effective, location): (i64, String, String)| {
            let location = serde_json::from_str(&location)
                .map_err(|cause| Error::Damaged(format!("planned change {id}: {cause}")))?;
            Ok(PlannedChange { id, effective: read_time(&effective)?, location })
        };
        self.pool
            .read()
            .await?
            .all(PAGE, &[after.into(), i64::from(limit).into()])
            .await?
            .into_iter()
            .map(decode)
            .collect()
    }
}
