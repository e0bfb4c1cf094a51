#!/usr/bin/env bash
# Runs the guides' commands, checks the output that they show, and checks every relative link in the Markdown.
# LVF names the binary. Needs Python 3, curl, jq and sqlite3.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
export LVF PYTHONDONTWRITEBYTECODE=1
cd "$(dirname "$0")/manual"
python3 -m doctest pages.py guides.py links.py
python3 guides.py
python3 links.py
