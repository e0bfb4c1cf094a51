-- Times are RFC 3339 text in UTC, and documents are JSON text, so that one set of queries serves
-- PostgreSQL and SQLite. Cast a document with ::jsonb to look inside it.

CREATE TABLE datasets (
    id      BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name    TEXT   NOT NULL UNIQUE,
    version BIGINT NOT NULL
);

-- One row. Every change takes the next number just before it commits, so revisions become visible
-- in order.
CREATE TABLE revision (number BIGINT NOT NULL);
INSERT INTO revision VALUES (0);

CREATE TABLE versions (
    dataset_id         BIGINT NOT NULL REFERENCES datasets,
    version            BIGINT NOT NULL,
    revision           BIGINT NOT NULL UNIQUE,
    kind               TEXT   NOT NULL CHECK (kind IN ('import', 'edit', 'rollback')),
    -- The files imported, or the name of the key that made the edit.
    source             TEXT   NOT NULL,
    made_at            TEXT   NOT NULL,
    -- The version that a rollback went back to.
    restores           BIGINT,
    added              BIGINT NOT NULL,
    changed            BIGINT NOT NULL,
    removed            BIGINT NOT NULL,
    address_points     BIGINT NOT NULL,
    road_segments      BIGINT NOT NULL,
    service_boundaries BIGINT NOT NULL,
    PRIMARY KEY (dataset_id, version)
);

-- The current records. There is no foreign key: checking one for each row would double an import's time.
CREATE TABLE records (
    dataset_id BIGINT  NOT NULL,
    added_in   BIGINT  NOT NULL,
    -- Of body and attributes, to tell what an import changes.
    digest     BIGINT  NOT NULL,
    -- Written through the API, so an import leaves it alone.
    edited     BOOLEAN NOT NULL,
    nguid      TEXT    COLLATE "C" PRIMARY KEY,
    layer      TEXT    NOT NULL,
    -- Address, geometry, lifetime and aliases: all that validation needs.
    body       TEXT    NOT NULL,
    -- Every other source value.
    attributes TEXT    NOT NULL
);
CREATE INDEX records_by_version ON records (dataset_id, added_in);

-- Every earlier state of a record. It was current from version added_in until just before removed_in.
CREATE TABLE past_records (
    dataset_id BIGINT  NOT NULL,
    added_in   BIGINT  NOT NULL,
    removed_in BIGINT  NOT NULL,
    digest     BIGINT  NOT NULL,
    edited     BOOLEAN NOT NULL,
    nguid      TEXT    COLLATE "C" NOT NULL,
    layer      TEXT    NOT NULL,
    body       TEXT    NOT NULL,
    attributes TEXT    NOT NULL,
    PRIMARY KEY (nguid, dataset_id, added_in)
);
CREATE INDEX past_records_by_version ON past_records (dataset_id, removed_in);

-- Streets and places whose addresses should be validated again from a given time.
CREATE TABLE planned_changes (
    id        BIGINT PRIMARY KEY,
    effective TEXT   NOT NULL,
    location  TEXT   NOT NULL
);

CREATE TABLE api_keys (
    name       TEXT PRIMARY KEY,
    -- SHA-256 of the secret, in hexadecimal.
    hash       TEXT NOT NULL UNIQUE,
    scope      TEXT NOT NULL CHECK (scope IN ('validate', 'read', 'write')),
    agency     TEXT,
    created_at TEXT NOT NULL,
    revoked_at TEXT
);
