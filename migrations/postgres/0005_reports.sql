-- Discrepancy reports (NENA-STA-010.3 §3.7). Agencies' names are folded to lower case.
CREATE TABLE IF NOT EXISTS reports (
    id                TEXT   PRIMARY KEY,
    -- The reporter's own id is unique only beside its name.
    reporting_agency  TEXT   NOT NULL,
    report_id         TEXT   NOT NULL,
    -- The name of the key that filed it, or '' for none.
    filed_by          TEXT   NOT NULL,
    -- The agency whose queue it is in.
    agency            TEXT   NOT NULL,
    received_at       TEXT   NOT NULL,
    -- As JSON: what was understood of the report, the report as it came, and the answer.
    body              TEXT   NOT NULL,
    contents          TEXT   NOT NULL,
    resolution        TEXT,
    resolved_at       TEXT,
    -- How posting the resolution to the reporter stands. Any server may take one that is due.
    callback          TEXT,
    callback_attempts BIGINT NOT NULL DEFAULT 0,
    callback_due      TEXT,
    UNIQUE (reporting_agency, report_id)
);
CREATE INDEX IF NOT EXISTS reports_by_agency ON reports (agency, id);
CREATE INDEX IF NOT EXISTS reports_open ON reports (filed_by) WHERE resolved_at IS NULL;
CREATE INDEX IF NOT EXISTS reports_resolved ON reports (resolved_at) WHERE resolved_at IS NOT NULL;
CREATE INDEX IF NOT EXISTS reports_due ON reports (callback_due) WHERE callback_due IS NOT NULL;
