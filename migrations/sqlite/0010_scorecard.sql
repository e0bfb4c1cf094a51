-- The same tables as ../postgres/0010_scorecard.sql, which explains them.

CREATE TABLE IF NOT EXISTS scores (
    dataset_id    BIGINT NOT NULL,
    version       BIGINT NOT NULL,
    attempts      BIGINT NOT NULL,
    claimed_until TEXT,
    outdated      BIGINT NOT NULL,
    figures       TEXT,
    PRIMARY KEY (dataset_id, version)
);

CREATE TABLE IF NOT EXISTS match_rates (
    dataset_id BIGINT NOT NULL,
    version    BIGINT NOT NULL,
    kind       TEXT   NOT NULL,
    rate       TEXT   NOT NULL,
    PRIMARY KEY (dataset_id, version, kind)
);

CREATE INDEX IF NOT EXISTS versions_without_edits ON versions (dataset_id, version) WHERE kind <> 'edit';
