//! The demo's county as data to change, and the requests that drafts and watch lists take.

use geo::MapCoordsInPlace;
use lvf::address::{Address, Element};
use lvf::record::{Feature, Position, Record};
use serde_json::Value;

use super::{Reply, Server, Site, eventually};

pub const PSAP: &str = "sip:sos@tamarack.example";
pub const PSAP_ACROSS_THE_BORDER: &str = "sip:sos@sainte-odette.example";

/// A point's address, or a road's street.
pub fn street(record: &mut Record) -> Option<&mut Address> {
    match &mut record.feature {
        Feature::Point(point) => Some(&mut point.address),
        Feature::Road(road) => Some(&mut road.street),
        Feature::Boundary(_) => None,
    }
}

/// The demo's records, after `change` has been made to each on the street with this name.
pub fn with_street(name: &str, mut change: impl FnMut(&mut Record)) -> Vec<Record> {
    let mut records = lvf::demo::records();
    for record in &mut records {
        if street(record).is_some_and(|street| street.value(Element::Rd) == name) {
            change(record);
        }
    }
    records
}

pub fn renamed(old: &str, new: &str) -> Vec<Record> {
    with_street(old, |record| street(record).unwrap().set(Element::Rd, new))
}

/// The line between the two PSAPs moves 100 m south, past the last few houses of North Main Street.
pub fn with_border_moved() -> Vec<Record> {
    let centre = Position { latitude: 44.994, longitude: -71.4 };
    let [old, new] = [660.0, 560.0].map(|north| centre.moved(0.0, north).rounded().latitude);
    let mut records = lvf::demo::records();
    for record in &mut records {
        if let Feature::Boundary(boundary) = &mut record.feature
            && boundary.is_psap()
        {
            boundary.area.map_coords_in_place(|at| if at.y == old { (at.x, new).into() } else { at });
        }
    }
    records
}

impl Site {
    pub fn geojson(&self, records: Vec<Record>) -> Vec<u8> {
        lvf::gis::export(&mut records.into_iter(), &self.path("next.geojson"), None).unwrap();
        std::fs::read(self.path("next.geojson")).unwrap()
    }

    /// A key that may publish the demo's county.
    pub fn county_key(&self) -> String {
        self.key("technician", "write", Some(lvf::demo::AGENCY))
    }
}

impl Server {
    /// `target` is a dataset's name, and then perhaps a query.
    #[track_caller]
    pub fn upload(&self, key: &str, target: &str, file: impl Into<Vec<u8>>) -> Reply {
        let (dataset, query) = target.split_once('?').unwrap_or((target, ""));
        let path = format!("/v1/datasets/{dataset}/drafts?{query}");
        self.call("POST", &path).key(key).body("application/octet-stream", file).send()
    }

    /// The draft that a reply began a review of, once that has ended.
    #[track_caller]
    pub fn reviewed(&self, key: &str, begun: &Reply) -> Value {
        assert_eq!(begun.status, 202, "{}", begun.text);
        let draft = || self.call("GET", begun.header("Location")).key(key).send().json;
        eventually("the draft is reviewed", || draft()["state"] != "reviewing");
        draft()
    }

    #[track_caller]
    pub fn watch(&self, key: &str, name: &str, csv: &str) -> Reply {
        self.call("PUT", &format!("/v1/watchlists/{name}")).key(key).body("text/csv", csv).send()
    }
}
