#!/usr/bin/env bash
# Small hard cases, and real addresses that are left out of the data. SEED chooses which.
# LVF names the binary and SHARED the folder of test data.
set -euo pipefail
export PYTHONDONTWRITEBYTECODE=1

for cases in cases more-cases; do
  python3 "${SHARED:?name the folder of test data}/tools/check_cases.py" "${LVF:?name the lvf binary}" "$SHARED/data/$cases.jsonl"
done

absent=$(python3 "$SHARED/tools/score_absent.py" "$LVF" "$SHARED/data/vermont/vermont.csv.gz" "${SEED:-1}")
echo "$absent"
# The scorer allows ten times as many absent streets as this.
read -r wrong asked < <(sed -E 's/.*absent street ([0-9]+) of ([0-9]+).*/\1 \2/' <<<"$absent")
[ $((wrong * 10000)) -lt $((asked * 2)) ] || { echo "That is 2 in 10,000 absent streets or more."; exit 1; }
