package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// setExtremesAside deals with outliers so gross that one would flatten all other results.
// Poor ones are left out. A good one may be the first hit, so until its neighbours
// refute it, it is winsorized: it stays, as merely the best.
func setExtremesAside(d *dataset) {
	sign := d.sign()
	oriented := d.values()
	floats.Scale(sign, oriented)
	least, most := ordinaryRange(oriented)

	kept := make([]row, 0, len(d.rows))
	for i, r := range d.rows {
		poor, good := oriented[i] < least, oriented[i] > most
		if poor || good {
			d.extremes = append(d.extremes, r.entry)
		}
		if poor || good && d.neighbours(r) >= refutingNeighbours {
			continue
		}
		if good {
			r.y = sign * (most + (most - least))
		}
		kept = append(kept, r)
	}
	d.rows = kept
}

// ordinaryRange returns the least and the greatest result that is not extreme. Larger is better.
func ordinaryRange(y []float64) (least, most float64) {
	sorted := slices.Sorted(slices.Values(y))
	beyond := func(gap, ranges float64, rest []float64) bool {
		spread := rest[len(rest)-1] - rest[0]
		return len(rest) >= minOrdinary && spread > 0 && gap > ranges*spread
	}
	if n := len(sorted); n > 1 && beyond(sorted[n-1]-sorted[n-2], extremelyGood, sorted[:n-1]) {
		sorted = sorted[:n-1]
	}
	for k := min(maxExtremes, len(sorted)/4); k > 0; k-- {
		if beyond(sorted[k]-sorted[k-1], extremelyPoor, sorted[k:]) {
			return sorted[k], sorted[len(sorted)-1]
		}
	}
	return sorted[0], sorted[len(sorted)-1]
}

// neighbours counts the other rows that are in the neighbourhood of r.
func (d *dataset) neighbours(r row) (n int) {
	s := d.campaign.Space
	reach := float64(len(s.Dims)) * neighbourhood * neighbourhood
	for _, other := range d.rows {
		if other.entry.ID != r.entry.ID && s.SquaredDistance(r.entry.Point, other.entry.Point) < reach {
			n++
		}
	}
	return n
}
