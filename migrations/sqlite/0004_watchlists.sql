-- The same tables as ../postgres/0004_watchlists.sql, which explains them.

CREATE TABLE IF NOT EXISTS watchlists (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    owner       TEXT,
    name        TEXT   NOT NULL,
    made_at     TEXT   NOT NULL,
    touched_at  TEXT   NOT NULL,
    header      TEXT   NOT NULL,
    row_count   BIGINT NOT NULL DEFAULT 0,
    valid       BIGINT NOT NULL DEFAULT 0,
    unreadable  BIGINT NOT NULL DEFAULT 0,
    revision    BIGINT NOT NULL DEFAULT 0,
    revised_at  TEXT,
    last_change BIGINT NOT NULL DEFAULT 0,
    UNIQUE (owner, name)
);

CREATE TABLE IF NOT EXISTS watched_rows (
    list_id   BIGINT NOT NULL,
    place     BIGINT NOT NULL,
    cells     TEXT   NOT NULL,
    request   TEXT   NOT NULL,
    status    TEXT   NOT NULL,
    latitude  BIGINT,
    longitude BIGINT,
    due_at    TEXT,
    PRIMARY KEY (list_id, place)
) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS watched_rows_by_position ON watched_rows (list_id, latitude, longitude)
    WHERE latitude IS NOT NULL;
CREATE INDEX IF NOT EXISTS watched_rows_by_date ON watched_rows (list_id, due_at) WHERE due_at IS NOT NULL;

CREATE TABLE IF NOT EXISTS watched_terms (
    list_id BIGINT NOT NULL,
    word    TEXT NOT NULL,
    number  BIGINT NOT NULL,
    place   BIGINT NOT NULL,
    PRIMARY KEY (list_id, word, number, place)
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS watched_changes (
    list_id    BIGINT NOT NULL,
    id         BIGINT NOT NULL,
    noticed_at TEXT   NOT NULL,
    notice     TEXT   NOT NULL,
    PRIMARY KEY (list_id, id)
) WITHOUT ROWID;

CREATE INDEX IF NOT EXISTS planned_changes_by_date ON planned_changes (effective);
