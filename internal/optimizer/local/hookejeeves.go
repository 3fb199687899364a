package local

import "math"

// leastMove is the share of a step within which two points differ only by rounding or clipping.
const leastMove = 0.25

// hookeJeeves is the pattern search of Hooke and Jeeves (1961). It keeps going in a
// direction that has paid, and corrects it by a poll along the axes. If a poll around
// the best point finds nothing, it halves its step. Theirs polls one axis after
// another, each from the best point so far; ours polls them all from one centre.
type hookeJeeves struct {
	Base   vector
	Length float64
	// Pattern is the move that led to Base, or empty.
	Pattern vector
	Edge    edgeCheck
}

func beginHookeJeeves(_ *lab, from vector, step float64) *hookeJeeves {
	return &hookeJeeves{Base: from, Length: step}
}

func (m *hookeJeeves) Step(lab *lab) bool {
	lab.KeepBounds = true
	if from, step := m.Edge.escape(lab, m.Base, m.Length); from != nil {
		*m = *beginHookeJeeves(lab, from, step)
		return false
	}

	centre := m.Base
	if len(m.Pattern) > 0 {
		centre = m.Base.Plus(1, m.Pattern).Clipped()
	}
	switch found := m.explore(lab, centre); {
	case lab.Cost(found) < lab.Cost(m.Base) && found.Distance(m.Base) > leastMove*m.Length:
		m.Pattern = found.Minus(m.Base)
		m.Base = found
	case len(m.Pattern) > 0:
		m.Pattern = nil
	default:
		m.Length /= 2
	}
	return m.Length < finest(lab) || math.IsInf(lab.Cost(m.Base), 1)
}

// explore polls both ways along each axis, all at once so that they can run in
// parallel. It returns the best of the poll, or all its good moves together.
func (m *hookeJeeves) explore(lab *lab, centre vector) vector {
	poll := []vector{centre}
	for axis := range centre {
		poll = append(poll, centre.Along(axis, m.Length).Clipped(), centre.Along(axis, -m.Length).Clipped())
	}
	costs := lab.Costs(poll...)

	best := 0
	together := centre
	for i := 1; i < len(poll); i += 2 {
		better := i
		if costs[i+1] < costs[i] {
			better = i + 1
		}
		if costs[better] < costs[0] {
			together = together.Plus(1, poll[better].Minus(centre))
		}
		if costs[better] < costs[best] {
			best = better
		}
	}
	if together.Distance(poll[best]) > leastMove*m.Length && lab.Cost(together) < costs[best] {
		return together
	}
	return poll[best]
}
