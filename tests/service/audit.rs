//! The audit trail: what it records, who may read it, and what happens when it cannot be written.

use serde_json::{Value, json};

use crate::support::contract::DOCUMENT;
use crate::support::{Call, Reply, Server, Site, eventually, on_both_databases, town};

const GATE_CODE: &str = "Gate code 4471";
const DATA_URI: &str = "https://adr.example/plans-of-1";

fn audit_key(site: &Site, name: &str, agency: Option<&str>) -> String {
    let mut arguments = vec!["keys", "create", name, "--scope", "read", "--audit"];
    arguments.extend(agency.into_iter().flat_map(|agency| ["--agency", agency]));
    site.succeed(&arguments).trim().to_owned()
}

/// What `lvf audit` prints with these flags, oldest first.
fn trail(site: &Site, flags: &[&str]) -> Vec<Value> {
    let printed = site.succeed(&[&["audit", "--json", "--limit", "0"], flags].concat());
    printed.lines().rev().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn page(server: &Server, key: &str, query: &str) -> Reply {
    server.call("GET", &format!("/v1/audit?{query}")).key(key).send()
}

/// These members of each entry, as one line of text.
fn lines<'a>(entries: impl IntoIterator<Item = &'a Value>, members: &[&str]) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let line = |entry: &Value| members.iter().map(|&name| text(&entry[name])).collect::<Vec<_>>().join(" ");
    entries.into_iter().map(line).collect()
}

/// Three houses in Alder, each with a gate code and a link to additional data.
fn import_private_houses(site: &Site) {
    let csv = town::csv("Quince", 1..=3).replace("Latitude\n", "Latitude,Addtl_Loc,AddDataURI\n");
    site.write("alder.csv", csv.replace("44.25\n", &format!("44.25,{GATE_CODE},{DATA_URI}\n")));
    site.succeed(&["import", "alder.csv"]);
}

fn additional_data(server: &Server) -> Call {
    let query = "<findService xmlns='urn:ietf:params:xml:ns:lost1'><location id='a' profile='civic'>\
        <civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'><country>US</country><A1>VT</A1>\
        <A2>Birch County</A2><A3>Alder</A3><RD>Quince</RD><STS>Road</STS><HNO>1</HNO></civicAddress></location>\
        <service>urn:emergency:service:additionalData</service></findService>";
    server.call("POST", "/lost").body("application/lost+xml", query)
}

/// Sends requests with one key, each with a request id of its own, and notes what each should have recorded.
struct Writer<'a> {
    server: &'a Server,
    key: &'a str,
    expected: Vec<String>,
}

impl Writer<'_> {
    #[track_caller]
    fn send(&mut self, call: Call, actions: &[&str]) -> Reply {
        let id = format!("call-{}", self.expected.len());
        self.expected.extend(actions.iter().map(|action| format!("{action} {id}")));
        let reply = call.key(self.key).header("X-Request-Id", &id).send();
        assert!(reply.status < 300, "{actions:?}: {}", reply.text);
        reply
    }

    /// Returns the draft's path, once it has been reviewed.
    #[track_caller]
    fn draft(&mut self, call: Call, action: &str) -> String {
        let begun = self.send(call, &[action]);
        self.server.reviewed(self.key, &begun);
        begun.header("Location").to_owned()
    }
}

on_both_databases! {
    fn every_route_that_writes_records_its_key_and_request_and_no_secret(site) {
        site.write("alder.csv", town::csv("Quince", 1..=10) + &town::csv("Quince", [1]).lines().last().unwrap().replace("SSAP:1:", "SSAP:99:"));
        site.succeed(&["import", "alder.csv"]);
        let (key, heir) = (site.alder_key(), site.key("heir", "validate", None));
        let server = site.serve("[reports]\ncallback_hosts = ['http://127.0.0.1:1']");
        let mut clerk = Writer { server: &server, key: &key, expected: Vec::new() };
        let (post, alder) = (|path: &str| server.call("POST", path), "/v1/datasets/alder");

        let mut house = town::house(40, "Quince");
        let record = clerk.send(post(&format!("{alder}/records")).json(&house), &["recordCreated"]);
        house["address"]["LOC"] = json!(GATE_CODE);
        let on_record = |method: &str| server.call(method, record.header("Location")).header("If-Match", "*");
        clerk.send(on_record("PUT").json(&house), &["recordChanged"]);
        clerk.send(on_record("DELETE"), &["recordRetired"]);

        let mut finding = server.get(&format!("{alder}/findings")).json["findings"][0].clone();
        finding["reason"] = json!("A duplex");
        clerk.send(post(&format!("{alder}/accepted-findings")).json(&finding), &["findingAccepted"]);
        let accepted = format!("{alder}/accepted-findings?id={}", finding["id"].as_str().unwrap());
        clerk.send(server.call("DELETE", &accepted), &["findingReopened"]);

        let upload = post(&format!("{alder}/drafts?filename=next.csv")).body("text/csv", town::csv("Quince", 1..=11));
        let draft = clerk.draft(upload, "draftCreated");
        clerk.draft(post(&format!("{draft}/review")).json(&json!({})), "draftReviewRequested");
        clerk.send(post(&format!("{draft}/publish?force=true")), &["datasetImported", "draftPublished"]);
        clerk.send(post(&format!("{alder}/rollback")), &["datasetRolledBack"]);
        let rename = json!({"town": "Alder", "from": "Quince Road", "to": "Sloe Road"});
        let draft = clerk.draft(post(&format!("{alder}/renames")).json(&rename), "draftCreated");
        clerk.send(server.call("DELETE", &draft), &["draftDeleted"]);
        let ali = "TN,House Number,Street Name,Community\n8025550101,2,QUINCE RD,ALDER\n";
        clerk.send(post("/v1/compare?dataset=alder").body("text/csv", ali), &["matchRateStored"]);

        let report = json!({
            "reportType": "GisDiscrepancyReport", "problem": "AddressRange", "problemSeverity": "Minor",
            "discrepancyReportId": "r1", "discrepancyReportSubmitTimeStamp": "2031-07-01T10:00:00Z",
            "reportingAgencyName": "carrier.example", "reportingContactJcard": r#"["vcard",[["fn",{},"text","Desk"]]]"#,
            "location": "77 Quince Road, Alder",
        });
        clerk.send(post("/DiscrepancyReports/v1/Reports").json(&report), &["reportFiled"]);
        let report = server.call("GET", "/v1/reports").key(&key).send().json["reports"][0]["id"].take();
        let resolution = post(&format!("/v1/reports/{}/resolution", report.as_str().unwrap()));
        clerk.send(resolution.json(&json!({"resolution": "NoDiscrepancy"})), &["reportResolved"]);

        let on_list = |method: &str, rest: &str| server.call(method, &format!("/v1/watchlists/lines{rest}"));
        let upload = || on_list("PUT", "?id=Account").body("text/csv", "Account,Address\n8025550102,2 Quince Road\n");
        clerk.send(upload(), &["watchlistStored"]);
        clerk.send(upload(), &["watchlistStored"]);
        clerk.send(on_list("PUT", "/rows/8025550103").json(&json!({"text": "3 Quince Road"})), &["watchedRowStored"]);
        clerk.send(on_list("DELETE", "/rows/8025550103"), &["watchedRowDeleted"]);
        let webhook = clerk.send(on_list("PUT", "/webhook").json(&json!({"url": "http://127.0.0.1:1/token-77"})), &["webhookSet"]);
        clerk.send(on_list("DELETE", "/webhook"), &["webhookDeleted"]);
        clerk.send(on_list("POST", "/move").json(&json!({"key": heir})), &["watchlistMoved"]);
        clerk.send(upload(), &["watchlistStored"]);
        clerk.send(on_list("DELETE", ""), &["watchlistDeleted"]);

        for message in ["record saved", "dataset rolled back"] {
            assert!(server.wait_for_log(message).contains(r#""request_id":"call-"#), "{message}");
        }

        // A refused write leaves no entry.
        assert_eq!(on_record("PUT").key(&heir).json(&house).send().status, 403);
        assert_eq!(on_list("DELETE", "").key(&key).send().status, 404);

        let all = trail(&site, &[]);
        let writes: Vec<&Value> = all[3..].iter().filter(|entry| entry["action"] != "privateFieldsRead").collect();
        assert_eq!(lines(writes.iter().copied(), &["action", "requestId"]), clerk.expected);
        for line in lines(writes.iter().copied(), &["actorKind", "actor", "agency", "address"]) {
            assert_eq!(line, "key clerk alder.example 127.0.0.1");
        }
        assert_eq!((&writes[1]["subject"], &writes[1]["version"]), (&record.json["nguid"], &json!(3)));
        let text = json!(all).to_string();
        let hash = lvf::store::hash_secret(&key);
        for secret in [&key, &heir, &hash, webhook.json["secret"].as_str().unwrap(), "token-77", GATE_CODE, "802555", "duplex"] {
            assert!(!text.contains(secret), "{secret} is in {text}");
        }

        // A new route that writes must be added above.
        let recorded = lines(writes, &["route"]);
        let changes_nothing = ["/v1/validate", "/v1/parse", "/lost", "/LoST", "/v1/datasets/{name}/rollback/preview"];
        let shares_its_write = "/DiscrepancyReports/v1/Resolutions";
        for (path, item) in DOCUMENT["paths"].as_object().unwrap() {
            for method in ["post", "put", "delete"].into_iter().filter(|&method| item.get(method).is_some()) {
                let is_exempt = path == shares_its_write || changes_nothing.iter().any(|start| path.starts_with(start));
                assert!(is_exempt || recorded.contains(&format!("{} {path}", method.to_uppercase())), "{method} {path}");
            }
        }
    }

    fn commands_are_recorded_under_the_account_and_old_entries_can_be_pruned(site) {
        site.import_alder("Quince", 1..=3);
        site.import_alder("Sloe", 1..=4);
        site.succeed(&["rollback", "alder"]);
        site.succeed(&["export", "alder", "out.csv"]);
        site.run(&["check", "alder"]);
        site.alder_key();
        site.succeed(&["keys", "revoke", "clerk"]);
        assert!(site.command(&["remove", "alder"]).env("SUDO_USER", "pat").output().unwrap().status.success());

        let all = trail(&site, &[]);
        assert_eq!(lines(&all, &["action", "agency", "dataset", "subject", "version", "count", "detail"]), [
            "datasetImported null alder null 1 3 alder.csv: 3 added, 0 changed, 0 removed",
            "datasetImported null alder null 2 4 alder.csv: 1 added, 3 changed, 0 removed",
            "datasetRolledBack null alder null 3 4 version 1: 0 added, 3 changed, 1 removed",
            "privateFieldsRead alder.example alder null null 3 lvf export",
            "privateFieldsRead alder.example alder null null 3 lvf check",
            "keyCreated alder.example null clerk null null scope write",
            "keyRevoked alder.example null clerk null null null",
            "datasetRemoved null alder null 4 3 removal: 0 added, 0 changed, 3 removed",
        ]);
        assert!(all.iter().all(|entry| entry["actorKind"] == "account" && entry["requestId"].is_null()));
        assert!(all[7]["actor"].as_str().unwrap().starts_with("pat@"));
        let newest = site.run(&["audit", "--limit", "1"]);
        assert!(newest.stdout.lines().count() == 2 && newest.stdout.contains("datasetRemoved") && newest.stderr.contains("older"));

        site.fail(&["audit", "prune", "--before", "9000-01-01"], "future");
        let time = all[5]["time"].as_str().unwrap();
        assert_eq!(trail(&site, &["--until", time]), all[..5]);
        assert!(site.succeed(&["audit", "prune", "--before", time]).contains("5 audit entries"));
        let left = trail(&site, &["--agency", "Alder.example"]);
        assert_eq!(lines(&left, &["action", "count"]), ["keyCreated null", "keyRevoked null", "entriesPruned 5"]);
    }

    fn a_write_whose_entry_cannot_be_stored_is_not_made(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        site.sql("ALTER TABLE audit_entries RENAME TO hidden");
        assert_eq!(server.call("POST", "/v1/datasets/alder/records").key(&key).json(&town::house(7, "Quince")).send().status, 503);
        assert_eq!(site.run(&["keys", "revoke", "clerk"]).status, 2);
        assert_eq!(site.run(&["remove", "alder"]).status, 2);
        assert_eq!(server.call("GET", "/v1/datasets/alder/versions").key(&key).send().json["versions"].as_array().unwrap().len(), 1);
    }

    fn each_reading_of_private_fields_is_recorded_and_a_public_one_is_not(site) {
        import_private_houses(&site);
        let (psap, neighbour) = (site.key("psap", "read", None), site.key("neighbour", "read", Some("cedar.example")));
        let mut server = site.serve("");
        let paths = [
            town::path(2),
            format!("{}/history", town::path(3)),
            "/v1/datasets/alder/records?limit=2".to_owned(),
            "/v1/datasets/alder/changes?since=0".to_owned(),
            "/v1/datasets/alder/export".to_owned(),
        ];
        for path in &paths {
            assert!(server.call("GET", path).key(&psap).send().text.contains(GATE_CODE), "{path}");
            assert!(!server.call("GET", path).key(&neighbour).send().text.contains(GATE_CODE));
            assert!(!server.get(path).text.contains(GATE_CODE));
        }
        assert!(!additional_data(&server).key(&neighbour).send().text.contains(DATA_URI));
        let call = additional_data(&server).key(&psap).send();
        assert!(call.text.contains(DATA_URI), "{}", call.text);
        // What is still queued is stored as the server stops.
        assert!(server.terminate().success());

        let reads = trail(&site, &["--action", "privateFieldsRead"]);
        assert_eq!(lines(&reads, &["route", "count", "subject"]), [
            format!("GET /v1/records/{{nguid}} 1 {}", town::nguid(2)),
            format!("GET /v1/records/{{nguid}}/history 1 {}", town::nguid(3)),
            "GET /v1/datasets/{name}/records 2 null".to_owned(),
            "GET /v1/datasets/{name}/changes 3 null".to_owned(),
            "GET /v1/datasets/{name}/export 3 null".to_owned(),
            format!("POST /lost 1 {}", town::nguid(1)),
        ]);
        assert_eq!(lines(&reads, &["actor", "agency", "dataset"]), ["psap alder.example alder"; 6]);
        assert_eq!(reads[5]["requestId"], call.header("X-Request-Id"));
    }

    fn a_call_gets_its_additional_data_while_the_trail_cannot_be_written(site) {
        import_private_houses(&site);
        let (psap, server) = (site.key("psap", "read", None), site.serve(""));
        site.sql("ALTER TABLE audit_entries RENAME TO hidden");
        assert!(additional_data(&server).key(&psap).header("X-Request-Id", "call-7").send().text.contains(DATA_URI));
        let logged = server.wait_for_log("audit entry not stored");
        assert!(logged.contains("call-7") && logged.contains("psap") && !logged.contains(DATA_URI), "{logged}");
        assert_eq!(server.metric("lvf_audit_entries_waiting"), Some(1.0));
        assert!(site.run(&["export", "alder", "out.csv"]).stderr.contains("not in the audit trail") && site.path("out.csv").exists());

        site.sql("ALTER TABLE hidden RENAME TO audit_entries");
        eventually("the entry is stored", || server.metric("lvf_audit_entries_waiting") == Some(0.0));
        assert_eq!(lines(&trail(&site, &["--request-id", "call-7"]), &["action"]), ["privateFieldsRead"]);
        assert_eq!(server.metric("lvf_audit_entries_lost_total"), Some(0.0));
    }

    fn only_an_audit_key_reads_it_in_pages_and_an_agency_sees_only_its_own(site) {
        site.import_alder("Quince", 1..=3);
        let (clerk, viewer) = (site.alder_key(), site.key("viewer", "read", None));
        let operator = audit_key(&site, "operator", None);
        let (alder, cedar) = (audit_key(&site, "alder", Some("ALDER.example")), audit_key(&site, "cedar", Some("cedar.example")));
        site.fail(&["keys", "create", "carrier", "--audit"], "--scope read");
        assert!(site.succeed(&["keys", "list"]).contains("read+audit"));
        let server = site.serve("");
        server.get("/v1/audit").assert_problem(401, "--audit");
        for key in [&clerk, &viewer] {
            page(&server, key, "").assert_problem(403, "--audit");
        }

        let subjects = |key: &str, query: &str| lines(page(&server, key, query).json["entries"].as_array().unwrap(), &["subject"]);
        assert_eq!(subjects(&alder, ""), ["alder", "clerk"]);
        assert_eq!(subjects(&cedar, ""), ["cedar"]);
        assert_eq!(subjects(&operator, "action=keyCreated&subject=clerk"), ["clerk"]);
        assert_eq!(subjects(&operator, "dataset=alder&since=2001-01-01"), ["null"]);
        assert_eq!(subjects(&cedar, "subject=clerk"), [""; 0]);
        for query in ["actor=%00", "actor=", "subject='+OR+1=1", "requestId=7", "until=2001-01-01", "since=9999-12-31"] {
            assert_eq!(subjects(&operator, query), [""; 0], "{query}");
        }
        for (query, words) in [("agency=alder.example", "not a parameter"), ("action=edit", "recordChanged"), ("since=May", "since"), ("after=x", "after")] {
            page(&server, &cedar, query).assert_problem(400, words);
        }

        let (mut paged, mut after) = (Vec::new(), Some(String::new()));
        while let Some(cursor) = after {
            let reply = page(&server, &operator, &format!("limit=2&after={cursor}")).json;
            assert_eq!(reply["entries"].as_array().unwrap().len(), 2);
            paged.extend(reply["entries"].as_array().unwrap().clone());
            after = reply["next"].as_str().map(str::to_owned);
        }
        paged.reverse();
        assert_eq!(paged, trail(&site, &[]));
    }
}

#[cfg(unix)]
#[test]
fn a_files_name_cannot_forge_an_entry_or_drive_a_terminal() {
    let (site, name) = (Site::sqlite(), "a\nb\u{1b}[2J\u{202e}\u{9b}.csv");
    site.write(name, town::csv("Quince", 1..=3));
    site.succeed(&["import", name, "--dataset", "alder"]);
    for (arguments, line_count) in [(&["audit"][..], 2), (&["audit", "--json"][..], 1)] {
        let printed = site.succeed(arguments);
        assert!(
            printed.lines().count() == line_count && printed.is_ascii() && !printed.contains('\u{1b}'),
            "{printed}"
        );
    }
    assert!(trail(&site, &[])[0]["detail"].as_str().unwrap().starts_with(name));
}
