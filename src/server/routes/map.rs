//! The route for the console's map: the roads, points and boundaries in a box, thinned to what a screen can show.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use chrono::Utc;
use geo::{Coord, LineString, Rect};
use serde::Serialize;

use super::versioned;
use crate::index::{Entry, Snapshot};
use crate::record::Position;
use crate::server::app::App;
use crate::server::body;
use crate::server::problem::Problem;
use crate::server::query::Query;

const MAX_POINTS: usize = 5_000;
/// Most road segments have two sides.
const MAX_ROAD_SIDES: usize = 16_000;
const MAX_BOUNDARIES: usize = 300;
/// A box with more than the limit is sampled on a grid of this many cells each way.
const GRID: u32 = 70;
/// Detail finer than this fraction of the box is dropped.
const RESOLUTION: f64 = 1.0 / 3_000.0;

type Vertices = Vec<[f64; 2]>;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct MapReply<'a> {
    bounds: [f64; 4],
    points: Vec<MapPoint>,
    roads: Vec<MapRoad>,
    boundaries: Vec<MapBoundary<'a>>,
    /// The layers that had more than is shown.
    sampled: Vec<&'static str>,
    data_version: i64,
}

#[derive(Serialize)]
struct MapPoint {
    number: String,
    at: [f64; 2],
}

#[derive(Serialize)]
struct MapRoad {
    name: String,
    line: Vec<Vertices>,
}

#[derive(Serialize)]
struct MapBoundary<'a> {
    name: Option<&'a str>,
    service: &'a str,
    psap: bool,
    rings: Vec<Vertices>,
}

pub async fn map(State(app): State<Arc<App>>, query: Query) -> Result<Response, Problem> {
    let area = query.text(&["bbox"]).map(read_box).transpose()?;
    let snapshot = app.snapshot()?;
    Ok(versioned(&snapshot, body::json(&draw(&snapshot, area))))
}

fn read_box(text: &str) -> Result<Rect, Problem> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let corners = match numbers.as_deref() {
        Some(&[west, south, east, north]) if west < east && south < north => {
            Position::new(south, west).zip(Position::new(north, east))
        }
        _ => None,
    };
    let refuse = || Problem::invalid_parameter("bbox must be west,south,east,north in degrees.");
    corners.map(|(low, high)| Rect::new::<Coord>(low.into(), high.into())).ok_or_else(refuse)
}

fn draw(snapshot: &Snapshot, area: Option<Rect>) -> MapReply<'_> {
    let bounds = snapshot.bounds().unwrap_or(Rect::new((0.0, 0.0), (0.0, 0.0)));
    let (area, now) = (area.unwrap_or(bounds), Utc::now());
    let (points, has_all_points) = spread(area, MAX_POINTS, |cell| snapshot.points_in(cell));
    let (mut sides, has_all_roads) = spread(area, MAX_ROAD_SIDES, |cell| snapshot.sides_touching(cell));
    sides.retain(|side| side.in_force(now));
    sides.sort_by_key(|side| side.nguid());
    sides.dedup_by(|side, other| side.is_same_record(*other));
    let mut boundaries: Vec<_> = snapshot.boundaries_touching(area).filter(|it| it.lifetime.in_force(now)).collect();
    boundaries.sort_by(|a, b| b.compare_size(a));

    let point =
        |entry: Entry<'_>| MapPoint { number: entry.address().number_line(), at: pair(entry.position().into()) };
    let road = |side: Entry<'_>| {
        let line = side.to_road()?.1.iter().map(|part| thinned(part, area)).collect();
        Some(MapRoad { name: side.street().name_view().street_line(), line })
    };
    let areas = boundaries.iter().take(MAX_BOUNDARIES).map(|boundary| {
        let service = &boundary.service;
        let rings = service.area.iter().flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()));
        let rings = rings.map(|ring| thinned(ring, area)).filter(|ring| ring.len() > 3).collect();
        MapBoundary {
            name: service.display_name.as_deref(),
            service: &service.service_urn,
            psap: service.is_psap(),
            rings,
        }
    });
    let layers =
        [("points", has_all_points), ("roads", has_all_roads), ("boundaries", boundaries.len() <= MAX_BOUNDARIES)];
    MapReply {
        bounds: [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y],
        points: points.into_iter().filter(|entry| entry.in_force(now)).map(point).collect(),
        roads: sides.into_iter().filter_map(road).collect(),
        boundaries: areas.collect(),
        sampled: layers.into_iter().filter(|(_, is_whole)| !is_whole).map(|(layer, _)| layer).collect(),
        data_version: snapshot.version().revision,
    }
}

/// Returns everything in the area or, past the limit, an even sample. The flag says whether it is everything.
fn spread<T, I: Iterator<Item = T>>(area: Rect, limit: usize, find: impl Fn(Rect) -> I) -> (Vec<T>, bool) {
    let all: Vec<T> = find(area).take(limit + 1).collect();
    if all.len() <= limit {
        return (all, true);
    }
    let step = (area.max() - area.min()) / f64::from(GRID);
    let cells = (0..GRID * GRID).map(|cell| {
        let corner = area.min() + Coord { x: step.x * f64::from(cell % GRID), y: step.y * f64::from(cell / GRID) };
        Rect::new(corner, corner + step)
    });
    (cells.flat_map(|cell| find(cell).take(limit / (GRID * GRID) as usize)).collect(), false)
}

/// Drops the vertices that make no visible difference inside `area`.
fn thinned(line: &LineString, area: Rect) -> Vertices {
    let beyond = |at: Coord| {
        let sides = [at.x < area.min().x, at.x > area.max().x, at.y < area.min().y, at.y > area.max().y];
        sides.into_iter().fold(0_u8, |bits, is_beyond| bits << 1 | u8::from(is_beyond))
    };
    let mut kept: Vec<Coord> = Vec::new();
    for (index, &at) in line.0.iter().enumerate() {
        let is_needless = kept.last().zip(line.0.get(index + 1)).is_some_and(|(&last, &next)| {
            let is_close =
                (at.x - last.x).abs() < area.width() * RESOLUTION && (at.y - last.y).abs() < area.height() * RESOLUTION;
            is_close || beyond(last) & beyond(at) & beyond(next) != 0
        });
        if !is_needless {
            kept.push(at);
        }
    }
    kept.into_iter().map(pair).collect()
}

fn pair(at: Coord) -> [f64; 2] {
    [at.x, at.y].map(|degrees| (degrees * 1e6).round() / 1e6)
}

#[cfg(test)]
mod tests {
    use geo::{Contains, Polygon};

    use super::*;

    #[test]
    fn a_crowded_box_is_sampled_all_over_within_the_limit() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut spots: Vec<Coord> = (0..2 * MAX_POINTS).map(|_| Coord { x: random.f64(), y: random.f64() }).collect();
        spots.sort_by(|a, b| a.x.total_cmp(&b.x));
        let find = |cell: Rect| {
            let [from, to] = [cell.min().x, cell.max().x].map(|x| spots.partition_point(|spot| spot.x < x));
            spots[from..to].iter().filter(move |spot| cell.contains(*spot))
        };
        let (sample, is_whole) = spread(Rect::new((0.0, 0.0), (1.0, 1.0)), MAX_POINTS, find);
        let in_the_east = sample.iter().filter(|spot| spot.x > 0.5).count();
        assert!(!is_whole && sample.len() <= MAX_POINTS && in_the_east * 5 > sample.len() * 2);
    }

    #[test]
    fn a_thinned_ring_is_short_and_covers_the_same_part_of_the_box() {
        let angles = (0..=20_000).map(|step| f64::from(step) / 20_000.0 * std::f64::consts::TAU);
        let ring: LineString = angles.map(|angle| (angle.cos(), angle.sin())).collect();
        let thin = thinned(&ring, Rect::new((0.99, -0.01), (1.01, 0.01)));
        assert!(thin.len() < 100, "{}", thin.len());
        let thin = Polygon::new(thin.into(), Vec::new());
        assert!(thin.contains(&Coord { x: 0.999, y: 0.009 }) && !thin.contains(&Coord { x: 1.001, y: 0.0 }));
    }
}
