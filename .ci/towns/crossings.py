"""Asks a server for every crossing of a city's centerlines: crossings.py URL GEOPACKAGE. Needs ogr2ogr."""

import http.client
import json
import math
import subprocess
import sys
from collections import defaultdict
from itertools import combinations

NAME_PARTS = ["St_PreMod", "St_PreDir", "St_PreTyp", "St_PreSep", "St_Name", "St_PosTyp", "St_PosDir", "St_PosMod"]
WITHIN_METRES = 40
LEAST_SHARE = 0.98

Corner = tuple[float, float]


def crossings(file: str) -> list[tuple[str, str, Corner]]:
    """Wherever two differently named centerlines share a corner, as GDAL reads them."""
    command = ["ogr2ogr", "-f", "GeoJSON", "-t_srs", "EPSG:4326", "/vsistdout/", file, "RoadCenterLine"]
    names_at: defaultdict[Corner, set[str]] = defaultdict(set)
    for road in json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["features"]:
        name = " ".join(filter(None, map(road["properties"].get, NAME_PARTS)))
        shape = road["geometry"]
        for line in shape["coordinates"] if shape["type"] == "MultiLineString" else [shape["coordinates"]]:
            for longitude, latitude, *_ in line:
                names_at[round(longitude, 6), round(latitude, 6)].add(name)
    return [(a, b, corner) for corner, names in names_at.items() for a, b in combinations(sorted(names - {""}), 2)]


def metres(corner: Corner, location: dict[str, float]) -> float:
    east = (location["longitude"] - corner[0]) * math.cos(math.radians(corner[1]))
    return math.hypot(east, location["latitude"] - corner[1]) * 111_195


def main() -> None:
    server, wanted, missed = http.client.HTTPConnection(sys.argv[1].removeprefix("http://")), crossings(sys.argv[2]), []
    for first, second, corner in wanted:
        text = f"{first} & {second}"
        server.request("POST", "/v1/validate", json.dumps({"text": text}), {"Content-Type": "application/json"})
        places = json.load(server.getresponse())["places"]
        if not any(metres(corner, place["location"]) <= WITHIN_METRES for place in places):
            missed.append(text)
    share = 1 - len(missed) / len(wanted)
    print(f"{share:.1%} of {len(wanted)} crossings are found within {WITHIN_METRES} m. Missed: {missed[:8]}")
    sys.exit(share < LEAST_SHARE)


if __name__ == "__main__":
    main()
