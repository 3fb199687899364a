-- +goose Up
-- Each write draws a random id. A version alone does not identify a write, because a
-- failover or a restore hands versions out again.
ALTER TABLE studies ADD COLUMN write_id BIGINT NOT NULL DEFAULT 0;
UPDATE studies SET write_id = (random() * 9e18)::bigint;

-- The latest writes before a study's current one, as a ring.
CREATE TABLE ancestors (
    study_id TEXT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    slot     BIGINT NOT NULL, -- the version, modulo the size of the ring
    version  BIGINT NOT NULL,
    write_id BIGINT NOT NULL,
    PRIMARY KEY (study_id, slot)
);

-- The browsers that are signed in.
CREATE TABLE sessions (
    id         TEXT PRIMARY KEY, -- a hash of the cookie's token and the admin key
    key_name   TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);

-- What the check of readiness writes. Nothing reads it.
CREATE TABLE probes (
    slot   BIGINT PRIMARY KEY,
    filler TEXT NOT NULL
);
