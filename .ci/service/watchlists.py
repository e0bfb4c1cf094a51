"""Watches a real town's typed addresses through seeded renames, renumberings, retirements and boundary moves.

Brute force validates every row before and after each change. A row must be told if its answer differs, or if the
record that it follows was changed. A draft's impact must count the same rows, record by record.
"""

import csv
import json
import os
import random
import shutil
import sqlite3
import struct
import urllib.request
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from processes import (
    LVF,
    Postgres,
    Site,
    free_port,
    readiness,
    require,
    temporary_site,
    wait_until,
)

DATA = Path(os.environ["SHARED"]) / "data" / "cambridge"
AGENCY = "cambridge.example"
POINTS, ROADS, PSAPS = "SiteStructureAddressPoint", "RoadCenterLine", "PsapPolygon"
NEW_NAMES = ["Quillwort", "Juniperhill", "Vetchfield", "Ironbark", "Yarrowgate", "Oxlip", "Zinniavale", "Umbelwood"]
ROUNDS = 2
# The file's other columns hold the address that was meant.
COLUMNS = "column=text=text&" + "&".join(f"column={name}=ignore" for name in ("kind", "number", "street", "town"))


class Answer(NamedTuple):
    is_valid: bool
    nguid: str | None
    psap: str | None
    address: dict[str, str]


class Server:
    def __init__(self, site: Site, name: str, database: str, file: Path) -> None:
        def lvf(*arguments: str | Path) -> str:
            return site.run("env", f"DATABASE_URL={database}", LVF, *arguments)

        lvf("import", file, "--dataset", "town")
        self.key = lvf("keys", "create", "clerk", "--scope", "write", "--agency", AGENCY)
        self.port = free_port()
        site.start(name, [LVF, "serve", "--listen", f"127.0.0.1:{self.port}"], {"DATABASE_URL": database})
        wait_until("the server is ready", lambda: readiness(self.port).get("status") == "ready")

    def call(self, method: str, path: str, body: bytes | None = None) -> Any:
        headers = {"X-API-Key": self.key, "Content-Type": "application/octet-stream"}
        request = urllib.request.Request(f"http://127.0.0.1:{self.port}{path}", body, headers, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=300) as reply:
            return json.load(reply)

    def answers(self, requests: list[Any]) -> list[Answer]:
        answers = []
        for result in self.call("POST", "/v1/validate/batch", json.dumps(requests).encode())["results"]:
            resolved = result["resolved"] or {}
            psap = (resolved.get("psap") or {}).get("uri")
            answers.append(Answer(result["valid"], resolved.get("nguid"), psap, resolved.get("address", {})))
        return answers

    def changes(self, cursor: str) -> tuple[dict[int, Any], str]:
        """What is new, by the row's place in the list, and the next cursor."""
        page = self.call("GET", f"/v1/watchlists/lines/changes?limit=10000&cursor={cursor}")
        changes = {change["row"] - 2: change for change in page["changes"]}
        require(not page["more"] and len(changes) == len(page["changes"]), "a row was told twice")
        return changes, page["cursor"]

    def write(self, path: str, body: bytes) -> None:
        """Makes the data's next version, and waits until it is served."""
        version = readiness(self.port)["dataVersion"]
        self.call("POST", path, body)
        wait_until("the next version is served", lambda: readiness(self.port).get("dataVersion") == version + 1)

    def review(self, file: Path) -> Any:
        path = "/v1/drafts/" + self.call("POST", "/v1/datasets/town/drafts?filename=a.gpkg", file.read_bytes())["id"]
        wait_until("the draft is reviewed", lambda: self.call("GET", path)["state"] != "reviewing")
        return self.call("GET", path)


def copy_with_enclave(file: Path, west: float) -> sqlite3.Connection:
    """Copies the town, and gives a second PSAP a strip of it that starts at this longitude."""
    shutil.copyfile(DATA / "cambridge.gpkg", file)
    town = sqlite3.connect(file, isolation_level=None)
    town.execute("PRAGMA synchronous = OFF")
    # They call functions that only a GIS has.
    for (trigger,) in town.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
        town.execute(f'DROP TRIGGER "{trigger}"')
    east, south, north = west + 0.01, 42.36, 42.38
    ring = [west, south, east, south, east, north, west, north, west, south]
    shape = b"GP\0\1" + struct.pack("<iBIIBIII10d", 4326, 1, 6, 1, 1, 3, 1, 5, *ring)
    town.execute(
        f"""INSERT INTO {PSAPS} (Shape, NGUID, ServiceURI, DsplayName, DiscrpAgID, DateUpdate, Agency_ID, ServiceURN,
            AVcard_URI) SELECT ?, ?, 'sip:campus@{AGENCY}', 'Campus', DiscrpAgID, DateUpdate, Agency_ID, ServiceURN,
            AVcard_URI FROM {PSAPS}""",
        (shape, f"urn:emergency:uid:gis:Psap:2:{AGENCY}"),
    )
    return town


def change_town(file: Path, before: list[Answer], seed: int) -> dict[str, tuple[str, dict[str, str]]]:
    """Writes the changed town. Returns each changed record's cause, and the elements that it should now have."""
    chance = random.Random(seed)
    fates: dict[str, tuple[str, dict[str, str]]] = {}
    with closing(copy_with_enclave(file, -71.11 + chance.uniform(0.001, 0.004))) as town:
        counts = Counter(answer.address["RD"] for answer in before if "RD" in answer.address)
        busiest = counts.most_common(ROUNDS)[seed][0]
        gone, *renamed = chance.sample(sorted(counts.keys() - {busiest}), len(NEW_NAMES))
        for table in POINTS, ROADS:
            for old, new in zip([busiest, *renamed], NEW_NAMES, strict=True):
                rename = f"UPDATE {table} SET St_Name = ? WHERE St_Name = ? RETURNING NGUID"
                fates |= {nguid: ("renamed", {"RD": new}) for (nguid,) in town.execute(rename, (new, old)).fetchall()}
            delete = f"DELETE FROM {table} WHERE St_Name = ? RETURNING NGUID"
            fates |= {nguid: ("retired", {}) for (nguid,) in town.execute(delete, (gone,)).fetchall()}

        houses = {answer.nguid: answer.address for answer in before if answer.nguid and ":SSAP:" in answer.nguid}
        renumber = f"UPDATE {POINTS} SET Add_Number = ? WHERE NGUID = ?"
        neighbour_of = f"""SELECT NGUID, Add_Number FROM {POINTS} WHERE St_Name = ? AND St_PosTyp = ?
            AND Add_Number > ? AND Add_Number < 5000 ORDER BY Add_Number, NGUID LIMIT 1"""
        for place, nguid in enumerate(chance.sample(sorted(houses.keys() - fates.keys()), 90)):
            address = houses[nguid]
            if nguid in fates:
                continue
            if place % 3 == 0:
                town.execute(f"DELETE FROM {POINTS} WHERE NGUID = ?", (nguid,))
                fates[nguid] = ("retired", {})
                continue
            number = int(address["HNO"])
            town.execute(renumber, (5000 + place, nguid))
            fates[nguid] = ("renumbered", {"HNO": str(5000 + place)})
            # Half of the old numbers go to the neighbour, and the others fall to the road if it has them.
            neighbour = town.execute(neighbour_of, (address["RD"], address.get("STS"), number)).fetchone()
            if place % 3 == 1 and neighbour and neighbour[0] not in fates:
                town.execute(renumber, (number, neighbour[0]))
                fates[neighbour[0]] = ("renumbered", {"HNO": str(number)})
    return fates


def check_round(server: Server, file: Path, lines: list[str], seed: int) -> Counter[str]:
    before = server.answers(lines)
    stored = server.call("PUT", f"/v1/watchlists/lines?{COLUMNS}", (DATA / "queries.csv").read_bytes())
    followed = {row for row, answer in enumerate(before) if answer.nguid}
    valid = sum(answer.is_valid for answer in before)
    require((stored["followed"], stored["valid"]) == (len(followed), valid), f"the counts are wrong: {stored}")

    fates = change_town(file, before, seed)
    draft = server.review(file)
    server.write(f"/v1/drafts/{draft['id']}/publish", b'{"force": true}')
    after = server.answers(lines)
    expected = {row for row, was in enumerate(before) if was[:3] != after[row][:3] or was.nguid in fates}
    changes, cursor = server.changes("")
    require(changes.keys() == expected, f"missed or invented: {[lines[row] for row in changes.keys() ^ expected]}")

    harmed = Counter(before[row].nguid for row in expected & followed)
    counted: Counter[str | None] = Counter()
    for address in draft["impact"]["addresses"]:
        counted[address["nguid"]] += address["watchedRows"]
    require(+counted == harmed, f"the impact has too many of {counted - harmed}, and too few of {harmed - counted}")
    require(draft["impact"]["watched"]["rows"] == harmed.total(), f"the total is wrong: {draft['impact']['watched']}")

    for row, change in changes.items():
        was, now = before[row], after[row]
        shown = change["after"]["valid"], change["after"]["nguid"], (change["after"]["psap"] or {}).get("uri")
        require(shown == now[:3], f"the answer should be {now}: {change}")
        if was.nguid in fates:
            cause, elements = fates[was.nguid]
            # A point that shares its spot and number with another is taken to be replaced by that one.
            is_replaced = cause == "retired" and (change["correction"] or {}).get("basis") == "samePlace"
            require(change["cause"] == cause or is_replaced, f"the cause should be {cause}: {change}")
            if elements:
                address = {name: value for name, value in (change["correction"] or {})["address"].items() if value}
                wanted = {name: value for name, value in (was.address | elements).items() if value}
                require(address == wanted, f"the correction should be {wanted}: {change}")
            else:
                require(is_replaced or not change["correction"], f"there should be no correction: {change}")
        elif was.nguid and was.nguid == now.nguid:
            require(change["cause"] == "rerouted", f"the cause should be rerouted: {change}")
    corrections = [change["correction"] for change in changes.values() if change["correction"]]
    for correction, answer in zip(corrections, server.answers([it["address"] for it in corrections]), strict=True):
        require(answer.is_valid and answer.nguid == correction["nguid"], f"it is not valid: {correction}")

    server.write("/v1/datasets/town/rollback", b"{}")
    undone = {row for row, change in server.changes(cursor)[0].items() if change["cause"] == "undone"}
    require(undone == expected & followed, f"after a rollback: {[lines[row] for row in undone ^ expected & followed]}")
    return Counter(change["cause"] for change in changes.values())


def main() -> None:
    with (DATA / "queries.csv").open(newline="", encoding="utf-8") as queries:
        lines = [row["text"] for row in csv.DictReader(queries)]
    with temporary_site() as site:
        first = site.folder / "first.gpkg"
        copy_with_enclave(first, -71.11).close()
        for name, database in ("SQLite", "sqlite://lvf.db"), ("PostgreSQL", Postgres(site, "postgres").url):
            server = Server(site, name, database, first)
            for seed in range(ROUNDS):
                causes = check_round(server, site.folder / "next.gpkg", lines, seed)
                print(f"{name}, seed {seed}: of {len(lines)} rows, {dict(causes.most_common())}")
                kinds = "renamed", "renumbered", "retired", "rerouted"
                require(all(causes[kind] >= 20 for kind in kinds), "too few rows changed to show anything")


main()
