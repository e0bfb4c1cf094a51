//! Keys that sit in a web page, keys that expire, and the completions that such a page asks for.

use serde_json::{Value, json};

use crate::support::{Reply, Server, Site, eventually, on_both_databases};

const SHOP: &str = "https://shop.example";
const CLOSED: &str = "[access]\nvalidate = 'key'\nread = 'key'\ntrusted_proxies = ['127.0.0.1']";

fn search_key(site: &Site, more: &[&str]) -> String {
    let arguments = [&["keys", "create", "web", "--scope", "search", "--origin", "HTTPS://Shop.example:443/"], more];
    site.succeed(&arguments.concat()).trim().to_owned()
}

fn complete(server: &Server, key: &str, origin: &str, visitor: &str) -> Reply {
    let call = server.call("GET", "/v1/autocomplete?q=1+Library").key(key);
    call.header("Origin", origin).header("X-Forwarded-For", visitor).send()
}

on_both_databases! {
    fn a_search_key_works_from_its_origins_and_for_nothing_but_one_address(site) {
        let site = site.with_demo();
        let (server, key) = (site.serve(CLOSED), search_key(&site, &[]));
        let reply = complete(&server, &key, SHOP, "192.0.2.1");
        assert_eq!((reply.status, reply.json["results"][0]["address"]["RD"].as_str()), (200, Some("Library")));
        assert!(!reply.text.contains("Key box"));
        let preflight = |origin: &str, path: &str| {
            let call = server.call("OPTIONS", path).header("Origin", origin).header("Access-Control-Request-Method", "POST");
            call.send().header("Access-Control-Allow-Origin").to_owned()
        };
        assert_eq!(preflight(SHOP, "/v1/validate"), SHOP);
        assert_eq!([preflight("https://other.example", "/v1/validate"), preflight(SHOP, "/v1/datasets")], ["", ""]);
        for origin in ["https://other.example", "https://shop.example.other.example", "http://shop.example", "null"] {
            complete(&server, &key, origin, "192.0.2.1").assert_problem(403, "not for pages at this origin");
        }
        for (method, pattern) in crate::access::routes() {
            let reply = crate::access::about_the_library(&server, &method, pattern).key(&key).send();
            let is_allowed = crate::access::OPEN.contains(&pattern)
                || ["/v1/validate", "/v1/parse", "/v1/autocomplete", "/v1/required-elements"].contains(&pattern);
            assert_eq!(reply.status != 403, is_allowed, "{method} {pattern}: {}", reply.text);
            assert!(!reply.text.contains("Key box"), "{method} {pattern}");
        }
    }

    fn each_visitor_has_a_rate_and_all_servers_share_the_days_quota(site) {
        let site = site.with_demo();
        let key = search_key(&site, &["--visitor-rate", "2", "--daily-quota", "3"]);
        assert!(site.succeed(&["keys", "list"]).contains("never"));
        let mut first = site.serve(CLOSED);
        let statuses = ["192.0.2.1", "192.0.2.1", "192.0.2.1", "192.0.2.2", "192.0.2.3"]
            .map(|visitor| complete(&first, &key, SHOP, visitor).status);
        assert_eq!(statuses, [200, 200, 429, 200, 429]);
        first.terminate();
        let listed = site.succeed(&["keys", "list"]);
        assert!(listed.contains("search") && listed.contains("3 of 3") && !listed.contains("never"), "{listed}");

        let second = site.serve(CLOSED);
        let mut visitors = (10..).map(|host| format!("192.0.2.{host}"));
        eventually("the other server knows", || complete(&second, &key, SHOP, &visitors.next().unwrap()).status == 429);
        let refusal = complete(&second, &key, SHOP, "192.0.2.9");
        refusal.assert_problem(429, "its 3 requests for today");
        assert_eq!(refusal.header("Access-Control-Allow-Origin"), SHOP);
    }

    fn any_key_can_expire(site) {
        let site = site.with_demo();
        let key = site.succeed(&["keys", "create", "viewer", "--scope", "read", "--expires", "90d"]);
        let ask = |server: &Server| server.call("GET", "/v1/datasets").key(key.trim()).send();
        assert_eq!(ask(&site.serve(CLOSED)).status, 200);
        site.sql("UPDATE api_keys SET expires_at = '2020-01-01T00:00:00.000000Z'");
        ask(&site.serve(CLOSED)).assert_problem(401, "has expired");
        assert!(site.succeed(&["keys", "list"]).contains("(expired)"));
    }
}

#[test]
fn terms_that_would_not_do_what_was_meant_are_refused() {
    let site = Site::sqlite();
    for (flags, words) in [
        ("--scope search", "--origin"),
        ("--scope search --origin shop.example", "with its scheme"),
        ("--scope search --origin https://shop.example/sign-up", "write https://shop.example"),
        ("--scope search --origin https://*.shop.example", "no wildcard"),
        ("--scope read --origin https://shop.example", "only for --scope search"),
        ("--expires 2020-01-01", "already passed"),
        ("--expires soon", "as 90d"),
    ] {
        let outcome = site.run(&["keys", "create", "web"].into_iter().chain(flags.split(' ')).collect::<Vec<_>>());
        assert!(outcome.stderr.contains(words) && outcome.stdout.is_empty(), "{flags}: {}", outcome.stderr);
    }
}

#[test]
fn completions_keep_to_an_area_and_a_date_and_give_a_building_once() {
    let server = Server::demo(&[]);
    let ask = |query: &str| server.get(&format!("/v1/autocomplete?{query}")).json;
    let count = |query: &str| ask(query)["results"].as_array().unwrap().len();
    for area in [
        "state=new+hampshire",
        "county=Tamarack",
        "town=FERNHOLLOW",
        "postalCode=03999",
        "postalCode=03999-1234",
        "town=",
    ] {
        assert_eq!(count(&format!("q=12+maple&{area}")), 1, "{area}");
    }
    for area in ["state=VT", "county=Birch", "town=East+Larkin", "postalCode=03001"] {
        assert_eq!(count(&format!("q=12+maple&{area}")), 0, "{area}");
    }
    assert!(ask("q=12+maple&town=Nowhere")["warnings"][0]["message"].to_string().contains("No loaded data"));
    assert_eq!(ask("q=12+maple&borough=x")["warnings"][0]["code"], "unknownKey");

    let building = ask("q=100+maple")["results"].take();
    assert_eq!((building.as_array().unwrap().len(), &building[0]["units"]), (1, &json!(4)));
    assert_eq!(server.validate(json!({"address": building[0]["address"]}))["next"], "addUnit");
    assert_eq!(count("q=100+maple+st+apt"), 5);
    let unit = ask("q=100+maple+st+apt+2b")["results"][0].take();
    assert_eq!((&unit["address"]["UNIT_VALUE"], &unit["units"]), (&json!("2B"), &Value::Null));
    assert_eq!([count("q=2+meadow+d"), count("q=2+meadow+d&asOf=2041-01-01")], [0, 1]);
}
