package local

import "math"

const (
	// The difference starts near the square root of the rounding error. If a step
	// fails, the results may be noisy, so it grows, up to the largest.
	leastDifference, largestDifference = 1e-8, 1e-2
	// differenceGrowth is the factor by which it grows.
	differenceGrowth = 100

	// leastCosine is that between a move and the gradient's change, below which they show no curvature.
	leastCosine = 1e-12
	// firstInflation enlarges the first inverse Hessian: BFGS mends one that is too large sooner than one too small.
	firstInflation = 10

	// lineTrials bounds the points of one line search.
	lineTrials = 8
	// From one of them to the next, the step changes by a factor between these.
	leastFactor, largestFactor = 0.1, 10.0
	// A factor between these is too near 1 for another point to pay.
	settledFrom, settledTo = 0.7, 1.4
)

// finiteDifference is BFGS, as in Nocedal and Wright's Numerical Optimization, on
// gradients from forward differences. Since a gradient costs an experiment for each
// axis, its line search uses values alone and does not ensure Wolfe's conditions, so
// an update that shows no curvature is skipped. If the search fails, it first forgets
// the Hessian, and then lengthens the differences.
type finiteDifference struct {
	X          vector
	Difference float64
	// Length is that of a step while nothing is known of the curvature.
	Length float64
	// Inverse approximates the inverse of the Hessian, and is empty at first.
	Inverse []vector
	// Move led to X, from where the gradient was Before.
	Move, Before vector
}

func beginFiniteDifference(_ *lab, from vector, step float64) *finiteDifference {
	return &finiteDifference{X: from, Difference: leastDifference, Length: step}
}

func (m *finiteDifference) Step(lab *lab) bool {
	lab.KeepBounds = true
	cost, gradient := m.gradient(lab)
	if math.IsInf(cost, 1) {
		return true
	}
	if len(m.Move) > 0 {
		m.learn(m.Move, m.change(lab, gradient))
	}
	switch next := m.lineSearch(lab, cost, gradient, m.direction(lab, gradient)); {
	case next != nil:
		m.Move = next.Minus(m.X)
		m.Before = gradient
		m.X = next
	case beyondConstraint(lab, m.X): // the way back is flat, so only from the allowed point can a gradient show it
		*m = *beginFiniteDifference(lab, lab.Allowed(m.X), m.Length)
	case len(m.Inverse) > 0:
		m.Inverse, m.Move = nil, nil
	default:
		if from := m.outOfCorner(lab); from != nil {
			*m = *beginFiniteDifference(lab, from, m.Length)
			return false
		}
		m.Difference *= differenceGrowth
		m.Move = nil
	}
	return m.Difference > largestDifference*1.01 // the margin is for rounding
}

// gradient takes differences that are long enough to rise above steps and known
// noise. A slope that cannot be measured is 0.
func (m *finiteDifference) gradient(lab *lab) (cost float64, gradient vector) {
	stencil := []vector{m.X}
	for axis := range m.X {
		difference := max(m.Difference, lab.Grain(axis))
		if lab.Noise() > 0 {
			difference = max(difference, largestDifference)
		}
		stencil = append(stencil, m.X.Inwards(axis, difference))
	}
	costs := lab.Costs(stencil...)
	return costs[0], lab.Fill(func(axis int) float64 {
		if math.IsInf(costs[axis+1], 1) {
			return 0
		}
		return (costs[axis+1] - costs[0]) / (stencil[axis+1][axis] - m.X[axis])
	})
}

// outOfCorner returns a better point, or nil, where a constraint may hide the way down from the differences.
// It looks far at the first failure, and nearer at each one after it.
func (m *finiteDifference) outOfCorner(lab *lab) vector {
	length := largestDifference * leastDifference / m.Difference
	if !nearConstraint(lab, m.X, length) {
		return nil
	}
	return betterNearby(lab, m.X, length)
}

// change returns how the gradient changed over the last move, but for the axes that stayed on a
// bound. Beyond a constraint the cost jumps on leaving one, and that would swamp the curvature.
func (m *finiteDifference) change(lab *lab, gradient vector) vector {
	return lab.Fill(func(i int) float64 {
		if m.Move[i] == 0 && (m.X[i] <= 0 || m.X[i] >= 1) {
			return 0
		}
		return gradient[i] - m.Before[i]
	})
}

// learn is the BFGS update for a move s over which the gradient changed by y.
func (m *finiteDifference) learn(s, y vector) {
	curvature := s.Dot(y)
	if curvature <= leastCosine*s.Norm()*y.Norm() {
		return
	}
	if len(m.Inverse) == 0 {
		m.Inverse = diagonal(len(s), firstInflation*curvature/y.Dot(y))
	}
	hy := product(m.Inverse, y)
	addOuter(m.Inverse, (1+y.Dot(hy)/curvature)/curvature, s, s)
	addOuter(m.Inverse, -1/curvature, s, hy)
	addOuter(m.Inverse, -1/curvature, hy, s)
}

// direction leaves alone the axes on which the gradient presses against a bound.
func (m *finiteDifference) direction(lab *lab, gradient vector) vector {
	free := func(v vector) vector {
		return lab.Fill(func(i int) float64 {
			if m.X[i] <= 0 && gradient[i] > 0 || m.X[i] >= 1 && gradient[i] < 0 {
				return 0
			}
			return v[i]
		})
	}
	if len(m.Inverse) == 0 {
		return free(gradient).Times(-m.Length / max(free(gradient).Norm(), tiny))
	}
	direction := free(product(m.Inverse, free(gradient)))
	return direction.Times(-min(1, 1/direction.Norm())) // no longer than a side of the cube
}

// lineSearch goes to the bottom of the parabola through what is known, until that
// is near where it has been. It returns the best point, or nil if none gains.
func (m *finiteDifference) lineSearch(lab *lab, cost float64, gradient, direction vector) (best vector) {
	least := cost
	t := 1.0
	for range lineTrials {
		trial := m.X.Plus(t, direction).Clipped()
		expected := gradient.Dot(trial.Minus(m.X))
		if expected >= 0 || trial.Distance(m.X) < finest(lab) {
			break
		}
		reached := lab.Cost(trial)
		if reached < least {
			best, least = trial, reached
		} else if best != nil {
			break
		}

		factor := largestFactor
		if bend := reached - cost - expected; bend > 0 {
			factor = min(max(-expected/(2*bend), leastFactor), factor)
		}
		t *= factor
		if best != nil && factor > settledFrom && factor < settledTo {
			break
		}
	}
	return best
}
