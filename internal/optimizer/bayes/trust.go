package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/acq"
	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	// The sides of a trust region, in the unit cube. Below the least it restarts.
	firstSide, maxSide            = 0.8, 1.6
	minSide, minSideWithGradients = 1.0 / (1 << 7), 1.0 / (1 << 14)
	// With gradients the moves soon get short, and the side follows them, so that a run that has converged ends.
	sidePerMove = 100
	// minRun is how many points of the design a restart begins with.
	minRun          = 2
	successesToGrow = 3
)

// trust is a trust region, as far as the results up to Seen have moved it.
type trust struct {
	Side      float64 `json:"side"`
	Successes int     `json:"successes"`
	Failures  int     `json:"failures"`
	// Since is the last trial before the latest restart, and Centre the best after it. Each is 0 if there is none.
	Since  int         `json:"since"`
	Centre int         `json:"centre"`
	Seen   study.Place `json:"seen"`
}

// followed returns the region after the results that have arrived since the last
// suggestion. Without one before, it begins at the best trial.
func (t *trust) followed(c *study.Campaign, guided bool) *trust {
	if t == nil || !(t.Side > 0 && t.Side <= maxSide) || t.Since > c.Entries.Len() {
		t = &trust{Side: firstSide}
		if best := c.Ranked.At(0); best != nil {
			t.Centre, t.Seen = best.ID, c.LastPlace()
		}
	}
	t = new(*t)
	patience, least := max(4, len(c.Space.Dims)), minSide
	if guided { // a gradient says as much as a result for each parameter
		patience, least = 3, minSideWithGradients
	}
	for e := range c.ArrivedAfter(t.Seen) {
		if t.Seen = e.Place(); e.ID <= t.Since || !e.Placed() {
			continue
		}
		success := t.beats(c, e)
		if e.Source == study.FromModel { // the others were not the region's choice
			t.resize(success, patience)
			if centre := c.Entries.At(t.Centre - 1); guided && success && centre != nil {
				t.Side = min(t.Side, sidePerMove*math.Sqrt(c.Space.SquaredDistance(centre.Point, e.Point)))
			}
		}
		if success {
			t.Centre = e.ID
		}
	}
	if t.Side < least {
		return &trust{Side: firstSide, Since: c.Entries.Len(), Seen: t.Seen}
	}
	return t
}

func (t *trust) beats(c *study.Campaign, e *study.Entry) bool {
	centre := c.Entries.At(t.Centre - 1)
	if e.Utilities == nil || centre == nil || centre.Utilities == nil {
		return e.Utilities != nil
	}
	return !pareto.Covers(centre.Utilities, e.Utilities) && (pareto.Covers(e.Utilities, centre.Utilities) || c.OnFront(e))
}

func (t *trust) resize(success bool, patience int) {
	if success {
		t.Successes, t.Failures = t.Successes+1, 0
	} else if t.Centre > 0 { // until something is feasible, there is no region to blame
		t.Successes, t.Failures = 0, t.Failures+1
	}
	switch {
	case t.Successes >= successesToGrow:
		t.Side, t.Successes = min(2*t.Side, maxSide), 0
	case t.Failures >= patience:
		t.Side, t.Failures = t.Side/2, 0
	}
}

// box returns the trust region around the most promising point, stretched by the
// lengthscales. It leaves alone the parameters that have few values.
func (g *guide) box(centre space.Point) *acq.Box {
	out := g.model.outcomes[g.aims[0].Model]
	box := &acq.Box{Centre: centre, Reach: slices.Repeat([]float64{math.Inf(1)}, len(centre))}
	lengthscales, limited := out.gp.Lengthscales(), []float64{}
	for i, d := range g.region.Dims {
		if d.Numeric() && !d.Coarse() && centre.Has(i) && !g.region.Held(i) {
			if box.Reach[i] = 1; lengthscales != nil {
				box.Reach[i] = lengthscales[g.model.encoding.First[i]]
			}
			limited = append(limited, box.Reach[i])
		}
	}
	if len(limited) == 0 {
		return nil
	}
	for i := range box.Reach {
		box.Reach[i] *= g.model.saved.Trust.Side / 2 / stat.GeometricMean(limited, nil)
	}
	if out.gradients != nil {
		var mean float64
		if mean, box.Uphill = out.uphill(g.model.encoding, centre); g.aims[0].Targeted && mean > g.aims[0].Target {
			for i := range box.Uphill {
				box.Uphill[i] *= -1
			}
		}
	}
	return box
}
