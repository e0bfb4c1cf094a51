-- What a check of one version found. A server writes it some time after the version is made.
CREATE TABLE IF NOT EXISTS scores (
    dataset_id    BIGINT NOT NULL,
    version       BIGINT NOT NULL,
    -- Counts the checks begun, so that two servers cannot both begin the next one.
    attempts      BIGINT NOT NULL,
    -- While a check is under way, when another server may take it over.
    claimed_until TEXT,
    -- 1 if a finding has been accepted or opened again since the check began.
    outdated      BIGINT NOT NULL,
    -- As JSON. Null until the first check ends.
    figures       TEXT,
    PRIMARY KEY (dataset_id, version)
);

-- How the last ALI extract, and the last MSAG, that were compared with a version matched it.
CREATE TABLE IF NOT EXISTS match_rates (
    dataset_id BIGINT NOT NULL,
    version    BIGINT NOT NULL,
    kind       TEXT   NOT NULL,
    -- As JSON.
    rate       TEXT   NOT NULL,
    PRIMARY KEY (dataset_id, version, kind)
);

-- Finds a dataset's imports and rollbacks among its many edits.
CREATE INDEX IF NOT EXISTS versions_without_edits ON versions (dataset_id, version) WHERE kind <> 'edit';
