package acq

import (
	"cmp"
	"math"
	"slices"

	"asktell/internal/numeric/pareto"
)

// partition is the region that beats the reference and is not dominated by the
// front, as disjoint boxes.
type partition struct {
	levels [][]float64 // by objective, ascending from the reference; one past the end is +Inf
	boxes  []box
}

// box holds indices into a partition's levels.
type box struct{ low, high []int }

func newPartition(front [][]float64, reference []float64) *partition {
	front = slices.DeleteFunc(slices.Clone(front), func(p []float64) bool { return !pareto.Covers(p, reference) })
	slices.SortStableFunc(front, func(a, b []float64) int { return cmp.Compare(b[0], a[0]) })
	part := &partition{}
	whole := box{low: make([]int, len(reference))}
	for j, floor := range reference {
		levels := []float64{floor}
		for _, p := range front {
			levels = append(levels, p[j])
		}
		slices.Sort(levels)
		part.levels = append(part.levels, slices.Compact(levels))
		whole.high = append(whole.high, len(part.levels[j]))
	}
	part.boxes = []box{whole}
	for _, p := range front {
		corner := make([]int, len(p))
		for j, v := range p {
			corner[j], _ = slices.BinarySearch(part.levels[j], v)
		}
		part.remove(corner)
	}
	return part
}

// remove takes out everything below a corner. What is left of a box that it
// reaches is at most one slab for each objective.
func (p *partition) remove(corner []int) {
	var kept []box
	for _, b := range p.boxes {
		reached := true
		for j, c := range corner {
			reached = reached && c > b.low[j]
		}
		if !reached {
			kept = append(kept, b)
			continue
		}
		for j, c := range corner {
			if c < b.high[j] {
				slab := box{slices.Clone(b.low), slices.Clone(b.high)}
				slab.low[j] = c
				b.high[j] = c
				kept = append(kept, slab)
			}
		}
	}
	p.boxes = kept
}

// LogEHVI is the logarithm of the expected hypervolume improvement (Emmerich et al., 2006):
// the gain in the volume between the reference and the front. It is exact, and needs no samples:
// the objectives' posteriors are independent, so the gain in a box is the product of the expected
// lengths covered along its sides.
func LogEHVI(objectives []Objective, front [][]float64, reference []float64) Term {
	part := newPartition(front, reference)
	m := len(objectives)
	stride := len(front) + 2
	return func(moments Moments) float64 {
		// excess[j·stride+k] is E[max(utility j - level k, 0)] and its derivatives, over its value at the reference.
		scratch := moments.borrow(m * (2 + stride))
		sides, slopes, excess := scratch[:m], scratch[m:2*m], scratch[2*m:]
		var logScale, total float64
		for j, objective := range objectives {
			logScale += fillExcess(excess[j*stride:], objective, moments, part.levels[j])
		}
		for _, box := range part.boxes {
			volume := 1.0
			for j := range sides {
				from, to := excess[j*stride+box.low[j]], excess[j*stride+box.high[j]]
				sides[j] = logValue{from.value - to.value, from.dMean - to.dMean, from.dSD - to.dSD}
				volume *= max(sides[j].value, 0)
			}
			if volume < 1e-290 {
				continue
			}
			total += volume
			for j, side := range sides {
				slopes[j].dMean += volume / side.value * side.dMean
				slopes[j].dSD += volume / side.value * side.dSD
			}
		}
		total += 1e-300
		for j, objective := range objectives {
			moments.add(objective.Posterior, logValue{dMean: slopes[j].dMean / total, dSD: slopes[j].dSD / total})
		}
		return logScale + math.Log(total)
	}
}

// fillExcess returns the logarithm of the value that it divides by.
func fillExcess(dst []logValue, objective Objective, moments Moments, levels []float64) (logScale float64) {
	for k, level := range levels {
		g := objective.logExcess(moments, level)
		if k == 0 {
			logScale = g.value
		}
		share := math.Exp(g.value - logScale)
		if share == 0 {
			break
		}
		dst[k] = logValue{share, share * g.dMean, share * g.dSD}
	}
	return logScale
}
