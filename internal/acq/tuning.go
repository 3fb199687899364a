package acq

import "asktell/internal/numeric/ascent"

// The scores. Utilities are in standard deviations of the results.
const (
	// minMiss keeps some room for improvement after a target has been hit exactly.
	minMiss = 1e-9
	// ucbSoftness is the lead below which UCB's positive part bends away from the lead itself.
	ucbSoftness = 0.01
	// referenceMargin is the share of the front's extent by which the reference point lies beyond it, at least.
	referenceMargin = 0.3
	// referenceReach is the most that a worse result adds to that.
	referenceReach = 0.2
	// A ray takes the front to extend by at least minFrontExtent, and gives no objective less than minRayShare of it.
	minFrontExtent, minRayShare = 0.1, 0.01
)

// The search. A wider one did not pay: see "What each part is worth" in docs/benchmarks.md.
// Distances are in the unit cube.
const (
	// The pool has so many candidates from all over the region, and so many from around the incumbents.
	globalPoints, localPoints = 128, 128
	// maxMisses ends the draws in a region where they keep failing.
	maxMisses = 30
	// A local candidate is from maxPerturbation down to a perturbationRange-th of that away.
	maxPerturbation, perturbationRange = 0.5, 500
	// coneWidth is the tangent of the widest angle between a candidate and the estimated gradient,
	// and coneRange the ratio of its longest step to its shortest.
	coneWidth, coneRange = 1.5, 100
	// startsApart is the least distance between the starts of two local searches.
	startsApart = 0.05
	// maxRounds bounds how often a local search alternates between ascent and discrete moves.
	maxRounds = 6
	// A batch's first picks get a thorough search: thoroughPicks over the size of the batch.
	thoroughPicks = 256
	// A batch uses its pool up, so after so many picks it gets a new one.
	picksPerPool = 32
	// maxRivals bounds the candidates that are remembered of a pick.
	maxRivals = 64
	// scoreBlock is the most candidates that are scored at a time.
	scoreBlock = 512
)

// effort is how hard one pick is searched for.
type effort struct {
	// After the first pick, candidates are scored again in blocks, up to a limit.
	block, rescored int
	starts          int
	limits          ascent.Limits
}

var (
	thorough = effort{
		block: 2048, rescored: 2048, starts: 4,
		limits: ascent.Limits{Steps: 40, Tolerance: 1e-3, FirstStep: 0.03},
	}
	light = effort{
		block: 16, rescored: 256, starts: 1,
		limits: ascent.Limits{Steps: 15, Tolerance: 0.03, FirstStep: 0.03},
	}
)
