#!/usr/bin/env bash
# Lints openapi.yaml, generates a Python client and TypeScript types from it, and uses both against a demo server.
# LVF names the binary. Needs Node.js 20 or later, npm, python3-venv and perl.
set -euo pipefail

lvf=$(realpath "${LVF:?name the lvf binary}")
root=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT
fail() { echo "$1" >&2; exit 1; }
export REDOCLY_TELEMETRY=off REDOCLY_SUPPRESS_UPDATE_NOTICE=true NPM_CONFIG_UPDATE_NOTIFIER=false RUFF_NO_CACHE=true
export PYTHONDONTWRITEBYTECODE=1

cd "$root/tests/clients"
if grep -n '"resolved"' package-lock.json; then fail "The lock file must not name a registry, so that it works with any mirror."; fi
npm ci --no-audit --no-fund --ignore-scripts
python3 -m venv "$work/venv"
"$work/venv/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement requirements.txt
PATH=$PWD/node_modules/.bin:$work/venv/bin:$PATH

redocly lint --config redocly.yaml --format stylish "$root/openapi.yaml"
npm run --silent types -- --check || fail "console/openapi.d.ts is stale. Run: npm run --prefix tests/clients types"
tsc --project .

generate=(openapi-python-client generate --path "$root/openapi.yaml" --meta none)
"${generate[@]}" --fail-on-warning --config "$root/examples/clients/python.yaml" --output-path "$work/lvf_client"
# With no settings the generator warns of each format that is not JSON, but it must leave out no operation or schema.
"${generate[@]}" --output-path "$work/plain" > "$work/plain.log" 2>&1 || fail "$(cat "$work/plain.log")"
diff <(cd "$work/lvf_client" && find . -name '*.py' | sort) <(cd "$work/plain" && find . -name '*.py' | sort)

ruff check ./*.py
MYPYPATH=$work mypy --strict --follow-imports silent --cache-dir "$work/mypy" ./*.py

# The server must allow a webhook's host before it stores one. Nothing is posted there.
hooks=https://hooks.carrier.example
LVF_REPORTS_CALLBACK_HOSTS="[\"${hooks#https://}\"]" "$lvf" serve --demo --listen 127.0.0.1:0 > "$work/greeting" 2> "$work/log" &
server=$!
until grep -qs 'Its key is' "$work/greeting"; do
  kill -0 "$server" || fail "$(cat "$work/log")"
  sleep 0.1
done
url=$(grep -om1 'http://[0-9.:]*' "$work/greeting")
key=$(sed -n 's/.*Its key is //p' "$work/greeting")

LVF_URL=$url node --test fetch.test.js
PYTHONPATH=$work python every_operation.py "$url" "$key" "$hooks/lvf"
