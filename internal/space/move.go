package space

import (
	"math"
	"slices"
)

// moveRoundOff is the share of a move by which a step may exceed it, so that 0.1 to 0.4 is a move of 0.3.
const moveRoundOff = 1e-9

func (d *Dim) validateMaxMove() error {
	switch {
	case d.MaxMove == nil:
		return nil
	case !d.Numeric():
		return d.invalid("max_move", "is a category, so its values are no distance apart").
			WithRemedy("remove max_move, or use type discrete")
	case d.Context:
		return d.invalid("max_move", "is context, which is not chosen").WithRemedy("remove max_move")
	case *d.MaxMove <= 0:
		return d.invalid("max_move", "needs a max_move above 0").WithRemedy("to hold it still, use fixed")
	}
	widest := d.step
	for k := 1; k < len(d.sorted); k++ {
		widest = max(widest, d.sorted[k]-d.sorted[k-1])
	}
	if widest > *d.MaxMove*(1+moveRoundOff) {
		return d.invalid("max_move", "has values that are %v apart, which a max_move of %v can never cross",
			shortDecimal(widest), *d.MaxMove).WithRemedy("raise it, or use finer steps")
	}
	return nil
}

// HasMaxMove reports whether any parameter has one.
func (s *Space) HasMaxMove() bool {
	return slices.ContainsFunc(s.Dims, func(d *Dim) bool { return d.MaxMove != nil })
}

// LongestMove returns the max_move, rounded down to whole steps.
func (d *Dim) LongestMove() float64 {
	if d.step > 0 {
		return d.step * math.Floor(*d.MaxMove*(1+moveRoundOff)/d.step)
	}
	return *d.MaxMove
}

// Reach returns the ends of a move from v. For an unstepped float, a caller's own subtraction finds them within it.
func (d *Dim) Reach(v float64) (low, high float64) {
	move := *d.MaxMove
	if !d.Continuous() {
		move *= 1 + moveRoundOff
	}
	low, high = v-move, v+move
	for v-low > move {
		low = math.Nextafter(low, v)
	}
	for high-v > move {
		high = math.Nextafter(high, v)
	}
	return low, high
}

// TooFar returns the first parameter that moves by more than its max_move between two points, or nil.
func (s *Space) TooFar(from, to Point) *Dim {
	for i, d := range s.Dims {
		if d.MaxMove == nil || !from.Has(i) || !to.Has(i) {
			continue
		}
		if math.Abs(to[i]-from[i]) > *d.MaxMove*(1+moveRoundOff) {
			return d
		}
	}
	return nil
}

// LimitMoves keeps each parameter with a max_move within that of where it is.
func (l *Limits) LimitMoves(s *Space, from Point) {
	for i, d := range s.Dims {
		if d.MaxMove != nil && from.Has(i) {
			low, high := d.Reach(from[i])
			l.Bound(s, i, low, high)
		}
	}
}
