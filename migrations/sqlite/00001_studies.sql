-- +goose Up
-- Times are microseconds since 1970.

-- A study's row is small, and is locked by every write to the study.
CREATE TABLE studies (
    id              TEXT PRIMARY KEY,
    name            TEXT NOT NULL UNIQUE,
    revision        INTEGER NOT NULL, -- counts definitions
    version         INTEGER NOT NULL, -- counts writes
    epoch           INTEGER NOT NULL, -- counts the writes that outdate a suggestion in progress
    optimizer_state TEXT NOT NULL,
    created_at      INTEGER NOT NULL,
    updated_at      INTEGER NOT NULL,
    stored_at       INTEGER NOT NULL  -- tells a restored study from the one that had its id
) STRICT;

CREATE TABLE definitions (
    study_id   TEXT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    revision   INTEGER NOT NULL,
    definition TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (study_id, revision)
) STRICT;

CREATE TABLE trials (
    study_id TEXT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    id       INTEGER NOT NULL,
    version  INTEGER NOT NULL, -- the study's, when the trial was last written
    arrival  INTEGER NOT NULL, -- the study's version when its latest result came, or 0
    state    TEXT NOT NULL,
    trial    TEXT NOT NULL,
    PRIMARY KEY (study_id, id)
) STRICT;

CREATE INDEX trials_by_version ON trials (study_id, version);

-- The first answer to each request that came with an Idempotency-Key.
CREATE TABLE receipts (
    id         TEXT PRIMARY KEY, -- a hash of the caller and the Idempotency-Key
    request    TEXT NOT NULL,    -- a hash
    study_id   TEXT NOT NULL,    -- empty if no study holds the effect
    status     INTEGER NOT NULL,
    answer     TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

CREATE INDEX receipts_by_age ON receipts (created_at);

-- A revoked key stays, so that its name in a trial keeps one meaning.
CREATE TABLE access_keys (
    name       TEXT PRIMARY KEY,
    hash       TEXT NOT NULL UNIQUE, -- of the secret
    role       TEXT NOT NULL,
    studies    TEXT NOT NULL,        -- names between spaces; empty for all
    created_at INTEGER NOT NULL,
    revoked_at INTEGER
) STRICT;
