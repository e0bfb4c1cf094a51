//! Reads and writes the GML shapes of RFC 5491 §5.2. A curved shape is read as a polygon, and a solid as its footprint.
//!
//! Shapes are known by local name, since senders mix up the GML and PIDF-LO namespaces.

use std::fmt::Write;

use geo::line_intersection::line_intersection;
use geo::orient::Direction;
use geo::{Area, Centroid, ConvexHull, Coord, Line, LineString, LinesIter, MultiPolygon, Orient, Polygon};

use super::{Exception, ExceptionKind};
use crate::record::Position;
use crate::wire::xml::{Document, Node, Writer};

const MAX_POSITIONS: usize = 256;
/// Every crossing slows an overlay. A polygon with more than this is read as its convex hull.
const MAX_CROSSINGS: usize = 16;
const MAX_METRES: f64 = 1_000_000.0;
/// An arc drawn in this many steps strays by about a thousandth of its radius.
const ARC_STEPS: u32 = 64;
/// In square degrees: about a square metre. Anything smaller is a point.
const LEAST_AREA: f64 = 1e-10;

/// A location given by coordinates.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Point(Position),
    Area(Polygon),
}

impl Shape {
    pub(crate) fn centre(&self) -> Option<Position> {
        match self {
            Self::Point(position) => Some(*position),
            Self::Area(area) => area.centroid().map(|centre| centre.0.into()),
        }
    }
}

/// Returns the centre of the first geometry in some XML, such as bare GML or a PIDF-LO document with no address.
///
/// This reads more than a LoST query may hold, because the text may be a feature copied from a GIS: lines,
/// polygons of any size, and a fragment that has lost the declarations of its usual prefixes.
pub(crate) fn read_centre(text: &str) -> Option<Position> {
    let wrapped = format!(
        "<fragment xmlns:gml='http://www.opengis.net/gml' xmlns:gs='http://www.opengis.net/pidflo/1.0'>{text}</fragment>"
    );
    let document = Document::parse(&wrapped).ok()?;
    let mut stated_dimensions = 2;
    for node in document.root().descendants() {
        // A collection such as a MultiSurface states the coordinate system for its members.
        stated_dimensions = dimensions(node, stated_dimensions).ok()?;
        let vertices = |line: Node<'_>| {
            let on_list = node.descendants().find_map(|inner| inner.attribute("srsDimension")?.parse().ok());
            let dimensions = on_list.filter(|count: &usize| (2..=3).contains(count)).unwrap_or(stated_dimensions);
            positions_in(line, dimensions).ok().map(LineString)
        };
        let centre = match node.name() {
            "Polygon" | "PolygonPatch" => Polygon::new(vertices(exterior(node).ok()?)?, Vec::new()).centroid(),
            "LineString" | "LineStringSegment" => vertices(node)?.centroid(),
            _ if is_shape(node) => return read(node).ok()?.centre(),
            _ => continue,
        };
        return centre.map(|centre| centre.0.into());
    }
    None
}

fn invalid(message: String) -> Exception {
    ExceptionKind::LocationInvalid.because(message)
}

pub(super) fn is_shape(node: Node<'_>) -> bool {
    matches!(node.name(), "Point" | "Circle" | "Ellipse" | "ArcBand" | "Polygon" | "Sphere" | "Ellipsoid" | "Prism")
}

pub(super) fn read(shape: Node<'_>) -> Result<Shape, Exception> {
    let dimensions = dimensions(shape, if shape.name() == "Prism" { 3 } else { 2 })?;
    match shape.name() {
        "Polygon" => return read_polygon(shape, dimensions),
        "Prism" => {
            let base = child(child(shape, "base")?, "Polygon")?;
            return read_polygon(base, self::dimensions(base, dimensions)?);
        }
        _ => {}
    }
    let centre = read_pos(child(shape, "pos").or_else(|missing| child(shape, "coordinates").or(Err(missing)))?)?;
    let outline: Vec<Coord> = match shape.name() {
        "Circle" | "Sphere" => arc(centre, metres(shape, "radius")?, 0.0, 360.0).collect(),
        "Ellipse" | "Ellipsoid" => {
            let (major, minor) = (metres(shape, "semiMajorAxis")?, metres(shape, "semiMinorAxis")?);
            let (east, north) = degrees(shape, "orientation")?.to_radians().sin_cos();
            let corner = |(across, along): (f64, f64)| {
                let (across, along) = (across * minor, along * major);
                centre.moved(along * east + across * north, along * north - across * east).into()
            };
            bearings(0.0, 360.0).map(corner).collect()
        }
        "ArcBand" => {
            let (inner, outer) = (metres(shape, "innerRadius")?, metres(shape, "outerRadius")?);
            let (start, opening) = (degrees(shape, "startAngle")?, degrees(shape, "openingAngle")?);
            if inner > outer {
                return Err(invalid("innerRadius is greater than outerRadius.".into()));
            }
            arc(centre, outer, start, opening).chain(arc(centre, inner, start + opening, -opening)).collect()
        }
        _ => return Ok(Shape::Point(centre)),
    };
    Ok(enclosed_by(outline, Vec::new()))
}

/// How many numbers make one position, going by the shape's `srsName`.
fn dimensions(shape: Node<'_>, unless_stated: usize) -> Result<usize, Exception> {
    match shape.attribute("srsName").as_deref().map(epsg_code) {
        None => Ok(unless_stated),
        Some("4326") => Ok(2),
        Some("4979") => Ok(3),
        Some(_) => Err(ExceptionKind::SrsInvalid.because("srsName must be urn:ogc:def:crs:EPSG::4326.")),
    }
}

fn read_polygon(polygon: Node<'_>, dimensions: usize) -> Result<Shape, Exception> {
    let mut room = MAX_POSITIONS;
    let mut read_ring = |ring: Node<'_>| {
        let corners = positions_in(ring, dimensions)?;
        room = room
            .checked_sub(corners.len())
            .ok_or_else(|| invalid(format!("The polygon is too large: the limit is {MAX_POSITIONS} positions.")))?;
        if corners.len() < 3 { Err(invalid("A ring needs at least three positions.".into())) } else { Ok(corners) }
    };
    let outline = read_ring(exterior(polygon)?)?;
    let holes = polygon.children().filter(|ring| matches!(ring.name(), "interior" | "innerBoundaryIs"));
    Ok(enclosed_by(outline, holes.map(|ring| read_ring(ring).map(LineString)).collect::<Result<_, _>>()?))
}

fn exterior(polygon: Node<'_>) -> Result<Node<'_>, Exception> {
    child(polygon, "exterior").or_else(|missing| child(polygon, "outerBoundaryIs").or(Err(missing)))
}

/// Reads the vertices of a ring or a line.
fn positions_in(line: Node<'_>, dimensions: usize) -> Result<Vec<Coord>, Exception> {
    let mut corners = Vec::new();
    for node in line.descendants() {
        match node.name() {
            "pos" => corners.push(read_pos(node)?.into()),
            "posList" | "coordinates" => {
                for values in numbers(node)?.chunks(numbers_in_tuple(node).unwrap_or(dimensions)) {
                    corners.push(position(values)?.into());
                }
            }
            _ => {}
        }
    }
    Ok(corners)
}

/// `outline` is not empty, and need not be closed.
fn enclosed_by(outline: Vec<Coord>, holes: Vec<LineString>) -> Shape {
    let first = outline[0];
    let polygon = Polygon::new(LineString(outline), holes);
    // Measure the hull, since the signed areas of a self-crossing ring can cancel out.
    let hull = polygon.convex_hull();
    if hull.unsigned_area() < LEAST_AREA {
        return Shape::Point(first.into());
    }
    Shape::Area(if is_tangled(&polygon) { hull } else { polygon })
}

fn is_tangled(polygon: &Polygon) -> bool {
    let edges: Vec<Line> = polygon.lines_iter().collect();
    let pairs = edges.iter().enumerate().flat_map(|(index, a)| edges[..index].iter().map(move |b| (*a, *b)));
    pairs.filter(|&(a, b)| line_intersection(a, b).is_some_and(|at| at.is_proper())).nth(MAX_CROSSINGS).is_some()
}

/// The unit vectors (east, north) at each step of an arc. Angles are in degrees, clockwise from north.
fn bearings(start: f64, sweep: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..=ARC_STEPS).map(move |step| (start + sweep * f64::from(step) / f64::from(ARC_STEPS)).to_radians().sin_cos())
}

fn arc(centre: Position, radius: f64, start: f64, sweep: f64) -> impl Iterator<Item = Coord> {
    bearings(start, sweep).map(move |(east, north)| centre.moved(east * radius, north * radius).into())
}

fn child<'d>(parent: Node<'d>, name: &str) -> Result<Node<'d>, Exception> {
    let found = parent.children().find(|child| child.name() == name);
    found.ok_or_else(|| invalid(format!("The {} has no {name}.", parent.name())))
}

fn epsg_code(name: &str) -> &str {
    name.trim().rsplit([':', '/', '#']).next().unwrap_or_default()
}

/// `gml:coordinates` has commas within a position and spaces between, and some senders write a `pos` so too.
fn numbers(node: Node<'_>) -> Result<Vec<f64>, Exception> {
    let usual = [("decimal", "."), ("cs", ","), ("ts", " ")];
    if let Some((name, mark)) = usual.iter().find(|(name, mark)| node.attribute(name).is_some_and(|it| it != *mark)) {
        return Err(invalid(format!("The {name} of {} must be {mark:?}.", node.name())));
    }
    let words = node.text().split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    if words.clone().next().is_some_and(|first| first.ends_with(['E', 'W'])) {
        return Err(invalid("A position is a latitude, then a longitude.".into()));
    }
    let number = |word: &str| word.parse().ok().or_else(|| sexagesimal(word)).filter(|number: &f64| number.is_finite());
    let numbers: Option<_> = words.map(number).collect();
    numbers.ok_or_else(|| invalid(format!("{} holds something that is not a number.", node.name())))
}

/// Degrees as RFC 4119 writes them: `122:25:10W`.
fn sexagesimal(word: &str) -> Option<f64> {
    let sign = if word.ends_with(['S', 'W']) { -1.0 } else { 1.0 };
    let parts: Vec<f64> =
        word.strip_suffix(['N', 'S', 'E', 'W'])?.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let is_good = parts.len() <= 3 && parts[0] >= 0.0 && parts[1..].iter().all(|part| (0.0..60.0).contains(part));
    is_good.then(|| sign * parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0))
}

/// How many numbers each position of a `gml:coordinates` has. Its commas show that, whatever the `srsName` says.
fn numbers_in_tuple(node: Node<'_>) -> Option<usize> {
    if node.name() != "coordinates" {
        return None;
    }
    let first = node.text().split_whitespace().next()?;
    Some(first.split(',').count()).filter(|&count| count > 1 && !first.ends_with(','))
}

fn read_pos(pos: Node<'_>) -> Result<Position, Exception> {
    position(&numbers(pos)?)
}

fn position(values: &[f64]) -> Result<Position, Exception> {
    let position = match *values {
        [latitude, longitude] | [latitude, longitude, _] => Position::new(latitude, longitude),
        _ => None,
    };
    position.ok_or_else(|| invalid("A position is a latitude up to 90, then a longitude up to 180.".into()))
}

/// A number and the EPSG code of its unit.
fn measure(shape: Node<'_>, name: &str) -> Result<(f64, Option<String>), Exception> {
    let node = child(shape, name)?;
    match numbers(node)?[..] {
        [value] => Ok((value, node.attribute("uom").map(|unit| epsg_code(&unit).to_owned()))),
        _ => Err(invalid(format!("{name} must be one number."))),
    }
}

fn metres(shape: Node<'_>, name: &str) -> Result<f64, Exception> {
    let (value, unit) = measure(shape, name)?;
    let is_good = matches!(unit.as_deref(), None | Some("9001")) && (0.0..=MAX_METRES).contains(&value);
    is_good
        .then_some(value)
        .ok_or_else(|| invalid(format!("{name} must be from 0 to {MAX_METRES} metres (EPSG::9001).")))
}

/// Any unit but the radian is taken for the degree, whose code senders get wrong.
fn degrees(shape: Node<'_>, name: &str) -> Result<f64, Exception> {
    let (value, unit) = measure(shape, name)?;
    let degrees = if unit.as_deref() == Some("9101") { value.to_degrees() } else { value };
    // A full turn in rounded radians can come to a little more than 360.
    let is_good = degrees.abs() < 361.0;
    is_good.then_some(degrees.clamp(-360.0, 360.0)).ok_or_else(|| invalid(format!("{name} is more than a full turn.")))
}

/// Writes one `Polygon` for each part, with its outline counter-clockwise as RFC 5491 §5 asks.
pub(super) fn write(writer: &mut Writer, area: &MultiPolygon) {
    let write_ring = |writer: &mut Writer, name: &str, ring: &LineString| {
        let mut list = String::with_capacity(ring.0.len() * 24);
        for &corner in ring {
            let Position { latitude, longitude } = Position::from(corner).rounded();
            write!(list, "{latitude} {longitude} ").ok();
        }
        writer.element(name, &[], |writer| {
            writer.element("gml:LinearRing", &[], |writer| writer.leaf("gml:posList", list.trim_end()));
        });
    };
    let attributes = [("xmlns:gml", "http://www.opengis.net/gml"), ("srsName", "urn:ogc:def:crs:EPSG::4326")];
    for polygon in area.orient(Direction::Default) {
        writer.element("gml:Polygon", &attributes, |writer| {
            write_ring(writer, "gml:exterior", polygon.exterior());
            for hole in polygon.interiors() {
                write_ring(writer, "gml:interior", hole);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use geo::Contains;

    use super::*;

    /// Which of the spots, in metres east and north of 45 10, the shape holds.
    fn holds<const N: usize>(shape: &str, spots: [(f64, f64); N]) -> [bool; N] {
        let Ok(Shape::Area(area)) = read(Document::parse(shape).unwrap().root()) else { panic!("{shape} is no area") };
        spots.map(|(east, north)| area.contains(&Coord::from(Position::new(45.0, 10.0).unwrap().moved(east, north))))
    }

    #[test]
    fn an_ellipse_is_turned_clockwise_from_north() {
        let ellipse = "<Ellipse><pos>45 10</pos><semiMajorAxis>1000</semiMajorAxis><semiMinorAxis>100</semiMinorAxis>\
            <orientation uom='urn:ogc:def:uom:EPSG::9101'>0.5236</orientation></Ellipse>";
        let spots = [(450.0, 780.0), (-450.0, 780.0), (780.0, 450.0), (-450.0, -780.0)];
        assert_eq!(holds(ellipse, spots), [true, false, false, true]);
    }

    #[test]
    fn a_polygon_keeps_its_notch_and_hole_but_a_tangle_becomes_its_hull() {
        let ring =
            |name: &str, list: &str| format!("<{name}><LinearRing><posList>{list}</posList></LinearRing></{name}>");
        let outline = ring("exterior", "44.9 9.9 44.9 10.1 45.1 10.1 45.05 10 45.1 9.9");
        let polygon = format!("<Polygon>{outline}{}</Polygon>", ring("interior", "44.99 9.99 44.99 10.01 45.01 10"));
        assert_eq!(holds(&polygon, [(0.0, 0.0), (0.0, 9e3), (0.0, 3e3)]), [false, false, true]);

        let corners = (0..21).map(|step| (f64::from(step * 10) * std::f64::consts::TAU / 21.0).sin_cos());
        let star: Vec<String> = corners.map(|(y, x)| format!("{} {}", 45.0 + y, 10.0 + x)).collect();
        let star = format!("<Polygon>{}</Polygon>", ring("exterior", &star.join(" ")));
        assert_eq!(holds(&star, [(0.0, 0.0), (-7e4, 0.0), (7e4, 1e4), (0.0, 2e5)]), [true, true, true, false]);
    }

    #[test]
    fn a_solid_is_read_by_its_footprint() {
        let spots = [(0.0, 90.0), (90.0, 0.0), (0.0, 1500.0)];
        let sphere = "<Sphere srsName='urn:ogc:def:crs:EPSG::4979'><pos>45 10 300</pos><radius>100</radius></Sphere>";
        assert_eq!(holds(sphere, spots), [true, true, false]);
        let ellipsoid = "<Ellipsoid><pos>45 10 3</pos><semiMajorAxis>100</semiMajorAxis><semiMinorAxis>9</semiMinorAxis>\
            <verticalAxis>2000</verticalAxis><orientation>90</orientation></Ellipsoid>";
        assert_eq!(holds(ellipsoid, spots), [false, true, false]);
        let prism = "<Prism><base><Polygon><exterior><LinearRing><posList>44.99 9.99 5 44.99 10.01 5 45.01 10 5</posList>\
            </LinearRing></exterior></Polygon></base><height>3</height></Prism>";
        assert_eq!(holds(prism, spots), [true, true, false]);
    }

    #[test]
    fn coordinates_are_read_in_degrees_or_with_minutes_and_hemispheres() {
        let point = |text: &str| {
            read(Document::parse(&format!("<Point><coordinates>{text}</coordinates></Point>")).unwrap().root()).ok()
        };
        for text in ["37.5,-122.25", "37.5 -122.25", "37.5, -122.25, 30", "37:30:00N 122:15:00W", "37:30N,122.25W"] {
            assert_eq!(point(text), Position::new(37.5, -122.25).map(Shape::Point), "{text}");
        }
        for text in ["72:15W 44:30N", "37:61N 122W", "-37N 122W", "N W", "37.5"] {
            assert_eq!(point(text), None, "{text}");
        }
        for corners in ["44.99,9.99 44.99,10.01 45.01,10", "44.99,9.99,7 44.99,10.01,7 45.01,10,7"] {
            let ring = format!("<LinearRing><coordinates>{corners}</coordinates></LinearRing>");
            let polygon = format!("<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>");
            assert_eq!(holds(&polygon, [(0.0, 0.0), (0.0, 1500.0)]), [true, false]);
        }
    }

    #[test]
    fn an_arc_band_opens_clockwise_and_leaves_out_its_centre() {
        let band = "<ArcBand><pos>45, 10</pos><innerRadius>100</innerRadius><outerRadius>200</outerRadius>\
            <startAngle>90</startAngle><openingAngle>90</openingAngle></ArcBand>";
        let spots = [(100.0, -100.0), (100.0, 100.0), (20.0, -20.0), (200.0, -200.0)];
        assert_eq!(holds(band, spots), [true, false, false, false]);
    }
}
