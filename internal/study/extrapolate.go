package study

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// maxExtrapolated bounds the stopped trials that are looked at.
	maxExtrapolated = 1024
	// maxCurves bounds the finished trials that they are compared with.
	maxCurves = 64
	// likeCurves is how many finished trials an estimate is taken from.
	likeCurves = 3
	// shiftPerStd is how far an estimate lies from the last value and from the median, for each std that this adds.
	shiftPerStd = 4
)

// Extrapolated returns copies of the latest stopped trials that have, as the value
// and std of an outcome, an estimate of where they would have ended. finished
// are trials that give the outcome. Cheap trials take no part.
func (c *Campaign) Extrapolated(o Outcome, finished []*Entry) (estimates []*Entry) {
	if c.states[Stopped] == 0 {
		return nil
	}
	finished = slices.DeleteFunc(slices.Clone(finished), func(e *Entry) bool { return e.Cheap })
	if len(finished) == 0 {
		return nil
	}
	x := newExtrapolator(o, finished)
	for e := range c.Valueless.Backward() {
		if e.State != Stopped || e.Cheap {
			continue
		}
		if value, std, ok := x.estimate(e.Trial); ok {
			t := *e.Trial
			t.Values = map[string]float64{o.Name: value}
			t.Std = map[string]float64{o.Name: std}
			t.Gradients = nil
			estimates = append(estimates, &Entry{Trial: &t, Point: e.Point, Inside: e.Inside})
		}
		if len(estimates) == maxExtrapolated {
			break
		}
	}
	slices.Reverse(estimates)
	return estimates
}

type extrapolator struct {
	Outcome
	curves []*Entry
	// middle and spread are the median of the final values, and their typical distance from it.
	middle, spread float64
}

func newExtrapolator(o Outcome, finished []*Entry) extrapolator {
	x := extrapolator{Outcome: o}
	finals := make([]float64, len(finished))
	for i, e := range slices.Backward(finished) {
		finals[i] = e.Values[o.Name]
		if len(e.Reports) > 0 && len(x.curves) < maxCurves {
			x.curves = append(x.curves, e)
		}
	}

	x.middle = medianOf(finals)
	for i := range finals {
		finals[i] = math.Abs(finals[i] - x.middle)
	}
	x.spread = medianOf(finals)
	return x
}

func medianOf(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// estimate adds what the finished trials most like t gained after its last step. It is
// never better than the median result: a trial that was given up is no place to search.
func (x extrapolator) estimate(t *Trial) (value, std float64, ok bool) {
	last, step, reported := t.valueAt(x.Name, math.Inf(1))
	if observed, ok := t.Values[x.Name]; ok {
		last = observed
	} else if !reported {
		return 0, 0, false
	}

	value = last
	if reported {
		value += x.gain(last, step)
	}
	if x.Objective != nil && x.Objective.Utility(value) > x.Objective.Utility(x.middle) {
		value = x.middle
	}
	std = math.Hypot(x.spread, math.Hypot(value-last, value-x.middle)/shiftPerStd)
	return value, std, !math.IsNaN(std) && !math.IsInf(std, 0)
}

// gain is the median of what the curves that were nearest to a value at a step went on to add.
func (x extrapolator) gain(value, step float64) float64 {
	type rest struct{ distance, gain float64 }
	var rests []rest
	for _, e := range x.curves {
		if then, _, ok := e.valueAt(x.Name, step); ok {
			rests = append(rests, rest{math.Abs(then - value), e.Values[x.Name] - then})
		}
	}
	if len(rests) == 0 {
		return 0
	}

	slices.SortStableFunc(rests, func(a, b rest) int { return cmp.Compare(a.distance, b.distance) })
	gains := make([]float64, min(len(rests), likeCurves))
	for i := range gains {
		gains[i] = rests[i].gain
	}
	return medianOf(gains)
}
