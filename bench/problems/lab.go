package problems

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
	"asktell/internal/study"
)

const labBudget = 50

// labProblems have several objectives, limits on outcomes, or failures.
func labProblems() []Problem {
	return []Problem{
		{"branin_currin", Lab, tradeOff(2, braninCurrin, vector{18, 6}, 59.3602)},
		{"dtlz2", Lab, tradeOff(6, dtlz2, all(3, 1.1), 1.331-math.Pi/6)},
		{"gramacy", Lab, limited(2, gramacy, 0.599788, 1.4)},
		{"hartmann6_in_ball", Lab, limited(6, hartmann6InBall, -3.322368, 3.322368)},
		{"cliff", Lab, cliff},
	}
}

// flips returns a random reflection of the unit box.
func flips(d int, rng *rand.Rand) func(space.Settings) vector {
	flipped := fill(d, func() float64 { return float64(rng.IntN(2)) })
	return func(s space.Settings) vector {
		x := numbers(s)
		for i := range x {
			x[i] = math.Abs(flipped[i] - x[i])
		}
		return x
	}
}

func named(outcomes vector) Values {
	values := Values{}
	for j, v := range outcomes {
		values[fmt.Sprint("y", j)] = v
	}
	return values
}

// tradeOff minimizes all of f's results. No player is told the reference.
func tradeOff(d int, f func(vector) vector, reference vector, most float64) func(*rand.Rand) Instance {
	var objectives []study.Objective
	for j := range reference {
		objectives = append(objectives, study.Objective{Name: fmt.Sprint("y", j), Goal: study.Minimize})
	}
	return func(rng *rand.Rand) Instance {
		at := flips(d, rng)
		return Instance{
			Definition: study.Definition{Parameters: unitBox(d), Objectives: objectives},
			Budget:     labBudget,
			Measure:    func(s space.Settings) Values { return named(f(at(s))) },
			Regret: func(measured []Values) float64 {
				return 1 - hypervolume(objectives, reference, measured)/most
			},
		}
	}
}

// limited minimizes f's first result, and needs the others to be at most 0.
func limited(d int, f func(vector) vector, optimum, worst float64) func(*rand.Rand) Instance {
	objective := study.Objective{Name: "y0", Goal: study.Minimize}
	var limits []study.OutcomeConstraint
	for j := 1; j < len(f(all(d, 0))); j++ {
		limits = append(limits, study.OutcomeConstraint{Name: fmt.Sprint("y", j), Max: new(0.0)})
	}
	feasible := func(v Values) bool {
		return !slices.ContainsFunc(limits, func(c study.OutcomeConstraint) bool { return v[c.Name] > 0 })
	}
	return func(rng *rand.Rand) Instance {
		at := flips(d, rng)
		return Instance{
			Definition: study.Definition{
				Parameters:         unitBox(d),
				Objectives:         []study.Objective{objective},
				OutcomeConstraints: limits,
			},
			Budget:  labBudget,
			Measure: func(s space.Settings) Values { return named(f(at(s))) },
			Regret:  simpleRegret(objective, optimum, worst, feasible),
		}
	}
}

func braninCurrin(x vector) vector {
	a := x[0]
	currin := (1 - math.Exp(-1/(2*x[1]))) * (2300*a*a*a + 1900*a*a + 2092*a + 60) / (100*a*a*a + 500*a*a + 4*a + 20)
	return vector{branin(vector{15*a - 5, 15 * x[1]}), currin}
}

// dtlz2 has its front moved off the centre of the box, which is where a design starts.
func dtlz2(x vector) vector {
	radius := 1 + sum(x[2:], func(i int, v float64) float64 { return square(v - 0.3 - 0.45*float64(i%2)) })
	sinA, cosA := math.Sincos(x[0] * math.Pi / 2)
	sinB, cosB := math.Sincos(x[1] * math.Pi / 2)
	return vector{radius * cosA * cosB, radius * cosA * sinB, radius * sinA}
}

func gramacy(x vector) vector {
	a, b := x[0], x[1]
	return vector{a + b, 1.5 - a - 2*b - 0.5*math.Sin(2*math.Pi*(a*a-2*b)), a*a + b*b - 1.5}
}

func hartmann6InBall(x vector) vector {
	return vector{hartmann6(x), math.Sqrt(sum(x, func(_ int, v float64) float64 { return v * v })) - 1}
}

// cliff is a bowl in three parameters. A third of the box fails: all that lies
// beyond a slanted plane just past the optimum.
func cliff(rng *rand.Rand) Instance {
	at := flips(3, rng)
	along := between(-0.2, 0.2, rng)
	border := 2 - math.Sqrt(2.0/3)
	best := vector{border/2 - 0.02 + along, border/2 - 0.02 - along, between(0.2, 0.8, rng)}

	instance := minimizing(unitBox(3), 40, 0, nil)
	instance.Regret = simpleRegret(instance.Definition.Objectives[0], 0, 1, func(Values) bool { return true })
	instance.Measure = func(s space.Settings) Values {
		x := at(s)
		if x[0]+x[1] > border {
			return nil
		}
		exponent := sum(x, func(i int, v float64) float64 { return float64(2+i) * square(v-best[i]) })
		return Values{"y": 1 - math.Exp(-exponent)}
	}
	return instance
}

// hypervolume is the volume between the reference and the results.
func hypervolume(objectives []study.Objective, reference vector, measured []Values) float64 {
	var gains []vector
	for _, v := range measured {
		gain := make(vector, len(objectives))
		for j, o := range objectives {
			gain[j] = max(o.Utility(v[o.Name])-o.Utility(reference[j]), 0)
		}
		gains = append(gains, gain)
	}
	return volume(gains)
}

// volume is that of the union of the boxes from the origin to each point, by slices.
func volume(points []vector) (total float64) {
	var front []vector
	for _, i := range pareto.Front(points) {
		front = append(front, points[i])
	}
	slices.SortFunc(front, func(a, b vector) int { return cmp.Compare(b[0], a[0]) })

	var rest []vector
	for i, p := range front {
		if len(p) == 1 {
			return p[0]
		}
		rest = append(rest, p[1:])
		var next float64
		if i+1 < len(front) {
			next = front[i+1][0]
		}
		total += (p[0] - next) * volume(rest)
	}
	return total
}
