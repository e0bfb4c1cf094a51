//! Three adjoining made-up counties on one server: Alder, Birch and Cedar, from west to east.

use serde_json::{Value, json};

use crate::support::{Reply, Server, Site, eventually, on_both_databases};

/// Each county is a square, a tenth of a degree wide.
#[derive(Clone, Copy)]
struct County {
    name: &'static str,
    west: f64,
}

const ALDER: County = County { name: "alder", west: -72.3 };
const BIRCH: County = County { name: "birch", west: -72.2 };
const CEDAR: County = County { name: "cedar", west: -72.1 };
const COUNTIES: [County; 3] = [ALDER, BIRCH, CEDAR];

fn rounded(degrees: f64) -> f64 {
    (degrees * 1e7).round() / 1e7
}

fn ring([west, south, east, north]: [f64; 4]) -> [[f64; 2]; 5] {
    [[west, south], [east, south], [east, north], [west, north], [west, south]].map(|corner| corner.map(rounded))
}

impl County {
    fn agency(self) -> String {
        format!("{}.example", self.name)
    }

    fn nguid(self, layer: &str, id: u32) -> String {
        format!("urn:emergency:uid:gis:{layer}:{id}:{}", self.agency())
    }

    fn square(self) -> [f64; 4] {
        [self.west, 44.0, self.west + 0.1, 44.1]
    }

    fn address(self, number: u32, street: &str) -> Value {
        let (county, number) = (format!("{} County", self.name), number.to_string());
        json!({"country": "US", "A1": "VT", "A2": county, "A3": self.name, "HNO": number, "RD": street, "STS": "Road"})
    }

    fn feature(self, layer: &str, id: u32, mut properties: Value, kind: &str, coordinates: Value) -> Value {
        properties["NGUID"] = json!(self.nguid(layer, id));
        properties["DiscrpAgID"] = json!(self.agency());
        json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
    }

    fn psap(self, id: u32, bounds: [f64; 4]) -> Value {
        let service = json!({"ServiceURN": "urn:service:sos", "ServiceURI": format!("sip:psap@{}", self.agency())});
        self.feature("Psap", id, service, "Polygon", json!([ring(bounds)]))
    }

    fn polygon(self, bounds: [f64; 4]) -> Value {
        self.feature("Provisioning", 1, json!({}), "Polygon", json!([ring(bounds)]))
    }

    /// Oak Road has ranges and no points, and runs east to the border.
    fn road(self, start: f64) -> Value {
        let mut properties = json!({
            "St_Name": "Oak", "St_PosTyp": "Road",
            "FromAddr_L": 1, "ToAddr_L": 99, "Parity_L": "O", "FromAddr_R": 2, "ToAddr_R": 100, "Parity_R": "E",
        });
        let place = self.address(1, "");
        for (column, element) in [("Country", "country"), ("A1", "A1"), ("A2", "A2"), ("A3", "A3")] {
            for side in ["L", "R"] {
                properties[format!("{column}_{side}")] = place[element].clone();
            }
        }
        let line = json!([[rounded(start), 44.05], [rounded(self.west + 0.1), 44.05]]);
        self.feature("RCL", 1, properties, "LineString", line)
    }

    fn house(self, id: u32, number: u32) -> Value {
        let properties = json!({
            "Country": "US", "A1": "VT", "A2": format!("{} County", self.name), "A3": self.name,
            "Add_Number": number, "St_Name": "Quince", "St_PosTyp": "Road",
        });
        self.feature("SSAP", id, properties, "Point", json!([rounded(self.west + 0.05), 44.02]))
    }

    /// The PSAP, the road and three houses.
    fn features(self) -> Vec<Value> {
        let houses = (1..=3).map(|number| self.house(number, number));
        [self.psap(1, self.square()), self.road(self.west)].into_iter().chain(houses).collect()
    }

    fn key(self, site: &Site) -> String {
        site.key(&format!("{}-clerk", self.name), "write", Some(&self.agency()))
    }
}

fn collection(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

fn import(site: &Site, dataset: &str, features: &[Value]) {
    site.write("next.geojson", collection(features));
    site.succeed(&["import", "next.geojson", "--dataset", dataset, "--force"]);
}

/// Imports the counties, and the operator's layer of their polygons as a dataset of its own.
fn import_state(site: &Site) {
    let mut layer = "DiscrpAgID,DateUpdate,NGUID,WKT\n".to_owned();
    for county in COUNTIES {
        import(site, county.name, &county.features());
        let corners = ring(county.square()).map(|[x, y]| format!("{x} {y}")).join(",");
        layer +=
            &format!("{},2030-01-01,{},\"POLYGON(({corners}))\"\n", county.agency(), county.nguid("Provisioning", 1));
    }
    site.write("ProvisioningPolygon.csv", layer);
    let printed = site.succeed(&["import", "ProvisioningPolygon.csv", "--dataset", "territories"]);
    assert!(printed.contains("3 provisioning polygons"), "{printed}");
}

fn draft(server: &Server, key: &str, dataset: &str, features: &[Value]) -> Value {
    server.reviewed(key, &server.upload(key, dataset, collection(features)))
}

fn publish(server: &Server, key: &str, draft: &Value) -> Reply {
    let path = format!("/v1/drafts/{}/publish", draft["id"].as_str().unwrap());
    server.call("POST", &path).key(key).json(&json!({"force": true})).send()
}

#[track_caller]
fn assert_refused(draft: &Value, words: &str) {
    assert!(draft["state"] == "failed" && draft["error"].as_str().unwrap().contains(words), "no {words:?} in {draft}");
}

fn add_house(server: &Server, key: &str, county: County, address: Value, longitude: f64) -> Reply {
    let record = json!({"address": address, "location": {"latitude": 44.02, "longitude": longitude}});
    server.call("POST", &format!("/v1/datasets/{}/records", county.name)).key(key).json(&record).send()
}

/// The verdict and PSAP of some addresses, and the LoST mapping of a position with no address near it.
fn answers(server: &Server, county: County) -> Vec<Value> {
    let asked = [(1, "Quince"), (9, "Quince"), (2, "Oak"), (51, "Oak"), (99, "Quince")];
    let replies = asked.map(|(number, street)| server.validate(json!({"address": county.address(number, street)})));
    let query = format!(
        "<findService xmlns='urn:ietf:params:xml:ns:lost1'><location id='a' profile='geodetic-2d'>\
         <Point xmlns='http://www.opengis.net/gml' srsName='urn:ogc:def:crs:EPSG::4326'><pos>44.085 {}</pos></Point>\
         </location><service>urn:service:sos</service></findService>",
        county.west + 0.05
    );
    let mapping = server.call("POST", "/lost").body("application/lost+xml", query).send().text;
    let uri = mapping.split_once("<uri>").and_then(|(_, rest)| rest.split_once('<')).map(|(uri, _)| uri);
    replies.iter().map(|reply| json!([reply["valid"], reply["psap"]["uri"]])).chain([json!(uri)]).collect()
}

fn findings(server: &Server, dataset: &str) -> Vec<Value> {
    server.get(&format!("/v1/datasets/{dataset}/findings")).json["findings"].as_array().unwrap().clone()
}

fn subkinds(findings: &[Value]) -> Vec<&str> {
    findings.iter().filter_map(|finding| finding["subkind"].as_str()).collect()
}

on_both_databases! {
    fn three_counties_keep_to_their_territories_and_see_the_faults_at_their_borders(site) {
        import_state(&site);
        let ([_, birch, cedar], server) = (COUNTIES.map(|county| county.key(&site)), site.serve(""));
        let neighbours = || [ALDER, CEDAR].map(|county| answers(&server, county));
        let before = neighbours();
        assert_eq!([&before[0][3], &before[0][5]], [&json!([true, "sip:psap@alder.example"]), &json!("sip:psap@alder.example")]);
        for dataset in ["alder", "birch", "cedar", "territories"] {
            assert_eq!(subkinds(&findings(&server, dataset)), [""; 0], "{dataset}");
        }

        // Birch edits within its polygon, and nowhere else.
        assert_eq!(add_house(&server, &birch, BIRCH, BIRCH.address(9, "Quince"), -72.151).status, 201);
        add_house(&server, &birch, BIRCH, BIRCH.address(11, "Quince"), -72.21).assert_problem(403, "provisioning polygon");
        add_house(&server, &birch, BIRCH, ALDER.address(9, "Quince"), -72.15).assert_problem(403, "outside this agency's territory");

        // Its drafts take neither a street, nor empty ground, nor more territory.
        let with = |extra: Value| draft(&server, &birch, "birch", &[BIRCH.features(), vec![extra]].concat());
        assert_refused(&with(BIRCH.psap(2, [-72.26, 44.04, -72.24, 44.06])), "an address of \"alder.example\"");
        assert_refused(&with(BIRCH.psap(2, [-72.06, 44.08, -72.04, 44.09])), "territory of \"cedar.example\"");
        assert_refused(&with(BIRCH.psap(2, [-72.16, 44.11, -72.14, 44.12])), "outside this agency's territory");
        let mut wider = BIRCH.polygon([-72.2, 44.1, -72.1, 44.2]);
        wider["properties"]["NGUID"] = json!(BIRCH.nguid("Provisioning", 2));
        assert_refused(&with(wider), "only the operator");

        // It may draw back from its own border. The review shows the gap, and then both sides' findings do.
        let mut features = BIRCH.features();
        features[..2].clone_from_slice(&[BIRCH.psap(1, [-72.1997, 44.0, -72.1, 44.1]), BIRCH.road(-72.1997)]);
        let shrunk = draft(&server, &birch, "birch", &features);
        let listed = shrunk["findings"]["listed"].as_array().unwrap();
        assert_eq!((subkinds(listed), &shrunk["findings"]["newCritical"]), (vec!["borderGap", "roadEndsApart"], &json!(1)), "{shrunk}");
        assert_eq!(publish(&server, &birch, &shrunk).status, 200);
        for (own, other) in [(ALDER, BIRCH), (BIRCH, ALDER)] {
            let found = findings(&server, own.name);
            assert_eq!(subkinds(&found), ["borderGap", "roadEndsApart"]);
            assert_eq!(json!([found[0]["kind"], found[0]["nguid"], found[0]["related"]]), json!(["psapGap", own.nguid("Psap", 1), [other.nguid("Psap", 1)]]));
        }
        assert!(site.run(&["check", "alder"]).stdout.contains("borderGap (critical): Agree on the border"));
        assert_eq!(server.call("POST", "/v1/datasets/birch/rollback").key(&birch).json(&json!({})).send().status, 200);
        assert_eq!(subkinds(&findings(&server, "alder")), [""; 0]);
        assert_eq!(neighbours(), before);

        // The operator is not bound, and imports an overlap. Cedar mends it with a draft.
        let mut features = CEDAR.features();
        features[0] = CEDAR.psap(1, [-72.11, 44.0, -72.0, 44.1]);
        import(&site, "cedar", &features);
        eventually("the overlap is found", || subkinds(&findings(&server, "birch")) == ["borderOverlap"]);
        assert_eq!(subkinds(&findings(&server, "cedar")), ["outsideTerritory", "borderOverlap"]);
        assert_eq!(publish(&server, &cedar, &draft(&server, &cedar, "cedar", &CEDAR.features())).status, 200);
        assert_eq!(subkinds(&findings(&server, "birch")), [""; 0]);
    }

    fn a_draft_that_leaves_out_the_operators_polygon_keeps_it(site) {
        import(&site, "alder", &ALDER.features());
        import(&site, "alder", &[ALDER.features(), vec![ALDER.polygon(ALDER.square())]].concat());
        let (key, server) = (ALDER.key(&site), site.serve(""));
        let going_back = server.call("POST", "/v1/datasets/alder/rollback").key(&key).json(&json!({}));
        going_back.send().assert_problem(403, "only the operator");

        let with = |extra: Value| draft(&server, &key, "alder", &[ALDER.features(), vec![extra]].concat());
        assert_refused(&with(ALDER.polygon([-72.3, 44.0, -72.1, 44.1])), "only the operator");
        assert_eq!(with(ALDER.polygon(ALDER.square()))["state"], "ready");
        let without = with(ALDER.house(4, 4));
        assert_eq!([&without["changes"]["added"], &without["changes"]["removed"]], [1, 0], "{without}");
        assert_eq!(publish(&server, &key, &without).status, 200);
        add_house(&server, &key, ALDER, ALDER.address(9, "Quince"), -72.19).assert_problem(403, "provisioning polygon");
    }

    fn only_the_agency_of_a_finding_accepts_it_and_the_acceptance_names_its_author(site) {
        let twins = |county: County| vec![county.house(1, 1), county.house(2, 1)];
        import(&site, "alder", &twins(ALDER));
        import(&site, "shared", &[twins(BIRCH), twins(CEDAR)].concat());
        let [alder, birch, cedar] = COUNTIES.map(|county| county.key(&site));
        let (auditor, server) = (site.key("auditor", "read", None), site.serve("[editing.agencies.'birch.example']"));
        let path = |dataset: &str| format!("/v1/datasets/{dataset}/accepted-findings");
        let duplicate = |dataset: &str, county: County| {
            let is_meant = |it: &Value| it["kind"] == "duplicateAddress" && it["nguid"].as_str().unwrap().ends_with(&county.agency());
            let mut finding = findings(&server, dataset).into_iter().find(is_meant).unwrap();
            finding["reason"] = json!("Two doors");
            finding
        };
        let accept = |key: &str, dataset: &str, finding: &Value| server.call("POST", &path(dataset)).key(key).json(finding).send();

        let finding = duplicate("alder", ALDER);
        accept(&birch, "alder", &finding).assert_problem(403, "only its own findings");
        assert_eq!(accept(&alder, "alder", &finding).json["author"], "alder-clerk");
        let signature = |key: &str| {
            let first = &server.call("GET", &path("alder")).key(key).send().json["accepted"][0];
            json!([first["author"], first["agency"]])
        };
        assert_eq!([signature(&auditor), signature(&birch)], [json!(["alder-clerk", "alder.example"]), json!([null, "alder.example"])]);

        let finding = duplicate("shared", CEDAR);
        accept(&birch, "shared", &finding).assert_problem(403, "another agency's record");
        let mut relabelled = finding.clone();
        relabelled["nguid"] = json!(BIRCH.nguid("SSAP", 1));
        accept(&birch, "shared", &relabelled).assert_problem(400, "as it was given");
        assert_eq!(accept(&cedar, "shared", &finding).status, 200);
        let reopen = |key: &str| server.call("DELETE", &format!("{}?id={}", path("shared"), finding["id"].as_str().unwrap())).key(key).send();
        reopen(&birch).assert_problem(403, "Another agency accepted");
        assert_eq!(reopen(&cedar).status, 204);

        // What Birch accepts for a first draft does not count once the name is another agency's dataset.
        assert_eq!(draft(&server, &birch, "annex", &[BIRCH.house(7, 7)])["state"], "ready");
        assert_eq!(accept(&birch, "annex", &json!({"id": "0123456789abcdef", "reason": "Early"})).status, 200);
        import(&site, "annex", &[ALDER.house(8, 8)]);
        assert_eq!(server.get(&path("annex")).json["accepted"], json!([]));
    }

    fn no_other_sender_can_use_up_a_carriers_report_id(site) {
        import(&site, "alder", &ALDER.features());
        let [carrier, stranger] = ["carrier", "stranger"].map(|name| site.key(name, "validate", None));
        let (clerk, server) = (ALDER.key(&site), site.serve(""));
        let call = |method: &str, path: &str, key: Option<&str>| {
            let call = server.call(method, &format!("/DiscrepancyReports/v1/{path}"));
            match key { Some(key) => call.key(key), None => call }
        };
        let file = |key: Option<&str>, id: &str, number: u32| {
            let report = json!({
                "reportType": "GisDiscrepancyReport", "problem": "AddressRange", "problemSeverity": "Minor",
                "discrepancyReportId": id, "discrepancyReportSubmitTimeStamp": "2031-07-01T10:00:00Z",
                "reportingAgencyName": "carrier.example", "reportingContactJcard": "Desk",
                "location": format!("{number} Quince Road, Alder"),
            });
            call("POST", "Reports", key).json(&report).send().status
        };
        let resolve = |id: &str| {
            let resolution = json!({"reportingAgencyName": "carrier.example", "discrepancyReportId": id, "resolution": "NoDiscrepancy"});
            call("POST", "Resolutions", Some(&clerk)).json(&resolution).send()
        };
        let poll = |key| call("GET", "Resolutions?agencyName=carrier.example&discrepancyReportId=7", key).send().status;

        assert_eq!([file(None, "7", 70), file(Some(&carrier), "7", 71), file(Some(&carrier), "7", 72)], [201, 201, 454]);
        assert_eq!(resolve("7").status, 201);
        assert_eq!([poll(Some(&carrier)), poll(None)], [200, 475]);
        assert_eq!([file(Some(&stranger), "8", 80), file(Some(&carrier), "8", 81)], [201, 201]);
        resolve("8").assert_problem(454, "Several senders");
    }
}

#[test]
fn a_provisioning_polygon_is_kept_and_exported_and_routes_no_call() {
    let site = Site::sqlite();
    let mut polygon = ALDER.polygon([-72.3, 44.0, -72.1, 44.1]);
    polygon["properties"]["Notes"] = json!("Agreed in May");
    import(&site, "alder", &[ALDER.features(), vec![polygon]].concat());
    for files in [&["out.gpkg"][..], &["out.geojson"], &["out.csv", "out.roads.csv", "out.boundaries.csv"]] {
        site.succeed(&["export", "alder", files[0]]);
        let printed = site.succeed(&[&["import", "--dataset", "alder"], files].concat());
        assert_eq!(
            printed.contains("layer ProvisioningPolygon: 1 provisioning polygon"),
            files[0] == "out.gpkg",
            "{printed}"
        );
    }
    let server = site.serve("");
    assert_eq!(server.get("/v1/datasets").json["datasets"][0]["version"], 1, "an export differs from the dataset");
    let record = server.get(&format!("/v1/records/{}", ALDER.nguid("Provisioning", 1))).json;
    assert_eq!(record["serviceUrn"], "urn:lvf:provisioning");
    // Birch's square is inside the polygon, and outside the PSAP area.
    assert_eq!(answers(&server, BIRCH)[5], Value::Null);
    assert_eq!(server.get("/v1/map").json["boundaries"].as_array().unwrap().len(), 1);
}
