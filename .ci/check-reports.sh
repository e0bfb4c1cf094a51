#!/usr/bin/env bash
# Holds discrepancy reports against NENA's schema, and `lvf compare` against brute force on a real MSAG and a real town.
# LVF names the binary and SHARED the folder of test data. Needs python3-venv.
set -euo pipefail

# shellcheck source=.ci/python.sh
source "$(dirname "$0")/python.sh"
"$PYTHON" service/reports.py
"$PYTHON" service/legacy.py
