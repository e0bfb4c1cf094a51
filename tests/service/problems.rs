//! The `code` of a problem reply tells apart failures that share a status.

use serde_json::json;

use crate::support::{Reply, Site};

#[track_caller]
fn assert_code(reply: Reply, status: u16, code: &str) {
    assert_eq!((reply.status, reply.json["code"].as_str()), (status, Some(code)), "{}", reply.text);
}

#[test]
fn problems_with_one_status_have_different_codes() {
    let site = Site::sqlite().with_demo();
    let (carrier, clerk) = (site.key("carrier", "validate", None), site.key("gis", "write", Some("other.example")));
    let server = site.serve("");
    let get = |path: &str, key: &str| server.call("GET", path).key(key).send();

    assert_code(server.get("/v1/nearest?lat=north&lon=0"), 400, "invalidParameter");
    assert_code(server.call("POST", "/v1/validate").json(&json!({"text": []})).send(), 400, "invalidValue");
    assert_code(server.call("POST", "/v1/validate").body("application/json", "{").send(), 400, "malformedBody");

    assert_code(server.get("/v1/watchlists"), 401, "keyRequired");
    assert_code(get("/v1/watchlists", "no-such-key"), 401, "keyInvalid");

    assert_code(get("/v1/drafts", &carrier), 403, "insufficientScope");
    assert_code(server.call("POST", "/v1/datasets/demo/rollback").key(&clerk).send(), 403, "otherAgency");

    assert_code(server.get("/v2/validate"), 404, "routeNotFound");
    assert_code(server.get("/v1/datasets/none/versions"), 404, "datasetNotFound");
    assert_code(server.get("/v1/datasets/demo/changes?since=99"), 404, "versionNotFound");
    assert_code(server.get("/v1/records/none"), 404, "recordNotFound");
    assert_code(get("/v1/drafts/none", &clerk), 404, "draftNotFound");
    assert_code(get("/v1/reports/none", &clerk), 404, "reportNotFound");
    assert_code(get("/v1/watchlists/none/rows", &carrier), 404, "watchlistNotFound");

    let upload = |list: &'static str| {
        server.call("PUT", "/v1/watchlists/customers?id=Account").key(&carrier).body("text/csv", list).send()
    };
    assert_code(upload("Customer,Address\n7,12 Maple Street\n"), 400, "idColumnMissing");
    assert_code(upload("Account,Address\n7,12 Maple Street\n7,14 Maple Street\n"), 400, "invalidRowId");
}

#[test]
fn a_problem_keeps_its_other_members_beside_the_code() {
    let site = Site::sqlite();
    let server = site.serve("");
    let empty = server.get("/v1/nearest?lat=44&lon=-71");
    assert_eq!((&empty.json["noData"], &empty.json["title"]), (&json!(true), &json!("Service Unavailable")));
    assert_code(empty, 503, "noData");

    let unknown = server.get("/DiscrepancyReports/v1/Resolutions?agencyName=a.example&discrepancyReportId=1");
    let expected = json!({
        "type": "about:blank", "title": "Unknown ReportId", "status": 473,
        "detail": "That agency has filed no report with this id.", "code": "unknownReportId",
    });
    assert_eq!(unknown.text, expected.to_string());
}
