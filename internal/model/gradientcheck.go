package model

import (
	"math"

	"asktell/internal/surrogate"
)

// GradientDiagnosis says how far an outcome's gradients can be trusted.
type GradientDiagnosis struct {
	// Trials counts those whose gradients were examined: the nearest to the best.
	Trials int `json:"trials"`
	// Error is the size of the twin's error, over that of its gradients or the true ones, whichever is larger.
	Error float64 `json:"error"`
	// Lengthscale is the distance, in the unit cube, over which that error changes.
	Lengthscale float64 `json:"lengthscale"`
	// Used is false if they make the predictions worse, so that the model does without them.
	Used bool `json:"used"`
}

// gradientsMislead compares two models of the same results by leave-one-out cross-validation.
func gradientsMislead(plain, enhanced *Outcome) bool {
	n := len(plain.dataset.rows)
	if n < minRowsToCompare {
		return false
	}
	var gain float64
	without := plain.looLogDensities()
	for i, with := range enhanced.looLogDensities() {
		gain += min(max(with-without[i], -maxResultSay), maxResultSay)
	}
	return !(gain > -maxGradientHarm*float64(n)) // and so if it is NaN
}

// diagnoseGradients compares the slopes that were given with those of the posterior that took them.
func (o *Outcome) diagnoseGradients() *GradientDiagnosis {
	enhanced := o.gradientEnhanced
	if enhanced == nil {
		return nil
	}
	g := enhanced.dataset.gradients
	var missed, given, fitted float64 // norms
	for k, r := range g.rows {
		_, slopes := meanGradient(enhanced.Posterior, r.x)
		for c, slope := range g.slopes[k] {
			if math.IsNaN(slope) {
				continue
			}
			own := slopes[g.columns[c]] / at(enhanced.transform, r.x).slope(r.y)
			missed = math.Hypot(missed, slope-own)
			given = math.Hypot(given, slope)
			fitted = math.Hypot(fitted, own)
		}
	}
	return &GradientDiagnosis{
		Trials:      len(g.rows),
		Error:       missed / max(given, fitted, 1e-300),
		Lengthscale: enhanced.Posterior.Hyperparameter(surrogate.TwinLengthscale),
		Used:        o.UsesGradients(),
	}
}
