-- +goose Up
-- No table changes. The JSON of definitions and trials has gained fields, and a release that does not know
-- them must refuse the database: it would take a cheap result for a real one, and pass max_cost and max_move.
SELECT 1;
