package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// warps offers plain standardization and, if the outcome has a better direction and declares no scale, two
// curves. One compresses the poor results, which often vary far more than the ones that matter. The
// other compresses them more strongly or, where few results are good, is a root, which spreads them out.
func warps(d *dataset) []offer {
	offers := []offer{{fit: standardize}}
	if !d.oneSided() || d.Log() != nil || d.guarded || len(d.rows) < minRowsToCompare || d.flat() {
		return offers
	}
	if d.Objective == nil {
		return append(offers, d.compressBeyondLimit(mildBend), d.compressBeyondLimit(strongBend))
	}
	if d.tradedOff() && tailRatio(d.values(), d.sign()) <= longTail {
		return offers
	}
	var cost float64
	if d.campaign.Space.Coarse() {
		cost = coarseWarpCost
	}
	offers = append(offers, offer{fit: compress(mildBend), cost: cost})
	if d.fewAreGood() {
		return append(offers, offer{fit: expand})
	}
	return append(offers, offer{fit: compress(strongBend), cost: 2 * cost})
}

// tailRatio is the span of the worst quarter of the results over that of all the others.
// With a sign of -1, the largest are the worst. It overwrites them.
func tailRatio(y []float64, sign float64) float64 {
	floats.Scale(sign, y)
	slices.Sort(y)
	quartile := y[len(y)/4]
	return (quartile - y[0]) / max(y[len(y)-1]-quartile, 1/largest)
}

// warp is linear above the best result, bends into a logarithm below it, and standardizes.
// It makes a warped GP (Snelson et al., 2003), but is one of a few fixed shapes, not a fitted one.
type warp struct {
	top, width float64 // map the results to [-1, 0]
	// bend is where, below 0, the map turns from linear to logarithmic; 0 is nowhere.
	bend float64
	// Below end it is straight again, with the slope that makes a standard deviation one of the plain results.
	end, endSlope float64
	mean, sd      float64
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
func compress(share float64) func(y []float64) transform { return compressFrom(share, math.Inf(1)) }

// compressBeyondLimit offers a compress that bends no earlier than the outcome's limit. One that did would
// leave the limit so near the worst results that a little smoothing made them seem to meet it.
func (d *dataset) compressBeyondLimit(share float64) offer {
	return offer{fitAfter: func(earlier chain, y []float64) transform {
		return compressFrom(share, max(d.levels(earlier)[0], slices.Min(y)))(y)
	}}
}

// compressFrom is compress with the bend at a level, if that is lower.
func compressFrom(share, level float64) func(y []float64) transform {
	return func(y []float64) transform {
		w, varies := spanning(y)
		if !varies {
			return w
		}
		gaps := slices.DeleteFunc(w.all(y), func(u float64) bool { return u == 0 })
		slices.SortFunc(gaps, func(a, b float64) int { return cmp.Compare(b, a) })
		// Results that crowd the best would put the bend so near it that their own noise filled the scale.
		nearest := min(0.01*gaps[len(gaps)/2], -1e-12, (level-w.top)/w.width)
		plainSD := stat.PopStdDev(w.all(y), nil)
		w.bend = min(gaps[int(share*float64(len(gaps)-1))], nearest)
		w.end = -1 - warpOverhang
		if tailRatio(slices.Clone(y), 1) > unboundedTail {
			w.end = -1 - longOverhang
		}
		w.mean, w.sd = stat.PopMeanStdDev(w.all(y), nil)
		w.endSlope = w.sd / plainSD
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
		u = w.bent(max(u, w.end)) + w.endSlope*min(u-w.end, 0)
	}
	return (u - w.mean) / w.sd
}

func (w warp) inverse(z float64) float64 {
	u := z*w.sd + w.mean
	if u*w.bend > 0 {
		end := w.bent(w.end)
		u = w.bend*math.Expm1(max(u, end)/w.bend) + min(u-end, 0)/w.endSlope
	}
	return u*w.width + w.top
}

func (w warp) slope(y float64) float64 {
	slope := 1 / (w.width * w.sd)
	switch u := (y - w.top) / w.width; {
	case u*w.bend <= 0:
		return slope
	case u < w.end:
		return slope * w.endSlope
	default:
		return slope / (1 + u/w.bend)
	}
}

func (w warp) bent(u float64) float64 { return w.bend * math.Log1p(u/w.bend) }

func (w warp) all(y []float64) []float64 {
	z := make([]float64, len(y))
	for i, v := range y {
		z[i] = w.forward(v)
	}
	return z
}
