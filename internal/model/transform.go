package model

import (
	"math"
	"slices"
)

// transformStages make up the chain from the user's units to the model's scale, in this order.
// Those before orientation see the user's own values, and the last standardizes.
//
// Each returns what it offers for a dataset. With no offer it is skipped, one is always taken,
// and among several the results decide. Where they cannot, the first wins.
var transformStages = []func(*dataset) []offer{
	logarithms,
	strata,
	orientation,
	closeGaps,
	warps,
}

// transform is an outcome transform. It is increasing; only negation is not.
type transform interface {
	// forward is never NaN: beyond its domain, as a limit or a target may be, it is ±Inf.
	forward(y float64) float64
	inverse(z float64) float64
	// slope is the derivative of forward.
	slope(y float64) float64
}

// at returns a transform as it is at a point. One that depends on the point has such a method.
func at(t transform, x []float64) transform {
	if local, ok := t.(interface{ at([]float64) transform }); ok {
		return local.at(x)
	}
	return t
}

// offer is a transform that a stage can make.
type offer struct {
	// fit gets the results as the earlier stages left them, and may not keep the slice.
	fit func(y []float64) transform
	// fitAfter stands in for fit where more than the results must be put on that scale, such as a limit.
	fitAfter func(earlier chain, y []float64) transform
	// cost is the log likelihood that it must gain to be chosen.
	cost float64
}

// unchanged is the offer of no transform. Beside others, it lets the results turn those down.
var unchanged = offer{fit: func([]float64) transform { return chain{} }}

// recipe has one offer from each stage that makes any.
type recipe []offer

// recipes returns the one of every stage's first offer, and then each that departs from it in one stage.
// Those of the last stage come first, so that a saved choice keeps its place when another stage joins in.
func recipes(d *dataset) []recipe {
	var stages [][]offer
	var first recipe
	for _, stage := range transformStages {
		if offers := stage(d); len(offers) > 0 {
			stages = append(stages, offers)
			first = append(first, offers[0])
		}
	}
	all := []recipe{first}
	for k, offers := range slices.Backward(stages) {
		for _, other := range offers[1:] {
			r := slices.Clone(first)
			r[k] = other
			all = append(all, r)
		}
	}
	return all
}

// fit returns the chain for a dataset's results.
func (r recipe) fit(d *dataset) chain {
	y := d.values()
	links := make(chain, len(r))
	for k, o := range r {
		if k > 0 {
			for i := range y {
				y[i] = at(links[k-1], d.rows[i].x).forward(y[i])
			}
		}
		if o.fitAfter != nil {
			links[k] = o.fitAfter(links[:k], y)
		} else {
			links[k] = o.fit(y)
		}
	}
	return links
}

func (r recipe) cost() (sum float64) {
	for _, o := range r {
		sum += o.cost
	}
	return sum
}

// chain applies transforms one after another.
type chain []transform

func (c chain) at(x []float64) transform {
	for k, t := range c {
		if local, ok := t.(stratified); ok {
			c = slices.Clone(c)
			c[k] = local.at(x)
		}
	}
	return c
}

func (c chain) forward(y float64) float64 {
	for _, t := range c {
		y = t.forward(y)
	}
	return y
}

func (c chain) inverse(z float64) float64 {
	for _, t := range slices.Backward(c) {
		z = t.inverse(z)
	}
	return z
}

func (c chain) slope(y float64) float64 {
	product := 1.0
	for k, t := range c {
		product *= t.slope(y)
		if k < len(c)-1 {
			y = t.forward(y)
		}
	}
	return product
}

// logJacobian turns the log density of a transformed result into that of the result.
func logJacobian(t transform, y float64) float64 { return math.Log(math.Abs(t.slope(y))) }

// orientation negates an outcome that is minimized, so that from here on larger is better.
func orientation(d *dataset) []offer {
	if d.sign() > 0 {
		return []offer{unchanged}
	}
	return []offer{{fit: func([]float64) transform { return negation{} }}}
}

type negation struct{}

func (negation) forward(y float64) float64 { return -y }
func (negation) inverse(z float64) float64 { return -z }
func (negation) slope(float64) float64     { return -1 }
