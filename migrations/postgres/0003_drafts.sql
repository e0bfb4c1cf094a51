-- A file that an agency has uploaded and not yet published.
CREATE TABLE IF NOT EXISTS drafts (
    id         TEXT   PRIMARY KEY,
    dataset    TEXT   NOT NULL,
    agency     TEXT   NOT NULL,
    file_name  TEXT   NOT NULL,
    made_at    TEXT   NOT NULL,
    expires_at TEXT   NOT NULL,
    -- How the file is to be read, as JSON.
    reading    TEXT   NOT NULL,
    -- Counts the reviews begun, so that only the latest is kept.
    attempt    BIGINT NOT NULL,
    -- How far the review has got, as JSON, and when its server last said so.
    progress   TEXT   NOT NULL,
    touched_at TEXT   NOT NULL,
    -- What the review found, as JSON. Null until it ends.
    review     TEXT,
    -- The dataset's version once the draft was published.
    published  BIGINT
);

-- The file, in pieces. It goes when the draft is published.
CREATE TABLE IF NOT EXISTS draft_parts (
    draft_id TEXT   NOT NULL,
    part     BIGINT NOT NULL,
    bytes    BYTEA  NOT NULL,
    PRIMARY KEY (draft_id, part)
);

-- Findings that an agency has looked at and will leave as they are.
CREATE TABLE IF NOT EXISTS accepted_findings (
    dataset    TEXT NOT NULL,
    id         TEXT NOT NULL,
    -- The finding and the reason, as JSON.
    acceptance TEXT NOT NULL,
    PRIMARY KEY (dataset, id)
);
