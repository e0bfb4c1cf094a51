#!/usr/bin/env bash
# Holds log events, state events, discovery and TLS against jwcrypto, NENA's schema, SIPp, dnsmasq, OpenSSL and curl.
# LVF names the binary and SHARED the folder of test data. Needs PostgreSQL, SIPp, dnsmasq, OpenSSL, curl and python3-venv.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
SHARED=$(realpath "${SHARED:?name the folder of test data}")
export LVF SHARED PYTHONDONTWRITEBYTECODE=1
cd "$(dirname "$0")"
if [ -z "${PYTHON:-}" ]; then
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  python3 -m venv "$work"
  "$work/bin/pip" install --quiet --disable-pip-version-check --requirement requirements.txt
  PYTHON=$work/bin/python
fi
"$PYTHON" service/i3.py
