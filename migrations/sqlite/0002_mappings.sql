-- How the files of an import were read, as JSON, where no built-in schema said. The next import of
-- the dataset starts from it. A version is named by its time, which no restore from backup reuses.
CREATE TABLE IF NOT EXISTS mappings (
    dataset  TEXT NOT NULL,
    made_at  TEXT NOT NULL,
    mappings TEXT NOT NULL,
    PRIMARY KEY (dataset, made_at)
);
