//! How long an edit takes to validate, in a large city and a small town.

use std::path::Path;
use std::time::Instant;

use lvf::address::{Address, Element};
use serde_json::json;

use crate::baseline::Baseline;
use crate::data::Data;
use crate::process::Server;
use crate::table::Pairs;
use crate::{ROUNDS, generate};

const SIZES: [usize; 2] = [500_000, 5_000];

struct Clerk {
    server: Server,
    key: String,
    addresses: Vec<Address>,
    _cache: tempfile::TempDir,
}

pub async fn in_a_city_and_a_town(baseline: &mut Baseline<'_>, folder: &Path) {
    let mut clerks = Vec::new();
    for points in SIZES {
        let name = format!("town{points}");
        let Data { lvf, addresses, .. } =
            Data::import(baseline, &name, generate::town(points, &folder.join(&name)), &["--dataset", "town"]).await;
        let (key, cache) = (lvf.write_key(&generate::agency(0)), lvf.fill_cache());
        clerks.push(Clerk { server: lvf.serve_with_cache(cache.path()), key, addresses, _cache: cache });
    }
    let [city, town] = &mut clerks[..] else { unreachable!("there are two sizes") };
    for (kind, element, value) in [("a new number", Element::Hno, "999"), ("a new street", Element::Rd, "Newly Named ")]
    {
        Pairs::of(2 * ROUNDS + 1, || city.add(element, value), || town.add(element, value))
            .print(&format!("{kind} until it validates, among 500,000 points and among 5,000"), "ms");
    }
}

impl Clerk {
    /// Saves a known address with one element changed, and returns the milliseconds until that is valid.
    fn add(&mut self, element: Element, stem: &str) -> f64 {
        let mut address = self.addresses.pop().unwrap();
        address.remove(Element::Hnc);
        address.set(element, &format!("{stem}{:03}", self.addresses.len() % 1_000));
        let record = json!({"address": address, "location": {"latitude": 39.83, "longitude": -79.96}});
        let started = Instant::now();
        let saved = self.server.post("/v1/datasets/town/records", &self.key, &record);
        assert!(saved.starts_with("HTTP/1.1 201"), "{saved}");
        while !self.server.post("/v1/validate", &self.key, &json!({"address": address})).contains(r#"{"valid":true"#) {
            assert!(started.elapsed().as_secs() < 60, "{address:?} never became valid");
        }
        let taken = started.elapsed().as_secs_f64() * 1e3;
        // The cache is written after the reply, and must not fall into the other side's time.
        std::thread::sleep(std::time::Duration::from_millis(100));
        taken
    }
}
