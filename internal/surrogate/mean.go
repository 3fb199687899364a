package surrogate

import (
	"slices"

	"asktell/internal/numeric/linalg"
)

// Mean is a GP's prior mean: a level that is estimated from the results, plus a known trend.
type Mean struct {
	// Level and LevelSD are the level's normal prior, in standard deviations of the results.
	// Results that are all equal give no such scale, and then Level counts as 0.
	Level, LevelSD float64
	// Trend is nil for none. It fills its gradient, unless that is nil, and is safe for concurrent use.
	Trend func(x, gradient []float64) float64
}

func (m Mean) trend(x, gradient []float64) float64 {
	if m.Trend == nil {
		return 0
	}
	return m.Trend(x, gradient)
}

// detrended returns the rows of y, the slopes and then the results, less the trend.
func (m Mean) detrended(data Data) []float64 {
	y := make([]float64, 0, data.Gradients.rows()+len(data.Y))
	if g := data.Gradients; g != nil {
		for i, x := range g.At {
			gradient := make([]float64, len(x))
			m.trend(x, gradient)
			for k, c := range g.Columns {
				y = append(y, g.Slopes[i][k]-gradient[c])
			}
		}
	}
	for i, x := range data.Points.rows {
		y = append(y, data.Y[i]-m.trend(x, nil))
	}
	return y
}

// given returns the prior for these results.
func (m Mean) given(y []float64) Mean {
	if slices.Min(y) == slices.Max(y) {
		m.Level = 0
	}
	return m
}

// likeliestLevel is the generalized least-squares estimate, under the level's prior.
func (gp *GP) likeliestLevel() float64 {
	n := len(gp.y)
	s := borrow(2 * n)
	defer s.release()
	ones, y := s.take(n), s.take(n)
	copy(y, gp.y)
	for i := range ones {
		ones[i] = 1
	}
	clear(ones[:gp.slopes]) // a level has no slope
	gp.factor.Solve(ones)
	gp.factor.Solve(y)
	variance := gp.mean.LevelSD * gp.mean.LevelSD
	return (linalg.Dot(ones, y) + gp.mean.Level/variance) / (linalg.Dot(ones, ones) + 1/variance)
}
