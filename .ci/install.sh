#!/usr/bin/env bash
# What is committed installs, and gives a binary that runs the demo from any folder. A debug build
# keeps this short. It runs last, since it builds over the binary that the other checks use.
set -euo pipefail
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill 2>/dev/null || true; rm -rf "$work"' EXIT
target=$(dirname "$(dirname "$LVF")")

cargo install --quiet --locked --debug --target-dir "$target" --root "$work" --git "file://$PWD" --rev "$(git rev-parse HEAD)" lvf

cd "$work"
bin/lvf serve --demo --listen 127.0.0.1:0 >greeting 2>/dev/null &
for _ in $(seq 300); do line=$(grep -s '^ *curl' greeting) && break; sleep 0.1; done
bash -c "$line --silent" | jq -e '.suggestions[0].confident' >/dev/null
echo "The installed demo answers the request that it prints."
