package space

import (
	"maps"
	"slices"

	"asktell/internal/fault"
)

// condition requires a parent parameter to have one of some values.
type condition struct {
	parent  int
	allowed []float64
}

func (s *Space) linkConditions() error {
	for i, d := range s.Dims {
		for _, name := range slices.Sorted(maps.Keys(d.When)) {
			c, err := s.newCondition(name, d.When[name])
			if err != nil {
				return fault.Under(err, i, "when", name)
			}
			d.conditions = append(d.conditions, c)
			s.Dims[c.parent].isParent = true
		}
	}
	return s.orderParentsFirst()
}

func (s *Space) newCondition(name string, values []any) (condition, error) {
	parent, err := s.Index(name)
	if err != nil {
		return condition{}, err
	}
	c := condition{parent: parent}
	d := s.Dims[parent]
	if d.Continuous() {
		return c, fault.Invalidf("", "when cannot depend on %s, an unstepped float", fault.Quote(name)).
			WithRemedy("give it a step, or use another type")
	}
	if len(values) == 0 || slices.ContainsFunc(values, func(v any) bool { return !IsScalar(v) }) {
		return c, fault.Invalidf("",
			"when needs a list of the values of %s for which the parameter exists", fault.Quote(name))
	}
	for k, value := range values {
		v, err := d.read(value)
		if err == nil {
			err = d.check(v)
		}
		if err != nil {
			return c, fault.Under(err, k)
		}
		c.allowed = append(c.allowed, v)
	}
	return c, nil
}

func (s *Space) orderParentsFirst() error {
	placed := make([]bool, len(s.Dims))
	for len(s.order) < len(s.Dims) {
		before := len(s.order)
		for i, d := range s.Dims {
			if !placed[i] && !slices.ContainsFunc(d.conditions, func(c condition) bool { return !placed[c.parent] }) {
				placed[i] = true
				s.order = append(s.order, i)
			}
		}
		if len(s.order) == before {
			i := slices.Index(placed, false)
			err := s.Dims[i].invalid("when", "depends on a circle of when conditions").WithRemedy("remove one of them")
			return fault.Under(err, i)
		}
	}
	return nil
}

// active reports whether parameter i exists, given its parents' values in p.
func (s *Space) active(p Point, i int) bool {
	for _, c := range s.Dims[i].conditions {
		if !slices.Contains(c.allowed, p[c.parent]) {
			return false
		}
	}
	return true
}

// Ancestors returns the parameters on which the existence of parameter i depends.
func (s *Space) Ancestors(i int) []int {
	found := []int{i}
	for next := 0; next < len(found); next++ {
		for _, c := range s.Dims[found[next]].conditions {
			if !slices.Contains(found, c.parent) {
				found = append(found, c.parent)
			}
		}
	}
	return found[1:]
}
