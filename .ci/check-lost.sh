#!/usr/bin/env bash
# Holds LoST and PIDF-LO against recorded verdicts, the schema validators and a real Kamailio.
# LVF names the binary and SHARED the folder of test data. Needs xmllint, jing, Kamailio with its
# utils modules, and Python 3.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
SHARED=$(realpath "${SHARED:?name the folder of test data}")
# Debian installs Kamailio outside an ordinary user's path.
export LVF SHARED PATH=$PATH:/usr/sbin PYTHONDONTWRITEBYTECODE=1
exec python3 "$(dirname "$0")/lost/check.py"
