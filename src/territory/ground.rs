//! Decides whose territory a position is in, and so where an agency's points and roads may lie.

use std::cmp::Ordering;

use geo::{Coord, Rect};

use super::{RuleContext, TerritoryViolation};
use crate::address::text;
use crate::index::{Boundary, Snapshot};
use crate::quality::provisioning;
use crate::record::{Feature, Position, Record, Timestamp};

/// Whether the operator has drawn the agency's territory.
pub(super) fn has_polygon(snapshot: &Snapshot, agency: &str, at: Timestamp) -> bool {
    snapshot.provisioning_polygons().iter().any(|it| text::same(&it.agency, agency) && it.lifetime.in_force(at))
}

/// Whether `one` takes precedence where both areas overlap. A provisioning polygon comes before a PSAP area, and that
/// before any other boundary. Of two of the same kind the smaller comes first, as it does in routing.
pub(super) fn outranks(one: &Boundary, other: &Boundary) -> bool {
    let class = |area: &Boundary| (!area.service.is_provisioning(), !area.service.is_psap());
    class(one).cmp(&class(other)).then_with(|| one.compare_size(other)) == Ordering::Less
}

/// The provisioning polygon that decides whose a position is.
pub(super) fn polygon_at(snapshot: &Snapshot, position: Position, at: Timestamp) -> Option<&Boundary> {
    let near = snapshot.provisioning_polygons_touching(Rect::new::<Coord>(position.into(), position.into()));
    near.filter(|polygon| polygon.lifetime.in_force(at) && polygon.holds(position)).min_by(|a, b| a.compare_size(b))
}

/// Checks the positions of one writer's points and roads.
pub(super) struct PositionCheck<'a> {
    context: RuleContext<'a>,
    /// The writer's provisioning polygons, in force or not.
    own: Vec<&'a Boundary>,
}

impl<'a> PositionCheck<'a> {
    pub fn new(context: RuleContext<'a>) -> Self {
        let polygons = context.snapshot.provisioning_polygons().iter().map(|polygon| &**polygon);
        Self { context, own: polygons.filter(|polygon| context.is_writer(&polygon.agency)).collect() }
    }

    pub fn own_polygons(&self, at: Timestamp) -> Vec<&'a Boundary> {
        self.own.iter().copied().filter(|polygon| polygon.lifetime.in_force(at)).collect()
    }

    /// A point or road must lie inside the writer's polygons, if it has any, and outside everyone else's.
    /// One that an import put elsewhere may stay there.
    pub fn check(&self, record: &Record, earlier: Option<&Record>) -> Result<(), TerritoryViolation> {
        let RuleContext { snapshot, now, .. } = self.context;
        let stays = earlier.is_some_and(|earlier| {
            has_same_geometry(&earlier.feature, &record.feature) && !record.lifetime.exceeds(&earlier.lifetime, now)
        });
        if stays || snapshot.provisioning_polygons().is_empty() {
            return Ok(());
        }
        // A record that takes effect later is held to the borders of that day, so that an annexation can be prepared.
        let at = record.lifetime.start_from(now);
        let own = self.own_polygons(at);
        if !own.is_empty()
            && let Some(position) = provisioning::position_outside(&record.feature, &own)
        {
            return Err(TerritoryViolation::OutsidePolygon(position));
        }
        let tolerance = provisioning::tolerance(&record.feature);
        for position in provisioning::samples(&record.feature) {
            let Some(polygon) = polygon_at(snapshot, position, at) else { continue };
            let is_on_border = || own.iter().chain([&polygon]).any(|area| area.has_edge_near(position, tolerance));
            if !self.context.is_writer(&polygon.agency) && !is_on_border() {
                return Err(TerritoryViolation::InsideOthers { at: position, agency: polygon.agency.to_string() });
            }
        }
        Ok(())
    }
}

fn has_same_geometry(one: &Feature, other: &Feature) -> bool {
    match (one, other) {
        (Feature::Point(one), Feature::Point(other)) => one.position == other.position,
        (Feature::Road(one), Feature::Road(other)) => one.line == other.line,
        _ => false,
    }
}
