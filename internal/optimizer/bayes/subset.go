package bayes

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	// maxRows bounds the results that one GP is conditioned on. Of a study with more,
	// it sees so many of the best and of the latest, and an even sample of the rest.
	maxRows              = 1024
	bestRows, latestRows = 256, 128
)

// modelled returns the results that an outcome's GP sees.
func modelled(c *study.Campaign, name string, results study.Index) []*study.Entry {
	n := results.Len()
	if n <= maxRows {
		return results.Slice()
	}
	kept := slices.DeleteFunc(leading(c), func(e *study.Entry) bool { return !e.Gives(name) })
	for i := range latestRows {
		kept = append(kept, results.At(n-1-i))
	}
	kept = distinctByID(kept)
	for _, i := range scattered(n-latestRows, maxRows-len(kept)) {
		kept = append(kept, results.At(i))
	}
	return distinctByID(kept)
}

// leading returns the best trials, for a model that cannot see all.
func leading(c *study.Campaign) (best []*study.Entry) {
	if len(c.Objectives) > 1 {
		return thin(c.Pareto(), bestRows)
	}
	for e := range c.Ranked.Forward() {
		if best = append(best, e); len(best) == bestRows {
			break
		}
	}
	return best
}

// nearest returns the positions of the entries, those nearest to a point first.
func nearest(s *space.Space, entries []*study.Entry, to space.Point) []int {
	distances, order := make([]float64, len(entries)), make([]int, len(entries))
	for i, e := range entries {
		distances[i] = s.SquaredDistance(e.Point, to)
	}
	floats.ArgsortStable(distances, order)
	return order
}

// near keeps the n entries nearest to a point, and the latest, so that a miss is not tried again.
func near(s *space.Space, entries []*study.Entry, to space.Point, n int) []*study.Entry {
	const latest = 4
	kept := slices.Clone(entries[max(0, len(entries)-latest):])
	for _, i := range nearest(s, entries, to)[:min(n, len(entries))] {
		kept = append(kept, entries[i])
	}
	return distinctByID(kept)
}

// scattered returns up to count positions below n that are evenly spread, and that
// mostly stay the same as n grows.
func scattered(n, count int) (positions []int) {
	spacing := 1
	for n/(2*spacing) >= count {
		spacing *= 2
	}
	for i := 0; i < n && len(positions) < count; i += 2 * spacing {
		positions = append(positions, i)
	}
	for i := spacing; i < n && len(positions) < count; i += 2 * spacing {
		positions = append(positions, i)
	}
	return positions
}

func distinctByID(entries []*study.Entry) []*study.Entry {
	slices.SortFunc(entries, func(a, b *study.Entry) int { return cmp.Compare(a.ID, b.ID) })
	return slices.Compact(entries)
}

// recent keeps n entries: the latest half of that, and an even sample of the rest.
func recent(entries []*study.Entry, n int) []*study.Entry {
	if len(entries) <= n {
		return entries
	}
	older := len(entries) - n/2
	return append(thin(entries[:older], n-n/2), entries[older:]...)
}

// thin returns up to n evenly spaced items.
func thin[T any](items []T, n int) []T {
	n = min(n, len(items))
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/max(n-1, 1)]
	}
	return kept
}
