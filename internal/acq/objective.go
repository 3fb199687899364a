package acq

import "math"

// Objective is a posterior whose value is to be large, or near a target.
type Objective struct {
	// Posterior is a position among those of a Function.
	Posterior int
	Targeted  bool
	Target    float64
}

// Utility returns a value itself, or minus its distance from the target.
func (o Objective) Utility(value float64) float64 {
	if o.Targeted {
		return -math.Abs(value - o.Target)
	}
	return value
}

// UtilitySlope is the derivative of Utility.
func (o Objective) UtilitySlope(value float64) float64 {
	if o.Targeted {
		return math.Copysign(1, o.Target-value)
	}
	return 1
}

// logExcess is log E[max(utility - level, 0)].
func (o Objective) logExcess(m Moments, level float64) logValue {
	mean, sd := m.Mean[o.Posterior], m.SD[o.Posterior]
	if !o.Targeted {
		return logExcess(mean-level, sd)
	}
	// The gain is a tent around the target, which is a second difference of ramps.
	// Where it is so narrow that they would cancel, its area times the density does.
	width := max(-level, minMiss)
	below := o.Utility(mean)
	v := logDensity(below, sd, width*width)
	if width*max(1, -below/sd) > 1e-3*sd {
		v = combine(logExcess(below+width, sd), -2, logExcess(below, sd), 1, logExcess(below-width, sd))
	}
	v.dMean *= o.UtilitySlope(mean)
	return v
}

// logChance is log P(utility > level).
func (o Objective) logChance(m Moments, level float64) logValue {
	mean, sd := m.Mean[o.Posterior], m.SD[o.Posterior]
	if !o.Targeted {
		return logAbove(mean-level, sd)
	}
	width := max(-level, minMiss)
	return logBetween(o.Target-width, o.Target+width, mean, sd)
}
