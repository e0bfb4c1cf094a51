#!/usr/bin/env bash
# Lints and type-checks the console, and drives it in headless Chromium.
# LVF names the binary. Needs Node.js 20 or later, npm, chromium and curl.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
export LVF
cd "$(dirname "$0")/../tests/browser"
npm ci --no-audit --no-fund --ignore-scripts
PATH=$PWD/node_modules/.bin:$PATH

biome ci --error-on-warnings .
(cd ../../console && biome ci --error-on-warnings . && tsc --project .)
if grep -nE '(inner|outer)HTML|insertAdjacentHTML|setHTML|document\.write' ../../console/*.js; then
  echo "The console must build its page from nodes, never from markup." >&2
  exit 1
fi
node --test --test-concurrency=1 ./*.test.js
