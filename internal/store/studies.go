package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"asktell/internal/fault"
	"asktell/internal/study"
)

// Cursor is how much of a study a reader already has. The zero value is nothing.
type Cursor struct {
	// Revision counts definitions, and Version all writes. Both start at 1.
	Revision, Version int64
}

// Head is a study's own row.
type Head struct {
	ID, Name string
	Cursor
	// Epoch counts the writes that outdate a suggestion in progress.
	Epoch                int64
	OptimizerState       []byte
	CreatedAt, UpdatedAt time.Time
}

const (
	selectHead     = `SELECT id, name, revision, version, epoch, optimizer_state, created_at, updated_at FROM studies`
	selectHeadByID = selectHead + ` WHERE id = $1`
	findHead       = selectHead + ` WHERE id = $1 OR name = $2 ORDER BY id = $1 DESC LIMIT 1`
)

func scanHead(row interface{ Scan(...any) error }) (Head, error) {
	var h Head
	var created, updated int64
	err := row.Scan(&h.ID, &h.Name, &h.Revision, &h.Version, &h.Epoch, &h.OptimizerState, &created, &updated)
	h.CreatedAt, h.UpdatedAt = time.UnixMicro(created).UTC(), time.UnixMicro(updated).UTC()
	return h, err
}

func queryHead(ctx context.Context, q session, ref, query string, args ...any) (Head, error) {
	h, err := scanHead(q.row(ctx, query, args...))
	if errors.Is(err, sql.ErrNoRows) {
		return h, notFound(ref)
	}
	return h, failure(err)
}

func notFound(ref string) error {
	return fault.New(fault.NotFound, "there is no study %s: GET /studies lists them, and POST /studies creates one", fault.Quote(ref))
}

// Find returns the study with this id or, failing that, this name.
func (s *Store) Find(ctx context.Context, ref string) (Head, error) {
	if !study.ValidName(ref) {
		return Head{}, notFound(ref)
	}
	return queryHead(ctx, s.reader.direct(), ref, findHead, strings.ToLower(ref), ref)
}

// List returns up to limit studies whose names come after the given one, by name.
func (s *Store) List(ctx context.Context, after string, limit int) (heads []Head, err error) {
	err = s.reader.direct().each(ctx, func(rows *sql.Rows) error {
		h, err := scanHead(rows)
		heads = append(heads, h)
		return failure(err)
	}, selectHead+` WHERE name > $1 ORDER BY name LIMIT $2`, after, limit)
	return heads, err
}

// Create stores a study under id, unless its name is taken. It returns the
// study that has the name, with the definition if that is the new one.
func (s *Store) Create(ctx context.Context, id string, definition *study.Definition, now time.Time) (d Delta, err error) {
	err = s.writer.transact(ctx, nil, func(tx session) error {
		// The update changes nothing, but it locks the row against a delete.
		err := tx.exec(ctx, `
			INSERT INTO studies (id, name, revision, version, epoch, optimizer_state, created_at, updated_at)
			VALUES ($1, $2, 1, 1, 1, '', $3, $3) ON CONFLICT (name) DO UPDATE SET epoch = studies.epoch`, id, definition.Name, now.UnixMicro())
		if err != nil {
			return err
		}
		if d.Head, err = queryHead(ctx, tx, definition.Name, selectHead+` WHERE name = $1`, definition.Name); err != nil || d.ID != id {
			return err
		}
		d.Definition = definition
		d.DefinitionBytes, err = insertDefinition(ctx, tx, d.Head, definition)
		return err
	})
	return d, err
}

// Delete removes a study and its trials.
func (s *Store) Delete(ctx context.Context, id string) error {
	return s.writer.direct().exec(ctx, `DELETE FROM studies WHERE id = $1`, id)
}

// Definition returns one revision of a study's definition.
func (s *Store) Definition(ctx context.Context, id string, revision int64) (*study.Definition, error) {
	definition, _, err := queryDefinition(ctx, s.reader.direct(), id, revision)
	return definition, err
}

func queryDefinition(ctx context.Context, q session, id string, revision int64) (_ *study.Definition, size int, err error) {
	var text []byte
	err = q.row(ctx, `SELECT definition FROM definitions WHERE study_id = $1 AND revision = $2`, id, revision).Scan(&text)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, 0, notFound(id)
	} else if err != nil {
		return nil, 0, failure(err)
	}
	var definition study.Definition
	if err := json.Unmarshal(text, &definition); err != nil {
		return nil, 0, fmt.Errorf("reading the definition of study %s: %w", id, err)
	}
	return &definition, len(text), nil
}

func insertDefinition(ctx context.Context, tx session, h Head, definition *study.Definition) (size int, err error) {
	text, err := json.Marshal(definition, json.Deterministic(true))
	if err != nil {
		return 0, err
	}
	return len(text), tx.exec(ctx, `INSERT INTO definitions (study_id, revision, definition, created_at) VALUES ($1, $2, $3, $4)`,
		h.ID, h.Revision, string(text), h.UpdatedAt.UnixMicro())
}
