package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Warp is an increasing map from results to the standardized scale that a GP
// sees. Larger results are better.
type Warp struct {
	top, width float64 // map the results to [-1, 0]
	mean, sd   float64
}

// NewWarp standardizes the results.
func NewWarp(y []float64) Warp {
	w := Warp{top: slices.Max(y), sd: 1}
	w.width = w.top - slices.Min(y)
	// Results that differ only by rounding error are constant.
	if w.width <= max(1e-13*math.Abs(w.top), 1/largest) {
		if w.width = math.Abs(w.top); w.width < 1/largest {
			w.width = 1
		}
		return w
	}
	w.mean, w.sd = stat.PopMeanStdDev(w.All(y), nil)
	return w
}

// Forward maps a result to the GP's scale.
func (w Warp) Forward(y float64) float64 { return ((y-w.top)/w.width - w.mean) / w.sd }

// Inverse maps a value on the GP's scale to a result.
func (w Warp) Inverse(z float64) float64 { return (z*w.sd+w.mean)*w.width + w.top }

// Slope is the derivative of Forward.
func (w Warp) Slope(float64) float64 { return 1 / (w.width * w.sd) }

// All maps every result.
func (w Warp) All(y []float64) []float64 {
	z := make([]float64, len(y))
	for i, v := range y {
		z[i] = w.Forward(v)
	}
	return z
}
