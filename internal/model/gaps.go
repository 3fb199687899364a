package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// closeGaps draws in results that lie so far beyond all others that they would flatten them, as
// a timeout or a decomposition does. They stay the worst, or the best, and are predicted as they are.
func closeGaps(d *dataset) []offer {
	if d.guarded { // it would make the edge of a bad region look safe
		return nil
	}
	return []offer{{fitAfter: func(earlier chain, y []float64) transform {
		levels := d.levels(earlier)
		if !d.oneSided() {
			return append(d.poorTail(y, levels, 1), d.poorTail(y, levels, -1)...)
		}
		tails := goodTail(y, levels)
		y = slices.Clone(y)
		for i := range y {
			y[i] = tails.forward(y[i])
		}
		return append(tails, d.poorTail(y, levels, 1)...)
	}}}
}

// levels returns the outcome's limits and its target, after some transforms and in the latest result's context.
func (d *dataset) levels(earlier chain) (levels []float64) {
	var declared []*float64
	if d.Limit != nil {
		declared = append(declared, d.Limit.Min, d.Limit.Max)
	}
	if d.Objective != nil {
		declared = append(declared, d.Objective.Target)
	}
	t := earlier.at(d.rows[len(d.rows)-1].x)
	for _, level := range declared {
		if level != nil {
			levels = append(levels, t.forward(bounded(*level)))
		}
	}
	return levels
}

// goodTail has a tail for a single extremely good result, unless it alone meets a limit. A second would confirm it.
func goodTail(y, levels []float64) chain {
	sorted := slices.Sorted(slices.Values(y))
	n := len(sorted)
	if n <= minOrdinary || !isGap(sorted[n-1]-sorted[n-2], extremelyGood, sorted[:n-1]) {
		return nil
	}
	if shareToLastLevel(sorted[n-2], sorted[n-1], levels) > 0 {
		return nil
	}
	return chain{newTail(sorted[n-2], sorted[n-1], sorted[n-2]-sorted[0])}
}

// poorTail has a tail for up to half of the results, if they lie beyond a gap: the
// lowest with a sign of 1, and the highest with -1.
func (d *dataset) poorTail(results, levels []float64, sign float64) chain {
	y := floats.ScaleTo(make([]float64, len(results)), sign, results)
	sorted := slices.Sorted(slices.Values(y))
	ranges := float64(extremelyPoor)
	if d.tradedOff() || !d.oneSided() {
		ranges = extremelyFar
	}
	for k := min(len(sorted)/2, len(sorted)-minOrdinary); k > 0; k-- {
		gap := sorted[k] - sorted[k-1]
		if !isGap(gap, ranges, sorted[k:]) || !d.spreadOut(y, sorted[k]) {
			continue
		}
		// The scale stays straight to well past a limit or a target that lies in the gap.
		share := shareToLastLevel(sign*sorted[k], sign*sorted[k-1], levels)
		edge := sorted[k] - gap*min(limitReach*share, 1)
		if spread := sorted[len(sorted)-1] - edge; edge-sorted[0] > ranges*spread {
			return chain{newTail(sign*edge, sign*sorted[0], spread)}
		}
		break
	}
	return nil
}

// shareToLastLevel returns how far from one value toward another the last level between them lies, or 0.
func shareToLastLevel(from, to float64, levels []float64) (share float64) {
	for _, level := range levels {
		if along := (level - from) / (to - from); along < 1 {
			share = max(share, along)
		}
	}
	return share
}

func isGap(gap, ranges float64, ordinary []float64) bool {
	spread := ordinary[len(ordinary)-1] - ordinary[0]
	return spread > 0 && gap > ranges*spread
}

// spreadOut reports whether the rows from a value up cover some of the space. If they do not,
// they are alike only because they crowd an optimum, and the others are the ordinary ones.
func (d *dataset) spreadOut(y []float64, from float64) bool {
	s := d.campaign.Space
	best := d.rows[slices.Index(y, slices.Max(y))].entry.Point
	for i, r := range d.rows {
		if y[i] >= from && s.SquaredDistance(r.entry.Point, best) > minSpread*minSpread {
			return true
		}
	}
	return false
}

// tail leaves the ordinary results as they are, and is logarithmic from a little beyond them.
type tail struct {
	// from is where it bends, and unit is the spread of the ordinary results, with the sign of the tail's side.
	from, unit float64
	// The logarithm has a scale, and ends at the furthest result. Beyond that it is straight again.
	scale, end float64
}

// newTail puts the furthest result a few spreads beyond the edge of the ordinary ones.
func newTail(edge, furthest, spread float64) tail {
	t := tail{unit: math.Copysign(spread, furthest-edge), scale: 1}
	t.from = edge + straightTail*t.unit
	t.end = min((furthest-t.from)/t.unit, largest) * (1 + 1e-3)
	for range 20 {
		t.scale = bentTail / math.Log1p(t.end/t.scale)
	}
	return t
}

func (t tail) forward(y float64) float64 {
	u := (y - t.from) / t.unit
	if u <= 0 {
		return y
	}
	bent := t.scale * math.Log1p(min(u, t.end)/t.scale)
	return t.from + t.unit*(bent+max(u/t.end-1, 0))
}

func (t tail) inverse(z float64) float64 {
	v := (z - t.from) / t.unit
	if v <= 0 {
		return z
	}
	if beyond := v - t.scale*math.Log1p(t.end/t.scale); beyond > 0 {
		return t.from + t.unit*t.end*(1+beyond)
	}
	return t.from + t.unit*t.scale*math.Expm1(v/t.scale)
}

func (t tail) slope(y float64) float64 {
	u := (y - t.from) / t.unit
	if u > t.end {
		return 1 / t.end
	}
	return 1 / (1 + max(u, 0)/t.scale)
}

// farOut returns the rows, at most a few, that lie extremelyFar beyond all others. They
// are modelled, since nothing contradicts them, but they should be checked.
func (d *dataset) farOut() (rows []int) {
	for _, sign := range []float64{1, -1} {
		y := d.values()
		floats.Scale(sign, y)
		order := make([]int, len(y))
		floats.Argsort(y, order)
		for k := min(maxFarOut, len(y)/4, len(y)-minOrdinary); k > 0; k-- {
			if isGap(y[k]-y[k-1], extremelyFar, y[k:]) {
				rows = append(rows, order[:k]...)
				break
			}
		}
	}
	return rows
}
