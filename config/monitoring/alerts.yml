# Prometheus alert rules for lvf. docs/reference/runbook.md says what to do about each.
# "critical" means that callers are failing now. "warning" can wait for working hours.

groups:
  - name: lvf-availability
    rules:
      - alert: LvfNoServerUp
        expr: absent(up{job="lvf"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No lvf server answers Prometheus.

      - alert: LvfServerDown
        expr: up{job="lvf"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer Prometheus."

      - alert: LvfNoData
        expr: sum without (layer) (lvf_records) == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no address data."

      - alert: LvfServerErrors
        # A readiness probe gets 503 from every server that is starting or stopping.
        expr: |
          sum without (route, status) (rate(lvf_http_requests_total{route!~"/health/.*|/metrics", status=~"5.."}[5m]))
            / sum without (route, status) (rate(lvf_http_requests_total{route!~"/health/.*|/metrics"}[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} fails {{ $value | humanizePercentage }} of requests."

      - alert: LvfSlowValidation
        expr: |
          histogram_quantile(0.99, sum without (route) (
            rate(lvf_http_request_duration_seconds_bucket{route=~"/v1/validate|/lost|/LoST"}[5m])
          )) > 0.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} takes over half a second for 1 validation in 100."

      - alert: LvfCallersRateLimited
        expr: |
          sum without (route, status) (rate(lvf_http_requests_total{status="429"}[5m]))
            / sum without (route, status) (rate(lvf_http_requests_total{route!~"/health/.*|/metrics"}[5m])) > 0.05
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} answers {{ $value | humanizePercentage }} of requests with 429."

  - name: lvf-data
    rules:
      - alert: LvfDatabaseUnreachable
        expr: lvf_database_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach the database."

      - alert: LvfDataStale
        # An unreachable database has the alert above.
        expr: lvf_data_age_seconds > 600 unless lvf_database_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} reaches the database, but has not matched it for over ten minutes."

      - alert: LvfServerBehind
        # While edits are frequent, servers that are scraped at different moments always differ a little.
        expr: lvf_data_version < on (job) group_left () max by (job) (lvf_data_version offset 5m)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} serves older data than another server does."

      - alert: LvfDatasetShrank
        expr: |
          max by (job, dataset) (sum without (layer) (lvf_dataset_records))
            < 0.8 * max by (job, dataset) (sum without (layer) (lvf_dataset_records offset 1h))
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The dataset {{ $labels.dataset }} has lost over a fifth of its records within an hour."

      - alert: LvfFewerAddressesValid
        # Only live calls count, since one customer's bad list says nothing about the data.
        expr: |
          sum by (job) (rate(lvf_live_verdicts_total{result="valid"}[30m]))
            / sum by (job) (rate(lvf_live_verdicts_total[30m]))
          < 0.5 * sum by (job) (rate(lvf_live_verdicts_total{result="valid"}[1d] offset 30m))
            / sum by (job) (rate(lvf_live_verdicts_total[1d] offset 30m))
          and sum by (job) (increase(lvf_live_verdicts_total[30m])) > 100
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The share of addresses that are valid is under half of what it was over the last day.

  - name: lvf-cache-and-logs
    rules:
      - alert: LvfCacheNotWritten
        expr: lvf_cache_current == 0 and lvf_cache_enabled == 1 and sum without (layer) (lvf_records) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write its cache."

      - alert: LvfCacheDamaged
        expr: increase(lvf_cache_damaged_files_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} found files of its cache damaged or missing."

      - alert: LvfLogEventsLost
        expr: sum without (result) (increase(lvf_log_events_total{result=~"refused|dropped"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} lost i3 log events meant for logger {{ $labels.logger }}."

      - alert: LvfLogLinesDropped
        expr: increase(lvf_log_lines_dropped_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} dropped lines of its own log."

      - alert: LvfAuditEntriesWaiting
        expr: lvf_audit_entries_waiting > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot store its audit entries."

      - alert: LvfAuditEntriesLost
        expr: increase(lvf_audit_entries_lost_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} lost audit entries."
