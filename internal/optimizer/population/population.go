// Package population holds the global methods that move many points, or one at random.
package population

import (
	"math"

	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/optimizer/stepwise"
	"asktell/internal/study"
)

type (
	vector = stepwise.Vector
	lab    = stepwise.Lab
)

const (
	// The user may choose a population between these.
	minSize, maxSize = 4, study.MaxCount
	// converged is a spread in the unit cube below which a run has nothing to gain.
	converged = 1e-9
	// tiny stands in for a 0 that would be divided by, or raised to a power.
	tiny = 1e-300
)

// The methods.
var (
	CMAES                 = stepwise.Constructor(readOptions, beginCMAES)
	DifferentialEvolution = stepwise.Constructor(readOptions, beginEvolution)
	ParticleSwarm         = stepwise.Constructor(readOptions, beginSwarm)
	Genetic               = stepwise.Constructor(readOptions, beginGenetic)
	Annealing             = stepwise.Constructor(readOptions, beginAnnealing)
)

type options struct {
	optimizer.Named
	// Population is how many points can run at once.
	Population *int `json:"population"`
}

// readOptions begins every run with the size that the user gives, or else with 0 for the method's own.
func readOptions(s *study.Study) (setup stepwise.Setup[int], err error) {
	var o options
	if err := optimizer.ReadOptions(s, &o); err != nil {
		return setup, err
	}
	size := 0
	if o.Population != nil {
		size = *o.Population
		if size < minSize || size > maxSize {
			return setup, fault.Invalidf("/algorithm/population",
				"population must be from %d to %d, not %d", minSize, maxSize, size)
		}
	}
	setup.Setting = func(*lab, vector) int { return size }
	return setup, nil
}

// founders returns a first generation: up to half are the best results so far,
// and the rest a Latin hypercube.
func founders(lab *lab, size int) []vector {
	members := lab.Leaders(size / 2)
	strata := make([][]int, lab.N)
	for axis := range strata {
		strata[axis] = lab.Rand.Perm(size - len(members))
	}
	for k := range strata[0] {
		members = append(members, lab.Fill(func(axis int) float64 {
			return (float64(strata[axis][k]) + lab.Rand.Float64()) / float64(len(strata[axis]))
		}))
	}
	return members
}

// gathered reports whether all the members are at one point.
func gathered(members []vector) bool {
	for _, member := range members {
		if member.Distance(members[0]) > converged {
			return false
		}
	}
	return true
}

// folded mirrors x into the cube at its faces, which leaves no plateau outside it.
func folded(x vector) vector {
	inside := make(vector, len(x))
	for i, v := range x {
		inside[i] = math.Abs(math.Remainder(v, 2))
	}
	return inside
}
