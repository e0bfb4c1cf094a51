//! Whether an agency's key may make a change to a whole dataset. It may do no more than by edits,
//! except that it may draw its own boundaries.

use geo::BoundingRect;

use crate::address::text;
use crate::index::{Entry, Snapshot};
use crate::record::{Feature, Record, ServiceBoundary, Timestamp};
use crate::store::Delta;
use crate::territory::{self, Trespass, Writer};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Overreach {
    #[error("This would add, change or remove {nguid}, a record of {agency:?}. A key writes only its own agency's.")]
    Record { nguid: String, agency: String },
    #[error("{nguid}: {cause}")]
    Territory { nguid: String, cause: Trespass },
    #[error("Boundary {nguid} would take in {address}, an address of {agency:?}. Only an import can do that.")]
    Boundary { nguid: String, address: String, agency: String },
}

/// `snapshot` is the data before the change.
pub(super) fn check(
    snapshot: &Snapshot,
    writer: Writer<'_>,
    dataset: &str,
    delta: &Delta,
    now: Timestamp,
) -> Result<(), Overreach> {
    for record in delta.old.iter().chain(&delta.new) {
        let agency = record.agency.as_deref().unwrap_or(dataset);
        if !text::same(agency, writer.agency) {
            return Err(Overreach::Record { nguid: record.nguid.clone(), agency: agency.into() });
        }
    }
    for record in &delta.new {
        let earlier = delta.earlier(record);
        territory::check_write(snapshot, writer, record, earlier, now).map_err(trespass(record))?;
        if let Some(taken) = newly_served(snapshot, writer, record, earlier) {
            let (address, agency) = (taken.address().one_line(), taken.agency().to_owned());
            return Err(Overreach::Boundary { nguid: record.nguid.clone(), address, agency });
        }
    }
    Ok(())
}

/// For records that the dataset has never had. A rollback brings back only those that it has.
pub(super) fn check_new_nguids(snapshot: &Snapshot, writer: Writer<'_>, delta: &Delta) -> Result<(), Overreach> {
    delta
        .added()
        .try_for_each(|record| territory::check_nguid(snapshot, writer.agency, &record.nguid).map_err(trespass(record)))
}

fn trespass(record: &Record) -> impl Fn(Trespass) -> Overreach {
    |cause| Overreach::Territory { nguid: record.nguid.clone(), cause }
}

/// Another agency's address that a boundary holds, and that it did not hold before for the same service and dates.
fn newly_served<'a>(
    snapshot: &'a Snapshot,
    writer: Writer<'_>,
    record: &Record,
    earlier: Option<&Record>,
) -> Option<Entry<'a>> {
    let service = |record: &Record| match &record.feature {
        Feature::Boundary(boundary) => Some(ServiceBoundary::clone(boundary)),
        _ => None,
    };
    let boundary = service(record)?;
    let is_alike = |earlier: &&Record| {
        territory::covers(&earlier.lifetime, &record.lifetime)
            && service(earlier).is_some_and(|it| it.service_urn == boundary.service_urn)
    };
    let [new, old]: [Snapshot; 2] =
        [Some(record), earlier.filter(is_alike)].map(|state| state.cloned().into_iter().collect());
    let holds = |state: &Snapshot, entry: &Entry<'_>| state.boundaries_at(entry.position()).next().is_some();
    let area = boundary.area.bounding_rect()?;
    // A border road lies on the line itself, so roads count only where there are no points.
    let sides = snapshot.sides_touching(area).filter(|side| side.town().points().next().is_none());
    let mut others = snapshot.points_in(area).chain(sides).filter(|entry| !text::same(entry.agency(), writer.agency));
    others.find(|entry| holds(&new, entry) && !holds(&old, entry))
}
