package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

const (
	// maxFitRows bounds the results that hyperparameters are fitted on.
	maxFitRows = 250
	// minWarpRows is the fewest results that can tell warps apart.
	minWarpRows = 4
	// Every so many results a fit also starts afresh, since the evidence has several peaks.
	coldEvery = 5
	// coarseWarpCost is the log likelihood that a warp must gain, for each step of strength, in a coarse space.
	coarseWarpCost = 4
)

// savedFit lets the next fit start where this one ended, or be skipped.
type savedFit struct {
	Kernel string `json:"kernel"`
	// Thetas has the latest hyperparameters under each strength of warp.
	Thetas   [surrogate.WarpStrengths][]float64 `json:"thetas"`
	Strength int                                `json:"strength"`
	// Rows and Digest identify the data.
	Rows   int       `json:"rows"`
	Digest space.Key `json:"digest,string"`
}

// usable drops what does not belong to this kernel.
func (s savedFit) usable(name string, kernel surrogate.Kernel) savedFit {
	within := func(t float64, p surrogate.Prior) bool { return t >= p.Low && t <= p.High }
	for strength, theta := range s.Thetas {
		if !slices.EqualFunc(theta, surrogate.Priors(kernel), within) {
			s.Thetas[strength] = nil
		}
	}
	if s.Kernel != name || s.Strength < 0 || s.Strength >= len(s.Thetas) || s.Thetas[s.Strength] == nil {
		return savedFit{Kernel: name}
	}
	return s
}

func (o *outcome) fit(ctx context.Context, m *Model, kernel surrogate.Kernel, last savedFit) (err error) {
	o.saved = last.usable(m.Kernel, kernel)
	strengths := m.warpStrengths(o)
	digest := space.Point(slices.Concat(append(slices.Clip(o.xs), o.y, o.stds, []float64{float64(strengths)})...)).Key()
	if o.saved.Digest != digest {
		if err := o.chooseWarp(ctx, kernel, strengths); err != nil {
			return err
		}
		o.saved.Rows, o.saved.Digest = len(o.y), digest
	}
	o.warp = surrogate.NewWarp(o.y, o.saved.Strength)
	o.data = o.warped(o.warp, len(o.y))
	o.gp, err = surrogate.At(kernel, o.data, o.saved.Thetas[o.saved.Strength])
	return err
}

// warpStrengths returns how many warps an outcome may choose from. Hypervolumes
// and distances from a target mean something only on the user's own scale.
func (m *Model) warpStrengths(o *outcome) int {
	if len(m.campaign.Objectives) > 1 || o.Objective == nil || o.Objective.Goal == study.Target || len(o.y) < minWarpRows {
		return 1
	}
	return surrogate.WarpStrengths
}

// chooseWarp fits under each warp, and keeps the one that best predicts each
// result from the others. After a single new result, it fits only the last
// winner and one rival, in turn.
func (o *outcome) chooseWarp(ctx context.Context, kernel surrogate.Kernel, strengths int) error {
	n, holder, highest := len(o.y), o.saved.Strength, math.Inf(-1)
	for strength := range strengths {
		rests := strength != holder && (n+strength)%strengths != 0 && n == o.saved.Rows+1
		if rests && o.saved.Thetas[strength] != nil {
			continue
		}
		warp := surrogate.NewWarp(o.y, strength)
		fitted, err := surrogate.Fit(ctx, kernel, o.warped(warp, maxFitRows), o.starts(kernel, o.saved.Thetas[strength]))
		if err != nil {
			return err
		}
		o.saved.Thetas[strength] = fitted.Theta
		score := fitted.LeaveOneOutLikelihood() + warp.LogJacobian(thin(o.y, maxFitRows))
		if kernel.Layout().Coarse {
			score -= coarseWarpCost * float64(strength)
		}
		if score >= highest || math.IsInf(highest, -1) {
			o.saved.Strength, highest = strength, score
		}
	}
	return nil
}

func (o *outcome) starts(kernel surrogate.Kernel, last []float64) [][]float64 {
	var starts [][]float64
	if last != nil {
		starts = append(starts, last)
	}
	n := len(o.y)
	if last == nil || n%coldEvery == 0 || n != o.saved.Rows+1 {
		starts = append(starts, surrogate.Modes(surrogate.Priors(kernel)))
	}
	if strings.Contains(o.saved.Kernel, "periodic") { // every multiple of a period is a peak
		rng := rand.New(rand.NewPCG(uint64(n), 1))
		for range min(8, 1+240/n) {
			starts = append(starts, surrogate.DrawTheta(kernel, rng))
		}
	}
	return starts
}
