-- +goose Up
-- JSON is kept as text, because jsonb reorders keys and refuses \u0000.
-- Times are microseconds since 1970.

-- A study's row is small, and is locked by every write to the study.
CREATE TABLE studies (
    id              TEXT PRIMARY KEY,
    name            TEXT COLLATE "C" NOT NULL UNIQUE,
    revision        BIGINT NOT NULL, -- counts definitions
    version         BIGINT NOT NULL, -- counts writes
    epoch           BIGINT NOT NULL, -- counts the writes that outdate a suggestion in progress
    optimizer_state TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    updated_at      BIGINT NOT NULL,
    stored_at       BIGINT NOT NULL  -- tells a restored study from the one that had its id
);

CREATE TABLE definitions (
    study_id   TEXT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    revision   BIGINT NOT NULL,
    definition TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (study_id, revision)
);

CREATE TABLE trials (
    study_id TEXT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    id       BIGINT NOT NULL,
    version  BIGINT NOT NULL, -- the study's, when the trial was last written
    arrival  BIGINT NOT NULL, -- the study's version when its latest result came, or 0
    state    TEXT NOT NULL,
    trial    TEXT NOT NULL,
    PRIMARY KEY (study_id, id)
);

CREATE INDEX trials_by_version ON trials (study_id, version);

-- The first answer to each request that came with an Idempotency-Key.
CREATE TABLE receipts (
    id         TEXT PRIMARY KEY, -- a hash of the caller and the Idempotency-Key
    request    TEXT NOT NULL,    -- a hash
    study_id   TEXT NOT NULL,    -- empty if no study holds the effect
    status     BIGINT NOT NULL,
    answer     TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE INDEX receipts_by_age ON receipts (created_at);

-- A revoked key stays, so that its name in a trial keeps one meaning.
CREATE TABLE access_keys (
    name       TEXT COLLATE "C" PRIMARY KEY,
    hash       TEXT NOT NULL UNIQUE, -- of the secret
    role       TEXT NOT NULL,
    studies    TEXT NOT NULL,        -- names between spaces; empty for all
    created_at BIGINT NOT NULL,
    revoked_at BIGINT
);
