package space

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"asktell/internal/fault"
)

// Region is the part of a space in which some parameters are held at given values.
type Region struct {
	*Space
	held []bool
	at   Point
	list func() ([]Point, bool)
	// rungs has the region at each of the fidelity's.
	rungs []func() *Region
	// outer is nil unless there are limits.
	outer  *Region
	limits Limits
}

func newRegion(s *Space, held []bool, at Point) *Region {
	r := &Region{Space: s, held: held, at: at}
	r.prepareList()
	r.prepareRungs()
	return r
}

func (r *Region) prepareList() { r.list = sync.OnceValues(r.buildList) }

// Hold returns the part of r in which the given parameters are as in p. One
// that p lacks is held absent.
func (r *Region) Hold(p Point, parameters []int) *Region {
	if len(parameters) == 0 {
		return r
	}
	held := slices.Clone(r.held)
	at := r.at.Clone()
	for _, i := range parameters {
		held[i] = true
		at[i] = p[i]
	}
	return newRegion(r.Outer().Space, held, at).Within(r.limits)
}

// Only returns the region that has just p.
func (r *Region) Only(p Point) *Region {
	return newRegion(r.Outer().Space, slices.Repeat([]bool{true}, len(p)), p)
}

// Fix returns the region in which the parameters have the given values, which
// must include the context.
func (s *Space) Fix(settings Settings) (*Region, error) {
	p, err := s.Read(settings)
	if err != nil {
		return nil, err
	}
	var fixed []int
	for i, d := range s.Dims {
		if p.Has(i) {
			fixed = append(fixed, i)
		} else if d.Context {
			return nil, fault.Invalidf(fault.Pointer(d.Name),
				"parameter %s is context, so each suggest must give its present value in fixed", fault.Quote(d.Name))
		}
	}
	return s.whole.Hold(p, fixed), s.CheckValues(p)
}

// Key identifies the held values.
func (r *Region) Key() Key { return r.at.Key() }

// Perturb returns p with some of its parameters moved. size gives each one's
// standard deviation in the unit cube, or a category's chance to be drawn anew.
func (r *Region) Perturb(p Point, size func(parameter int) float64, rng *rand.Rand) Point {
	p = p.Clone()
	share := max(rng.Float64(), 1.5/float64(len(p)))
	for i, d := range r.Dims {
		switch {
		case !p.Has(i):
		case d.Numeric() && rng.Float64() < share:
			p[i] = d.FromUnit(d.ToUnit(p[i]) + size(i)*rng.NormFloat64())
		case !d.Numeric() && (p[i] < 0 || rng.Float64() < size(i)):
			p[i] = d.Quantile(rng.Float64())
		}
	}
	return p
}

// Held reports whether parameter i is held.
func (r *Region) Held(i int) bool { return r.held[i] }

// Matches reports whether p has the held values.
func (r *Region) Matches(p Point) bool {
	for i, held := range r.held {
		if held && !same(p[i], r.at[i]) {
			return false
		}
	}
	return true
}

// Admits reports whether p may be suggested, the candidates aside: it has the
// held values and exactly its active parameters, each within bounds and on its
// step, and it meets every constraint and limit.
func (r *Region) Admits(p Point) bool {
	for i, d := range r.Dims {
		if active := r.active(p, i); active != p.Has(i) || active && !d.allows(p[i]) {
			return false
		}
	}
	return r.Matches(p) && r.keepsLimits(p) && r.Meets(p)
}

// Offers is Admits, and also requires p to be among the candidates if there are any.
func (r *Region) Offers(p Point) bool {
	if admitted := r.Admits(p); !admitted || !r.HasCandidates() {
		return admitted
	}
	list, _ := r.Outer().List()
	key := r.AtTarget(p).Key()
	return slices.ContainsFunc(list, func(q Point) bool { return r.AtTarget(q).Key() == key })
}

// WithContext returns a copy of p that has the held context where it had none.
func (r *Region) WithContext(p Point) Point {
	p = p.Clone()
	for i, d := range r.Dims {
		if d.Context && !p.Has(i) {
			p[i] = r.at[i]
		}
	}
	return p
}

// At returns the point whose free parameters are at the quantiles that u
// gives. It may break constraints.
func (r *Region) At(u func(parameter int) float64) Point {
	p := r.absent()
	r.complete(p, u)
	return p
}

// Draw returns a point whose free parameters are independent and uniform. It
// may break constraints.
func (r *Region) Draw(rng *rand.Rand) Point { return r.At(uniform(rng)) }

// Complete gives p the held values, drops its inactive parameters, and draws
// the active ones that it lacks.
func (r *Region) Complete(p Point, rng *rand.Rand) { r.complete(p, uniform(rng)) }

func (r *Region) complete(p Point, u func(parameter int) float64) {
	for _, i := range r.order {
		switch {
		case !r.active(p, i):
			p[i] = math.NaN()
		case r.held[i] && r.at.Has(i):
			p[i] = r.at[i]
		case !p.Has(i):
			p[i] = r.Dims[i].Quantile(u(i))
		}
	}
}

func uniform(rng *rand.Rand) func(int) float64 {
	return func(int) float64 { return rng.Float64() }
}

// Obstacle names what the held values alone rule out, or returns "".
func (r *Region) Obstacle() string {
	for i, d := range r.Dims {
		for _, c := range d.conditions {
			if r.at.Has(i) && r.held[c.parent] && !slices.Contains(c.allowed, r.at[c.parent]) {
				return fault.Quote(d.Name) + " does not exist with this value of " + fault.Quote(r.Dims[c.parent].Name)
			}
		}
	}
	for _, c := range r.Constraints {
		if !slices.ContainsFunc(c.variables, func(i int) bool { return !r.held[i] }) && !c.Met(r.at) {
			return "they break the constraint " + fault.Quote(c.Text)
		}
	}
	return ""
}
