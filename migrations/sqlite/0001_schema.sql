-- Times are milliseconds since 1970, UTC. docs/architecture.md describes the JSON and blob columns.

-- One row. A change to articles locks it, so revisions are committed in order.
CREATE TABLE catalog (
    revision INTEGER NOT NULL,
    last_key INTEGER NOT NULL,
    model INTEGER
) STRICT;
INSERT INTO catalog VALUES (0, 0, NULL);

-- One row. A change to users locks it, so votes are committed in order.
CREATE TABLE counters (
    last_vote INTEGER NOT NULL,
    -- The first erasure of a user since the file was last rewritten.
    erased_at INTEGER
) STRICT;
INSERT INTO counters VALUES (0, NULL);

CREATE TABLE articles (
    key INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    revision INTEGER NOT NULL UNIQUE,
    content_hash INTEGER NOT NULL,
    first_seen_at INTEGER NOT NULL,
    dated_at INTEGER NOT NULL,
    deleted_at INTEGER,
    -- When feedback last named it after it had gone. Retention keeps it as long as that feedback.
    named_at INTEGER,
    expires_at INTEGER,
    published_at INTEGER,
    quality REAL,
    title TEXT NOT NULL,
    url TEXT,
    image TEXT,
    category TEXT,
    tags TEXT NOT NULL,
    source TEXT,
    text TEXT NOT NULL,
    metadata TEXT,
    embedding BLOB,
    features BLOB
) STRICT;
CREATE INDEX articles_with_embedding ON articles (key) WHERE embedding IS NOT NULL AND deleted_at IS NULL;
CREATE INDEX articles_with_features ON articles (key) WHERE features IS NOT NULL AND deleted_at IS NULL;

CREATE TABLE model_parts (
    model INTEGER NOT NULL,
    part INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (model, part)
) STRICT;

CREATE TABLE users (
    user_key BLOB PRIMARY KEY,
    id TEXT NOT NULL,
    version INTEGER NOT NULL,
    state TEXT NOT NULL,
    bitmaps BLOB NOT NULL
) STRICT;

-- Apart from users, so that a draw does not rewrite them.
CREATE TABLE profiles (
    user_key BLOB PRIMARY KEY,
    profile BLOB NOT NULL
) STRICT;

CREATE TABLE legacies (
    user_key BLOB PRIMARY KEY,
    body TEXT NOT NULL
) STRICT;

CREATE TABLE sets (
    user_key BLOB NOT NULL,
    seq INTEGER NOT NULL,
    day_key TEXT,
    created_at INTEGER NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (user_key, seq)
) STRICT;
CREATE UNIQUE INDEX sets_of_the_day ON sets (user_key, day_key) WHERE day_key IS NOT NULL;
CREATE INDEX sets_by_age ON sets (created_at);

CREATE TABLE feedback (
    user_key BLOB NOT NULL,
    seq INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (user_key, seq)
) STRICT;
CREATE INDEX feedback_by_age ON feedback (created_at);

CREATE TABLE votes (
    id INTEGER PRIMARY KEY,
    user_key BLOB NOT NULL,
    created_at INTEGER NOT NULL,
    body TEXT NOT NULL
) STRICT;
CREATE INDEX votes_by_user ON votes (user_key);

CREATE TABLE receipts (
    key BLOB PRIMARY KEY,
    fingerprint BLOB NOT NULL,
    user_key BLOB,
    created_at INTEGER NOT NULL,
    response TEXT NOT NULL
) STRICT;
CREATE INDEX receipts_by_user ON receipts (user_key);

CREATE TABLE daily_totals (
    day TEXT NOT NULL,
    method TEXT NOT NULL,
    sets INTEGER NOT NULL,
    items INTEGER NOT NULL,
    clicks INTEGER NOT NULL,
    diversity REAL NOT NULL,
    PRIMARY KEY (day, method)
) STRICT;

CREATE TABLE feeds (
    url_hash BLOB PRIMARY KEY,
    body TEXT NOT NULL
) STRICT;

CREATE TABLE leases (
    name TEXT PRIMARY KEY,
    holder INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
) STRICT;

CREATE TABLE secrets (
    name TEXT PRIMARY KEY,
    hash BLOB NOT NULL
) STRICT;
