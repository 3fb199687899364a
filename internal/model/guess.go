package model

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
)

// guess is a hill at the user's guesses, as a function of the inputs. It has a bump for each parameter
// that has one, and these add up. Over the space its mean is 0, and its standard deviation 1.
type guess struct {
	bumps    []bump
	mean, sd float64
}

// bump is 1 at the guessed values of a column. Around a number it is a bell, and at other levels 0.
type bump struct {
	column      int
	at          []float64
	categorical bool
}

// newGuess returns nil if there is none that tells the anchors apart.
func newGuess(s *space.Space, a anchors) *guess {
	g := &guess{sd: 1}
	for i, d := range s.Dims {
		b := bump{column: s.Encoding().First[i], at: d.Guessed(), categorical: !d.Numeric()}
		if b.at == nil {
			continue
		}
		if d.Numeric() {
			b.at[0] = d.ToUnit(b.at[0])
		}
		g.bumps = append(g.bumps, b)
	}
	heights := make([]float64, a.even)
	for i := range heights {
		heights[i] = g.value(s.Encoding().Encode(a.points[i]))
	}
	if g.mean, g.sd = stat.PopMeanStdDev(heights, nil); !(g.sd > 1e-9) {
		return nil
	}
	return g
}

func (g *guess) value(x []float64) float64 {
	var sum float64
	for _, b := range g.bumps {
		switch {
		case !b.categorical:
			sum += bell((x[b.column] - b.at[0]) / guessWidth)
		case slices.Contains(b.at, x[b.column]):
			sum++
		}
	}
	return (sum - g.mean) / g.sd
}

func (g *guess) addGradient(gradient, x []float64, weight float64) {
	for _, b := range g.bumps {
		if !b.categorical {
			z := (x[b.column] - b.at[0]) / guessWidth
			gradient[b.column] -= weight * z * bell(z) / (guessWidth * g.sd)
		}
	}
}
