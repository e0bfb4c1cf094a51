//! Detects new data that is probably a mistake although every row could be read, such as a whole town in the wrong
//! coordinate system. Each objection stops publishing unless it is forced.

use crate::address::rules::{Profile, Required};
use crate::address::{Address, Element, ElementSet};
use crate::intake::Objection;
use crate::intake::wording::count;
use crate::quality;
use crate::record::{Feature, Record};
use crate::store::{Delta, Difference};

/// A correction seldom moves a record further, even from a driveway to its house.
const FAR_METRES: f64 = 500.0;
/// A few records that move far may each have been wrong before. This many point to a wrong coordinate system.
const MANY_MOVED: usize = 20;

pub(super) fn doubts(difference: &Difference, delta: &Delta, required: &Required) -> Vec<Objection> {
    let found = [unplaced(delta, required), abroad(delta), moved_far(difference, delta)];
    found.into_iter().flatten().map(Objection::Misread).collect()
}

/// How far a point or road has moved, if that is further than a correction would take it.
pub(super) fn far_move(old: &Record, new: &Record) -> Option<f64> {
    let metres = match (&old.feature, &new.feature) {
        (Feature::Point(old), Feature::Point(new)) => old.position.metres_to(new.position),
        (Feature::Road(before), Feature::Road(after)) => {
            // Splitting or extending a road moves its middle, but the road stays where it was.
            let bounds = [before, after].map(|road| geo::BoundingRect::bounding_rect(&road.line));
            if geo::Intersects::intersects(&bounds[0]?, &bounds[1]?) {
                return None;
            }
            quality::location(&old.feature)?.metres_to(quality::location(&new.feature)?)
        }
        _ => return None,
    };
    (metres > FAR_METRES).then_some(metres)
}

fn moved_far(difference: &Difference, delta: &Delta) -> Option<String> {
    let moves: Vec<f64> = delta.pairs().filter_map(|[old, new]| far_move(old?, new?)).collect();
    let furthest = moves.iter().copied().reduce(f64::max)?;
    let is_most = moves.len() as i64 * 2 > difference.before.total();
    (moves.len() >= MANY_MOVED || is_most).then(|| {
        let records = count(moves.len(), "record", "records");
        format!("{records} would move by up to {:.1} km, so check the coordinate system", furthest / 1000.0)
    })
}

/// A first file has no earlier positions to move from, so only its country shows that its coordinates are wrong.
fn abroad(delta: &Delta) -> Option<String> {
    let mut reasons = delta.new.iter().filter_map(|record| quality::position_abroad(record, delta.earlier(record)));
    let first_reason = reasons.next()?;
    let outside = 1 + reasons.count();
    let points_and_roads = delta.new.iter().filter(|record| !places(record).is_empty()).count();
    (outside * 2 > points_and_roads).then(|| {
        let records = count(outside, "record would lie outside its", "records would lie outside their");
        format!("{records} country. {}", first_reason.trim_end_matches('.'))
    })
}

/// The address of a point, or the place of each side of a road.
fn places(record: &Record) -> Vec<&Address> {
    match &record.feature {
        Feature::Point(point) => vec![&point.address],
        Feature::Road(road) => vec![&road.left.place, &road.right.place],
        Feature::Boundary(_) => Vec::new(),
    }
}

/// Whether it is a point or road that names no municipality, community or postal town.
pub(super) fn has_no_town(record: &Record) -> bool {
    const TOWNS: ElementSet = ElementSet::of(&[Element::A3, Element::A4, Element::Pcn]);
    let places = places(record);
    !places.is_empty() && places.iter().all(|place| !place.filled().intersects(TOWNS))
}

/// The required place elements (country to municipality) that a record lacks. Without them no request can find it.
fn lacking(record: &Record, required: &Required) -> ElementSet {
    let places = places(record);
    let Some(first) = places.first() else { return ElementSet::EMPTY };
    let filled = places.iter().fold(ElementSet::EMPTY, |filled, place| filled.union(place.filled()));
    let lacking = (required.under(Profile::of(first)) & ElementSet::TOWN) - filled;
    // A rural address may have a county and no town, but it needs one of the two.
    if has_no_town(record) && !filled.contains(Element::A2) { lacking.with(Element::A3) } else { lacking }
}

/// Objects if most of the new records lack a required place element. When only a few do, the quality findings report
/// them.
fn unplaced(delta: &Delta, required: &Required) -> Option<String> {
    let (mut records, mut elements) = (0, ElementSet::EMPTY);
    for record in &delta.new {
        let lacked_before = delta.earlier(record).map_or(ElementSet::EMPTY, |old| lacking(old, required));
        let newly_lacking = lacking(record, required) - lacked_before;
        records += usize::from(!newly_lacking.is_empty());
        elements = elements.union(newly_lacking);
    }
    (records * 2 > delta.new.len()).then(|| {
        let labels: Vec<_> = elements.iter().map(|element| element.label()).collect();
        let records = count(records, "record", "records");
        format!("{records} would have no {}, so callers could not find them", labels.join(", no "))
    })
}
