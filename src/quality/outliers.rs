//! Features that lie far from all the others, as one does whose longitude has lost its minus sign.

use foldhash::{HashMap, HashSet};

use super::causes::Causes;
use super::{Finding, Kind, shapes};
use crate::address::{Address, Element, text};
use crate::record::{Feature, Position, Record};

/// A stray is at least this far from the rest, and at least twice as far as a typical feature is from the middle.
const LEAST_GAP_METRES: f64 = 10_000.0;
/// Strays are at most one in this many features, or a single one among four.
const RARITY: usize = 10;
/// A place that is remote in earnest has several records, and none of its town's lie with the rest.
const SMALLEST_VILLAGE: usize = 3;
/// They reach across the 180th meridian or lie beyond it, or in the South Pacific.
const FAR_FLUNG: [&str; 8] = ["AK", "AS", "FM", "GU", "MH", "MP", "PW", "UM"];

type Cell = (i32, i32);

struct Spot<'a> {
    record: &'a Record,
    place: &'a Address,
    at: Position,
}

/// Returns the NGUIDs of the strays.
pub fn check<'a>(records: &[&'a Record], causes: &mut Causes) -> HashSet<&'a str> {
    let spots = records.iter().filter_map(|&record| {
        let place = match &record.feature {
            Feature::Point(point) => &point.address,
            Feature::Road(road) => &road.left.place,
            Feature::Boundary(_) => return None,
        };
        Some(Spot { record, place, at: shapes::location(&record.feature)? })
    });
    let (abroad, spots): (Vec<_>, Vec<_>) = spots.partition(|spot| !may_lie_at(spot.place, spot.at));
    let mut strays = HashSet::default();
    for spot in &abroad {
        let cause = why_abroad(spot.place, spot.at).unwrap_or_default();
        let message = format!("{}: {cause}", name(spot));
        causes.add_shared(cause, Finding::new(Kind::FarFromOthers, spot.record, message));
        strays.insert(spot.record.nguid.as_str());
    }
    let Some(grid) = Grid::over(&spots) else { return strays };
    let is_rare = |size: usize| size * RARITY <= spots.len() || (size == 1 && spots.len() >= 4);
    let cluster_sizes = grid.cluster_sizes(&spots);
    let size_of = |spot: &Spot| cluster_sizes[&grid.cell(spot.at)];
    let (apart, rest): (Vec<&Spot>, Vec<&Spot>) = spots.iter().partition(|spot| is_rare(size_of(spot)));
    if apart.is_empty() || rest.len() < apart.len() {
        return strays;
    }
    let town = |spot: &Spot| [Element::A2, Element::A3].map(|element| text::fold(spot.place.value(element)));
    let towns: HashSet<_> = rest.iter().map(|spot| town(spot)).collect();
    for spot in apart.into_iter().filter(|spot| size_of(spot) < SMALLEST_VILLAGE || towns.contains(&town(spot))) {
        let kilometres = spot.at.metres_to(grid.middle) / 1000.0;
        let message =
            format!("{} lies apart from the rest, {kilometres:.0} km from the middle of the data.", name(spot));
        let cause = format!("They lie apart from the rest, near {}.", grid.describe(grid.cell(spot.at)));
        causes.add_shared(cause, Finding::new(Kind::FarFromOthers, spot.record, message));
        strays.insert(spot.record.nguid.as_str());
    }
    strays
}

fn name(spot: &Spot) -> String {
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
        || is_among(Element::A1, &FAR_FLUNG)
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

/// Squares as wide as the gap that sets a stray apart, so that features in squares that do not touch are that far apart.
struct Grid {
    middle: Position,
    side: f64,
}

impl Grid {
    fn over(spots: &[Spot]) -> Option<Self> {
        let median = |measure: &dyn Fn(&Spot) -> f64| {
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

    /// For each square with a feature in it, how many features are in the run of touching squares that it belongs to.
    fn cluster_sizes(&self, spots: &[Spot]) -> HashMap<Cell, usize> {
        let mut counts: HashMap<Cell, usize> = HashMap::default();
        spots.iter().for_each(|spot| *counts.entry(self.cell(spot.at)).or_default() += 1);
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
