#!/usr/bin/env bash
# Two servers behind nginx go through an import, restarts and a failover, and fail no request.
# LVF names the binary. Needs PostgreSQL, nginx and Python 3.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
export LVF PYTHONDONTWRITEBYTECODE=1
exec python3 "$(dirname "$0")/service/failover.py"
