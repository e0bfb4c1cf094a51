//! Records the towns and the area that a change touches, to tell whether its review has gone out of date.
//!
//! One town's points, roads and boundaries may be three datasets, so a later change to another dataset can affect the
//! review. A change in another town cannot, so a neighbour's frequent edits do not force a new review.

use std::collections::{BTreeMap, BTreeSet};

use geo::{BoundingRect, Coord, Intersects, Rect};
use serde::{Deserialize, Serialize};

use crate::address::{Address, Element, text};
use crate::record::{Feature, Record};
use crate::store::{self, Delta, Store};

/// With more changed records than this, the review is treated as out of date without reading them.
const MOST_CHANGES_READ: i64 = 20_000;
/// A footprint is stored with its draft, so above this many towns it is recorded only as "everywhere".
const MOST_TOWNS: usize = 3_000;

/// The towns and the bounding box that a change touches.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Footprint {
    /// The revision of the database that the impact was worked out in.
    pub revision: i64,
    is_everywhere: bool,
    /// The towns of each county. An empty name stands for the whole county.
    towns: BTreeMap<String, BTreeSet<String>>,
    /// The box around all the records, and the one around the boundaries among them: west, south, east, north.
    extent: Option<[f64; 4]>,
    boundary_extent: Option<[f64; 4]>,
}

impl Footprint {
    pub(super) fn new(delta: &Delta, revision: i64) -> Self {
        let mut footprint = Self { revision, ..Self::default() };
        let mut town_count = 0;
        for record in delta.significant_states() {
            for (county, town) in towns_of(record) {
                town_count += usize::from(footprint.towns.entry(county).or_default().insert(town));
            }
            if town_count > MOST_TOWNS {
                return Self { revision, is_everywhere: true, ..Self::default() };
            }
            let Some(bounds) = bounds_of(record) else { continue };
            widen(&mut footprint.extent, bounds);
            if matches!(record.feature, Feature::Boundary(_)) {
                widen(&mut footprint.boundary_extent, bounds);
            }
        }
        footprint
    }

    /// Whether a record within the footprint has been added, changed or removed since the review's revision.
    pub async fn is_outdated(&self, store: &Store) -> Result<bool, store::Error> {
        if self.extent.is_none() && !self.is_everywhere {
            return Ok(false);
        }
        store.any_change_since(self.revision, MOST_CHANGES_READ, |record| self.meets(record)).await
    }

    fn meets(&self, record: &Record) -> bool {
        let shares_town = |(county, town): &(String, String)| {
            self.towns.get(county).is_some_and(|own| town.is_empty() || own.contains(town) || own.contains(""))
        };
        let extent = if matches!(record.feature, Feature::Boundary(_)) { self.extent } else { self.boundary_extent };
        let overlaps = extent.zip(bounds_of(record)).is_some_and(|([west, south, east, north], bounds)| {
            Rect::new((west, south), (east, north)).intersects(&bounds)
        });
        self.is_everywhere || overlaps || towns_of(record).iter().any(shares_town)
    }
}

/// The county and town of a point, or of each side of a road, as they are compared.
fn towns_of(record: &Record) -> Vec<(String, String)> {
    let key = |place: &Address| {
        let [country, state, county, town] =
            [Element::Country, Element::A1, Element::A2, Element::A3].map(|element| text::fold(place.value(element)));
        (format!("{country}/{state}/{county}"), town.to_string())
    };
    match &record.feature {
        Feature::Point(point) => vec![key(&point.address)],
        Feature::Road(road) => vec![key(&road.left.place), key(&road.right.place)],
        Feature::Boundary(_) => Vec::new(),
    }
}

fn bounds_of(record: &Record) -> Option<Rect> {
    match &record.feature {
        Feature::Point(point) => Some(Rect::new::<Coord>(point.position.into(), point.position.into())),
        Feature::Road(road) => road.line.bounding_rect(),
        Feature::Boundary(boundary) => boundary.area.bounding_rect(),
    }
}

fn widen(extent: &mut Option<[f64; 4]>, bounds: Rect) {
    let (min, max) = (bounds.min(), bounds.max());
    let [west, south, east, north] = extent.unwrap_or([min.x, min.y, max.x, max.y]);
    *extent = Some([west.min(min.x), south.min(min.y), east.max(max.x), north.max(max.y)]);
}
