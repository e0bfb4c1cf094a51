-- The same tables as ../postgres/0003_drafts.sql, which explains them.

CREATE TABLE IF NOT EXISTS drafts (
    id         TEXT   PRIMARY KEY,
    dataset    TEXT   NOT NULL,
    agency     TEXT   NOT NULL,
    file_name  TEXT   NOT NULL,
    made_at    TEXT   NOT NULL,
    expires_at TEXT   NOT NULL,
    reading    TEXT   NOT NULL,
    attempt    BIGINT NOT NULL,
    progress   TEXT   NOT NULL,
    touched_at TEXT   NOT NULL,
    review     TEXT,
    published  BIGINT
);

CREATE TABLE IF NOT EXISTS draft_parts (
    draft_id TEXT   NOT NULL,
    part     BIGINT NOT NULL,
    bytes    BLOB  NOT NULL,
    PRIMARY KEY (draft_id, part)
);

CREATE TABLE IF NOT EXISTS accepted_findings (
    dataset    TEXT NOT NULL,
    id         TEXT NOT NULL,
    acceptance TEXT NOT NULL,
    PRIMARY KEY (dataset, id)
);
