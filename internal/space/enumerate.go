package space

import (
	"math"
	"slices"
)

const (
	// maxListed is the most points of a finite space that are ever held in memory.
	maxListed = 10_000
	// maxVisits bounds a walk through a finite space that keeps meeting dead ends.
	maxVisits = 300_000
)

// List returns every point of the region, if it has candidates or is small.
// The caller must not change them.
func (r *Region) List() ([]Point, bool) { return r.list() }

func (r *Region) buildList() (points []Point, ok bool) {
	if r.Limited() {
		points, ok = r.outer.List()
		return slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !r.Admits(p) }), ok
	}
	if r.HasCandidates() {
		return r.listCandidates(), true
	}
	if size := r.size(); math.IsInf(size, 1) || size > maxListed && !r.prunable() {
		return nil, false
	}
	complete := r.walk(maxVisits, func(p Point) bool {
		points = append(points, p.Clone())
		return len(points) <= maxListed
	})
	if !complete {
		return nil, false
	}
	return points, true
}

// listCandidates has them at the fidelity that is held, or else at the one that counts.
func (r *Region) listCandidates() []Point {
	var points []Point
	seen := Set{}
	hasContext := len(r.Context()) > 0
	for _, p := range r.candidates {
		if hasContext {
			p = r.WithContext(p)
		}
		if f := r.Fidelity; f != nil && r.held[f.Index] {
			p = f.Move(p, r.at[f.Index])
		}
		if r.Admits(p) && !seen.Has(p) {
			seen.Add(p)
			points = append(points, p)
		}
	}
	return points
}

// size is the number of combinations of the free parameters' values.
func (r *Region) size() float64 {
	size := 1.0
	for i, d := range r.Dims {
		if !r.held[i] {
			size = min(size*d.Levels(), math.MaxFloat64)
			if d.Continuous() {
				return math.Inf(1)
			}
		}
	}
	return size
}

// Finite reports whether the space has only so many points that count, whatever the context.
func (s *Space) Finite() bool {
	continuous := func(d *Dim) bool { return d.Continuous() && d.Fidelity == nil }
	return len(s.Context()) == 0 && (s.HasCandidates() || !slices.ContainsFunc(s.Dims, continuous))
}

// Coarse reports whether the choices are few and far apart: candidates, or at
// most 16 values of each parameter.
func (s *Space) Coarse() bool {
	fine := func(d *Dim) bool { return d.Numeric() && !d.Context && d.Fidelity == nil && !d.Coarse() }
	return s.HasCandidates() || !slices.ContainsFunc(s.Dims, fine)
}

// Coarse reports whether the parameter has at most 16 values.
func (d *Dim) Coarse() bool { return d.Levels() <= 16 }

// prunable reports whether the region may have fewer points than combinations.
func (r *Region) prunable() bool {
	return len(r.Constraints) > 0 || slices.ContainsFunc(r.Dims, (*Dim).Conditional)
}

// FirstFree looks through a finite region for a point that is not taken, as up to
// so many are. If it finds none, exhausted says that the region has points and all are taken.
func (r *Region) FirstFree(taken func(Point) bool, most int) (free Point, exhausted bool) {
	seen := false
	visit := func(p Point) bool {
		seen = true
		if !taken(p) {
			free = p.Clone()
		}
		return free == nil
	}
	if points, ok := r.List(); ok {
		return free, !slices.ContainsFunc(points, func(p Point) bool { return !visit(p) }) && seen
	}
	if math.IsInf(r.size(), 1) {
		return nil, false
	}
	complete := r.walk(maxVisits+len(r.Dims)*most, visit)
	return free, complete && seen
}

// walker visits a finite region depth first, pruning by the linear constraints.
type walker struct {
	*Region
	p        Point
	assigned []bool
	linear   []*Constraint
	decided  [][]*Constraint // by the depth at which their last parameter is assigned
	budget   int
	visit    func(Point) bool
}

// walk calls visit on each point until it returns false or the budget of steps
// is spent, and reports whether it got to the end.
func (r *Region) walk(budget int, visit func(Point) bool) bool {
	w := &walker{
		Region:   r,
		p:        r.absent(),
		assigned: make([]bool, len(r.Dims)),
		linear:   r.unconditionalLinear(),
		decided:  make([][]*Constraint, len(r.Dims)),
		budget:   budget,
		visit:    visit,
	}
	for _, c := range r.Constraints {
		depth := 0
		for _, i := range c.variables {
			depth = max(depth, slices.Index(r.order, i))
		}
		w.decided[depth] = append(w.decided[depth], c)
	}
	return w.descend(0)
}

func (w *walker) descend(depth int) bool {
	if depth == len(w.order) {
		return !w.keepsLimits(w.p) || w.visit(w.p)
	}
	i := w.order[depth]
	try := func(v float64) bool {
		w.p[i] = v
		w.assigned[i] = true
		w.budget--
		broken := slices.ContainsFunc(w.decided[depth], func(c *Constraint) bool { return !c.Met(w.p) })
		goOn := w.budget > 0 && (broken || w.descend(depth+1))
		w.assigned[i] = false
		return goOn
	}
	switch active := w.active(w.p, i); {
	case w.held[i]:
		return active != w.at.Has(i) || try(w.at[i])
	case !active:
		return try(math.NaN())
	}
	for k, last := w.levelRange(i); k <= last; k++ {
		if !try(w.Dims[i].level(k)) {
			return false
		}
	}
	return true
}

// levelRange returns the levels of parameter i that the linear constraints may allow.
func (w *walker) levelRange(i int) (first, last float64) {
	d := w.Dims[i]
	low, high := w.Bounds(i)
	for _, c := range w.linear {
		if slices.Contains(c.Linear().Variables, i) {
			from, to, slop := c.room(i, w.span)
			low, high = max(low, from-slop), min(high, to+slop)
		}
	}
	return d.ceilIndex(low), d.floorIndex(high)
}

func (w *walker) span(i int) (low, high float64) {
	switch {
	case w.assigned[i] && w.p.Has(i):
		return w.p[i], w.p[i]
	case w.assigned[i]:
		return 0, 0
	case w.held[i] && w.at.Has(i):
		return w.at[i], w.at[i]
	}
	return w.Dims[i].span()
}
