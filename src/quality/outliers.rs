//! Finds outliers: features far from all the others, such as one whose longitude has lost its minus sign.

use foldhash::{HashMap, HashSet};

use super::causes::Causes;
use super::{Finding, Kind, shapes};
use crate::address::{Address, Element, text};
use crate::record::{Feature, Position, Record};

/// An outlier is at least this far from the rest, and at least twice as far as a typical feature is from the middle.
const LEAST_GAP_METRES: f64 = 10_000.0;
/// A cluster counts as outliers only if it has at most one in this many features, or is a single one among four.
const RARITY: usize = 10;
/// A cluster of this many records is a real remote village, unless its town also has records among the rest.
const SMALLEST_VILLAGE: usize = 3;
/// States and territories that reach across the 180th meridian, lie beyond it, or are in the South Pacific.
const PACIFIC_STATES: [&str; 8] = ["AK", "AS", "FM", "GU", "MH", "MP", "PW", "UM"];

type Cell = (i32, i32);

struct LocatedRecord<'a> {
    record: &'a Record,
    place: &'a Address,
    at: Position,
}

/// Reports the outliers, and returns their NGUIDs.
pub fn check<'a>(records: &[&'a Record], causes: &mut Causes) -> HashSet<&'a str> {
    let spots = records.iter().filter_map(|&record| {
        let place = match &record.feature {
            Feature::Point(point) => &point.address,
            Feature::Road(road) => &road.left.place,
            Feature::Boundary(_) => return None,
        };
        Some(LocatedRecord { record, place, at: shapes::location(&record.feature)? })
    });
    let (abroad, spots): (Vec<_>, Vec<_>) = spots.partition(|spot| !may_lie_at(spot.place, spot.at));
    let mut outliers = HashSet::default();
    for spot in &abroad {
        let cause = why_abroad(spot.place, spot.at).unwrap_or_default();
        let message = format!("{}: {cause}", name(spot));
        causes.add_shared(cause, Finding::new(Kind::FarFromOthers, spot.record, message));
        outliers.insert(spot.record.nguid.as_str());
    }
    let Some(grid) = Grid::over(&spots) else { return outliers };
    let is_rare = |size: usize| size * RARITY <= spots.len() || (size == 1 && spots.len() >= 4);
    let cluster_sizes = grid.cluster_sizes(&spots);
    let size_of = |spot: &LocatedRecord| cluster_sizes[&grid.cell(spot.at)];
    let (apart, rest): (Vec<&LocatedRecord>, Vec<&LocatedRecord>) =
        spots.iter().partition(|spot| is_rare(size_of(spot)));
    if apart.is_empty() || rest.len() < apart.len() {
        return outliers;
    }
    let town = |spot: &LocatedRecord| [Element::A2, Element::A3].map(|element| text::fold(spot.place.value(element)));
    let towns: HashSet<_> = rest.iter().map(|spot| town(spot)).collect();
    for spot in apart.into_iter().filter(|spot| size_of(spot) < SMALLEST_VILLAGE || towns.contains(&town(spot))) {
        let kilometres = spot.at.metres_to(grid.middle) / 1000.0;
        let message =
            format!("{} lies apart from the rest, {kilometres:.0} km from the middle of the data.", name(spot));
        let cause = format!("They lie apart from the rest, near {}.", grid.describe(grid.cell(spot.at)));
        causes.add_shared(cause, Finding::new(Kind::FarFromOthers, spot.record, message));
        outliers.insert(spot.record.nguid.as_str());
    }
    outliers
}

fn name(spot: &LocatedRecord) -> String {
    match &spot.record.feature {
        Feature::Road(road) => format!("A segment of {}", road.street.street_line()),
        _ => spot.place.one_line(),
    }
}

/// `None` unless the position is plainly not in the address's country.
pub(super) fn why_abroad(place: &Address, at: Position) -> Option<String> {
    let country = place.value(Element::Country);
    let cause = || slip(place, at).unwrap_or("The coordinate system may be wrong.");
    (!may_lie_at(place, at)).then(|| format!("The position is not in {country}. {}", cause()))
}

/// False only where the address is plainly not in its country.
fn may_lie_at(place: &Address, at: Position) -> bool {
    let is_among = |element, codes: &[&str]| codes.iter().any(|code| code.eq_ignore_ascii_case(place.value(element)));
    !is_among(Element::Country, &["US", "CA"])
        || is_among(Element::A1, &PACIFIC_STATES)
        || ((17.0..84.0).contains(&at.latitude) && (-179.0..-52.0).contains(&at.longitude))
}

/// The usual mistake that would explain a position on the wrong continent.
pub(super) fn slip(place: &Address, at: Position) -> Option<&'static str> {
    if may_lie_at(place, at) {
        return None;
    }
    let Position { latitude, longitude } = at;
    let slips = [
        (latitude, -longitude, "The longitude may have lost its minus sign."),
        (longitude, latitude, "The latitude and longitude may be swapped."),
        (-latitude, longitude, "The latitude may have the wrong sign."),
    ];
    let explains = |&(latitude, longitude, _): &_| may_lie_at(place, Position { latitude, longitude });
    slips.into_iter().find(explains).map(|(.., slip)| slip)
}

/// A grid whose cells are as wide as the gap that makes an outlier. Features in cells that do not touch are at least
/// that far apart.
struct Grid {
    middle: Position,
    side: f64,
}

impl Grid {
    fn over(spots: &[LocatedRecord]) -> Option<Self> {
        let median = |measure: &dyn Fn(&LocatedRecord) -> f64| {
            let mut values: Vec<f64> = spots.iter().map(measure).collect();
            (!values.is_empty()).then(|| *values.select_nth_unstable_by(spots.len() / 2, f64::total_cmp).1)
        };
        let middle =
            Position { latitude: median(&|spot| spot.at.latitude)?, longitude: median(&|spot| spot.at.longitude)? };
        Some(Self { middle, side: LEAST_GAP_METRES.max(2.0 * median(&|spot| spot.at.metres_to(middle))?) })
    }

    fn cell(&self, at: Position) -> Cell {
        let (east, north) = self.middle.offset_to(at);
        ((east / self.side).round() as i32, (north / self.side).round() as i32)
    }

    fn describe(&self, (east, north): Cell) -> String {
        let at = self.middle.moved(f64::from(east) * self.side, f64::from(north) * self.side);
        format!("{:.1}, {:.1}", at.latitude, at.longitude)
    }

    /// For each occupied cell, the number of features in its cluster of touching cells.
    fn cluster_sizes(&self, spots: &[LocatedRecord]) -> HashMap<Cell, usize> {
        let mut counts: HashMap<Cell, usize> = HashMap::default();
        for spot in spots {
            *counts.entry(self.cell(spot.at)).or_default() += 1;
        }
        let mut sizes = HashMap::default();
        for start in counts.keys().copied().collect::<Vec<_>>() {
            let (mut waiting, mut cluster, mut size) = (vec![start], Vec::new(), 0);
            while let Some(cell @ (east, north)) = waiting.pop() {
                let Some(count) = counts.remove(&cell) else { continue };
                size += count;
                cluster.push(cell);
                waiting.extend((-1..=1).flat_map(|across| (-1..=1).map(move |up| (east + across, north + up))));
            }
            sizes.extend(cluster.into_iter().map(|cell| (cell, size)));
        }
        sizes
    }
}
