// Package pareto compares points with several objectives, of which larger is better.
package pareto

import "slices"

// Front returns the positions of the points that no other dominates. Of equal
// points it keeps the first.
func Front(points [][]float64) []int {
	var front []int
	for i, p := range points {
		if !slices.ContainsFunc(front, func(j int) bool { return Covers(points[j], p) }) {
			front = append(slices.DeleteFunc(front, func(j int) bool { return Covers(p, points[j]) }), i)
		}
	}
	return front
}

// Covers reports whether a is at least as good as b in every objective.
func Covers(a, b []float64) bool {
	for j := range a {
		if a[j] < b[j] {
			return false
		}
	}
	return true
}
