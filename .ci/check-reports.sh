#!/usr/bin/env bash
# Holds discrepancy reports against NENA's schema, and `lvf compare` against brute force on a real MSAG and a real town.
# LVF names the binary and SHARED the folder of test data. Needs python3-venv.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
SHARED=$(realpath "${SHARED:?name the folder of test data}")
export LVF SHARED PYTHONDONTWRITEBYTECODE=1
cd "$(dirname "$0")"
if [ -z "${PYTHON:-}" ]; then
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  python3 -m venv "$work"
  "$work/bin/pip" install --quiet --disable-pip-version-check --requirement requirements.txt
  PYTHON=$work/bin/python
fi
"$PYTHON" service/reports.py
"$PYTHON" service/legacy.py
