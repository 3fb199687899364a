package model

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/spacetest"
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

func outlierIDs(c *study.Campaign) (ids []int) {
	for _, e := range firstDataset(c).outliers {
		ids = append(ids, e.ID)
	}
	return ids
}

func TestAnOutlierIsWhatItsNeighboursContradict(t *testing.T) {
	slope := func(a float64) float64 { return 50 + 10*a }
	for name, c := range map[string]struct {
		added []space.Point // a, b and the result
		want  []int
	}{
		"a poor one among others":      {[]space.Point{{0.52, 0, 5.5}}, []int{22}},
		"a good one among others":      {[]space.Point{{0.52, 0, 550}}, []int{22}},
		"a huge one hides no other":    {[]space.Point{{0.52, 0, 1e12}, {0.22, 0, 5.2}}, []int{22, 23}},
		"a poor one far from all":      {[]space.Point{{0.5, 0.9, -1e6}}, nil},
		"two that agree":               {[]space.Point{{0.52, 0, 5.5}, {0.53, 0, 5.6}}, nil},
		"a good one a little way off":  {[]space.Point{{0.5, 0.12, 550}}, nil},
		"a poor one a little way off":  {[]space.Point{{0.5, 0.12, -550}}, []int{22}},
		"an ordinary one among others": {[]space.Point{{0.52, 0, 56}}, nil},
	} {
		p := line(t, maximizing(), ramp(21, slope))
		for _, added := range c.added {
			observeAt(p, added[:2], result(added[2]))
		}
		if got := outlierIDs(p.Campaign); !slices.Equal(got, c.want) {
			t.Errorf("%s: the outliers are %v, want %v", name, got, c.want)
		}
	}
}

func TestNoiseAndCliffsHaveNoOutliers(t *testing.T) {
	rng := spacetest.Rand(1)
	for name, f := range map[string]func(float64) float64{
		"noise":   func(float64) float64 { return rng.NormFloat64() },
		"a cliff": func(a float64) float64 { return a - 100*math.Floor(a+0.2) },
	} {
		if got := outlierIDs(line(t, maximizing(), ramp(100, f)).Campaign); got != nil {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestReadingsAtOnePointAreOneRowWithTheErrorOfTheirMean(t *testing.T) {
	p := line(t, square(), map[float64]float64{0: 1, 0.5: 10, 1: 20})
	for _, y := range []float64{12, 14} {
		observeAt(p, space.Point{0.5, 0}, result(y))
	}
	data := firstDataset(p.Campaign).transformed(chain{})
	// The three readings have a variance of 4, and so has a single one.
	if !slices.Equal(data.Y, []float64{1, 12, 20}) || !floats.EqualApprox(data.Floor, []float64{4, 4.0 / 3, 4}, 1e-12) {
		t.Errorf("%v with the variances %v", data.Y, data.Floor)
	}
}

func TestAStatedErrorWeighsAReadingAndAVagueResultIsLeftOut(t *testing.T) {
	p := measured(t, square(), 0, nil)
	for _, r := range []struct{ a, y, std float64 }{{0, 0, 1}, {0.5, 10, 1}, {0.5, 12, 2}, {1, 1e6, 1e7}} {
		o := result(r.y)
		o.Std = map[string]float64{objective: r.std}
		observeAt(p, space.Point{r.a, 0}, o)
	}
	data := firstDataset(p.Campaign).transformed(chain{})
	if !floats.EqualApprox(slices.Concat(data.Y, data.Floor), []float64{0, 10.4, 1, 0.8}, 1e-12) {
		t.Errorf("%v with the variances %v", data.Y, data.Floor)
	}
}

func TestAFloorIsTheWorstResultThatSeveralPointsShare(t *testing.T) {
	for from, want := range map[float64]struct {
		floor    float64
		censored int
	}{0.01: {math.Inf(-1), 0}, 0.3: {0, 7}, 0.9: {0, 0}} {
		d := firstDataset(line(t, maximizing(), ramp(21, func(a float64) float64 { return max(a-from, 0) })).Campaign)
		censored := slices.DeleteFunc(d.rows, func(r row) bool { return r.censored != -1 })
		if d.low != want.floor || len(censored) != want.censored {
			t.Errorf("from %v on: the floor is %v with %d censored, want %+v", from, d.low, len(censored), want)
		}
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
