#!/usr/bin/env bash
# An import's memory does not grow with its file, and a temporary folder that cannot be used is named.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# county ROWS FIRST: writes county.csv, with no ids, so that lvf has to make them and keep them apart.
county() {
  awk -v rows="$1" -v first="$2" 'BEGIN {
    print "HSE_NO,ROAD,TOWN,LON,LAT"
    for (row = first; row < first + rows; row++)
      printf "%d,Elm St,Town %d,%.5f,%.5f\n", row % 2000 + 1, row / 2000, -72.5 + row % 2000 / 1e4, 44 + row / 2e6
  }' >county.csv
}

# peak DATABASE: imports county.csv, and prints the most memory that it held, in MiB.
peak() {
  command time -f %M -o peak.txt "$LVF" import county.csv --set A1=VT --database "sqlite://$1" >import.txt
  echo $(($(cat peak.txt) / 1024))
}

county 250000 0
small=$(peak small.db)
county 1000000 0
large=$(peak large.db)
county 1000000 20000
if TMPDIR=$work/absent "$LVF" import county.csv --database sqlite://large.db >refusal.txt 2>&1; then
  echo "The import did not need its temporary folder."
  exit 1
fi
grep -F "temporary folder, $work/absent" refusal.txt
again=$(peak large.db)
grep -F "20,000 added, 0 changed, 20,000 removed" import.txt
echo "Peak memory: $small MiB for 250,000 rows, $large MiB for a million, and $again MiB for the next month's million."
# The ids take up to 16 MiB a table before they move to files. Kept in memory, next month's would take over 150 MiB more.
[ "$large" -le $((small + 80)) ] && [ "$again" -le $((small + 80)) ]
