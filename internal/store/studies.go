package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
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
	// WriteID is drawn at random by each write. It tells apart two that had one version, before and after a failover.
	WriteID int64
}

// Head is a study's own row.
type Head struct {
	ID, Name string
	Cursor
	// Epoch counts the writes that outdate a suggestion in progress.
	Epoch                int64
	OptimizerState       []byte
	CreatedAt, UpdatedAt time.Time
	// StoredAt is when the study was created in this database, or restored to it.
	StoredAt time.Time
}

const (
	selectHead = `
		SELECT id, name, revision, version, write_id, epoch, optimizer_state, created_at, updated_at, stored_at
		FROM studies`
	selectHeadByID = selectHead + ` WHERE id = $1`
	findHead       = selectHead + ` WHERE id = $1 OR name = $2 ORDER BY id = $1 DESC LIMIT 1`
)

func scanHead(row scanner) (Head, error) {
	var h Head
	var created, updated, stored int64
	err := row.Scan(&h.ID, &h.Name, &h.Revision, &h.Version, &h.WriteID, &h.Epoch, &h.OptimizerState,
		&created, &updated, &stored)
	h.OptimizerState = unescaped(h.OptimizerState)
	h.CreatedAt = storedTime(created)
	h.UpdatedAt = storedTime(updated)
	h.StoredAt = storedTime(stored)
	return h, err
}

// storedTime reads a column of times, which has microseconds since 1970.
func storedTime(microseconds int64) time.Time { return time.UnixMicro(microseconds).UTC() }

func queryHead(ctx context.Context, q session, ref, query string, args ...any) (Head, error) {
	h, err := scanHead(q.row(ctx, query, args...))
	if errors.Is(err, sql.ErrNoRows) {
		return h, notFound(ref)
	}
	return h, err
}

func notFound(ref string) error {
	return fault.New(fault.NotFound, "there is no study %s", fault.Quote(ref)).
		WithRemedy("GET /studies lists them, and POST /studies creates one")
}

// Find returns the study with this id or, failing that, this name.
func (s *Store) Find(ctx context.Context, ref string) (Head, error) {
	if !study.ValidName(ref) {
		return Head{}, notFound(ref)
	}
	return queryHead(ctx, s.reader.direct(), ref, findHead, strings.ToLower(ref), ref)
}

// List returns up to limit studies whose names come after the given one, by name.
// Unless among is nil, it has the only names of interest.
func (s *Store) List(ctx context.Context, after string, limit int, among []string) (heads []Head, err error) {
	filter := ""
	args := []any{after, limit}
	if among != nil {
		marks := make([]string, len(among))
		for i, name := range among {
			args = append(args, name)
			marks[i] = fmt.Sprint("$", len(args))
		}
		filter = ` AND name IN (` + strings.Join(marks, ", ") + `)`
	}
	err = s.reader.direct().each(ctx, func(rows *sql.Rows) error {
		h, err := scanHead(rows)
		heads = append(heads, h)
		return failure(err)
	}, selectHead+` WHERE name > $1`+filter+` ORDER BY name LIMIT $2`, args...)
	return heads, err
}

// Whole is all that is stored of a study.
type Whole struct {
	Head
	Revisions []Revision
	Trials    []*study.Trial
}

// Revision is one of the definitions that a study has had.
type Revision struct {
	Definition *study.Definition `json:"definition"`
	CreatedAt  time.Time         `json:"created_at"`
}

const insertHead = `
	INSERT INTO studies (id, name, revision, version, write_id, epoch, optimizer_state,
		created_at, updated_at, stored_at)
	VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) ON CONFLICT DO NOTHING`

// Create stores a study, unless its name or its id is taken. It returns what it wrote, or nil.
func (s *Store) Create(ctx context.Context, w Whole, receipt *Receipt) (written *Delta, err error) {
	w.WriteID = rand.Int64()
	err = s.write(ctx, func(tx session) error {
		created, err := tx.changes(ctx, insertHead,
			w.ID, w.Name, w.Revision, w.Version, w.WriteID, w.Epoch, tx.encode(w.OptimizerState),
			w.CreatedAt.UnixMicro(), w.UpdatedAt.UnixMicro(), w.StoredAt.UnixMicro())
		if !created {
			return err
		}

		written = &Delta{Head: w.Head, Whole: true, Trials: w.Trials}
		for i, revision := range w.Revisions {
			written.Definition = revision.Definition
			if written.DefinitionBytes, err = insertDefinition(ctx, tx, w.ID, int64(i+1), revision); err != nil {
				return err
			}
		}
		if err := replaceLinks(ctx, tx, w.Head, written.Definition); err != nil {
			return err
		}
		if err := upsertTrials(ctx, tx, w.Head, w.Trials); err != nil {
			return err
		}
		return receipt.keep(ctx, tx, w.ID)
	})
	return written, err
}

// Delete removes a study, its trials, and the receipts that tell of them.
func (s *Store) Delete(ctx context.Context, id string, receipt *Receipt) error {
	return s.write(ctx, func(tx session) error {
		for _, query := range []string{
			`DELETE FROM studies WHERE id = $1`,
			`DELETE FROM receipts WHERE study_id = $1`,
		} {
			if err := tx.patiently().exec(ctx, query, id); err != nil {
				return err
			}
		}
		return receipt.keep(ctx, tx, "")
	})
}

// Revisions returns a study's first so many definitions.
func (s *Store) Revisions(ctx context.Context, id string, count int64) (revisions []Revision, err error) {
	for number := range count {
		r, _, err := queryDefinition(ctx, s.reader.direct(), id, number+1)
		if err != nil {
			return nil, err
		}
		revisions = append(revisions, r)
	}
	return revisions, nil
}

// Definition returns a study's at the head's revision.
func (s *Store) Definition(ctx context.Context, h Head) (*study.Definition, error) {
	r, _, err := queryDefinition(ctx, s.reader.direct(), h.ID, h.Revision)
	return r.Definition, err
}

func queryDefinition(ctx context.Context, q session, id string, revision int64) (r Revision, size int, err error) {
	const query = `SELECT definition, created_at FROM definitions WHERE study_id = $1 AND revision = $2`
	var text []byte
	var created int64
	err = q.row(ctx, query, id, revision).Scan(&text, &created)
	if errors.Is(err, sql.ErrNoRows) {
		return r, 0, notFound(id)
	} else if err != nil {
		return r, 0, err
	}

	text = unescaped(text)
	if err := json.Unmarshal(text, &r.Definition); err != nil {
		return r, 0, fmt.Errorf("reading the definition of study %s: %w", id, err)
	}
	r.CreatedAt = storedTime(created)
	return r, len(text), nil
}

func insertDefinition(ctx context.Context, tx session, id string, number int64, r Revision) (size int, err error) {
	text, err := json.Marshal(r.Definition, json.Deterministic(true))
	if err != nil {
		return 0, err
	}
	const insert = `INSERT INTO definitions (study_id, revision, definition, created_at) VALUES ($1, $2, $3, $4)`
	return len(text), tx.exec(ctx, insert, id, number, tx.encode(text), r.CreatedAt.UnixMicro())
}
