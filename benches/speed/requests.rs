//! Varied requests drawn from the data, so that no two in a row touch the same memory.

use std::path::Path;

use fastrand::Rng;
use lvf::address::{Address, Element};
use lvf::index::Snapshot;
use lvf::validate::{Policy, Validator};
use lvf::wire::{civic, xml};

const SAMPLE: usize = 100_000;

/// Valid addresses, evenly from all the points, in random order.
pub fn addresses(snapshot: &Snapshot) -> Vec<Address> {
    let validator = Validator { snapshot, policy: Policy::default(), as_of: chrono::Utc::now() };
    let step = (snapshot.version().counts().address_points as usize / SAMPLE).max(1);
    let mut points: Vec<_> = snapshot.towns().iter().flat_map(|town| town.points()).step_by(step).collect();
    Rng::with_seed(1).shuffle(&mut points);
    points.into_iter().filter_map(|point| validator.single_out(point)).take(SAMPLE).collect()
}

/// Lines with one slip each: in the street, the town, the type or the number.
pub fn slips(addresses: &[Address]) -> Vec<String> {
    let mut random = Rng::with_seed(2);
    let slip = |address: &Address| {
        let mut address = address.clone();
        [Element::Pc, Element::Pce, Element::Hnc].into_iter().for_each(|element| address.remove(element));
        match random.u8(..6) {
            0 => address.remove(Element::Sts),
            1 => address.set(Element::Sts, "Blvd"),
            2 => address.set(Element::Hno, &random.u32(1..5_000).to_string()),
            kind => {
                let element = if kind == 3 { Element::A3 } else { Element::Rd };
                let mut letters: Vec<char> = address.value(element).chars().collect();
                letters.insert(random.usize(..=letters.len()), random.lowercase());
                address.set(element, &String::from_iter(letters));
            }
        }
        address.one_line()
    };
    addresses.iter().take(SAMPLE / 5).map(slip).collect()
}

pub fn read_texts(file: &Path) -> Vec<String> {
    let mut reader = csv::Reader::from_path(file).unwrap();
    let column =
        reader.headers().unwrap().iter().position(|name| name == "text").expect("the queries need a text column");
    let mut texts: Vec<String> = reader.records().map(|row| row.unwrap()[column].to_owned()).collect();
    Rng::with_seed(4).shuffle(&mut texts);
    texts
}

pub fn live() -> Vec<u8> {
    b"GET /health/live HTTP/1.1\r\nHost: lvf\r\n\r\n".to_vec()
}

fn post(path: &str, media_type: &str, body: &str) -> Vec<u8> {
    format!(
        "POST {path} HTTP/1.1\r\nHost: lvf\r\nContent-Type: {media_type}\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
    .into_bytes()
}

pub fn json(addresses: &[Address]) -> Vec<Vec<u8>> {
    addresses
        .iter()
        .map(|address| post("/v1/validate", "application/json", &serde_json::json!({"address": address}).to_string()))
        .collect()
}

pub fn lost(addresses: &[Address]) -> Vec<Vec<u8>> {
    let find_service = |address: &Address| {
        let mut writer = xml::Writer::default();
        let attributes = [("xmlns", "urn:ietf:params:xml:ns:lost1"), ("validateLocation", "true")];
        writer.element("findService", &[&attributes[..], &civic::PREFIXES].concat(), |writer| {
            writer.element("location", &[("id", "l"), ("profile", "civic")], |writer| civic::write(writer, address));
            writer.leaf("service", "urn:service:sos");
        });
        post("/lost", "application/lost+xml", &writer.finish())
    };
    addresses.iter().map(find_service).collect()
}
