package surrogate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// WarpStrengths is how many warps there are. Strength 0 is linear.
const WarpStrengths = 3

// bendRanks says, by strength, what share of the results lies above the bend.
var bendRanks = [WarpStrengths]float64{1: 0.75, 2: 0.3}

// Warp is an increasing map from results to the standardized scale that a GP
// sees. Larger results are better. It can compress the poor ones, which often
// vary far more than the ones that matter.
type Warp struct {
	top, width float64 // map the results to [-1, 0]
	// bend is where, below 0, the map turns from linear to logarithmic; 0 is nowhere.
	bend     float64
	mean, sd float64
}

// NewWarp returns the warp of one strength for these results.
func NewWarp(y []float64, strength int) Warp {
	w := Warp{top: slices.Max(y), sd: 1}
	w.width = w.top - slices.Min(y)
	// Results that differ only by rounding error are constant.
	if w.width <= max(1e-13*math.Abs(w.top), 1/largest) {
		if w.width = math.Abs(w.top); w.width < 1/largest {
			w.width = 1
		}
		return w
	}
	if strength > 0 {
		gaps := slices.DeleteFunc(w.All(y), func(u float64) bool { return u == 0 })
		slices.SortFunc(gaps, func(a, b float64) int { return cmp.Compare(b, a) })
		w.bend = min(gaps[int(bendRanks[strength]*float64(len(gaps)-1))], 0.01*gaps[len(gaps)/2], -1e-12)
	}
	w.mean, w.sd = stat.PopMeanStdDev(w.All(y), nil)
	return w
}

// Forward maps a result to the GP's scale.
func (w Warp) Forward(y float64) float64 {
	u := (y - w.top) / w.width
	if u*w.bend > 0 {
		u = w.bend * math.Log1p(u/w.bend)
	}
	return (u - w.mean) / w.sd
}

// Inverse maps a value on the GP's scale to a result.
func (w Warp) Inverse(z float64) float64 {
	u := z*w.sd + w.mean
	if u*w.bend > 0 {
		u = w.bend * math.Expm1(min(u/w.bend, 200))
	}
	return u*w.width + w.top
}

// Slope is the derivative of Forward.
func (w Warp) Slope(y float64) float64 {
	slope := 1 / (w.width * w.sd)
	if u := (y - w.top) / w.width; u*w.bend > 0 {
		slope /= 1 + u/w.bend
	}
	return slope
}

// LogJacobian turns a density of the warped results into one of the results.
func (w Warp) LogJacobian(y []float64) (sum float64) {
	for _, v := range y {
		sum += math.Log(w.Slope(v))
	}
	return sum
}

// All maps every result.
func (w Warp) All(y []float64) []float64 {
	z := make([]float64, len(y))
	for i, v := range y {
		z[i] = w.Forward(v)
	}
	return z
}
