package space

import "math"

// ToUnit maps Low to 0 and High to 1, on the parameter's own scale.
func (d *Dim) ToUnit(v float64) float64 {
	switch {
	case d.Low == d.High && !d.Log:
		return 0.5 + (v-d.Low)/max(math.Abs(d.Low), d.most-d.least, minWidth)
	case !d.Log:
		return (v - d.Low) / (d.High - d.Low)
	case v <= 0:
		return -1 // only a measured point can be here; it is well below every allowed one
	case d.Low == d.High:
		return 0.5 + math.Log(v/d.Low)
	default:
		return math.Log(v/d.Low) / math.Log(d.High/d.Low)
	}
}

// FromUnit is the inverse of ToUnit, kept between Low and High but not rounded.
func (d *Dim) FromUnit(u float64) float64 {
	switch {
	case u <= 0:
		return d.Low
	case u >= 1:
		return d.High
	case d.Log:
		return min(d.Low*math.Pow(d.High/d.Low, u), d.High)
	default:
		return min(d.Low+u*(d.High-d.Low), d.High)
	}
}

// Slope returns the derivative of FromUnit where its result is v.
func (d *Dim) Slope(v float64) float64 {
	if d.Log {
		return max(v, d.Low) * math.Log(d.High/d.Low)
	}
	return d.High - d.Low
}

// Quantile returns the allowed value that has a share u of the uniform
// distribution below it. On a log scale, that is uniform in the logarithm.
func (d *Dim) Quantile(u float64) float64 {
	switch {
	case d.Continuous():
		return d.FromUnit(u)
	case d.Log && d.step > 0:
		low, high := d.logCells()
		return d.Snap(low * math.Pow(high/low, u))
	default:
		n := d.Levels()
		return d.level(d.nearestIndex(d.Low) + min(math.Floor(u*n), n-1))
	}
}

// Nth returns the k-th of n values from Low to High: evenly spaced if the parameter
// is continuous, and otherwise n is Levels.
func (d *Dim) Nth(k, n float64) float64 {
	if d.Continuous() {
		return d.Snap(Rounded(d.FromUnit(k/max(n-1, 1)), 14))
	}
	return d.level(d.nearestIndex(d.Low) + k)
}

// Rank is the inverse of Quantile; a level maps to the middle of its share.
func (d *Dim) Rank(v float64) float64 {
	v = d.Snap(v)
	switch {
	case d.Continuous():
		return d.ToUnit(v)
	case d.Log && d.step > 0:
		low, high := d.logCells()
		return math.Log(v/low) / math.Log(high/low)
	default:
		return (d.nearestIndex(v) - d.nearestIndex(d.Low) + 0.5) / d.Levels()
	}
}

// logCells widens the range so that the end levels get whole shares.
func (d *Dim) logCells() (low, high float64) {
	return max(d.Low-d.step/2, d.Low/2), d.High + d.step/2
}
