#!/usr/bin/env bash
# Has a released lvf write a SQLite and a PostgreSQL database, and notes what it answers from each.
# Run it once for each format version: write.sh PATH/TO/LVF EMPTY-POSTGRES-URL FOLDER
set -euo pipefail
lvf=$(realpath "$1") postgres=$2 folder=$(realpath "$3")
cd "$(mktemp -d)"
site=http://127.0.0.1:18097 prefix=urn:emergency:uid:gis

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

  "$lvf" serve --listen "${site#http://}" &
  call() { curl -fsS --retry 20 --retry-all-errors --retry-delay 1 -H "Authorization: Bearer $key" "$site$1" "${@:2}"; }
  etag() { call "$1" -o /dev/null -w '%header{etag}'; }
  changed=/v1/records/$prefix:SSAP:1:alder.example retired=/v1/records/$prefix:SSAP:4:alder.example
  call "$changed" -X PUT -H "If-Match: $(etag "$changed")" --json "$(call "$changed" | jq -c '.address.HNS = "A"')"
  call "$retired" -X DELETE -H "If-Match: $(etag "$retired")"

  paths=(/v1/datasets /v1/datasets/{alder,psap}/{versions,records})
  for id in SSAP:{1..6} RCL:1; do paths+=("/v1/records/$prefix:$id:alder.example/history"); done
  for path in "${paths[@]}"; do call "$path" | jq --arg path "$path" '{($path): .}'; done |
    jq -sc --arg key "$key" --arg revoked "$revoked" '{key: $key, revokedKey: $revoked, replies: add}' >"$folder/$1.json"
  kill $! && wait
}

write sqlite sqlite://lvf.db
gzip -9n <lvf.db >"$folder/sqlite.db.gz"
write postgres "$postgres"
pg_dump --no-owner --no-privileges "$postgres" | grep -v '^\\\(un\)\?restrict' >"$folder/postgres.sql"
