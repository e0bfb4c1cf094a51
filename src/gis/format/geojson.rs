//! Reading GeoJSON, one feature at a time: a collection, a bare array, or a feature on each line.
//!
//! A first pass finds the CRS and the properties. Each kind of geometry then makes a layer of its own.

use std::collections::BTreeMap;
use std::fmt;
use std::io::BufReader;
use std::path::Path;

use csv::StringRecord;
use geo::{Coord, LineString, Polygon};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::archive::Stream;
use super::{Columns, Heading, Layer, Row};
use crate::gis::Error;
use crate::gis::shape::{MaybeShape, Shape, ShapeKind};
use crate::gis::table::encoding;

#[derive(Default, Deserialize)]
#[serde(default, expecting = "a GeoJSON feature")]
struct Feature {
    id: Option<Value>,
    geometry: Option<Geometry>,
    properties: Option<Map<String, Value>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON geometry")]
struct Geometry {
    #[serde(rename = "type")]
    kind: String,
    coordinates: Option<Box<RawValue>>,
}

/// The column that a feature's own `id` goes in, when it is text. A number only counts the features.
const ID_COLUMN: &str = "feature_id";

pub fn open(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let mut groups: BTreeMap<Option<ShapeKind>, (Columns, u64)> = BTreeMap::new();
    let crs = each_feature(path, file, &mut |feature| {
        let (columns, count) = groups.entry(feature.kind()).or_default();
        *count += 1;
        feature.values().try_for_each(|(name, _)| columns.add(name)).map_err(|cause| Error::unreadable(file, cause))
    })?;
    if groups.is_empty() {
        return Err(Error::unreadable(file, "holds no GeoJSON features"));
    }
    // Beside one kind of geometry, features with none are faulty rows of that layer rather than another table.
    if groups.len() == 2
        && let Some((unplaced, count)) = groups.remove(&None)
    {
        for (columns, size) in groups.values_mut() {
            unplaced
                .names
                .iter()
                .try_for_each(|name| columns.add(name))
                .map_err(|cause| Error::unreadable(file, cause))?;
            *size += count;
        }
    }
    let is_mixed = groups.len() > 1;
    let layers = groups.into_iter().map(|(kind, (columns, size))| {
        let heading = Heading {
            file: file.to_owned(),
            name: is_mixed.then(|| kind.map_or_else(|| "no geometry".to_owned(), |kind| format!("{}s", kind.label()))),
            columns: columns.names.clone(),
            crs: crs.clone(),
            is_spatial: true,
            shape_kind: kind,
            is_sparse: true,
            is_empty: false,
            size,
        };
        let path = path.to_owned();
        Layer::new(heading, move |heading, visit| {
            let (mut cells, mut number, mut done) = (StringRecord::new(), 0, 0);
            each_feature(&path, &heading.file, &mut |feature| {
                number += 1;
                if is_mixed && feature.kind() != kind {
                    return Ok(());
                }
                done += 1;
                let values: Vec<_> = feature.values().map(|(name, value)| (name, text(value))).collect();
                let arranged = columns.arrange(values.iter().map(|(name, value)| (*name, value.as_ref())), &mut cells);
                let shape = arranged.and_then(|()| feature.geometry.as_ref().map_or(Ok(None), Geometry::shape));
                visit(Row { number, cells: &cells, shape, done })
            })?;
            Ok(Vec::new())
        })
    });
    Ok(layers.collect())
}

fn text(value: &Value) -> std::borrow::Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        Value::String(text) => text.into(),
        // Written as other containers give it: 12 rather than 12.0.
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string().into(),
        other => other.to_string().into(),
    }
}

impl Feature {
    fn kind(&self) -> Option<ShapeKind> {
        ShapeKind::named(&self.geometry.as_ref()?.kind)
    }

    fn values(&self) -> impl Iterator<Item = (&str, &Value)> {
        let id = self.id.iter().filter(|id| id.is_string()).map(|id| (ID_COLUMN, id));
        self.properties.iter().flatten().map(|(name, value)| (name.as_str(), value)).chain(id)
    }
}

/// Two numbers or more.
#[derive(Deserialize)]
#[serde(try_from = "Vec<f64>")]
struct Position(Coord, Option<f64>);

impl TryFrom<Vec<f64>> for Position {
    type Error = &'static str;

    fn try_from(numbers: Vec<f64>) -> Result<Self, Self::Error> {
        let [x, y, ..] = numbers[..] else { return Err("a position needs two numbers") };
        Ok(Self(Coord { x, y }, numbers.get(2).copied()))
    }
}

impl Geometry {
    fn shape(&self) -> MaybeShape {
        fn read<'a, T: Deserialize<'a>>(geometry: &'a Geometry) -> Result<T, String> {
            let coordinates = geometry.coordinates.as_deref().map_or("null", RawValue::get);
            serde_json::from_str(coordinates)
                .map_err(|_| format!("the coordinates are not those of a {}", geometry.kind))
        }
        let point = |Position(at, z)| Shape::Point(at, z);
        let line = |positions: Vec<Position>| positions.into_iter().map(|position| position.0).collect::<LineString>();
        let polygon = |rings: Vec<Vec<Position>>| {
            let mut rings = rings.into_iter().map(line);
            Some(Polygon::new(rings.next()?, rings.collect()))
        };
        Ok(Some(match self.kind.to_ascii_lowercase().as_str() {
            "point" => point(read(self)?),
            "multipoint" => return Shape::only(read::<Vec<_>>(self)?.into_iter().map(point)),
            "linestring" => Shape::Lines(line(read(self)?).into()),
            "multilinestring" => Shape::Lines(read::<Vec<_>>(self)?.into_iter().map(line).collect()),
            "polygon" => Shape::Area(polygon(read(self)?).into_iter().collect()),
            "multipolygon" => Shape::Area(read::<Vec<_>>(self)?.into_iter().filter_map(polygon).collect()),
            _ => return Err("the geometry is not a point, line or polygon".into()),
        }))
    }
}

type Take<'a> = &'a mut dyn FnMut(Feature) -> Result<(), Error>;

/// Returns the CRS that the file names, if it does.
fn each_feature(path: &Path, file: &str, take: Take<'_>) -> Result<Option<String>, Error> {
    let bytes = Stream::open(path).and_then(encoding::without_utf16).map_err(|error| Error::unreadable(file, error))?;
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(bytes));
    let mut walk = Walk { take, crs: None, failure: None };
    loop {
        if let Err(error) = (&mut walk).deserialize(&mut json) {
            let cause = match error.to_string() {
                cause if error.is_io() => cause,
                cause if error.is_eof() => format!("the GeoJSON is cut short: {cause}"),
                cause if cause.starts_with("invalid unicode") => format!("GeoJSON must be UTF-8: {cause}"),
                cause => format!("is not GeoJSON: {cause}"),
            };
            return Err(walk.failure.unwrap_or_else(|| Error::unreadable(file, cause)));
        }
        if json.end().is_ok() {
            return Ok(walk.crs);
        }
    }
}

struct Walk<'a> {
    take: Take<'a>,
    crs: Option<String>,
    /// Why `take` stopped, which serde's own error cannot carry.
    failure: Option<Error>,
}

impl Walk<'_> {
    fn hand_over<E: de::Error>(&mut self, feature: Feature) -> Result<(), E> {
        self.failure = (self.take)(feature).err();
        if self.failure.is_some() { Err(E::custom("stopped")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("GeoJSON features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Result<(), A::Error> {
        while let Some(feature) = features.next_element()? {
            self.hand_over(feature)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (mut lone, mut is_feature) = (Feature::default(), false);
        while let Some(key) = members.next_key::<String>()? {
            match key.as_str() {
                "features" => members.next_value_seed(&mut *self)?,
                "crs" => {
                    let crs = &members.next_value::<Value>()?["properties"];
                    self.crs =
                        crs["name"].as_str().map(str::to_owned).or_else(|| Some(crs["code"].as_u64()?.to_string()));
                }
                "type" => is_feature = members.next_value::<Value>()? == "Feature",
                "id" => lone.id = members.next_value()?,
                "geometry" => lone.geometry = members.next_value()?,
                "properties" => lone.properties = members.next_value()?,
                _ => members.next_value().map(|IgnoredAny| ())?,
            }
        }
        if is_feature { self.hand_over(lone) } else { Ok(()) }
    }
}
