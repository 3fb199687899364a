package model

import (
	"math"
	"slices"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
)

func TestADatasetHasTheTrustedResultsAsMeasured(t *testing.T) {
	definition := square()
	definition.Objectives[0].Std = new(0.5)
	p := measured(t, definition, 0, nil)
	observeAt(p, space.Point{0.1, 0.2}, result(3))
	observeAt(p, space.Point{0.2, 0.2}, study.Observation{State: study.Infeasible})
	observeAt(p, space.Point{0.3, 0.2}, result(4))
	stated := result(5)
	stated.Std = map[string]float64{objective: 0.25}
	observeAt(p, space.Point{0.4, 0.9}, stated)
	p.Correct(3, study.Correction{Excluded: new(true)})

	rows := firstDataset(p.Campaign).rows
	if len(rows) != 2 {
		t.Fatal(rows)
	}
	for i, want := range [][]float64{{0.1, 0.2, 3, 0.5}, {0.4, 0.9, 5, 0.25}} {
		if got := slices.Concat(rows[i].x, []float64{rows[i].y, rows[i].std}); !slices.Equal(got, want) {
			t.Errorf("row %d is %v, want %v", i, got, want)
		}
	}
}

func TestAStoppedTrialIsLearntFromButIsNoResult(t *testing.T) {
	p := measured(t, square(), 5, bowl)
	stopped := result(2)
	stopped.State = study.Stopped
	observeAt(p, space.Point{0.9, 0.9}, stopped)
	d := firstDataset(p.Campaign)
	if len(d.rows) != 6 || d.total() != 6 || len(d.measured()) != 5 || !(d.rows[5].std > 0) {
		t.Errorf("the rows are %v, and the measured ones %v", d.rows, d.measured())
	}
}

func TestALargeStudyKeepsItsBestAndLatestResults(t *testing.T) {
	c := measured(t, square(), 3*maxRows, bowl).Campaign
	d := firstDataset(c)
	if len(d.rows) > maxRows || len(d.rows) < maxRows*9/10 || d.total() != 3*maxRows {
		t.Errorf("%d rows of %d", len(d.rows), d.total())
	}
	for _, e := range []*study.Entry{c.Ranked.At(0), c.Ranked.At(bestRows - 1), c.Entries.At(3*maxRows - latestRows)} {
		if !d.has(e) {
			t.Errorf("trial %d is left out", e.ID)
		}
	}
}

func TestALocalScopeHasTheNearestAndTheLatest(t *testing.T) {
	p := measured(t, square(), 0, nil)
	for i := range 10 {
		observeAt(p, space.Point{float64(i) / 10, 0}, result(1))
	}
	for after, want := range map[int][]int{0: {1, 2, 7, 8, 9, 10}, 3: {4, 5, 7, 8, 9, 10}, 9: {1, 2, 7, 8, 9, 10}} {
		var got []int
		scope := Scope{Centre: space.Point{0, 0}, Nearest: 2, After: after}
		for _, e := range scope.narrow(p.Campaign.Space, selectTrials(p.Campaign, 0)) {
			got = append(got, e.ID)
		}
		if !slices.Equal(got, want) {
			t.Errorf("after trial %d: %v, want %v", after, got, want)
		}
	}
}

func TestOrdinaryRange(t *testing.T) {
	ordinary := []float64{1, 2, 3, 4, 5, 6, 7, 8}
	for _, c := range []struct {
		extra       []float64
		least, most float64
	}{
		{[]float64{-1000, 9000}, -1000, 9000},
		{[]float64{-1e9, -1e30}, 1, 8},
		{[]float64{1e9}, 1, 8},
		{[]float64{1e9, 2e9}, 1, 2e9},                // a second hit confirms the first
		{[]float64{-1e9, -1e9, -1e9, -1e9}, -1e9, 8}, // a region that diverges
	} {
		if least, most := ordinaryRange(slices.Concat(ordinary, c.extra)); least != c.least || most != c.most {
			t.Errorf("with %v: %v to %v", c.extra, least, most)
		}
	}
}

func TestAnExtremelyGoodResultIsMerelyTheBestUntilItsNeighboursRefuteIt(t *testing.T) {
	p := measured(t, square(), 0, nil)
	for i := range 5 {
		observeAt(p, space.Point{float64(i) / 10, 0}, result(float64(i)))
	}
	observeAt(p, space.Point{0.9, 0.9}, result(-1e9))
	for neighbours, want := range []float64{-4, -4, 0} {
		d := firstDataset(p.Campaign)
		if least := slices.Min(d.values()); least != want || len(d.extremes) != 1 {
			t.Errorf("with %d neighbours the least is %v, and the extremes are %v", neighbours, least, d.extremes)
		}
		observeAt(p, space.Point{0.9, 0.91 + float64(neighbours)/100}, result(2))
	}
}

func TestADigestChangesWithEveryPartOfTheData(t *testing.T) {
	c := measured(t, square(), 5, bowl).Campaign
	digests := map[space.Key]bool{firstDataset(c).digest(1): true, firstDataset(c).digest(3): true}
	changes := []func(r *row){
		func(r *row) { r.x[1] = math.Nextafter(r.x[1], 2) },
		func(r *row) { r.y++ },
		func(r *row) { r.std = 1 },
		func(*row) {},
	}
	for _, change := range changes {
		d := firstDataset(c)
		change(&d.rows[2])
		digests[d.digest(1)] = true
	}
	if len(digests) != 5 {
		t.Errorf("%d digests, want 5", len(digests))
	}
}
