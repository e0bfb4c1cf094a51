//! Queries and settings that are wrong.

use super::*;

#[test]
fn an_unreadable_query_is_a_bad_request_over_http_200() {
    let server = Server::demo(&[("LVF_LIMITS_BODY_BYTES", "2000")]);
    let with = |attributes, extra: &str| query("findService", attributes, &(in_town(MAPLE) + extra)).into_bytes();
    for (body, words) in [
        (Vec::new(), "no root"),
        (b"<findService".to_vec(), "malformed"),
        (b"<a>\xff</a>".to_vec(), "UTF-8"),
        (b"<!DOCTYPE a><a/>".to_vec(), "DOCTYPE"),
        (b"<findService/>".to_vec(), "namespace"),
        (vec![b' '; 2001], "2000 bytes"),
        (query("findService", "", "").into_bytes(), "no location"),
        (query("getServiceBoundary", "", "").into_bytes(), "key"),
        (with("recursive='perhaps'", ""), "recursive"),
        (with("serviceBoundary='both'", ""), "serviceBoundary"),
        (with("rli:returnAdditionalLocation='all'", ""), "returnAdditionalLocation"),
        (with("", "<service>call the police</service>"), "URN"),
        (with("", "<path><via source='localhost'/></path>"), "via"),
        (with("", "<asOf>2035-08-21T32:58:03Z</asOf>"), "asOf"),
    ] {
        let reply = ask(&server, body);
        assert!(reply.attribute("badRequest", "message").contains(words), "{words}: {reply:?}");
    }
}

#[test]
fn the_first_location_with_a_known_profile_is_used() {
    let server = Server::demo(&[]);
    let prism = "<location id='prism' profile='geodetic-3d'><Prism xmlns='urn:example:shapes'/></location>";
    let refused = find(&server, "", prism, SOS);
    assert_eq!(refused.attribute("locationProfileUnrecognized", "unsupportedProfiles"), "geodetic-3d");

    let unlabelled = point(0.0, 900.0).replace("id='here' profile='geodetic-2d'", "id='&lt;&quot;2'");
    let reply = find(&server, "", &format!("{prism}{unlabelled}{}", in_town(MAPLE)), SOS);
    assert_eq!([reply.text("uri"), reply.attribute("locationUsed", "id")], [SAINTE_ODETTE, "<\"2"]);
}

#[test]
fn with_no_data_the_answer_is_an_internal_error() {
    let site = Site::sqlite();
    let server = site.serve("");
    assert_eq!(find(&server, VALIDATE, &in_town(MAPLE), SOS).inside("errors"), "internalError");
    assert_eq!(ask(&server, query("listServices", "", "")).inside("errors"), "internalError");
}

#[test]
fn a_damaged_query_always_gets_a_lost_reply() {
    let (server, mut random) = (Server::demo(&[]), fastrand::Rng::with_seed(4));
    let attributes = "validateLocation='true' serviceBoundary='value' rli:returnAdditionalLocation='any'";
    let whole = [in_town(MAPLE), point(0.0, 0.0)]
        .map(|it| query("findService", attributes, &(it + "<service>urn:service:sos</service>")));
    for round in 0..400 {
        let mut body = whole[round % 2].clone().into_bytes();
        let place = random.usize(..body.len());
        body[place] = *random.choice(b"<>&'\": /.-e9\n\0\xc3").unwrap();
        let reply = ask(&server, body);
        assert!(reply.inside("errors") != "internalError" && reply.0.contains("lvf.invalid"), "{reply:?}");
    }
}

#[test]
fn settings_that_could_misroute_are_refused_at_start() {
    let site = Site::sqlite();
    for (settings, words) in [
        ("name = 'localhost'", "with a dot"),
        ("default_uri = 'the sheriff'", "default_uri"),
        ("parent = { name = 'b.example' }", "lost.name"),
        ("name = 'a.example'\nparent = { name = 'A.example' }", "twice"),
        ("name = 'a.example'\nparent = { name = 'b.example', url = 'b.example' }", "http://"),
        ("name = 'a.example'\nparent = { name = 'b.example', url = 'https://127.0.0.1', ca = 'lost.toml' }", "PEM"),
        (
            "name = 'a.example'\nforward_seconds = 10\nparent = { name = 'b.example', url = 'http://127.0.0.1' }",
            "less than",
        ),
        ("name = 'a.example'\npeers = [{ name = 'b.example' }]", "civic or area"),
        ("name = 'a.example'\npeers = [{ name = 'b.example', civic = [{ RD = 'Elm' }] }]", "civic entry"),
        ("name = 'a.example'\npeers = [{ name = 'b.example', area = [[1, 2], [3, 4], [95, 6]] }]", "latitude"),
    ] {
        site.write("lost.toml", format!("listen = '127.0.0.1:0'\n[lost]\n{settings}"));
        let outcome = site.run(&["serve", "--config", "lost.toml"]);
        assert!(outcome.status != 0 && outcome.stderr.contains(words), "{settings}: {outcome:?}");
    }
}
