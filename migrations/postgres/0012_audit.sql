-- 1 if the key may read the audit trail.
ALTER TABLE api_keys ADD COLUMN reads_audit BIGINT NOT NULL DEFAULT 0;

-- Who changed what, and who read private fields. It holds names and ids, never a secret or a field's value.
CREATE TABLE IF NOT EXISTS audit_entries (
    id         BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    made_at    TEXT NOT NULL,
    action     TEXT NOT NULL,
    -- key, account, anonymous or server. The first two have a name, which is in actor.
    actor_kind TEXT NOT NULL,
    actor      TEXT,
    -- The agency whose audit keys see the entry, in lower case.
    agency     TEXT,
    dataset    TEXT,
    -- An NGUID, the name of a key or a watch list, or the id of a draft, finding or report.
    subject    TEXT,
    version    BIGINT,
    item_count BIGINT,
    detail     TEXT,
    -- These three are null for the command line.
    request_id TEXT,
    route      TEXT,
    address    TEXT
);
CREATE INDEX IF NOT EXISTS audit_entries_by_time ON audit_entries (made_at);
CREATE INDEX IF NOT EXISTS audit_entries_by_request ON audit_entries (request_id);
