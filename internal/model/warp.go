package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/study"
)

// warps offers plain standardization and, for a sole objective, two warps that compress
// the poor results, which often vary far more than the ones that matter. Hypervolumes
// and distances from a target mean something only on the user's own scale.
func warps(d *dataset) []offer {
	offers := []offer{{fit: standardize}}
	sole := d.Objective != nil && len(d.campaign.Objectives) == 1
	if !sole || d.Objective.Goal == study.Target || len(d.rows) < minRowsToCompare {
		return offers
	}
	var cost float64
	if d.campaign.Space.Coarse() {
		cost = coarseWarpCost
	}
	return append(offers,
		offer{fit: compress(mildBend), cost: cost},
		offer{fit: compress(strongBend), cost: 2 * cost})
}

// warp is linear above the best result, bends into a logarithm below it, and standardizes.
// It makes a warped GP (Snelson et al., 2003), but is one of a few fixed shapes, not a fitted one.
type warp struct {
	top, width float64 // map the results to [-1, 0]
	// bend is where, below 0, the map turns from linear to logarithmic; 0 is nowhere.
	bend     float64
	mean, sd float64
}

// standardize gives the results a mean of 0 and a standard deviation of 1.
func standardize(y []float64) transform {
	w, varies := spanning(y)
	if varies {
		w.mean, w.sd = stat.PopMeanStdDev(w.all(y), nil)
	}
	return w
}

// compress returns a standardize whose bend has the given share of the results above it.
func compress(share float64) func(y []float64) transform {
	return func(y []float64) transform {
		w, varies := spanning(y)
		if !varies {
			return w
		}
		gaps := slices.DeleteFunc(w.all(y), func(u float64) bool { return u == 0 })
		slices.SortFunc(gaps, func(a, b float64) int { return cmp.Compare(b, a) })
		// Results that crowd the best would put the bend so near it that their own noise filled the scale.
		nearest := min(0.01*gaps[len(gaps)/2], -1e-12)
		w.bend = min(gaps[int(share*float64(len(gaps)-1))], nearest)
		w.mean, w.sd = stat.PopMeanStdDev(w.all(y), nil)
		return w
	}
}

// spanning returns the linear map of the results to [-1, 0], and whether they differ by
// more than rounding error. If they do not, their own size has to do for a scale.
func spanning(y []float64) (w warp, varies bool) {
	w = warp{top: slices.Max(y), sd: 1}
	w.width = w.top - slices.Min(y)
	if w.width > max(1e-13*math.Abs(w.top), 1/largest) {
		return w, true
	}
	w.width = math.Abs(w.top)
	if w.width < 1/largest {
		w.width = 1
	}
	return w, false
}

func (w warp) forward(y float64) float64 {
	u := (y - w.top) / w.width
	if u*w.bend > 0 {
		u = w.bend * math.Log1p(u/w.bend)
	}
	return (u - w.mean) / w.sd
}

func (w warp) inverse(z float64) float64 {
	const maxExponent = 200 // keeps the far end of an interval finite
	u := z*w.sd + w.mean
	if u*w.bend > 0 {
		u = w.bend * math.Expm1(min(u/w.bend, maxExponent))
	}
	return u*w.width + w.top
}

func (w warp) slope(y float64) float64 {
	slope := 1 / (w.width * w.sd)
	if u := (y - w.top) / w.width; u*w.bend > 0 {
		slope /= 1 + u/w.bend
	}
	return slope
}

func (w warp) all(y []float64) []float64 {
	z := make([]float64, len(y))
	for i, v := range y {
		z[i] = w.forward(v)
	}
	return z
}
