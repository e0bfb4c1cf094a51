//! Reprojects coordinates from a file's coordinate reference system (CRS) to WGS 84 degrees.

use geo::Coord;
use terrio_crs::{SpatialRef, Transformer};

use super::error::quoted;
use crate::record::Position;

const WGS_84: u32 = 4326;
const FIRST_ESRI_CODE: u32 = 32_768;

/// A definition of a coordinate reference system that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("the CRS {} cannot be used ({cause}); name one with --crs, as in EPSG:26915", quoted(.definition))]
pub struct CrsError {
    definition: String,
    cause: CrsCause,
}

/// Why the definition in a [`CrsError`] cannot be used.
#[derive(Debug, thiserror::Error)]
enum CrsCause {
    #[error("it is not a code, well-known text or a PROJ string")]
    UnknownNotation,
    #[error("{0}")]
    Unsupported(Box<terrio_crs::Error>),
}

/// A conversion from one CRS to WGS 84.
pub struct Projection {
    /// `None` when the source is WGS 84 already.
    transformer: Option<Transformer>,
    pub is_projected: bool,
    pub label: String,
}

impl Projection {
    /// Reads an authority code such as `EPSG:26911`, well-known text or a PROJ string.
    pub fn new(definition: &str) -> Result<Self, CrsError> {
        let unknown = |cause| CrsError { definition: definition.to_owned(), cause };
        let definition = definition.trim();
        let code = definition.strip_prefix("EPSG:").unwrap_or(definition);
        if code.parse() == Ok(WGS_84) || definition.ends_with("CRS84") {
            return Ok(Self { transformer: None, is_projected: false, label: "WGS 84".into() });
        }
        // The parser would take anything else for the name of a file, and a dataset must not name files to open.
        if !definition.contains([':', '[', '=']) && code.parse::<u32>().is_err() {
            return Err(unknown(CrsCause::UnknownNotation));
        }
        terrio_crs::set_network_enabled(Some(false));
        let build = || {
            let source = match code.parse() {
                // ArcGIS shows its own codes and EPSG's alike, as bare numbers.
                Ok(code @ FIRST_ESRI_CODE..) => SpatialRef::parse(&format!("ESRI:{code}")),
                Ok(code) => SpatialRef::from_epsg(code),
                Err(_) => SpatialRef::parse(definition),
            }?;
            let transformer = Some(Transformer::new(&source, &SpatialRef::from_epsg(WGS_84)?)?);
            let label = source.name().unwrap_or_else(|| source.label());
            Ok(Self { transformer, is_projected: !source.is_geographic(), label })
        };
        build().map_err(|error: terrio_crs::Error| unknown(CrsCause::Unsupported(Box::new(error))))
    }

    /// `None` when the coordinates lie outside the system.
    pub fn to_degrees(&self, at: Coord) -> Option<Coord> {
        let Some(transformer) = &self.transformer else { return as_degrees(at) };
        let is_finite = at.x.is_finite() && at.y.is_finite();
        as_degrees(is_finite.then(|| transformer.transform(at.x, at.y))?.ok()?.into())
    }
}

/// Rounds coordinates to a record's precision. Returns `None` if they are not a valid longitude and latitude.
pub fn as_degrees(at: Coord) -> Option<Coord> {
    Position::new(at.y, at.x).map(|position| position.rounded().into())
}
