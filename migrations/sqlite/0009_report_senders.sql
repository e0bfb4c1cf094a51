-- The same change as ../postgres/0009_report_senders.sql. SQLite can change a constraint only by making the table again.
CREATE TABLE reports_by_sender (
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
    UNIQUE (reporting_agency, report_id, filed_by)
);
INSERT INTO reports_by_sender SELECT
    id, reporting_agency, report_id, filed_by, agency, received_at, body, contents,
    resolution, resolved_at, callback, callback_attempts, callback_due
FROM reports;
DROP TABLE reports;
ALTER TABLE reports_by_sender RENAME TO reports;
CREATE INDEX IF NOT EXISTS reports_by_agency ON reports (agency, id);
CREATE INDEX IF NOT EXISTS reports_open ON reports (filed_by) WHERE resolved_at IS NULL;
CREATE INDEX IF NOT EXISTS reports_resolved ON reports (resolved_at) WHERE resolved_at IS NOT NULL;
CREATE INDEX IF NOT EXISTS reports_due ON reports (callback_due) WHERE callback_due IS NOT NULL;
