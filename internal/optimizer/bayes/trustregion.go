package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/acq"
	"asktell/internal/model"
	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
	"asktell/internal/study"
)

// trustRegion is that of TuRBO-1 (Eriksson et al., 2019), as far as the results up to Seen
// have moved it. Here it counts results and not batches, a restart keeps the earlier results
// in the model unless that is a local one, and with gradients the side follows the moves.
// Its methods take nil for none, but for those that change it.
type trustRegion struct {
	Side      float64 `json:"side"`
	Successes int     `json:"successes"`
	Failures  int     `json:"failures"`
	// Since is the last trial before the latest restart, and Centre the best after it. Each is 0 if there is none.
	Since  int         `json:"since"`
	Centre int         `json:"centre"`
	Seen   study.Place `json:"seen"`
}

func (t *trustRegion) restartedAfter() int {
	if t == nil {
		return 0
	}
	return t.Since
}

// centre returns nil if there is none.
func (t *trustRegion) centre(c *study.Campaign) *study.Entry {
	if t == nil {
		return nil
	}
	return c.Entries.At(t.Centre - 1)
}

// updated returns the region after the results that have arrived since the last
// suggestion. Without a sound one before, it begins at the best trial.
func (t *trustRegion) updated(c *study.Campaign, withGradients bool) *trustRegion {
	next := &trustRegion{Side: firstSide}
	if t != nil && t.Side > 0 && t.Side <= maxSide && t.Since <= c.Entries.Len() {
		*next = *t
	} else if best := c.Ranked.At(0); best != nil {
		next.Centre = best.ID
		next.Seen = c.LastPlace()
	}
	for e := range c.ArrivedAfter(next.Seen) {
		next.Seen = e.Place()
		if e.ID > next.Since && e.Placed() && !e.Cheap {
			next.follow(c, e, withGradients)
		}
	}
	least := minSide
	if withGradients {
		least = minSideWithGradients
	}
	if next.Side < least {
		return &trustRegion{Side: firstSide, Since: c.Entries.Len(), Seen: next.Seen}
	}
	return next
}

// follow takes in one result.
func (t *trustRegion) follow(c *study.Campaign, e *study.Entry, withGradients bool) {
	centre := t.centre(c)
	success := improves(c, e, centre)
	if e.Source == study.FromModel { // the others were not the region's choice
		patience := max(failuresToShrink, len(c.Space.Dims))
		if withGradients { // a gradient says as much as a result for each parameter
			patience = failuresToShrinkWithGradients
		}
		t.resize(success, patience)
		if withGradients && success && centre != nil {
			t.Side = min(t.Side, sidePerMove*math.Sqrt(c.Space.SquaredDistance(centre.Point, e.Point)))
		}
	}
	if success {
		t.Centre = e.ID
	}
}

// improves reports whether a trial dominates the centre, which may be nil, or else joins the front beside it.
func improves(c *study.Campaign, e, centre *study.Entry) bool {
	if e.Utilities == nil || centre == nil || centre.Utilities == nil {
		return e.Utilities != nil
	}
	if pareto.Covers(centre.Utilities, e.Utilities) {
		return false
	}
	return pareto.Covers(e.Utilities, centre.Utilities) || c.OnFront(e)
}

func (t *trustRegion) resize(success bool, patience int) {
	if success {
		t.Successes++
		t.Failures = 0
	} else if t.Centre > 0 { // until something is feasible, there is no region to blame
		t.Successes = 0
		t.Failures++
	}
	switch {
	case t.Successes >= successesToGrow:
		t.Side = min(2*t.Side, maxSide)
		t.Successes = 0
	case t.Failures >= patience:
		t.Side /= 2
		t.Failures = 0
	}
}

// around returns the box around a point, stretched by an outcome's lengthscales at the same volume.
// It leaves alone the parameters that have few values, and is nil if all do.
func (t *trustRegion) around(
	centre space.Point, region *space.Region, o *model.Outcome, objective acq.Objective,
) *acq.TrustRegion {
	box := &acq.TrustRegion{Centre: centre, Reach: slices.Repeat([]float64{math.Inf(1)}, len(centre))}
	lengthscales := o.Posterior.Lengthscales()
	var limited []float64
	for i, d := range region.Dims {
		if !d.Numeric() || d.Coarse() || !centre.Has(i) || region.Held(i) {
			continue
		}
		box.Reach[i] = 1
		if lengthscales != nil {
			box.Reach[i] = lengthscales[region.Encoding().First[i]]
		}
		limited = append(limited, box.Reach[i])
	}
	if len(limited) == 0 {
		return nil
	}
	floats.Scale(t.Side/2/stat.GeometricMean(limited, nil), box.Reach)
	if o.UsesGradients() {
		mean, slopes := o.Slopes(centre)
		floats.Scale(objective.UtilitySlope(mean), slopes)
		box.Uphill = slopes
	}
	return box
}
