package space

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	// nearBound is the share of its range within which a float is taken to be at its bound.
	nearBound = 1e-11
	// maxExactPower is the greatest power of ten that a float64 holds exactly.
	maxExactPower = 22
)

// Dim is a validated parameter, ready for arithmetic. A category's value is the
// index of its level.
type Dim struct {
	Parameter
	// Low and High bound the values that the linear constraints leave within reach.
	Low, High float64

	least, most float64 // the declared bounds
	step        float64 // 0 for an unstepped float or a discrete parameter
	decimal     float64 // a power of ten that makes least and step whole, or 0
	sorted      []float64
	indexOf     map[any]int
	conditions  []condition
	isParent    bool
}

func newDim(p Parameter) *Dim {
	d := &Dim{Parameter: p}
	switch p.Type {
	case Categorical:
		d.most = float64(len(p.Values) - 1)
		d.step = 1
		d.indexOf = make(map[any]int, len(p.Values))
		for i, value := range p.Values {
			d.indexOf[value] = i
		}
	case Discrete:
		for _, value := range p.Values {
			d.sorted = append(d.sorted, value.(float64))
		}
		slices.Sort(d.sorted)
		d.least, d.most = d.sorted[0], d.sorted[len(d.sorted)-1]
	case Int:
		d.least, d.most = *p.Min, *p.Max
		d.step = 1
	case Float:
		d.least, d.most = *p.Min, *p.Max
	}
	if p.Step != nil {
		d.step = *p.Step
	}
	d.Low, d.High = d.least, d.most
	if d.step > 0 {
		digits := max(decimalPlaces(d.least), decimalPlaces(d.step))
		scale := math.Pow10(digits)
		if digits <= maxExactPower && scale*max(-d.least, d.most) < maxInteger/2 {
			d.decimal = scale
		}
		d.High = d.level(d.floorIndex(d.most))
	}
	return d
}

func decimalPlaces(v float64) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
	return len(fraction)
}

// shortDecimal drops the digits of v that are only rounding error.
func shortDecimal(v float64) float64 { return Rounded(v, 15) }

// Rounded returns v with so many significant digits.
func Rounded(v float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return short
}

// Numeric reports whether the sizes of the values matter.
func (d *Dim) Numeric() bool { return d.Type != Categorical }

// Continuous reports whether every value between the bounds is allowed.
func (d *Dim) Continuous() bool { return d.Type == Float && d.step == 0 }

// Conditional reports whether the parameter can be absent.
func (d *Dim) Conditional() bool { return len(d.conditions) > 0 }

// IsParent reports whether another parameter's existence depends on this one.
func (d *Dim) IsParent() bool { return d.isParent }

// Levels returns how many values lie within reach: +Inf if it is continuous.
func (d *Dim) Levels() float64 {
	if d.Continuous() {
		return math.Inf(1)
	}
	return d.nearestIndex(d.High) - d.nearestIndex(d.Low) + 1
}

// level returns the k-th allowed value, as a short decimal.
func (d *Dim) level(k float64) float64 {
	switch {
	case d.sorted != nil:
		return d.sorted[int(k)]
	case d.decimal > 0:
		return (math.Round(d.least*d.decimal) + k*math.Round(d.step*d.decimal)) / d.decimal
	case k == 0:
		return d.least
	default:
		return min(shortDecimal(d.least+k*d.step), d.most)
	}
}

// nearestIndex returns the index of the level nearest to v, within the declared bounds.
func (d *Dim) nearestIndex(v float64) float64 {
	v = min(max(v, d.least), d.most)
	if d.sorted == nil {
		k := math.Round((v - d.least) / d.step)
		if d.level(k) > d.most {
			k--
		}
		return k
	}
	k, _ := slices.BinarySearch(d.sorted, v)
	if k > 0 && v-d.sorted[k-1] < d.sorted[k]-v {
		k--
	}
	return float64(k)
}

// floorIndex returns the index of the last level at or below v, or -1.
func (d *Dim) floorIndex(v float64) float64 {
	k := d.nearestIndex(v)
	if d.level(k) > v {
		k--
	}
	return k
}

// ceilIndex returns the index of the first level at or above v, or one past the last.
func (d *Dim) ceilIndex(v float64) float64 {
	k := d.nearestIndex(v)
	if d.level(k) < v {
		k++
	}
	return k
}

// Snap returns the allowed value within reach that is nearest to v.
func (d *Dim) Snap(v float64) float64 {
	v = min(max(v, d.Low), d.High)
	if !d.Continuous() {
		return d.level(d.nearestIndex(v))
	}
	// A part that is left out of a mixture is 0, not 1e-17.
	width := d.High - d.Low
	if d.Log {
		width = min(width, v)
	}
	switch {
	case v-d.Low < nearBound*width:
		return d.Low
	case d.High-v < nearBound*width:
		return d.High
	}
	return v
}

// tidy returns the level that v misses only by rounding error, or else v.
func (d *Dim) tidy(v float64) float64 {
	if d.Continuous() || math.IsNaN(v) {
		return v
	}
	if level := d.level(d.nearestIndex(v)); math.Abs(level-v) <= 1e-15*math.Abs(v)+1e-9*d.step {
		return level
	}
	return v
}

// allows reports whether v is one of the declared values.
func (d *Dim) allows(v float64) bool {
	return v >= d.least && v <= d.most && (d.Continuous() || d.level(d.nearestIndex(v)) == v)
}

// shift returns the value so many levels from v, and whether it is within reach.
func (d *Dim) shift(v, levels float64) (float64, bool) {
	k := d.nearestIndex(v) + levels
	if k < d.nearestIndex(d.Low) || k > d.nearestIndex(d.High) {
		return v, false
	}
	return d.level(k), true
}

// Carry returns the value that another study's parameter has, as one of this parameter. A
// level that it lacks is -1. A number only pairs with a category whose levels are all numbers.
func (d *Dim) Carry(from *Dim, v float64) float64 {
	var value any = v
	switch {
	case from.Numeric():
	case v >= 0:
		value = from.Values[int(v)]
	case d.Numeric():
		return math.NaN()
	default:
		return -1
	}
	if d.Numeric() {
		return value.(float64)
	}
	if level, ok := d.indexOf[value]; ok {
		return float64(level)
	}
	return -1
}
