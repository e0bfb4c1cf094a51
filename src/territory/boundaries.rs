//! Checks that a change to an agency's service boundaries alters no routing in another agency's territory.
//!
//! Only the difference that a change makes is checked, so whatever an operator imported may stay. An agency may also
//! withdraw from another's territory where another boundary gives the same service, which is how an overlap is fixed.

use std::collections::BTreeMap;

use foldhash::HashMap;
use geo::{BooleanOps, BoundingRect, Buffer, Intersects, Length, MultiPolygon, Rect};

use super::ground::{PositionCheck, outranks, polygon_at};
use super::{RecordViolation, RuleContext, ServiceChange, States, TerritoryViolation};
use crate::address::text;
use crate::index::{self, Boundary, Entry, Town};
use crate::quality::provisioning::{self, ROAD_TOLERANCE_METRES, TOLERANCE_METRES, joined};
use crate::quality::{Plane, spot_in};
use crate::record::{Lifetime, Position, Record, ServiceBoundary, Timestamp};

/// How many numbers of one road side are tried. Those of a longer range are evenly spread.
const MAX_NUMBERS_TRIED: u32 = 1_000;

/// Everything that a boundary tells a caller (service URN, URI, number and name), and its start and end.
type RoutingAnswer<'a> = (String, &'a str, Option<&'a str>, Option<&'a str>, Timestamp, Option<Timestamp>);

/// The changed boundaries that give one and the same answer. They are judged together, so that splitting a boundary
/// or giving it a new NGUID changes nothing.
#[derive(Default)]
struct Service {
    before: Vec<Boundary>,
    after: Vec<Boundary>,
}

pub(super) fn check(context: RuleContext<'_>, changes: &[States<'_>]) -> Result<(), RecordViolation> {
    let mut services: BTreeMap<RoutingAnswer<'_>, Service> = BTreeMap::new();
    for &states in changes {
        let [before, after] = states.map(|state| state.and_then(|record| serving(record, context.now)));
        if before.as_ref().map(|(answer, area, _)| (answer, area))
            == after.as_ref().map(|(answer, area, _)| (answer, area))
        {
            continue;
        }
        if let Some((answer, _, record)) = before {
            services.entry(answer).or_default().before.extend(Boundary::of(record));
        }
        if let Some((answer, _, record)) = after {
            services.entry(answer).or_default().after.extend(Boundary::of(record));
        }
    }
    let saved: Vec<&Boundary> = services.values().flat_map(|service| &service.after).collect();
    for comparison in services.values().filter_map(|service| ServiceComparison::new(context, service, &saved)) {
        comparison.check_addresses()?;
        comparison.check_ground()?;
    }
    Ok(())
}

/// What a service boundary answers, and where. `None` for any other record, and for one that is out of force.
fn serving(record: &Record, now: Timestamp) -> Option<(RoutingAnswer<'_>, &MultiPolygon, &Record)> {
    let boundary = record.boundary().filter(|it| !it.is_provisioning() && record.lifetime.is_live(now))?;
    let ServiceBoundary { service_urn, service_uri, service_number, display_name, area, .. } = boundary;
    let (start, end) = (record.lifetime.start_from(now), record.lifetime.expires);
    let urn = service_urn.to_ascii_lowercase();
    Some(((urn, service_uri, service_number.as_deref(), display_name.as_deref(), start, end), area, record))
}

/// One service before and after, among everyone's areas around it.
struct ServiceComparison<'a> {
    context: RuleContext<'a>,
    before: Vec<&'a Boundary>,
    after: Vec<&'a Boundary>,
    lifetime: Lifetime,
    /// When the service begins, or else now.
    start: Timestamp,
    bounds: Rect,
    plane: Plane,
    /// The provisioning polygons and service boundaries nearby: the writer's, and everyone else's.
    own: Vec<&'a Boundary>,
    foreign: Vec<&'a Boundary>,
    /// Those of `foreign` that give the same service.
    alternatives: Vec<&'a Boundary>,
    /// Those of `own` that give the same service.
    own_alike: Vec<&'a Boundary>,
    /// The boundaries that could continue the service for as long as it would have lasted: the alternatives, and the
    /// writer's other new boundaries, which get their own check.
    successors: Vec<&'a Boundary>,
}

impl<'a> ServiceComparison<'a> {
    /// `saved` are all the boundaries that the change brings. `None` if the service has no coordinates.
    fn new(context: RuleContext<'a>, service: &'a Service, saved: &[&'a Boundary]) -> Option<Self> {
        let RuleContext { snapshot, now, .. } = context;
        let all = || service.after.iter().chain(&service.before);
        let Boundary { lifetime, service: given, .. } = all().next()?;
        let bounds = index::enclosing(all().filter_map(|it| it.service.area.bounding_rect()))?;
        let start = lifetime.start_from(now);

        let polygons = snapshot.provisioning_polygons_touching(bounds).filter(|it| it.lifetime.in_force(start));
        let boundaries = snapshot.boundaries_touching(bounds).filter(|it| it.lifetime.overlaps(lifetime, now));
        let (own, foreign): (Vec<_>, Vec<_>) = polygons.chain(boundaries).partition(|it| context.is_writer(&it.agency));
        let is_alike = |other: &&Boundary| {
            other.service.service_urn.eq_ignore_ascii_case(&given.service_urn)
                || (other.service.is_psap() && given.is_psap())
        };
        let is_near = |other: &&Boundary| other.service.area.bounding_rect().is_some_and(|it| it.intersects(&bounds));
        let lasts = |other: &&Boundary| !lifetime.exceeds(&other.lifetime, now);
        Some(Self {
            successors: foreign.iter().chain(saved).copied().filter(is_alike).filter(is_near).filter(lasts).collect(),
            own_alike: own.iter().copied().filter(is_alike).collect(),
            context,
            before: service.before.iter().collect(),
            after: service.after.iter().collect(),
            lifetime: *lifetime,
            start,
            bounds,
            plane: Plane::around(all().map(|it| &it.service))?,
            alternatives: foreign.iter().copied().filter(is_alike).collect(),
            own,
            foreign,
        })
    }

    /// A violation that names the changed boundary at the position, or else the first one.
    fn violation(&self, position: Position, cause: TerritoryViolation) -> RecordViolation {
        let all = || self.after.iter().chain(&self.before);
        let blamed = all().find(|boundary| boundary.holds(position)).or_else(|| all().next());
        RecordViolation::new(blamed.map_or("", |boundary| &boundary.nguid), cause)
    }

    /// Checks that no address of another agency is rerouted. No tolerance applies, unless the address lies in the
    /// writer's own polygon.
    fn check_addresses(&self) -> Result<(), RecordViolation> {
        let RuleContext { snapshot, now, .. } = self.context;
        let is_foreign = |entry: &Entry<'_>| {
            !self.context.is_writer(entry.agency()) && self.lifetime.overlaps(&entry.to_lifetime(), now)
        };
        for point in snapshot.points_in(self.bounds).filter(is_foreign) {
            self.check_address(point, point.position())?;
        }
        let mut keeps_addresses: HashMap<*const Town, bool> = HashMap::default();
        for side in snapshot.sides_touching(index::widened(self.bounds, ROAD_TOLERANCE_METRES)).filter(is_foreign) {
            // The near side of a neighbour's border road is in the writer's own town.
            let town = side.town();
            let is_near_side = !town.has_both_sides(side)
                && *keeps_addresses
                    .entry(std::ptr::from_ref(town))
                    .or_insert_with(|| self.context.keeps_addresses_in(town));
            if !is_near_side {
                self.check_side(side)?;
            }
        }
        Ok(())
    }

    fn check_side(&self, side: Entry<'_>) -> Result<(), RecordViolation> {
        let Some((range, (hand, line))) = side.range().zip(side.to_road()) else { return Ok(()) };
        let ends: Vec<Position> =
            line.iter().flat_map(|part| [part.0.first(), part.0.last()]).flatten().map(|&end| end.into()).collect();
        let changed = || self.after.iter().chain(&self.before);
        let reach = geo::Haversine.length(&line) + ROAD_TOLERANCE_METRES;
        if !ends.iter().any(|&end| changed().any(|it| it.holds(end) || it.has_edge_near(end, reach))) {
            return Ok(());
        }
        // Where a road ends on the border, its last numbers are interpolated to either side of the line.
        let is_at_border = |position: Position| {
            ends.iter().any(|&end| {
                end.metres_to(position) <= ROAD_TOLERANCE_METRES
                    && changed().any(|it| it.has_edge_near(end, TOLERANCE_METRES))
            })
        };
        let step = (range.high() - range.low()) / MAX_NUMBERS_TRIED + 1;
        for number in (range.low()..=range.high()).step_by(step as usize).filter_map(|it| range.closest(it)) {
            if let Some((position, entry)) = hand.beside(&line, range.fraction(number)).zip(side.numbered(number))
                && !is_at_border(position)
            {
                self.check_address(entry, position)?;
            }
        }
        Ok(())
    }

    fn check_address(&self, entry: Entry<'_>, position: Position) -> Result<(), RecordViolation> {
        let Some(change) = self.change_at(position) else { return Ok(()) };
        let polygon = polygon_at(self.context.snapshot, position, self.start);
        if polygon.is_some_and(|polygon| self.context.is_writer(&polygon.agency)) {
            return Ok(());
        }
        if polygon.is_none() && change == ServiceChange::Begins && self.is_stray(entry, position) {
            return Ok(());
        }
        let (address, agency) = (entry.address().one_line(), entry.agency().to_owned());
        Err(self.violation(position, TerritoryViolation::ServedAddress { change, address, agency }))
    }

    /// Whether a neighbour's address lies where the writer already gives this service, although the neighbour gives it
    /// elsewhere. A road that was not split at the border must not stop an agency from changing its own PSAP's URI.
    fn is_stray(&self, entry: Entry<'_>, position: Position) -> bool {
        let serves_it = |own| smallest_at(&self.alternatives, position).is_none_or(|other| outranks(own, other));
        self.alternatives.iter().any(|other| text::same(&other.agency, entry.agency()))
            && smallest_at(&self.own_alike, position).is_some_and(serves_it)
    }

    fn change_at(&self, position: Position) -> Option<ServiceChange> {
        match (smallest_at(&self.before, position), smallest_at(&self.after, position)) {
            (None, None) => None,
            (None, Some(_)) => Some(ServiceChange::Begins),
            (Some(_), None) => {
                (!self.successors.iter().any(|other| other.holds(position))).then_some(ServiceChange::Ends)
            }
            // A boundary that shrinks elsewhere can become the smaller of two that overlap here, and so win.
            (Some(before), Some(after)) => smallest_at(&self.alternatives, position)
                .filter(|other| outranks(after, other) && !outranks(before, other))
                .map(|_| ServiceChange::Begins),
        }
    }

    /// Checks the area that gains or loses the service, because a call that comes with coordinates needs no address.
    fn check_ground(&self) -> Result<(), RecordViolation> {
        let own_polygons = PositionCheck::new(self.context).own_polygons(self.start);
        if own_polygons.is_empty() && self.foreign.is_empty() {
            return Ok(());
        }
        let plane = self.plane;
        let (before, after) = (joined(&self.before, plane), joined(&self.after, plane));
        let gained = after.difference(&before);
        let lost = before.difference(&after).difference(&joined(&self.successors, plane));
        for &other in &self.foreign {
            let theirs = plane.ground(&other.service.area);
            self.check_against(other, &theirs, &gained, ServiceChange::Begins)?;
            self.check_against(other, &theirs, &self.newly_outranking(other), ServiceChange::Begins)?;
            self.check_against(other, &theirs, &lost, ServiceChange::Ends)?;
        }
        if !own_polygons.is_empty()
            && let Some(spot) = provisioning::ground_outside(&gained, &joined(&own_polygons, plane))
        {
            let position = plane.position(spot);
            return Err(self.violation(position, TerritoryViolation::OutsidePolygon(position)));
        }
        Ok(())
    }

    /// The area in which the service takes precedence over `other` after the change, and did not before.
    fn newly_outranking(&self, other: &Boundary) -> MultiPolygon {
        if self.before.iter().all(|area| outranks(area, other)) {
            return MultiPolygon::empty();
        }
        self.outranking(&self.after, other).difference(&self.outranking(&self.before, other))
    }

    fn outranking(&self, areas: &[&Boundary], other: &Boundary) -> MultiPolygon {
        joined(&areas.iter().copied().filter(|area| outranks(area, other)).collect::<Vec<_>>(), self.plane)
    }

    /// Refuses `changed` if it reaches into the area of `other`, except where one of the writer's areas takes
    /// precedence.
    fn check_against(
        &self,
        other: &Boundary,
        theirs: &MultiPolygon,
        changed: &MultiPolygon,
        change: ServiceChange,
    ) -> Result<(), RecordViolation> {
        let shared = changed.intersection(theirs);
        if spot_in(&shared).is_none() {
            return Ok(());
        }
        let own: Vec<&Boundary> = self.own.iter().copied().filter(|it| it.lifetime.in_force(self.start)).collect();
        let contested = shared.difference(&self.outranking(&own, other));
        if spot_in(&contested).is_none() {
            return Ok(());
        }
        // The tolerance is measured from the other's own edge, so that many small steps cannot add up.
        let Some(spot) = spot_in(&contested.intersection(&theirs.buffer(-TOLERANCE_METRES))) else { return Ok(()) };
        let at = self.plane.position(spot);
        Err(self.violation(at, TerritoryViolation::ServedGround { change, at, agency: other.agency.to_string() }))
    }
}

fn smallest_at<'a>(areas: &[&'a Boundary], position: Position) -> Option<&'a Boundary> {
    areas.iter().copied().filter(|area| area.holds(position)).min_by(|a, b| a.compare_size(b))
}
