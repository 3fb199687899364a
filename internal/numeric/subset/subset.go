// Package subset chooses a few items to stand for a list, without chance, so
// that work on a long one stays bounded and repeatable.
package subset

// Even returns up to n evenly spaced items, from the first to the last, in a new slice.
func Even[T any](items []T, n int) []T {
	n = min(n, len(items))
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/max(n-1, 1)]
	}
	return kept
}

// Recent returns up to n items: the last n/2, after an even sample of the rest.
// If there are no more than n, it returns the slice itself.
func Recent[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	older := len(items) - n/2
	return append(Even(items[:older], n-n/2), items[older:]...)
}

// StablePositions returns up to count positions below n that are evenly spread,
// and that mostly stay the same as n grows. count must be above 0.
func StablePositions(n, count int) (positions []int) {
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
