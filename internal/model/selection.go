package model

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/study"
)

// selectTrials returns, by id, the trials that outcome j is learnt from: those that give
// it, or a subset of very many, and stopped ones with an estimate of their end.
func selectTrials(c *study.Campaign, j int) []*study.Entry {
	entries := boundedResults(c, j)
	if len(entries) == 0 {
		return nil
	}
	if stopped := c.Extrapolated(c.Outcomes[j], entries); len(stopped) > 0 {
		room := max(maxRows-len(entries), latestRows)
		entries = distinctByID(append(entries, subset.Recent(stopped, room)...))
	}
	return entries
}

// boundedResults is the subset-of-data approximation, with a subset that changes
// little from one result to the next, so that a fit lasts.
func boundedResults(c *study.Campaign, j int) []*study.Entry {
	results := c.Giving[j]
	n := results.Len()
	if n <= maxRows {
		return results.Slice()
	}
	kept := slices.DeleteFunc(bestTrials(c), func(e *study.Entry) bool { return !e.Gives(c.Outcomes[j].Name) })
	for i := range latestRows {
		kept = append(kept, results.At(n-1-i))
	}
	kept = distinctByID(kept)
	for _, i := range subset.StablePositions(n-latestRows, maxRows-len(kept)) {
		kept = append(kept, results.At(i))
	}
	return distinctByID(kept)
}

func bestTrials(c *study.Campaign) (best []*study.Entry) {
	if len(c.Objectives) > 1 {
		return subset.Even(c.Pareto(), bestRows)
	}
	for e := range c.Ranked.Forward() {
		best = append(best, e)
		if len(best) == bestRows {
			break
		}
	}
	return best
}

// narrow returns the entries that are in the scope. The latest few always are, so
// that a miss is not tried again.
func (s Scope) narrow(within *space.Space, entries []*study.Entry) []*study.Entry {
	const latest, fewest = 4, 2
	if s.Nearest == 0 {
		return entries
	}
	later := slices.DeleteFunc(slices.Clone(entries), func(e *study.Entry) bool { return e.ID <= s.After })
	if len(later) >= fewest {
		entries = later
	}
	kept := slices.Clone(entries[max(0, len(entries)-latest):])
	for _, i := range nearestFirst(within, entries, s.Centre)[:min(s.Nearest, len(entries))] {
		kept = append(kept, entries[i])
	}
	return distinctByID(kept)
}

// nearestFirst returns the positions of the entries, by their distance from a point.
func nearestFirst(s *space.Space, entries []*study.Entry, to space.Point) []int {
	distances := make([]float64, len(entries))
	for i, e := range entries {
		distances[i] = s.SquaredDistance(e.Point, to)
	}
	order := make([]int, len(entries))
	floats.ArgsortStable(distances, order)
	return order
}

// distinctByID sorts the entries in place, and drops repeats.
func distinctByID(entries []*study.Entry) []*study.Entry {
	slices.SortFunc(entries, func(a, b *study.Entry) int { return cmp.Compare(a.ID, b.ID) })
	return slices.Compact(entries)
}
