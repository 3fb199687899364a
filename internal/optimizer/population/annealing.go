package population

import (
	"cmp"
	"math"
	"slices"
)

const (
	// The first cooling lasts so many proposals for each axis, and each later one twice as many.
	firstCooling = 100
	// Over a cooling, the temperature falls by this factor.
	coldest = 1e-5
	// maxCoolingDoublings bounds how often a cooling's length doubles.
	maxCoolingDoublings = 10
	// defaultBatch is how many proposals are made from one point.
	defaultBatch = 8
	// A move's length is log-uniform between these. The shortest falls with the root of the temperature.
	shortestMove, longestMove = 0.1, 0.3
	// One move in so many is along all the axes.
	jointMoveOdds = 5
)

// annealing is simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983): a random walk
// that accepts a rise in cost with the chance exp(-rise/temperature), while the temperature
// falls geometrically. Ours measures its first temperature, and proposes a batch at a time,
// of which it takes the first that is known to be accepted. Its moves come at every scale,
// from the whole range down to one that shrinks as it cools, so no step size needs tuning.
type annealing struct {
	X vector
	// Hottest is the first temperature: a typical change in cost. It is 0 until it is measured.
	Hottest float64
	// Proposals counts those so far, of Length in all. Batch of them are made from one point.
	Proposals, Length, Batch int
}

func beginAnnealing(lab *lab, from vector, size int) *annealing {
	return &annealing{
		X:      from,
		Length: firstCooling * lab.N << min(lab.Run, maxCoolingDoublings),
		Batch:  cmp.Or(size, defaultBatch),
	}
}

func (m *annealing) Step(lab *lab) bool {
	cooled := math.Pow(coldest, float64(m.Proposals)/float64(m.Length))
	proposals := make([]vector, m.Batch)
	for k := range proposals {
		proposals[k] = m.propose(lab, m.Proposals+k, shortestMove*math.Sqrt(cooled))
	}
	if m.Hottest == 0 {
		m.measure(lab, proposals)
	}

	// Metropolis's rule, as the highest cost at which each proposal is accepted. They are drawn
	// beforehand, so that a replay draws the same whichever results are known.
	cost := lab.Cost(m.X)
	thresholds := make([]float64, m.Batch)
	for k := range thresholds {
		thresholds[k] = cost + m.Hottest*cooled*lab.Rand.ExpFloat64()
	}
	// Most are rejected, so they may as well run in parallel.
	accepted := lab.First(proposals, func(k int, proposed float64) bool { return proposed <= thresholds[k] })
	if accepted >= 0 {
		m.X = proposals[accepted]
		m.Proposals += accepted + 1
	} else {
		m.Proposals += m.Batch
	}
	return m.Proposals >= m.Length
}

// propose moves along each axis in turn, and now and then along all.
func (m *annealing) propose(lab *lab, turn int, shortest float64) vector {
	length := longestMove * math.Pow(shortest/longestMove, lab.Rand.Float64())
	everywhere := lab.Rand.IntN(jointMoveOdds) == 0
	return folded(lab.Fill(func(axis int) float64 {
		switch {
		case axis != turn%lab.N && (!everywhere || lab.Category(axis)):
			return m.X[axis]
		case lab.Category(axis):
			return lab.Rand.Float64()
		}
		return m.X[axis] + max(length, lab.Grain(axis))*lab.Rand.NormFloat64()
	}))
}

// measure sets the first temperature to half the median change in cost, if any proposal changes it.
func (m *annealing) measure(lab *lab, proposals []vector) {
	costs := lab.Costs(append([]vector{m.X}, proposals...)...)
	var changes []float64
	for _, cost := range costs[1:] {
		if change := math.Abs(cost - costs[0]); change > 0 && !math.IsInf(change, 1) {
			changes = append(changes, change)
		}
	}
	if changes != nil {
		slices.Sort(changes)
		m.Hottest = changes[len(changes)/2] / 2
	}
}
