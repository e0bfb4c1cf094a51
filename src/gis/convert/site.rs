//! Converts a site's access point and footprint to WGS 84 degrees, as replies need them.

use super::RowConversion;
use crate::gis::format::geometry;
use crate::gis::shape::Shape;
use crate::record::ServedAttributes;

impl RowConversion<'_> {
    /// Adds a copy in degrees of each such attribute that is projected or in another notation. The original stays as
    /// written.
    pub(super) fn keep_site_in_degrees(&mut self) {
        for (source, copy) in ServedAttributes::COPIES_IN_DEGREES {
            let Some(written) = self.attributes.get(source).filter(|it| !ServedAttributes::is_in_degrees(it)) else {
                continue;
            };
            let shape = geometry::from_text(written).ok().flatten();
            let text = match shape.and_then(|shape| shape.try_map(|at| self.converter.source_crs.place(at, true)).ok())
            {
                Some(Shape::Point(at, _)) => format!("POINT ({} {})", at.x, at.y),
                Some(Shape::Area(area)) => as_well_known_text(&area),
                Some(Shape::Lines(_)) | None => continue,
            };
            self.attributes.insert(copy.into(), text.into());
        }
    }
}

fn as_well_known_text(area: &geo::MultiPolygon) -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    wkt::to_wkt::write_multi_polygon(&mut text, area).ok();
    text
}
