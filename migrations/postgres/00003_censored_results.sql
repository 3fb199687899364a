-- +goose Up
-- No table changes. The JSON of definitions and trials has gained fields, and a release that
-- does not know them must refuse the database: it would take a censored value for a measured one.
SELECT 1;
