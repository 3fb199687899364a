package surrogate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// mixture is the Posterior of an average. It reports the exact mean and variance of
// its members taken together, so that their disagreement counts as uncertainty.
type mixture struct {
	members []Posterior
	weights []float64 // they add up to 1
}

// normalized returns the weights, adding up to 1, whose logarithms these are but for a constant.
func normalized(logWeights []float64) []float64 {
	total := floats.LogSumExp(logWeights)
	weights := make([]float64, len(logWeights))
	for k, logWeight := range logWeights {
		weights[k] = math.Exp(logWeight - total)
	}
	return weights
}

func logNormal(y, mean, sd float64) float64 { return distuv.Normal{Mu: mean, Sigma: sd}.LogProb(y) }

// matchMoments is the law of total variance.
func matchMoments(weights, means, sds []float64) (mean, sd float64) {
	mean = floats.Dot(weights, means)
	var variance float64
	for k, weight := range weights {
		gap := means[k] - mean
		variance += weight * (sds[k]*sds[k] + gap*gap)
	}
	return mean, math.Sqrt(variance)
}

// perMember returns room for n numbers from each member.
func (m mixture) perMember(n int) [][]float64 {
	rows := make([][]float64, len(m.members))
	for k := range rows {
		rows[k] = make([]float64, n)
	}
	return rows
}

func (m mixture) At(x []float64) (mean, sd float64) {
	means, sds := make([]float64, len(m.members)), make([]float64, len(m.members))
	for k, member := range m.members {
		means[k], sds[k] = member.At(x)
	}
	return matchMoments(m.weights, means, sds)
}

func (m mixture) Predict(xs [][]float64, mean, sd []float64) {
	memberMeans := m.perMember(len(xs))
	if sd == nil {
		clear(mean)
		for k, member := range m.members {
			member.Predict(xs, memberMeans[k], nil)
			floats.AddScaled(mean, m.weights[k], memberMeans[k])
		}
		return
	}
	memberSDs := m.perMember(len(xs))
	for k, member := range m.members {
		member.Predict(xs, memberMeans[k], memberSDs[k])
	}
	means, sds := make([]float64, len(m.members)), make([]float64, len(m.members))
	for i := range xs {
		for k := range m.members {
			means[k], sds[k] = memberMeans[k][i], memberSDs[k][i]
		}
		mean[i], sd[i] = matchMoments(m.weights, means, sds)
	}
}

func (m mixture) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	means, sds := make([]float64, len(m.members)), make([]float64, len(m.members))
	dMeans, dSDs := m.perMember(len(x)), m.perMember(len(x))
	for k, member := range m.members {
		means[k], sds[k] = member.Gradient(x, dMeans[k], dSDs[k])
	}
	mean, sd = matchMoments(m.weights, means, sds)
	clear(dMean)
	clear(dSD)
	for k, weight := range m.weights {
		floats.AddScaled(dMean, weight, dMeans[k])
		// The weighted gaps from the mean add up to 0, so the mean's own gradient drops out.
		floats.AddScaled(dSD, weight*sds[k]/sd, dSDs[k])
		floats.AddScaled(dSD, weight*(means[k]-mean)/sd, dMeans[k])
	}
	return mean, sd
}

// Condition also shifts the weight to the members that expected the result.
func (m mixture) Condition(x []float64, y, noise float64) Posterior {
	logWeights := make([]float64, len(m.members))
	for k, member := range m.members {
		mean, sd := member.At(x)
		logWeights[k] = math.Log(m.weights[k]) + logNormal(y, mean, math.Sqrt(sd*sd+noise))
	}
	return mixture{m.conditioned(x, y, noise), normalized(logWeights)}
}

// Fantasize gives every member the mixture's mean: with their own they would still disagree
// at x, and a batch would repeat it. A fantasy is no evidence, so the weights stay.
func (m mixture) Fantasize(x []float64) Posterior {
	mean, _ := m.At(x)
	return mixture{m.conditioned(x, mean, exactJitter), m.weights}
}

func (m mixture) conditioned(x []float64, y, noise float64) []Posterior {
	members := make([]Posterior, len(m.members))
	for k, member := range m.members {
		members[k] = member.Condition(x, y, noise)
	}
	return members
}

// Sample draws a member, and then a function from that.
func (m mixture) Sample(anchors [][]float64, rng *rand.Rand) Path {
	k := int(distuv.NewCategorical(m.weights, rng).Rand())
	return m.members[k].Sample(anchors, rng)
}
