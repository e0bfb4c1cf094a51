//! Reads a row's location from its geometry or its coordinate columns, and converts it to WGS 84.

use std::rc::Rc;

use geo::Coord;
use geo::orient::{Direction, Orient};

use super::{ConvertError, RowConversion, ValueError};
use crate::gis::crs::{Projection, as_degrees};
use crate::gis::format::geometry;
use crate::gis::schema::{Content, Role};
use crate::gis::shape::{Shape, point_inside};
use crate::record::Position;
use crate::table::number;

/// Coordinate columns within this distance of the geometry are redundant, and are not kept as attributes.
const SAME_PLACE_METRES: f64 = 1.0;
const MAX_DEGREES: f64 = 360.0;

/// The coordinate reference system (CRS) of a layer. With no projection, the coordinates must be degrees.
#[derive(Clone, Default)]
pub struct SourceCrs {
    pub projection: Option<Rc<Projection>>,
    /// True if the CRS is only the schema's default. Coordinates that are valid degrees are then read as degrees.
    pub is_presumed: bool,
}

impl SourceCrs {
    /// Converts a coordinate to WGS 84. With `may_be_degrees`, one that is already valid as degrees is not reprojected.
    pub(super) fn place(&self, at: Coord, may_be_degrees: bool) -> Result<Coord, ConvertError> {
        let Coord { x, y } = at;
        if (x == 0.0 && y == 0.0) || x.is_nan() || y.is_nan() {
            return Err(ConvertError::BlankCoordinates { x, y });
        }
        match self.projection.as_deref() {
            None => as_degrees(at).ok_or(ConvertError::NotDegrees { x, y }),
            Some(projection) if !projection.is_projected => {
                projection.to_degrees(at).ok_or(ConvertError::NotDegrees { x, y })
            }
            Some(projection) => {
                let unprojected = if may_be_degrees || self.is_presumed { as_degrees(at) } else { None };
                unprojected.or_else(|| projection.to_degrees(at)).ok_or_else(|| ConvertError::OutsideCrs {
                    x,
                    y,
                    crs: projection.label.clone(),
                })
            }
        }
    }
}

impl RowConversion<'_> {
    pub(super) fn shape(&mut self, geometry: Option<Shape>) -> Result<Shape, ConvertError> {
        const DEGREES: [Role; 2] = [Role::Longitude, Role::Latitude];
        const GRID: [Role; 2] = [Role::X, Role::Y];
        let source_crs = &self.converter.source_crs;
        let is_written = geometry.is_none();
        let geometry = match (geometry, self.optional(Role::Wkt)) {
            (None, Some(text)) => geometry::from_text(text)?,
            (geometry, _) => {
                self.keep_role(Role::Wkt);
                geometry
            }
        };
        let geometry = match geometry {
            Some(Shape::Area(area)) if self.converter.content == Content::Points => {
                point_inside(&area).map(|at| Shape::Point(at, None))
            }
            other => other,
        };
        let mut unused = if source_crs.projection.is_some() && !source_crs.is_presumed {
            &[GRID, DEGREES][..]
        } else {
            &[DEGREES, GRID]
        };
        let shape = match geometry {
            Some(shape) => tidy(shape.try_map(|at| source_crs.place(at, is_written))?)?,
            None => loop {
                let [pair, rest @ ..] = unused else { return Err(ConvertError::NoLocation) };
                unused = rest;
                if let Some(at) = self.pair(*pair)? {
                    break Shape::Point(source_crs.place(at, *pair == DEGREES)?, None);
                }
            },
        };
        let Shape::Point(at, z) = shape else { return Ok(shape) };
        for &pair in unused {
            let Some(stated) = self.pair(pair).transpose() else { continue };
            let stated = stated.ok().and_then(|stated| source_crs.place(stated, true).ok());
            if stated.is_none_or(|stated| Position::from(stated).metres_to(at.into()) > SAME_PLACE_METRES) {
                for role in pair {
                    self.keep_role(role);
                }
            }
        }
        let stated_z = self.coordinate(Role::Z)?;
        if z.is_some() && stated_z != z {
            self.keep_role(Role::Z);
        }
        Ok(Shape::Point(at, z.or(stated_z)))
    }

    fn pair(&self, [x, y]: [Role; 2]) -> Result<Option<Coord>, ConvertError> {
        match (self.coordinate(x)?, self.coordinate(y)?) {
            // In projected coordinates, the comma in `697,271` separates thousands.
            (Some(east), Some(north)) if east.abs().max(north.abs()) > MAX_DEGREES => {
                let grouped = |role| number::whole(self.text(role)).map(f64::from);
                Ok(Some(Coord { x: grouped(x).unwrap_or(east), y: grouped(y).unwrap_or(north) }))
            }
            (Some(x), Some(y)) => Ok(Some(Coord { x, y })),
            (None, None) => Ok(None),
            _ => Err(ConvertError::OneCoordinate(x, y)),
        }
    }

    fn coordinate(&self, role: Role) -> Result<Option<f64>, ConvertError> {
        let Some(text) = self.optional::<&str>(role) else { return Ok(None) };
        number::decimal(text).map(Some).ok_or_else(|| self.invalid(role, ValueError::NotNumber))
    }
}

/// Drops empty parts, and gives polygon rings the standard winding order.
fn tidy(shape: Shape) -> Result<Shape, ConvertError> {
    match shape {
        Shape::Point(..) => Ok(shape),
        Shape::Lines(mut lines) => {
            lines.0.retain(|line| line.0.len() >= 2);
            if lines.0.is_empty() { Err(ConvertError::EmptyLine) } else { Ok(Shape::Lines(lines)) }
        }
        Shape::Area(mut area) => {
            area.0.retain(|polygon| polygon.exterior().0.len() >= 4);
            if area.0.is_empty() {
                Err(ConvertError::EmptyPolygon)
            } else {
                Ok(Shape::Area(area.orient(Direction::Default)))
            }
        }
    }
}
