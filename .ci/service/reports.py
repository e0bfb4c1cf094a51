"""Files and resolves reports, and holds each message against NENA's own schema."""

import json
import os
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from processes import LVF, call, free_port, require, temporary_site, wait_until

SPECS = Path(os.environ["SHARED"]) / "specs/i3"
SERVICE = "/DiscrepancyReports/v1"
SCHEMAS: dict[str, Any] = {}
for file in ["i3-discrepancy-reports.yaml", "i3-common.yaml"]:
    SCHEMAS |= yaml.safe_load((SPECS / "openapi" / file).read_text())["components"]["schemas"]
POSTED: list[str] = []


def hold_against(name: str, text: str) -> None:
    schema = {"$ref": f"#/components/schemas/{name}", "unevaluatedProperties": False}
    Draft202012Validator(schema | {"components": {"schemas": SCHEMAS}}).validate(json.loads(text))


def expect(status: int, schema: str, reply: tuple[int, str]) -> None:
    require(reply[0] == status, f"{schema}: {reply}")
    hold_against(schema, reply[1])


class Reporter(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        POSTED.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.send_response(201)
        self.end_headers()


def check_every_problem(port: int, key: str, callback: str) -> int:
    """Returns how many reports were resolved."""
    example = (SPECS / "examples/discrepancy_report_example_v010.3f.3.0.1.json").read_text()
    require(call(port, f"{SERVICE}/Reports", example)[0] == 470, "a report about a policy store is not an LVF's")
    common = json.loads(example) | {"resolutionUri": callback}
    common["reportingContactJcard"] = json.dumps(common["reportingContactJcard"])
    kinds = {
        "LostDiscrepancyReport": {"query": "listServices", "request": "<listServices/>", "response": "<errors/>"},
        "GisDiscrepancyReport": {"location": "64 Maple Street, Fernhollow"},
    }
    cases = [
        (kind, problem) for kind in kinds for problem in SCHEMAS[kind]["allOf"][1]["properties"]["problem"]["enum"]
    ]
    outcomes = ["EntryAdded", "DiscrepancyCorrected", "DiscrepancyNotFound", "OtherResponse"]
    for number, (kind, problem) in enumerate(cases):
        names = {"discrepancyReportId": problem, "reportingAgencyName": common["reportingAgencyName"]}
        report = json.dumps(common | kinds[kind] | names | {"reportType": kind, "problem": problem})
        hold_against(kind, report)
        expect(201, "DiscrepancyReportResponse", call(port, f"{SERVICE}/Reports", report))
        query = f"agencyName={common['reportingAgencyName']}&discrepancyReportId={problem}"
        expect(200, "StatusUpdate", call(port, f"{SERVICE}/StatusUpdates?{query}"))
        answer = json.dumps(names | {"resolution": outcomes[number % len(outcomes)], "responseComments": "Seen."})
        expect(201, "DiscrepancyResolution", call(port, f"{SERVICE}/Resolutions", answer, key))
        expect(200, "DiscrepancyResolution", call(port, f"{SERVICE}/Resolutions?{query}"))
    return len(cases)


def main() -> None:
    reporter, port = HTTPServer(("127.0.0.1", 0), Reporter), free_port()
    Thread(target=reporter.serve_forever, daemon=True).start()
    host = f"http://127.0.0.1:{reporter.server_port}"
    with temporary_site() as site:
        command = [LVF, "serve", "--demo", "--listen", f"127.0.0.1:{port}"]
        site.start("lvf", command, {"LVF_REPORTS_CALLBACK_HOSTS": json.dumps([host])})
        log = site.folder / "lvf.log"
        wait_until("the demo is ready", lambda: "Its key is " in log.read_text())
        key = log.read_text().split("Its key is ")[1].split()[0]
        expect(200, "VersionsArray", call(port, "/DiscrepancyReports/Versions"))
        count = check_every_problem(port, key, f"{host}/Resolutions")
        wait_until("every reporter is called back", lambda: len(POSTED) == count)
        for resolution in POSTED:
            hold_against("DiscrepancyResolution", resolution)
    print(f"{count} reports were filed, resolved and called back, all in NENA's schema.")


if __name__ == "__main__":
    main()
