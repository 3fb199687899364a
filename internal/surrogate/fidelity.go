package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// These are the hyperparameters of a cheap fidelity. A Spec has to give them priors.
const (
	// FidelityGap is minus the logarithm of its correlation with the target.
	FidelityGap Name = "fidelity gap"
	// FidelityScale is how many times as much as the target it varies.
	FidelityScale Name = "fidelity scale"
	// FidelityPower says how the gap grows with a numeric fidelity's distance from the target.
	FidelityPower Name = "fidelity power"
	// FidelityNoise is its NoiseVariance.
	FidelityNoise Name = "fidelity noise"
)

// Ladder describes a fidelity, which is the last column of the inputs. Each cheap method has hyperparameters
// of its own. A number has one set, for its furthest value, and nearer ones lie between that and the target.
type Ladder struct {
	// Target is the input of the fidelity that counts.
	Target float64
	// Methods counts the codes of a categorical fidelity, and is 0 for a number.
	Methods int
}

// sets counts those of hyperparameters.
func (l Ladder) sets() int { return max(l.Methods-1, 1) }

// rung is where an input is on a ladder.
type rung struct {
	set int
	// distance is 0 at the target, and 1 at a cheap method or a number's furthest value.
	distance float64
	above    bool
}

func (l Ladder) rung(x []float64) rung {
	v := x[len(x)-1]
	switch {
	case v == l.Target:
		return rung{}
	case l.Methods == 0:
		distance := math.Abs(v-l.Target) / max(l.Target, 1-l.Target)
		return rung{distance: min(distance, maxRungDistance), above: v > l.Target}
	case v > l.Target:
		v--
	}
	return rung{set: min(max(int(v), 0), l.sets()-1), distance: 1}
}

// leadsTo reports whether one of two rungs is on the way from the target to the other.
func (r rung) leadsTo(other rung) bool { return r.set == other.set && r.above == other.above }

// OverFidelities returns the kernel of functions that are related across a ladder: the intrinsic model of
// coregionalization, in which each has an offset, a scale, and a correlation that falls step by step from the
// target. base is over the other columns. The result has no gradient along the fidelity.
func OverFidelities(base Kernel, ladder Ladder) Kernel {
	return &overFidelities{base: base, ladder: ladder, split: len(base.Hyperparameters())}
}

type overFidelities struct {
	base   Kernel
	ladder Ladder
	split  int // how many of the hyperparameters are base's
}

func (k *overFidelities) Hyperparameters() Hyperparameters {
	hs := k.base.Hyperparameters()
	for range k.ladder.sets() {
		hs = append(hs, Hyperparameter{Name: FidelityGap}, Hyperparameter{Name: FidelityScale})
	}
	if k.ladder.Methods == 0 {
		hs = append(hs, Hyperparameter{Name: FidelityPower})
	}
	return hs
}

// The places of the hyperparameters in theta.
func (k *overFidelities) gapAt(r rung) int   { return k.split + 2*r.set }
func (k *overFidelities) scaleAt(r rung) int { return k.split + 2*r.set + 1 }
func (k *overFidelities) powerAt() int       { return k.split + 2*k.ladder.sets() }

// at returns a covariance that has no points yet.
func (k *overFidelities) at(theta []float64) *overFidelitiesOn {
	on := &overFidelitiesOn{overFidelities: k, theta: theta, power: 1}
	if k.ladder.Methods == 0 {
		on.power = math.Exp(theta[k.powerAt()])
	}
	// The base kernel's variance is that of the fidelity which varies most, by a soft maximum. Otherwise many smooth
	// cheap results, which call for a larger one, would get it from their scale and leave the target unexplained.
	sum := 1.0
	for set := range k.ladder.sets() {
		on.shares = append(on.shares, math.Exp(scaleSharpness*theta[k.scaleAt(rung{set: set})]))
		sum += on.shares[set]
	}
	floats.Scale(1/sum, on.shares)
	on.logTargetScale = -math.Log(sum/float64(1+k.ladder.sets())) / scaleSharpness
	return on
}

func (k *overFidelities) On(theta []float64, points Points) Covariance {
	on := k.at(theta)
	on.covariance = k.base.On(theta[:k.split], points.withoutLastColumn())
	on.levels = make([]level, len(points.rows))
	for i, x := range points.rows {
		on.levels[i] = on.level(x)
	}
	return on
}

type overFidelitiesOn struct {
	*overFidelities
	theta []float64
	power float64
	// logTargetScale falls with the logarithm of each set's scale, at the rate of its share.
	logTargetScale float64
	shares         []float64
	covariance     Covariance
	levels         []level // of the points
}

// level is a rung at given hyperparameters.
type level struct {
	rung
	gap, correlation, scale float64
	// gapByPower is the derivative of the gap by the logarithm of the power.
	gapByPower float64
}

func (k *overFidelitiesOn) level(x []float64) level {
	r := k.ladder.rung(x)
	if r.distance == 0 {
		return level{correlation: 1, scale: math.Exp(k.logTargetScale)}
	}
	exponent := k.power * math.Log(r.distance)
	gap := math.Exp(k.theta[k.gapAt(r)] + exponent)
	return level{
		rung: r, gap: gap, gapByPower: gap * exponent,
		correlation: math.Exp(-gap), scale: math.Exp(k.logTargetScale + r.distance*k.theta[k.scaleAt(r)]),
	}
}

// factor is what the base kernel is multiplied by between two levels.
func (l *level) factor(other *level) float64 {
	if l.leadsTo(other.rung) {
		return l.scale * other.scale * min(l.correlation, other.correlation) / max(l.correlation, other.correlation)
	}
	return l.scale * other.scale * l.correlation * other.correlation
}

// offset is the covariance of the two levels' offsets.
func (l *level) offset(other *level) float64 {
	if l.leadsTo(other.rung) {
		return offsetVariance * min(l.distance, other.distance)
	}
	return 0
}

func (k *overFidelitiesOn) lastLevels(n int) []level { return k.levels[len(k.levels)-n:] }

func withoutLast(x []float64) []float64 { return x[:len(x)-1] }

// lengthscales has +Inf for the fidelity.
func (k *overFidelitiesOn) lengthscales() []float64 {
	if own := lengthscalesOf(k.covariance); own != nil {
		return append(own, math.Inf(1))
	}
	return nil
}

func (k *overFidelitiesOn) Row(dst, x []float64) {
	k.covariance.Row(dst, withoutLast(x))
	own, levels := k.level(x), k.lastLevels(len(dst))
	for i := range levels {
		dst[i] = dst[i]*own.factor(&levels[i]) + own.offset(&levels[i])
	}
}

func (k *overFidelitiesOn) Variance(x []float64) float64 {
	own := k.level(x)
	return own.factor(&own)*k.covariance.Variance(withoutLast(x)) + own.offset(&own)
}

// weigh returns the weights that the base kernel's derivatives get.
func (k *overFidelitiesOn) weigh(s *scratch, own level, weights []float64) []float64 {
	weighed, levels := s.take(len(weights)), k.lastLevels(len(weights))
	for i := range levels {
		weighed[i] = weights[i] * own.factor(&levels[i])
	}
	return weighed
}

func (k *overFidelitiesOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(2 * len(weights))
	defer s.release()
	own := k.level(x)
	weighed := k.weigh(s, own, weights)
	k.covariance.AddHyperGradient(gradient[:k.split], withoutLast(x), weighed)

	terms := s.take(len(weights))
	k.covariance.Row(terms, withoutLast(x))
	floats.Mul(terms, weighed)
	for set, share := range k.shares {
		gradient[k.scaleAt(rung{set: set})] -= 2 * share * floats.Sum(terms)
	}
	add := func(l *level, term, gapSign float64) {
		gradient[k.scaleAt(l.rung)] += term * l.distance
		gradient[k.gapAt(l.rung)] -= term * gapSign * l.gap
		if k.ladder.Methods == 0 {
			gradient[k.powerAt()] -= term * gapSign * l.gapByPower
		}
	}
	levels := k.lastLevels(len(weights))
	for i, term := range terms {
		// The gap between two levels is the sum of theirs or, if one leads to the other, the difference.
		other, ownSign, otherSign := &levels[i], 1.0, 1.0
		if own.leadsTo(other.rung) {
			ownSign = sign(own.gap > other.gap)
			otherSign = -ownSign
		}
		add(&own, term, ownSign)
		add(other, term, otherSign)
	}
}

func (k *overFidelitiesOn) AddInputGradient(gradient, x, weights []float64) {
	s := borrow(len(weights))
	defer s.release()
	k.covariance.AddInputGradient(withoutLast(gradient), withoutLast(x), k.weigh(s, k.level(x), weights))
}

func (k *overFidelitiesOn) AddVarianceGradient(gradient, x []float64, weight float64) {
	own := k.level(x)
	k.covariance.AddVarianceGradient(withoutLast(gradient), withoutLast(x), weight*own.factor(&own))
}

// AgreementAt is 1 without a ladder.
func (gp *GP) AgreementAt(x []float64) float64 {
	if gp.ladder == nil {
		return 1
	}
	k := overFidelities{ladder: *gp.ladder, split: gp.hyperparameters.index(FidelityGap)}
	return k.at(gp.theta).level(x).correlation
}
