//! Builds GapOverlap notifications (i3 §4.3.4). They report where the areas of PSAPs (9-1-1 call centres)
//! leave a gap or overlap, across all datasets. Pure.

use std::sync::Arc;

use geo::{BoundingRect, LineString, Simplify};
use serde::Serialize;

use crate::index::Boundary;
use crate::quality::{self, Seam};
use crate::record::{Feature, Record};

/// Outlines are simplified to this many corners, so that a notification still fits in a UDP datagram.
const MAX_CORNERS: usize = 40;

/// The body of a notification for each gap or overlap larger than `square_metres`, largest first.
pub fn gap_notices(areas: &[Arc<Boundary>], square_metres: f64) -> Vec<String> {
    let record = |it: &Arc<Boundary>| Record::new(&it.nguid, Feature::Boundary(Box::new(it.service.clone())));
    let mut seams = quality::seams(&areas.iter().map(record).collect::<Vec<_>>());
    seams.retain(|seam| seam.square_metres > square_metres);
    seams.sort_by(|a, b| b.square_metres.total_cmp(&a.square_metres));
    seams.iter().map(notice).collect()
}

/// The body of a GapOverlap notification.
#[derive(Serialize)]
struct GapOverlap<'a> {
    agency: Vec<&'a str>,
    layer: &'static str,
    /// False for an overlap.
    gap: bool,
    /// A GML polygon.
    area: String,
}

fn notice(seam: &Seam) -> String {
    // Both forms of NGUID (a record's globally unique id) end with the agency's domain.
    let agencies: Vec<_> = seam.nguids.iter().filter_map(|nguid| nguid.rsplit([':', '@']).next()).collect();
    let corners: Vec<_> = simplified(&seam.outline).coords().map(|at| format!("{:.7} {:.7}", at.y, at.x)).collect();
    let area = format!(
        "<gml:Polygon xmlns:gml=\"http://www.opengis.net/gml\" srsName=\"urn:ogc:def:crs:EPSG::4326\"><gml:exterior>\
         <gml:LinearRing><gml:posList>{}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>",
        corners.join(" ")
    );
    super::to_json(&GapOverlap { agency: agencies, layer: "PsapPolygon", gap: seam.is_gap, area })
}

fn simplified(ring: &LineString) -> LineString {
    let tolerances = std::iter::successors(Some(1e-6), |degrees| Some(degrees * 2.0)).take(30);
    let thin = tolerances.map(|degrees| ring.simplify(degrees)).find(|thin| thin.0.len() <= MAX_CORNERS);
    // A narrow strip can collapse to a line, and its bounding box is used then.
    let around = || Some(ring.bounding_rect()?.to_polygon().into_inner().0);
    thin.filter(|thin| thin.0.len() > 3).or_else(around).unwrap_or_else(|| ring.clone())
}
