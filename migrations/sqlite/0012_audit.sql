-- The same tables as ../postgres/0012_audit.sql, which explains them.

ALTER TABLE api_keys ADD COLUMN reads_audit BIGINT NOT NULL DEFAULT 0;

CREATE TABLE IF NOT EXISTS audit_entries (
    -- AUTOINCREMENT keeps the ids of pruned entries from being used again.
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    made_at    TEXT NOT NULL,
    action     TEXT NOT NULL,
    actor_kind TEXT NOT NULL,
    actor      TEXT,
    agency     TEXT,
    dataset    TEXT,
    subject    TEXT,
    version    BIGINT,
    item_count BIGINT,
    detail     TEXT,
    request_id TEXT,
    route      TEXT,
    address    TEXT
);
CREATE INDEX IF NOT EXISTS audit_entries_by_time ON audit_entries (made_at);
CREATE INDEX IF NOT EXISTS audit_entries_by_request ON audit_entries (request_id);
