//! What a long watch list costs to store, and after one edit, against validating it whole.

use std::time::Instant;

use lvf::address::{Address, Element};
use serde_json::{Value, json};

use crate::data::Data;
use crate::table::Pairs;
use crate::{LONG_ROUNDS, ROUNDS, generate};

const ROWS: usize = 1_000_000;
const COLUMNS: [Element; 9] = {
    use Element::*;
    [A1, A2, A3, Hno, Prd, Rd, Sts, UnitPretype, UnitValue]
};

/// It adds points to `state`, so it comes after the other measures of that.
pub fn after_one_edit(state: &Data) {
    let (key, server) = (state.lvf.write_key(&generate::agency(0)), state.lvf.serve());
    let unbuilt = |(round, address): (usize, &Address)| {
        let mut address = address.clone();
        address.remove(Element::Hnc);
        address.set(Element::Hno, &(99_000 + round).to_string());
        address
    };
    let unbuilt: Vec<Address> = state.addresses.iter().take(ROUNDS).enumerate().map(unbuilt).collect();
    let list = csv_of(unbuilt.iter().chain(state.addresses.iter().cycle()).take(ROWS));
    let timed = |request_line: &str, body: &str| {
        let started = Instant::now();
        let reply = server.send(request_line, &key, "text/csv", body);
        assert!(reply.starts_with("HTTP/1.1 20"), "{reply}");
        (started.elapsed().as_secs_f64(), reply)
    };
    let (mut storing, mut whole) = (Pairs::default(), 0.0);
    for _ in 0..LONG_ROUNDS {
        // Deleting the last round's list is no part of storing this one.
        server.send("DELETE /v1/watchlists/all", &key, "text/csv", "");
        whole = timed("POST /v1/validate/batch", &list).0;
        storing.add(timed("PUT /v1/watchlists/all", &list).0, whole);
    }
    storing.print("storing a watch list of a million rows, and validating it as a batch", "s");

    let (mut pairs, mut cursor) = (Pairs::default(), String::new());
    for address in unbuilt {
        let record = json!({"address": address, "location": {"latitude": 39.83, "longitude": -79.96}});
        let saved = server.post("/v1/datasets/state/records?confirm=farAway", &key, &record);
        assert!(saved.starts_with("HTTP/1.1 201"), "{saved}");
        let (seconds, reply) = timed(&format!("GET /v1/watchlists/all/changes?cursor={cursor}"), "");
        let reply: Value = serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap();
        assert_eq!(reply["changes"].as_array().unwrap().len(), 1, "{reply}");
        cursor = reply["cursor"].as_str().unwrap().to_owned();
        pairs.add(seconds * 1e3, whole * 1e3);
    }
    pairs.print("its changes after one edit, and validating it as a batch", "ms");
}

fn csv_of<'a>(addresses: impl Iterator<Item = &'a Address>) -> String {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(["Account", "country"].into_iter().chain(COLUMNS.map(Element::name))).unwrap();
    for (account, address) in addresses.enumerate() {
        let account = account.to_string();
        csv.write_record([&account, "US"].into_iter().chain(COLUMNS.map(|element| address.value(element)))).unwrap();
    }
    String::from_utf8(csv.into_inner().unwrap()).unwrap()
}
