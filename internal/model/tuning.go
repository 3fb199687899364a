package model

// The figures behind these are under "What each part is worth" in docs/benchmarks.md,
// in the row that a comment names.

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
	// lengthscale is over the square root of the number of groups. Points drift apart
	// as that does, so lengthscales must grow alike for the model to stay as simple.
	lengthscale float64
	// noise is a variance, and noiseSD the standard deviation of its logarithm.
	noise, noiseSD float64
	// level and levelSD are those of the prior mean.
	level, levelSD float64
}

var (
	// continuous was set on the functions of the standard and tuning suites.
	continuous = expectations{
		variance: 0.7, mainEffects: 1, lengthscale: 0.27,
		noise: 1e-3, noiseSD: 3, level: 0, levelSD: 1,
	}
	// screening was set on their tables ("priors for coarse spaces").
	screening = expectations{
		variance: 1.5, mainEffects: 3, lengthscale: 0.45,
		noise: 0.02, noiseSD: 2, level: 0.7, levelSD: 0.45,
	}
)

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

// Extreme results. See "Batches, units and bad data" in docs/benchmarks.md.
const (
	// A result is extreme when it is so many ranges of the others away from them.
	// A good one gets more credit, since it may be what the campaign is for.
	extremelyPoor, extremelyGood = 300, 1e4
	// More poor ones than maxExtremes are a feature, which a warp handles.
	maxExtremes = 3
	// minOrdinary is the fewest results that make a range to judge by.
	minOrdinary = 4
	// An extremely good result is refuted by so many others that are within neighbourhood
	// of it, as a root mean square over the parameters.
	refutingNeighbours, neighbourhood = 2, 1.0 / 8
)

// When to fit again. See "Speed" in docs/benchmarks.md.
const (
	// A fit lasts until the results have grown by one part in fitLasts, or until its
	// misfit has moved by misfitSurprise standard deviations.
	fitLasts, misfitSurprise = 32, 3
	// One fit in coldEvery also starts afresh, since the evidence has several peaks.
	coldEvery = 5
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
	// maxLabels bounds the trials that the classifier learns from.
	maxLabels = 200
	// maxFantasies bounds the pending points that the posteriors are conditioned on.
	maxFantasies = 192
)

// The diagnostics.
const (
	// minDiagnosed is the fewest results that are diagnosed.
	minDiagnosed = 3
	// importanceDraws is the number of points over which importance is averaged.
	importanceDraws = 256
	// outlierScore is how many standard deviations from its prediction make a result suspect.
	outlierScore = 3.5
	// maxOutliers bounds the suspects that are listed.
	maxOutliers = 10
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
