package local

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// maxCondition is the condition number from which a set of points counts as degenerate.
	maxCondition = 1e40
	// stationary is the squared share of the gradient that is left where conjugate gradients stop.
	stationary = 1e-28
	// iterationsPerAxis bounds them. It leaves room to start again at each bound that they meet.
	iterationsPerAxis = 6
)

// quadratic is gradient's + s'·hessian·s/2, for a move s.
type quadratic struct {
	gradient vector
	hessian  []vector
}

func (q quadratic) at(s vector) float64 { return q.gradient.Dot(s) + s.Dot(product(q.hessian, s))/2 }

// interpolation fits quadratics through a set of points, with the least Hessian
// in the Frobenius norm (Powell, 2004). Through n + 1 points that is a plane.
// Powell updates the system's inverse as points change. Ours is found anew at each
// step, which costs little beside an experiment, and need not be saved.
type interpolation struct {
	// offsets are the points less the centre, over scale.
	offsets []vector
	scale   float64
	// inverse is that of the system for the Hessian's weights, the constant and the gradient.
	inverse *mat.Dense
}

// newInterpolation returns nil if the points do not decide a fit.
func newInterpolation(points []vector, centre vector) *interpolation {
	in := &interpolation{inverse: new(mat.Dense)}
	for _, p := range points {
		in.scale = max(in.scale, p.Distance(centre))
	}
	for _, p := range points {
		in.offsets = append(in.offsets, p.Minus(centre).Times(1/in.scale))
	}
	m := len(points)
	system := mat.NewDense(m+1+len(centre), m+1+len(centre), nil)
	for i, offset := range in.offsets {
		row := in.basis(offset)
		system.SetRow(i, row)
		system.SetCol(i, row)
	}
	// A warning that it is ill-conditioned is no reason to give up: points at very different distances make it so.
	if condition, ok := errors.AsType[mat.Condition](in.inverse.Inverse(system)); ok && !(condition < maxCondition) {
		return nil
	}
	return in
}

// basis returns the terms of a quadratic at a scaled offset.
func (in *interpolation) basis(offset vector) (terms []float64) {
	for _, other := range in.offsets {
		terms = append(terms, math.Pow(other.Dot(offset), 2)/2)
	}
	return append(append(terms, 1), offset...)
}

func (in *interpolation) solve(right []float64) vector {
	n, _ := in.inverse.Dims()
	solution := make(vector, n)
	for i := range solution {
		solution[i] = floats.Dot(in.inverse.RawRowView(i)[:len(right)], right)
	}
	return solution
}

// through returns the quadratic with these values at the points, but for a constant.
func (in *interpolation) through(values []float64) quadratic {
	m := len(values)
	solution := in.solve(values)
	q := quadratic{gradient: solution[m+1:].Times(1 / in.scale), hessian: diagonal(len(solution)-m-1, 0)}
	for i, offset := range in.offsets {
		if m > len(offset)+1 { // a plane's weights are only rounding error
			addOuter(q.hessian, solution[i]/(in.scale*in.scale), offset, offset)
		}
	}
	return q
}

// lagrange returns the quadratic that is 1 at the k-th point and 0 at the others.
func (in *interpolation) lagrange(k int) quadratic {
	return in.through(make(vector, len(in.offsets)).Along(k, 1))
}

// poise returns, for each point, by what factor the system's determinant changes
// if the centre plus a move takes its place. Near 0 the set would be degenerate.
func (in *interpolation) poise(move vector) []float64 {
	offset := move.Times(1 / in.scale)
	terms := in.basis(offset)
	lagrange := in.solve(terms)
	beta := max(math.Pow(offset.Dot(offset), 2)/2-lagrange.Dot(terms), 0)
	factors := make([]float64, len(in.offsets))
	for k := range factors {
		factors[k] = math.Abs(in.inverse.At(k, k))*beta + lagrange[k]*lagrange[k]
	}
	return factors
}

// minimize returns the move from x, of at most the radius and within the cube, that
// truncated conjugate gradients (Steihaug, 1983) find. An axis that meets its bound
// stays there. Unlike BOBYQA's, it does not go on along the edge of the trust region.
func (q quadratic) minimize(x vector, radius float64) vector {
	s := make(vector, len(x))
	free := make(vector, len(x)) // 1 on the axes that may move, and else 0
	floats.AddConst(1, free)
	var direction vector
	var before float64 // the last residual, squared
	for range iterationsPerAxis * len(x) {
		residual := q.gradient.Plus(1, product(q.hessian, s)).Times(-1)
		floats.Mul(residual, free)
		squared := residual.Dot(residual)
		if !(squared > stationary*q.gradient.Dot(q.gradient)) {
			break
		}
		if direction != nil {
			residual = residual.Plus(squared/before, direction)
		}
		direction = residual
		before = squared

		dd, sd := direction.Dot(direction), s.Dot(direction)
		toEdge := (math.Sqrt(sd*sd+dd*max(radius*radius-s.Dot(s), 0)) - sd) / dd
		t := toEdge
		if curvature := direction.Dot(product(q.hessian, direction)); curvature > 0 {
			t = min(t, squared/curvature)
		}
		if axis, toBound := nearestBound(x.Plus(1, s), direction); toBound < t {
			s = s.Plus(toBound, direction)
			free[axis] = 0
			direction = nil // conjugacy is lost, so it starts again
			continue
		}
		s = s.Plus(t, direction)
		if t == toEdge {
			break
		}
	}
	return s
}

// nearestBound returns on which axis, and after how much of a direction, x leaves the cube.
func nearestBound(x, direction vector) (axis int, t float64) {
	t = math.Inf(1)
	for i, d := range direction {
		if room := max((1-x[i])/d, -x[i]/d, 0); d != 0 && room < t {
			axis, t = i, room
		}
	}
	return axis, t
}

// slope returns the length of the k-th Lagrange function's gradient. In a simplex,
// that is 1 over the height of the k-th vertex.
func (in *interpolation) slope(k int) float64 {
	return floats.Norm(in.inverse.RawRowView(k)[len(in.offsets)+1:], 2) / in.scale
}
