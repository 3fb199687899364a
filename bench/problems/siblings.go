package problems

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
)

// siblingShift is the standard deviation, as a share of each parameter's range, by which a sibling is moved.
const siblingShift = 0.05

// WithSiblings returns a function's instance that learns from so many earlier studies, each with so many results
// at random points. Each is of the same function, moved a little, and with its results multiplied by a factor.
func (in Instance) WithSiblings(studies, results int, factor float64, rng *rand.Rand) Instance {
	out := in
	for k := range studies {
		source := Source{Definition: in.Definition, Results: in.moved(rng).Sample(results, rng)}
		source.Definition.Name = fmt.Sprint("sibling-", k)
		for _, result := range source.Results {
			for _, objective := range in.Definition.Objectives {
				result.Values[objective.Name] *= factor
			}
		}
		out.Sources = append(out.Sources, source)
		out.Definition.LearnFrom = append(out.Definition.LearnFrom, study.Link{Study: source.Definition.Name})
	}
	return out
}

func (in Instance) moved(rng *rand.Rand) Instance {
	parameters := in.Definition.Parameters
	shifts := fill(len(parameters), func() float64 { return siblingShift * rng.NormFloat64() })
	out := in
	out.Measure = func(s space.Settings) Values {
		s = slices.Clone(s)
		for i, p := range parameters {
			s[i].Value = min(max(s[i].Value.(float64)+shifts[i]*(*p.Max-*p.Min), *p.Min), *p.Max)
		}
		return in.Measure(s)
	}
	return out
}
