-- The column that holds the carrier's own id for each row, if the upload named one.
ALTER TABLE watchlists ADD COLUMN id_column TEXT;
-- JSON: each header that the list had before, after the number of the last change that was written under it.
ALTER TABLE watchlists ADD COLUMN earlier_headers TEXT NOT NULL DEFAULT '[]';
ALTER TABLE watchlists ADD COLUMN followed BIGINT NOT NULL DEFAULT 0;
-- How many of its changes are current.
ALTER TABLE watchlists ADD COLUMN waiting BIGINT NOT NULL DEFAULT 0;
-- The highest row number given out. A number is never used twice.
ALTER TABLE watchlists ADD COLUMN last_place BIGINT NOT NULL DEFAULT 0;
-- The newest revision that any row has been checked against. `revision` is the one that all have been.
ALTER TABLE watchlists ADD COLUMN reached BIGINT NOT NULL DEFAULT 0;
-- A digest of the validation settings that all rows were checked with. Empty when all must be checked again.
ALTER TABLE watchlists ADD COLUMN settings TEXT NOT NULL DEFAULT '';

ALTER TABLE watched_rows ADD COLUMN id TEXT COLLATE "C";
-- Copied from the status, to filter rows by.
ALTER TABLE watched_rows ADD COLUMN next_step TEXT;
ALTER TABLE watched_rows ADD COLUMN followed BIGINT;
CREATE UNIQUE INDEX watched_rows_by_id ON watched_rows (list_id, id) WHERE id IS NOT NULL;
-- Every upload would pay for this index, and the box around a PSAP's area holds most of a list anyway.
DROP INDEX watched_rows_by_position;

-- The row that a change is about, and whether it tells of a plan (1) or of something that has happened (0).
ALTER TABLE watched_changes ADD COLUMN place BIGINT NOT NULL DEFAULT 0;
ALTER TABLE watched_changes ADD COLUMN is_plan BIGINT NOT NULL DEFAULT 0;
-- current, superseded, undone or closed.
ALTER TABLE watched_changes ADD COLUMN state TEXT NOT NULL DEFAULT 'superseded';
-- The notices are read as text, because PostgreSQL's JSON functions refuse a cell that holds a NUL.
UPDATE watched_changes SET
    place = substring(notice FROM '"row":([0-9]+)')::bigint,
    is_plan = CASE WHEN notice LIKE '%"kind":"changed"%' THEN 0 ELSE 1 END;
UPDATE watched_changes SET state = 'current'
    WHERE (list_id, id) IN (SELECT list_id, MAX(id) FROM watched_changes GROUP BY list_id, place)
    OR (list_id, id) IN (SELECT list_id, MAX(id) FROM watched_changes WHERE is_plan = 0 GROUP BY list_id, place);
CREATE INDEX watched_changes_by_row ON watched_changes (list_id, place) WHERE state = 'current';

UPDATE watchlists SET
    followed = valid,
    reached = revision,
    waiting = (SELECT COUNT(*) FROM watched_changes WHERE list_id = watchlists.id AND state = 'current'),
    last_place = unreadable + (SELECT COALESCE(MAX(place), 0) FROM watched_rows WHERE list_id = watchlists.id);
