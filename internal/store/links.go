package store

import (
	"context"
	"database/sql"

	"asktell/internal/study"
)

// replaceLinks makes the table say what a study's latest definition does.
func replaceLinks(ctx context.Context, tx session, h Head, latest *study.Definition) error {
	if h.Revision > 1 {
		if err := tx.exec(ctx, `DELETE FROM links WHERE study_id = $1`, h.ID); err != nil {
			return err
		}
	}
	for _, source := range latest.SourceNames() {
		if err := tx.exec(ctx, `INSERT INTO links (study_id, source) VALUES ($1, $2)`, h.ID, source); err != nil {
			return err
		}
	}
	return nil
}

// Learners returns, in order, the names of the other studies that learn from the one with this name.
func (s *Store) Learners(ctx context.Context, source string) (names []string, err error) {
	const query = `
		SELECT name FROM links JOIN studies ON id = study_id WHERE source = $1 AND name <> $1 ORDER BY name`
	err = s.reader.direct().each(ctx, func(rows *sql.Rows) error {
		var name string
		err := rows.Scan(&name)
		names = append(names, name)
		return failure(err)
	}, query, source)
	return names, err
}
