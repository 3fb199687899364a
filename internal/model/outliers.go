package model

import (
	"cmp"
	"math"
	"slices"

	"asktell/internal/space"

	"gonum.org/v1/gonum/stat"
)

// setOutliersAside leaves out the results that their neighbours contradict: those that differ
// from all the nearest results on the same side, by far more than these differ among themselves.
// Size alone proves nothing. A lone result with no neighbours stays, and so do two that agree,
// and one that is stated to be exact. Where safety rests on the model, every result stays.
func setOutliersAside(d *dataset) {
	if len(d.rows) < minOrdinary+1 || d.guarded {
		return
	}
	neighbours := d.nearestNeighbours()
	noise := d.roughNoise(neighbours)
	aside := make([]bool, len(d.rows))
	for range 1 + len(d.rows)/rowsPerOutlier {
		i := d.mostContradicted(neighbours, aside, noise)
		if i < 0 {
			break
		}
		aside[i] = true
	}

	kept := make([]row, 0, len(d.rows))
	for i, r := range d.rows {
		if aside[i] {
			d.outliers = append(d.outliers, r.entry)
		} else {
			kept = append(kept, r)
		}
	}
	d.rows = kept
}

// neighbour is a row, and its distance from another as a root mean square over the parameters.
type neighbour struct {
	row      int
	distance float64
}

// nearestNeighbours returns up to so many for each row, within the neighbourhood and the nearest
// first. Only rows with a measured value have any, or are any.
func (d *dataset) nearestNeighbours() [][]neighbour {
	const most = witnesses + 2 // some may be outliers themselves
	xs := d.inputsForDistance()
	dims := float64(len(d.campaign.Space.Dims))
	reach := dims * poorNeighbourhood * poorNeighbourhood
	all := make([][]neighbour, len(d.rows))
	byDistance := func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) }
	add := func(i int, n neighbour) {
		at, _ := slices.BinarySearchFunc(all[i], n, byDistance)
		if at < most {
			all[i] = slices.Insert(all[i], at, n)[:min(len(all[i])+1, most)]
		}
	}
	for i, x := range xs {
		if x == nil {
			continue
		}
		for j, other := range xs[:i] {
			if squared := squaredDistanceWithin(x, other, reach); other != nil && squared < reach {
				distance := math.Sqrt(squared / dims)
				add(i, neighbour{j, distance})
				add(j, neighbour{i, distance})
			}
		}
	}
	return all
}

// inputsForDistance has nil for a row that is no plain result. Context is stretched to the
// span of the results, and two categories or fidelities are out of each other's reach.
func (d *dataset) inputsForDistance() [][]float64 {
	stretches := d.contextSpans()
	for c, column := range d.campaign.Space.Encoding().Columns {
		stretches[c] = 1 / stretches[c]
		if column.Categorical {
			stretches[c] = float64(len(stretches))
		} else if d.campaign.Space.Dims[column.Parameter].Fidelity != nil {
			stretches[c] = farthest
		}
	}
	xs := make([][]float64, len(d.rows))
	for i, r := range d.rows {
		if r.entry.Measured() && r.censored == 0 {
			xs[i] = make([]float64, len(r.x))
			for c, v := range r.x {
				xs[i][c] = v * stretches[c]
			}
		}
	}
	return xs
}

// squaredDistanceWithin stops adding once it is beyond reach.
func squaredDistanceWithin(a, b []float64, reach float64) (sum float64) {
	for c := 0; c < len(b) && sum < reach; c++ {
		sum += (a[c] - b[c]) * (a[c] - b[c])
	}
	return sum
}

// roughNoise is the median difference between nearest neighbours, which outliers hardly move.
func (d *dataset) roughNoise(neighbours [][]neighbour) float64 {
	var differences []float64
	for i, near := range neighbours {
		if len(near) > 0 {
			differences = append(differences, math.Abs(d.rows[i].y-d.rows[near[0].row].y))
		}
	}
	if len(differences) == 0 {
		return 0
	}
	return median(differences)
}

// median sorts the values.
func median(values []float64) float64 {
	slices.Sort(values)
	return stat.Quantile(0.5, stat.Empirical, values, nil)
}

// mostContradicted returns the row, of those not yet aside, with the largest jump from neighbours
// that contradict it, or -1. The larger a jump is among the results, the further they may be.
func (d *dataset) mostContradicted(neighbours [][]neighbour, aside []bool, noise float64) int {
	least, most := math.Inf(1), math.Inf(-1)
	for i, r := range d.rows {
		if !aside[i] {
			least, most = min(least, r.y), max(most, r.y)
		}
	}
	worst := -1
	largest := minJump * (most - least)
	for i, r := range d.rows {
		low, high, distance := d.witnessesOf(neighbours[i], aside)
		jump := max(r.y-high, low-r.y)
		if aside[i] || r.exact() || math.IsInf(distance, 1) || jump <= largest {
			continue
		}
		neighbourhood := poorNeighbourhood
		if d.mayBeGood(r.y - high) {
			neighbourhood = goodNeighbourhood
			if rest := most - least - jump; rest > 0 && jump > extremelyGood*rest {
				neighbourhood = extremeNeighbourhood
			}
		}
		explained := max(high-low, noise, r.statedStd())
		if distance <= neighbourhood*jump/(most-least) && jump > contradiction*explained {
			worst, largest = i, jump
		}
	}
	return worst
}

// witnessesOf returns the range of the nearest results, and the distance to the second of them, or +Inf.
func (d *dataset) witnessesOf(near []neighbour, aside []bool) (low, high, distance float64) {
	low, high, distance = math.Inf(1), math.Inf(-1), math.Inf(1)
	var count int
	for _, n := range near {
		// One that is much further than the second knows less of this place than they do.
		if aside[n.row] || count == witnesses || n.distance > 2*distance {
			continue
		}
		low, high = min(low, d.rows[n.row].y), max(high, d.rows[n.row].y)
		count++
		if count == 2 {
			distance = n.distance
		}
	}
	return low, high, distance
}

// mayBeGood reports whether a step of this sign can be toward what the campaign is for.
func (d *dataset) mayBeGood(step float64) bool { return !d.oneSided() || d.sign()*step > 0 }

// Disputed reports whether the result nearest to p is an outlier. It may have been the
// first sign of a cliff, so nothing there can be recommended until it has been tried again.
func (m *Model) Disputed(p space.Point) bool {
	s := m.Campaign.Space
	for _, o := range m.Outcomes {
		for _, e := range o.dataset.outliers {
			distance := s.SquaredDistance(p, e.Point)
			asNear := func(r row) bool { return s.SquaredDistance(p, r.entry.Point) <= distance }
			if !slices.ContainsFunc(o.dataset.rows, asNear) {
				return true
			}
		}
	}
	return false
}
