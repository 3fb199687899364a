package bayes

import (
	"math"

	"asktell/internal/acq"
	"asktell/internal/numeric/subset"
	"asktell/internal/space"
)

// emptiness is minus the logarithm of how crowded a place is by the latest points: the sum
// of their distances to the power -6. Its maximum is nearly the place that is furthest from all.
func (b *batch) emptiness() acq.Known {
	var points []space.Point
	for e := range b.Campaign.Entries.Backward() {
		if len(points) == maxCrowd {
			break
		}
		if e.Placed() {
			points = append(points, e.Point)
		}
	}
	xs := b.EncodeAll(append(points, subset.Recent(b.Pending, maxCrowd)...))
	columns := b.region.Encoding().Columns
	return func(x, gradient []float64) float64 {
		crowding := 1e-300
		for _, other := range xs {
			squared := 1e-12
			for c, column := range columns {
				if gap := x[c] - other[c]; !column.Categorical {
					squared += gap * gap
				} else if gap != 0 {
					squared++
				}
			}
			weight := 1 / (squared * squared * squared)
			crowding += weight
			for c := range x {
				gradient[c] += 6 * weight / squared * (x[c] - other[c])
			}
		}
		for c := range gradient {
			gradient[c] /= crowding
		}
		return -math.Log(crowding)
	}
}
