package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/surrogate"
)

// findMinority marks the fewer results, where all fall into two tight clusters that are far apart, as
// those of a sealed vessel and of a leaking one do. Gaussian noise leaves no such gap, but a fit
// would rather take a few results for noise than follow a step, and then not predict what was measured.
func findMinority(d *dataset) {
	y := d.values()
	n := len(y)
	if n <= minOrdinary {
		return
	}
	order := make([]int, n)
	floats.Argsort(y, order)
	split := 1
	for k := 2; k < n; k++ {
		if y[k]-y[k-1] > y[split]-y[split-1] {
			split = k
		}
	}

	gap := y[split] - y[split-1]
	minority, itsRange, othersRange := order[:split], y[split-1]-y[0], y[n-1]-y[split]
	if 2*split > n {
		minority, itsRange, othersRange = order[split:], othersRange, itsRange
	}
	if gap > clusterGap*othersRange && gap > minorityGap*itsRange {
		for _, i := range minority {
			d.rows[i].inMinority = true
		}
	}
}

// hasMinority reports whether findMinority marked any row.
func (d *dataset) hasMinority() bool {
	return slices.ContainsFunc(d.rows, func(r row) bool { return r.inMinority })
}

// withMinorityNoise gives its results no more noise than their own scatter, in place of the fitted one.
// That is for predictions, and for limits. The search for an objective does better with the smoother model.
func (d *dataset) withMinorityNoise(data surrogate.Data) surrogate.Data {
	var members []int
	var y []float64
	for i, r := range d.rows {
		if r.inMinority {
			members, y = append(members, i), append(y, data.Y[i])
		}
	}
	data.Noise = slices.Clone(data.Noise)
	for _, i := range members {
		if !d.rows[i].exact() {
			data.Noise[i] = data.Floor[i] + max(stat.PopVariance(y, nil), minorityNoise)
		}
	}
	return data
}
