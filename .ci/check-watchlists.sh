#!/usr/bin/env bash
# Holds a watch list's changes and a draft's impact against brute force on a real town, on both databases.
# LVF names the binary and SHARED the folder of test data. Needs PostgreSQL and python3-venv.
set -euo pipefail

# shellcheck source=.ci/python.sh
source "$(dirname "$0")/python.sh"
"$PYTHON" service/watchlists.py
