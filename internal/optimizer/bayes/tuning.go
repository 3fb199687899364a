package bayes

// The defaults of the options.
const (
	// defaultBeta is UCB's.
	defaultBeta = 3.0
	// defaultXiForPI is the margin without which PI creeps along in tiny steps.
	defaultXiForPI = 0.05
)

// The modifiers of EI. See "the cost of distance" and "discounting noise" under "What each part
// is worth" in docs/benchmarks.md. Noise is a standard deviation on the model's scale.
const (
	// distanceCost is what a squared distance of 1 from the incumbent costs, in log EI.
	distanceCost = 6
	// halvingNoise is the noise at which that cost is halved.
	halvingNoise = 0.1
	// relevancePower is the power of a parameter's inverse lengthscale by which it counts in that distance.
	relevancePower = 1.5
	// minDiscountedNoise is the noise above which a result can be mostly noise.
	minDiscountedNoise = 0.05
)

// Thompson sampling draws its paths exactly at pathAnchors of the candidates whose upper
// bound, with anchorBeta, is highest.
const pathAnchors, anchorBeta = 128, 9

// maxFrontSizes bounds, by the number of objectives, the points of the front that the
// hypervolume is measured against. More objectives than it lists are scalarized.
var maxFrontSizes = map[int]int{2: 100, 3: 50, 4: 25}

// Trust regions. The values without gradients are TuRBO's own; for the others, see "Gradients"
// in docs/benchmarks.md. Sides are in the unit cube.
const (
	firstSide, maxSide = 0.8, 1.6
	// Below the least side, a region restarts.
	minSide, minSideWithGradients = 1.0 / (1 << 7), 1.0 / (1 << 14)
	// The side doubles after so many successes in a row.
	successesToGrow = 3
	// It halves after so many failures in a row: without gradients, at least one for each parameter.
	failuresToShrink, failuresToShrinkWithGradients = 4, 3
	// With gradients the moves soon get short. The side is at most sidePerMove times
	// the last that improved, so that a run that has converged ends.
	sidePerMove = 100
	// restartPoints is how many points of the design a restart begins with.
	restartPoints = 2
	// With gradients, the search's model sees the localResults nearest to the centre, and more for each parameter.
	localResults, localResultsPerParameter = 10, 2
	// Gradients that were set aside are tried again when the trials have grown by one part in retryGrowth.
	retryGrowth = 20
)
