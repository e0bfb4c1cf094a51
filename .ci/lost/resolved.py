"""Holds a real city's resolved addresses against PIDF-LO's schemas, and sends each line back as text."""

import http.client
import io
import json
import subprocess
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness import DETAIL, SHARED, recorded, require


def post_list(server: str, rows: Sequence[object], query: str) -> bytes:
    connection = http.client.HTTPConnection(server, timeout=120)
    try:
        connection.request("POST", f"/v1/validate/batch?{query}", json.dumps(rows), {"Content-Type": "application/json"})
        response = connection.getresponse()
        require(response.status == 200, f"the list got status {response.status}")
        return response.read()
    finally:
        connection.close()


def answers(server: str, rows: Sequence[object]) -> list[dict[str, Any]]:
    return list(json.loads(post_list(server, rows, "format=json"))["results"])


def check_documents(server: str, addresses: list[dict[str, str]], work: Path) -> None:
    folder = work / "documents"
    body = post_list(server, addresses, "format=pidf&entity=pres:{row}@carrier.example&method=Manual")
    zipfile.ZipFile(io.BytesIO(body)).extractall(folder)
    files = sorted(folder.iterdir())
    resolved = sum(answer["resolved"] is not None for answer in answers(server, addresses))
    require(len(files) == resolved > 0, f"{len(files)} documents for {resolved} resolved rows")
    schema = SHARED / "specs/schemas/pidflo-all.xsd"
    result = subprocess.run(["xmllint", "--noout", "--nonet", "--schema", schema, *files], capture_output=True, check=False)
    faults = [line for line in result.stderr.decode().splitlines() if not line.endswith(" validates")]
    require(result.returncode == 0, "\n".join(faults))
    print(f"{len(files)} PIDF-LO documents pass xmllint")


def is_same_door(found: dict[str, Any], match: dict[str, Any] | None) -> bool:
    """A line with no unit means the building's own point, where the same elements fall to the road's range."""
    if match is None:
        return False
    is_own_point = found["layer"] == "roadCenterline" and match["address"].get("HNO") == found["address"]["HNO"]
    return bool(match["nguid"] == found["nguid"] or (is_own_point and match["layer"] == "addressPoint"))


def check_lines(server: str, addresses: list[dict[str, str]]) -> None:
    found = [it for answer in answers(server, addresses) for it in [answer["resolved"], *answer["suggestions"]] if it]
    lines = {it["fullAddress"]: it for it in found}
    again = [answer["match"] for answer in answers(server, list(lines))]
    lost = [line for line, match in zip(lines, again, strict=True) if not is_same_door(lines[line], match)]
    require(lines and not lost, f"{len(lost)} of {len(lines)} lines are not valid as text, such as {lost[:10]}")
    print(f"{len(lines)} full addresses are valid as text")


def check(city: str, work: Path) -> None:
    addresses = recorded("verdicts") + recorded("inside")
    addresses += [address | DETAIL for address in addresses[::5]]
    check_documents(city, addresses, work)
    check_lines(city, addresses)
