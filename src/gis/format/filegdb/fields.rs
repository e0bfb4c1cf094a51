//! Parses the field descriptions in the header of a geodatabase table.

use geonative_filegdb::bytes::LeReader;
use geonative_filegdb::{Field, FieldSection, FieldTypeCode, GdbError, GeomFieldMeta, LayerFlags, Result};

const IS_NULLABLE: u8 = 1;
const HAS_DEFAULT: u8 = 4;

pub fn parse(bytes: &[u8]) -> Result<FieldSection> {
    let reader = &mut LeReader::new(bytes);
    let (format_version, flags) = (reader.read_u32()?, LayerFlags(reader.read_u32()?));
    let fields = (0..reader.read_u16()?).map(|_| field(reader, flags)).collect::<Result<_>>()?;
    Ok(FieldSection { fields, flags, format_version })
}

fn name(reader: &mut LeReader<'_>) -> Result<String> {
    let length = reader.read_u8()?;
    reader.read_utf16_le(length.into())
}

fn field(reader: &mut LeReader<'_>, layer: LayerFlags) -> Result<Field> {
    let (name, _alias) = (name(reader)?, name(reader)?);
    let ty = FieldTypeCode::from_u8(reader.read_u8()?)?;
    reader.skip(if ty == FieldTypeCode::String { 4 } else { 1 })?;
    let flags = reader.read_u8()?;
    let mut geometry = None;
    match ty {
        FieldTypeCode::Raster => return Err(GdbError::unsupported(format!("the raster field {name}"))),
        FieldTypeCode::Geometry => geometry = Some(grid(reader, layer)?),
        FieldTypeCode::ObjectId
        | FieldTypeCode::Binary
        | FieldTypeCode::Guid
        | FieldTypeCode::GlobalId
        | FieldTypeCode::Xml => {}
        _ => {
            let default_bytes =
                if ty == FieldTypeCode::String { reader.read_varuint()? } else { reader.read_u8()?.into() };
            if flags & HAS_DEFAULT != 0 {
                reader.skip(default_bytes.min(u32::MAX.into()) as usize)?;
            }
        }
    }
    Ok(Field {
        name,
        alias: None,
        ty,
        nullable: flags & IS_NULLABLE != 0,
        width: None,
        default_raw: Vec::new(),
        geometry,
    })
}

/// Parses a geometry field's CRS, and the origin and scale of the integer grid on which coordinates are stored.
fn grid(reader: &mut LeReader<'_>, layer: LayerFlags) -> Result<GeomFieldMeta> {
    let crs_bytes = reader.read_u16()?;
    let srs_wkt = reader.read_utf16_le(usize::from(crs_bytes / 2))?;
    let flags = reader.read_u8()?;
    let (has_m, has_z) = (flags & 2 != 0, flags & 4 != 0);
    let (xorigin, yorigin, xyscale) = (reader.read_f64()?, reader.read_f64()?, reader.read_f64()?);
    let mut number = |is_present: bool| is_present.then(|| reader.read_f64()).transpose();
    let (morigin, mscale, zorigin, zscale) = (number(has_m)?, number(has_m)?, number(has_z)?, number(has_z)?);
    let tolerances = 1 + usize::from(has_m) + usize::from(has_z);
    let extents = 4 + 2 * (usize::from(layer.has_z()) + usize::from(layer.has_m()));
    reader.skip(size_of::<f64>() * (tolerances + extents) + 1)?;
    let index_levels = reader.read_u32()?;
    reader.skip(size_of::<f64>() * index_levels as usize)?;
    Ok(GeomFieldMeta {
        srs_wkt,
        has_m_origin_scale_tolerance: has_m,
        has_z_origin_scale_tolerance: has_z,
        layer_has_m: layer.has_m(),
        layer_has_z: layer.has_z(),
        xorigin,
        yorigin,
        xyscale,
        morigin,
        mscale,
        zorigin,
        zscale,
        xytolerance: 0.0,
        mtolerance: None,
        ztolerance: None,
        extent_xy: [0.0; 4],
        extent_z: None,
        extent_m: None,
        grid_resolutions: Vec::new(),
    })
}
