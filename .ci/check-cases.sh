#!/usr/bin/env bash
# Small hard cases, and real addresses that are left out of the data. SEED chooses which.
# LVF names the binary and SHARED the folder of test data.
set -euo pipefail
export PYTHONDONTWRITEBYTECODE=1

python3 "${SHARED:?name the folder of test data}/tools/check_cases.py" "${LVF:?name the lvf binary}" "$SHARED/data/cases.jsonl"
python3 "$SHARED/tools/score_absent.py" "$LVF" "$SHARED/data/vermont/vermont.csv.gz" "${SEED:-1}"
