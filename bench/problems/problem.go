// Package problems holds the benchmark problems. Each seed gives its own
// instance, so that no fixed point is lucky.
package problems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"asktell/internal/space"
	"asktell/internal/study"
)

// Values are an experiment's outcomes, by name.
type Values = map[string]float64

// Measurement is what a player is told of an experiment, as observe takes it.
type Measurement struct {
	Parameters space.Settings  `json:"parameters"`
	Values     Values          `json:"values,omitempty"`
	Gradients  study.Gradients `json:"gradients,omitempty"`
	State      study.State     `json:"state,omitempty"`
	Cost       *float64        `json:"cost,omitzero"`
}

// Instance is one campaign to be run.
type Instance struct {
	Definition study.Definition
	Budget     int
	// Batch, unless it is 0, is how many points are asked for at a time.
	Batch int
	// Rows are a table's only measurable points.
	Rows []space.Settings
	// Sources has an earlier study for each that the definition learns from.
	Sources []Source
	// Measure returns the true outcomes, or nil where the experiment fails.
	Measure func(space.Settings) Values
	// Distort returns what a player is told of a true outcome. nil tells the truth.
	Distort func(value float64, rng *rand.Rand) float64
	// Read, unless it is nil, stands in for Distort: it gives one or more readings of the only outcome.
	Read func(space.Settings, *rand.Rand) []Reading
	// Twin, if there is one, gives the gradients that a player is told.
	Twin func(space.Settings) study.Gradients
	// Cost, unless it is nil, is that of an experiment. Cheap, unless it is nil, says that one does not count.
	Cost  func(space.Settings) float64
	Cheap func(space.Settings) bool
	// Regret says how far the true outcomes so far are from the best that can be had.
	Regret func(measured []Values) float64
}

// Source is an earlier study.
type Source struct {
	Definition study.Definition
	Results    []Measurement
}

// Reading is what an instrument showed, and what a player is told of that.
type Reading struct{ Shown, Typed float64 }

// Problem is a family of instances. Suite is the group that it is reported in.
type Problem struct {
	Name, Suite string
	New         func(rng *rand.Rand) Instance
}

// Instance returns the problem's instance for a seed.
func (p Problem) Instance(seed int) Instance {
	instance := p.New(rand.New(rand.NewPCG(uint64(seed)*0x9e3779b97f4a7c15, uint64(len(p.Name)))))
	instance.Definition.Name = p.Name
	instance.Definition.Seed = new(int64(seed))
	return instance
}

// Report returns the true outcomes at a point, and the twin's gradients.
func (in Instance) Report(s space.Settings) Measurement {
	m := Measurement{Parameters: s, Values: in.Measure(s)}
	if in.Twin != nil {
		m.Gradients = in.Twin(s)
	}
	return m
}

// CostOf is 1 unless the instance has costs.
func (in Instance) CostOf(s space.Settings) float64 {
	if in.Cost == nil {
		return 1
	}
	return in.Cost(s)
}

// Sample measures n uniform points of a function's box.
func (in Instance) Sample(n int, rng *rand.Rand) []Measurement {
	sample := make([]Measurement, n)
	for i := range sample {
		var point space.Settings
		for _, p := range in.Definition.Parameters {
			point = append(point, space.Setting{Name: p.Name, Value: between(*p.Min, *p.Max, rng)})
		}
		sample[i] = in.Report(point)
	}
	return sample
}

// Rescaled returns the same problem in other units: each result is reported as
// 1e-6·(y + 1000), and each linear float x of a function is 1e9·(x - 40).
func (in Instance) Rescaled() Instance {
	const shift, factor = 40, 1e9
	out := in
	out.Distort = func(value float64, rng *rand.Rand) float64 {
		if in.Distort != nil {
			value = in.Distort(value, rng)
		}
		return 1e-6 * (value + 1000)
	}

	scaled := func(p space.Parameter) bool { return p.Type == space.Float && !p.Log && in.Rows == nil }
	out.Definition.Parameters = slices.Clone(in.Definition.Parameters)
	for i, p := range out.Definition.Parameters {
		if scaled(p) {
			out.Definition.Parameters[i].Min = new(factor * (*p.Min - shift))
			out.Definition.Parameters[i].Max = new(factor * (*p.Max - shift))
		}
	}
	out.Measure = func(s space.Settings) Values {
		s = slices.Clone(s)
		for i, p := range in.Definition.Parameters {
			if scaled(p) {
				s[i].Value = s[i].Value.(float64)/factor + shift
			}
		}
		return in.Measure(s)
	}
	return out
}

// function is a loss on a box, with a known minimum.
type function struct {
	f         func(x []float64) float64
	low, high []float64 // repeated if shorter than argmin
	argmin    []float64
	budget    int
	idle      int  // further parameters that have no effect
	rotated   bool // about argmin, at random
	distort   func(float64, *rand.Rand) float64
}

// instance moves, flips and permutes the box. The minimum stays inside it,
// unless it is on the boundary, where it stays.
func (fn function) instance(rng *rand.Rand) Instance {
	d := len(fn.argmin)
	order := rng.Perm(d + fn.idle)
	origin, stride := make([]float64, d), make([]float64, d)
	for i, best := range fn.argmin {
		low, high := fn.low[i%len(fn.low)], fn.high[i%len(fn.high)]
		var shift float64
		if at := (best - low) / (high - low); at > 0 && at < 1 {
			shift = between(max(-0.2, at-0.95), min(0.2, at-0.05), rng)
		}
		origin[i] = low + shift*(high-low)
		stride[i] = high - low
		if rng.IntN(2) == 0 { // flipped
			origin[i] += stride[i]
			stride[i] = -stride[i]
		}
	}
	turn := func(x []float64) []float64 { return x }
	if fn.rotated {
		turn = rotation(fn.argmin, rng)
	}

	instance := minimizing(unitBox(d+fn.idle), fn.budget, fn.f(fn.argmin), func(s space.Settings) float64 {
		u := numbers(s)
		x := make([]float64, d)
		for i := range x {
			x[i] = origin[i] + stride[i]*u[order[i]]
		}
		return fn.f(turn(x))
	})
	instance.Distort = fn.distort
	return instance
}

func rotation(centre []float64, rng *rand.Rand) func([]float64) []float64 {
	d := len(centre)
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(mat.NewDense(d, d, fill(d*d, rng.NormFloat64)))
	qr.QTo(&q)
	return func(x []float64) []float64 {
		var offset, turned mat.VecDense
		offset.SubVec(mat.NewVecDense(d, x), mat.NewVecDense(d, centre))
		turned.MulVec(&q, &offset)
		turned.AddVec(&turned, mat.NewVecDense(d, centre))
		return turned.RawVector().Data
	}
}

func minimizing(parameters []space.Parameter, budget int, optimum float64, loss func(space.Settings) float64) Instance {
	objective := study.Objective{Name: "y", Goal: study.Minimize}
	return Instance{
		Definition: study.Definition{Parameters: parameters, Objectives: []study.Objective{objective}},
		Budget:     budget,
		Measure:    func(s space.Settings) Values { return Values{"y": loss(s)} },
		Regret:     simpleRegret(objective, optimum, math.Inf(1), func(Values) bool { return true }),
	}
}

// simpleRegret is that of the best feasible result, and at most worst.
func simpleRegret(
	objective study.Objective, optimum, worst float64, feasible func(Values) bool,
) func([]Values) float64 {
	regret, seen := worst, 0
	return func(measured []Values) float64 {
		if len(measured) <= seen { // another campaign's
			regret, seen = worst, 0
		}
		for _, v := range measured[seen:] {
			if v != nil && feasible(v) {
				regret = min(regret, objective.Utility(optimum)-objective.Utility(v[objective.Name]))
			}
		}
		seen = len(measured)
		return regret
	}
}

func unitBox(d int) []space.Parameter {
	parameters := make([]space.Parameter, d)
	for i := range parameters {
		parameters[i] = space.Parameter{Name: fmt.Sprint("x", i), Type: space.Float, Min: new(0.0), Max: new(1.0)}
	}
	return parameters
}

// numbers returns the values of settings that are all numeric, as declared.
func numbers(s space.Settings) []float64 {
	x := make([]float64, len(s))
	for i, setting := range s {
		x[i] = setting.Value.(float64)
	}
	return x
}

func between(low, high float64, rng *rand.Rand) float64 { return low + (high-low)*rng.Float64() }

func fill(n int, value func() float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = value()
	}
	return v
}

func noise(sd float64) func(float64, *rand.Rand) float64 {
	return func(value float64, rng *rand.Rand) float64 { return value + sd*rng.NormFloat64() }
}

// mishaps spoils one measurement in ten by up to size.
func mishaps(size float64) func(float64, *rand.Rand) float64 {
	return func(value float64, rng *rand.Rand) float64 {
		if rng.IntN(10) == 0 {
			return value + size*rng.Float64()
		}
		return value
	}
}
