package bayes

import (
	"context"
	"math"
)

// Gradients are set aside if they cost more than maxHarm of log density for each
// result that is predicted. One result counts for at most maxSay.
const maxHarm, maxSay = 0.4, 2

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

// fitBest fits without gradients and, if there are some, with them. It keeps them
// unless they clearly make it harder to predict each result from the others.
func (o *outcome) fitBest(ctx context.Context, m *Model, saved *savedFits, within scope) error {
	if err := o.fit(ctx, m, m.kernel, saved.Plain); err != nil {
		return err
	}
	saved.Plain = o.saved
	if !within.gradients {
		return nil
	}
	twinned := *o
	if twinned.gradients = o.gatherGradients(m, within.centre); twinned.gradients == nil {
		return nil
	}
	if twinned.fit(ctx, m, m.twinKernel, saved.Twin) != nil {
		return ctx.Err() // gradients that cannot be fitted are of no use
	}
	saved.Twin = twinned.saved
	var gain float64
	without := o.surprises()
	for i, surprise := range twinned.surprises() {
		gain += min(max(without[i]-surprise, -maxSay), maxSay)
	}
	if len(o.y) < minWarpRows || gain > -maxHarm*float64(len(o.y)) {
		*o = twinned
	}
	o.twinned = &twinned
	return nil
}

// judgeGradients compares the slopes that were given with those of the GP that took them.
func (o *outcome) judgeGradients() *GradientDiagnosis {
	t := o.twinned
	if t == nil {
		return nil
	}
	var missed, given, fitted float64
	slopes, unused := make([]float64, len(t.xs[0])), make([]float64, len(t.xs[0]))
	for k, row := range t.gradients.rows {
		t.gp.Gradient(t.xs[row], slopes, unused)
		for c, slope := range t.gradients.slopes[k] {
			if own := slopes[t.gradients.columns[c]] / t.warp.Slope(t.y[row]); !math.IsNaN(slope) {
				missed, given, fitted = math.Hypot(missed, slope-own), math.Hypot(given, slope), math.Hypot(fitted, own)
			}
		}
	}
	_, lengthscale := t.gp.TwinError()
	return &GradientDiagnosis{Trials: len(t.gradients.rows), Error: missed / max(given, fitted, 1e-300), Lengthscale: lengthscale, Used: o.gradients != nil}
}

// surprises returns minus the log density of each result given the others, whatever the warp.
func (o *outcome) surprises() []float64 {
	means, surprises := o.gp.LeaveOneOut()
	for i, variance := range surprises {
		miss := o.data.Y[i] - means[i]
		surprises[i] = 0.5*(math.Log(variance)+miss*miss/variance) - math.Log(o.warp.Slope(o.y[i]))
	}
	return surprises
}
