//! Streams GeoJSON and Esri JSON. The features may be in a collection, in a bare array, or one on each line.
//!
//! A first pass finds the CRS and the properties. Each kind of geometry then makes a layer of its own.

mod preamble;
mod walk;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use csv::StringRecord;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::geometry::JsonGeometry;
use super::{Layer, LayerInfo, LayerRow, SparseColumns, Visit};
use crate::gis::shape::ShapeKind;
use crate::gis::{Error, date};
use preamble::Preamble;
pub use walk::RECORD_SEPARATOR;
use walk::{JsonFeature, each_feature};

/// The column for a feature's own `id`, if that is text. A numeric `id` is only a sequence number, and is dropped.
const ID_COLUMN: &str = "feature_id";
const ONE_PAGE: &str =
    "the server sent only one page of the layer (exceededTransferLimit); import all its pages together";

/// Returns the file's layers. JSON with no features has none.
pub fn open(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    open_without(path, file, None)
}

/// As [`open`], but the property named `left_out` makes no column.
pub fn open_without(path: &Path, file: &str, left_out: Option<&str>) -> Result<Vec<Layer>, Error> {
    let too_wide = |cause| Error::unreadable(file, cause);
    let mut groups: BTreeMap<Option<ShapeKind>, (SparseColumns, u64)> = BTreeMap::new();
    let preamble = Rc::new(each_feature(path, file, &mut |feature: JsonFeature<IgnoredAny>| {
        let (columns, count) = groups.entry(feature.kind()).or_default();
        *count += 1;
        let names = feature.properties.iter().map(|(name, _)| name.as_str()).filter(|name| Some(*name) != left_out);
        names.chain(feature.id.as_ref().map(|_| ID_COLUMN)).try_for_each(|name| columns.add(name)).map_err(too_wide)
    })?);
    if let Some(refusal) = &preamble.refusal {
        return Err(Error::unreadable(file, refusal));
    }
    // If there is only one kind of geometry, features with no geometry are bad rows of that layer, and not a separate
    // table.
    if groups.len() == 2
        && let Some((unplaced, count)) = groups.remove(&None)
    {
        for (columns, size) in groups.values_mut() {
            for name in &unplaced.names {
                columns.add(name).map_err(too_wide)?;
            }
            *size += count;
        }
    }
    let is_mixed = groups.len() > 1;
    let layers = groups.into_iter().map(|(kind, (columns, size))| {
        let info = LayerInfo {
            file: file.to_owned(),
            name: is_mixed.then(|| kind.map_or_else(|| "no geometry".to_owned(), |kind| format!("{}s", kind.label()))),
            columns: columns.names.clone(),
            domains: preamble.domains.clone(),
            crs: preamble.crs.clone(),
            is_spatial: kind.is_some(),
            shape_kind: kind,
            is_sparse: true,
            is_empty: false,
            size,
        };
        let (path, preamble) = (path.to_owned(), Rc::clone(&preamble));
        Layer::new(info, move |info, visit| {
            scan(&path, info, is_mixed, &columns, &preamble, visit)?;
            Ok(preamble.is_one_page.then(|| ONE_PAGE.to_owned()).into_iter().collect())
        })
    });
    Ok(layers.collect())
}

fn scan(
    path: &Path,
    info: &LayerInfo,
    is_mixed: bool,
    columns: &SparseColumns,
    preamble: &Preamble,
    visit: Visit<'_>,
) -> Result<(), Error> {
    let (mut cells, mut place, mut done) = (StringRecord::new(), 0, 0);
    let take = &mut |feature: JsonFeature<Value>| {
        place += 1;
        if is_mixed && feature.kind() != info.shape_kind {
            return Ok(());
        }
        done += 1;
        let cell = |name, value| text(value, preamble.dates.contains(name));
        let values: Vec<_> =
            feature.properties.iter().map(|(name, value)| (name.as_str(), cell(name, value))).collect();
        let id = feature.id.as_deref().map(|id| (ID_COLUMN, id));
        let arranged =
            columns.arrange(values.iter().map(|(name, value)| (*name, value.as_ref())).chain(id), &mut cells);
        let shape = arranged.and_then(|()| Ok(feature.geometry.as_ref().map_or(Ok(None), JsonGeometry::shape)?));
        let object_id = feature.properties.iter().find(|(name, _)| Some(name) == preamble.object_id.as_ref());
        let number = object_id.and_then(|(_, id)| id.as_u64()).unwrap_or(place);
        visit(LayerRow { number, cells: &cells, shape, done })
    };
    each_feature(path, &info.file, take).map(drop)
}

fn text(value: &Value, is_date: bool) -> Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        Value::String(text) => text.into(),
        // Written as other containers give it: 12 rather than 12.0.
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string().into(),
        Value::Number(number) if is_date && number.as_i64() != Some(0) => {
            number.as_i64().and_then(date::from_milliseconds).map_or_else(|| number.to_string(), date::write).into()
        }
        other => other.to_string().into(),
    }
}
