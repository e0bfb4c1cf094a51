//! Collects a JSON file's metadata: its CRS and, in Esri JSON, its field definitions and the status of the query.

use std::rc::Rc;

use serde_json::Value;

use super::text;
use crate::gis::format::Domain;

/// The members of a JSON file other than its features.
#[derive(Default)]
pub struct Preamble {
    pub crs: Option<String>,
    pub domains: Vec<(String, Rc<Domain>)>,
    /// The fields that count milliseconds since 1970.
    pub dates: Vec<String>,
    pub object_id: Option<String>,
    /// Whether the server cut the result short, so that the file has only one page of the layer.
    pub is_one_page: bool,
    /// Why the features, if there are any, must not be read.
    pub refusal: Option<String>,
}

impl Preamble {
    /// The members that [`Self::note`] takes.
    pub const MEMBERS: [&str; 6] = ["crs", "spatialReference", "fields", "exceededTransferLimit", "transform", "error"];

    pub fn note(&mut self, member: &str, value: &Value) {
        match member {
            "crs" => {
                let crs = &value["properties"];
                self.crs = crs["name"].as_str().map(str::to_owned).or_else(|| Some(crs["code"].as_u64()?.to_string()));
            }
            "spatialReference" => self.note_spatial_reference(value),
            "fields" => {
                for field in value.as_array().into_iter().flatten() {
                    self.note_field(field);
                }
            }
            "exceededTransferLimit" => self.is_one_page |= *value == true,
            "transform" if value["scale"].is_array() => {
                self.refusal =
                    Some("has quantized coordinates or is TopoJSON; ask for GeoJSON or plain Esri JSON".into());
            }
            "error" if value["message"].is_string() => {
                self.refusal = Some(format!("is a server's error rather than its data: {}", value["message"]));
            }
            _ => {}
        }
    }

    fn note_spatial_reference(&mut self, reference: &Value) {
        let code = ["latestWkid", "wkid"].into_iter().find_map(|name| reference[name].as_u64());
        let crs = code.map(|code| code.to_string()).or_else(|| reference["wkt"].as_str().map(str::to_owned));
        self.crs = crs.or(self.crs.take());
    }

    fn note_field(&mut self, field: &Value) {
        let Some(name) = field["name"].as_str().map(str::to_owned) else { return };
        if let Some(codes) = field["domain"]["codedValues"].as_array() {
            let codes: Vec<_> =
                codes.iter().map(|each| (text(&each["code"], false), text(&each["name"], false))).collect();
            self.domains.push((name.clone(), Rc::new(codes.iter().map(|(code, name)| (&**code, &**name)).collect())));
        }
        match field["type"].as_str() {
            Some("esriFieldTypeDate") => self.dates.push(name),
            Some("esriFieldTypeOID") => self.object_id = Some(name),
            _ => {}
        }
    }
}
