//! Several servers on loopback: redirects, recursion, loops and failures.

use std::io::{Read, Write};
use std::net::TcpListener;

use super::*;
use crate::support::free_port;

const RECURSIVE: &str = "recursive='true' validateLocation='true'";
const IN_QUEBEC: &str = "country=CA|A1=QC|A3=Sainte-Odette|STP=Rue|STPS=des|RD=Érables|HNO=4";
const NOWHERE: &str = "country=US|A1=ME|A2=Spruce County|A3=Farport|RD=Zzyzx|HNO=1";
const CALL: &str = "<emergencyCallIncidentId xmlns='urn:emergency:xml:ns:lostExt:Ids' callId='call:7' incidentTrackingId='incident:8'/>";

/// The made-up records on one side of the border.
fn side(is_canadian: bool) -> Site {
    let in_canada = |record: &Record| serde_json::to_string(record).unwrap().to_lowercase().contains("sainte-odette");
    let site = Site::sqlite();
    site.import("side", lvf::demo::records().into_iter().filter(|record| in_canada(record) == is_canadian).collect());
    site
}

fn with_parent(url: &str, more: &str) -> String {
    format!("[lost]\nname = 'county.example'\n{more}\n[lost.parent]\nname = 'guide.example'\nurl = '{url}/lost'\n")
}

/// A server that gives these HTTP replies in turn, and then says nothing.
fn scripted(replies: Vec<String>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let mut replies = replies.into_iter();
        for mut stream in listener.incoming().flatten() {
            let (mut request, mut byte) = (Vec::new(), [0]);
            while !request.ends_with(b"</findService>") && stream.read_exact(&mut byte).is_ok() {
                request.push(byte[0]);
            }
            match replies.next() {
                Some(reply) => drop(stream.write_all(reply.as_bytes())),
                None => drop(stream.read(&mut byte)),
            }
        }
    });
    url
}

#[test]
fn three_servers_redirect_recurse_find_a_loop_and_outlive_a_dead_parent() {
    // The county and the province hold data. The guide above them holds none.
    let (sites, port) = ([side(false), side(true), Site::sqlite()], free_port());
    let to_guide = with_parent(&format!("http://127.0.0.1:{port}"), "");
    let county = sites[0].serve(&to_guide);
    let province = sites[1].serve(&format!("[access]\nvalidate = 'key'\n{}", to_guide.replace("county", "province")));
    let key = sites[1].key("guide", "validate", None);
    let guide = sites[2].serve(&format!(
        "listen = '127.0.0.1:{port}'\n[lost]\nname = 'guide.example'\npeers = [
            {{ name = 'province.example', url = '{}/lost', key = '{key}', civic = [{{ country = 'CA' }}], area = [[45, -72], [45, -71], [46, -71], [46, -72]] }},
            {{ name = 'county.example', url = '{}/lost', civic = [{{ country = 'US' }}] }},
            {{ name = 'vermont.example', civic = [{{ country = 'US', A1 = 'vt' }}] }},
        ]",
        province.url, county.url
    ));
    crate::support::eventually("the key is known", || {
        find(&guide, RECURSIVE, &civic(IN_QUEBEC), SOS).inside("errors").is_empty()
    });

    let redirect = find(&county, VALIDATE, &civic(IN_QUEBEC), SOS);
    assert_eq!(
        ["source", "target"].map(|name| redirect.attribute("redirect", name)),
        ["county.example", "guide.example"]
    );
    assert_eq!(find(&guide, "", &civic(IN_QUEBEC), SOS).attribute("redirect", "target"), "province.example");
    let relayed = find(&county, RECURSIVE, &civic(&NOWHERE.replace("ME", "VT")), SOS);
    assert_eq!(
        ["source", "target"].map(|name| relayed.attribute("redirect", name)),
        ["guide.example", "vermont.example"]
    );

    let whole_path = "county.example guide.example province.example";
    let reply = find(&county, RECURSIVE, &(civic(IN_QUEBEC) + CALL), SOS);
    assert_eq!(
        [reply.text("uri"), reply.attribute("via", "source"), reply.text("invalid")],
        [SAINTE_ODETTE, whole_path, ""]
    );
    assert_eq!(reply.attribute("mapping", "source"), "province.example");
    assert!(reply.text("valid").ends_with("cdx1:STPS ca:HNO"), "{reply:?}");
    assert_eq!(find(&county, RECURSIVE, &point(0.0, 900.0), SOS).text("uri"), SAINTE_ODETTE);
    let listed = ask(&county, query("listServicesByLocation", "", &civic(IN_QUEBEC)));
    assert!(listed.text("serviceList").contains(SOS) && listed.attribute("via", "source") == whole_path, "{listed:?}");

    let looped = find(&county, RECURSIVE, &civic(NOWHERE), SOS);
    assert_eq!([looped.inside("errors"), looped.attribute("errors", "source")], ["loop", "guide.example"]);

    let guide_log = guide.log();
    drop(guide);
    let orphaned = find(&county, RECURSIVE, &civic(IN_QUEBEC), SOS);
    assert_eq!(
        [orphaned.inside("errors"), orphaned.attribute("errors", "source")],
        ["serverTimeout", "county.example"]
    );
    assert_eq!(find(&county, RECURSIVE, &in_town(MAPLE), SOS).text("uri"), TAMARACK);
    for log in [county.log(), guide_log, province.log()] {
        assert!(
            log.contains("call:7") && log.contains("incident:8") && !log.contains("Odette") && !log.contains(&key),
            "{log}"
        );
    }
}

#[test]
fn mistakes_in_a_loaded_town_stay_here_and_other_towns_do_not() {
    let site = Site::sqlite().with_demo();
    let server = site.serve(
        "[lost]\nname = 'county.example'\nparent = { name = 'guide.example' }\npeers = [
            { name = 'state.example', civic = [{ country = 'US', A1 = 'NH' }] },
            { name = 'neighbour.example', civic = [{ A1 = 'NH', A3 = 'Fernhollows' }] },
        ]",
    );
    for (elements, target) in [
        ("A1=NH|A2=Tamarack County|A3=Fernhollow|RD=Zzyzx|HNO=1", ""),
        ("A1=NH|A3=Fernhollow|RD=Zzyzx|HNO=1", ""),
        ("A1=NH|A2=Tamarack County|A3=Fernholow|RD=Maple|STS=Street|HNO=12", ""),
        ("A1=NH|A2=Tamarack County|A3=Fernhollows|RD=Maple|STS=Street|HNO=12", "neighbour.example"),
        ("A1=NH|A2=Tamarack County|A3=Birchmoor|RD=Maple|STS=Street|HNO=12", "state.example"),
        ("A1=NH|A2=Tamarack County|A3=Birchmoor|RD=Maple|STS=Street|HNO=12|PC=03999", "state.example"),
        ("A1=ME|A2=Tamarack County|A3=Fernhollow|RD=Maple|STS=Street|HNO=12", "guide.example"),
    ] {
        let reply = find(&server, RECURSIVE, &civic(&format!("country=US|{elements}")), SOS);
        let uri = if target.is_empty() { TAMARACK } else { "" };
        assert_eq!([reply.attribute("redirect", "target"), reply.text("uri")], [target, uri], "{elements}");
    }
}

#[test]
fn a_reply_is_relayed_only_when_it_is_whole() {
    let http = |status: &str, body: &str| format!("HTTP/1.1 {status}\r\nConnection: close\r\n\r\n{body}");
    let bare = "<l:findServiceResponse xmlns:l='urn:ietf:params:xml:ns:lost1'>\n\
        <l:mapping expires='NO-CACHE' lastUpdated='2025-01-01T00:00:00Z' source='far.example' sourceId='1'>\n\
        <l:uri>sip:a&amp;b@far.example</l:uri></l:mapping>\n<l:path><l:via source='far.example'/></l:path>\n\
        </l:findServiceResponse>";
    let cases = [
        (http("200 OK", "<html>Welcome</html>"), "serverError"),
        (http("200 OK", &bare[..200]), "serverError"),
        (http("200 OK", &bare.replace("l:mapping", "l:other")), "serverError"),
        (http("200 OK", &bare.replace("<l:via source='far.example'/>", "")), "serverError"),
        (http("200 OK", &(bare.to_owned() + &" ".repeat(5 << 20))), "serverError"),
        (http("307 Temporary Redirect\r\nLocation: /elsewhere", bare), "serverError"),
        (http("403 Forbidden", ""), "forbidden"),
    ];
    let url = scripted(cases.iter().map(|(reply, _)| reply.clone()).chain([http("200 OK", bare)]).collect());
    let site = Site::sqlite();
    let server = site.serve(&with_parent(&url, ""));
    for (place, (_, error)) in cases.iter().enumerate() {
        assert_eq!(find(&server, RECURSIVE, &civic(NOWHERE), SOS).inside("errors"), *error, "case {place}");
    }
    let reply = find(&server, RECURSIVE, &civic(NOWHERE), SOS);
    assert_eq!([reply.text("uri"), reply.text("displayName")], ["sip:a&b@far.example", "far.example"]);
}

#[test]
fn when_the_parent_is_silent_a_call_goes_to_the_default_psap() {
    let site = Site::sqlite();
    let settings = with_parent(&scripted(Vec::new()), "forward_seconds = 1\ndefault_uri = 'sip:sos@state.example'");
    let reply = find(&site.serve(&settings), RECURSIVE, &civic(NOWHERE), SOS);
    assert_eq!(reply.text("uri"), "sip:sos@state.example");
    assert_eq!(reply.inside("warnings"), "defaultMappingReturned serverTimeout locationValidationUnavailable");
}

#[test]
fn a_parent_is_reached_over_mutual_tls_only_with_the_right_authority() {
    let site = Site::sqlite();
    for (name, host) in [("server", "127.0.0.1"), ("client", "county.example"), ("stranger", "other.example")] {
        let made = rcgen::generate_simple_self_signed([host.to_owned()]).unwrap();
        site.write(&format!("{name}.pem"), made.cert.pem() + &made.signing_key.serialize_pem());
    }
    let (upper, pem) = (Site::sqlite().with_demo(), |name: &str| site.path(name).display().to_string());
    let tls = format!("certificate = '{0}'\nkey = '{0}'\nclient_ca = '{1}'", pem("server.pem"), pem("client.pem"));
    let parent = upper.start(&format!("[tls]\n{tls}"));
    let uri_with = |server: &Server| find(server, RECURSIVE, &in_town(MAPLE), SOS).text("uri");
    let child = |files: &str| site.serve(&(with_parent(&parent.url, "") + files));

    let trusting = child("ca = 'server.pem'\nidentity = 'client.pem'");
    crate::support::eventually("the parent answers", || uri_with(&trusting) == TAMARACK);
    assert_eq!(uri_with(&child("ca = 'stranger.pem'\nidentity = 'client.pem'")), "");
    assert_eq!(uri_with(&child("ca = 'server.pem'")), "");
}
