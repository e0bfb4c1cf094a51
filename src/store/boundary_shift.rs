//! Works out where, and from what date, a change to a service boundary sends calls somewhere else. It does no I/O.

use geo::CoordsIter;

use crate::index::Snapshot;
use crate::record::{Feature, Hand, Position, Record, ServiceBoundary, Timestamp};

/// The effect that one changed boundary has on a given date.
pub(super) struct BoundaryShift {
    pub date: Timestamp,
    /// The old and the new boundary on that date, each as a snapshot for point-in-polygon tests. A snapshot is empty if
    /// its boundary is not in force then.
    states: [Snapshot; 2],
    /// Whether both versions route calls the same way, so that their overlap is unaffected.
    is_same_service: bool,
}

impl BoundaryShift {
    /// One shift for each date on which the two `states` differ. They are one record before and after a change, in
    /// either order. Records that are not boundaries give no shifts.
    pub fn between(states: [Option<&Record>; 2], now: Timestamp) -> Vec<Self> {
        let states = states.map(|state| state.filter(|record| service(record).is_some()));
        let lifetimes = states.iter().flatten().map(|record| record.lifetime);
        let future = lifetimes.flat_map(|it| [it.effective, it.expires]).flatten().filter(|&date| date > now);
        let mut dates: Vec<_> = future.chain([now]).collect();
        dates.sort_by(Ord::cmp);
        dates.dedup();
        let on = |date| {
            let states = states.map(|state| state.filter(|record| record.lifetime.in_force(date)));
            let services = states.map(|state| state.and_then(service));
            let [one, other] = services
                .map(|it| it.map(|it| (&it.service_urn, &it.service_uri, &it.service_number, &it.display_name)));
            let [area, other_area] = services.map(|it| it.map(|it| &it.area));
            (one != other || area != other_area).then(|| Self {
                date,
                states: states.map(|state| state.cloned().into_iter().collect()),
                is_same_service: one == other,
            })
        };
        dates.into_iter().filter_map(on).collect()
    }

    /// Whether calls from any of these positions would be routed differently.
    pub fn touches(&self, positions: &[Position]) -> bool {
        positions.iter().any(|&position| {
            let [one, other] = self.states.each_ref().map(|state| state.boundaries_at(position).next().is_some());
            one != other || (one && !self.is_same_service)
        })
    }
}

fn service(record: &Record) -> Option<&ServiceBoundary> {
    if let Feature::Boundary(service) = &record.feature { Some(service) } else { None }
}

/// The positions at which to test a record. For a road these are its vertices, and sample points along both sides.
pub(super) fn positions(record: &Record) -> Vec<Position> {
    match &record.feature {
        Feature::Point(point) => vec![point.position],
        Feature::Road(road) => {
            let beside = |hand: Hand| (0..=8).filter_map(move |step| hand.beside(&road.line, f64::from(step) / 8.0));
            road.line.coords_iter().map(Position::from).chain(beside(Hand::Left)).chain(beside(Hand::Right)).collect()
        }
        Feature::Boundary(_) => Vec::new(),
    }
}
