-- The same tables as ../postgres/0008_deliveries.sql, which explains them.

CREATE TABLE IF NOT EXISTS webhooks (
    owner     TEXT NOT NULL,
    name      TEXT NOT NULL,
    id        TEXT NOT NULL UNIQUE,
    url       TEXT NOT NULL,
    secret    TEXT NOT NULL,
    set_at    TEXT NOT NULL,
    announced TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (owner, name)
);

CREATE TABLE IF NOT EXISTS deliveries (
    kind         TEXT   NOT NULL,
    subject      TEXT   NOT NULL,
    message_id   TEXT   NOT NULL,
    url          TEXT   NOT NULL,
    origin       TEXT   NOT NULL,
    body         TEXT   NOT NULL,
    queued_at    TEXT   NOT NULL,
    attempts     BIGINT NOT NULL,
    due_at       TEXT,
    state        TEXT   NOT NULL,
    attempted_at TEXT,
    status       BIGINT,
    error        TEXT,
    PRIMARY KEY (kind, subject)
);
CREATE INDEX IF NOT EXISTS deliveries_due ON deliveries (origin, due_at) WHERE due_at IS NOT NULL;
