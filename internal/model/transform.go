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
	orientation,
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

// offer is a transform that a stage can make.
type offer struct {
	// fit gets the results as the earlier stages left them, and may not keep the slice.
	fit func(y []float64) transform
	// cost is the log likelihood that it must gain to be chosen.
	cost float64
}

// unchanged is the offer of no transform. Beside others, it lets the results turn those down.
var unchanged = offer{fit: func([]float64) transform { return chain{} }}

// recipe has one offer from each stage that makes any.
type recipe []offer

// recipes returns every combination of the stages' offers.
func recipes(d *dataset) []recipe {
	all := []recipe{nil}
	for _, stage := range transformStages {
		offers := stage(d)
		if len(offers) == 0 {
			continue
		}
		var longer []recipe
		for _, r := range all {
			for _, o := range offers {
				longer = append(longer, append(slices.Clip(r), o))
			}
		}
		all = longer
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
				y[i] = links[k-1].forward(y[i])
			}
		}
		links[k] = o.fit(y)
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
