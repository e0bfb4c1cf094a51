#!/usr/bin/env bash
# A paged import from Koop, Esri's open-source feature server, equals the import of the same files.
# LVF names the binary. Needs Node.js 20 or later, npm and openssl.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
export LVF
cd "$(dirname "$0")/../tests/arcgis"
if grep -n '"resolved"' package-lock.json; then
  echo "The lock file must not name a registry, so that it works with any mirror." >&2
  exit 1
fi
npm ci --no-audit --no-fund --ignore-scripts
PATH=$PWD/node_modules/.bin:$PATH

biome ci --error-on-warnings .
tsc --project .
node --test koop.test.js
