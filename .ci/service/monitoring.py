"""Runs the alert rules and every query of the dashboard in a real Prometheus that scrapes a real lvf."""

import json
import math
import re
import threading
from collections.abc import Callable, Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import urlencode

from processes import (
    LVF,
    ROOT,
    Postgres,
    Site,
    call,
    free_port,
    readiness,
    require,
    temporary_site,
    wait_until,
)

KIT = ROOT / "config/monitoring"
# What Grafana puts in place of its variables, when all servers are chosen.
VARIABLES = {"$job": "lvf", "$instance": ".+", "$__rate_interval": "1m"}
TOWN = (
    "Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude\n"
    "US,VT,Birch County,Alder,1,Quince,Road,-72.5,44.25\n"
)


class Logger(BaseHTTPRequestHandler):
    """An i3 Logging Service that accepts every event."""

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(201)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass


class Prometheus:
    """Runs the shipped configuration, with shorter intervals and one server to scrape."""

    def __init__(self, site: Site, target: int) -> None:
        self.port = free_port()
        settings = (KIT / "prometheus.yml").read_text().replace("15s", "500ms")
        settings = re.sub(r"targets: .*", f"targets: ['127.0.0.1:{target}']", settings)
        (site.folder / "prometheus.yml").write_text(settings.replace("alerts.yml", str(KIT / "alerts.yml")))
        options = ["--config.file=prometheus.yml", f"--web.listen-address=127.0.0.1:{self.port}"]
        site.start("prometheus", ["prometheus", "--storage.tsdb.path=series", *options])
        wait_until("Prometheus is ready", lambda: call(self.port, "/-/ready")[0] == 200)

    def get(self, path: str, parameters: dict[str, str] | None = None) -> Any:
        status, text = call(self.port, f"/api/v1/{path}?{urlencode(parameters or {})}")
        require(status == 200, f"{path} {parameters}: {text}")
        return json.loads(text)["data"]

    def values(self, query: str) -> list[float]:
        return [float(series["value"][1]) for series in self.get("query", {"query": query})["result"]]

    def active_alerts(self) -> set[str]:
        """Both pending and firing ones."""
        return {alert["labels"]["alertname"] for alert in self.get("alerts")["alerts"]}


def with_variables(query: str) -> str:
    for name, value in VARIABLES.items():
        query = query.replace(name, value)
    require("$" not in query, f"{query} has an unknown variable")
    return query


def queries(panels: list[Any]) -> Iterator[str]:
    for panel in panels:
        require(panel["type"] == "row" or panel["targets"], f"{panel['title']} has no query")
        yield from (with_variables(target["expr"]) for target in panel.get("targets", []))
        yield from queries(panel.get("panels", []))


def check_dashboard(prometheus: Prometheus) -> None:
    dashboard = json.loads((KIT / "dashboard.json").read_text())
    for variable in dashboard["templating"]["list"]:
        if variable["type"] == "query":
            [(selector, label)] = re.findall(r"^label_values\((.*), (\w+)\)$", with_variables(variable["query"]))
            require(prometheus.get(f"label/{label}/values", {"match[]": selector}), f"{selector} has no {label}")
    found = list(queries(dashboard["panels"]))
    for query in found:
        values = prometheus.values(query)
        require(values and all(map(math.isfinite, values)), f"{query} gives {values}")
    print(f"Each of the dashboard's {len(found)} queries returns data.")


def check_rules(prometheus: Prometheus) -> None:
    rules = [rule for group in prometheus.get("rules")["groups"] for rule in group["rules"]]
    names = sorted(rule["name"] for rule in rules)
    in_runbook = re.findall(r"^\| `(\w+)` \| \S.* \| \S.* \|$", (ROOT / "docs/reference/runbook.md").read_text(), re.MULTILINE)
    require(sorted(in_runbook) == names, f"the runbook and the rules differ: {set(in_runbook) ^ set(names)}")
    seen_firing = re.findall(r"alertname: (\w+)\n +exp_alerts:\n", (KIT / "alerts.test.yml").read_text())
    require(set(seen_firing) == set(names), f"no test makes these fire: {set(names) - set(seen_firing)}")
    for rule in rules:
        require(rule["health"] == "ok", f"{rule['name']}: {rule.get('lastError')}")
        # The rules' own tests make up their series, so they would not notice a metric or label that lvf lacks.
        for selector in re.findall(r"\b(?:lvf_\w+|up)(?:\{[^}]*\})?", rule["query"]):
            require(prometheus.values(selector), f"{rule['name']} reads {selector}, which lvf does not export")
    print(f"Each of the {len(rules)} alerts has a test and a line in the runbook, and reads series that lvf exports.")


def send_traffic(port: int, key: str) -> None:
    for text in ["1 Quince Road", "1 Rowan Road"]:
        status, reply = call(port, "/v1/validate", json.dumps({"text": text}), key)
        require(status == 200, reply)
    status, reply = call(port, "/v1/validate/batch", "text\n1 Quince Road\n", key)
    require(status == 200, reply)


def main(site: Site) -> None:
    database, port = Postgres(site, "postgres"), free_port()
    logger = ThreadingHTTPServer(("127.0.0.1", 0), Logger)
    threading.Thread(target=logger.serve_forever, daemon=True).start()
    (site.folder / "alder.csv").write_text(TOWN)
    site.run(LVF, "--database", database.url, "import", "alder.csv")
    create_key = [LVF, "--database", database.url, "keys", "create"]
    key = site.run(*create_key, "carrier")
    terms = ["--scope", "search", "--origin", "https://shop.example", "--daily-quota", "1"]
    search_key = site.run(*create_key, "web", *terms)
    settings = {
        "LVF_DATABASE": database.url,
        "LVF_CACHE_DIR": "cache",
        "LVF_METRICS_KEY_NAMES": "true",
        "LVF_I3_AGENCY_ID": "alder.example",
        "LVF_I3_LOGGERS": f"['http://127.0.0.1:{logger.server_port}/Logging']",
    }
    server = site.start("lvf", [LVF, "serve", "--listen", f"127.0.0.1:{port}"], settings)
    wait_until("lvf is ready", lambda: readiness(port).get("status") == "ready")
    prometheus = Prometheus(site, port)

    def has_rates() -> bool:
        send_traffic(port, key)
        return any(count >= 4 for count in prometheus.values("count_over_time(lvf_key_requests_total[1m])"))

    wait_until("Prometheus has scraped four times", has_rates)
    check_dashboard(prometheus)
    require(not prometheus.active_alerts(), f"a healthy server raises {prometheus.active_alerts()}")

    def expect(alert: str, keep_doing: Callable[[], object] = lambda: None) -> None:
        def is_raised() -> bool:
            keep_doing()
            return alert in prometheus.active_alerts()

        wait_until(f"{alert} is raised", is_raised)
        print(f"A real fault raises {alert}.")

    expect("LvfCallersRateLimited", lambda: call(port, "/v1/validate", '{"text": "1 Quince Road"}', search_key))
    next((site.folder / "cache").glob("*.block")).write_bytes(b"")
    expect("LvfCacheDamaged")
    database.crash()
    expect("LvfDatabaseUnreachable")
    expect("LvfServerErrors", lambda: call(port, "/v1/datasets/alder/versions"))
    check_rules(prometheus)
    server.kill()
    expect("LvfServerDown")
    expect("LvfNoServerUp")


if __name__ == "__main__":
    with temporary_site() as temporary:
        main(temporary)
