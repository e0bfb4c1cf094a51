-- When a key stops working, if it ever does.
ALTER TABLE api_keys ADD COLUMN expires_at TEXT;
-- For a key that sits in a web page: its origins and limits, as JSON. Such a key's scope is 'validate'.
ALTER TABLE api_keys ADD COLUMN search_terms TEXT;

-- Servers add to these counts every few seconds, and so share one daily quota.
CREATE TABLE key_usage (
    name         TEXT PRIMARY KEY REFERENCES api_keys (name),
    last_used_at TEXT NOT NULL,
    -- The latest day on which the key was used, in UTC, and that day's requests.
    day          TEXT NOT NULL,
    requests     INTEGER NOT NULL
);
