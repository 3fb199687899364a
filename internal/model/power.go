package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// fewAreGood reports whether most results lie near the worst, as they do where factors multiply.
func (d *dataset) fewAreGood() bool {
	least, most := d.extent()
	height := (median(d.values()) - least) / (most - least)
	if d.sign() < 0 {
		height = 1 - height
	}
	return height < fewGood
}

// root is a Box-Cox transform of the height above the worst result, which makes a product of
// factors more nearly a sum. Below the worst it is straight.
type root struct{ worst, width float64 }

// expand returns a root, and then standardizes.
func expand(y []float64) transform {
	r := root{worst: slices.Min(y), width: slices.Max(y) - slices.Min(y)}
	z := make([]float64, len(y))
	for i, v := range y {
		z[i] = r.forward(v)
	}
	mean, sd := stat.PopMeanStdDev(z, nil)
	return chain{r, affine{mean, sd}}
}

func (r root) forward(y float64) float64 {
	u := (y - r.worst) / r.width / rootOffset
	if u <= 0 {
		return u
	}
	return (math.Pow(1+u, rootPower) - 1) / rootPower
}

func (r root) inverse(z float64) float64 {
	if z > 0 {
		z = math.Pow(1+rootPower*z, 1/rootPower) - 1
	}
	return r.worst + z*r.width*rootOffset
}

func (r root) slope(y float64) float64 {
	u := (y - r.worst) / r.width / rootOffset
	return math.Pow(1+max(u, 0), rootPower-1) / (r.width * rootOffset)
}
