"""Log events, state events, discovery and TLS, against peers that other people wrote. Run it through check-i3.sh."""

import csv
import json
import os
import re
import signal
import socket
import ssl
from collections.abc import Callable
from pathlib import Path

import tls
from certificates import PCA_NAME, Authority
from discovery import check_discovery
from logger import Logger
from processes import (
    LVF,
    ROOT,
    Postgres,
    Site,
    free_port,
    require,
    temporary_site,
    wait_until,
)

FIND = (
    "<findService xmlns='urn:ietf:params:xml:ns:lost1'><location id='a' profile='geodetic-2d'>"
    "<Point xmlns='http://www.opengis.net/gml' srsName='urn:ogc:def:crs:EPSG::4326'><pos>44.25 -72.5</pos></Point>"
    "</location><service>urn:service:sos</service><emergencyCallIncidentId "
    "xmlns='urn:emergency:xml:ns:lostExt:Ids' callId='call:7' incidentTrackingId='incident:8'/></findService>"
)
KINDS = {"LostQuery", "LostResponse", "ElementStateChange", "ServiceStateChange", "Subscribe", "Versions"}


class Subscriber:
    def __init__(self, site: Site, port: int, package: str, transport: str, address: str = "127.0.0.1") -> None:
        name = f"{package}-{transport}-{address}"
        self.log = site.folder / f"{name}.notified"
        command = ["sipp", "-sf", str(Path(__file__).with_name("subscriber.xml")), "-m", "1", "-nostdin"]
        command += ["-key", "package", package, "-t", transport, "-i", address, "-p", str(free_port())]
        command += ["-ci", address, "-mi", address, "-mp", str(free_port())]
        command += ["-trace_logs", "-log_file", str(self.log), f"127.0.0.1:{port}"]
        self.process = site.start(name, command, ended_by=signal.SIGKILL)

    def states(self) -> list[str]:
        return re.findall(r'"state":"(\w+)"', self.log.read_text()) if self.log.exists() else []

    def wait_for(self, state: str) -> None:
        wait_until(f"{self.log.name} says {state}", lambda: self.states()[-1:] == [state])


def over_tls(site: Site, port: int, request: str) -> str:
    context = ssl.create_default_context(cafile=site.folder / "pca.crt")
    with context.wrap_socket(socket.create_connection(("127.0.0.1", port), 20), server_hostname="127.0.0.1") as peer:
        peer.sendall(request.encode())
        reply = b""
        while not re.search(rb'"state"|</errors>|</findServiceResponse>', reply) and (part := peer.recv(65536)):
            reply += part
        return reply.decode()


def subscribe_over_tls(site: Site, port: int, event: str) -> str:
    lines = ["SUBSCRIBE sips:lvf@county.example SIP/2.0", f"Via: SIP/2.0/TLS 127.0.0.1;branch=z9hG4bK{len(event)}"]
    lines += ["From: <sips:esrp@state.example>;tag=1", "To: <sips:lvf@county.example>", "Call-ID: 1", "CSeq: 1 SUBSCRIBE"]
    lines += ["Contact: <sips:esrp@127.0.0.1>", f"Event: {event}", "Expires: 0", "Content-Length: 0", "", ""]
    return over_tls(site, port, "\r\n".join(lines))


def check_events(site: Site, pca: Authority) -> None:
    pca.issue("signer", f"{PCA_NAME}ElementId/lvf1.county.example/LVF", key=["-newkey", "ed448"])
    database, loggers = Postgres(site, "database"), [Logger(site, "EdDSA"), Logger(site, "none")]
    header = "Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude\n"
    (site.folder / "alder.csv").write_text(header + "US,VT,Birch County,Alder,1,Quince,Road,-72.5,44.25\n")
    site.run(LVF, "import", "alder.csv", "--database", database.url)
    https, sip, sips = free_port(), free_port(), free_port()
    (site.folder / "i3.toml").write_text(f"""
        listen = '127.0.0.1:{https}'
        database = '{database.url}'
        tls = {{ certificate = 'server.pem', key = 'server.pem' }}
        [i3]
        agency_id = 'county.example'
        only_256_bit_ciphers = true
        loggers = {json.dumps([logger.url for logger in loggers])}
        logger_ca = 'pca.crt'
        logger_identity = 'esrp.pem'
        signing = {{ certificate = 'signer.pem', key = 'signer.pem' }}
        sip = {{ listen = '127.0.0.1:{sip}', tls_listen = '127.0.0.1:{sips}', peers = ['127.0.0.1'] }}
    """)
    server = site.start("lvf", [LVF, "serve", "--config", "i3.toml"])
    wait_until("lvf is normal", lambda: any(event.get("newState") == "Normal" for event in loggers[0].events))

    for transport in ["u1", "t1"]:
        stranger = Subscriber(site, sip, "ElementState", transport, "127.0.0.2")
        require(stranger.process.wait(60) == 0 and "declined" in stranger.log.read_text(), "a stranger got no 603")
    element, service = Subscriber(site, sip, "ElementState", "u1"), Subscriber(site, sip, "ServiceState", "t1")
    steps: list[tuple[Callable[[], object], list[str]]] = [
        (lambda: None, ["Normal", "Normal"]),
        (database.crash, ["ServiceDisruption", "Partial"]),
        (database.start, ["Normal", "Normal"]),
    ]
    for step, states in steps:
        step()
        for subscriber, state in zip([element, service], states, strict=True):
            subscriber.wait_for(state)
    require('"state":"Normal"' in subscribe_over_tls(site, sips, "emergency-ElementState;min-rate=1"), "none over TLS")

    def query(body: str) -> None:
        over_tls(site, https, f"POST /lost HTTP/1.1\r\nHost: lvf\r\nContent-Length: {len(body)}\r\n\r\n{body}")

    def wait_for_replies(count: int) -> None:
        def has_all(logger: Logger) -> bool:
            return bool(logger.faults) or sum("responseId" in event for event in logger.events) == count

        wait_until("the replies are logged", lambda: all(map(has_all, loggers)))

    query(FIND)
    query("<findService")
    wait_for_replies(2)
    # The second logger changes its mind, and answers 438 until it is asked for its versions again.
    loggers[1].algorithm = "EdDSA"
    query(FIND)
    wait_for_replies(3)

    server.terminate()
    require([it.process.wait(60) for it in [element, service]] == [0, 0], "SIPp's subscriptions did not end well")
    require(element.states()[-1] == "GoingDown" and server.wait() == 0, f"the states were {element.states()}")
    print(f"SIPp was told: {', '.join(element.states())}.")
    for logger in loggers:
        require(not logger.faults and logger.kinds() >= KINDS, f"{logger.faults[:3]}, {KINDS - logger.kinds()}")
    print(f"jwcrypto and NENA's schema accept {sum(len(it.events) for it in loggers)} events of {len(KINDS)} types.")


def check_requirements() -> None:
    """The manual's page has every requirement once, and each test that it names exists."""
    page = (ROOT / "docs/reference/i3-requirements.md").read_text()
    rows = [line.split("|") for line in page.splitlines() if re.match(r"\| \d{3}", line)]
    with (Path(os.environ["SHARED"]) / "specs/i3/examples/ecrf-lvf-requirements.tsv").open() as table:
        wanted = [row["id"][-3:] for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)]
    listed = sorted(number for row in rows for number in re.findall(r"\d{3}", row[1]))
    require(listed == wanted, f"the page repeats an id, or differs in {set(listed) ^ set(wanted)}")
    sources = [*ROOT.glob("tests/**/*.rs"), *ROOT.glob("src/**/*.rs"), *ROOT.glob(".ci/*/*.py")]
    defined = {name for file in sources for name in re.findall(r"(?:fn|def) (\w+)", file.read_text())}
    met = page[page.index("## Met") : page.index("## Not met")]
    for row in (row for row in rows if "|".join(row) in met):
        tests = re.findall(r"`(\w+)`", row[3])
        require(tests and defined.issuperset(tests), f"{row[1]}: there is no test {set(tests) - defined}")
    print(f"The manual accounts for all {len(wanted)} requirements.")


def main() -> None:
    with temporary_site() as site:
        pca = Authority(site, "pca")
        pca.issue("server", "IP:127.0.0.1")
        pca.issue("esrp", f"{PCA_NAME}ElementId/esrp.state.example/ESRP/state.example")
        check_events(site, pca)
        check_discovery(site)
        tls.check(site, pca)
    check_requirements()


if __name__ == "__main__":
    main()
