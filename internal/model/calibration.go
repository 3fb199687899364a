package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
)

// calibration takes results at cheap fidelities to the target's units, roughly, so that one transform suits them
// all. The kernel fits what is left of each offset and scale. It departs from the identity only on good evidence.
type calibration struct {
	fidelity *space.Fidelity
	// knots are in the order of their inputs, and have the target's.
	knots []knot
	// logarithmic is whether the lines are between the results' logarithms.
	logarithmic bool
}

// knot has the line from the results at one rung to the target's.
type knot struct {
	input         float64
	offset, slope float64
}

// calibrateFidelities rewrites the cheap rows.
func calibrateFidelities(d *dataset) {
	s := d.campaign.Space
	if !d.hasCheap() {
		return
	}
	least, _ := d.extent()
	c := &calibration{fidelity: s.Fidelity, logarithmic: d.Log() != nil && *d.Log() && least > 0}
	byRung := map[float64][]row{}
	for _, r := range d.rows {
		if c.logarithmic {
			r.y = math.Log(r.y)
		}
		rung := s.Fidelity.NearestRung(r.entry.Point[s.Fidelity.Index])
		byRung[rung] = append(byRung[rung], r)
	}
	reference := byRung[s.Fidelity.Target]
	for _, rung := range s.Fidelity.Rungs {
		if reference == nil && byRung[rung] != nil { // the most faithful so far stands in for the target
			reference = byRung[rung]
		}
	}
	for _, rung := range s.Fidelity.Rungs {
		k := knot{input: s.Fidelity.Input(rung), slope: 1}
		if rows := byRung[rung]; rows != nil && rows[0].entry != reference[0].entry {
			k.offset, k.slope = fitLine(pairUp(s, reference, rows), reference, rows)
		} else if rows == nil && rung != s.Fidelity.Target {
			continue
		}
		c.knots = append(c.knots, k)
	}
	slices.SortFunc(c.knots, func(a, b knot) int { return cmp.Compare(a.input, b.input) })

	d.calibration = c
	for i, r := range d.rows {
		t := c.at(r.x)
		d.rows[i].y, d.rows[i].std = bounded(t.forward(r.y)), r.std*t.slope(r.y)
	}
}

// at returns the way to the target's units from those at x. A nil calibration leaves them as they are.
func (c *calibration) at(x []float64) transform {
	if c == nil {
		return chain{}
	}
	k := c.knotAt(x[len(x)-1])
	line := affine{mean: -k.offset / k.slope, sd: 1 / k.slope}
	switch {
	case k.offset == 0 && k.slope == 1:
		return chain{}
	case c.logarithmic:
		return chain{logarithm{}, line, exponential{}}
	}
	return line
}

// knotAt interpolates along a number. A method without results is taken to be in the target's units.
func (c *calibration) knotAt(input float64) knot {
	i, found := slices.BinarySearchFunc(c.knots, input, func(k knot, v float64) int { return cmp.Compare(k.input, v) })
	switch {
	case found:
		return c.knots[i]
	case !c.fidelity.Numeric():
		return knot{slope: 1}
	case i == 0 || i == len(c.knots):
		return c.knots[min(i, len(c.knots)-1)]
	}
	a, b := c.knots[i-1], c.knots[i]
	share := (input - a.input) / (b.input - a.input)
	return knot{offset: a.offset + share*(b.offset-a.offset), slope: a.slope * math.Pow(b.slope/a.slope, share)}
}

type exponential struct{}

func (exponential) forward(y float64) float64 { return logarithm{}.inverse(y) }
func (exponential) inverse(z float64) float64 { return logarithm{}.forward(z) }
func (exponential) slope(y float64) float64   { return logarithm{}.inverse(y) }

// pair is a result at the target and one at a cheap fidelity. doubt is the share of the
// results' variance by which they may differ merely because their settings do.
type pair struct{ target, cheap, doubt float64 }

// pairUp gives each of the latest rows of the smaller group the nearest of the other.
func pairUp(s *space.Space, target, cheap []row) (pairs []pair) {
	few, many := target, cheap
	if len(few) > len(many) {
		few, many = many, few
	}
	others := make([]space.Point, len(many))
	for i, r := range many {
		others[i] = s.AtTarget(r.entry.Point)
	}
	for _, r := range few[max(len(few)-maxPairs, 0):] {
		own := s.AtTarget(r.entry.Point)
		nearest, least := 0, math.Inf(1)
		for i, other := range others {
			if squared := s.SquaredDistance(own, other); squared < least {
				nearest, least = i, squared
			}
		}
		p := pair{r.y, many[nearest].y, twinDoubt + min(least/(pairReach*pairReach*float64(len(s.Dims))), 1)}
		if len(target) > len(cheap) {
			p.target, p.cheap = p.cheap, p.target
		}
		pairs = append(pairs, p)
	}
	return pairs
}

// fitLine matches the spreads and then the pairs' weighted median. Which results are measured at the
// target is no matter of chance, and one may be wild. So the pairs' own spreads count only if
// they are near the most modest of several ways to compare.
func fitLine(pairs []pair, target, cheap []row) (offset, slope float64) {
	var pairedTarget, pairedCheap []float64
	for _, p := range pairs {
		pairedTarget, pairedCheap = append(pairedTarget, p.target), append(pairedCheap, p.cheap)
	}
	allTarget, allCheap := (&dataset{rows: target}).values(), (&dataset{rows: cheap}).values()
	slope = 1
	if n := float64(len(pairs)); n > 1 {
		paired := math.Log(stat.StdDev(pairedTarget, nil) / stat.StdDev(pairedCheap, nil))
		logRatio := mostModest(
			paired,
			math.Log(stat.StdDev(allTarget, nil)/stat.StdDev(allCheap, nil)),
			math.Log(interquartileRange(allTarget)/interquartileRange(allCheap)),
		)
		if math.Abs(paired-logRatio) < math.Ln2 {
			logRatio = paired
		}
		slope = math.Exp(min(max(ifSignificant(logRatio, 1/math.Sqrt(n-1)), -maxLogSlope), maxLogSlope))
	}

	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.target-slope*a.cheap, b.target-slope*b.cheap) })
	var differences, weights []float64
	var precision float64
	for _, p := range pairs {
		differences, weights = append(differences, p.target-slope*p.cheap), append(weights, 1/p.doubt)
		precision += 1 / p.doubt
	}
	spread := max(interquartileRange(allTarget), slope*interquartileRange(allCheap))
	return ifSignificant(stat.Quantile(0.5, stat.Empirical, differences, weights), spread/math.Sqrt(precision)), slope
}

// interquartileRange sorts the values. Of fewer than four, it is their whole range.
func interquartileRange(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)-1-len(values)/4] - values[len(values)/4]
}

// mostModest returns the finite estimate that is nearest to 0, or 0 if they disagree in sign or there is none.
func mostModest(estimates ...float64) float64 {
	estimates = slices.DeleteFunc(estimates, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	if len(estimates) == 0 {
		return 0
	}
	return max(slices.Min(estimates), 0) + min(slices.Max(estimates), 0)
}

// ifSignificant shrinks an estimate toward 0: by half at two standard errors, and hardly at all beyond a few.
func ifSignificant(estimate, standardError float64) float64 {
	if estimate == 0 {
		return 0
	}
	doubt := 2 * standardError / estimate
	return estimate / (1 + doubt*doubt)
}
