package ascent

import "gonum.org/v1/gonum/floats"

// Projected moves x, which is in a set, uphill by spectral projected gradient
// steps, and returns the value there. project moves its argument to the nearest
// point of the set, and reports whether it could.
//
// The method is that of Birgin, Martínez and Raydan (2000), except that every step must gain.
func Projected(f Func, x []float64, project func([]float64) bool, limits Limits) float64 {
	const longest = 100 // in first steps; a longer one only costs the projection precision
	s := newState(f, x)
	direction := make([]float64, len(x))
	rate := limits.FirstStep / floats.Norm(s.gradient, 2)
	slow := 0 // the steps in a row that gained no more than the tolerance
	for step := 0; step < limits.Steps && slow < 3; step++ {
		rate = min(rate, longest*limits.FirstStep/floats.Norm(s.gradient, 2))
		floats.ScaleTo(direction, rate, s.gradient)
		gain, pair, ok := s.lineSearch(direction, project)
		if !ok {
			break
		}
		if product := floats.Dot(pair.step, pair.change); product > 0 {
			rate = floats.Dot(pair.step, pair.step) / product // Barzilai and Borwein's
		} else {
			rate *= growth
		}
		slow++
		if gain > limits.Tolerance {
			slow = 0
		}
	}
	return s.value
}
