//! Streams the features of a JSON file through serde, holding only one in memory at a time.

use std::fmt;
use std::io::{self, BufReader, Read};
use std::marker::PhantomData;
use std::path::Path;

use serde::Deserialize;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::Preamble;
use crate::gis::Error;
use crate::gis::format::archive::Stream;
use crate::gis::format::geometry::JsonGeometry;
use crate::gis::shape::ShapeKind;
use crate::table::encoding;

/// It comes before each feature of a GeoJSON text sequence (RFC 8142).
pub const RECORD_SEPARATOR: u8 = 0x1e;

/// One feature. `V` is the type of its property values, which lets the first pass skip them.
pub struct JsonFeature<V> {
    /// The feature's `id`, if that is text.
    pub id: Option<String>,
    pub geometry: Option<JsonGeometry>,
    pub properties: Vec<(String, V)>,
}

impl<V> JsonFeature<V> {
    pub fn kind(&self) -> Option<ShapeKind> {
        self.geometry.as_ref()?.kind()
    }
}

/// The callback that receives each feature.
type Take<'a, V> = &'a mut dyn FnMut(JsonFeature<V>) -> Result<(), Error>;

pub fn each_feature<V: DeserializeOwned>(path: &Path, file: &str, take: Take<'_, V>) -> Result<Preamble, Error> {
    let bytes = Stream::open(path).and_then(encoding::without_utf16).map_err(|error| Error::unreadable(file, error))?;
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(WithoutSeparators(bytes)));
    let mut walk = Walk { take, preamble: Preamble::default(), failure: None };
    loop {
        if let Err(error) = JsonVisitor(&mut walk, JsonLevel::Outside).deserialize(&mut json) {
            let cause = match error.to_string() {
                cause if error.is_io() => cause,
                cause if error.is_eof() => format!("the JSON is cut short: {cause}"),
                cause if cause.starts_with("invalid unicode") => format!("JSON must be UTF-8: {cause}"),
                cause => format!("is not GeoJSON or Esri JSON: {cause}"),
            };
            return Err(walk.failure.unwrap_or_else(|| Error::unreadable(file, cause)));
        }
        if json.end().is_ok() {
            return Ok(walk.preamble);
        }
    }
}

/// A reader that replaces each [`RECORD_SEPARATOR`] with a space.
struct WithoutSeparators<R>(R);

impl<R: Read> Read for WithoutSeparators<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        if buffer[..length].contains(&RECORD_SEPARATOR) {
            for byte in buffer[..length].iter_mut().filter(|byte| **byte == RECORD_SEPARATOR) {
                *byte = b' ';
            }
        }
        Ok(length)
    }
}

/// The state of one pass over a file.
struct Walk<'a, V> {
    take: Take<'a, V>,
    preamble: Preamble,
    /// Why `take` stopped, which serde's own error cannot carry.
    failure: Option<Error>,
}

/// Where in the document the visitor is, which decides how it reads an object.
#[derive(Clone, Copy, PartialEq)]
enum JsonLevel {
    /// The whole file, or a wrapper on the way to its features.
    Outside,
    /// The `layers` of an Esri feature collection, each of which is a wrapper.
    Layers,
    /// An element of an array: a feature, or else a plain row as open-data portals export.
    Row,
}

/// A serde visitor for one array or object, which passes on the features within it.
struct JsonVisitor<'w, 'a, V>(&'w mut Walk<'a, V>, JsonLevel);

impl<'de, V: DeserializeOwned> DeserializeSeed<'de> for JsonVisitor<'_, '_, V> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de, V: DeserializeOwned> Visitor<'de> for JsonVisitor<'_, '_, V> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        let level = if self.1 == JsonLevel::Layers { JsonLevel::Outside } else { JsonLevel::Row };
        while elements.next_element_seed(JsonVisitor(self.0, level))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let Self(walk, level) = self;
        let mut feature = JsonFeature { id: None, geometry: None, properties: Vec::new() };
        let (mut plain, mut is_feature, mut is_wrapper) = (Vec::new(), false, false);
        while let Some(key) = members.next_key::<String>()? {
            match key.as_str() {
                "features" | "featureSet" | "layerDefinition" | "layers" => {
                    is_wrapper = true;
                    members.next_value_seed(JsonVisitor(
                        walk,
                        if key == "layers" { JsonLevel::Layers } else { JsonLevel::Outside },
                    ))?;
                }
                "id" => feature.id = members.next_value::<Value>()?.as_str().map(str::to_owned),
                "geometry" => (feature.geometry, is_feature) = (members.next_value()?, true),
                "properties" | "attributes" => {
                    feature.properties.extend(members.next_value::<Properties<V>>()?.0);
                    is_feature |= level == JsonLevel::Row || key == "attributes";
                }
                _ if level == JsonLevel::Row => plain.push((key, members.next_value()?)),
                "type" => is_feature |= members.next_value::<Value>()? == "Feature",
                member if Preamble::MEMBERS.contains(&member) => walk.preamble.note(member, &members.next_value()?),
                _ => members.next_value().map(|IgnoredAny| ())?,
            }
        }
        if is_wrapper || !(is_feature || level == JsonLevel::Row) {
            // ArcGIS's GeoJSON says this among the collection's properties.
            walk.preamble.is_one_page |= feature.properties.iter().any(|(name, _)| name == "exceededTransferLimit");
            return Ok(());
        }
        if feature.properties.is_empty() && plain.iter().any(|(name, _)| name != "type" && name != "bbox") {
            feature.properties = plain;
        }
        let reference = feature.geometry.as_ref().and_then(|geometry| geometry.spatial_reference.as_ref());
        if let Some(reference) = reference {
            walk.preamble.note("spatialReference", reference);
        }
        walk.failure = (walk.take)(feature).err();
        if walk.failure.is_some() { Err(de::Error::custom("stopped")) } else { Ok(()) }
    }
}

/// An object's members in their order. Null has none, and nor has the `[]` that PHP writes for an empty object.
struct Properties<V>(Vec<(String, V)>);

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Properties<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PropertiesVisitor(PhantomData)).map(Self)
    }
}

struct PropertiesVisitor<V>(PhantomData<V>);

impl<'de, V: Deserialize<'de>> Visitor<'de> for PropertiesVisitor<V> {
    type Value = Vec<(String, V)>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a feature's properties")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Vec::new())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, _: A) -> Result<Self::Value, A::Error> {
        Ok(Vec::new())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| members.next_entry().transpose()).collect()
    }
}
