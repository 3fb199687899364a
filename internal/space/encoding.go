package space

import "math"

// Column is one input of a model.
type Column struct {
	Parameter int
	// Categorical columns hold a code, and only equality between codes matters.
	Categorical bool
	// Group numbers the sets of columns that share a lengthscale.
	Group int
}

// Encoding turns points into a model's inputs. A numeric parameter is one
// column, in the unit cube. A category is its code, followed by its descriptors.
// A fidelity is the last column, so that a kernel can do without it.
type Encoding struct {
	Columns []Column
	// First is the first column of each parameter.
	First []int

	space       *Space
	descriptors [][][]float64 // by parameter, then level
}

// Encoding returns the space's encoding.
func (s *Space) Encoding() *Encoding { return s.encoding() }

func (s *Space) newEncoding() *Encoding {
	e := &Encoding{First: make([]int, len(s.Dims)), space: s, descriptors: make([][][]float64, len(s.Dims))}
	var order []int
	for i, d := range s.Dims {
		if d.Fidelity == nil {
			order = append(order, i)
		}
	}
	if s.Fidelity != nil {
		order = append(order, s.Fidelity.Index)
	}

	group := 0
	for _, i := range order {
		d := s.Dims[i]
		e.First[i] = len(e.Columns)
		e.Columns = append(e.Columns, Column{Parameter: i, Categorical: !d.Numeric(), Group: group})
		group++
		e.descriptors[i] = d.descriptorCoordinates()
		if e.descriptors[i] != nil {
			for range e.descriptors[i][0] {
				e.Columns = append(e.Columns, Column{Parameter: i, Group: group})
			}
			group++
		}
	}
	return e
}

// Encode returns the inputs for p.
func (e *Encoding) Encode(p Point) []float64 {
	return e.EncodeTo(make([]float64, len(e.Columns)), p)
}

// EncodeTo fills x, which has one entry for each column, and returns it. An
// absent number sits mid-range, and an absent category has a code of its own.
func (e *Encoding) EncodeTo(x []float64, p Point) []float64 {
	clear(x)
	for i, d := range e.space.Dims {
		column := e.First[i]
		switch {
		case d.Numeric() && p.Has(i):
			x[column] = nearCube(d.ToUnit(p[i]))
		case d.Numeric():
			x[column] = 0.5
		case p.Has(i):
			x[column] = p[i]
			if p[i] >= 0 && e.descriptors[i] != nil {
				copy(x[column+1:], e.descriptors[i][int(p[i])])
			}
		default:
			x[column] = -1
		}
	}
	return x
}

// Decode returns the point of some inputs. Its numbers may lie between their steps.
func (e *Encoding) Decode(x []float64) Point {
	const roundOff = 1e-12
	p := e.space.absent()
	for _, i := range e.space.order {
		switch d, u := e.space.Dims[i], x[e.First[i]]; {
		case !e.space.active(p, i):
		case !d.Numeric():
			p[i] = u
		default:
			p[i] = d.FromUnit(u)
			if level := d.Snap(p[i]); math.Abs(d.ToUnit(level)-u) < roundOff {
				p[i] = level
			}
		}
	}
	return p
}

// SlotColumns returns the columns of each interchangeable slot, in corresponding order.
func (e *Encoding) SlotColumns() (slots [][]int) {
	for _, slot := range e.space.Slots {
		var columns []int
		for _, i := range slot {
			for c := e.First[i]; c < len(e.Columns) && e.Columns[c].Parameter == i; c++ {
				columns = append(columns, c)
			}
		}
		slots = append(slots, columns)
	}
	return slots
}

// nearCube pulls in a measured point that is far outside the bounds, so that
// distances stay finite and its order is kept.
func nearCube(u float64) float64 {
	const far = 20
	if excess := math.Abs(u) - far; excess > 0 {
		return math.Copysign(far+math.Log1p(min(excess, math.MaxFloat64)), u)
	}
	return u
}

// Descriptors returns the coordinates of each level of parameter i, or nil if it has none.
func (e *Encoding) Descriptors(i int) [][]float64 { return e.descriptors[i] }
