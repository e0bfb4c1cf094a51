-- The same changes as ../postgres/0007_watched_doors.sql, which explains them.

ALTER TABLE watchlists ADD COLUMN id_column TEXT;
ALTER TABLE watchlists ADD COLUMN earlier_headers TEXT NOT NULL DEFAULT '[]';
ALTER TABLE watchlists ADD COLUMN followed BIGINT NOT NULL DEFAULT 0;
ALTER TABLE watchlists ADD COLUMN waiting BIGINT NOT NULL DEFAULT 0;
ALTER TABLE watchlists ADD COLUMN last_place BIGINT NOT NULL DEFAULT 0;
ALTER TABLE watchlists ADD COLUMN reached BIGINT NOT NULL DEFAULT 0;
ALTER TABLE watchlists ADD COLUMN settings TEXT NOT NULL DEFAULT '';

ALTER TABLE watched_rows ADD COLUMN id TEXT;
ALTER TABLE watched_rows ADD COLUMN next_step TEXT;
ALTER TABLE watched_rows ADD COLUMN followed BIGINT;
CREATE UNIQUE INDEX watched_rows_by_id ON watched_rows (list_id, id) WHERE id IS NOT NULL;
DROP INDEX watched_rows_by_position;

ALTER TABLE watched_changes ADD COLUMN place BIGINT NOT NULL DEFAULT 0;
ALTER TABLE watched_changes ADD COLUMN is_plan BIGINT NOT NULL DEFAULT 0;
ALTER TABLE watched_changes ADD COLUMN state TEXT NOT NULL DEFAULT 'superseded';
UPDATE watched_changes SET
    place = notice ->> 'row',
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
