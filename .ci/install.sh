#!/usr/bin/env bash
# A package made by `cargo package`, and a git URL, each install a binary that runs the demo from any folder.
# Debug builds keep this short.
set -euo pipefail
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill 2>/dev/null || true; rm -rf "$work"' EXIT
target=$(dirname "$(dirname "$LVF")")

cargo package --quiet --locked --no-verify --allow-dirty --target-dir "$work/packaged"
tar -xzf "$work"/packaged/package/lvf-*.crate -C "$work"
cargo install --quiet --locked --debug --target-dir "$target" --root "$work/package" --path "$work"/lvf-*/
cargo install --quiet --locked --debug --target-dir "$target" --root "$work/git" --git "file://$PWD" --rev "$(git rev-parse HEAD)" lvf

cd "$work"
for way in package git; do
  "$way/bin/lvf" serve --demo --listen 127.0.0.1:0 >"$way.out" 2>/dev/null &
  for _ in $(seq 300); do line=$(grep -s '^ *curl' "$way.out") && break; sleep 0.1; done
  bash -c "$line --silent" | jq -e '.suggestions[0].confident' >/dev/null
  echo "Installed from $way, the demo answers the request that it prints."
  kill $!
done
