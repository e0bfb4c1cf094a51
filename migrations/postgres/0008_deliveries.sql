-- Where to post when a watch list has new changes. A webhook names its list by owner and name, so
-- that it stays when an upload replaces the list.
CREATE TABLE IF NOT EXISTS webhooks (
    owner     TEXT NOT NULL,
    name      TEXT NOT NULL,
    -- Random, and new each time the webhook is set, so that a message for the earlier URL is dropped.
    id        TEXT NOT NULL UNIQUE,
    url       TEXT NOT NULL,
    -- Signing needs the secret itself, so it cannot be stored as a hash.
    secret    TEXT NOT NULL,
    set_at    TEXT NOT NULL,
    -- The list's made_at and last_change when the latest message was queued, or '' before the first.
    announced TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (owner, name)
);

-- The queue of messages to post to other servers. A report's call-back moves here from
-- reports.callback_due, and is deleted when it ends. A webhook's latest message stays, to show how it went.
CREATE TABLE IF NOT EXISTS deliveries (
    -- 'callback' with the id of a report, or 'webhook' with the id of a webhook.
    kind         TEXT   NOT NULL,
    subject      TEXT   NOT NULL,
    message_id   TEXT   NOT NULL,
    url          TEXT   NOT NULL,
    -- The URL's scheme, host and port. Each origin's messages are taken separately.
    origin       TEXT   NOT NULL,
    body         TEXT   NOT NULL,
    queued_at    TEXT   NOT NULL,
    attempts     BIGINT NOT NULL,
    -- When any server may next take it. Null once it has been delivered or given up.
    due_at       TEXT COLLATE "C",
    state        TEXT   NOT NULL,
    -- The latest attempt that ended: its time, and the HTTP status or why there was none.
    attempted_at TEXT,
    status       BIGINT,
    error        TEXT,
    PRIMARY KEY (kind, subject)
);
CREATE INDEX IF NOT EXISTS deliveries_due ON deliveries (origin, due_at) WHERE due_at IS NOT NULL;
