package model

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	"asktell/internal/study"
)

// Linked is a source, with how it pairs with the study that learns from it.
type Linked struct {
	*Source
	study.Pairing
}

// translation reads one outcome of a source in the space of the study that learns from it.
type translation struct {
	Linked
	outcome      *sourceOutcome
	ours, theirs *space.Space
	// orientation is 1 if what is larger on the source's model's scale is expected to be so on ours, or else -1.
	orientation float64
}

// translate returns nil if the source has nothing to say of the outcome.
func (l Linked) translate(ours *study.Study, outcome study.Outcome) *translation {
	theirs, paired := l.Outcomes[outcome.Name]
	o := l.outcomes[theirs.Name]
	if !paired || o == nil || o.posterior == nil {
		return nil
	}
	d := &dataset{Outcome: outcome}
	t := &translation{Linked: l, outcome: o, ours: ours.Space, theirs: l.Study.Space, orientation: d.sign() * o.sign}
	// One name is one quantity, whatever its goal. Under two, as a loss and an accuracy, good goes with good.
	if theirs.Name != outcome.Name && o.directed && d.oneSided() {
		t.orientation = 1
	}
	return t
}

// toTheirs returns a point of ours in the source's space. Parameters that only it has are as at its best result.
func (t *translation) toTheirs(p space.Point, rng *rand.Rand) space.Point {
	q := t.outcome.points[0].Clone()
	for _, pair := range t.Parameters {
		if p.Has(pair.Ours) {
			q[pair.Theirs] = t.theirs.Dims[pair.Theirs].Carry(t.ours.Dims[pair.Ours], p[pair.Ours])
		}
	}
	t.theirs.Whole().Target().Complete(q, rng)
	return q
}

// toOurs returns a point of the source within our bounds. What it says nothing of is drawn.
func (t *translation) toOurs(q space.Point, rng *rand.Rand) space.Point {
	p := t.ours.Point(t.Fixed)
	for _, pair := range t.Parameters {
		if q.Has(pair.Theirs) {
			p[pair.Ours] = t.ours.Dims[pair.Ours].Carry(t.theirs.Dims[pair.Theirs], q[pair.Theirs])
		}
	}
	for i, d := range t.ours.Dims {
		if !d.Numeric() && p[i] < 0 {
			p[i] = math.NaN()
		} else if p.Has(i) {
			p[i] = d.Snap(p[i])
		}
	}
	t.ours.Whole().Target().Complete(p, rng)
	return p
}

// testimony is what a source says of some points of ours.
type testimony struct {
	// means and variances are on its model's scale, and values are the means in its user's units.
	means, variances, values []float64
}

func (t *translation) testify(points []space.Point) testimony {
	said := t.predict(points)
	standIns, likenesses := t.standIns(points)
	if standIns == nil {
		return said
	}
	other := t.predict(standIns)
	for i, likeness := range likenesses {
		said.means[i] += likeness * (other.means[i] - said.means[i])
		said.values[i] += likeness * (other.values[i] - said.values[i])
	}
	return said
}

func (t *translation) predict(points []space.Point) testimony {
	o := t.outcome
	rng := rand.New(rand.NewPCG(1, 1))
	xs := make([][]float64, len(points))
	for i, p := range points {
		xs[i] = t.theirs.Encoding().Encode(t.toTheirs(p, rng))
	}
	n := len(points)
	said := testimony{make([]float64, n), make([]float64, n), make([]float64, n)}
	o.posterior.Predict(xs, said.means, said.variances)
	floats.Mul(said.variances, said.variances)
	for i, x := range xs {
		// Below a floor, and outside its bounds, a posterior can go far beyond anything that was measured.
		mean := min(max(said.means[i], o.least-sourceOverhang), o.most+sourceOverhang)
		said.values[i] = bounded(at(o.transform, x).inverse(mean))
		if t.classifier != nil && o.directed { // where its experiments failed is as bad as anywhere
			worst := o.least
			if t.orientation < 0 {
				worst = o.most
			}
			mean = worst + min(2*t.classifier.Chance(x), 1)*(mean-worst)
		}
		said.means[i] = mean
	}
	return said
}

// standIns returns the points with each level that the source never tried replaced by the one that it did
// whose descriptors are nearest, and how alike that leaves them. It returns nil if none is replaced.
func (t *translation) standIns(points []space.Point) (standIns []space.Point, likenesses []float64) {
	for _, pair := range t.Parameters {
		descriptors := t.ours.Encoding().Descriptors(pair.Ours)
		if descriptors == nil {
			continue
		}
		tried := t.triedLevels(pair)
		for k, p := range points {
			if len(tried) == 0 || !(p[pair.Ours] >= 0) || slices.Contains(tried, p[pair.Ours]) {
				continue
			}
			if standIns == nil {
				standIns, likenesses = slices.Clone(points), slices.Repeat([]float64{1}, len(points))
			}
			gaps := make([]float64, len(tried))
			for j, level := range tried {
				gaps[j] = floats.Distance(descriptors[int(p[pair.Ours])], descriptors[int(level)], 2)
			}
			nearest := floats.MinIdx(gaps)
			standIns[k] = standIns[k].Clone()
			standIns[k][pair.Ours] = tried[nearest]
			likenesses[k] *= bell(gaps[nearest] / descriptorReach)
		}
	}
	return standIns, likenesses
}

// triedLevels returns those of ours at which the source has results.
func (t *translation) triedLevels(pair study.PairedParameter) (levels []float64) {
	for _, q := range t.outcome.points {
		if !q.Has(pair.Theirs) {
			continue
		}
		level := t.ours.Dims[pair.Ours].Carry(t.theirs.Dims[pair.Theirs], q[pair.Theirs])
		if level >= 0 && !slices.Contains(levels, level) {
			levels = append(levels, level)
		}
	}
	return levels
}

// relevances says how far the source's results bear on each point: fully at the values
// that it held fixed, and less and less away from them.
func (t *translation) relevances(points []space.Point) []float64 {
	fixed := t.ours.Point(t.Fixed)
	relevances := make([]float64, len(points))
	for k, p := range points {
		moved := p.Clone()
		for i := range fixed {
			if fixed.Has(i) {
				moved[i] = fixed[i]
			}
		}
		distance := math.Sqrt(t.ours.SquaredDistance(p, moved))
		relevances[k] = minRelevance + (1-minRelevance)*bell(distance/fixedReach)
	}
	return relevances
}

func bell(z float64) float64 { return math.Exp(-z * z / 2) }
