-- A carrier's addresses, each with the answer that it last had.
CREATE TABLE IF NOT EXISTS watchlists (
    id          BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- The name of its key. Null while it is being written or deleted, when nobody sees it.
    owner       TEXT,
    name        TEXT   NOT NULL,
    made_at     TEXT   NOT NULL,
    touched_at  TEXT   NOT NULL,
    -- The names of a row's cells, as JSON.
    header      TEXT   NOT NULL,
    row_count   BIGINT NOT NULL DEFAULT 0,
    valid       BIGINT NOT NULL DEFAULT 0,
    unreadable  BIGINT NOT NULL DEFAULT 0,
    -- The data that its rows were last checked against. A restore can reuse the number, but not the time.
    revision    BIGINT NOT NULL DEFAULT 0,
    revised_at  TEXT,
    last_change BIGINT NOT NULL DEFAULT 0,
    UNIQUE (owner, name)
);

CREATE TABLE IF NOT EXISTS watched_rows (
    list_id   BIGINT NOT NULL,
    place     BIGINT NOT NULL,
    -- JSON: the carrier's cells, the request that they make, and its answers now and as planned.
    cells     TEXT   NOT NULL,
    request   TEXT   NOT NULL,
    status    TEXT   NOT NULL,
    -- Of the match, in ten-millionths of a degree, to find the rows under a boundary.
    latitude  BIGINT,
    longitude BIGINT,
    -- When the passing of time alone may change its answer.
    due_at    TEXT COLLATE "C",
    PRIMARY KEY (list_id, place)
);
CREATE INDEX IF NOT EXISTS watched_rows_by_position ON watched_rows (list_id, latitude, longitude)
    WHERE latitude IS NOT NULL;
CREATE INDEX IF NOT EXISTS watched_rows_by_date ON watched_rows (list_id, due_at) WHERE due_at IS NOT NULL;

-- Leads from a word of a street's or landmark's name, and a house number, to the rows that have them.
CREATE TABLE IF NOT EXISTS watched_terms (
    list_id BIGINT NOT NULL,
    word    TEXT COLLATE "C" NOT NULL,
    -- -1 for a row whose number is not known.
    number  BIGINT NOT NULL,
    place   BIGINT NOT NULL,
    PRIMARY KEY (list_id, word, number, place)
);

CREATE TABLE IF NOT EXISTS watched_changes (
    list_id    BIGINT NOT NULL,
    id         BIGINT NOT NULL,
    noticed_at TEXT   NOT NULL,
    -- As JSON.
    notice     TEXT   NOT NULL,
    PRIMARY KEY (list_id, id)
);

CREATE INDEX IF NOT EXISTS planned_changes_by_date ON planned_changes (effective);
