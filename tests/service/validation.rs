//! `POST /v1/validate` and its neighbours, on the made-up town.

use std::io::BufRead;

use serde_json::{Value, json};

use crate::support::{Server, Site};

fn maple(number: &str) -> Value {
    json!({"country": "US", "A1": "NH", "A2": "Tamarack County", "A3": "Fernhollow", "RD": "Maple", "STS": "Street", "HNO": number})
}

fn civic(elements: &str) -> String {
    format!(
        r#"<c:civicAddress xmlns:c="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><c:country>US</c:country><c:A1>NH</c:A1>
        <c:A2>Tamarack County</c:A2><c:RD>Maple</c:RD><c:STS>Street</c:STS>{elements}</c:civicAddress>"#
    )
}

fn presence(holders: &[(&str, &str)]) -> String {
    let holder = |(name, location): &(&str, &str)| {
        format!("<{name}><geopriv><location-info>{location}</location-info></geopriv></{name}>")
    };
    format!(
        r#"<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model">{}</presence>"#,
        holders.iter().map(holder).collect::<String>()
    )
}

#[test]
fn the_demo_prints_a_request_that_works_and_leaves_the_database_alone() {
    let site = Site::sqlite();
    let mut server = Server::spawn(site.command(&["serve", "--demo", "--listen", "127.0.0.1:0"]));
    let curl = (&mut server.stdout).lines().map(Result::unwrap).find(|line| line.contains("curl")).unwrap();
    assert!(curl.contains(&format!("{}/v1/validate", server.url)));

    let answer = server.validate(serde_json::from_str(curl.rsplit('\'').nth(1).unwrap()).unwrap());
    assert_eq!(answer["suggestions"][0]["fullAddress"], "12 Maple Street, Fernhollow, NH 03999");
    assert_eq!(answer["suggestions"][0]["confident"], true);
    assert!(server.terminate().success());
    assert_eq!(std::fs::read_dir(site.path("")).unwrap().count(), 0);
    for command in [&["serve"][..], &["validate", "12 Maple Street"]] {
        site.fail(&[command, &["--demo", "--database", &site.database]].concat(), "cannot be used with --database");
    }
}

#[test]
fn a_valid_address_gets_its_nguid_and_psap() {
    let server = Server::demo(&[]);
    let answer = server.validate(json!({"address": maple("12")}));
    assert_eq!(
        (&answer["valid"], &answer["reason"], &answer["match"]["layer"]),
        (&json!(true), &Value::Null, &json!("addressPoint"))
    );
    assert_eq!(
        answer["elements"],
        json!({"valid": ["country", "A1", "A2", "A3", "RD", "STS", "HNO"], "invalid": [], "unchecked": []})
    );
    assert_eq!(answer["psap"]["uri"], "sip:sos@tamarack.example");

    let record = server.get(&format!("/v1/records/{}", answer["match"]["nguid"].as_str().unwrap())).json;
    assert_eq!((&record["address"], &record["location"]), (&answer["match"]["address"], &answer["match"]["location"]));
    server.get("/v1/records/nothing").assert_problem(404, "no record");
}

#[test]
fn a_slip_gets_a_confident_correction_with_its_reasons() {
    let mut address = maple("12");
    (address["RD"], address["STS"]) = (json!("Mapel"), json!("St"));
    let answer = Server::demo(&[]).validate(address);
    assert_eq!(
        (&answer["reason"], &answer["message"]),
        (&json!("noMatch"), &json!("Fernhollow has no street named \"Mapel\"."))
    );
    assert_eq!(
        (&answer["suggestions"][0]["confident"], &answer["suggestions"][0]["score"]),
        (&json!(true), &json!(94))
    );
    let corrections = json!([
        {"element": "RD", "submitted": "Mapel", "suggested": "Maple", "reason": "spelling"},
        {"element": "STS", "submitted": "St", "suggested": "Street", "reason": "abbreviation"}
    ]);
    assert_eq!(answer["suggestions"][0]["corrections"], corrections);
}

#[test]
fn keys_are_read_in_any_case_or_by_plain_name_and_unknown_ones_are_named() {
    let server = Server::demo(&[]);
    let request = json!({"COUNTRY": "us", "state": "NH", "county": "tamarack  county", "city": "Fernhollow", "street_name": "MAPLE",
        "sts": "Street", "houseNumber": 12, "zip": null, "colour": {"of": "door"}});
    let answer = server.validate(request);
    assert_eq!(answer["valid"], true);
    assert_eq!(
        answer["warnings"],
        json!([{"code": "unknownKey", "message": "\"colour\" is not known, and was ignored."}])
    );

    let mut twice = maple("12");
    twice["houseNumber"] = json!("14");
    let answer = server.validate(twice);
    assert_eq!((&answer["reason"], &answer["elements"]["invalid"]), (&json!("malformedElement"), &json!(["HNO"])));
    assert_eq!(answer["suggestions"][0]["confident"], false);
}

#[test]
fn pidf_lo_is_read_in_each_holder_and_encoding() {
    let server = Server::demo(&[]);
    let [twelve, fourteen, sixteen] =
        ["12", "1&#52;", "<![CDATA[16]]>"].map(|number| civic(&format!("<c:HNO> {number} </c:HNO>")));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let cases = [
        (twelve.clone().into_bytes(), "12"),
        (presence(&[("dm:person", &sixteen)]).into_bytes(), "16"),
        (presence(&[("dm:person", &sixteen), ("tuple", &fourteen)]).into_bytes(), "14"),
        (presence(&[("tuple", &fourteen), ("dm:device", &twelve)]).into_bytes(), "12"),
        (presence(&[("dm:device", ""), ("tuple", &fourteen)]).into_bytes(), "14"),
        (utf16(&format!("\u{feff}{twelve}"), u16::to_le_bytes), "12"),
        (utf16(&format!("<?xml version='1.0' encoding='UTF-16'?>{twelve}"), u16::to_be_bytes), "12"),
        (format!("\u{feff}{twelve}").into_bytes(), "12"),
        (twelve.replace("civicAddr\"", "civicLoc\"").replace("c:RD", "c:A6").into_bytes(), "12"),
    ];
    for (body, number) in cases {
        let reply = server.call("POST", "/v1/validate").body("application/pidf+xml", body).send();
        assert_eq!(reply.json["match"]["address"]["HNO"], number, "{}", reply.text);
    }
}

#[test]
fn a_match_can_come_back_as_pidf_lo_that_validates_again() {
    let server = Server::demo(&[]);
    let as_pidf = |text: &str| {
        server.call("POST", "/v1/validate").header("Accept", "application/pidf+xml").json(&json!({"text": text})).send()
    };
    let text = "100 Maple Street, Apartment 2B, Fernhollow";
    let reply = as_pidf(text);
    assert_eq!(reply.media_type(), "application/pidf+xml");
    let again = server.call("POST", "/v1/validate").body("application/xml", reply.text).send().json;
    assert_eq!((&again["match"], &again["warnings"]), (&server.validate(json!({"text": text}))["match"], &json!([])));
    assert_eq!(as_pidf("12 Mapel Street").json["valid"], false);
}

#[test]
fn a_coordinate_far_from_the_match_gets_a_warning() {
    let server = Server::demo(&[]);
    let warnings = |latitude: f64| {
        let point = format!(
            r#"<Point xmlns="http://www.opengis.net/gml"><pos>{latitude} -71.403</pos></Point>{}"#,
            civic("<c:HNO>12</c:HNO>")
        );
        let from_xml = server
            .call("POST", "/v1/validate")
            .body("application/pidf+xml", presence(&[("tuple", &point)]))
            .send()
            .json;
        let from_json =
            server.validate(json!({"address": maple("12"), "location": {"latitude": latitude, "longitude": -71.403}}));
        assert_eq!((&from_xml["warnings"], &from_xml["valid"]), (&from_json["warnings"], &json!(true)));
        from_xml["warnings"][0]["code"].clone()
    };
    assert_eq!((warnings(44.994), warnings(44.98)), (Value::Null, json!("farFromMatch")));
}

#[test]
fn as_of_chooses_the_records_in_force() {
    let server = Server::demo(&[]);
    let old = server.validate(json!({"text": "3 Gravel Pit Road, Fernhollow"}));
    assert_eq!((&old["valid"], &old["revalidateAfter"]), (&json!(true), &json!("2040-07-01T00:00:00Z")));
    assert!(!server.is_valid("3 Meadow Drive, Fernhollow"));
    assert_eq!(server.validate(json!({"text": "3 Meadow Drive, Fernhollow", "asOf": "2040-07-01"}))["valid"], true);
    let by_query = server
        .call("POST", "/v1/validate?asOf=2040-07-01T02:00:00+01:00&maxSuggestions=0")
        .json(&json!({"text": "3 Gravel Pit Road"}))
        .send();
    assert_eq!((&by_query.json["valid"], &by_query.json["suggestions"]), (&json!(false), &json!([])));
}

#[test]
fn unreadable_requests_are_refused_with_the_cause() {
    let server = Server::demo(&[]);
    let (json, xml) = ("application/json", "application/pidf+xml");
    let cases = [
        (json, "{\"address\": ".to_owned(), 400, "JSON is malformed"),
        (json, "[]".into(), 400, "expected an object"),
        (json, "{}".into(), 400, "no address"),
        (json, r#"{"RD": ["Elm"]}"#.into(), 400, "\"RD\" to be text"),
        (json, r#"{"text": "1 Elm", "RD": "Elm"}"#.into(), 400, "not both"),
        (json, r#"{"text": "1 Elm", "asOf": "soon"}"#.into(), 400, "asOf"),
        (json, r#"{"text": "1 Elm", "maxSuggestions": 51}"#.into(), 400, "maxSuggestions"),
        (json, format!(r#"{{"x": {}}}"#, "[".repeat(100_000)), 400, "nested too deeply"),
        (json, json!({"text": "a".repeat(501)}).to_string(), 400, "too long"),
        (json, " ".repeat(3_000_000), 413, "too large"),
        (xml, "<presence><tuple></presence>".into(), 400, "XML is malformed"),
        (xml, "<presence>".into(), 400, "ends before <presence> is closed"),
        (xml, "<a/><b/>".into(), 400, "more than one root"),
        (xml, "<a xmlns:e='urn:a&b'><e:MP/></a>".into(), 400, "XML is malformed"),
        (xml, "<a><b xmlns:e='urn:e'/><e:MP/></a>".into(), 400, "is not declared"),
        (xml, "<a><b xmlns:e='urn:e'><e:MP/></b><c><e:MP/></c></a>".into(), 400, "is not declared"),
        (xml, "<x:a/>".into(), 400, "not declared"),
        (xml, civic("<c:HNO>&twelve;</c:HNO>"), 400, "&twelve; is not defined"),
        (xml, format!("<!DOCTYPE a [<!ENTITY e \"12\">]>{}", civic("<c:HNO>&e;</c:HNO>")), 400, "DOCTYPE"),
        (xml, "<a>".repeat(50_000), 400, "nested too deeply"),
        (xml, presence(&[("tuple", "<Point/>")]), 422, "no civic address"),
        ("image/png", "{}".into(), 415, "application/json"),
    ];
    for (media_type, body, status, cause) in cases {
        server.call("POST", "/v1/validate").body(media_type, body).send().assert_problem(status, cause);
    }
    server
        .call("POST", "/v1/validate")
        .body(json, *b"{\"text\": \"C\xf4te\"}")
        .send()
        .assert_problem(400, "not valid UTF-8");
    server.get("/v1/validate").assert_problem(405, "method");
    server.get("/v2").assert_problem(404, "no such route");
}

#[test]
fn nearest_gives_distances_in_order_and_interpolates_where_there_are_only_ranges() {
    let server = Server::demo(&[]);
    let near = |text: &str| {
        let at = &server.validate(json!({"text": text}))["match"]["location"];
        server.get(&format!("/v1/nearest?latitude={}&longitude={}&limit=3", at["latitude"], at["longitude"])).json["results"].clone()
    };
    let houses = near("8 Maple Street");
    let distances: Vec<f64> =
        houses.as_array().unwrap().iter().map(|found| found["distanceMeters"].as_f64().unwrap()).collect();
    assert_eq!((&houses[0]["address"]["HNO"], &houses[1]["address"]["HNO"]), (&json!("8"), &json!("7")));
    assert!(distances.is_sorted() && distances[0] == 0.0 && (distances[1] - 20.0).abs() < 0.2, "{distances:?}");
    assert_eq!(near("151 Quarry Road")[0]["fullAddress"], "151 Quarry Road, Fernhollow, NH 03999");
    assert_eq!(server.get("/v1/nearest?lat=0&lon=0").json["results"], json!([]));
    server.get("/v1/nearest?latitude=91&longitude=0").assert_problem(400, "latitude must be");
}

#[test]
fn autocomplete_and_parse_are_served() {
    let server = Server::demo(&[]);
    assert_eq!(
        server.get("/v1/autocomplete?q=12+mapl").json["results"][0]["fullAddress"],
        "12 Maple Street, Fernhollow, NH 03999"
    );
    let parse = |text: &str| server.call("POST", "/v1/parse").json(&json!({"text": text})).send().json;
    assert_eq!(
        parse("12 mount pleasant rd fernhollow")["address"],
        json!({"A3": "fernhollow", "RD": "mount pleasant", "STS": "rd", "HNO": "12"})
    );
    assert_eq!(parse("9 Nowhere Ln, Utopia")["fromData"], false);
}

#[test]
fn of_two_addresses_in_a_document_the_one_validated_is_named_and_can_be_read_back() {
    let server = Server::demo(&[]);
    let (twelve, fourteen) = (civic("<c:HNO>12</c:HNO>"), civic("<c:HNO>14</c:HNO>"));
    let send = |path: &str, first: &str| {
        let document = presence(&[("tuple", first), ("dm:device", &twelve)]);
        server.call("POST", path).body("application/pidf+xml", document).send().json
    };
    assert_eq!(send("/v1/parse", &fourteen)["address"]["HNO"], "12");
    let warning = send("/v1/validate", &fourteen)["warnings"][0]["message"].to_string();
    assert!(warning.contains("Only the first in its device element was validated"), "{warning}");
    assert_eq!(send("/v1/validate", &twelve)["warnings"], json!([]));
}

#[test]
fn the_required_elements_are_the_operators() {
    let required =
        Server::demo(&[("LVF_VALIDATION_REQUIRED_US", "[\"country\", \"A3\"]")]).get("/v1/required-elements");
    assert_eq!(required.json, json!({"us": ["country", "A3"], "ca": ["country", "A1"]}));
}

#[test]
fn the_command_line_validates_with_no_server() {
    let site = Site::sqlite().with_demo();
    assert!(site.succeed(&["validate", "12 Maple Street, Fernhollow"]).starts_with("Valid: 12 Maple Street"));
    let slip = site.run(&["validate", "12 Mapel St"]);
    assert_eq!(slip.status, 1);
    assert!(
        slip.stdout.contains("Confident correction: 12 Maple Street")
            && slip.stdout.contains("Mapel -> Maple (spelling)"),
        "{slip:?}"
    );
    let as_json: Value =
        serde_json::from_str(&site.succeed(&["validate", "--json", &maple("12").to_string()])).unwrap();
    assert_eq!(as_json, site.serve("").validate(maple("12")));
}

#[test]
fn the_served_description_is_the_one_that_replies_are_held_against() {
    assert_eq!(Server::demo(&[]).get("/openapi.yaml").text, include_str!("../../openapi.yaml"));
}
