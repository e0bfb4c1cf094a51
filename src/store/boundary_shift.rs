//! Where, and from when, a change to a boundary changes who serves. Pure.

use geo::CoordsIter;

use crate::index::Snapshot;
use crate::record::{Feature, Hand, Position, Record, ServiceBoundary, Timestamp};

pub(super) struct Shift {
    pub date: Timestamp,
    /// The boundary as it would have been on that date, and as it will be. Each may hold none.
    states: [Snapshot; 2],
    /// Whether calls go the same way in the part that both hold.
    is_same_service: bool,
}

impl Shift {
    /// `states` are one record before and after a change, in either order. Other layers give nothing.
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

/// Where a record's addresses are. For a road: its corners, and places along both its sides.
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
