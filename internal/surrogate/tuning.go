package surrogate

// Floors that keep the arithmetic sound. Variances are on the standardized scale.
const (
	// minNoise is added to every noise variance, so that exact replicates can be factored.
	minNoise = 1e-10
	// minVariance keeps the standard deviation, and its gradient, defined at a measured point.
	minVariance = 1e-18
	// A jitter is a share of the variance that is added to the noise. A factorization
	// that fails with firstJitter is tried again with lastJitter.
	firstJitter, lastJitter = 1e-13, 1e-8
	// twinJitter is the least with gradients, whose K is far nearer singular.
	twinJitter = 1e-11
	// exactJitter is the noise of a result that is made up, as a fantasy or a draw is.
	exactJitter = 1e-10
	// unknownSlope is the noise variance that makes a slope that was not given say nothing.
	unknownSlope = 1e30
)

// The ascent of the evidence.
const (
	maxFitSteps = 60
	// It ends once steps gain less than fitTolerancePerRow for each row of the data, or
	// than minFitTolerance: smaller gains change no prediction that matters.
	minFitTolerance, fitTolerancePerRow = 0.02, 0.002
)

// Pooled priors. See "pooled lengthscales" in docs/benchmarks.md.
const (
	// poolSD is the standard deviation of the shift that the pool shares.
	poolSD = 0.5
	// poolFreedom is the degrees of freedom with which each strays from that.
	poolFreedom = 4
)

// The classifier.
const (
	// latentNoise is the standard deviation of the noise on the latent function. It is
	// small, because settings that fail once mostly fail again.
	latentNoise = 0.02
	// The hyperparameters are fitted so many times, each after so many sweeps over the sites.
	classifierFits, sweepsPerFit = 3, 8
)

// Censored results.
const (
	// firstSiteNoise is the variance with which a bound is at first taken for a result.
	firstSiteNoise = 0.3
	// minCavity keeps a site defined where the other results leave no doubt.
	minCavity = 1e-12
	// The sites are swept censoredSweepRows over the number of results times, within these bounds.
	censoredSweepRows, minCensoredSweeps, maxCensoredSweeps = 600, 2, 6
)

// The sharing of work, which changes no answer.
const (
	// blockSize is how many points are predicted at a time, and minBlock the fewest for which that pays.
	blockSize, minBlock = 64, 8
	// pairsPerTask is enough work to be worth waking another core for.
	pairsPerTask = 1 << 14
)

// Known functions.
const (
	// interpolationJitter is the share of the variance that is added to an interpolant's diagonal.
	interpolationJitter = 1e-5
	// A memo holds up to maxMemoNumbers, and counts memoOverhead more for each point.
	maxMemoNumbers, memoOverhead = 1 << 17, 8
)

// Fidelities and slots.
const (
	// offsetVariance is that of the offset between a cheap method and the target.
	offsetVariance = 0.5
	// scaleSharpness is the power in the soft maximum of the fidelities' scales.
	scaleSharpness = 8
	// maxRungDistance bounds that of a numeric fidelity which is outside its bounds.
	maxRungDistance = 1.5
	// leastMirrorShare keeps the rescaling finite where a kernel is negative between mirrors.
	leastMirrorShare = 1e-6
	// maxAveragedSlots is the most slots over all of whose orders a kernel is averaged.
	maxAveragedSlots = 3
)
