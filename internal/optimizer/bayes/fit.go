package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"asktell/internal/space"
	"asktell/internal/surrogate"
)

const (
	// maxFitRows bounds the results that hyperparameters are fitted on.
	maxFitRows = 250
	// coldRows is the size up to which every fit also starts afresh, because the
	// evidence of few results has several peaks.
	coldRows = 100
)

// savedFit lets the next fit start where this one ended, or be skipped.
type savedFit struct {
	Theta []float64 `json:"theta"`
	// Digest identifies the data that Theta was fitted on.
	Digest space.Key `json:"digest,string"`
	// Kernel is what Theta belongs to.
	Kernel string `json:"kernel"`
}

func (o *outcome) fit(ctx context.Context, m *Model, kernel surrogate.Kernel, last savedFit) (err error) {
	o.warp = surrogate.NewWarp(o.y)
	o.data = o.warped(o.warp, surrogate.NewPoints(o.xs))
	o.saved = savedFit{Theta: last.Theta, Kernel: m.Kernel, Digest: space.Point(slices.Concat(append(slices.Clip(o.xs), o.data.Y, o.data.Noise)...)).Key()}
	if last.Kernel != m.Kernel || !plausible(last.Theta, surrogate.Priors(kernel)) {
		o.saved.Theta = nil
	}
	if o.saved.Theta == nil || last.Digest != o.saved.Digest {
		sample := surrogate.Data{
			Points: surrogate.NewPoints(thin(o.xs, maxFitRows)), Y: thin(o.data.Y, maxFitRows), Noise: thin(o.data.Noise, maxFitRows),
		}
		fitted, err := surrogate.Fit(ctx, kernel, sample, o.starts(kernel))
		if err != nil {
			return err
		}
		o.saved.Theta = fitted.Theta
	}
	o.gp, err = surrogate.At(kernel, o.data, o.saved.Theta)
	return err
}

func plausible(theta []float64, priors []surrogate.Prior) bool {
	return slices.EqualFunc(theta, priors, func(t float64, p surrogate.Prior) bool { return t >= p.Low && t <= p.High })
}

func (o *outcome) starts(kernel surrogate.Kernel) [][]float64 {
	var starts [][]float64
	if o.saved.Theta != nil {
		starts = append(starts, o.saved.Theta)
	}
	if n := len(o.y); starts == nil || n <= coldRows || n%10 == 0 {
		starts = append(starts, surrogate.Modes(surrogate.Priors(kernel)))
	}
	if strings.Contains(o.saved.Kernel, "periodic") { // every multiple of a period is a peak
		rng := rand.New(rand.NewPCG(uint64(len(o.y)), 1))
		for range int(math.Ceil(8 * min(1, 30/float64(len(o.y))))) {
			starts = append(starts, surrogate.DrawTheta(kernel, rng))
		}
	}
	return starts
}
