#!/usr/bin/env bash
# Verdicts and suggestions on real towns, on both databases.
set -euo pipefail
work=$(mktemp -d)
chmod 777 "$work"
postgres_bin=$(dirname "$(find /usr/lib/postgresql -name initdb | sort -V | tail -n 1)")

as_postgres() {
  if [ "$(id -u)" = 0 ]; then (cd "$work" && runuser -u postgres -- "$postgres_bin/$1" "${@:2}"); else "$postgres_bin/$1" "${@:2}"; fi
}

clean_up() {
  as_postgres pg_ctl stop -D "$work/postgres" -m immediate >/dev/null 2>&1 || true
  cat "$work"/*.pid 2>/dev/null | xargs -r kill 2>/dev/null || true
  rm -rf "$work"
}
trap clean_up EXIT

# serve NAME DATABASE: starts a server and sets $url once it is ready.
serve() {
  "$LVF" serve --database "$2" --listen 127.0.0.1:0 >"$work/$1.out" 2>"$work/$1.log" &
  echo $! >"$work/$1.pid"
  for _ in $(seq 600); do
    url=$(grep -so 'http://[0-9.:]*' "$work/$1.out") && curl -sf "$url/health/ready" >/dev/null && return
    sleep 0.2
  done
  cat "$work/$1.log"
  return 1
}

stop() {
  kill "$(cat "$work/$1.pid")"
  wait "$(cat "$work/$1.pid")"
  rm "$work/$1.pid" "$work/$1.out"
}

post_xml() { curl -s "$url/v1/validate" -H 'Content-Type: application/pidf+xml' --data-binary "@$1" "${@:2}"; }

check_samples() {
  post_xml "$SHARED/specs/samples/pidf-lo/teams-shape.xml" |
    jq -e '.valid == false and .suggestions[0].confident and (.suggestions[0].fullAddress | startswith("30 Aberdeen Avenue,"))' >/dev/null
  for sample in "$SHARED"/specs/samples/{pidf-lo,civic-fragment}/*.xml; do
    post_xml "$sample" | jq -e 'has("valid") or (.status == 422 and (.detail | contains("no civic address")))' >/dev/null ||
      { echo "$sample got neither a verdict nor a refusal for having no address"; return 1; }
  done
}

# A match as PIDF-LO, with elements from every namespace, meets the published schemas.
check_pidf_output() {
  "$LVF" serve --demo --listen 127.0.0.1:0 >"$work/demo.out" 2>/dev/null &
  echo $! >"$work/demo.pid"
  for _ in $(seq 300); do url=$(grep -som 1 'http://[0-9.:]*' "$work/demo.out") && break; sleep 0.1; done
  for text in "100 Maple Street, Apartment 2B" "Milepost 12, State Route 145" "12-431 Rue des Érables" "151 Quarry Road" "Heron Pond Park"; do
    curl -sf "$url/v1/validate" -H 'Accept: application/pidf+xml' -d "{\"text\": \"$text\"}" |
      xmllint --noout --nonet --schema "$SHARED/specs/schemas/pidflo-all.xsd" -
  done
  stop demo
}

verdicts() { python3 "$SHARED/tools/check_verdicts.py" "$url" "$SHARED/data/cambridge/verdicts.jsonl.gz" "$1"; }
suggestions() { python3 "$SHARED/tools/score_suggestions.py" "$url" "$SHARED/data/$1/queries.csv" "${@:2}" | tail -n 1; }

# load NAME FILE DATABASE: imports the file and serves it.
load() {
  "$LVF" import "$SHARED/data/$2" --database "$3" | tail -n 1
  serve "$1" "$3"
}

as_postgres initdb -D "$work/postgres" -U lvf -A trust -E UTF8 --no-locale --no-sync >/dev/null
as_postgres pg_ctl start -D "$work/postgres" -l "$work/postgres.log" -o "-c listen_addresses='' -k $work -c fsync=off" >/dev/null
as_postgres createdb -h "$work" -U lvf cambridge
as_postgres createdb -h "$work" -U lvf vermont

check_pidf_output

echo "SQLite:"
load sqlite cambridge/cambridge.gpkg "sqlite://$work/cambridge.db"
verdicts json
verdicts pidf
check_samples
stop sqlite

echo "PostgreSQL, after a restart:"
load postgres cambridge/cambridge.gpkg "postgres://lvf@localhost/cambridge?host=$work"
stop postgres
serve postgres "postgres://lvf@localhost/cambridge?host=$work"
verdicts json
suggestions cambridge
python3 "$(dirname "$0")/towns/crossings.py" "$url" "$SHARED/data/cambridge/cambridge.gpkg"
stop postgres

load postgres vermont/vermont.csv.gz "postgres://lvf@localhost/vermont?host=$work"
# One in forty of these lines names its street with another type, which is never confident.
suggestions vermont 0.998 0.94
stop postgres

# score PLACE FIRST CONFIDENT: imports a place unless that is done, serves it and scores its lines.
score() {
  local name
  name=$(basename "$1")
  [ -e "$work/$name.db" ] ||
    "$LVF" import "$SHARED/data/$1/points.csv.gz" --mapping "$SHARED/data/$1/mapping.toml" --database "sqlite://$work/$name.db" | tail -n 1
  serve "$name" "sqlite://$work/$name.db"
  suggestions "$@" | tee "$work/score"
}

score places/milwaukee 0.996 0.93
stop milwaukee
score places/queens 0.998 0.96
stop queens
score places/vancouver 1.0 0.98
stop vancouver

score more-places/calgary 0.99 0.95
grep -q 'confident and wrong 0 of' "$work/score"
stop calgary

score more-places/pennsylvania 0.96 0.0
python3 "$(dirname "$0")/towns/cut_short.py" "$url" "$SHARED/data/more-places/pennsylvania/queries.csv"
stop pennsylvania
LVF_VALIDATION_POSTAL_PLACES=$SHARED/data/more-places/pennsylvania/postal.txt score more-places/pennsylvania 0.98 0.80
stop pennsylvania
