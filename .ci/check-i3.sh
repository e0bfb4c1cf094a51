#!/usr/bin/env bash
# Holds log events, state events, discovery and TLS against jwcrypto, NENA's schema, SIPp, dnsmasq, OpenSSL and curl.
# LVF names the binary and SHARED the folder of test data. Needs PostgreSQL, SIPp, dnsmasq, OpenSSL, curl and python3-venv.
set -euo pipefail

# shellcheck source=.ci/python.sh
source "$(dirname "$0")/python.sh"
"$PYTHON" service/i3.py
