# Tests of alerts.yml: promtool test rules alerts.test.yml
# Samples are a minute apart. Server "a" has the fault, and the other servers must raise no alert.

rule_files: [alerts.yml]

tests:
  - name: one server down is not an outage, and both are
    interval: 1m
    input_series:
      - series: 'up{job="lvf", instance="a"}'
        values: 0x20
      - series: 'up{job="lvf", instance="b"}'
        values: 1x9 0x10
    alert_rule_test:
      - {eval_time: 9m, alertname: LvfNoServerUp, exp_alerts: []}
      - eval_time: 12m
        alertname: LvfNoServerUp
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No lvf server answers Prometheus.

  - name: a restart is not a server down
    interval: 1m
    input_series:
      - series: 'up{job="lvf", instance="a"}'
        values: 0x10
      - series: 'up{job="lvf", instance="b"}'
        values: 1 1 1 1 0 0 0 1 1 1
    alert_rule_test:
      - {eval_time: 4m, alertname: LvfServerDown, exp_alerts: []}
      - eval_time: 6m
        alertname: LvfServerDown
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a does not answer Prometheus.

  - name: one empty layer is not a lack of data
    interval: 1m
    input_series:
      - series: 'lvf_records{job="lvf", instance="a", layer="addressPoint"}'
        values: 0x15
      - series: 'lvf_records{job="lvf", instance="a", layer="roadSegment"}'
        values: 0x15
      - series: 'lvf_records{job="lvf", instance="b", layer="addressPoint"}'
        values: 900x15
      - series: 'lvf_records{job="lvf", instance="b", layer="roadSegment"}'
        values: 0x15
    alert_rule_test:
      - {eval_time: 9m, alertname: LvfNoData, exp_alerts: []}
      - eval_time: 11m
        alertname: LvfNoData
        exp_alerts:
          - exp_labels: {severity: critical, job: lvf, instance: a}
            exp_annotations:
              summary: a has no address data.

  - name: failed probes and rare failures are not server errors
    interval: 1m
    input_series:
      - series: 'lvf_http_requests_total{job="lvf", instance="a", route="/v1/validate", status="200"}'
        values: 0+95x15
      - series: 'lvf_http_requests_total{job="lvf", instance="a", route="/v1/validate", status="503"}'
        values: 0+5x15
      - series: 'lvf_http_requests_total{job="lvf", instance="b", route="/v1/validate", status="200"}'
        values: 0+995x15
      - series: 'lvf_http_requests_total{job="lvf", instance="b", route="/v1/validate", status="503"}'
        values: 0+5x15
      - series: 'lvf_http_requests_total{job="lvf", instance="b", route="/health/ready", status="503"}'
        values: 0+60x15
    alert_rule_test:
      - {eval_time: 4m, alertname: LvfServerErrors, exp_alerts: []}
      - eval_time: 10m
        alertname: LvfServerErrors
        exp_alerts:
          - exp_labels: {severity: critical, job: lvf, instance: a}
            exp_annotations:
              summary: a fails 5% of requests.

  - name: a slow batch is not a slow validation
    interval: 1m
    input_series:
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="a", route="/lost", le="0.4096"}'
        values: 0+90x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="a", route="/lost", le="1.6384"}'
        values: 0+100x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="a", route="/lost", le="+Inf"}'
        values: 0+100x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="b", route="/v1/validate", le="0.4096"}'
        values: 0+100x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="b", route="/v1/validate", le="1.6384"}'
        values: 0+100x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="b", route="/v1/validate", le="+Inf"}'
        values: 0+100x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="b", route="/v1/validate/batch", le="0.4096"}'
        values: 0+0x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="b", route="/v1/validate/batch", le="1.6384"}'
        values: 0+100x20
      - series: 'lvf_http_request_duration_seconds_bucket{job="lvf", instance="b", route="/v1/validate/batch", le="+Inf"}'
        values: 0+100x20
    alert_rule_test:
      - {eval_time: 9m, alertname: LvfSlowValidation, exp_alerts: []}
      - eval_time: 15m
        alertname: LvfSlowValidation
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a takes over half a second for 1 validation in 100.

  - name: a few refusals are the limit doing its job
    interval: 1m
    input_series:
      - series: 'lvf_http_requests_total{job="lvf", instance="a", route="/v1/validate", status="200"}'
        values: 0+80x25
      - series: 'lvf_http_requests_total{job="lvf", instance="a", route="/v1/validate", status="429"}'
        values: 0+20x25
      - series: 'lvf_http_requests_total{job="lvf", instance="b", route="/v1/validate", status="200"}'
        values: 0+98x25
      - series: 'lvf_http_requests_total{job="lvf", instance="b", route="/v1/validate", status="429"}'
        values: 0+2x25
    alert_rule_test:
      - {eval_time: 14m, alertname: LvfCallersRateLimited, exp_alerts: []}
      - eval_time: 20m
        alertname: LvfCallersRateLimited
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a answers 20% of requests with 429.

  - name: a quick failover is not an outage of the database
    interval: 1m
    input_series:
      - series: 'lvf_database_up{job="lvf", instance="a"}'
        values: 0x5
      - series: 'lvf_database_up{job="lvf", instance="b"}'
        values: 1 1 0 0 1 1
    alert_rule_test:
      - {eval_time: 1m, alertname: LvfDatabaseUnreachable, exp_alerts: []}
      - eval_time: 3m
        alertname: LvfDatabaseUnreachable
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a cannot reach the database.

  - name: an outage of the database raises no second alert
    interval: 1m
    input_series:
      - series: 'lvf_data_age_seconds{job="lvf", instance="a"}'
        values: 0+60x20
      - series: 'lvf_database_up{job="lvf", instance="a"}'
        values: 1x20
      - series: 'lvf_data_age_seconds{job="lvf", instance="b"}'
        values: 0+60x20
      - series: 'lvf_database_up{job="lvf", instance="b"}'
        values: 0x20
    alert_rule_test:
      - {eval_time: 10m, alertname: LvfDataStale, exp_alerts: []}
      - eval_time: 15m
        alertname: LvfDataStale
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a reaches the database, but has not matched it for over ten minutes.

  - name: a server that trails frequent edits a little is not behind
    interval: 1m
    input_series:
      - series: 'lvf_data_version{job="lvf", instance="a"}'
        values: 10x25
      - series: 'lvf_data_version{job="lvf", instance="b"}'
        values: 10+5x25
      - series: 'lvf_data_version{job="lvf", instance="c"}'
        values: 8+5x25
    alert_rule_test:
      - {eval_time: 14m, alertname: LvfServerBehind, exp_alerts: []}
      - eval_time: 20m
        alertname: LvfServerBehind
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a serves older data than another server does.

  - name: a restore that takes every server back leaves none behind
    interval: 1m
    input_series:
      - series: 'lvf_data_version{job="lvf", instance="b"}'
        values: 50x9 40x20
      - series: 'lvf_data_version{job="lvf", instance="c"}'
        values: 50x10 40x19
    alert_rule_test:
      - {eval_time: 14m, alertname: LvfServerBehind, exp_alerts: []}
      - {eval_time: 21m, alertname: LvfServerBehind, exp_alerts: []}

  - name: a small loss of records is ordinary upkeep
    interval: 1m
    input_series:
      - series: 'lvf_dataset_records{job="lvf", instance="a", dataset="alder", layer="addressPoint"}'
        values: 1000x64 700x15
      - series: 'lvf_dataset_records{job="lvf", instance="a", dataset="birch", layer="addressPoint"}'
        values: 1000x64 900x15
    alert_rule_test:
      - {eval_time: 64m, alertname: LvfDatasetShrank, exp_alerts: []}
      - eval_time: 72m
        alertname: LvfDatasetShrank
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, dataset: alder}
            exp_annotations:
              summary: The dataset alder has lost over a fifth of its records within an hour.

  - name: live calls stop being valid
    interval: 1m
    input_series:
      - series: 'lvf_live_verdicts_total{job="lvf", instance="a", result="valid"}'
        values: 0+9x300 2700x60
      - series: 'lvf_live_verdicts_total{job="lvf", instance="a", result="noMatch"}'
        values: 0+1x300 310+10x60
    alert_rule_test:
      - {eval_time: 300m, alertname: LvfFewerAddressesValid, exp_alerts: []}
      - eval_time: 345m
        alertname: LvfFewerAddressesValid
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf}
            exp_annotations:
              summary: The share of addresses that are valid is under half of what it was over the last day.

  - name: a few invalid addresses on a quiet night are no evidence
    interval: 1m
    input_series:
      - series: 'lvf_live_verdicts_total{job="lvf", instance="a", result="valid"}'
        values: 0+9x300 2700x60
      - series: 'lvf_live_verdicts_total{job="lvf", instance="a", result="noMatch"}'
        values: 0+1x300 301+1x60
    alert_rule_test:
      - {eval_time: 345m, alertname: LvfFewerAddressesValid, exp_alerts: []}

  - name: a server with no cache, or nothing to put in it, is not failing to write one
    interval: 1m
    input_series:
      - series: 'lvf_cache_current{job="lvf", instance="a"}'
        values: 0x20
      - series: 'lvf_cache_enabled{job="lvf", instance="a"}'
        values: 1x20
      - series: 'lvf_records{job="lvf", instance="a", layer="addressPoint"}'
        values: 900x20
      - series: 'lvf_cache_current{job="lvf", instance="b"}'
        values: 0x20
      - series: 'lvf_cache_enabled{job="lvf", instance="b"}'
        values: 0x20
      - series: 'lvf_records{job="lvf", instance="b", layer="addressPoint"}'
        values: 900x20
      - series: 'lvf_cache_current{job="lvf", instance="c"}'
        values: 0x20
      - series: 'lvf_cache_enabled{job="lvf", instance="c"}'
        values: 1x20
      - series: 'lvf_records{job="lvf", instance="c", layer="addressPoint"}'
        values: 0x20
    alert_rule_test:
      - {eval_time: 14m, alertname: LvfCacheNotWritten, exp_alerts: []}
      - eval_time: 16m
        alertname: LvfCacheNotWritten
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a cannot write its cache.

  - name: damage is reported for an hour
    interval: 1m
    input_series:
      - series: 'lvf_cache_damaged_files_total{job="lvf", instance="a"}'
        values: 0x4 1x70
      - series: 'lvf_cache_damaged_files_total{job="lvf", instance="b"}'
        values: 0x75
    alert_rule_test:
      - {eval_time: 4m, alertname: LvfCacheDamaged, exp_alerts: []}
      - eval_time: 6m
        alertname: LvfCacheDamaged
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a found files of its cache damaged or missing.
      - {eval_time: 70m, alertname: LvfCacheDamaged, exp_alerts: []}

  - name: stored events are not lost
    interval: 1m
    input_series:
      - series: 'lvf_log_events_total{job="lvf", instance="a", logger="2", result="dropped"}'
        values: 0x4 8x10
      - series: 'lvf_log_events_total{job="lvf", instance="a", logger="1", result="stored"}'
        values: 0+50x15
    alert_rule_test:
      - {eval_time: 4m, alertname: LvfLogEventsLost, exp_alerts: []}
      - eval_time: 6m
        alertname: LvfLogEventsLost
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a, logger: "2"}
            exp_annotations:
              summary: a lost i3 log events meant for logger 2.

  - name: lines dropped long ago raise no alert
    interval: 1m
    input_series:
      - series: 'lvf_log_lines_dropped_total{job="lvf", instance="a"}'
        values: 0x4 30x10
      - series: 'lvf_log_lines_dropped_total{job="lvf", instance="b"}'
        values: 70x15
    alert_rule_test:
      - {eval_time: 4m, alertname: LvfLogLinesDropped, exp_alerts: []}
      - eval_time: 6m
        alertname: LvfLogLinesDropped
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a dropped lines of its own log.

  - name: entries that wait for a moment are on their way
    interval: 1m
    input_series:
      - series: 'lvf_audit_entries_waiting{job="lvf", instance="a"}'
        values: 1+5x15
      - series: 'lvf_audit_entries_waiting{job="lvf", instance="b"}'
        values: 2x4 0 3x10
    alert_rule_test:
      - {eval_time: 9m, alertname: LvfAuditEntriesWaiting, exp_alerts: []}
      - eval_time: 11m
        alertname: LvfAuditEntriesWaiting
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a cannot store its audit entries.

  - name: entries lost long ago raise no alert
    interval: 1m
    input_series:
      - series: 'lvf_audit_entries_lost_total{job="lvf", instance="a"}'
        values: 0x4 1x10
      - series: 'lvf_audit_entries_lost_total{job="lvf", instance="b"}'
        values: 70x15
    alert_rule_test:
      - {eval_time: 4m, alertname: LvfAuditEntriesLost, exp_alerts: []}
      - eval_time: 6m
        alertname: LvfAuditEntriesLost
        exp_alerts:
          - exp_labels: {severity: warning, job: lvf, instance: a}
            exp_annotations:
              summary: a lost audit entries.
