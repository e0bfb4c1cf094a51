-- The same table as ../postgres/0005_reports.sql, which explains it.
CREATE TABLE IF NOT EXISTS reports (
    id                TEXT   PRIMARY KEY,
    reporting_agency  TEXT   NOT NULL,
    report_id         TEXT   NOT NULL,
    filed_by          TEXT   NOT NULL,
    agency            TEXT   NOT NULL,
    received_at       TEXT   NOT NULL,
    body              TEXT   NOT NULL,
    contents          TEXT   NOT NULL,
    resolution        TEXT,
    resolved_at       TEXT,
    callback          TEXT,
    callback_attempts BIGINT NOT NULL DEFAULT 0,
    callback_due      TEXT,
    UNIQUE (reporting_agency, report_id)
);
CREATE INDEX IF NOT EXISTS reports_by_agency ON reports (agency, id);
CREATE INDEX IF NOT EXISTS reports_open ON reports (filed_by) WHERE resolved_at IS NULL;
CREATE INDEX IF NOT EXISTS reports_resolved ON reports (resolved_at) WHERE resolved_at IS NOT NULL;
CREATE INDEX IF NOT EXISTS reports_due ON reports (callback_due) WHERE callback_due IS NOT NULL;
