package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"asktell/internal/study"
)

const trialsPerInsert = 100

// Delta is what has been written to a study since a cursor.
type Delta struct {
	Head
	// Whole is set if the study is not known to have come from the cursor. The delta
	// is then all of the study, and replaces what the reader has.
	Whole bool
	// Definition is nil if it has not changed.
	Definition *study.Definition
	// Trials are in the order of their ids.
	Trials []*study.Trial
	// DefinitionBytes is the size of Definition as stored.
	DefinitionBytes int
}

// Change is a write to a study.
type Change struct {
	Definition     *study.Definition // nil keeps it
	Trials         []*study.Trial    // new or replaced
	OptimizerState []byte            // nil keeps it
	// Outdates is whether suggestions in progress must start again.
	Outdates bool
	At       time.Time
	// Receipt is kept even if nothing else changes.
	Receipt *Receipt
}

// Read returns a consistent view of what has changed since a cursor.
func (s *Store) Read(ctx context.Context, id string, since Cursor) (delta Delta, err error) {
	err = s.reader.transact(ctx, s.dialect.snapshot, func(tx session) error {
		delta, err = readDelta(ctx, tx, id, since, "")
		return err
	})
	return delta, err
}

// Update locks a study, shows decide what has changed since the cursor, and
// writes what it returns, durably and all or none. It returns what it wrote.
func (s *Store) Update(
	ctx context.Context, id string, since Cursor, decide func(Delta) (*Change, error),
) (written Delta, err error) {
	err = s.write(ctx, func(tx session) error {
		delta, err := readDelta(ctx, tx, id, since, s.dialect.lockClause)
		if err != nil {
			return err
		}
		change, err := decide(delta)
		if err == nil {
			err = change.Receipt.keep(ctx, tx, id)
		}
		written = Delta{Head: delta.Head}
		if err != nil || len(change.Trials) == 0 && change.Definition == nil {
			return err
		}
		written, err = write(ctx, tx, delta.Head, change)
		return err
	})
	return written, err
}

func readDelta(ctx context.Context, tx session, id string, since Cursor, lockClause string) (d Delta, err error) {
	if d.Head, err = queryHead(ctx, tx, id, selectHeadByID+lockClause, id); err != nil || d.Cursor == since {
		return d, err
	}
	continued, err := isAncestor(ctx, tx, id, since)
	if err != nil {
		return d, err
	}
	if !continued {
		d.Whole = true
		since = Cursor{}
	}

	if d.Revision != since.Revision {
		latest, size, err := queryDefinition(ctx, tx, id, d.Revision)
		if err != nil {
			return d, err
		}
		d.Definition, d.DefinitionBytes = latest.Definition, size
	}

	err = tx.each(ctx, func(rows *sql.Rows) error {
		var t study.Trial
		var text sql.RawBytes
		if err := rows.Scan(&t.Arrival, &text); err != nil {
			return failure(err)
		}
		text = unescaped(text)
		if err := json.Unmarshal(text, &t); err != nil {
			return fmt.Errorf("reading a trial of study %s: %w", id, err)
		}
		t.StoredBytes = len(text)
		d.Trials = append(d.Trials, &t)
		return nil
	}, `SELECT arrival, trial FROM trials WHERE study_id = $1 AND version > $2`, id, since.Version)
	// Sorted here, so that the database is free to use the index on version.
	slices.SortFunc(d.Trials, func(a, b *study.Trial) int { return cmp.Compare(a.ID, b.ID) })
	return d, err
}

const updateHead = `
	UPDATE studies SET revision = $2, version = $3, epoch = $4, optimizer_state = $5, updated_at = $6, write_id = $7
	WHERE id = $1`

func write(ctx context.Context, tx session, h Head, change *Change) (written Delta, err error) {
	if err := keepAncestor(ctx, tx, h); err != nil {
		return Delta{}, err
	}

	h.Version++
	h.WriteID = rand.Int64()
	h.UpdatedAt = change.At
	if change.Outdates {
		h.Epoch++
	}
	if change.OptimizerState != nil {
		h.OptimizerState = change.OptimizerState
	}
	if change.Definition != nil {
		h.Revision++
		revision := Revision{change.Definition, change.At}
		if written.DefinitionBytes, err = insertDefinition(ctx, tx, h.ID, h.Revision, revision); err != nil {
			return Delta{}, err
		}
		if err := replaceLinks(ctx, tx, h, change.Definition); err != nil {
			return Delta{}, err
		}
	}

	written.Head = h
	written.Definition = change.Definition
	written.Trials = change.Trials
	if err := upsertTrials(ctx, tx, h, change.Trials); err != nil {
		return Delta{}, err
	}
	return written, tx.exec(ctx, updateHead, h.ID, h.Revision, h.Version, h.Epoch,
		tx.encode(h.OptimizerState), h.UpdatedAt.UnixMicro(), h.WriteID)
}

// upsertTrials also sets the trials' StoredBytes.
func upsertTrials(ctx context.Context, tx session, h Head, trials []*study.Trial) error {
	for chunk := range slices.Chunk(trials, trialsPerInsert) {
		args := []any{h.ID, h.Version}
		for _, t := range chunk {
			text, err := json.Marshal(t, json.Deterministic(true))
			if err != nil {
				return err
			}
			t.StoredBytes = len(text)
			args = append(args, t.ID, t.Arrival, string(t.State), tx.encode(text))
		}
		if err := tx.exec(ctx, upsertTrialsQuery(len(chunk)), args...); err != nil {
			return err
		}
	}
	return nil
}

func upsertTrialsQuery(trials int) string {
	rows := make([]string, trials)
	for i := range rows {
		rows[i] = fmt.Sprintf("($1, $2, $%d, $%d, $%d, $%d)", 4*i+3, 4*i+4, 4*i+5, 4*i+6)
	}
	return `INSERT INTO trials (study_id, version, id, arrival, state, trial) VALUES ` + strings.Join(rows, ", ") + `
		ON CONFLICT (study_id, id) DO UPDATE
		SET version = excluded.version, arrival = excluded.arrival, state = excluded.state, trial = excluded.trial`
}
