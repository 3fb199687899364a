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
)

// annealing is simulated annealing: a random walk that accepts a rise in cost with
// the chance exp(-rise/temperature), while the temperature falls. Its moves come
// at every scale, from the whole range down to one that shrinks as it cools.
type annealing struct {
	X vector
	// Hottest is the first temperature: a typical change in cost. It is 0 until it is measured.
	Hottest float64
	// Proposals counts those so far, of Length in all. Batch of them are made from one point.
	Proposals, Length, Batch int
}

func beginAnnealing(lab *lab, from vector, size int) *annealing {
	return &annealing{X: from, Length: firstCooling * lab.N << min(lab.Run, 10), Batch: cmp.Or(size, 8)}
}

func (m *annealing) Step(lab *lab) bool {
	cooled := math.Pow(coldest, float64(m.Proposals)/float64(m.Length))
	proposals := make([]vector, m.Batch)
	for k := range proposals {
		proposals[k] = m.propose(lab, m.Proposals+k, 0.1*math.Sqrt(cooled))
	}
	if m.Hottest == 0 {
		m.measure(lab, proposals)
	}
	// Most are rejected, so they may as well run in parallel.
	cost, luck := lab.Cost(m.X), make([]float64, m.Batch)
	for k := range luck {
		luck[k] = lab.Rand.ExpFloat64()
	}
	accepted := lab.First(proposals, func(k int, proposed float64) bool { return proposed <= cost+m.Hottest*cooled*luck[k] })
	if m.Proposals += m.Batch; accepted >= 0 {
		m.X, m.Proposals = proposals[accepted], m.Proposals-m.Batch+accepted+1
	}
	return m.Proposals >= m.Length
}

// propose moves along each axis in turn, and now and then along all.
func (m *annealing) propose(lab *lab, turn int, shortest float64) vector {
	length := 0.3 * math.Pow(shortest/0.3, lab.Rand.Float64())
	everywhere := lab.Rand.IntN(5) == 0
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

func (m *annealing) measure(lab *lab, proposals []vector) {
	costs := lab.Costs(append([]vector{m.X}, proposals...)...)
	var changes []float64
	for _, cost := range costs[1:] {
		if change := math.Abs(cost - costs[0]); change > 0 && !math.IsInf(change, 1) {
			changes = append(changes, change)
		}
	}
	if slices.Sort(changes); changes != nil {
		m.Hottest = changes[len(changes)/2] / 2
	}
}
