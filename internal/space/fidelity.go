package space

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"asktell/internal/fault"
)

const (
	// maxMethods bounds the levels of a categorical fidelity, each of which the model has to learn apart.
	maxMethods = 8
	// A numeric fidelity with up to maxRungs values uses all. One with more uses evenRungs, evenly spaced.
	maxRungs, evenRungs = 6, 5
	// A positive fidelity that spans minLogFidelity is on a log scale: 1 and 2 epochs differ more than 99 and 100.
	minLogFidelity = 8
)

// Fidelity is the parameter that says how faithful an experiment is. Only one of its
// values counts, which is the target. Experiments at the others are cheap estimates.
type Fidelity struct {
	*Dim
	// Index is the parameter's position.
	Index  int
	Target float64
	// Rungs are the values that an optimizer chooses among: the target, and then the others, the nearest first.
	Rungs []float64
}

// addFidelity comes after the constraints, which may have narrowed the parameter's reach.
func (s *Space) addFidelity() error {
	for i, d := range s.Dims {
		if d.Fidelity == nil {
			continue
		}
		if s.Fidelity != nil {
			return fault.Under(d.invalid("fidelity", "has a fidelity, and so has %s", fault.Quote(s.Fidelity.Name)).
				WithRemedy("keep one; to vary both, make their combinations the values of one category"), i)
		}
		target, err := d.readFidelity()
		if err == nil && !slices.ContainsFunc(s.Dims, func(other *Dim) bool { return other != d && !other.Context }) {
			err = d.invalid("fidelity", "is the only one that is chosen, so there is nothing to optimize").
				WithRemedy("add a parameter, or remove fidelity")
		}
		if err != nil {
			return fault.Under(err, i)
		}
		d.Log = d.Log || d.Numeric() && d.least > 0 && d.High >= minLogFidelity*d.Low
		s.Fidelity = &Fidelity{Dim: d, Index: i, Target: target, Rungs: d.rungs(target)}
	}
	return nil
}

func (d *Dim) readFidelity() (target float64, err error) {
	for _, other := range []struct {
		field string
		given bool
	}{
		{"context", d.Context}, {"when", d.Conditional()}, {"guess", d.Guess != nil},
		{"descriptors", d.Descriptors != nil}, {"max_move", d.MaxMove != nil},
	} {
		if other.given {
			return 0, d.invalid(other.field, "has a fidelity, so it cannot have %s", other.field).
				WithRemedy("remove one of the two")
		}
	}
	switch {
	case !IsScalar(d.Fidelity):
		return 0, d.invalid("fidelity", "takes as its fidelity the one of its values that counts")
	case d.isParent:
		return 0, d.invalid("fidelity", "has a fidelity, so no other parameter's when can depend on it").
			WithRemedy("an experiment must have the same settings at every fidelity: remove that when")
	case !d.Numeric() && len(d.Values) > maxMethods:
		return 0, d.invalid("values", "has a fidelity, so it may have up to %d values", maxMethods).
			WithRemedy("use fewer, or a numeric type")
	}
	if target, err = d.read(d.Fidelity); err == nil {
		err = d.check(target)
	}
	if err == nil && (target < d.Low || target > d.High) {
		return 0, d.invalid("fidelity", "has the fidelity %v, which the constraints rule out", d.Fidelity).
			WithRemedy("change it, or them")
	}
	return target, fault.Under(err, "fidelity")
}

func (d *Dim) rungs(target float64) []float64 {
	var others []float64
	if d.Levels() <= maxRungs || !d.Numeric() {
		for k := range int(d.Levels()) {
			others = append(others, d.Nth(float64(k), d.Levels()))
		}
	} else {
		const spacing = 1.0 / (evenRungs - 1)
		for k := range evenRungs {
			if u := float64(k) * spacing; math.Abs(u-d.ToUnit(target)) > spacing/2 {
				others = append(others, d.Snap(d.roundRung(u)))
			}
		}
	}
	others = slices.DeleteFunc(slices.Compact(others), func(v float64) bool { return v == target })
	if d.Numeric() {
		gap := func(v float64) float64 { return math.Abs(d.ToUnit(v) - d.ToUnit(target)) }
		slices.SortStableFunc(others, func(a, b float64) int { return cmp.Compare(gap(a), gap(b)) })
	}
	return append([]float64{target}, others...)
}

// roundRung returns a short decimal near a place in the unit interval, or an end.
func (d *Dim) roundRung(u float64) float64 {
	v := d.FromUnit(u)
	for digits := 2; u > 0 && u < 1 && digits < 15; digits++ {
		if short := Rounded(v, digits); math.Abs(d.ToUnit(short)-u) < 0.02 {
			return short
		}
	}
	return v
}

// Cheap reports whether p is at another fidelity than the one that counts.
func (s *Space) Cheap(p Point) bool {
	return s.Fidelity != nil && p[s.Fidelity.Index] != s.Fidelity.Target
}

// SameFidelity is true in a space without one.
func (s *Space) SameFidelity(a, b Point) bool {
	return s.Fidelity == nil || same(a[s.Fidelity.Index], b[s.Fidelity.Index])
}

// AtTarget returns p at the fidelity that counts. The caller must not change it.
func (s *Space) AtTarget(p Point) Point {
	if !s.Cheap(p) {
		return p
	}
	return s.Fidelity.Move(p, s.Fidelity.Target)
}

// Input returns a value as it is encoded.
func (f *Fidelity) Input(value float64) float64 {
	if f.Numeric() {
		return nearCube(f.ToUnit(value))
	}
	return value
}

// Knows is false for a point by a method that is not among the values, or that has no fidelity.
func (f *Fidelity) Knows(p Point) bool { return p.Has(f.Index) && (f.Numeric() || p[f.Index] >= 0) }

// NearestRung returns a method itself, if it is known.
func (f *Fidelity) NearestRung(value float64) float64 {
	gap := func(rung float64) float64 { return math.Abs(f.Input(rung) - f.Input(value)) }
	return slices.MinFunc(f.Rungs, func(a, b float64) int { return cmp.Compare(gap(a), gap(b)) })
}

// Move returns a copy of p at another fidelity.
func (f *Fidelity) Move(p Point, value float64) Point {
	p = p.Clone()
	p[f.Index] = value
	return p
}

// Target returns the region at the fidelity that counts, whichever it held. Without a fidelity, that is itself.
func (r *Region) Target() *Region {
	if r.Fidelity == nil {
		return r
	}
	return r.AtFidelity(r.Fidelity.Target)
}

// Rungs returns the fidelities that the region leaves to choose among, or nil in a space without one.
func (r *Region) Rungs() []float64 {
	switch {
	case r.Fidelity == nil:
		return nil
	case r.held[r.Fidelity.Index]:
		return []float64{r.at[r.Fidelity.Index]}
	}
	ruledOut := func(value float64) bool { return !r.limits.allows(r.Fidelity.Index, value) }
	return slices.DeleteFunc(slices.Clone(r.Fidelity.Rungs), ruledOut)
}

// AtEachRung returns the region at each of its Rungs. Without a fidelity, that is itself.
func (r *Region) AtEachRung() (regions []*Region) {
	if r.Fidelity == nil {
		return []*Region{r}
	}
	for _, value := range r.Rungs() {
		regions = append(regions, r.AtFidelity(value))
	}
	return regions
}

// AtFidelity returns the region with its fidelity held at a value. For a rung that is always
// the same region, or one with the same Outer, so that its list and its searches last.
func (r *Region) AtFidelity(value float64) *Region {
	f := r.Fidelity
	switch rung := slices.Index(f.Rungs, value); {
	case r.held[f.Index] && r.at[f.Index] == value:
		return r
	case r.outer != nil:
		return r.outer.AtFidelity(value).Within(r.limits)
	case rung >= 0:
		return r.rungs[rung]()
	}
	return r.Hold(f.Move(r.at, value), []int{f.Index})
}

func (r *Region) prepareRungs() {
	if f := r.Fidelity; f != nil {
		for _, value := range f.Rungs {
			r.rungs = append(r.rungs, sync.OnceValue(func() *Region {
				return r.Hold(f.Move(r.at, value), []int{f.Index})
			}))
		}
	}
}
