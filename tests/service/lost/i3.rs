//! What NENA i3 adds to LoST.

use super::*;

const POLICE: &str = "urn:emergency:service:responder.police";
const ADDITIONAL_DATA: &str = "urn:emergency:service:additionalData";
const ALL: [f64; 4] = [-2e3, -2e3, 2e3, 2e3];

fn square(name: &str, service: &str, half: f64) -> Record {
    boundary(name, service, [-half, -half, half, half])
}

fn with_service(mut record: Record, change: impl FnOnce(&mut ServiceBoundary)) -> Record {
    let Feature::Boundary(service) = &mut record.feature else { panic!("it is no boundary") };
    change(service);
    record
}

fn circle(east: f64, radius: f64) -> String {
    geodetic("Circle", &format!("{}<radius>{radius}</radius>", pos(east, 0.0)))
}

/// The agencies in a reply, in order.
fn agencies(reply: &Message) -> String {
    reply.text("uri").replace("sip:", "").replace("@test.example", "")
}

#[test]
fn an_emergency_call_is_dialled_as_911_whatever_the_boundary_says() {
    let numbered = |record, number: Option<&str>| with_service(record, |it| it.service_number = number.map(Into::into));
    let site = site_with(vec![
        numbered(square("inner", SOS, 50.0), Some("603-555-0100")),
        numbered(boundary("outer", SOS, ALL), None),
        numbered(boundary("fire", FIRE, ALL), Some("603-555-0199")),
    ]);
    let server = site.serve("[lost]\ndefault_uri = 'sip:sos@state.example'");
    let number = |east, service| find(&server, "", &point(east, 0.0), service).text("serviceNumber");
    assert_eq!([0.0, 500.0, 9e3].map(|east| number(east, SOS)), ["911"; 3]);
    assert_eq!([number(0.0, "urn:service:sos.police"), number(0.0, FIRE)], ["911", "6035550199"]);
}

#[test]
fn a_boundary_can_say_that_there_is_no_such_service() {
    let none =
        with_service(square("flat", FIRE, 50.0), |it| it.service_uri = "urn:emergency:servicenotimplemented".into());
    let site = site_with(vec![none, boundary("fire", FIRE, ALL), boundary("psap", SOS, ALL)]);
    let server = site.serve("");
    assert_eq!(find(&server, "", &point(0.0, 0.0), FIRE).inside("errors"), "serviceNotImplemented");
    assert_eq!(agencies(&find(&server, "", &point(99.0, 0.0), FIRE)), "fire");
    let listed = |east| {
        let content = point(east, 0.0) + "<service>urn:emergency:service:responder</service>";
        ask(&server, query("listServicesByLocation", "", &content)).text("serviceList")
    };
    assert_eq!([listed(0.0), listed(99.0)], ["", FIRE]);
}

#[test]
fn a_match_says_its_type_and_is_degraded_only_where_there_are_points() {
    let by_road = in_town("RD=Maple|STS=Street|HNO=9");
    let described = |server: &Server, location: &str| {
        let reply = find(server, VALIDATE, location, SOS);
        assert!(reply.text("matchType").is_empty() || reply.inside("locationValidation").ends_with("matchType"));
        [reply.text("matchType"), reply.inside("warnings")]
    };
    let server = Server::demo(&[]);
    assert_eq!(described(&server, &in_town(MAPLE)), ["Address", ""]);
    assert_eq!(described(&server, &by_road), ["RoadCenterline", "degradedMatch"]);
    assert_eq!(described(&server, &in_town("RD=Zzyzx|HNO=1")), ["", ""]);

    let (site, mut records) = (Site::sqlite(), lvf::demo::records());
    records.retain(|record| !matches!(record.feature, Feature::Point(_)));
    site.import("roads", records);
    assert_eq!(described(&site.serve(""), &by_road), ["RoadCenterline", ""]);
}

#[test]
fn overlapping_responders_are_all_named_to_a_caller_inside_and_one_to_a_caller_outside() {
    let mut boundaries = vec![
        square("campus", &format!("{POLICE}.campus"), 50.0),
        boundary("city", POLICE, [-900.0, -900.0, 500.0, 900.0]),
        boundary("neighbour", POLICE, [500.0, -900.0, 1500.0, 900.0]),
        boundary("state", &format!("{POLICE}.stateProvincial"), ALL),
        square("enclave", SOS, 50.0),
        boundary("county", SOS, ALL),
    ];
    boundaries.extend((1..=9).map(|number| square(&format!("f{number}"), FIRE, f64::from(number) * 100.0)));
    let site = site_with(boundaries);
    let key = site.succeed(&["keys", "create", "esrp", "--scope", "validate"]);
    let server = site.serve("[access]\nread = 'key'");
    let inside = |location: &str, service: &str| {
        let body = query("findService", "", &format!("{location}<service>{service}</service>"));
        Message(server.call("POST", "/lost").key(key.trim()).body("application/lost+xml", body).send().text)
    };
    assert_eq!(agencies(&inside(&point(0.0, 0.0), POLICE)), "city campus state");
    assert_eq!(agencies(&inside(&in_town(MAPLE), POLICE)), "city state");
    assert_eq!(agencies(&inside(&circle(480.0, 100.0), POLICE)), "city state");
    assert_eq!(agencies(&inside(&point(0.0, 0.0), &format!("{POLICE}.tribal"))), "city");
    assert_eq!(agencies(&inside(&point(0.0, 0.0), SOS)), "enclave");
    assert_eq!(agencies(&find(&server, "", &point(0.0, 0.0), POLICE)), "city");

    let (crowded, full) = (inside(&point(0.0, 0.0), FIRE), inside(&point(150.0, 0.0), FIRE));
    assert_eq!([agencies(&crowded), crowded.inside("warnings")], ["f1 f2 f3 f4 f5 f6 f7 f8", "tooManyMappings"]);
    assert_eq!([agencies(&full), full.inside("warnings")], ["f2 f3 f4 f5 f6 f7 f8 f9", ""]);
}

#[test]
fn an_exact_urn_wins_over_an_equivalent_one() {
    let (psap, test) = ("urn:emergency:service:sos.psap", "urn:service:test.sos");
    let site = site_with(vec![
        boundary("router", SOS, [-2e3, -2e3, 3e3, 2e3]),
        boundary("west", psap, [-2e3, -2e3, 100.0, 2e3]),
        boundary("east", psap, [100.0, -2e3, 2e3, 2e3]),
        square("tests", test, 50.0),
    ]);
    let server = site.serve("");
    for (location, service, expected) in [
        (in_town(MAPLE), SOS, "router"),
        (in_town(MAPLE), psap, "west"),
        (in_town(MAPLE), "urn:emergency:service:psap", "west"),
        (point(0.0, 0.0), SOS, "router"),
        (point(0.0, 0.0), test, "tests"),
        (point(2500.0, 0.0), psap, "router"),
        (circle(120.0, 100.0), psap, "east"),
        // The exact URN reaches only a corner of this one.
        (circle(2080.0, 100.0), psap, "router"),
    ] {
        assert_eq!(agencies(&find(&server, "", &location, service)), expected, "{service} at {location}");
    }
}

#[test]
fn a_points_additional_data_goes_only_to_a_key_that_may_see_private_fields() {
    let (site, mut records) = (Site::sqlite(), lvf::demo::records());
    let twelve = records.iter_mut().find(|record| record.nguid.contains(":SSAP:12:")).unwrap();
    twelve.attributes.insert("AddDataURI".into(), "https://adr.example/12?a&b".into());
    site.import("demo", records);
    let key = |name: &str, flags: &[&str]| site.succeed(&[&["keys", "create", name], flags].concat()).trim().to_owned();
    let keys = [
        key("psap", &["--scope", "read"]),
        key("carrier", &["--scope", "validate"]),
        key("neighbour", &["--scope", "write", "--agency", "birch.example"]),
    ];
    let server = site.serve("");
    let with = |key: &str, elements: &str| {
        let body = query("findService", "", &format!("{}<service>{ADDITIONAL_DATA}</service>", in_town(elements)));
        Message(server.call("POST", "/lost").key(key).body("application/lost+xml", body).send().text)
    };
    let reply = with(&keys[0], MAPLE);
    assert_eq!([reply.text("uri"), reply.text("service")], ["https://adr.example/12?a&b", ADDITIONAL_DATA]);
    // Another building's plans would mislead a responder, so a correction does not count.
    for elements in ["RD=Maple|STS=Street|HNO=58", "RD=Mapel|STS=Street|HNO=12"] {
        assert_eq!(with(&keys[0], elements).inside("errors"), "notFound", "{elements}");
    }
    for refused in [with(&keys[1], MAPLE), with(&keys[2], MAPLE), find(&server, "", &in_town(MAPLE), ADDITIONAL_DATA)] {
        assert_eq!(refused.inside("errors"), "forbidden");
    }
}

#[test]
fn solids_and_older_coordinates_are_mapped() {
    let server = Server::demo(&[]);
    let sphere = geodetic("Sphere", &format!("{}<radius>50</radius>", pos(0.0, 900.0)));
    for location in [
        sphere.replace("geodetic-2d", "geodetic-3d"),
        sphere,
        geodetic("Point", "<coordinates>45:00:10N 71:24:00W</coordinates>"),
    ] {
        assert_eq!(find(&server, "", &location, SOS).text("uri"), SAINTE_ODETTE, "{location}");
    }
}

#[test]
fn versions_names_the_release() {
    let versions = Server::demo(&[]).get("/LoST/Versions").json;
    assert_eq!(versions["fingerprint"], concat!("lvf-", env!("CARGO_PKG_VERSION")));
}
