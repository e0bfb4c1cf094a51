//! Importing from a feature service, against a mock on loopback that can go wrong in each way that a real one does.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};

use crate::support::Site;

const TOKEN: &str = "s3cret-Token_value.";
const PATH: &str = "/arcgis/rest/services/Birch/FeatureServer";

struct Request {
    /// What follows `FeatureServer`.
    path: String,
    parameters: BTreeMap<String, String>,
    token: Option<String>,
}

impl Request {
    /// The first object id of a request for features.
    fn page_from(&self) -> Option<i64> {
        self.parameters.get("outFields").and(self.parameters.get("where")?.split(' ').nth(2)?.parse().ok())
    }
}

struct Layer {
    description: Value,
    features: Vec<Value>,
}

struct Service {
    layers: Vec<Layer>,
    /// The most features, and the most object ids, that a reply really has.
    most_features: usize,
    most_ids: usize,
    /// The first object id of each page that was asked for.
    pages: Vec<i64>,
}

/// It sees each request first, and may change the data or give a whole HTTP reply of its own.
type Fault = Box<dyn FnMut(&Request, &mut Service) -> Option<String> + Send>;

struct Mock {
    url: String,
    service: Arc<Mutex<Service>>,
}

fn reply(status: &str, headers: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n{body}", body.len())
}

fn ok(body: Value) -> String {
    reply("200 OK", "", &body.to_string())
}

fn id(feature: &Value) -> i64 {
    feature["attributes"]["OBJECTID"].as_i64().unwrap()
}

fn codes(pairs: &[(Value, &str)]) -> Value {
    let values: Vec<_> = pairs.iter().map(|(code, name)| json!({"code": code, "name": name})).collect();
    json!({"type": "codedValue", "codedValues": values})
}

/// House `number` has the object id `3 * number`, so that the ids have gaps. It lies in Web Mercator.
fn house(number: i64) -> Value {
    let attributes = json!({
        "OBJECTID": 3 * number, "NGUID": format!("house-{number}"), "A1": "VT", "A2": "Birch County", "A3": 7,
        "Add_Number": number, "St_Name": "Elm", "St_PosTyp": 1 + number % 2, "Effective": 1_577_836_800_000_i64,
    });
    json!({"attributes": attributes, "geometry": {"x": -8_070_663.083, "y": 5_504_212.5}})
}

/// 25 houses in pages of 10, a road, a table of its aliases, and a group of layers.
fn county() -> Service {
    let object_id = json!({"name": "OBJECTID", "type": "esriFieldTypeOID"});
    let points = json!({
        "name": "Address Points", "type": "Feature Layer", "maxRecordCount": 10, "editingInfo": {"lastEditDate": 1},
        "fields": [
            object_id,
            {"name": "A3", "domain": null},
            {"name": "St_PosTyp", "domain": codes(&[(json!(1), "Road")])},
            {"name": "Effective", "type": "esriFieldTypeDate"},
        ],
        "typeIdField": "a3",
        "types": [{"id": 7, "name": "Alder", "domains": {"St_PosTyp": codes(&[(json!(2), "Lane")])}}],
    });
    let road = json!({
        "attributes": {
            "OBJECTID": 1, "NGUID": "road-1", "St_Name": "Oak", "St_PosTyp": "Road", "FromAddr_L": 1, "ToAddr_L": 99,
            "FromAddr_R": 2, "ToAddr_R": 98, "A1_L": "VT", "A1_R": "VT", "A2_L": "Birch County", "A2_R": "Birch County",
            "A3_L": "Alder", "A3_R": "Alder",
        },
        "geometry": {"paths": [[[-8_070_663.0, 5_504_212.0], [-8_070_163.0, 5_504_212.0]]]},
    });
    let alias = json!({"attributes": {"OBJECTID": 1, "RCL_NGUID": "road-1", "ASt_Name": "Mill", "ASt_PosTyp": "Road"}});
    let plain = |name: &str, kind: &str| json!({"name": name, "type": kind, "fields": [object_id], "types": null});
    let layers = vec![
        Layer { description: points, features: (1..=25).rev().map(house).collect() },
        Layer { description: plain("Roads", "Feature Layer"), features: vec![road] },
        Layer { description: plain("Everything", "Group Layer"), features: Vec::new() },
        Layer { description: plain("Aliases", "Table"), features: vec![alias] },
    ];
    Service { layers, most_features: 10, most_ids: usize::MAX, pages: Vec::new() }
}

impl Service {
    fn answer(&mut self, request: &Request) -> String {
        assert_eq!(request.parameters["f"], "json");
        let parts: Vec<_> = request.path.split('/').skip(1).collect();
        let Some(layer) = parts.first().map(|number| &self.layers[number.parse::<usize>().unwrap()]) else {
            return ok(json!({"layers": [{"id": 0}, {"id": 1}, {"id": 2}], "tables": [{"id": 3}]}));
        };
        if parts.len() == 1 {
            return ok(layer.description.clone());
        }
        let number = |text: &str| text.parse::<i64>().unwrap();
        let range = match request.parameters["where"].split(' ').collect::<Vec<_>>()[..] {
            ["1=1"] => 0..=i64::MAX,
            ["OBJECTID", ">", last] => number(last) + 1..=i64::MAX,
            ["OBJECTID", ">=", first, "AND", "OBJECTID", "<=", last] => number(first)..=number(last),
            ref other => panic!("unexpected filter {other:?}"),
        };
        let mut found: Vec<_> = layer.features.iter().filter(|it| range.contains(&id(it))).collect();
        if request.parameters.contains_key("orderByFields") {
            found.sort_by_key(|it| id(it));
        }
        if request.parameters.contains_key("returnCountOnly") {
            return ok(json!({"count": found.len()}));
        }
        if request.parameters.contains_key("returnIdsOnly") {
            return ok(json!({"objectIds": found.iter().take(self.most_ids).map(|it| id(it)).collect::<Vec<_>>()}));
        }
        if parts[0] == "0" {
            self.pages.push(*range.start());
        }
        ok(json!({
            "spatialReference": {"wkid": 102_100, "latestWkid": 3857},
            "exceededTransferLimit": found.len() > self.most_features,
            "features": found[..found.len().min(self.most_features)],
        }))
    }
}

fn read_request(stream: &TcpStream) -> Request {
    let lines: Vec<_> =
        BufReader::new(stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    assert!(!lines[0].contains(TOKEN), "the token is in a URL");
    let url = reqwest::Url::parse(&format!("http://mock{}", lines[0].split(' ').nth(1).unwrap())).unwrap();
    Request {
        path: url.path().strip_prefix(PATH).unwrap().to_owned(),
        parameters: url.query_pairs().into_owned().collect(),
        token: lines.iter().find_map(|line| Some(line.strip_prefix("x-esri-authorization: Bearer ")?.to_owned())),
    }
}

impl Mock {
    fn start(service: Service, fault: impl FnMut(&Request, &mut Service) -> Option<String> + Send + 'static) -> Self {
        let (listener, mut fault) = (TcpListener::bind("127.0.0.1:0").unwrap(), Box::new(fault) as Fault);
        let (url, service) =
            (format!("http://{}{PATH}", listener.local_addr().unwrap()), Arc::new(Mutex::new(service)));
        let shared = service.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let (request, mut service) = (read_request(&stream), shared.lock().unwrap());
                let reply = fault(&request, &mut service).unwrap_or_else(|| service.answer(&request));
                stream.write_all(reply.as_bytes()).ok();
            }
        });
        Self { url, service }
    }

    fn service(&self) -> MutexGuard<'_, Service> {
        self.service.lock().unwrap()
    }
}

/// Runs an import that must be refused, and must leave no dataset.
#[track_caller]
fn assert_refused(mock: &Mock, words: &str) {
    let site = Site::sqlite();
    site.fail(&["import", &mock.url, "--force"], words);
    assert!(!site.succeed(&["datasets"]).contains("Birch"));
}

#[test]
fn a_service_is_read_in_its_own_pages_with_its_domains_subtypes_dates_and_tables() {
    let (site, mock) = (Site::sqlite(), Mock::start(county(), |_, _| None));
    let printed = site.succeed(&["import", &mock.url]);
    assert!(printed.contains(&format!("{}, layer Address Points: 25 address points", mock.url)), "{printed}");
    assert!(printed.contains("\"Birch\" is at version 1, with 25 address points, 1 road segment"), "{printed}");
    assert_eq!(mock.service().pages, [3, 33, 63]);

    let server = site.serve("");
    assert!(server.is_valid("2 Elm Road, Alder") && server.is_valid("25 Elm Lane, Alder"));
    let house = server.get("/v1/records/house-2").json;
    assert!((house["location"]["longitude"].as_f64().unwrap() + 72.5).abs() < 1e-6, "{house}");
    assert!(house.to_string().contains("2020-01-01T00:00:00Z"), "{house}");
    assert_eq!(server.validate(json!({"text": "5 Mill Road, Alder"}))["suggestions"][0]["address"]["RD"], "Oak");
    assert_eq!(server.get("/v1/datasets/Birch/versions").json["versions"][0]["source"], mock.url);

    // Publishing a layer again renumbers its rows, which changes no record.
    for feature in &mut mock.service().layers[0].features {
        feature["attributes"]["OBJECTID"] = json!(id(feature) + 1000);
    }
    assert!(site.succeed(&["import", &format!("{}/?f=pjson", mock.url)]).contains("already has this data"));
}

#[test]
fn one_layer_is_read_alone_or_as_changes() {
    let (site, mock) = (Site::sqlite(), Mock::start(county(), |_, _| None));
    assert!(site.succeed(&["import", &format!("{}/0", mock.url)]).contains("25 address points, 0 road segments"));
    let roads = format!("{}/1", mock.url);
    site.fail(&["import", &roads, "--dry-run"], "would remove 25 address points");
    assert!(site.succeed(&["import", &roads, "--changes"]).contains("25 address points, 1 road segment"));
}

#[test]
fn limits_that_are_lower_than_the_stated_ones_lose_nothing() {
    let mock = Mock::start(Service { most_features: 4, most_ids: 7, ..county() }, |_, _| None);
    assert!(Site::sqlite().succeed(&["import", &mock.url]).contains("with 25 address points"));
    assert_eq!(mock.service().pages, [3, 3, 15, 27, 39, 51, 63, 75]);
}

#[test]
fn a_failure_that_may_pass_is_tried_again() {
    let whole = ok(json!({"features": []}));
    let mut failures = BTreeMap::from([
        (3, vec![reply("429 Too Many Requests", "Retry-After: 0\r\n", ""), String::new()]),
        (33, vec![reply("200 OK", "", r#"{"features": [{"attr"#), ok(json!({"error": {"code": 504}}))]),
        (63, vec![reply("503 Unavailable", "Retry-After: 0\r\n", ""), whole[..whole.len() - 4].to_owned()]),
    ]);
    let mock = Mock::start(county(), move |request, _| failures.get_mut(&request.page_from()?)?.pop());
    let outcome = Site::sqlite().run(&["import", &mock.url]);
    assert!(outcome.stdout.contains("with 25 address points"), "{outcome:?}");
    assert_eq!(outcome.stderr.matches("trying again").count(), 6, "{outcome:?}");
}

#[test]
fn a_failure_that_lasts_is_named() {
    let cases = [
        (reply("503 Unavailable", "Retry-After: 0\r\n", ""), "503 Service Unavailable (tried 5 times)"),
        (
            ok(json!({"error": {"code": 400, "message": "Cannot query.", "details": ["Bad where"]}})),
            "400 Cannot query. Bad where",
        ),
        (reply("200 OK", "", "<html>Sign in</html>"), "not JSON"),
        (reply("302 Found", "Location: /login?next=1\r\n", ""), "redirects to /login,"),
        (ok(json!({"status": "fine"})), "not that of a feature service"),
    ];
    for (failure, words) in cases {
        let mock = Mock::start(county(), move |request, _| (request.page_from() == Some(33)).then(|| failure.clone()));
        assert_refused(&mock, words);
    }
}

#[test]
fn a_short_read_is_refused_even_with_force() {
    let page_of = |numbers: std::ops::Range<i64>| {
        let page = ok(json!({"features": numbers.map(house).collect::<Vec<_>>()}));
        Mock::start(county(), move |request, _| (request.page_from() == Some(33)).then(|| page.clone()))
    };
    assert_refused(&page_of(11..20), "lists 10 features with the object ids 33 to 60, but sent 9");
    assert_refused(&page_of(1..11), "but sent others");

    let miscounts = |request: &Request, _: &mut Service| {
        request.parameters.contains_key("returnCountOnly").then(|| ok(json!({"count": 26})))
    };
    assert_refused(&Mock::start(county(), miscounts), "counts 26 features, but lists 25");
    assert_refused(&Mock::start(Service { most_features: 0, ..county() }, |_, _| None), "but sent 0");
}

#[test]
fn a_layer_that_is_edited_during_the_read_is_refused() {
    // The features are listed from the highest id down, so the last one has been read and the first has not.
    let edits: [fn(&mut Layer); 5] = [
        |layer| drop(layer.features.pop()),
        |layer| drop(layer.features.remove(0)),
        |layer| layer.features.push(house(40)),
        |layer| layer.features[24] = house(41),
        |layer| layer.features[24]["attributes"]["St_Name"] = json!("Ash"),
    ];
    for (edit, states_edits) in edits.into_iter().flat_map(|edit| [(edit, true), (edit, false)]) {
        let mut service = county();
        if !states_edits {
            service.layers[0].description["editingInfo"] = Value::Null;
        }
        let mock = Mock::start(service, move |request, service| {
            if request.page_from() == Some(33) && service.pages.len() == 1 {
                edit(&mut service.layers[0]);
                if states_edits {
                    service.layers[0].description["editingInfo"]["lastEditDate"] = json!(2);
                }
            }
            None
        });
        assert_refused(&mock, "layer Address Points changed while it was being read");
    }
}

#[test]
fn the_token_is_sent_in_a_header_and_is_never_printed_or_stored() {
    let mock = Mock::start(county(), |request, _| match request.token.as_deref() {
        Some(TOKEN) => None,
        Some(other) => Some(ok(json!({"error": {"code": 498, "message": format!("Invalid token {other}")}}))),
        None => Some(ok(json!({"error": {"code": 499, "message": "Token Required"}}))),
    });
    let site = Site::sqlite();
    let run = |token: &str, url: &str| {
        let output = site.command(&["import", url]).env("ARCGIS_TOKEN", token).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!printed.contains("s3cret"), "{printed}");
        printed
    };
    assert!(run("", &mock.url).contains("needs a token in the variable ARCGIS_TOKEN"));
    assert!(run("s3cret-expired", &mock.url).contains("was refused, and may have expired"));
    assert!(run("s3cret\nbroken", &mock.url).contains("a character that no token has"));
    assert!(run("", &format!("{}?token={TOKEN}", mock.url)).contains("must not hold a token"));
    assert!(run(&format!("{TOKEN}\n"), &mock.url).contains("is at version 1"));

    // The temporary folder is this one too, so this also shows that the download is gone.
    for entry in std::fs::read_dir(site.path("")).unwrap() {
        let bytes = std::fs::read(entry.unwrap().path()).unwrap();
        assert!(memchr::memmem::find(&bytes, b"s3cret").is_none());
    }
}

#[test]
fn a_token_goes_to_one_server_only() {
    let refuse = |_: &Request, _: &mut Service| Some(reply("400 Bad Request", "", ""));
    let [one, other] = [(); 2].map(|()| Mock::start(county(), refuse));
    let output = Site::sqlite().command(&["import", &one.url, &other.url]).env("ARCGIS_TOKEN", TOKEN).output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("the URLs name several"));
}
