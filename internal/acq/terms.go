package acq

import "math"

// Aim is one objective: a model whose value is to be large, or near a target.
// Its worth is that value, or minus the distance from the target.
type Aim struct {
	Model    int
	Targeted bool
	Target   float64
}

// Utility returns the worth of a value of the model.
func (a Aim) Utility(value float64) float64 {
	if a.Targeted {
		return -math.Abs(value - a.Target)
	}
	return value
}

// minMiss keeps some room for improvement after a target has been hit exactly.
const minMiss = 1e-9

// logExcess is log E[max(worth - level, 0)].
func (a Aim) logExcess(b Belief, level float64) graded {
	mean, sd := b.Mean[a.Model], b.SD[a.Model]
	if !a.Targeted {
		return logExcess(mean-level, sd)
	}
	// The gain is a tent around the target: a second difference of ramps.
	width, below := max(-level, minMiss), a.Utility(mean)
	g := logDensity(below, sd, width*width)
	if width*max(1, -below/sd) > 1e-3*sd {
		g = combine(logExcess(below+width, sd), -2, logExcess(below, sd), 1, logExcess(below-width, sd))
	}
	g.dMean *= math.Copysign(1, a.Target-mean)
	return g
}

// logChance is log P(worth > level).
func (a Aim) logChance(b Belief, level float64) graded {
	mean, sd := b.Mean[a.Model], b.SD[a.Model]
	if !a.Targeted {
		return logAbove(mean-level, sd)
	}
	width := max(-level, minMiss)
	return logBetween(a.Target-width, a.Target+width, mean, sd)
}

// ExpectedImprovement is log EI over a level. With several aims it is the
// expected volume that is gained beyond the corner that their levels make.
func ExpectedImprovement(aims []Aim, levels []float64) Term {
	return sumOverAims(aims, levels, Aim.logExcess)
}

// ProbabilityOfImprovement is the log chance that every aim passes its level.
func ProbabilityOfImprovement(aims []Aim, levels []float64) Term {
	return sumOverAims(aims, levels, Aim.logChance)
}

func sumOverAims(aims []Aim, levels []float64, each func(Aim, Belief, float64) graded) Term {
	return func(b Belief) (sum float64) {
		for j, aim := range aims {
			sum += b.add(aim.Model, each(aim, b, levels[j]))
		}
		return sum
	}
}

// UpperBound ranks points by worth + √beta·sd; with several aims, by the one
// whose bound is least far past its level, in its own unit. It returns the
// logarithm of a smooth positive part of that, so that chances can weigh it.
func UpperBound(aims []Aim, levels, units []float64, beta float64) Term {
	const softness = 0.01
	return func(b Belief) float64 {
		least, binding := math.Inf(1), 0
		for j, aim := range aims {
			bound := aim.Utility(b.Mean[aim.Model]) + math.Sqrt(beta)*b.SD[aim.Model]
			if lead := (bound - levels[j]) / units[j]; lead < least {
				least, binding = lead, j
			}
		}
		aim, slope := aims[binding], 1/(units[binding]*math.Hypot(least, softness))
		g := graded{math.Asinh(least / softness), slope, slope * math.Sqrt(beta)}
		if aim.Targeted {
			g.dMean *= math.Copysign(1, aim.Target-b.Mean[aim.Model])
		}
		return b.add(aim.Model, g)
	}
}

// Within is the log chance that a model's value lies between two limits, of
// which one may be infinite.
func Within(model int, low, high float64) Term {
	return func(b Belief) float64 { return b.add(model, logBetween(low, high, b.Mean[model], b.SD[model])) }
}

// Mean is a model's mean times a factor.
func Mean(model int, factor float64) Term {
	return func(b Belief) float64 { return b.add(model, graded{value: factor * b.Mean[model], dMean: factor}) }
}

// Informative discounts a point whose result would be mostly noise, by the
// factor 1 - noise/√(sd² + noise²) of augmented expected improvement.
func Informative(model int, noise float64) Term {
	return func(b Belief) float64 {
		sd := b.SD[model]
		total := math.Hypot(sd, noise)
		return b.add(model, graded{value: math.Log(sd * sd / (total * (total + noise))), dSD: noise * (total + noise) / (sd * total * total)})
	}
}
