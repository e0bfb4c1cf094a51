//! The few source attributes that answers include: the emergency service number (ESN), and how responders reach a site.

use compact_str::{CompactString, format_compact};
use geo::{Geometry, Intersects};
use serde::Deserialize;
use wkt::Wkt;

use super::{Attributes, Hand, Position};
use crate::address::text;

macro_rules! served_attributes {
    ($($(#[$doc:meta])* $field:ident $name:literal,)*) => {
        /// The attributes of one record that answers include. Deserialising skips all the others.
        #[derive(Default, Deserialize)]
        #[serde(default)]
        pub(crate) struct ServedAttributes { $($(#[$doc])* #[serde(rename = $name)] $field: CompactString,)* }

        impl ServedAttributes {
            pub fn of(attributes: &Attributes) -> Self {
                Self { $($field: attributes.get($name).cloned().unwrap_or_default(),)* }
            }
        }
    };
}

served_attributes! {
    esn "ESN",
    esn_left "ESN_L",
    esn_right "ESN_R",
    placement "Placement",
    point_descriptor "SITE_POINT_DESCRIPTOR",
    access_latitude "ACCESS_POINT_LAT",
    access_longitude "ACCESS_POINT_LON",
    access_location "ACCESS_LOCATION",
    footprint "FOOTPRINT",
    /// An import adds these two copies when the source's geometry is not in degrees.
    access_in_degrees "lvf_AccessPoint",
    footprint_in_degrees "lvf_Footprint",
}

impl ServedAttributes {
    /// Each attribute that holds a geometry, and the name of its copy in degrees.
    pub const COPIES_IN_DEGREES: [(&str, &str); 2] =
        [("ACCESS_LOCATION", "lvf_AccessPoint"), ("FOOTPRINT", "lvf_Footprint")];

    /// Whether a geometry can be served as it is written.
    pub fn is_in_degrees(written: &str) -> bool {
        in_degrees(written).is_some()
    }

    pub fn from_json(attributes: &str) -> serde_json::Result<Self> {
        if attributes == "{}" { Ok(Self::default()) } else { serde_json::from_str(attributes) }
    }

    /// Whether the source gives an access point, readable or not.
    pub fn states_access_point(&self) -> bool {
        [&self.access_location, &self.access_latitude, &self.access_longitude].iter().any(|value| !value.is_empty())
    }

    pub fn access_point(&self) -> Option<Position> {
        let degrees = |written: &str| written.trim().replace(',', ".").parse().ok();
        let in_columns = || Position::new(degrees(&self.access_latitude)?, degrees(&self.access_longitude)?);
        let in_text = |written: &str| match in_degrees(written)? {
            Geometry::Point(point) => Position::new(point.y(), point.x()),
            _ => None,
        };
        let found = in_text(&self.access_location).or_else(in_columns).or_else(|| in_text(&self.access_in_degrees));
        // Many systems write zeros for no position.
        found.filter(|at| at.latitude != 0.0 || at.longitude != 0.0)
    }

    /// The outline of the site as well-known text (WKT), in degrees.
    pub fn footprint(&self) -> Option<&str> {
        [&*self.footprint, &*self.footprint_in_degrees].into_iter().find(|written| in_degrees(written).is_some())
    }

    /// Packs an address point's attributes into the text of a [`PackedAttributes`].
    pub fn of_point(&self) -> CompactString {
        let description = if self.point_descriptor.is_empty() { &self.placement } else { &self.point_descriptor };
        let access = self.access_point().map(|at| format_compact!("{} {}", at.latitude, at.longitude));
        lines(&[&self.esn, description, &access.unwrap_or_default(), self.footprint().unwrap_or_default()])
    }

    /// Packs a road side's attributes into the text of a [`PackedAttributes`].
    pub fn of_side(&self, hand: Hand) -> CompactString {
        let own = if hand == Hand::Left { &self.esn_left } else { &self.esn_right };
        lines(&[if own.is_empty() { &self.esn } else { own }])
    }
}

fn lines(values: &[&str]) -> CompactString {
    let used = values.iter().rposition(|value| !value.is_empty()).map_or(0, |last| last + 1);
    let mut lines = CompactString::default();
    for value in &values[..used] {
        lines.push_str(&text::clean(value));
        lines.push('\n');
    }
    lines
}

/// `None` unless the text is a geometry whose coordinates can all be degrees.
fn in_degrees(written: &str) -> Option<Geometry> {
    // A collection may nest without limit, and the parser recurses.
    let is_plain = |kind: &str| written.get(..kind.len()).is_some_and(|start| start.eq_ignore_ascii_case(kind));
    if !["POINT", "POLYGON", "MULTIPOLYGON"].into_iter().any(is_plain) {
        return None;
    }
    let coord = |at: &wkt::types::Coord<f64>| Position::new(at.y, at.x).map(geo::Coord::from);
    let polygon = |polygon: &wkt::types::Polygon<f64>| {
        let ring = |ring: &wkt::types::LineString<f64>| ring.coords().iter().map(coord).collect();
        let rings: Vec<geo::LineString> = polygon.rings().iter().map(ring).collect::<Option<_>>()?;
        let (outer, holes) = rings.split_first()?;
        Some(geo::Polygon::new(outer.clone(), holes.to_vec()))
    };
    match written.parse().ok()? {
        Wkt::Point(point) => Some(Geometry::Point(coord(point.coord()?)?.into())),
        Wkt::Polygon(area) => polygon(&area).map(Geometry::Polygon),
        Wkt::MultiPolygon(areas) => {
            areas.polygons().iter().map(polygon).collect::<Option<_>>().map(Geometry::MultiPolygon)
        }
        _ => None,
    }
}

/// The served attributes as a snapshot stores them, one on each line: the ESN, the point's description, the access
/// point and the footprint.
///
/// Records with equal attributes share one text, which is empty if they have none.
#[derive(Clone, Copy, Default)]
pub(crate) struct PackedAttributes<'a>(&'a str);

impl<'a> PackedAttributes<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text)
    }

    pub fn text(self) -> &'a str {
        self.0
    }

    pub fn esn(self) -> Option<&'a str> {
        self.line(0)
    }

    /// What the point was placed on, such as a front door.
    pub fn point_description(self) -> Option<&'a str> {
        self.line(1)
    }

    /// Where the driveway or path meets the road.
    pub fn access_point(self) -> Option<Position> {
        let (latitude, longitude) = self.line(2)?.split_once(' ')?;
        Position::new(latitude.parse().ok()?, longitude.parse().ok()?)
    }

    /// Whether the site's footprint holds the position.
    pub fn covers(self, position: Position) -> bool {
        self.line(3).and_then(in_degrees).is_some_and(|footprint| footprint.intersects(&geo::Coord::from(position)))
    }

    fn line(self, place: usize) -> Option<&'a str> {
        self.0.lines().nth(place).filter(|line| !line.is_empty())
    }
}
