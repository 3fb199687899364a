-- +goose Up
-- The studies that each one learns from, as its latest definition names them. A source goes by its
-- name and need not exist, since a restored study may come without it.
CREATE TABLE links (
    study_id TEXT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    source   TEXT NOT NULL,
    PRIMARY KEY (study_id, source)
);

CREATE INDEX links_by_source ON links (source);
