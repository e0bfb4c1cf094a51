"""Fails if the search is cut short for 1% or more of a file's lines.

usage: cut_short.py URL QUERIES.csv
"""

import csv
import json
import sys
import urllib.request

MOST_CUT_SHORT = 0.01


def is_cut_short(url: str, text: str) -> bool:
    body = json.dumps({"text": text}).encode()
    request = urllib.request.Request(f"{url}/v1/validate", body, {"Content-Type": "application/json"})
    with urllib.request.urlopen(request, timeout=30) as reply:
        return any(warning["code"] == "searchIncomplete" for warning in json.load(reply)["warnings"])


def main(url: str, queries: str) -> int:
    with open(queries, encoding="utf-8") as file:
        lines = [row["text"] for row in csv.DictReader(file)]
    cut_short = sum(is_cut_short(url, line) for line in lines)
    print(f"cut short: {cut_short} of {len(lines)} lines")
    return int(cut_short >= MOST_CUT_SHORT * len(lines))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
