package model

// The figures behind these are in docs/benchmarks.md. A name in brackets is a row of "What each part is worth".

// The default kernels.
const (
	plainKernel = "matern52"
	// maxAdditiveTerms is the most parameters that each get a term of their own ("the additive term").
	maxAdditiveTerms = 24
	// smoothKernel is for gradients. They are modelled near the best point,
	// where a smooth function is almost a polynomial.
	smoothKernel = "rbf"
)

// expectations are where the priors are centred, for standardized results in the unit cube.
type expectations struct {
	// variance is that of a kernel, and mainEffects that of all the additive terms together.
	variance, mainEffects float64
	// categoryEffect is how many times larger the term of a category is than that of a number.
	categoryEffect float64
	// lengthscale is over the square root of the number of groups. Points drift apart
	// as that does, so lengthscales must grow alike for the model to stay as simple.
	lengthscale float64
	// noise is a variance, and noiseSD the standard deviation of its logarithm.
	noise, noiseSD float64
	// level and levelSD are those of the prior mean.
	level, levelSD float64
}

var (
	// continuous was set on the functions of the standard and tuning suites, and on the lab-like problems.
	continuous = expectations{
		variance: 0.7, mainEffects: 1, categoryEffect: 4, lengthscale: 0.27,
		noise: 0.01, noiseSD: 3, level: 0, levelSD: 1,
	}
	// screening was set on their tables ("priors for coarse spaces").
	screening = expectations{
		variance: 1.5, mainEffects: 3, categoryEffect: 1, lengthscale: 0.45,
		noise: 0.02, noiseSD: 2, level: 0.7, levelSD: 0.45,
	}
)

// statedNugget is the noise variance that is expected beyond errors that are stated.
const statedNugget = 3e-4

// The priors of lengthscales ("pooled lengthscales").
const (
	// These are standard deviations of the logarithm, for a number and for a category.
	lengthscaleSD, categorySD = 0.6, 0.5
	// categoryStretch is how much longer a category's is expected to be.
	categoryStretch                = 1.3
	minLengthscale, maxLengthscale = 0.005, 1000
)

// The warps ("choosing a warp").
const (
	// These shares of the results lie above the bend of the mild warp, and of the strong one.
	mildBend, strongBend = 0.75, 0.3
	// coarseWarpCost is the log likelihood that each step of strength must gain in a coarse space.
	coarseWarpCost = 4
	// minRowsToCompare is the fewest results that can tell two models apart.
	minRowsToCompare = 4
)

// Outliers and extreme results. See "Lab-like problems" and "Batches, units and bad data" in docs/benchmarks.md.
const (
	// A result is judged by up to so many of its nearest neighbours, and by at least two.
	witnesses = 3
	// They contradict it if it jumps by so many times their own range, the noise and its stated error,
	// and by at least minJump of the range of all results.
	contradiction, minJump = 5, 0.2
	// For a jump of that whole range, they may be so far away, as a root mean square over the parameters.
	// A good result gets more credit, since it may be what the campaign is for.
	poorNeighbourhood, goodNeighbourhood = 0.15, 0.04
	// One that is extremelyGood is hard to believe, and gets less.
	extremeNeighbourhood = 0.125
	// At most one in so many results is an outlier.
	rowsPerOutlier = 8

	// A gap is closed if it is so many ranges of the ordinary results, which are at least minOrdinary.
	extremelyPoor, extremelyGood, minOrdinary = 4, 1e4, 4
	// Where the scale itself matters, as to a trade-off, it must be extremelyFar.
	extremelyFar = 100
	// Some of those must be minSpread from the best, in the unit cube.
	minSpread = 0.2
	// The scale stays straight for straightTail of their range, and then has bentTail of it for all the rest.
	straightTail, bentTail = 0.2, 0.4

	// Results form two clusters if their gap is clusterGap ranges of the larger, and minorityGap of the smaller.
	clusterGap, minorityGap = 20, 4
	// minorityNoise is the least noise variance of the smaller, on the model's scale.
	minorityNoise = 1e-3
	// The scale is straight for limitReach times the way from the ordinary results to a limit or a target.
	limitReach = 2

	// A result says nothing if its stated error is so many times the spread of the more precise ones.
	vague = 5
)

// Scales.
const (
	// The logarithm is offered where the results span a factor of minLogSpan, and must gain logCost.
	minLogSpan, logCost = 20, 2
	// One of several objectives is only transformed if its largest or worst quarter spans longTail times the rest.
	longTail = 4
	// The root is offered where the median is less than fewGood of the way from the worst result to the best.
	fewGood = 0.4
	// It has this power, of the height above the worst result plus rootOffset of their range.
	rootPower, rootOffset = 0.4, 0.05
	// warpOverhang is how far a warp goes on bending below the worst result, as a share of their range.
	// Where their worst quarter spans unboundedTail times the rest, worse is to be expected, and it is longOverhang.
	warpOverhang, unboundedTail, longOverhang = 0.1, 10, 5
	// The worst value is a floor if minFloorTies points share it, and one in rowsPerFloorTie.
	minFloorTies, rowsPerFloorTie = 3, 20
	// Results at a floor are censored if minAboveFloor are not at it, and one in rowsPerAboveFloor.
	minAboveFloor, rowsPerAboveFloor = 5, 3
	// Contexts get scales of their own if their spreads differ by minStrataRatio. One needs minStratum results.
	minStrataRatio, minStratum = 4, 3
	// unrelatedOdds are those, beforehand, that strata have nothing in common.
	unrelatedOdds = 0.3
	// minContextSpan is the least share of its bounds that a context is taken to span.
	minContextSpan = 1e-9
)

// Intervals. See "Predictions" in docs/benchmarks.md.
const (
	// Up to maxDoubtedRows results, predictions average over doubts, each by this power of its density.
	maxDoubtedRows, doubtPower = 64, 0.5
	// negligibleDoubt is the log weight, below the highest, at which one is dropped.
	negligibleDoubt = 5
	// With knowledge, an interval is twice as wide at chosenFreedom results beyond the first, and wider before.
	chosenFreedom = 4
	// A miss widens intervals by conformalStep on a log scale, up to maxWidening. The latest conformalRows count.
	conformalStep, maxWidening, conformalRows = 0.1, 3, 256
)

// Results are only noise if there are minNoiseOnlyRows, their rank correlation with what the others predict
// is at most minSignal, and the best is within standingOut interquartile ranges of the median.
const minNoiseOnlyRows, minSignal, standingOut = 10, 0.2, 3

// Limits with a confidence.
const (
	// minSafetyFreedom is added to the number of results, for the degrees of freedom of the margin.
	minSafetyFreedom = 4
	// farthestLimit bounds the distance to a limit that is taken for the outcome's scale.
	farthestLimit = 1e3
)

// When to fit again. See "Speed" in docs/benchmarks.md.
const (
	// A fit lasts until the results have grown by one part in fitLasts, or until its
	// misfit has moved by misfitSurprise standard deviations.
	fitLasts, misfitSurprise = 32, 3
	// One fit in coldEvery also starts afresh, since the evidence has several peaks.
	coldEvery = 5
	// Up to maxAmbiguousRows results, noise and signal can be taken for each other. Then a
	// second such start has the noise variance muchNoise.
	maxAmbiguousRows, muchNoise = 128, 0.3
	// A multimodal kernel gets up to maxRandomStarts more starts: about randomStartRows over the number of results.
	maxRandomStarts, randomStartRows = 8, 240
)

// Gradients. See "Gradients" in docs/benchmarks.md.
const (
	// They are set aside if they cost more than maxGradientHarm of log density for each
	// result that is predicted. One result counts for at most maxResultSay.
	maxGradientHarm, maxResultSay = 0.4, 2
	// computedNoise is the noise variance that is expected of what has gradients, which is mostly computed.
	computedNoise = 1e-6
	// The twin's error is expected to have twinVariance, in squares of the typical slope,
	// and to change over twinLengthscale of the unit cube's diagonal.
	twinVariance, twinLengthscale = 1e-3, 0.2
)

// Bounds on the work, which docs/gp.md lists.
const (
	// maxRows bounds the results that one GP is conditioned on. Of a study with more,
	// it sees bestRows of the best, latestRows of the latest, and an even sample of the rest.
	maxRows, bestRows, latestRows = 1024, 256, 128
	// maxFitRows bounds the results that hyperparameters are fitted on.
	maxFitRows = 512
	// maxSlopes bounds the derivatives that a GP is conditioned on, and maxFitSlopes those that
	// its hyperparameters are fitted on. Both come in whole gradients, from minGradients to maxGradients.
	maxSlopes, maxFitSlopes    = 400, 150
	minGradients, maxGradients = 3, 40
	// A source is fitted on up to maxSourceRows: its bestSourceRows best, and an even sample of the rest.
	maxSourceRows, bestSourceRows = 256, 96
	// Knowledge is read at maxAnchors points, or at all those of a space that has up to maxListedAnchors.
	maxAnchors, maxListedAnchors = 384, 768
	// maxLabels bounds the trials that the classifier learns from.
	maxLabels = 200
	// maxFantasies bounds the pending points that the posteriors are conditioned on.
	maxFantasies = 192
)

// The diagnostics.
const (
	// minDiagnosed is the fewest results that are diagnosed.
	minDiagnosed = 3
	// MinRanked is the fewest results of which a source's agreement is told.
	MinRanked = 5
	// The agreement of a source is shrunk if less than ampleSignal of its variance is not noise.
	ampleSignal = 0.6
	// influenceRidge is the share of each source's variance that is taken for its own when weights are reported.
	influenceRidge = 0.1
	// importanceDraws is the number of points over which importance is averaged.
	importanceDraws = 256
	// outlierScore is how many standard deviations from its prediction make a result suspect.
	outlierScore = 3.5
	// maxOutliers bounds the suspects that are listed.
	// More than maxFarOut extreme results are a region, and no suspects.
	maxOutliers, maxFarOut = 10, 2
)

// Limits that keep the arithmetic finite.
const (
	// largest leaves room to subtract and square results.
	largest = 1e150
	// On the model's scale: a standard deviation at which a result says nothing, a value
	// beyond which every chance has long been 0 or 1, and a slope beyond which all are alike.
	maxNoise, farthest, steepest = 1e4, 1e6, 1e9
	// beyondReach is how far past the results a value is put that the transform cannot reach.
	beyondReach = 3
)

// Knowledge. See "What a lab knows already" in docs/benchmarks.md. Weights are in standard deviations of the results.
const (
	// The weight of the sources' consensus is expected at consensusWeight. Each source's own strays from that.
	consensusWeight, consensusSD, sourceSD = 1.5, 0.5, 0.7
	estimateWeight, estimateSD             = 1.0, 0.5
	guessWeight, guessSD                   = 0.7, 0.4
	// followingOdds are those, beforehand, that an outcome follows what is known.
	followingOdds = 15
	// If it does, at least residualShare of the usual variance is left to learn.
	// If not, the weights are around 0, at doubtedShare of their size.
	residualShare, doubtedShare = 0.5, 0.4
	// A belief that varies by less than minDirectingSpread is no reason to leave the ordinary design.
	minDirectingSpread = 0.1
	// In the opening, an experiment that failed counts as disappointment standard deviations worse than expected.
	disappointment = 2
	// commonShare is how much of a study's variance it is expected to have in common with the others.
	commonShare = 0.6
	// guessWidth is the standard deviation of the hill at a guessed number, in the unit cube.
	guessWidth = 0.25
)

// Sources.
const (
	// One teaches once it has minSourceRows. Its means stay within sourceOverhang of its results.
	minSourceRows, sourceOverhang = 3, 0.5
	// What it held fixed is forgotten over fixedReach of the unit cube, down to minRelevance.
	fixedReach, minRelevance = 0.25, 0.3
	// maxLevelOffset bounds how far one such source is taken to lie above the others.
	maxLevelOffset = 1.5
	// A level that it tried speaks for another within about descriptorReach. Two are typically 0.35 apart.
	descriptorReach = 0.25
	// In the opening, a limit that the sources expect to be broken costs brokenLimitCost, from limitBlur inside it.
	brokenLimitCost, limitBlur = 8, 0.25
)

// Fidelities. See "Costs and fidelities" in docs/benchmarks.md.
const (
	// Minus the logarithm of a cheap fidelity's correlation is expected at fidelityGap. Along a
	// number it grows with this power of the distance from the target. The SDs are of logarithms.
	fidelityGap, fidelityGapSD, fidelityPower, fidelityScaleSD = 0.1, 1.5, 2, 0.7
	fidelityNoise, fidelityNoiseSD                             = 0.05, 3
	// minToCalibrate is the fewest real results that give cheap ones a scale. With calibratedFreedom
	// more than one, an interval at the target is twice as wide as the model's.
	minToCalibrate, calibratedFreedom = 2, 1.5
	// Cheap results are set aside while none has minHelpfulCorrelation with the truth.
	minHelpfulCorrelation = 0.6
	// A calibration compares up to maxPairs results with their nearest at the other fidelity. Two at the same
	// settings may differ by twinDoubt of the results' variance, and two that are pairReach apart by all of it.
	maxPairs, twinDoubt, pairReach = 64, 1e-3, 0.25
	// maxLogSlope keeps a calibration finite.
	maxLogSlope = 100
)

// A cheap fidelity's worth is judged on up to maxWorthRows results, over a grid of its correlation,
// of its scale, and of the share of its variance that is noise.
const maxWorthRows = 96

var (
	correlationEdges = []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98, 0.996, 0.9999, 1}
	agreementScales  = []float64{0.25, 0.5, 0.75, 1, 1.4, 2.2}
	noiseShares      = []float64{1e-4, 0.01, 0.1, 0.4, 0.9}
)
