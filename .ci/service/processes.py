"""Starts lvf, PostgreSQL and their peers on loopback, and ends them all."""

import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

LVF = os.environ["LVF"]
ROOT = Path(__file__).parents[2]
POSTGRES = Path(os.environ.get("POSTGRES_BIN") or max(Path("/usr/lib/postgresql").glob("*/bin")))
# PostgreSQL refuses to run as root.
POSTGRES_USER = "postgres" if os.getuid() == 0 else None
# None of the caller's settings or proxies may reach a process.
ENVIRONMENT = {"PATH": os.environ["PATH"] + ":/usr/sbin"}
PORTS_GIVEN: set[int] = set()

Process = subprocess.Popen[bytes]


def require(condition: object, failure: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {failure}")


def wait_until(what: str, has_happened: Callable[[], object]) -> None:
    deadline = time.monotonic() + 90
    while not has_happened():
        require(time.monotonic() < deadline, f"gave up waiting until {what}")
        time.sleep(0.05)


def free_port() -> int:
    """One that TCP and UDP can both take. So can the port two above it, which SIPp binds unasked."""
    while True:
        with socket.socket() as first:
            first.bind(("127.0.0.1", 0))
            port = int(first.getsockname()[1])
        if PORTS_GIVEN.isdisjoint([port, port + 2]) and is_free_for_udp(port) and is_free_for_udp(port + 2):
            PORTS_GIVEN.update([port, port + 2])
            return port


def is_free_for_udp(port: int) -> bool:
    with socket.socket(type=socket.SOCK_DGRAM) as probe, suppress(OSError):
        probe.bind(("127.0.0.1", port))
        return True
    return False


def call(port: int, path: str, body: str | None = None, key: str = "") -> tuple[int, str]:
    """The status and text of a reply. The status is 0 if there was none."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET" if body is None else "POST", path, body, {"X-API-Key": key} if key else {})
        response = connection.getresponse()
        return response.status, response.read().decode()
    except (OSError, http.client.HTTPException) as failure:
        return 0, repr(failure)
    finally:
        connection.close()


def readiness(port: int) -> Any:
    status, text = call(port, "/health/ready")
    return json.loads(text) if status else {}


class Site:
    """A temporary folder, and the processes that run in it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.started: list[tuple[Process, int]] = []

    def run(self, *command: str | Path, user: str | None = None) -> str:
        done = subprocess.run(
            command, cwd=self.folder, env=ENVIRONMENT, user=user, capture_output=True, text=True, check=False
        )
        require(done.returncode == 0, f"{command}: {done.stdout}{done.stderr}")
        return done.stdout.strip()

    def start(
        self,
        name: str,
        command: Sequence[str | Path],
        variables: Mapping[str, str] | None = None,
        user: str | None = None,
        ended_by: int = signal.SIGTERM,
    ) -> Process:
        with (self.folder / f"{name}.log").open("a") as log:
            environment = {**ENVIRONMENT, **(variables or {})}
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, cwd=self.folder, env=environment, user=user
            )
        self.started.append((process, ended_by))
        return process


@contextmanager
def temporary_site() -> Iterator[Site]:
    """Shows the end of each log if the check fails."""
    with TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        site = Site(Path(folder))
        try:
            yield site
        except BaseException:
            for log in sorted(site.folder.glob("*.log")):
                print(f"--- {log.name}\n{log.read_text(errors='replace')[-1500:]}")
            raise
        finally:
            for process, ended_by in reversed(site.started):
                process.send_signal(ended_by)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(15)
                process.kill()


class Postgres:
    """A running primary or, given one, its replica."""

    def __init__(self, site: Site, name: str, primary: "Postgres | None" = None) -> None:
        self.site, self.name, self.port = site, name, free_port()
        self.url = f"postgres://lvf@127.0.0.1:{self.port}/postgres"
        (site.folder / name).mkdir(0o700)
        if POSTGRES_USER:
            shutil.chown(site.folder / name, POSTGRES_USER)
        if primary:
            self.tool("pg_basebackup", "-D", name, "-d", primary.url, "-R", "--checkpoint=fast", "--no-sync")
        else:
            self.tool("initdb", "-D", name, "-U", "lvf", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()

    def tool(self, name: str, *arguments: str) -> str:
        return self.site.run(POSTGRES / name, *arguments, user=POSTGRES_USER)

    def start(self) -> None:
        command = [str(POSTGRES / "postgres"), "-D", self.name, "-p", str(self.port), "-h", "127.0.0.1", "-k", "", "-F"]
        self.process = self.site.start(self.name, command, user=POSTGRES_USER, ended_by=signal.SIGQUIT)
        probe = [str(POSTGRES / "pg_isready"), "-q", "-d", self.url]
        wait_until(f"{self.name} answers", lambda: subprocess.run(probe, check=False).returncode == 0)

    def crash(self) -> None:
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()
