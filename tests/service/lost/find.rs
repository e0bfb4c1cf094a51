//! Civic mappings and verdicts, service lists and boundaries.

use super::*;
use crate::support::eventually;

#[test]
fn a_valid_address_gets_its_psap_and_prefixed_lists() {
    let server = Server::demo(&[("LVF_LOST_NAME", "lvf.tamarack.example")]);
    let location = in_town("STP=Avenue|STPS=of the|RD=Pines|HNO=4|NAM=Ada|ELIN=1")
        .replace("</civicAddress>", "<gate xmlns='urn:example:site'>2</gate></civicAddress>");
    let reply = find(&server, VALIDATE, &location, SOS);
    assert_eq!(reply.inside("findServiceResponse"), "mapping locationValidation path locationUsed");
    assert_eq!([reply.text("uri"), reply.text("displayName")], [TAMARACK, "Tamarack County 9-1-1"]);
    assert_eq!(reply.text("valid"), "ca:country ca:A1 ca:A2 ca:A3 ca:RD cae:STP cdx1:STPS ca:HNO");
    assert_eq!([reply.text("invalid"), reply.text("unchecked")], ["", "ca:NAM ca:ELIN x1:gate"]);
    assert!(reply.0.contains(r#"xmlns:x1="urn:example:site""#), "{reply:?}");
    assert_eq!(
        [reply.attribute("via", "source"), reply.attribute("locationUsed", "id")],
        ["lvf.tamarack.example", "here"]
    );
    assert!(server.get("/metrics").text.lines().any(|line| line.contains("\"valid\"") && line.ends_with(" 1")));

    let body = query("findService", "", &location);
    let unvalidated = Message(server.call("POST", "/LoST").body("application/xml", body).send().text);
    assert_eq!(unvalidated.inside("findServiceResponse"), "mapping path locationUsed");
    assert_eq!(unvalidated.text("service"), SOS);
}

#[test]
fn each_service_is_echoed_or_substituted_with_a_warning() {
    let server = Server::demo(&[]);
    let engine = "sip:fire@fernhollow.example";
    for (asked, given, uri) in [
        ("urn:service:test.sos", None, TAMARACK),
        ("URN:Emergency:service:sos.psap", None, TAMARACK),
        ("urn:service:sos.police", Some(SOS), TAMARACK),
        ("urn:service:test.sos.fire", Some("urn:service:test.sos"), TAMARACK),
        (FIRE, None, engine),
        ("urn:nena:service:responder.fire", None, engine),
        ("urn:emergency:service:responder.fire.forest", Some(FIRE), engine),
    ] {
        let reply = find(&server, "", &in_town(MAPLE), asked);
        let warning = if given.is_some() { "serviceSubstitution" } else { "" };
        assert_eq!(
            [reply.text("service"), reply.text("uri"), reply.inside("warnings")],
            [given.unwrap_or(asked), uri, warning]
        );
    }
    assert_eq!(find(&server, "", &in_town(MAPLE), "urn:service:counseling").inside("errors"), "serviceNotImplemented");
    assert_eq!(find(&server, "", &point(900.0, 0.0), FIRE).inside("errors"), "notFound");
}

#[test]
fn an_invalid_address_is_mapped_only_when_something_settles_the_boundary() {
    // The line runs through Fernhollow and across Maple Street. East Larkin is wholly east of it.
    let halves = [("west", [-2e3, -2e3, 100.0, 2e3]), ("east", [100.0, -2e3, 2e3, 2e3])];
    let site = site_with(halves.map(|(name, bounds)| boundary(name, SOS, bounds)).to_vec());
    let server = site.serve("");
    for (elements, expected) in [
        ("A3=Fernhollow|RD=Mapel|STS=St|HNO=12", Some("west")),
        ("A3=Fernhollow|RD=Mapel|STS=St|HNO=58", Some("east")),
        ("A3=Fernhollow|RD=Third|STS=Avenue|HNO=9000", Some("west")),
        ("A3=Fernhollow|RD=Maple|STS=Court|HNO=9000", Some("east")),
        ("A3=Fernhollow|RD=Maple|STS=Street|HNO=100", Some("east")),
        ("A3=East Larkin|RD=Zzyzx|HNO=1", Some("east")),
        ("A3=Fernhollow|RD=Maple|STS=Street|HNO=9000", None),
        ("A3=Fernhollow|RD=Zzyzx|HNO=1", None),
    ] {
        let reply = find(&server, "", &civic(&format!("country=US|A1=NH|A2=Tamarack County|{elements}")), SOS);
        let expected =
            expected.map_or([String::new(), "notFound".into()], |it| [format!("sip:{it}@test.example"), String::new()]);
        assert_eq!([reply.text("uri"), reply.inside("errors")], expected, "{elements}");
    }
    assert_eq!(find(&server, "", &in_town(MAPLE), SOS).text("serviceNumber"), "911");

    // A new boundary over one end of East Larkin unsettles it.
    site.import("mill", vec![boundary("mill", SOS, [900.0, -300.0, 1100.0, 0.0])]);
    eventually("it is served", || find(&server, "", &point(1e3, -100.0), SOS).text("uri").contains("mill"));
    let unknown_street = civic("country=US|A1=NH|A2=Tamarack County|A3=East Larkin|RD=Zzyzx|HNO=1");
    assert_eq!(find(&server, "", &unknown_street, SOS).inside("errors"), "notFound");
}

#[test]
fn a_wrong_town_is_an_invalid_a3_with_suggestions_and_no_guessed_psap() {
    let location = civic(&format!("country=US|A1=NH|A2=Tamarack County|A3=Birchmoor|{MAPLE}"));
    let attributes = format!("{VALIDATE} rli:returnAdditionalLocation='similar'");
    let reply = find(&Server::demo(&[]), &attributes, &location, SOS);
    assert_eq!([reply.text("invalid"), reply.inside("warnings")], ["ca:A3", "defaultMappingReturned"]);
    assert_eq!([reply.inside("mapping"), reply.attribute("mapping", "expires")], ["displayName service", "NO-CACHE"]);
    assert!(reply.addresses("similarLocation")[0].starts_with(FERNHOLLOW), "{reply:?}");
}

#[test]
fn without_boundaries_the_verdict_is_kept_and_only_a_configured_psap_is_named() {
    let site = site_with(Vec::new());
    let plain = site.serve("");
    let reply = find(&plain, VALIDATE, &in_town(MAPLE), SOS);
    assert_eq!(
        [reply.text("uri"), reply.text("invalid"), reply.inside("warnings")],
        ["", "", "defaultMappingReturned"]
    );
    assert!(reply.text("valid").ends_with("ca:HNO"), "{reply:?}");
    assert_eq!(find(&plain, "", &in_town(MAPLE), SOS).inside("errors"), "notFound");

    let configured = site.serve("[lost]\ndefault_uri = 'sip:sos@state.example'\ndefault_name = 'State <9-1-1>'");
    let reply = find(&configured, "", &in_town(MAPLE), "urn:service:sos.fire");
    assert_eq!([reply.text("uri"), reply.text("displayName")], ["sip:sos@state.example", "State <9-1-1>"]);
    assert_eq!(reply.inside("warnings"), "serviceSubstitution defaultMappingReturned");
}

#[test]
fn without_addresses_validation_is_unavailable() {
    let site = Site::sqlite();
    site.import("areas", vec![boundary("all", SOS, [-2e3, -2e3, 2e3, 2e3])]);
    let reply = find(&site.serve(""), VALIDATE, &in_town(MAPLE), SOS);
    assert_eq!(reply.inside("warnings"), "defaultMappingReturned locationValidationUnavailable");
    assert_eq!(reply.inside("locationValidation"), "");
}

#[test]
fn only_the_additional_locations_asked_for_are_sent_and_each_validates() {
    let server = Server::demo(&[("LVF_LOST_SIMILAR_LOCATIONS", "2")]);
    for (asked, completes, similars) in [("none", 0, 0), ("complete", 1, 0), ("similar", 0, 2), ("any", 1, 2)] {
        let attributes = format!("{VALIDATE} rli:returnAdditionalLocation='{asked}'");
        let valid = find(&server, &attributes, &in_town(MAPLE), SOS);
        let invalid = find(&server, &attributes, &in_town("RD=Maple|STS=Street|HNO=100"), SOS);
        let (complete, similar) = (valid.addresses("completeLocation"), invalid.addresses("similarLocation"));
        assert_eq!((complete.len(), similar.len()), (completes, similars), "{asked}");
        assert!(valid.addresses("similarLocation").is_empty() && invalid.addresses("completeLocation").is_empty());
        assert_eq!(
            invalid.attribute("locationValidation", "similarLocationsOmitted"),
            if similars > 0 { "1" } else { "" }
        );
        assert!(complete.iter().all(|address| address.contains("PC=03999")), "{complete:?}");
        for address in complete.iter().chain(&similar) {
            let again = find(&server, VALIDATE, &civic(address), SOS);
            assert_eq!([again.text("invalid"), again.text("uri")], ["", TAMARACK], "{address}");
        }
    }
}

#[test]
fn services_are_listed_a_level_at_a_time() {
    let server = Server::demo(&[]);
    let list = |root, content: &str| ask(&server, query(root, "", content));
    let all = format!("{FIRE} urn:emergency:service:sos.psap {SOS} urn:service:test.sos");
    assert_eq!(list("listServices", "").text("serviceList"), all);
    let responders = "<service>urn:emergency:service:responder</service>";
    assert_eq!(list("listServices", responders).text("serviceList"), FIRE);

    let by_location = |content: String| list("listServicesByLocation", &content);
    assert_eq!(by_location(in_town(MAPLE) + responders).text("serviceList"), FIRE);
    assert_eq!(by_location(point(900.0, 0.0) + responders).text("serviceList"), "");
    let top_level = format!("urn:emergency:service:sos {SOS} urn:service:test");
    assert_eq!(by_location(point(900.0, 0.0)).text("serviceList"), top_level);
    assert_eq!(by_location(point(9e3, 0.0)).inside("errors"), "notFound");
}

#[test]
fn a_boundary_key_gives_the_outline_and_changes_only_with_it() {
    let site = Site::sqlite().with_demo();
    let import = |others: &[&str], size: f64| {
        let others = others.iter().map(|name| boundary(name, FIRE, [5e3, 5e3, 6e3, 6e3]));
        site.import("enclave", others.chain([boundary("enclave", SOS, [-size, -size, size, size])]).collect());
    };
    import(&[], 50.0);
    let server = site.serve("");
    let key = || find(&server, "", &point(0.0, 0.0), SOS).attribute("serviceBoundaryReference", "key");
    let fetch = |key: &str| ask(&server, query("getServiceBoundary", &format!("key='{key}'"), ""));

    let (first, by_value) = (key(), find(&server, "serviceBoundary='value'", &point(0.0, 0.0), SOS));
    let corner = at(50.0, -50.0).rounded();
    assert!(by_value.text("posList").contains(&format!("{} {}", corner.latitude, corner.longitude)), "{by_value:?}");
    assert_eq!(fetch(&first).text("posList"), by_value.text("posList"));

    import(&["another"], 50.0);
    eventually("the new boundary is served", || {
        !find(&server, "", &point(5500.0, 5500.0), FIRE).text("uri").is_empty()
    });
    assert_eq!(key(), first);
    import(&["another"], 60.0);
    eventually("the key changes", || key() != first);
    assert_eq!(fetch(&first).inside("errors"), "notFound");

    // The enclave splits Fernhollow, so only East Larkin can be given as a whole town.
    let value = |location: &str| find(&server, "serviceBoundary='value'", location, SOS);
    let larkin = "country=US|A1=NH|A2=Tamarack County|A3=East Larkin";
    let reply = value(&civic(&format!("{larkin}|RD=Larkin Mill|STS=Road|HNO=2")));
    assert_eq!(reply.attribute("serviceBoundary", "profile"), "civic geodetic-2d");
    assert_eq!(reply.addresses("serviceBoundary"), [larkin]);
    assert_eq!(value(&in_town(MAPLE)).addresses("serviceBoundary"), [format!("{FERNHOLLOW}|{MAPLE}")]);
}
