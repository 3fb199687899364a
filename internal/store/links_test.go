package store

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"asktell/internal/study"
	"asktell/internal/testutil/pgtest"
)

func learning(name string, sources ...string) *study.Definition {
	d := &study.Definition{Name: name}
	for _, source := range sources {
		d.LearnFrom = append(d.LearnFrom, study.Link{Study: source})
	}
	return d
}

func checkLearners(t *testing.T, s *Store, source string, want ...string) {
	t.Helper()
	got, err := s.Learners(t.Context(), source)
	check(t, err)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("of %s: %s", source, diff)
	}
}

func TestLearnersGoByTheLatestDefinitions(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		restored := blank("c")
		restored.Revision = 2
		restored.Revisions = []Revision{{learning("c", "former"), at}, {learning("c", "a", "absent", "c"), at}}
		_, err := s.Create(t.Context(), restored, nil)
		check(t, err)
		create(t, s, "a")
		b := create(t, s, "b")
		put(t, s, b.ID, Change{Definition: learning("b", "a", "c")})
		put(t, s, b.ID, Change{Trials: []*study.Trial{trial(1, 1)}})
		checkLearners(t, s, "a", "b", "c")
		checkLearners(t, s, "A")
		checkLearners(t, s, "absent", "c")
		checkLearners(t, s, "former")
		checkLearners(t, s, "c", "b") // a link to itself must not keep a study from being deleted

		put(t, s, b.ID, Change{Definition: learning("b", "c")})
		checkLearners(t, s, "a", "c")
		check(t, s.Delete(t.Context(), restored.ID, nil))
		checkLearners(t, s, "a")
		checkLearners(t, s, "c", "b")
	})
}

func TestTheLinksOfSchema4AreRead(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		storeAs(t, database, 4, frozenRows(t, 4))
		s := open(t, database)
		checkLearners(t, s, "earlier", "s")
		checkLearners(t, s, "pilot", "s")
	})
}
