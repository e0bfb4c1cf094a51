"""Two servers behind the manual's nginx, on a primary with a replica, under steady checked load.

They go through an import, a rolling restart, a failover and a restart with no database.
"""

import json
import random
import re
import signal
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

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

CLIENTS = 4
HOUSES = 2000
PLACE = {"country": "US", "A1": "VT", "A2": "Birch County", "A3": "Alder", "RD": "Quince", "STS": "Road"}


def import_version(site: Site, database: str, version: int) -> None:
    """Each version has one more house, and its number in every postal community."""
    header = "NGUID,Country,A1,A2,A3,St_Name,St_PosTyp,Add_Number,Post_Comm,Longitude,Latitude\n"
    row = "SSAP{0}@alder.example," + ",".join(PLACE.values()) + ",{0},Edition {1},-72.5,44.25\n"
    rows = (row.format(number, version) for number in range(1, HOUSES + version + 1))
    (site.folder / "alder.csv").write_text(header + "".join(rows))
    site.run(LVF, "import", "alder.csv", "--database", database)


class Load:
    def __init__(self, port: int, key: str) -> None:
        self.port, self.key, self.is_over = port, key, Event()
        self.faults: list[str] = []
        self.answered = 0
        # Both servers have had this version, so no answer may come from an older one.
        self.oldest = 1

    def keep_asking(self, seed: int) -> None:
        chance = random.Random(seed)
        while not self.is_over.wait(0.01):
            number, oldest = chance.choice([chance.randint(1, HOUSES), HOUSES + chance.randint(1, 6)]), self.oldest
            request = chance.choice([{**PLACE, "HNO": str(number)}, {"text": f"{number} Quince Road, Alder"}])
            status, text = call(self.port, "/v1/validate", json.dumps(request), self.key)
            if status != 200 or not self.is_right(number, oldest, text):
                self.faults.append(f"{request}: {status} {text[:300]}")
            self.answered += 1

    @staticmethod
    def is_right(number: int, oldest: int, text: str) -> bool:
        reply = json.loads(text)
        version, match = reply["dataVersion"], reply.get("match")
        found = match and (match["nguid"], match["address"]["PCN"])
        expected = (f"SSAP{number}@alder.example", f"Edition {version}") if number <= HOUSES + version else None
        return bool(version >= oldest and reply["valid"] == bool(expected) and found == expected)


class Server:
    def __init__(self, site: Site, name: str, database: str) -> None:
        self.site, self.name, self.port = site, name, free_port()
        self.variables = {
            "LVF_DATABASE": database,
            "LVF_LISTEN": f"127.0.0.1:{self.port}",
            "LVF_CACHE_DIR": f"{name}-cache",
            "LVF_ACCESS_VALIDATE": "key",
            "LVF_LIMITS_STOPPING_SECONDS": "2",
        }
        self.start("ready")

    def start(self, status: str) -> None:
        self.process = self.site.start(self.name, [LVF, "serve"], self.variables)
        self.wait_for("status", status)

    def wait_for(self, field: str, value: object) -> None:
        wait_until(f"{self.name} has {field} {value}", lambda: readiness(self.port).get(field) == value)

    def wait_for_cache(self, version: int) -> None:
        log = self.site.folder / f"{self.name}.log"
        wait_until("the cache is written", lambda: f'"cache written","data_version":{version}' in log.read_text())

    def restart(self, stop: signal.Signals, status: str) -> None:
        self.process.send_signal(stop)
        if stop == signal.SIGTERM:
            self.wait_for("status", "stopping")
        require(self.process.wait() == 0 or stop == signal.SIGKILL, f"{self.name} did not stop cleanly")
        self.start(status)
        # Until nginx has stopped passing this one over.
        time.sleep(2.5)


def start_nginx(site: Site, servers: list[Server]) -> int:
    port, manual = free_port(), (ROOT / "docs/reference/operations.md").read_text()
    shown = re.findall(r"```nginx\n(.*?)```", manual, re.DOTALL)[0].replace("listen 80;", f"listen 127.0.0.1:{port};")
    for name, server in zip(["lvf1:8080", "lvf2:8080"], servers, strict=True):
        shown = shown.replace(name, f"127.0.0.1:{server.port}")
    folders = "".join(f"{kind}_temp_path temp;" for kind in ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"])
    logging = "log_format tries $upstream_status; access_log tries tries;"
    settings = f"daemon off; pid pid; events {{}} http {{ {folders} {logging} {shown} }}"
    (site.folder / "nginx.conf").write_text(settings)
    site.start("nginx", ["nginx", "-p", site.folder, "-c", "nginx.conf", "-e", "stderr"])
    wait_until("nginx answers", lambda: call(port, "/health/ready")[0] == 200)
    return port


@contextmanager
def stage(name: str, site: Site, load: Load, may_retry: bool) -> Iterator[None]:
    """Unless `may_retry`, nginx must not have hidden a failure by asking the other server."""
    tries = site.folder / "tries"
    before = len(tries.read_text().splitlines())
    yield
    enough = load.answered + 100
    wait_until("more requests are answered", lambda: load.answered >= enough)
    seen = Counter(tries.read_text().splitlines()[before:-1])
    print(f"{name}: {seen.total()} requests, {seen.total() - seen['200']} sent on to the other server")
    require(not load.faults, f"{len(load.faults)} requests failed or were wrong: {load.faults[:3]}")
    require(may_retry or set(seen) == {"200"}, f"a server failed a request: {seen}")


def rehearse(site: Site, load: Load, servers: list[Server], primary: Postgres, replica: Postgres) -> None:
    def publish(version: int) -> None:
        import_version(site, servers[0].variables["LVF_DATABASE"], version)
        for server in servers:
            server.wait_for("dataVersion", version)
            server.wait_for("status", "ready")
        load.oldest = version

    with stage("An import", site, load, may_retry=False):
        publish(2)
    with stage("A rolling restart", site, load, may_retry=True):
        for server in servers:
            server.restart(signal.SIGTERM, "ready")
    with stage("A failover", site, load, may_retry=False):
        newest = ["-Atc", "SELECT max(revision) FROM versions", replica.url]
        wait_until("the replica has the import", lambda: replica.tool("psql", *newest) == "2")
        primary.crash()
        time.sleep(4)
        replica.tool("pg_ctl", "promote", "-D", replica.name)
        publish(3)
    with stage("A restart with no database", site, load, may_retry=True):
        for server in servers:
            server.wait_for_cache(3)
        replica.crash()
        for server in servers:
            server.restart(signal.SIGKILL, "degraded")
    with stage("The database's return", site, load, may_retry=False):
        replica.start()
        publish(4)


def main() -> None:
    with temporary_site() as site:
        primary = Postgres(site, "primary")
        import_version(site, primary.url, 1)
        key = site.run(LVF, "keys", "create", "carrier", "--database", primary.url)
        replica = Postgres(site, "replica", primary)
        database = f"postgres://lvf@127.0.0.1:{primary.port},127.0.0.1:{replica.port}/postgres"
        servers = [Server(site, name, database) for name in ["lvf1", "lvf2"]]
        load = Load(start_nginx(site, servers), key)
        clients = [Thread(target=load.keep_asking, args=[seed]) for seed in range(CLIENTS)]
        for client in clients:
            client.start()
        try:
            rehearse(site, load, servers, primary, replica)
            require(all(client.is_alive() for client in clients), "a client could not read a reply")
        finally:
            load.is_over.set()
            for client in clients:
                client.join()
        print(f"{load.answered} requests. None failed, and none was wrong.")


if __name__ == "__main__":
    main()
