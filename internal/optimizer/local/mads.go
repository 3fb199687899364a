package local

import (
	"cmp"
	"math"
	"slices"
)

// mads is the mesh adaptive direct search of Audet and Dennis (2006). It polls along
// a new orthogonal basis each time, on a mesh that shrinks faster than the poll, so
// that in the limit it tries every direction. That gets it along a kink.
//
// The basis is a Householder reflection, as in OrthoMADS (Abramson and others, 2009),
// but of a random vector rather than one from a Halton sequence. The poll is
// opportunistic: the first known gain ends it.
type mads struct {
	Centre vector
	// Frame is the size of the poll.
	Frame float64
	// Success is the last move that paid, and Fresh whether the step before made it.
	Success vector
	Fresh   bool
	Edge    edgeCheck
}

func beginMADS(_ *lab, from vector, step float64) *mads {
	return &mads{Centre: from, Frame: step, Success: make(vector, len(from))}
}

func (m *mads) Step(lab *lab) bool {
	lab.KeepBounds = true
	if from, step := m.Edge.escape(lab, m.Centre, m.Frame); from != nil {
		*m = *beginMADS(lab, from, step)
		return false
	}

	var moves []vector
	if m.Fresh { // the search: go on twice as far
		moves = append(moves, m.Success.Times(2))
	}
	trials := []vector{m.Centre}
	for _, move := range append(moves, m.poll(lab)...) {
		trials = append(trials, m.Centre.Plus(1, move).Clipped())
	}
	incumbent := math.Inf(-1) // until it is known, nothing beats it
	i := lab.First(trials, func(i int, cost float64) bool {
		if i == 0 {
			incumbent = cost
		}
		return cost < incumbent
	})

	m.Fresh = i > 0
	if m.Fresh {
		m.Success = trials[i].Minus(m.Centre)
		m.Centre = trials[i]
		m.Frame = min(2*m.Frame, maxStep)
	} else {
		m.Frame /= 2
	}
	return m.Frame < finest(lab) || !m.Fresh && math.IsInf(incumbent, 1)
}

// poll returns the columns of a random Householder reflection, both ways and on
// the mesh. Those most like the last success come first.
func (m *mads) poll(lab *lab) (moves []vector) {
	mesh := m.Frame * m.Frame
	normal := lab.Fill(func(int) float64 { return lab.Rand.NormFloat64() })
	for axis := range lab.N {
		column := normal.Times(-2*normal[axis]/normal.Dot(normal)).Along(axis, 1)
		move := lab.Fill(func(i int) float64 { return mesh * math.Round(column[i]*m.Frame/mesh) })
		moves = append(moves, move, move.Times(-1))
	}
	slices.SortStableFunc(moves, func(a, b vector) int { return cmp.Compare(b.Dot(m.Success), a.Dot(m.Success)) })
	return moves
}
