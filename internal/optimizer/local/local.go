// Package local holds the methods that descend from one point to the nearest minimum.
package local

import (
	"math"

	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/optimizer/stepwise"
	"asktell/internal/space"
	"asktell/internal/study"
)

type (
	vector = stepwise.Vector
	lab    = stepwise.Lab
)

const (
	// defaultStep is the length of the first moves. Where good results crowd, it falls as far as crowdedStep.
	defaultStep, crowdedStep = 0.1, 1e-4
	// The user may choose a step between these. From any point, one of maxStep fits in the cube one way or the other.
	minStep, maxStep = 1e-8, 0.5
	// tiny stands in for a length of 0 that is divided by.
	tiny = 1e-300
	// converged is a length in the unit cube below which a run has nothing to gain.
	converged = 1e-10
)

// The methods.
var (
	NelderMead       = stepwise.Constructor(readOptions, beginNelderMead)
	HookeJeeves      = stepwise.Constructor(readOptions, beginHookeJeeves)
	MADS             = stepwise.Constructor(readOptions, beginMADS)
	FiniteDifference = stepwise.Constructor(readOptions, beginFiniteDifference)
	LinearModel      = stepwise.Constructor(readOptions, beginLinearModel)
	QuadraticModel   = stepwise.Constructor(readOptions, beginQuadraticModel)
)

type options struct {
	optimizer.Named
	Start space.Settings `json:"start"`
	// Step is the length of the first moves, as a share of each range.
	Step *float64 `json:"step"`
}

func readOptions(s *study.Study) (setup stepwise.Setup[float64], err error) {
	var o options
	if err := optimizer.ReadOptions(s, &o); err != nil {
		return setup, err
	}
	if o.Step != nil && (*o.Step < minStep || *o.Step > maxStep) {
		return setup, fault.Invalidf("/algorithm/step", "step is a share of each parameter's range").
			WithRemedy("give from 1e-8 to 0.5")
	}
	setup.Setting = o.firstStep
	setup.Start, err = o.readStart(s.Space)
	return setup, fault.Under(err, "algorithm", "start")
}

func (o options) readStart(s *space.Space) (space.Point, error) {
	if o.Start == nil {
		return nil, nil
	}
	p, err := s.Read(o.Start)
	if err != nil {
		return nil, err
	}
	if err := s.CheckPlanned(p); err != nil {
		return nil, fault.Invalidf("",
			"the algorithm's start does not fit the study, so send algorithm with another start or none (%v)", err)
	}
	return p, nil
}

// firstStep is shorter where earlier results already crowd around the start, and
// long enough to change every parameter.
func (o options) firstStep(lab *lab, from vector) float64 {
	if o.Step != nil {
		return *o.Step
	}
	step := defaultStep
	if leaders := lab.Leaders(lab.N + 1); len(leaders) > lab.N {
		step = min(max(leaders[lab.N].Distance(from), crowdedStep), step)
	}
	for axis := range lab.N {
		step = max(step, min(lab.Grain(axis), maxStep))
	}
	return step
}

// finest returns the length below which no move matters.
func finest(lab *lab) float64 {
	least := math.Inf(1)
	for axis := range lab.N {
		least = min(least, lab.Grain(axis)/2)
	}
	return max(least, converged)
}

// simplex returns a point, and those that are a step from it along each axis.
func simplex(from vector, step float64) []vector {
	points := []vector{from}
	for axis := range from {
		points = append(points, from.Inwards(axis, step))
	}
	return points
}

// product returns the matrix with these rows times v.
func product(rows []vector, v vector) vector {
	result := make(vector, len(rows))
	for i, row := range rows {
		result[i] = row.Dot(v)
	}
	return result
}

// addOuter adds t·uv' to the matrix with these rows.
func addOuter(rows []vector, t float64, u, v vector) {
	for i := range rows {
		rows[i] = rows[i].Plus(t*u[i], v)
	}
}

// diagonal returns the rows of t times the identity.
func diagonal(n int, t float64) []vector {
	rows := make([]vector, n)
	for i := range rows {
		rows[i] = make(vector, n).Along(i, t)
	}
	return rows
}
