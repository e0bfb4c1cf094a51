"""Starts lvf on loopback, and writes queries for it."""

import gzip
import http.client
import json
import os
import re
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

LVF = os.environ["LVF"]
SHARED = Path(os.environ["SHARED"])
MANUAL = Path(__file__).parents[2] / "docs/reference/lost.md"
LOST = "urn:ietf:params:xml:ns:lost1"
CIVIC = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"
# What a caller may add to an address, from each namespace.
DETAIL = {"WING": "B", "SEAT": "14", "PN": "Pole 7", "LOC": 'ring <twice> & "wait"', "NAM": "Acme", "PLC": "office"}


def recorded(name: str) -> list[dict[str, str]]:
    """The addresses in one of Cambridge's files of verdicts."""
    with gzip.open(SHARED / f"data/cambridge/{name}.jsonl.gz", "rt") as lines:
        return [json.loads(line)["address"] for line in lines]


def require(condition: object, failure: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {failure}")


def wait_until(what: str, has_happened: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not has_happened():
        require(time.monotonic() < deadline, f"gave up waiting until {what}")
        time.sleep(0.05)


def free_port(kind: socket.SocketKind = socket.SOCK_STREAM) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def examples(language: str) -> list[str]:
    """The manual's code blocks, so that what it shows is what is tested."""
    return re.findall(rf"```{language}\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)


def exchange(address: str, path: str, body: bytes | None = None) -> tuple[int, str, str]:
    """The status, media type and text of a reply."""
    connection = http.client.HTTPConnection(address, timeout=30)
    try:
        connection.request("GET" if body is None else "POST", path, body, {"Content-Type": "application/lost+xml"})
        response = connection.getresponse()
        return response.status, response.getheader("Content-Type", ""), response.read().decode()
    finally:
        connection.close()


def ask(address: str, query: str) -> str:
    status, media_type, reply = exchange(address, "/lost", query.encode())
    require((status, media_type) == (200, "application/lost+xml"), f"{status} {media_type} for {query}")
    require("\n" not in reply, f"more than one line: {reply}")
    return reply


@contextmanager
def running(command: list[str], log: Path) -> Iterator[None]:
    # None of the caller's settings or proxies may reach the process.
    environment = {"PATH": os.environ["PATH"], "TMPDIR": str(log.parent)}
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=log.parent, env=environment)
    try:
        yield
    except BaseException:
        print(log.read_text()[-2000:])
        raise
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)
        process.kill()


@contextmanager
def serving(*arguments: str, settings: str = "") -> Iterator[str]:
    """Yields the server's host and port, once it has read its database."""
    with TemporaryDirectory() as folder:
        config, log = Path(folder, "lvf.toml"), Path(folder, "log")
        config.write_text(settings)
        with running([LVF, "serve", "--listen", "127.0.0.1:0", "--config", str(config), *arguments], log):
            wait_until("lvf listens", lambda: "Listening on" in log.read_text())
            address = re.findall(r"Listening on http://([0-9.:]+)", log.read_text())[0]
            wait_until("the data is read", lambda: "loading" not in exchange(address, "/health/ready")[2])
            yield address


def civic_address(**elements: str) -> str:
    tags = "".join(f"<{name}>{value}</{name}>" for name, value in elements.items())
    return f'<civicAddress xmlns="{CIVIC}">{tags}</civicAddress>'


def point(position: str) -> str:
    attributes = 'xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326"'
    return f"<Point {attributes}><pos>{position}</pos></Point>"


def find_service(location: str, attributes: str = "", service: str = "urn:service:sos", extra: str = "") -> str:
    profile = "civic" if "civicAddress" in location else "geodetic-2d"
    return (
        f'<findService xmlns="{LOST}" xmlns:rli="urn:ietf:params:xml:ns:lost-rli1" {attributes}>'
        f'<location id="l" profile="{profile}">{location}</location><service>{service}</service>{extra}</findService>'
    )
