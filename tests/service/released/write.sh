#!/usr/bin/env bash
# Has a released lvf write a SQLite and a PostgreSQL database, and notes what it answers from each.
# Run it once for each format version: write.sh PATH/TO/LVF EMPTY-POSTGRES-URL FOLDER
# The folder is named for the format version. PORT chooses the server's port.
set -euo pipefail
lvf=$(realpath "$1") postgres=$2 folder=$(realpath "$3")
format=$(basename "$folder")
cd "$(mktemp -d)"
site=http://127.0.0.1:${PORT:-18097} prefix=urn:emergency:uid:gis
# Never called while this script runs. A test replaces it with the address of its own listener.
reporter=http://127.0.0.1:$((${PORT:-18097} + 1))
server=
trap '[ -z "$server" ] || kill "$server"' EXIT

points() {
  echo NGUID,DiscrpAgID,A1,A2,A3,AddNum_Pre,Add_Number,St_Name,St_PosTyp,Unit,Addtl_Loc,Effective,Note,Longitude,Latitude
  for row in "$@"; do echo "$prefix:SSAP:${row%%,*}:alder.example,alder.example,VT,Birch County,Alder,${row#*,}"; done
}
kept=('1,,1,Côte,Road,,gate code 41,,blue door,-72.5,44.25' '2,61-,43,Spring,Lane,,,,,-72.501,44.25'
  '3,,3,Côte,Road,Apt 2,,,,-72.502,44.25' '4,,4,Côte,Road,,,,,-72.503,44.25')
cat >roads.csv <<END
NGUID,DiscrpAgID,A1_L,A1_R,A2_L,A2_R,A3_L,A3_R,St_Name,St_PosTyp,FromAddr_L,ToAddr_L,FromAddr_R,ToAddr_R,WKT
$prefix:RCL:1:alder.example,alder.example,VT,VT,Birch County,Birch County,Alder,Alder,Mill,Road,1,99,2,98,"LINESTRING (-72.5 44.26,-72.51 44.26)"
END
cat >psap.csv <<END
NGUID,ServiceURN,ServiceURI,WKT
$prefix:Psap:1:alder.example,urn:service:sos,sip:psap@alder.example,"POLYGON ((-73 44,-72 44,-72 45,-73 45,-73 44))"
END

call() { curl -fsS -H "Authorization: Bearer $key" "$site$1" "${@:2}"; }
as_carrier() { key=$carrier call "$@"; }
etag() { call "$1" -o /dev/null -w '%header{etag}'; }
retire() { call "$1" -X DELETE -H "If-Match: $(etag "$1")"; }

# Prints the replies to these paths, as one object.
replies() {
  for path in "$@"; do call "$path" | jq --arg path "$path" '{($path): .}'; done | jq -sc add
}

# Prints the path of a new draft, once it has been reviewed.
upload_draft() {
  local draft
  draft=/v1/drafts/$(call "/v1/datasets/$1/drafts?filename=$1.csv" --data-binary "@$1.csv" | jq -r .id)
  while [ "$(call "$draft" | jq -r .state)" = reviewing ]; do sleep 0.2; done
  echo "$draft"
}

# Prints the path of a new report.
file_report() {
  jq -n --arg id "$1" --arg location "$2" --arg uri "${3:-}" '{
    reportType: "GisDiscrepancyReport", problem: "AddressRange", problemSeverity: "Minor", discrepancyReportId: $id,
    discrepancyReportSubmitTimeStamp: (now | todate), reportingAgencyName: "carrier.example", location: $location,
    reportingContactJcard: ["vcard", [["fn", {}, "text", "Desk"]]]} + if $uri == "" then {} else {resolutionUri: $uri} end' |
    as_carrier /DiscrepancyReports/v1/Reports --json @- >/dev/null
  echo "/v1/reports/$(call /v1/reports | jq -r '.reports[-1].id')"
}

ashby() {
  echo House,Street,Town,State,Zip,Lon,Lat
  for number in "$@"; do echo "$number,Elm St,Ashby,VT,05999,-72.6$number,44.3"; done
}

before_edits_in_format_6() {
  cat >lines.csv <<END
Account,Address,City,State,Zip
a1,"4 Côte Road",Alder,VT,
a2,4 COTE RD,ALDER,VT,
a3,3 COTE RD APT 2,ALDER,VT,
a4,7 MILL RD,ALDER,VT,
a5,"6 Côte Road",Alder,VT,
a6,10 ELM ST,ASHBY,VT,05999
a7,12 ELM ST,ASHBY,VT,05999-1234
a8,12 Elm Street,Ashby,VT,05999
a9,99 NOWHERE LN,ASHBY,VT,05999
a10,,,,
END
  as_carrier /v1/watchlists/lines -X PUT -H 'Content-Type: text/csv' --data-binary @lines.csv
}

after_edits_in_format_6() {
  as_carrier /v1/watchlists/lines/changes >changes.json
  # The list is not asked again, so the carrier is still to be told that 12 Elm Street is gone.
  ashby 10 14 16 18 20 22 >ashby.csv
  key=$ashby_key call "$(key=$ashby_key upload_draft ashby)/publish" -X POST
  call /v1/datasets/alder/findings | jq '.findings[0] + {reason: "Checked on site"}' |
    call /v1/datasets/alder/accepted-findings --json @-

  resolved=$(file_report resolved '8 Côte Road, Alder')
  call "$resolved/resolution" --json '{"resolution": "NoDiscrepancy", "comments": "There is no such house."}'
  owed=$(file_report owed '10 Côte Road, Alder' "$reporter/Resolutions")
  call "$owed/resolution" --json '{"resolution": "OtherResponse", "comments": "It will be added in May."}'
  file_report open '12 Côte Road, Alder' "$reporter/Resolutions"

  ashby 10 14 16 18 20 22 24 >ashby.csv
  draft=$(key=$ashby_key upload_draft ashby)
  paths+=(/v1/datasets/alder/accepted-findings '/v1/reports?status='{open,resolved})
  more=$(jq -n --arg carrier "$carrier" --arg ashby "$ashby_key" --arg reporter "$reporter" \
    --arg mapping "$("$lvf" datasets ashby --mapping)" --argjson draft "$(key=$ashby_key call "$draft")" \
    --argjson list "$(as_carrier /v1/watchlists/lines)" --argjson changes "$(cat changes.json)" \
    '{carrierKey: $carrier, ashbyKey: $ashby, reporter: $reporter, mapping: $mapping, draft: $draft,
      watchlist: $list, watchlistChanges: $changes}')
}

write() {
  export DATABASE_URL=$2
  points "${kept[@]}" '5,,5,Côte,Road,,,,,-72.504,44.25' >alder.csv
  "$lvf" import alder.csv roads.csv
  "$lvf" import psap.csv
  points "${kept[@]}" '5,,55,Côte,Road,,,,,-72.504,44.25' >alder.csv
  "$lvf" import alder.csv roads.csv
  "$lvf" rollback alder
  points "${kept[@]}" '6,,6,Côte,Road,,,2999-01-01,,-72.505,44.25' >alder.csv
  "$lvf" import alder.csv roads.csv
  key=$("$lvf" keys create clerk --scope write --agency alder.example)
  revoked=$("$lvf" keys create former --scope read)
  "$lvf" keys revoke former

  paths=(/v1/datasets /v1/datasets/{alder,psap}/{versions,records}) more='{}'
  : >lvf.toml
  if ((format >= 6)); then
    ashby 10 12 14 16 18 20 22 >ashby.csv
    "$lvf" import ashby.csv --set 'A2=Birch County' --set DiscrpAgID=ashby.example
    carrier=$("$lvf" keys create carrier --scope validate)
    ashby_key=$("$lvf" keys create technician --scope write --agency ashby.example)
    # With so rare a poll, the call-back stays owed.
    printf '%s\n' 'poll_seconds = 3600' "reports.callback_hosts = ['$reporter']" 'drafts.expire_hours = 876000' >lvf.toml
  fi

  "$lvf" serve --listen "${site#http://}" --config lvf.toml &
  server=$!
  call /health/ready --retry 20 --retry-all-errors --retry-delay 1
  if ((format >= 6)); then before_edits_in_format_6; fi
  changed=/v1/records/$prefix:SSAP:1:alder.example
  call "$changed" -X PUT -H "If-Match: $(etag "$changed")" --json "$(call "$changed" | jq -c '.address.HNS = "A"')"
  retire "/v1/records/$prefix:SSAP:4:alder.example"
  if ((format >= 6)); then after_edits_in_format_6; fi

  for id in SSAP:{1..6} RCL:1; do paths+=("/v1/records/$prefix:$id:alder.example/history"); done
  replies "${paths[@]}" | jq -c --arg key "$key" --arg revoked "$revoked" --argjson more "$more" \
    '{key: $key, revokedKey: $revoked, replies: .} + $more' >"$folder/$1.json"
  kill "$server" && wait
  server=
}

write sqlite sqlite://lvf.db
gzip -9n <lvf.db >"$folder/sqlite.db.gz"
write postgres "$postgres"
pg_dump --no-owner --no-privileges "$postgres" | grep -v '^\\\(un\)\?restrict' >"$folder/postgres.sql"
