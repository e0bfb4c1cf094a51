#!/usr/bin/env bash
# Runs the fault drills that come with the test data: .ci/drills.sh [NAME]...
# LVF names the binary and SHARED the folder of test data. Needs PostgreSQL and Python 3.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
export LVF PYTHONDONTWRITEBYTECODE=1
cd "${SHARED:?name the folder of test data}/tools/faults"
[ $# -gt 0 ] || mapfile -t all < <(printf '%s\n' *.py more/*.py | sed 's/\.py$//' | grep -vx drill)

# shellcheck disable=SC2317 # xargs calls it.
drill() {
  local output status=0
  # Each uses a few ports from PORT up.
  output=$(PORT=$((18580 + 10 * ${LANE:-0})) timeout 900 python3 "$1.py" 2>&1) || status=$?
  printf -- '-- %s: status %d after %d s\n%s\n' "$1" "$status" "$SECONDS" "$(tail -n 12 <<<"$output" | cut -c -240)"
  [ "$status" = 0 ]
}
export -f drill

# These compare times, and so get the machine to themselves. The others mostly wait.
timed='costly_text|shared_site|blocked_log|large_building|unread_lists|endless_view'
names=$(printf '%s\n' "$@" "${all[@]}")
status=0
# shellcheck disable=SC2016
run() { xargs -r -n 1 -P "$1" --process-slot-var=LANE bash -c 'drill "$0"' || status=1; }
run 3 < <(grep -Ev "$timed" <<<"$names")
run 1 < <(grep -E "$timed" <<<"$names")
exit $status
