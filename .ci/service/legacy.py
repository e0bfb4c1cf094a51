"""Holds `lvf compare` against brute force: a real MSAG, and an ALI extract made from a real town."""

import csv
import json
import os
import random
import sqlite3
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from processes import ENVIRONMENT, LVF, Site, require, temporary_site

DATA = Path(os.environ["SHARED"]) / "data"
MSAG = DATA / "legacy/pontotoc-msag.xlsx"
PARITIES = {"O": [1], "E": [0], "B": [0, 1], "Z": []}
POSTAL_TYPES = {"Street": "ST", "Avenue": "AVE", "Road": "RD", "Place": "PL", "Court": "CT", "Terrace": "TER"}
POSTAL_TYPES |= {"Drive": "DR", "Lane": "LN", "Square": "SQ", "Circle": "CIR", "Park": "PARK", "Way": "WAY"}


def compare(site: Site, file: Path, dataset: str) -> Any:
    command = [LVF, "compare", str(file), "--dataset", dataset, "--json"]
    done = subprocess.run(command, cwd=site.folder, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    require(done.returncode < 2, done.stderr)
    return json.loads(done.stdout)


def numbers(one_end: int, other_end: int, parity: str) -> set[int]:
    low, high = sorted([one_end, other_end])
    return {number for number in range(max(low, 1), high + 1) if number % 2 in PARITIES[parity]}


def read_msag() -> list[dict[str, str]]:
    sheet = ElementTree.fromstring(ZipFile(MSAG).read("xl/worksheets/sheet1.xml"))
    header, *rows = [
        {cell.attrib["r"][0]: "".join(cell.itertext()) for cell in row} for row in sheet.findall(".//{*}row")
    ]
    return [{name: row.get(column, "") for column, name in header.items()} for row in rows]


def check_msag(site: Site) -> None:
    """The county's GIS is not to be had, so roads are made from its MSAG, and a fifth of them are spoilt."""
    chance, rows = random.Random(1), read_msag()
    ranged = {number: row for number, row in enumerate(rows, 2) if row["LOW_HOUSE_NUMBER"]}
    held: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
    wanted, roads = {}, []
    for number, row in ranged.items():
        direction, name, esn = row["STREET_PREFIX_DIRECTIONAL"], row["STREET_NAME"], row["ESN"]
        low, high, parity = int(row["LOW_HOUSE_NUMBER"]), int(row["HIGH_HOUSE_NUMBER"]), row["ODD_EVEN_INDICATOR"]
        wanted[number] = (f"{direction} {name}", esn), numbers(low, high, parity)
        match chance.randrange(20):
            case 0:
                name += " EXT"
            case 1:
                high = (low + high) // 2
            case 2:
                parity = "O"
            case 3:
                esn = "9"
        held[f"{direction} {name}", esn] |= numbers(low, high, parity)
        road = {"NGUID": f"r{number}", "St_Name": f"Name {number}", "LSt_PreDir": direction, "LSt_Name": name}
        road |= {"FromAddr_L": str(low), "ToAddr_L": str(high), "Parity_L": parity, "ESN_L": esn}
        road |= {"FromAddr_R": "0", "ToAddr_R": "0", "Parity_R": "Z", "WKT": "LINESTRING(-96.7 34.7,-96.7 34.8)"}
        place = {"Country": "US", "A1": "OK", "A2": "Pontotoc County", "MSAGComm": row["COMMUNITY_NAME"]}
        roads.append(road | {f"{field}_{side}": value for field, value in place.items() for side in "LR"})
    with (site.folder / "pontotoc.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(roads[0]))
        writer.writeheader()
        writer.writerows(roads)
    site.run(LVF, "import", "pontotoc.csv", "--force")

    result = compare(site, MSAG, "pontotoc")
    matching = {number for number, (street, houses) in wanted.items() if houses and houses <= held[street]}
    failing = {failure["row"] for failure in result["failures"]}
    require(failing == set(range(2, len(rows) + 2)) - matching, f"the MSAG's failing rows differ: {result['summary']}")
    require(result["summary"]["rows"] == len(rows), "rows of the MSAG were lost")
    print(f"MSAG: {result['summary']}")


def check_ali(site: Site) -> None:
    """Cambridge has no legacy fields, so this tests the postal form."""
    source, chance = DATA / "cambridge/cambridge.gpkg", random.Random(2)
    site.run(LVF, "import", source)
    town = sqlite3.connect(f"file:{source}?immutable=1", uri=True)
    plain = "COALESCE(St_PreMod, St_PreDir, St_PreTyp, St_PosDir, St_PosMod) IS NULL"
    points = town.execute(
        f"SELECT Add_Number, upper(COALESCE(AddNum_Suf, '')), St_Name, St_PosTyp FROM SiteStructureAddressPoint "
        f"WHERE {plain} AND Add_Number > 0 AND AddNum_Pre IS NULL"
    )
    doors = [
        (n, suffix, f"{name.upper()} {POSTAL_TYPES[kind]}") for n, suffix, name, kind in points if kind in POSTAL_TYPES
    ]
    held: defaultdict[str, set[int]] = defaultdict(set)
    for side in "LR":
        sides = f"SELECT St_Name, St_PosTyp, FromAddr_{side}, ToAddr_{side}, Parity_{side} FROM RoadCenterLine WHERE {plain}"
        for name, kind, one_end, other_end, parity in town.execute(sides):
            held[f"{name.upper()} {POSTAL_TYPES.get(kind)}"] |= numbers(one_end, other_end, parity)

    rows = [(number + (chance.random() < 0.05), suffix, street) for number, suffix, street in doors if len(suffix) <= 4]
    misspelt = [(number, suffix, street.replace("HARVARD ST", "HARVRAD ST")) for number, suffix, street in rows]
    known, results = set(doors), []
    for extract in [misspelt, rows]:
        lines = [
            f"I6175550100{number:<10}{suffix:6}{street:66}{'CAMBRIDGE':32}MA" for number, suffix, street in extract
        ]
        (site.folder / "ali.txt").write_text("".join(f"{line:511}*\n" for line in lines))
        results.append(compare(site, site.folder / "ali.txt", "cambridge"))
        expected = [len(extract), sum(row in known for row in extract), sum(row[0] in held[row[2]] for row in extract)]
        counted = [results[-1]["summary"][name] for name in ["rows", "matchedPoints", "matchedRoads"]]
        require(counted == expected, f"the extract's counts are {counted}, and should be {expected}")
    best = results[0]["fixes"][0]
    gained = [results[1]["summary"][name] - results[0]["summary"][name] for name in ["matchedPoints", "matchedRoads"]]
    require("HARVRAD" in best["action"] and [best["points"], best["roads"]] == gained, f"{best} gained {gained}")
    print(f"ALI: {results[0]['summary']}")


if __name__ == "__main__":
    with temporary_site() as folder:
        check_msag(folder)
        check_ali(folder)
