//! Discrepancy reports: i3's web service, the agencies' queues, and call-backs.

use serde_json::{Value, json};

use crate::editing::concerns;
use crate::i3::logging::{Logger, logging_to};
use crate::support::{Receiver, Reply, Server, Site, eventually, on_both_databases, town};

const SERVICE: &str = "/DiscrepancyReports/v1";

fn gis_report(id: &str, location: &str) -> Value {
    json!({
        "reportType": "GisDiscrepancyReport", "problem": "AddressRange", "problemSeverity": "Minor",
        "discrepancyReportId": id, "discrepancyReportSubmitTimeStamp": "2031-07-01T10:00:00-05:00",
        "reportingAgencyName": "carrier.example", "reportingContactJcard": r#"["vcard",[["fn",{},"text","Desk"]]]"#,
        "location": location,
    })
}

fn with(mut report: Value, members: Value) -> Value {
    report.as_object_mut().unwrap().extend(members.as_object().unwrap().clone());
    report
}

fn lost_report(id: &str, profile: &str, location: &str) -> Value {
    let request = format!(
        "<findService xmlns='urn:ietf:params:xml:ns:lost1' validateLocation='true'>\
         <location id='a' profile='{profile}'>{location}</location><service>urn:service:sos</service></findService>"
    );
    let members = json!({
        "reportType": "LostDiscrepancyReport", "problem": "BelievedValid", "query": "findService",
        "request": request, "response": "<errors/>", "location": null,
    });
    with(gis_report(id, ""), members)
}

fn civic(elements: &str) -> String {
    format!(
        "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'><country>US</country>{elements}</civicAddress>"
    )
}

fn file(server: &Server, key: &str, report: &Value) -> Reply {
    server.call("POST", &format!("{SERVICE}/Reports")).key(key).json(report).send()
}

fn poll(server: &Server, key: &str, resource: &str, id: &str) -> Reply {
    server
        .call("GET", &format!("{SERVICE}/{resource}?agencyName=Carrier.example&discrepancyReportId={id}"))
        .key(key)
        .send()
}

fn queue(server: &Server, key: &str, query: &str) -> Vec<Value> {
    server.call("GET", &format!("/v1/reports?{query}")).key(key).send().json["reports"].as_array().unwrap().clone()
}

fn path(report: &Value) -> String {
    format!("/v1/reports/{}", report["id"].as_str().unwrap())
}

fn resolve(server: &Server, key: &str, report: &Value, body: Value) -> Reply {
    server.call("POST", &format!("{}/resolution", path(report))).key(key).json(&body).send()
}

fn resolve_with_any_address(server: &Server, key: &str, report: &Value, body: Value) -> Reply {
    server.call("POST", &format!("{}/resolution?confirm=otherAddress", path(report))).key(key).json(&body).send()
}

/// The made-up town beside Alder, with a carrier's key and one for each agency.
fn two_agencies(site: Site) -> (Site, [String; 3]) {
    let site = site.with_demo();
    site.import_alder("Quince", [1, 3]);
    let keys =
        [site.key("carrier", "validate", None), site.key("gis", "write", Some("demo.example")), site.alder_key()];
    (site, keys)
}

on_both_databases! {
    fn a_report_filed_at_one_server_is_settled_at_another_by_adding_its_point(site) {
        let (site, [carrier, clerk, neighbour]) = two_agencies(site);
        let settings = "[reports.contacts.'demo.example']\nemail = 'gis@demo.example'";
        let (one, other) = (site.serve(settings), site.serve(settings));
        let elements = "<A1>NH</A1><A2>Tamarack County</A2><A3>Fernhollow</A3><RD>Maple</RD><STS>Street</STS><HNO>64</HNO>";
        let receipt = file(&one, &carrier, &lost_report("7", "civic", &civic(elements)));
        assert_eq!((receipt.status, &receipt.json["respondingAgencyName"]), (201, &json!("demo.example")));
        let card: Value = serde_json::from_str(receipt.json["respondingContactJcard"].as_str().unwrap()).unwrap();
        assert_eq!(card[1][2], json!(["email", {}, "text", "gis@demo.example"]));
        assert!(poll(&other, &carrier, "StatusUpdates", "7").json["responseEstimatedReturnTime"].as_str().unwrap().ends_with("+00:00"));
        poll(&other, &carrier, "Resolutions", "7").assert_problem(475, "waiting for demo.example");
        poll(&other, &carrier, "Resolutions", "8").assert_problem(473, "no report");
        poll(&other, &neighbour, "StatusUpdates", "7").assert_problem(471, "key that filed");

        let report = &queue(&other, &clerk, "")[0];
        assert_eq!((&report["filedBy"], &report["isApproximate"], &report["contact"]), (&json!("carrier"), &json!(true), &json!("Desk")));
        assert!(queue(&other, &neighbour, "").is_empty());
        other.call("GET", &path(report)).key(&neighbour).send().assert_problem(404, "no such report");
        resolve(&other, &neighbour, report, json!({"resolution": "NoDiscrepancy"})).assert_problem(404, "no such report");
        other.get(&path(report)).assert_problem(403, "only to a key");

        let detail = other.call("GET", &path(report)).key(&clerk).send().json;
        assert_eq!((&detail["review"]["valid"], &detail["dataset"]), (&json!(false), &json!("demo")));
        let point = json!({"address": detail["review"]["proposed"], "location": {"latitude": 44.9939, "longitude": -71.3935}});
        let nguid = &other.call("POST", "/v1/datasets/demo/records").key(&clerk).json(&point).send().json["nguid"];
        resolve(&one, &clerk, report, json!({"resolution": "EntryAdded", "nguid": "none"})).assert_problem(422, "no record");
        let resolved = resolve(&one, &clerk, report, json!({"resolution": "EntryAdded", "nguid": nguid, "comments": "Thanks."}));
        assert_eq!((resolved.status, &resolved.json["callback"]), (200, &json!("notAsked")));
        resolve(&other, &clerk, report, json!({"resolution": "NoDiscrepancy"})).assert_problem(409, "already");

        poll(&other, &carrier, "StatusUpdates", "7").assert_problem(474, "resolved");
        let resolution = poll(&other, &carrier, "Resolutions", "7").json;
        assert_eq!((&resolution["resolution"], &resolution["problemService"]), (&json!("EntryAdded"), &json!("LoST")));
        let expected = format!(
            "Thanks. The record is 64 Maple Street, Fernhollow, NH 03999 ({}). The address is now valid as it was reported.",
            nguid.as_str().unwrap()
        );
        assert_eq!(resolution["responseComments"], expected);
        assert_eq!([queue(&one, &clerk, "").len(), queue(&one, &clerk, "status=resolved").len()], [0, 1]);
    }

    fn adding_a_point_and_resolving_happen_together_or_not_at_all(site) {
        let (site, [carrier, _, clerk]) = two_agencies(site);
        let servers = [site.serve(""), site.serve("")];
        for id in ["1", "2"] {
            file(&servers[0], &carrier, &gis_report(id, "7 QUINCE RD, ALDER"));
        }
        let [first, second] = &queue(&servers[0], &clerk, "")[..] else { panic!("two reports were filed") };
        let adding = |point: Value| json!({"resolution": "EntryAdded", "point": point});
        let points = || servers[0].call("GET", "/v1/datasets/alder/records").key(&clerk).send().json["records"].as_array().unwrap().len();

        let in_asia = with(town::house(7, "Quince"), json!({"location": {"latitude": 44.25, "longitude": 72.5}}));
        resolve(&servers[0], &clerk, first, adding(in_asia)).assert_problem(422, "minus sign");
        let only_proposed = with(town::house(7, "Quince"), json!({"status": "proposed"}));
        assert_eq!(concerns(&resolve(&servers[0], &clerk, first, adding(only_proposed))), ["stillInvalid"]);
        resolve(&servers[0], &clerk, first, adding(json!({"adress": {}}))).assert_problem(400, "adress");
        assert_eq!((points(), queue(&servers[0], &clerk, "").len()), (2, 2));

        // Several clerks settle one report at once, each with a point of their own.
        let replies = std::thread::scope(|scope| {
            let racing: Vec<_> = (0..4)
                .map(|clerk_number| {
                    let (server, clerk) = (&servers[clerk_number % 2], &clerk);
                    scope.spawn(move || resolve_with_any_address(server, clerk, first, adding(town::house(7 + clerk_number as u32, "Quince"))))
                })
                .collect();
            racing.into_iter().map(|racer| racer.join().unwrap()).collect::<Vec<_>>()
        });
        let (won, lost): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 200);
        assert!(won.len() == 1 && lost.iter().all(|reply| reply.json["alreadyResolved"] == true), "{lost:?}");
        assert_eq!(points(), 3);

        // A second report of the address is settled by the point that exists.
        let nguid = won[0].json["resolution"]["nguid"].as_str().unwrap();
        let added = servers[0].get(&format!("/v1/records/{nguid}")).json;
        let refused = resolve(&servers[1], &clerk, second, adding(json!({"address": added["address"], "location": added["location"]})));
        assert_eq!((concerns(&refused), refused.json["concerns"][0]["nguid"].as_str()), (vec!["duplicate"], Some(nguid)));
        let settled = resolve_with_any_address(&servers[1], &clerk, second, json!({"resolution": "EntryAdded", "nguid": nguid}));
        assert!(settled.json["resolution"]["comments"].as_str().unwrap().ends_with("send it as the record has it."));
        assert_eq!(points(), 3);
    }

    fn a_reporter_is_never_told_only_that_an_invalid_address_was_added(site) {
        let (site, [carrier, _, clerk]) = two_agencies(site);
        let server = site.serve("");
        for (id, line) in [("1", "7 Quince Road, Alder"), ("2", "7 Quince Road, Alder"), ("3", "3 QUINCE RD, ALDER")] {
            file(&server, &carrier, &gis_report(id, line));
        }
        let (reports, added) = (queue(&server, &clerk, ""), json!({"resolution": "EntryAdded"}));
        assert_eq!(concerns(&resolve(&server, &clerk, &reports[0], added.clone())), ["stillInvalid"]);
        let confirmed = format!("{}/resolution?confirm=stillInvalid", path(&reports[0]));
        assert_eq!(server.call("POST", &confirmed).key(&clerk).json(&added).send().status, 200);
        let by_i3 = with(added.clone(), json!({"reportingAgencyName": "carrier.example", "discrepancyReportId": "2"}));
        assert_eq!(server.call("POST", &format!("{SERVICE}/Resolutions")).key(&clerk).json(&by_i3).send().status, 201);
        assert_eq!(resolve(&server, &clerk, &reports[2], added).status, 200);
        assert_eq!(
            ["1", "2", "3"].map(|id| poll(&server, &carrier, "Resolutions", id).json["responseComments"].clone()),
            [
                "The address is not valid at present.",
                "The address is not valid at present.",
                "The address is not valid as it was reported, so send it as 3 Quince Road, Alder, VT.",
            ]
        );
    }

    fn a_resolution_is_posted_once_to_an_allowed_host_and_no_redirect_is_followed(site) {
        let (site, [carrier, clerk, _]) = two_agencies(site);
        let [busy, redirecting, unlisted] = [&[503][..], &[307], &[]].map(Receiver::start);
        let settings = format!("[reports]\nretry_seconds = 1\ncallback_hosts = {:?}", [&busy.url, &redirecting.url]);
        let servers = [site.serve(&settings), site.serve(&settings)];
        for (id, reporter) in [("a", &busy), ("b", &redirecting), ("c", &unlisted)] {
            let report = with(gis_report(id, "64 Maple St, Fernhollow"), json!({"resolutionUri": format!("{}/dr?n=1", reporter.url)}));
            let comments = file(&servers[0], &carrier, &report).json["responseComments"].to_string();
            assert_eq!(comments.contains("not allowed"), id == "c", "{comments}");
        }
        for report in queue(&servers[0], &clerk, "") {
            assert_eq!(resolve(&servers[1], &clerk, &report, json!({"resolution": "DiscrepancyCorrected"})).status, 200);
        }
        let states = || -> Value {
            queue(&servers[0], &clerk, "status=resolved").iter().map(|it| json!([it["callback"], it["callbackAttempts"]])).collect()
        };
        eventually("each call-back has ended", || states() == json!([["notAllowed", 0], ["failed", 1], ["delivered", 2]]));
        assert_eq!([busy.paths(), redirecting.paths(), unlisted.paths()], [&["/dr?n=1"; 2][..], &["/dr?n=1"], &[]]);
        let posted = busy.requests()[1].json();
        assert_eq!((&posted["resolution"], &posted), (&json!("DataCorrected"), &poll(&servers[0], &carrier, "Resolutions", "a").json));
    }

    fn ids_are_unique_for_each_agency_and_open_reports_are_limited_and_paged(site) {
        let (site, [carrier, clerk, _]) = two_agencies(site);
        let (server, report) = (site.serve("[reports]\nopen_per_sender = 2"), gis_report("1", "64 Maple St, Fernhollow"));
        let by_other = with(report.clone(), json!({"reportingAgencyName": "O'Other; --", "problemComments": "a\u{0}b"}));
        assert_eq!([&report, &report, &by_other, &report].map(|it| file(&server, &carrier, it).status), [201; 4]);
        file(&server, &carrier, &gis_report("1", "66 Maple St, Fernhollow")).assert_problem(454, "already filed");
        file(&server, &carrier, &gis_report("2", "66 Maple St, Fernhollow")).assert_problem(454, "2 open reports");

        let first = server.call("GET", "/v1/reports?limit=1").key(&clerk).send().json;
        let rest = queue(&server, &clerk, &format!("after={}", first["next"].as_str().unwrap()));
        assert_eq!((rest.len(), &rest[0]["comments"]), (1, &json!("a\u{0}b")));
        assert_eq!(resolve(&server, &clerk, &first["reports"][0], json!({"resolution": "OtherResponse"})).status, 200);
        site.sql("UPDATE reports SET resolved_at = '2001-01-01T00:00:00.000000Z' WHERE resolved_at IS NOT NULL");
        assert_eq!(file(&server, &carrier, &gis_report("2", "66 Maple St, Fernhollow")).status, 201);
        poll(&server, &carrier, "Resolutions", "1").assert_problem(473, "no report");
    }
}

#[test]
fn a_point_that_is_not_the_reported_address_is_questioned() {
    let (site, [carrier, _, clerk]) = two_agencies(Site::sqlite());
    let server = site.serve("");
    for (id, line) in [("1", "86 Quince Road, Alder"), ("2", "7 Quinse Rd, Alder"), ("3", "9 QUINCE RD, ALDER")] {
        file(&server, &carrier, &gis_report(id, line));
    }
    let reports = queue(&server, &clerk, "");
    let adding = |point: Value| json!({"resolution": "EntryAdded", "point": point});
    let leads_to =
        |report: &Value| server.call("GET", &path(report)).key(&clerk).send().json["review"]["leadsTo"].clone();
    for answer in [
        adding(town::house(88, "Quince")),
        adding(town::house(86, "Juniper")),
        json!({"resolution": "EntryAdded", "nguid": town::nguid(3)}),
        json!({"resolution": "DiscrepancyCorrected", "nguid": town::nguid(3)}),
    ] {
        let refused = resolve(&server, &clerk, &reports[0], answer);
        assert_eq!(concerns(&refused), ["otherAddress"]);
        refused.assert_problem(409, "The report is about 86 Quince Road, Alder");
    }
    assert!(!server.is_valid("88 Quince Road"));
    let confirmed = resolve_with_any_address(&server, &clerk, &reports[0], adding(town::house(88, "Quince")));
    assert!(confirmed.json["resolution"]["comments"].as_str().unwrap().contains("not the address that was reported"));
    assert_eq!(leads_to(&reports[0]), Value::Null);

    // Mending the report's spelling is no other address, and nor is a point that starts later.
    let respelt = resolve(&server, &clerk, &reports[1], adding(town::house(7, "Quince")));
    assert_eq!((respelt.status, &leads_to(&reports[1])), (200, &respelt.json["resolution"]["nguid"]));
    let planned = with(town::house(9, "Quince"), json!({"effective": "2999-01-01"}));
    assert_eq!(resolve(&server, &clerk, &reports[2], adding(planned)).status, 200);
}

#[test]
fn a_call_back_that_is_owed_outlives_its_server() {
    let (site, [carrier, clerk, _]) = two_agencies(Site::sqlite());
    let reporter = Receiver::start(&[]);
    let settings = format!("[reports]\ncallback_hosts = [{:?}]", reporter.url);
    let server = site.serve(&format!("poll_seconds = 3600\n{settings}"));
    file(&server, &carrier, &with(gis_report("1", "64 Maple St, Fernhollow"), json!({"resolutionUri": reporter.url})));
    let report = &queue(&server, &clerk, "")[0];
    assert_eq!(resolve(&server, &clerk, report, json!({"resolution": "NoDiscrepancy"})).json["callback"], "waiting");
    drop(server);
    assert!(reporter.paths().is_empty());
    let _next = site.serve(&settings);
    eventually("the reporter is called", || reporter.paths() == ["/"]);
}

#[test]
fn a_report_goes_to_the_agency_of_its_place_and_never_to_a_guess() {
    let (site, [carrier, ..]) = two_agencies(Site::sqlite());
    let server = site.serve("");
    let point = "<Point xmlns='http://www.opengis.net/gml'><pos>44.2501 -72.5</pos></Point>";
    let (demo, alder) = (Some("demo.example"), Some(town::AGENCY));
    let cases = [
        (gis_report("", "9 Quince Rd, Alder"), alder),
        (gis_report("", "900 Quince Road"), alder),
        // The other agency has this very address, in its own town.
        (gis_report("", "12 Maple Street, Alder, VT"), alder),
        (gis_report("", "5 Unheard Of Lane, East Larkin, NH"), demo),
        (gis_report("", "5 Unheard Of Lane, 03998"), demo),
        (gis_report("", r#"{"address": {"city": "Alder", "RD": "New", "HNO": "1"}}"#), alder),
        (gis_report("", &civic("<A1>VT</A1><A2>Birch County</A2><A3>Newtown</A3><RD>New</RD><HNO>1</HNO>")), alder),
        (gis_report("", "44.994, -71.4"), demo),
        (lost_report("", "geodetic-2d", point), alder),
        (
            lost_report(
                "",
                "civic",
                &civic("<A1>OH</A1><A2>Lake County</A2><A3>Alder</A3><RD>Quince</RD><HNO>9</HNO>"),
            ),
            None,
        ),
        (gis_report("", "10.0 10.0"), None),
        (gis_report("", "5 Unheard Of Lane"), None),
        (gis_report("", ""), None),
    ];
    for (id, (report, agency)) in cases.into_iter().enumerate() {
        let reply = file(&server, &carrier, &with(report.clone(), json!({"discrepancyReportId": id.to_string()})));
        let expected = (if agency.is_some() { 201 } else { 470 }, agency);
        assert_eq!((reply.status, reply.json["respondingAgencyName"].as_str()), expected, "{report}");
    }
    let server = site.serve("[reports]\ndefault_agency = 'state.example'");
    assert_eq!(file(&server, &carrier, &gis_report("x", "")).json["respondingAgencyName"], "state.example");
    file(&server, &carrier, &gis_report("y", "10.0 10.0")).assert_problem(470, "outside");
}

#[test]
fn a_report_located_by_gml_alone_goes_to_the_agency_there() {
    let (site, [carrier, _, alder_key]) = two_agencies(Site::sqlite());
    let server = site.serve("");
    let declared = "xmlns:gml='http://www.opengis.net/gml' srsName='urn:ogc:def:crs:EPSG::4326'";
    let ring = |list: &str| {
        format!("<gml:exterior><gml:LinearRing><gml:posList>{list}</gml:posList></gml:LinearRing></gml:exterior>")
    };
    let mut id = 0;
    let mut file_at = |location: &str| {
        id += 1;
        file(&server, &carrier, &gis_report(&id.to_string(), location))
    };
    for (agency, north, east) in [(town::AGENCY, 44.2501, -72.5), ("demo.example", 44.994, -71.4)] {
        let pos = format!("<gml:pos>{north} {east}</gml:pos>");
        // More vertices than a LoST query may have.
        let angles = (0..300).map(|step| f64::from(step) / 300.0 * std::f64::consts::TAU);
        let outline: Vec<_> =
            angles.map(|it| format!("{} {}", north + it.sin() / 1e3, east + it.cos() / 1e3)).collect();
        let outline = ring(&outline.join(" "));
        for location in [
            format!("<?xml version='1.0'?><gml:Point {declared}>{pos}</gml:Point>"),
            format!("<gml:Point>{pos}</gml:Point>"),
            format!("<gs:Circle>{pos}<gs:radius>50</gs:radius></gs:Circle>"),
            format!("<gml:Polygon {declared}>{outline}</gml:Polygon>"),
            format!(
                "<gml:MultiSurface {declared}><gml:surfaceMember><gml:Polygon>{outline}</gml:Polygon>\
                 </gml:surfaceMember></gml:MultiSurface>"
            ),
            format!(
                "<gml:LineString><gml:posList srsDimension='3'>{north} {} 9 {north} {} 9</gml:posList></gml:LineString>",
                east - 0.001,
                east + 0.001
            ),
            format!(
                "<presence xmlns='urn:ietf:params:xml:ns:pidf'><tuple id='a'><status>\
                 <gml:Point {declared}>{pos}</gml:Point></status></tuple></presence>"
            ),
        ] {
            let receipt = file_at(&location);
            assert_eq!(
                (receipt.status, receipt.json["respondingAgencyName"].as_str()),
                (201, Some(agency)),
                "{location}"
            );
        }
    }
    let queued = queue(&server, &alder_key, "");
    assert_eq!(queued.len(), 7);
    for report in queued {
        let error = |name: &str, sent: f64| (report["location"][name].as_f64().unwrap() - sent).abs();
        assert!(error("latitude", 44.2501) < 1e-5 && error("longitude", -72.5) < 1e-5, "{report}");
    }

    for (location, code) in [
        ("<gml:Point><gml:pos>10 10</gml:pos></gml:Point>", "placeNotCovered"),
        // These numbers would be in Alder if they were degrees.
        ("<gml:Point srsName='EPSG:3857'><gml:pos>44.2501 -72.5</gml:pos></gml:Point>", "agencyUnknown"),
        ("<gml:LineString><gml:posList/></gml:LineString>", "agencyUnknown"),
        ("<gml:Point><gml:pos>44.2501", "agencyUnknown"),
    ] {
        let refusal = file_at(location);
        assert_eq!((refusal.status, refusal.json["code"].as_str()), (470, Some(code)), "{location}");
    }
}

#[test]
fn a_proposed_point_keeps_the_reporters_number_and_street() {
    let (site, [carrier, clerk, _]) = two_agencies(Site::sqlite());
    let server = site.serve("");
    let town = json!({"country": "US", "A1": "NH", "A2": "Tamarack County", "A3": "Fernhollow"});
    let cases = [
        (
            "77 n main st, fernhollow",
            json!({"HNO": "77", "PRD": "North", "RD": "Main", "STS": "Street", "PCN": "Fernhollow", "PC": "03999"}),
        ),
        ("12 Maple Ave, Fernhollow", json!({"HNO": "12", "RD": "Maple", "STS": "Avenue"})),
        ("5 Juniper Ln, Fernhollow", json!({"HNO": "5", "RD": "Juniper", "STS": "Lane"})),
    ];
    for (line, own) in cases {
        file(&server, &carrier, &gis_report(line, line));
        let detail = server.call("GET", &path(&queue(&server, &clerk, "").pop().unwrap())).key(&clerk).send().json;
        assert_eq!(detail["review"]["proposed"], with(town.clone(), own), "{line}");
    }
}

#[test]
fn the_forms_of_the_standards_prose_are_taken_and_a_bad_report_is_told_why() {
    let site = Site::sqlite().with_demo();
    let (key, server) = (site.key("gis", "write", Some("demo.example")), site.serve(""));
    let in_prose = json!({
        "discrepancyReportSubmitTimeStamp": null, "discrepancyReportSubmittalTimeStamp": "2031-07-01T10:00:00Z",
        "problem": "IncorrectURI", "request": "<findService", "unheardOf": [1],
        "reportingContactJcard": ["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", "Desk"], ["tel", {}, "text", "555"]]],
    });
    assert_eq!(file(&server, &key, &with(lost_report("1", "", ""), in_prose)).status, 201);
    let report = &queue(&server, &key, "")[0];
    assert_eq!(
        [&report["problem"], &report["contact"], &report["location"]],
        [&json!("IncorrectUri"), &json!("Desk, 555"), &Value::Null]
    );
    let asking = format!("{SERVICE}/StatusUpdates?reportingAgencyName=carrier.example&discrepancyReportId=1");
    assert_eq!(server.call("GET", &asking).key(&key).send().status, 200);
    server.get(&format!("{SERVICE}/StatusUpdates")).assert_problem(454, "agencyName");

    for (members, status, words) in [
        (json!({"reportType": "BcfDiscrepancyReport"}), 470, "no other"),
        (json!({"reportType": "LostDiscrepancyReport"}), 454, "query is missing"),
        (json!({"problem": "BelievedValid"}), 454, "problem must be one of Gap"),
        (json!({"problemSeverity": 3}), 454, "must be a string"),
        (json!({"discrepancyReportId": "a\u{0}"}), 454, "control characters"),
        (json!({"reportingContactJcard": " "}), 454, "reportingContactJcard is missing"),
        (json!({"discrepancyReportSubmitTimeStamp": "July"}), 454, "must be a time"),
        (json!({"problemComments": "x".repeat(4_001)}), 454, "too long"),
    ] {
        file(&server, &key, &with(gis_report("2", ""), members)).assert_problem(status, words);
    }
    file(&server, &key, &json!([])).assert_problem(454, "JSON");
    assert!(server.get("/DiscrepancyReports/Versions").json["fingerprint"].as_str().unwrap().starts_with("lvf-"));
}

#[test]
fn open_reading_shows_the_queue_to_no_key_that_only_validates() {
    let site = Site::sqlite().with_demo();
    let (carrier, server) = (site.key("carrier", "validate", None), site.serve("[access]\nread = 'open'"));
    assert_eq!(file(&server, &carrier, &gis_report("1", "64 Maple Street, Fernhollow")).status, 201);
    server.get("/v1/reports").assert_problem(403, "may read");
    server.call("GET", "/v1/reports").key(&carrier).send().assert_problem(403, "may read");
}

#[test]
fn off_loopback_filing_needs_a_key_unless_the_operator_says_otherwise() {
    let site = Site::sqlite().with_demo();
    for (id, (settings, is_proxied, status)) in [
        ("", false, 201),
        ("", true, 471),
        ("listen = '0.0.0.0:0'", false, 471),
        ("[reports]\nwithout_key = false", false, 471),
        ("listen = '0.0.0.0:0'\n[reports]\nwithout_key = true", false, 201),
    ]
    .into_iter()
    .enumerate()
    {
        let server = site.serve(settings);
        let call = server.call("POST", &format!("{SERVICE}/Reports")).json(&gis_report(&id.to_string(), ""));
        assert_eq!(if is_proxied { call.header("Via", "1.1 proxy") } else { call }.send().status, status, "{settings}");
    }
    site.write("lvf.toml", "[reports]\ncallback_hosts = ['*.example']");
    site.fail(&["serve", "--config", "lvf.toml"], "is not a host");
}

#[test]
fn an_agencys_own_system_resolves_by_i3_and_every_message_is_a_log_event() {
    let (site, [carrier, clerk, neighbour]) = two_agencies(Site::sqlite());
    let (logger, report) = (Logger::start(), gis_report("1", "64 Maple St, Fernhollow"));
    let server = site.serve(&logging_to(&[logger.port()]));
    file(&server, &carrier, &report);
    let answer = |key: &str, id: &str| {
        let body = json!({"reportingAgencyName": "carrier.example", "discrepancyReportId": id, "resolution": "DiscrepancyNotFound"});
        server.call("POST", &format!("{SERVICE}/Resolutions")).key(key).json(&body).send().status
    };
    assert_eq!(
        [answer(&carrier, "1"), answer(&neighbour, "1"), answer(&clerk, "2"), answer(&clerk, "1")],
        [472, 472, 473, 201]
    );
    let resolution = poll(&server, &carrier, "Resolutions", "1").json;
    assert_eq!(resolution["resolution"], "NoDiscrepancy");

    let events = logger.wait_for(4, "DiscrepancyReport");
    let kinds: Value = events.iter().map(|event| json!([event["direction"], event["type"]])).collect();
    let expected = json!([
        ["incoming", "DiscrepancyReportRequest"],
        ["outgoing", "DiscrepancyReportResponse"],
        ["incoming", "DiscrepancyResolution"],
        ["outgoing", "DiscrepancyResolution"],
    ]);
    assert_eq!(kinds, expected);
    assert_eq!(
        [&events[0]["contents"], &events[3]["contents"]],
        [&json!(report.to_string()), &json!(resolution.to_string())]
    );
    assert!(!server.log().contains("Maple"));
}

#[test]
fn the_demo_has_a_report_waiting() {
    let asking = format!("{SERVICE}/Resolutions?agencyName=carrier.example&discrepancyReportId=example-1");
    Server::demo(&[]).get(&asking).assert_problem(475, "demo.example");
}
