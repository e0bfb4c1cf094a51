#!/usr/bin/env bash
# Holds a running demo against openapi.yaml with Schemathesis, and checks the deployment files.
# LVF names the binary. Needs python3-venv, systemd (for systemd-analyze) and docker-compose.
set -euo pipefail

lvf=$(realpath "${LVF:?name the lvf binary}")
root=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT
cd "$work"

if docker compose version > /dev/null 2>&1; then compose=(docker compose); else compose=(docker-compose); fi
POSTGRES_PASSWORD=unused "${compose[@]}" -f "$root/docker/compose.yaml" config --quiet

# A misspelt setting is only a warning to systemd, so any output about the unit is a failure.
sed "s|/usr/local/bin/lvf|$lvf|" "$root/docker/lvf.service" > lvf.service
systemd-analyze verify ./lvf.service 2>&1 | tee unit.log
if grep -q lvf.service unit.log; then exit 1; fi

if [ -z "${SCHEMATHESIS:-}" ]; then
    python3 -m venv venv
    venv/bin/pip install --quiet schemathesis==4.32.5
    SCHEMATHESIS=$work/venv/bin/schemathesis
fi

# Drafts are sent faster than they are reviewed, and a full server's 503 would count as a fault.
LVF_LIMITS_HEAVY_JOBS=100 "$lvf" serve --demo --listen 127.0.0.1:0 > greeting 2> server.log &
server=$!
until grep -q 'Its key is' greeting; do
    kill -0 "$server"
    sleep 0.1
done
url=$(grep -om1 'http://[0-9.:]*' greeting)
key=$(sed -n 's/.*Its key is //p' greeting)

"$SCHEMATHESIS" --config-file "$root/.ci/schemathesis.toml" run "$url/openapi.yaml" \
    --header "Authorization: Bearer $key" --seed 1 --max-examples "${EXAMPLES:-10}" --phases "${PHASES:-examples,coverage,fuzzing}"
# A panic in a background thread would fail no request.
if grep '"level":"ERROR"' server.log; then exit 1; fi
