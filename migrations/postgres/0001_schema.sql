-- Times are milliseconds since 1970, UTC. docs/architecture.md describes the JSON and blob columns.

-- One row. A change to articles locks it, so revisions are committed in order.
CREATE TABLE catalog (
    revision BIGINT NOT NULL,
    last_key BIGINT NOT NULL,
    model BIGINT
);
INSERT INTO catalog VALUES (0, 0, NULL);

-- One row. A change to users locks it, so votes are committed in order.
CREATE TABLE counters (
    last_vote BIGINT NOT NULL,
    -- The first erasure of a user since the file was last rewritten.
    erased_at BIGINT
);
INSERT INTO counters VALUES (0, NULL);

CREATE TABLE articles (
    key BIGINT PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    revision BIGINT NOT NULL UNIQUE,
    content_hash BIGINT NOT NULL,
    first_seen_at BIGINT NOT NULL,
    dated_at BIGINT NOT NULL,
    deleted_at BIGINT,
    -- When feedback last named it after it had gone. Retention keeps it as long as that feedback.
    named_at BIGINT,
    expires_at BIGINT,
    published_at BIGINT,
    quality DOUBLE PRECISION,
    title TEXT NOT NULL,
    url TEXT,
    image TEXT,
    category TEXT,
    tags TEXT NOT NULL,
    source TEXT,
    text TEXT NOT NULL,
    metadata TEXT,
    embedding BYTEA,
    features BYTEA
);
CREATE INDEX articles_with_embedding ON articles (key) WHERE embedding IS NOT NULL AND deleted_at IS NULL;
CREATE INDEX articles_with_features ON articles (key) WHERE features IS NOT NULL AND deleted_at IS NULL;

CREATE TABLE model_parts (
    model BIGINT NOT NULL,
    part BIGINT NOT NULL,
    bytes BYTEA NOT NULL,
    PRIMARY KEY (model, part)
);

CREATE TABLE users (
    user_key BYTEA PRIMARY KEY,
    id TEXT NOT NULL,
    version BIGINT NOT NULL,
    state TEXT NOT NULL,
    bitmaps BYTEA NOT NULL
);

-- Apart from users, so that a draw does not rewrite them.
CREATE TABLE profiles (
    user_key BYTEA PRIMARY KEY,
    profile BYTEA NOT NULL
);

CREATE TABLE legacies (
    user_key BYTEA PRIMARY KEY,
    body TEXT NOT NULL
);

CREATE TABLE sets (
    user_key BYTEA NOT NULL,
    seq BIGINT NOT NULL,
    day_key TEXT,
    created_at BIGINT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (user_key, seq)
);
CREATE UNIQUE INDEX sets_of_the_day ON sets (user_key, day_key) WHERE day_key IS NOT NULL;
CREATE INDEX sets_by_age ON sets (created_at);

CREATE TABLE feedback (
    user_key BYTEA NOT NULL,
    seq BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (user_key, seq)
);
CREATE INDEX feedback_by_age ON feedback (created_at);

CREATE TABLE votes (
    id BIGINT PRIMARY KEY,
    user_key BYTEA NOT NULL,
    created_at BIGINT NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX votes_by_user ON votes (user_key);

CREATE TABLE receipts (
    key BYTEA PRIMARY KEY,
    fingerprint BYTEA NOT NULL,
    user_key BYTEA,
    created_at BIGINT NOT NULL,
    response TEXT NOT NULL
);
CREATE INDEX receipts_by_user ON receipts (user_key);

CREATE TABLE daily_totals (
    day TEXT NOT NULL,
    method TEXT NOT NULL,
    sets BIGINT NOT NULL,
    items BIGINT NOT NULL,
    clicks BIGINT NOT NULL,
    diversity DOUBLE PRECISION NOT NULL,
    PRIMARY KEY (day, method)
);

CREATE TABLE feeds (
    url_hash BYTEA PRIMARY KEY,
    body TEXT NOT NULL
);

CREATE TABLE leases (
    name TEXT PRIMARY KEY,
    holder BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE secrets (
    name TEXT PRIMARY KEY,
    hash BYTEA NOT NULL
);
