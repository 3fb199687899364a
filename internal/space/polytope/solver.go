package polytope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	roundOff  = 1e-14 // the share of a number's size that may be rounding error
	dependent = 1e-12 // a unit normal this close to the span of the active ones is in it
)

// face is a row or a bound, in scaled units and oriented so that the point
// lies on the side that its normal points to.
type face struct {
	row, axis  int // one of them is -1
	normal     []float64
	distance   float64
	tolerance  float64
	multiplier float64
	equal      bool
}

// solver is the dual active-set method of Goldfarb and Idnani (1983), for an identity
// Hessian. Active bounds are kept apart from active rows, as axes that cannot
// move, so that the linear algebra grows only with the rows. Those are few, so
// their factorization is found anew at each step rather than updated.
type solver struct {
	*Polytope
	x        []float64
	side     []float64 // +1 held at High, -1 held at Low, 0 free
	pressure []float64 // the multipliers of the held axes
	travel   []float64 // how far each axis has moved, which sets its rounding error
	active   []face
	met      []bool // rows, then axes, that are active or implied by the active ones
	conflict []int
}

// newSolver starts from the projection on the box alone.
func newSolver(p *Polytope, x []float64) *solver {
	n := len(x)
	buffer := make([]float64, 3*n)
	s := &solver{
		Polytope: p,
		x:        x,
		side:     buffer[:n],
		pressure: buffer[n : 2*n],
		travel:   buffer[2*n:],
		met:      make([]bool, len(p.Rows)+n),
	}
	for j, v := range x {
		x[j] = min(max(v, p.Low[j]), p.High[j])
		if x[j] != v {
			s.side[j] = math.Copysign(1, v-x[j])
			s.pressure[j] = math.Abs(v-x[j]) / p.Scale[j]
		}
	}
	return s
}

func (s *solver) rowFace(i int) face {
	row := s.Rows[i]
	f := face{row: i, axis: -1, equal: row.Equal, normal: make([]float64, len(s.x))}
	f.distance, f.tolerance = s.excess(row)
	floats.MulTo(f.normal, row.Coefficients, s.Scale)
	if length := floats.Norm(f.normal, 2); length > 0 {
		floats.Scale(math.Copysign(1/length, f.distance), f.normal)
		f.distance, f.tolerance = f.distance/length, f.tolerance/length
	}
	f.distance = math.Abs(f.distance)
	return f
}

func (s *solver) excess(row Row) (excess, tolerance float64) {
	excess = -row.Bound
	tolerance = row.Tolerance
	for j, a := range row.Coefficients {
		excess += a * s.x[j]
		tolerance += roundOff * math.Abs(a) * s.travel[j]
	}
	return excess, tolerance
}

func (s *solver) mostViolated() (worst face, found bool) {
	for i, row := range s.Rows {
		if row.Equal || s.met[i] {
			continue
		}
		if excess, tolerance := s.excess(row); excess > tolerance {
			if f := s.rowFace(i); f.distance > worst.distance {
				worst, found = f, true
			}
		}
	}
	for j, v := range s.x {
		distance := max(v-s.High[j], s.Low[j]-v) / s.Scale[j]
		tolerance := roundOff * (1 + (math.Abs(v)+s.travel[j])/s.Scale[j])
		if distance > max(tolerance, worst.distance) && !s.met[len(s.Rows)+j] {
			worst, found = face{row: -1, axis: j, distance: distance, tolerance: tolerance}, true
		}
	}
	if found && worst.axis >= 0 {
		worst.normal = make([]float64, len(s.x))
		worst.normal[worst.axis] = math.Copysign(1, s.x[worst.axis]-s.High[worst.axis])
	}
	return worst, found
}

// enforce moves onto f, releasing the active faces that stand in the way.
func (s *solver) enforce(f face) bool {
	for {
		rowShares, axisShares, free := s.decompose(f.normal)
		length := floats.Dot(free, free)
		full := math.Inf(1)
		if length > dependent*dependent {
			full = f.distance / length
		} else {
			clear(free)
			if s.implies(f, rowShares) {
				s.met[s.index(f)] = true
				return true
			}
		}
		partial, release := s.firstToRelease(rowShares, axisShares)
		step := min(full, partial)
		if math.IsInf(step, 1) || math.IsNaN(step) {
			s.blame(f, rowShares)
			return false
		}
		s.advance(step, rowShares, axisShares, free)
		f.distance -= step * length
		f.multiplier += step
		if full <= partial {
			s.activate(f)
			return true
		}
		release()
	}
}

// decompose writes normal as shares of the active rows and of the held axes,
// and a free remainder at right angles to them all.
func (s *solver) decompose(normal []float64) (rowShares, axisShares, free []float64) {
	m := len(s.active)
	basis, triangle := make([][]float64, 0, m), make([][]float64, m)
	for k, f := range s.active {
		var q []float64
		q, triangle[k] = s.orthogonalize(f.normal, basis)
		length := floats.Norm(q, 2)
		floats.Scale(1/length, q)
		basis = append(basis, q)
		triangle[k] = append(triangle[k], length)
	}
	free, rowShares = s.orthogonalize(normal, basis)
	axisShares = slices.Clone(normal)
	for k := m - 1; k >= 0; k-- {
		rowShares[k] /= triangle[k][k]
		floats.AddScaled(rowShares[:k], -rowShares[k], triangle[k][:k])
		floats.AddScaled(axisShares, -rowShares[k], s.active[k].normal)
	}
	floats.Mul(axisShares, s.side)
	return rowShares, axisShares, free
}

// orthogonalize is Gram-Schmidt on the free axes, done twice for accuracy.
func (s *solver) orthogonalize(v []float64, basis [][]float64) (rest, shares []float64) {
	rest = slices.Clone(v)
	shares = make([]float64, len(basis), len(basis)+1)
	for j, side := range s.side {
		if side != 0 {
			rest[j] = 0
		}
	}
	for range 2 {
		for k, q := range basis {
			share := floats.Dot(q, rest)
			floats.AddScaled(rest, -share, q)
			shares[k] += share
		}
	}
	return rest, shares
}

// implies reports whether f, which depends on the active faces, is off by no
// more than their rounding errors.
func (s *solver) implies(f face, rowShares []float64) bool {
	tolerance := f.tolerance
	for k, share := range rowShares {
		tolerance += math.Abs(share) * s.active[k].tolerance
	}
	return f.distance <= tolerance
}

// firstToRelease finds the step at which a multiplier first falls to zero.
func (s *solver) firstToRelease(rowShares, axisShares []float64) (step float64, release func()) {
	step = math.Inf(1)
	row, axis := -1, -1
	for k, share := range rowShares {
		if f := s.active[k]; !f.equal && share > dependent && f.multiplier/share < step {
			step, row = f.multiplier/share, k
		}
	}
	for j, share := range axisShares {
		if share > dependent && s.pressure[j]/share < step {
			step, axis = s.pressure[j]/share, j
		}
	}
	return step, func() {
		if axis >= 0 {
			s.side[axis], s.pressure[axis] = 0, 0
		} else {
			s.active = slices.Delete(s.active, row, row+1)
		}
		clear(s.met) // what was implied may no longer be
		for _, f := range s.active {
			s.met[f.row] = true
		}
	}
}

func (s *solver) advance(step float64, rowShares, axisShares, free []float64) {
	for j := range s.x {
		move := step * free[j] * s.Scale[j]
		s.x[j] -= move
		s.travel[j] += math.Abs(move)
		s.pressure[j] -= step * axisShares[j]
	}
	for k, share := range rowShares {
		s.active[k].multiplier -= step * share
	}
}

func (s *solver) activate(f face) {
	if f.axis < 0 {
		s.active = append(s.active, f)
		s.met[f.row] = true
		return
	}
	s.side[f.axis] = f.normal[f.axis]
	s.pressure[f.axis] = f.multiplier
	if s.side[f.axis] > 0 {
		s.x[f.axis] = s.High[f.axis]
	} else {
		s.x[f.axis] = s.Low[f.axis]
	}
}

func (s *solver) index(f face) int {
	if f.axis >= 0 {
		return len(s.Rows) + f.axis
	}
	return f.row
}

// blame records the rows whose combination contradicts f.
func (s *solver) blame(f face, rowShares []float64) {
	if f.row >= 0 {
		s.conflict = append(s.conflict, f.row)
	}
	for k, share := range rowShares {
		if math.Abs(share) > dependent {
			s.conflict = append(s.conflict, s.active[k].row)
		}
	}
	slices.Sort(s.conflict)
}
