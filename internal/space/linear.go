package space

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"asktell/internal/fault"
	"asktell/internal/space/formula"
	"asktell/internal/space/polytope"
)

// narrowingPasses is how often bounds are propagated through all the constraints.
const narrowingPasses = 4

// solveLinear narrows each parameter's reach to what the linear constraints
// leave, and refuses constraints that leave nothing.
func (s *Space) solveLinear() error {
	linear := s.unconditionalLinear()
	s.narrow(linear)
	if conflict := s.contradiction(linear); conflict != nil {
		var texts []string
		for _, c := range conflict {
			texts = append(texts, c.Text)
		}
		return fault.Invalidf(fault.Pointer(conflict[len(conflict)-1].Position),
			"no point within the parameters' bounds meets %s", fault.List(slices.Compact(texts))).
			WithRemedy("loosen or remove a constraint, or widen the bounds")
	}
	for _, c := range linear {
		if c.Flat() && !s.stepsCanSum(c.Linear()) {
			return fault.Invalidf(fault.Pointer(c.Position),
				"no values on the parameters' steps meet %s", fault.Quote(c.Text)).
				WithRemedy("change a step or the total")
		}
	}
	return nil
}

// unconditionalLinear returns the linear constraints that apply at every point.
func (s *Space) unconditionalLinear() []*Constraint {
	unconditional := func(i int) bool { return !s.Dims[i].Conditional() }
	var linear []*Constraint
	for _, c := range s.Constraints {
		always := len(c.variables) == 0 || slices.ContainsFunc(c.variables, unconditional)
		if c.Linear() != nil && always {
			linear = append(linear, c)
		}
	}
	return linear
}

// span returns the range of values that the parameter can take in an expression.
func (d *Dim) span() (low, high float64) {
	if d.Conditional() {
		return min(d.Low, 0), max(d.High, 0)
	}
	return d.Low, d.High
}

// room returns the values of one variable that let c hold, when each of the
// others lies in the range that span gives it, and the rounding error of both ends.
func (c *Constraint) room(variable int, span func(i int) (low, high float64)) (low, high, slop float64) {
	linear := c.Linear()
	least, most := linear.Constant, linear.Constant // of the sum of the other terms
	size := math.Abs(linear.Constant)
	var own float64 // the variable's coefficient
	for k, i := range linear.Variables {
		a := linear.Coefficients[k]
		if i == variable {
			own = a
			continue
		}
		from, to := span(i)
		least += min(a*from, a*to)
		most += max(a*from, a*to)
		size += math.Abs(min(a*from, a*to))
		if c.Flat() {
			size += math.Abs(max(a*from, a*to))
		}
	}
	if !c.Flat() {
		most = math.Inf(1)
	}
	return min(-least/own, -most/own), max(-least/own, -most/own), 2 * formula.RoundOff * size / math.Abs(own)
}

// narrow propagates bounds. It keeps a reach that would become empty, which
// leaves the error to contradiction.
func (s *Space) narrow(linear []*Constraint) {
	span := func(i int) (float64, float64) { return s.Dims[i].span() }
	for range narrowingPasses {
		for _, c := range linear {
			for _, i := range c.Linear().Variables {
				if d := s.Dims[i]; !d.Conditional() {
					d.narrow(c.room(i, span))
				}
			}
		}
	}
}

func (d *Dim) narrow(low, high, slop float64) {
	if !d.Continuous() {
		first, last := d.ceilIndex(max(low-slop, d.Low)), d.floorIndex(min(high+slop, d.High))
		if first <= last {
			d.Low, d.High = d.level(first), d.level(last)
		}
		return
	}
	if low < d.Low+slop {
		low = d.Low
	} else {
		low = shortDecimal(low)
	}
	if high > d.High-slop {
		high = d.High
	} else {
		high = shortDecimal(high)
	}
	if high-low > 100*slop && low >= d.Low && high <= d.High {
		d.Low, d.High = low, high
	}
}

// contradiction returns linear constraints that cannot all hold, or nil.
func (s *Space) contradiction(linear []*Constraint) []*Constraint {
	if len(linear) == 0 {
		return nil
	}
	n := len(s.Dims)
	box := polytope.Polytope{Low: make([]float64, n), High: make([]float64, n), Scale: make([]float64, n)}
	x := make(Point, n)
	axes := make([]int, n)
	for i, d := range s.Dims {
		axes[i] = i
		x[i] = d.Low
		box.Low[i], box.High[i] = d.least, d.most
		box.Scale[i] = d.High - d.Low
		if d.Conditional() {
			box.Low[i], box.High[i] = min(d.least, 0), max(d.most, 0)
		}
		if box.Scale[i] == 0 {
			box.Scale[i] = max(d.most-d.least, math.Abs(d.Low), minWidth)
		}
	}
	for _, c := range linear {
		if len(c.Linear().Variables) == 0 && !c.Holds(x) {
			return []*Constraint{c}
		}
		box.Rows = append(box.Rows, s.row(c.Comparison, x, axes, box.Scale, false))
	}
	rows, _ := box.Project(x)
	var conflict []*Constraint
	for _, row := range rows {
		conflict = append(conflict, linear[row])
	}
	return conflict
}

// stepsCanSum is false if no whole numbers of steps solve the equality,
// whatever the bounds: the steps' greatest common divisor must divide the rest.
func (s *Space) stepsCanSum(linear *formula.Linear) bool {
	rest, ok := exactDecimal(linear.Constant)
	divisor := new(big.Rat)
	for k, i := range linear.Variables {
		d := s.Dims[i]
		a, okA := exactDecimal(linear.Coefficients[k])
		least, okLeast := exactDecimal(d.least)
		step, okStep := exactDecimal(d.step)
		ok = ok && okA && okLeast && okStep
		if !ok || d.step == 0 || d.Conditional() {
			return true
		}
		rest.Add(rest, least.Mul(least, a))
		divisor = greatestCommonDivisor(divisor, step.Mul(step, a))
	}
	return divisor.Sign() == 0 || rest.Quo(rest, divisor).IsInt()
}

// exactDecimal returns v as the decimal that was typed. It reports false for
// one with so many digits that it must be the result of a division.
func exactDecimal(v float64) (*big.Rat, bool) {
	text := strconv.FormatFloat(v, 'e', 11, 64)
	exact, _ := new(big.Rat).SetString(text)
	return exact, exact != nil && Rounded(v, 12) == v
}

func greatestCommonDivisor(a, b *big.Rat) *big.Rat {
	left, right := new(big.Int).Mul(a.Num(), b.Denom()), new(big.Int).Mul(b.Num(), a.Denom())
	return new(big.Rat).SetFrac(left.GCD(nil, nil, left, right), right.Mul(a.Denom(), b.Denom()))
}
