#!/usr/bin/env bash
# Holds the GIS readers and writers against GDAL and real data.
# LVF names the binary and SHARED the folder of test data. Needs GDAL 3.6 or later, curl and Python 3.
set -euo pipefail

lvf=$(realpath "${LVF:?name the lvf binary}")
shared=$(realpath "${SHARED:?name the folder of test data}")
mappings=$(realpath "$(dirname "$0")/../config/mappings")
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT
cd "$work"
# GDAL warns on every read of a GeoPackage newer than itself. Its failures still set the exit status.
export CPL_LOG=gdal.log

city=$shared/data/cambridge/cambridge.gpkg
points=SiteStructureAddressPoint
layers=("$points" RoadCenterLine PsapPolygon FirePolygon PolicePolygon)

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# import DATABASE ARGUMENT...: into a new database, as the dataset "city".
import() {
    rm -f "$1.db"*
    "$lvf" import --database "sqlite://$work/$1.db" --dataset city "${@:2}" > import.log 2>&1 ||
        fail "import ${*:2}: $(cat import.log)"
}

export_city() {
    "$lvf" export --database "sqlite://$work/$1.db" city "$2" > export.log 2>&1 || fail "export $2: $(cat export.log)"
}

same_verdicts() {
    local port url
    import served "$@"
    port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
    url=http://127.0.0.1:$port
    "$lvf" serve --listen "127.0.0.1:$port" --database "sqlite://$work/served.db" > serve.log 2>&1 &
    server=$!
    for _ in $(seq 300); do
        curl -fs -o /dev/null "$url/health/ready" && break
        sleep 0.1
    done
    printf '%s: ' "$*"
    python3 "$shared/tools/check_verdicts.py" "$url" "$shared/data/cambridge/verdicts.jsonl.gz"
    kill "$server"
    wait "$server" || true
    server=
}

# features FILE: how many GDAL reads from it, with a geometry.
features() {
    ogrinfo -ro -al -q -fields=NO -geom=SUMMARY -oo X_POSSIBLE_NAMES=Longitude -oo Y_POSSIBLE_NAMES=Latitude "$1" |
        grep -cE '^  (POINT|MULTILINESTRING|MULTIPOLYGON)'
}

echo "== The city, rewritten by GDAL"
mkdir geojson csv
ogr2ogr -f "ESRI Shapefile" shapes "$city" "${layers[@]}"
python3 -m zipfile -c shapes.zip shapes
ogr2ogr -f OpenFileGDB city.gdb "$city" "${layers[@]}"
ogr2ogr -t_srs EPSG:2249 state-plane-feet.gpkg "$city" "${layers[@]}"
for layer in "${layers[@]}"; do
    ogr2ogr "geojson/$layer.geojson" "$city" "$layer"
    ogr2ogr "csv/$layer.csv" "$city" "$layer" -lco GEOMETRY=AS_WKT
done
ogr2ogr city.xlsx "$city" "$points"
ogr2ogr -update city.xlsx csv/RoadCenterLine.csv
for source in shapes.zip city.gdb state-plane-feet.gpkg geojson csv city.xlsx; do
    same_verdicts "$source"
done

echo "== Exports, opened by GDAL and imported again"
import original "$city"
expected=$(features "$city")
for file in out.gpkg out.geojson out.csv; do
    export_city original "$file"
    parts=("$file")
    [ "$file" != out.csv ] || parts+=(out.roads.csv out.boundaries.csv)
    found=0
    for part in "${parts[@]}"; do
        found=$((found + $(features "$part")))
    done
    [ "$found" = "$expected" ] || fail "GDAL reads $found features from $file, not $expected"
    same_verdicts "${parts[@]}"
done

echo "== Agencies' own files"
for file in "$shared"/data/agency-files/*; do
    name=$(basename "$file")
    rows=$(ogrinfo -ro -al -so "$([[ $name = *.zip ]] && echo /vsizip/)$file" | sed -n 's/^Feature Count: //p')
    # A refusal fails the command, and what matters here is that every row is accounted for.
    "$lvf" import --database "sqlite://$work/agency.db" --dry-run --mapping "$mappings/${name%%.*}.toml" "$file" \
        > import.log 2>&1 || true
    taken=$(grep -oP ': \K[0-9]+(?= (address points|road segments)(,| \())' import.log)
    refused=$(grep -oP ', \K[0-9]+(?= rejected)' import.log || true)
    blank=$(grep -oP '[0-9]+(?= left out as no address)' import.log || true)
    [ "$((taken + ${refused:-0} + ${blank:-0}))" = "$rows" ] || fail "$name has $rows rows, but: $(cat import.log)"
    [ -z "$refused" ] || grep -qE 'row [0-9]+: .' import.log || fail "$name: no cause is given for the refused rows"
    echo "$name: $taken read, ${refused:-0} refused, ${blank:-0} no address"
done

echo "== Agencies' own files, with no mapping"
python3 "$shared/tools/check_files.py" "$lvf" "$shared/data/agencies"
python3 "$shared/tools/check_files.py" "$lvf" "$shared/data/more-agencies"

echo "== Customer lists, with no column named"
python3 "$shared/tools/check_lists.py" "$lvf" "$shared/data/lists/lists.jsonl"

echo "== Coordinate systems"
checked=0
while IFS=$'\t' read -r crs x y longitude latitude; do
    printf 'Country,A1,Add_Number,St_Name,X,Y\nCA,BC,1,Elm,%s,%s\n' "$x" "$y" > point.csv
    import point point.csv --crs "$crs"
    export_city point placed.csv
    python3 - "$longitude" "$latitude" <<'PYTHON' || fail "${crs:0:60} is more than 10 cm off"
import csv, math, sys
longitude, latitude = map(float, sys.argv[1:])
row = next(csv.DictReader(open("placed.csv")))
east = (float(row["Longitude"]) - longitude) * math.cos(math.radians(latitude))
sys.exit(math.hypot(east, float(row["Latitude"]) - latitude) * 111_195 > 0.1)
PYTHON
    checked=$((checked + 1))
done < <(tail -n +2 "$shared/data/crs.tsv")
[ "$checked" -gt 0 ] || fail "crs.tsv has no rows"
echo "$checked points are within 10 cm"
