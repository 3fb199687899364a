package bayes

import "asktell/internal/optimizer"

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

// Exploration. See "Lab-like problems" in docs/benchmarks.md.
const (
	// maxCrowd bounds the points that a new one is compared with.
	maxCrowd = 256
	// A search has converged once crowdBase points, and more for each parameter, lie within
	// crowdReach of the incumbent, as a root mean square over the parameters.
	crowdBase, crowdPerParameter, crowdReach = 4, 1.5, 0.02
	// Noise, up to maxCrowdNoise, blurs the optimum and so adds to that reach.
	crowdReachPerNoise, maxCrowdNoise = 0.1, 0.5
	// Every other pick then polishes it. With a crowd that is largeCrowd times that, one in rarelyPolished does.
	largeCrowd, rarelyPolished = 1.5, 4
	// elsewhereMargin is by how much aimHigher tries to beat it, in standard deviations of the results.
	elsewhereMargin = 0.3
	// The top of a hill has no better point within hillReach, as a root mean square over its numbers.
	// It is searched around within hillBox of each.
	hillReach, hillBox = 0.2, 0.2
	// Its claim is its height, as a share of the incumbent's, less claimPerVisit for each point on that hill.
	claimPerVisit, minClaim = 0.05, 0.05
)

// The wall at a limit with a confidence is centred wallOffset standard deviations inside the safe
// set, and falls wallSteepness times as fast as the chance to meet the limit does.
const wallOffset, wallSteepness = 0.3, 10

// Once the incumbent is within atLimit of a limit, on the model's scale, all but one
// in freeOfLimitsEvery picks stay insideMargin of their standard deviations inside it.
const atLimit, freeOfLimitsEvery, insideMargin = 0.01, 4, 0.8

// Thompson sampling draws its paths exactly at pathAnchors of the candidates whose upper
// bound, with anchorBeta, is highest.
const pathAnchors, anchorBeta = 128, 9

// noiseMargin is the share of the noise by which a point must beat a front.
const noiseMargin = 0.5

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

// The opening. See "What a lab knows already" in docs/benchmarks.md.
const (
	// openingSize is that of the initial design of a study that has knowledge, unless the user gives one.
	openingSize = 2
	// openingOptimism is how many standard deviations a later point's bound lies above its mean.
	openingOptimism = 0.4
	// One point in designEvery comes from the design.
	designEvery = 4
	// maxOpeningPoints bounds the points that it reckons with. After so many, the design goes on alone.
	maxOpeningPoints = 128
	// centrePull is what a squared distance of 1 from the middle costs, in standard deviations of the results.
	centrePull = 0.05
	// A number that is within atGuess of its guess, in the unit cube, is meant to be at it.
	atGuess = 0.005
	// openingClearance keeps points apart where the knowledge has a sharp peak.
	openingClearance optimizer.Clearance = 0.05
)

// Costs, fidelities and moves. See "Costs and fidelities" in docs/benchmarks.md.
const (
	// openEndedCostPower is that of the cost by which a score is divided, where there is no max_cost.
	openEndedCostPower = 0.5
	// The wall at what is left of max_cost begins costWallOffset before that, on a log scale, and is a parabola.
	costWallOffset, costWallSteepness = 0.02, 1e4
	// costDraws is how many points show a design what is cheap.
	costDraws = 16
	// steepestCost is the slope of a cost's logarithm, in the unit cube, beyond which it is taken for a jump.
	steepestCost = 1e3
	// carefulness is the power of a cheap result's correlation with the truth that says what it is worth.
	carefulness = 2.5
	// maxRivals is how many other settings than the best are weighed for a cheap experiment, over a whole batch.
	// Each pick gets at least minRivals.
	maxRivals, minRivals = 16, 2
	// A second real experiment is due once the cheap ones have cost as much as
	// one, and another whenever they have cost mostCheapPerTarget more.
	mostCheapPerTarget = 1.5
	// A design is at fidelities that cost up to dearestForDesign of the target. Of a number's it
	// takes the most faithful that costs up to ampleForDesign.
	dearestForDesign, ampleForDesign = 0.35, 0.12
	// It then has cheapDesignSize points, of which one is at the target after each cheapPerDesignTarget.
	cheapDesignSize, cheapPerDesignTarget = 8, 5
	// leastProgress is the share of a max_move by which each trial on a route comes nearer to its goal.
	leastProgress = 0.8
)
