#!/usr/bin/env bash
# Tests the alert rules, and runs them and the dashboard's queries in a Prometheus that scrapes a running lvf.
# LVF names the binary. Needs prometheus, PostgreSQL and Python 3.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
export LVF PYTHONDONTWRITEBYTECODE=1
cd "$(dirname "$0")/.."
promtool check config config/monitoring/prometheus.yml
promtool test rules config/monitoring/alerts.test.yml
exec python3 .ci/service/monitoring.py
