package store

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/google/uuid"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/pgtest"
	"asktell/migrations"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var at = time.Date(2030, 1, 2, 3, 4, 5, 6000, time.UTC)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, database string) *Store {
	t.Helper()
	s, err := Open(t.Context(), database)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func blank(name string) Whole {
	return Whole{
		Head: Head{
			ID: uuid.NewString(), Name: name, Cursor: Cursor{Revision: 1, Version: 1},
			CreatedAt: at, UpdatedAt: at, StoredAt: at,
		},
		Revisions: []Revision{{&study.Definition{Name: name}, at}},
	}
}

func create(t *testing.T, s *Store, name string) Head {
	t.Helper()
	created, err := s.Create(t.Context(), blank(name), nil)
	check(t, err)
	if created == nil {
		t.Fatalf("%s was not created", name)
	}
	return created.Head
}

func trial(id int, value float64) *study.Trial {
	return &study.Trial{
		ID: id, Source: study.FromOutside, CreatedAt: at, UpdatedAt: at, Arrival: int64(id),
		Metadata: jsontext.Value(`{"z":"\u0000","a":1}`),
		Record: study.Record{
			State: study.Completed, Values: map[string]float64{"y": value},
			Parameters: space.Settings{{Name: "z \x00 温", Value: 0.1 + 0.2*value}, {Name: "a", Value: true}},
		},
	}
}

func put(t *testing.T, s *Store, id string, change Change) Delta {
	t.Helper()
	change.At = at
	written, err := s.Update(t.Context(), id, Cursor{}, func(Delta) (*Change, error) { return &change, nil })
	check(t, err)
	return written
}

func TestWhatIsWrittenIsReadAfterReopening(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		var trials []*study.Trial
		for id := 1; id <= 250; id++ {
			trials = append(trials, trial(id, 1e-300/float64(id)))
		}
		written := put(t, s, create(t, s, "a").ID, Change{Trials: trials, OptimizerState: []byte(`{"theta":[1]}`)})
		check(t, s.Close())
		read, err := open(t, database).Read(t.Context(), written.ID, Cursor{})
		check(t, err)
		diff := cmp.Diff(written.Head, read.Head) + cmp.Diff(trials, read.Trials)
		if diff != "" || read.Definition.Name != "a" {
			t.Error(diff, read.Definition)
		}
	})
}

func TestReadGivesOnlyWhatIsNew(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		first := put(t, s, create(t, s, "a").ID, Change{Trials: []*study.Trial{trial(1, 1), trial(2, 2)}})
		put(t, s, first.ID, Change{Trials: []*study.Trial{trial(3, 3)}})
		second := put(t, s, first.ID, Change{Trials: []*study.Trial{trial(1, 9)}, Outdates: true})
		delta, err := s.Read(t.Context(), first.ID, first.Cursor)
		check(t, err)
		ignoreSize := cmpopts.IgnoreFields(study.Trial{}, "StoredBytes")
		diff := cmp.Diff([]*study.Trial{trial(1, 9), trial(3, 3)}, delta.Trials, ignoreSize)
		if diff != "" || delta.Definition != nil || delta.Epoch != first.Epoch+1 {
			t.Error(diff, delta)
		}
		put(t, s, first.ID, Change{Definition: &study.Definition{Name: "a", Description: "new"}})
		delta, err = s.Read(t.Context(), first.ID, second.Cursor)
		check(t, err)
		original, err := s.Revisions(t.Context(), first.ID, 1)
		check(t, err)
		revised := delta.Revision == 2 && delta.Definition.Description == "new"
		if !revised || len(delta.Trials) > 0 || original[0].Definition.Description != "" {
			t.Error(delta, original)
		}
	})
}

func TestAFailedUpdateWritesNothing(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		head := create(t, s, "a")
		trials := make([]*study.Trial, 2*trialsPerInsert)
		for i := range trials {
			trials[i] = trial(i+1, 0)
		}
		trials[len(trials)-1].Metadata = jsontext.Value("{") // fails after the first insert
		_, err := s.Update(t.Context(), head.ID, Cursor{}, func(Delta) (*Change, error) {
			return &Change{Trials: trials}, nil
		})
		delta, readErr := s.Read(t.Context(), head.ID, Cursor{})
		check(t, readErr)
		if err == nil || len(delta.Trials) > 0 || delta.Cursor != head.Cursor {
			t.Errorf("error %v, %d trials, cursor %v", err, len(delta.Trials), delta.Cursor)
		}
	})
}

func TestUpdatesFromTwoServersTakeTurns(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		stores := []*Store{open(t, database), open(t, database)}
		head, errs := create(t, stores[0], "a"), make([]error, 20)
		var group sync.WaitGroup
		for i := range errs {
			group.Go(func() {
				_, errs[i] = stores[i%2].Update(t.Context(), head.ID, Cursor{}, func(d Delta) (*Change, error) {
					return &Change{Trials: []*study.Trial{trial(len(d.Trials)+1, 0)}}, nil
				})
			})
		}
		group.Wait()
		delta, err := stores[0].Read(t.Context(), head.ID, Cursor{})
		check(t, errors.Join(append(errs, err)...))
		if len(delta.Trials) != len(errs) {
			t.Errorf("%d trials, want %d", len(delta.Trials), len(errs))
		}
	})
}

func TestFindListAndDelete(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s, ctx := open(t, database), t.Context()
		a := create(t, s, "a")
		create(t, s, "_")
		create(t, s, "B")
		impostor := create(t, s, a.ID)
		if again, err := s.Create(ctx, blank("a"), nil); err != nil || again != nil {
			t.Errorf("creating again gave %v, %v", again, err)
		}
		for _, ref := range []string{"a", a.ID, strings.ToUpper(a.ID)} {
			if found, err := s.Find(ctx, ref); err != nil || found.ID != a.ID {
				t.Errorf("%s: %v, %v", ref, found, err)
			}
		}
		check(t, s.Delete(ctx, impostor.ID, nil))
		page, err := s.List(ctx, "B", 5, nil)
		if err != nil || len(page) != 2 || page[0].Name != "_" || page[1].Name != "a" {
			t.Errorf("after B: %v, %v", page, err)
		}
		put(t, s, a.ID, Change{Trials: []*study.Trial{trial(1, 1)}})
		check(t, s.Delete(ctx, a.ID, nil))
		var orphans int
		check(t, s.reader.QueryRowContext(ctx, `SELECT count(*) FROM trials`).Scan(&orphans))
		for _, ref := range []string{"a", "A", "\x00\xff"} {
			if _, err := s.Find(ctx, ref); fault.KindOf(err) != fault.NotFound || orphans > 0 {
				t.Errorf("%q: %v, with %d trials left", ref, err, orphans)
			}
		}
	})
}

func TestSQLiteIsDurableInAnAwkwardPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "my lab?#%41.db")
	var synchronous int
	var file string
	writer := open(t, path).writer
	check(t, writer.QueryRowContext(t.Context(), `PRAGMA synchronous`).Scan(&synchronous))
	check(t, writer.QueryRowContext(t.Context(), `SELECT file FROM pragma_database_list`).Scan(&file))
	if full := 2; synchronous != full || filepath.Base(file) != filepath.Base(path) {
		t.Errorf("synchronous is %d in %s", synchronous, file)
	}
}

func TestOpenExplainsWithoutThePassword(t *testing.T) {
	for _, database := range []string{
		"mysql://u:secret@h/d",
		"postgres://u:secret@h:port/d",
		":memory:",
		filepath.Join(t.TempDir(), "no", "folder.db"),
	} {
		if _, err := Open(t.Context(), database); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", database, err)
		}
	}
}

func TestDialectsHaveTheSameMigrations(t *testing.T) {
	names := func(dialect string) string {
		files, err := fs.Glob(migrations.Files, dialect+"/*")
		check(t, err)
		return strings.ReplaceAll(strings.Join(files, " "), dialect, "")
	}
	if names("sqlite") != names("postgres") {
		t.Errorf("%s and %s", names("sqlite"), names("postgres"))
	}
}
