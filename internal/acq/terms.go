package acq

import "math"

// LogEI is the logarithm of the expected improvement over a level, computed so that it keeps
// a gradient far out in the tail (Ament et al., 2023). With several objectives it is the
// expected volume that is gained beyond the corner that their levels make.
func LogEI(objectives []Objective, levels []float64) Term {
	return sumOverObjectives(objectives, levels, Objective.logExcess)
}

// LogPI is the logarithm of the probability of improvement: that every objective passes its level.
func LogPI(objectives []Objective, levels []float64) Term {
	return sumOverObjectives(objectives, levels, Objective.logChance)
}

func sumOverObjectives(objectives []Objective, levels []float64, each func(Objective, Moments, float64) logValue) Term {
	return func(m Moments) (sum float64) {
		for j, o := range objectives {
			sum += m.add(o.Posterior, each(o, m, levels[j]))
		}
		return sum
	}
}

// UCB ranks points by the upper confidence bound, utility + √beta·sd; with several objectives,
// by the one whose bound is least far along the ray. Unlike the usual UCB, it is the logarithm
// of a smooth positive part of the lead over the ray's corner, so that chances can weigh it.
func UCB(objectives []Objective, ray Ray, beta float64) Term {
	return func(m Moments) float64 {
		least := math.Inf(1)
		var binding int
		for j, o := range objectives {
			bound := o.Utility(m.Mean[o.Posterior]) + math.Sqrt(beta)*m.SD[o.Posterior]
			if lead := (bound - ray.Corner[j]) / ray.Direction[j]; lead < least {
				least, binding = lead, j
			}
		}
		o := objectives[binding]
		slope := 1 / (ray.Direction[binding] * math.Hypot(least, ucbSoftness))
		return m.add(o.Posterior, logValue{
			value: math.Asinh(least / ucbSoftness),
			dMean: slope * o.UtilitySlope(m.Mean[o.Posterior]),
			dSD:   slope * math.Sqrt(beta),
		})
	}
}

// LogProbabilityWithin is the log chance that a posterior's value lies between two limits, of which
// one may be infinite. It weighs a score as in constrained EI (Gardner et al., 2014).
func LogProbabilityWithin(posterior int, low, high float64) Term {
	return func(m Moments) float64 {
		return m.add(posterior, logBetween(low, high, m.Mean[posterior], m.SD[posterior]))
	}
}

// LogProbabilityOfSuccess is the log chance, raised to a power, that a classifier's latent value is above 0.
func LogProbabilityOfSuccess(classifier int, power float64) Term {
	return func(m Moments) float64 {
		v := logAbove(m.Mean[classifier], m.SD[classifier])
		return m.add(classifier, logValue{value: power * v.value, dMean: power * v.dMean, dSD: power * v.dSD})
	}
}

// SafetyWall falls steeply where a new result, whose noise is given, lies less than a margin of
// its standard deviations inside two limits. It stands in for the safe set of SafeOpt (Sui et al., 2015).
func SafetyWall(posterior int, low, high, noise, margin, steepness float64) Term {
	return func(m Moments) (sum float64) {
		mean, sd := m.Mean[posterior], m.SD[posterior]
		total := math.Hypot(sd, noise)
		for _, side := range [...]struct{ room, sign float64 }{{mean - low, 1}, {high - mean, -1}} {
			if math.IsInf(side.room, 1) {
				continue
			}
			value, slope := logCDF(steepness * (side.room/total - margin))
			slope *= steepness / total
			dSD := -slope * side.room * sd / (total * total)
			sum += m.add(posterior, logValue{value: value, dMean: slope * side.sign, dSD: dSD})
		}
		return sum
	}
}

// LogVariance is the logarithm of the summed variances of some posteriors: uncertainty sampling.
func LogVariance(posteriors []int) Term {
	return func(m Moments) float64 {
		var variance float64
		for _, j := range posteriors {
			variance += m.SD[j] * m.SD[j]
		}
		for _, j := range posteriors {
			m.DSD[j] += 2 * m.SD[j] / variance
		}
		return math.Log(variance)
	}
}

// NoiseDiscount discounts a point whose result would be mostly noise, by the factor
// 1 - noise/√(sd² + noise²) of augmented expected improvement (Huang et al., 2006).
func NoiseDiscount(posterior int, noise float64) Term {
	return func(m Moments) float64 {
		sd := m.SD[posterior]
		total := math.Hypot(sd, noise)
		return m.add(posterior, logValue{
			value: math.Log(sd * sd / (total * (total + noise))), // the same factor, without cancellation
			dSD:   noise * (total + noise) / (sd * total * total),
		})
	}
}
