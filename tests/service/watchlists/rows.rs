//! Keeping a list current by the carrier's own ids, and reading its rows.

use serde_json::{Value, json};

use super::{Carrier, causes};
use crate::support::{Site, county, on_both_databases};

fn column(rows: &[Value], name: &str) -> Value {
    rows.iter().map(|row| row[name].clone()).collect()
}

on_both_databases! {
    fn a_later_upload_with_ids_keeps_the_history_of_the_rows_that_are_the_same(site) {
        let site = site.with_demo();
        let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
        let upload = |csv: &str| server.watch(&carrier.key, "lines?id=account", csv);
        let first = upload("Account,Address\nkept,4 THIRD AVE\nfixed,5 THIRD AVE\ndropped,6 THIRD AVE\nblank,\n");
        assert_eq!((first.status, &first.json["idColumn"], &first.json["merged"]), (201, &json!("Account"), &Value::Null));
        site.import("demo", county::renamed("Third", "Veterans"));
        server.wait_for_version(2);
        let cursor = carrier.ask(&server, "").json["cursor"].as_str().unwrap().to_owned();

        upload("Account,Address\nkept,2 MAPLE ST\nx,1 MAPLE ST\nkept,3 MAPLE ST\n").assert_problem(400, "rows 2 and 4 both have the id \"kept\"");
        upload("Account,Address\nkept,2 MAPLE ST\n ,1 MAPLE ST\n").assert_problem(400, "row 3 has no id");
        assert_eq!(upload("Line,Address\nkept,2 MAPLE ST\n").json["columns"], json!(["Line", "Address"]));

        let second = upload("Plan,Account,Address\ngold,new,12 MAPLE ST\ngold,fixed,5 VETERANS AVE\nbasic,kept,4 THIRD AVE\nbasic,blank,\n").json;
        assert_eq!(second["merged"], json!({"added": 1, "changed": 1, "removed": 1, "kept": 2}));
        assert_eq!(["rows", "followed", "unreadable", "changes", "waiting"].map(|name| &second[name]), [4, 3, 1, 3, 1]);
        let rows = carrier.rows(&server, "");
        assert_eq!((column(&rows, "id"), column(&rows, "row")), (json!(["kept", "fixed", "blank", "new"]), json!([2, 3, 5, 6])));
        assert_eq!((&rows[0]["cells"][0], &rows[0]["correction"]["address"]["RD"]), (&json!("basic"), &json!("Veterans")));
        let changes = carrier.poll(&server);
        assert_eq!(column(&changes, "state"), json!(["current", "closed", "closed"]));
        assert_eq!(changes[2]["cells"], json!(["", "dropped", "6 THIRD AVE"]));

        carrier.cursor = cursor;
        site.import("demo", county::renamed("Third", "Harbour"));
        server.wait_for_version(3);
        assert_eq!(column(&carrier.poll(&server), "id"), json!(["kept", "fixed"]));
    }

    fn lines_are_added_changed_and_dropped_one_at_a_time(site) {
        let site = site.with_demo();
        let (mut carrier, server) = (Carrier::new(&site), site.serve("[watchlists]\nrows_per_key = 3"));
        let key = carrier.key.clone();
        let call = |method: &str, id: &str| server.call(method, &format!("/v1/watchlists/lines/rows/{id}")).key(&key);
        let put = |id: &str, text: &str| call("PUT", id).json(&json!({"text": text})).send();
        put("a", "2 MAPLE ST").assert_problem(404, "no watch list");
        server.watch(&key, "lines?id=Line", "Line,Address\nblank,\n");
        assert_eq!(call("GET", "blank").send().json["watched"]["reason"], "unreadable");

        let added = put("+1%20603%2F7", "4 THIRD AVE");
        assert_eq!((added.status, &added.json["next"], &added.json["watched"]["cells"]), (201, &json!("accept"), &json!(["+1 603/7", ""])));
        assert_eq!(added.json["resolved"]["nguid"], added.json["watched"]["record"]["nguid"]);
        assert_eq!([put("b", "2 MAPLE ST").status, put("b", "5 THIRD AVE").status], [201, 200]);
        put("c", "2 MAPLE ST").assert_problem(413, "rows_per_key");
        put("%00", "2 MAPLE ST").assert_problem(400, "control character");
        call("PUT", "b").json(&json!({"text": "2 MAPLE ST", "asOf": "2041-01-01"})).send().assert_problem(400, "asOf");
        call("PUT", "b").json(&json!({})).send().assert_problem(400, "no address");

        site.import("demo", county::renamed("Third", "Veterans"));
        server.wait_for_version(2);
        // Sending the old address again must not make the row forget its door.
        assert_eq!(put("b", "5 THIRD AVE").json["watched"]["correction"]["address"]["RD"], "Veterans");
        assert_eq!(causes(&carrier.poll(&server)), ["+1 603/7 renamed", "b renamed"]);
        assert!(put("b", "5 VETERANS AVE").json["watched"]["correction"].is_null());
        assert_eq!(call("DELETE", "+1%20603%2F7").send().status, 204);
        for method in ["GET", "DELETE"] {
            call(method, "+1%20603%2F7").send().assert_problem(404, "no row");
        }
        let summary = carrier.summary(&server);
        assert_eq!(["rows", "followed", "notFollowed", "changes", "waiting"].map(|name| &summary[name]), [2, 1, 1, 2, 0]);
        assert_eq!(call("DELETE", "b").send().status, 204);
        // This fails if a term is left.
        site.sql("CREATE TABLE remains (id BIGINT CHECK (id IS NULL)); INSERT INTO remains SELECT list_id FROM watched_terms");
    }

    fn rows_are_filtered_and_paged_and_download_as_csv_with_the_changes(site) {
        let site = site.with_demo();
        let (carrier, server) = (Carrier::new(&site), site.serve(""));
        let filler = "x,2 MAPLE ST\n".repeat(1_001);
        server.watch(&carrier.key, "lines", &format!("Id,Address\n=1+1,4 THIRD AVE\nb,7 NOWHERE LN\nc,\nd,100 MAPLE ST\n{filler}"));
        let lost = carrier.rows(&server, "followed=false&limit=1");
        assert_eq!((column(&lost, "reason"), column(&lost, "row")), (json!(["noMatch", "unreadable"]), json!([3, 4])));
        assert!(lost.iter().all(|row| row["message"].is_string()));
        assert_eq!(column(&carrier.rows(&server, "next=addUnit,fix"), "next"), json!(["fix", "fix", "addUnit"]));
        let call = |rest: &str| server.call("GET", &format!("/v1/watchlists/lines/{rest}")).key(&carrier.key);
        call("rows?next=later").send().assert_problem(400, "addUnit");
        call("rows?nxet=fix").send().assert_problem(400, "nxet");

        site.import("demo", county::renamed("Third", "Veterans"));
        server.wait_for_version(2);
        assert_eq!(server.call("GET", "/v1/watchlists").key(&carrier.key).send().json["watchlists"][0]["waiting"], 1);
        for (csv, lines) in [(call("rows?format=csv").send(), 1_005), (call("changes").header("Accept", "text/csv").send(), 1)] {
            let mut reader = csv::Reader::from_reader(csv.text.as_bytes());
            let place = reader.headers().unwrap().iter().position(|name| name == "lvf_correction").unwrap();
            let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
            assert_eq!((rows.len(), &rows[0][0], &rows[0][place]), (lines, "'=1+1", "4 Veterans Avenue, Fernhollow, NH 03999"));
        }
    }
}

#[test]
fn the_items_of_a_json_list_can_have_ids() {
    let site = Site::sqlite().with_demo();
    let (carrier, server) = (Carrier::new(&site), site.serve(""));
    let put = |items: Value| server.call("PUT", "/v1/watchlists/lines?id=line").key(&carrier.key).json(&items).send();
    put(json!([{"line": 7, "text": "2 MAPLE ST"}, {"line": "b", "text": "3 MAPLE ST"}]));
    assert_eq!(column(&carrier.rows(&server, "followed=true"), "id"), json!(["7", "b"]));
    put(json!(["2 MAPLE ST"])).assert_problem(400, "row 1 has no id");
}
