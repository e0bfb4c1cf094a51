-- The same tables as ../postgres/0001_initial.sql, which explains them.

CREATE TABLE datasets (
    id      INTEGER PRIMARY KEY,
    name    TEXT   NOT NULL UNIQUE,
    version BIGINT NOT NULL
);

CREATE TABLE revision (number BIGINT NOT NULL);
INSERT INTO revision VALUES (0);

CREATE TABLE versions (
    dataset_id         BIGINT NOT NULL REFERENCES datasets,
    version            BIGINT NOT NULL,
    revision           BIGINT NOT NULL UNIQUE,
    kind               TEXT   NOT NULL CHECK (kind IN ('import', 'edit', 'rollback')),
    source             TEXT   NOT NULL,
    made_at            TEXT   NOT NULL,
    restores           BIGINT,
    added              BIGINT NOT NULL,
    changed            BIGINT NOT NULL,
    removed            BIGINT NOT NULL,
    address_points     BIGINT NOT NULL,
    road_segments      BIGINT NOT NULL,
    service_boundaries BIGINT NOT NULL,
    PRIMARY KEY (dataset_id, version)
);

CREATE TABLE records (
    dataset_id BIGINT  NOT NULL,
    added_in   BIGINT  NOT NULL,
    digest     BIGINT  NOT NULL,
    edited     BOOLEAN NOT NULL,
    nguid      TEXT    PRIMARY KEY,
    layer      TEXT    NOT NULL,
    body       TEXT    NOT NULL,
    attributes TEXT    NOT NULL
);
CREATE INDEX records_by_version ON records (dataset_id, added_in);

CREATE TABLE past_records (
    dataset_id BIGINT  NOT NULL,
    added_in   BIGINT  NOT NULL,
    removed_in BIGINT  NOT NULL,
    digest     BIGINT  NOT NULL,
    edited     BOOLEAN NOT NULL,
    nguid      TEXT    NOT NULL,
    layer      TEXT    NOT NULL,
    body       TEXT    NOT NULL,
    attributes TEXT    NOT NULL,
    PRIMARY KEY (nguid, dataset_id, added_in)
);
CREATE INDEX past_records_by_version ON past_records (dataset_id, removed_in);

CREATE TABLE planned_changes (
    id        BIGINT PRIMARY KEY,
    effective TEXT   NOT NULL,
    location  TEXT   NOT NULL
);

CREATE TABLE api_keys (
    name       TEXT PRIMARY KEY,
    hash       TEXT NOT NULL UNIQUE,
    scope      TEXT NOT NULL CHECK (scope IN ('validate', 'read', 'write')),
    agency     TEXT,
    created_at TEXT NOT NULL,
    revoked_at TEXT
);
