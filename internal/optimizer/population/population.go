// Package population holds the global methods that move many points, or one at random.
package population

import (
	"asktell/internal/design"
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
	minSize, maxSize = 4, study.MaxCount
	// converged is a spread in the unit cube below which a run has nothing to gain.
	converged = 1e-9
)

// The methods.
var (
	CMAES                 = family(beginCMAES)
	DifferentialEvolution = family(beginEvolution)
	ParticleSwarm         = family(beginSwarm)
	Genetic               = family(beginGenetic)
	Annealing             = family(beginAnnealing)
)

type options struct {
	optimizer.Named
	// Population is how many points can run at once.
	Population *int `json:"population"`
}

// family takes a function whose size is 0 unless the user gives one.
func family[M any, P interface {
	*M
	stepwise.Method
}](begin func(lab *lab, from vector, size int) P) optimizer.Constructor {
	return func(s *study.Study, plan *design.Plan) (optimizer.Optimizer, error) {
		var o options
		if err := optimizer.ReadOptions(s, &o); err != nil {
			return nil, err
		}
		size := 0
		if o.Population != nil {
			if size = *o.Population; size < minSize || size > maxSize {
				return nil, fault.Invalidf("/algorithm/population", "population must be from %d to %d, not %d", minSize, maxSize, size)
			}
		}
		return stepwise.New(s, plan, stepwise.Family{
			Blank: func() stepwise.Method { return P(new(M)) },
			Begin: func(lab *lab, from vector) stepwise.Method { return begin(lab, from, size) },
		}), nil
	}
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
