package problems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
)

// Comparison is a problem that is played twice: with one of a study's features, and without it.
type Comparison struct {
	Feature, Name string
	// New returns both instances. Their Budget is in the units of their Cost.
	New func(seed int) (with, without Instance)
}

// Comparisons returns those for fidelities, costs, moves and slots.
func Comparisons() (all []Comparison) {
	functions := append(Functions(), Problem{Name: "solvents", New: solvents}, Problem{Name: "layers", New: layers})
	add := func(feature string, change func(Instance, *rand.Rand) (with, without Instance), names ...string) {
		for _, name := range names {
			problem := functions[slices.IndexFunc(functions, func(p Problem) bool { return p.Name == name })]
			all = append(all, Comparison{feature, name, func(seed int) (with, without Instance) {
				return change(problem.Instance(seed), rand.New(rand.NewPCG(uint64(seed), 7)))
			}})
		}
	}
	add("epochs", withEpochs, "hartmann6", "styblinski4")
	add("mesh", withMesh, "branin", "wells3")
	add("samples", withSamples, "ackley5", "plateau4")
	add("misleading", withMisleadingFidelity, "hartmann6", "branin")
	varied := []string{"branin", "hartmann6", "ackley5", "wells3", "styblinski4", "hartmann3_noisy"}
	// In these, the parameter that costs is most often one that makes no difference.
	idle := []string{"branin_in_10", "hartmann3_in_12"}
	add("stated-cost", withCost(true), slices.Concat(varied, idle)...)
	add("learnt-cost", withCost(false), slices.Concat(varied, idle)...)
	add("max-move", withMaxMove, varied...)
	add("slots", withSlots, "solvents", "layers")
	return all
}

// withFidelity adds a last parameter. measure gets a point of the unit box, and that parameter's value.
func withFidelity(
	plain Instance, p space.Parameter, formula string, cost func(v float64) float64,
	measure func(x []float64, v float64) float64,
) (with, without Instance) {
	with = plain
	with.Definition.Parameters = append(slices.Clone(plain.Definition.Parameters), p)
	with.Definition.Cost = formula
	fidelity := func(s space.Settings) float64 {
		if whole, ok := s[len(s)-1].Value.(int64); ok {
			return float64(whole)
		}
		return s[len(s)-1].Value.(float64)
	}
	with.Cost = func(s space.Settings) float64 { return cost(fidelity(s)) }
	with.Cheap = func(s space.Settings) bool { return fidelity(s) != p.Fidelity }
	with.Measure = func(s space.Settings) Values { return Values{"y": measure(numbers(s[:len(s)-1]), fidelity(s))} }
	return with, plain
}

// loss returns an instance's, on the unit box, and its standard deviation there.
func (in Instance) loss(rng *rand.Rand) (f func([]float64) float64, spread float64) {
	f = func(x []float64) float64 {
		s := make(space.Settings, len(x))
		for i, v := range x {
			s[i] = space.Setting{Name: in.Definition.Parameters[i].Name, Value: v}
		}
		return in.Measure(s)["y"]
	}
	d := len(in.Definition.Parameters)
	return f, stat.StdDev(fill(256, func() float64 { return f(fill(d, rng.Float64)) }), nil)
}

// ripple returns a plane wave between -1 and 1, with about one crest across the unit box.
func ripple(d int, rng *rand.Rand) func([]float64) float64 {
	direction, phase := fill(d, rng.NormFloat64), between(0, 2*math.Pi, rng)
	floats.Scale(2*math.Pi/floats.Norm(direction, 2), direction)
	return func(x []float64) float64 { return math.Sin(phase + floats.Dot(direction, x)) }
}

// withEpochs is a learning curve: the loss falls to its final value by a power law, faster at some settings.
func withEpochs(plain Instance, rng *rand.Rand) (with, without Instance) {
	f, spread := plain.loss(rng)
	slowness := ripple(len(plain.Definition.Parameters), rng)
	p := space.Parameter{Name: "epochs", Type: space.Int, Min: new(1.0), Max: new(81.0), Fidelity: 81.0}
	return withFidelity(plain, p, "(1 + epochs) / 82", func(v float64) float64 { return (1 + v) / 82 },
		func(x []float64, epochs float64) float64 {
			return f(x) + spread*(3+slowness(x))*(math.Pow(epochs, -0.7)-math.Pow(81, -0.7))
		})
}

// withMesh has an error of the second order in the size of a mesh, which moves the optimum and stretches the values.
func withMesh(plain Instance, rng *rand.Rand) (with, without Instance) {
	f, _ := plain.loss(rng)
	shift := fill(len(plain.Definition.Parameters), func() float64 { return between(-0.1, 0.1, rng) })
	p := space.Parameter{Name: "mesh", Type: space.Float, Min: new(1.0), Max: new(8.0), Fidelity: 1.0}
	return withFidelity(plain, p, "1 / (mesh * mesh)", func(v float64) float64 { return 1 / (v * v) },
		func(x []float64, mesh float64) float64 {
			coarseness := (mesh*mesh - 1) / 63
			floats.AddScaled(x, coarseness, shift)
			return (1 + 0.3*coarseness) * f(x)
		})
}

// withSamples is a Monte Carlo estimate from some of a thousand samples, whose mean is the truth.
func withSamples(plain Instance, rng *rand.Rand) (with, without Instance) {
	f, spread := plain.loss(rng)
	p := space.Parameter{Name: "samples", Type: space.Int, Min: new(10.0), Max: new(1000.0), Fidelity: 1000.0}
	return withFidelity(plain, p, "(10 + samples) / 1010", func(v float64) float64 { return (10 + v) / 1010 },
		func(x []float64, samples float64) float64 {
			return f(x) + 0.5*spread*math.Sqrt(1/samples-1.0/1000)*rng.NormFloat64()
		})
}

// withMisleadingFidelity turns into an unrelated function as soon as it is any cheaper.
func withMisleadingFidelity(plain Instance, rng *rand.Rand) (with, without Instance) {
	f, spread := plain.loss(rng)
	other := ripple(len(plain.Definition.Parameters), rng)
	p := space.Parameter{Name: "s", Type: space.Float, Min: new(0.0), Max: new(1.0), Fidelity: 1.0}
	return withFidelity(plain, p, "0.05 + 0.95 * s * s", func(v float64) float64 { return 0.05 + 0.95*v*v },
		func(x []float64, s float64) float64 {
			truth := math.Pow(s, 6)
			return truth*f(x) + (1-truth)*math.Sqrt2*spread*other(x)
		})
}

// withCost varies it tenfold along one parameter, with a mean of 1. The study states it, or else has to learn it.
func withCost(stated bool) func(Instance, *rand.Rand) (with, without Instance) {
	return func(plain Instance, _ *rand.Rand) (with, without Instance) {
		const least = math.Ln10 / 9
		plain.Cost = func(s space.Settings) float64 { return least * math.Pow(10, numbers(s)[0]) }
		with = plain
		with.Definition.Stop.MaxCost = new(float64(plain.Budget))
		if stated {
			with.Definition.Cost = fmt.Sprintf("%v * 10 ^ x0", least)
		}
		return with, plain
	}
}

// withMaxMove lets each parameter move by a tenth of its range.
func withMaxMove(plain Instance, _ *rand.Rand) (with, without Instance) {
	plain.Budget *= 2
	with = plain
	with.Definition.Parameters = slices.Clone(plain.Definition.Parameters)
	for i := range with.Definition.Parameters {
		with.Definition.Parameters[i].MaxMove = new(0.1)
	}
	return with, plain
}

// withSlots takes the parameters two at a time.
func withSlots(plain Instance, _ *rand.Rand) (with, without Instance) {
	with = plain
	for slot := range slices.Chunk(plain.Definition.Parameters, 2) {
		with.Definition.Interchangeable = append(with.Definition.Interchangeable, []string{slot[0].Name, slot[1].Name})
	}
	return with, plain
}

// solvents is a blend of two out of ten, each with an amount. Four properties should be as in one such blend.
func solvents(rng *rand.Rand) Instance {
	var names []any
	properties := map[any][]float64{}
	for k := range 10 {
		names = append(names, fmt.Sprint("solvent-", k))
		properties[names[k]] = fill(4, rng.NormFloat64)
	}
	var parameters []space.Parameter
	for k := range 2 {
		parameters = append(parameters,
			space.Parameter{Name: fmt.Sprint("solvent", k), Type: space.Categorical, Values: names},
			space.Parameter{Name: fmt.Sprint("amount", k), Type: space.Float, Min: new(0.0), Max: new(1.0)})
	}
	blend := func(a, b any, ofA, ofB float64) []float64 {
		mixed := floats.ScaleTo(make([]float64, 4), ofA, properties[a])
		floats.AddScaled(mixed, ofB, properties[b])
		return mixed
	}
	ideal := blend(names[rng.IntN(10)], names[rng.IntN(10)], between(0.5, 1, rng), between(0.5, 1, rng))
	return minimizing(parameters, 50, 0, func(s space.Settings) float64 {
		return floats.Distance(ideal, blend(s[0].Value, s[2].Value, s[1].Value.(float64), s[3].Value.(float64)), 2)
	})
}

// layers is three absorbers, each with a position and a strength, whose spectrum should be that of three such.
func layers(rng *rand.Rand) Instance {
	spectrum := func(x []float64) []float64 {
		values := make([]float64, 12)
		for i := range values {
			for layer := range slices.Chunk(x, 2) {
				values[i] += layer[1] * math.Exp(-square((float64(i)/11-layer[0])/0.2))
			}
		}
		return values
	}
	ideal := spectrum(fill(6, func() float64 { return between(0.1, 0.9, rng) }))
	return minimizing(unitBox(6), 50, 0, func(s space.Settings) float64 {
		return square(floats.Distance(ideal, spectrum(numbers(s)), 2))
	})
}
