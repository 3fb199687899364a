package bayes

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/parallel"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

const (
	// maxFitRows bounds the results that hyperparameters are fitted on.
	maxFitRows = 512
	// A fit lasts until the results have grown by one part in so many, or its misfit
	// has moved by so many standard deviations.
	fitLasts, surprise = 32, 3
	// minWarpRows is the fewest results that can tell warps apart.
	minWarpRows = 4
	// One fit in so many also starts afresh, since the evidence has several peaks.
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
	// Results counts, and Digest identifies, the data. Misfit is the GP's, for each row.
	Results int       `json:"results"`
	Digest  space.Key `json:"digest,string"`
	Misfit  float64   `json:"misfit"`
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

// fit keeps the last hyperparameters if the results are the same, or if the new ones
// are few and no surprise.
func (o *outcome) fit(ctx context.Context, m *Model, kernel surrogate.Kernel, last savedFit) error {
	o.saved = last.usable(m.options.Kernel, kernel)
	strengths := m.warpStrengths(o)
	digest := o.digest(strengths)
	if o.saved.Digest == digest {
		return o.condition(kernel)
	}
	if added := o.total - o.saved.Results; o.saved.Results > 0 && added > 0 && added < o.fitInterval() && o.saved.Strength < strengths {
		if o.condition(kernel) == nil && math.Abs(math.Log(o.misfit()/o.saved.Misfit)) < surprise*math.Sqrt(2/float64(len(o.y))) {
			return nil
		}
	}
	if err := o.chooseWarp(ctx, kernel, strengths); err != nil {
		return err
	}
	if err := o.condition(kernel); err != nil {
		return err
	}
	o.saved.Results, o.saved.Digest, o.saved.Misfit = o.total, digest, o.misfit()
	return nil
}

func (o *outcome) digest(strengths int) space.Key {
	parts := append(slices.Clip(o.xs), o.y, o.stds, []float64{float64(strengths)})
	if o.gradients != nil {
		parts = append(parts, o.gradients.slopes...)
	}
	return space.Point(slices.Concat(parts...)).Key()
}

// fitInterval is how many new results a fit lasts for.
func (o *outcome) fitInterval() int { return max(1, min(o.total, maxRows)/fitLasts) }

func (o *outcome) misfit() float64 { return o.gp.Misfit() / float64(o.gp.Rows()) }

// condition makes the GP of the saved fit.
func (o *outcome) condition(kernel surrogate.Kernel) (err error) {
	o.warp = surrogate.NewWarp(o.y, o.saved.Strength)
	o.data = o.warped(o.warp, len(o.y), maxSlopes)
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
// result from the others. While results come one by one, it fits only the last
// winner and one rival, in turn.
func (o *outcome) chooseWarp(ctx context.Context, kernel surrogate.Kernel, strengths int) error {
	added, turn := o.total-o.saved.Results, o.total/o.fitInterval()
	gradual := added > 0 && added <= o.fitInterval()
	scores, failures := slices.Repeat([]float64{math.Inf(-1)}, strengths), make([]error, strengths)
	parallel.Each(strengths, func(strength int) {
		last := o.saved.Thetas[strength]
		if gradual && last != nil && strength != o.saved.Strength && (turn+strength)%strengths != 0 {
			return
		}
		warp := surrogate.NewWarp(o.y, strength)
		fitted, err := surrogate.Fit(ctx, kernel, o.warped(warp, maxFitRows, maxFitSlopes), o.starts(kernel, last, !gradual || turn%coldEvery == 0))
		if failures[strength] = err; err != nil {
			return
		}
		o.saved.Thetas[strength] = fitted.Theta
		if strengths > 1 {
			scores[strength] = fitted.LeaveOneOutLikelihood() + warp.LogJacobian(thin(o.y, maxFitRows))
		}
		if kernel.Layout().Coarse {
			scores[strength] -= coarseWarpCost * float64(strength)
		}
	})
	o.saved.Strength = floats.MaxIdx(scores)
	return cmp.Or(failures...)
}

func (o *outcome) starts(kernel surrogate.Kernel, last []float64, afresh bool) [][]float64 {
	var starts [][]float64
	if last != nil {
		starts = append(starts, last)
	}
	if last == nil || afresh {
		starts = append(starts, surrogate.ColdStart(kernel))
	}
	n := len(o.y)
	if strings.Contains(o.saved.Kernel, "periodic") { // every multiple of a period is a peak
		rng := rand.New(rand.NewPCG(uint64(n), 1))
		for range min(8, 1+240/n) {
			starts = append(starts, surrogate.DrawTheta(kernel, rng))
		}
	}
	return starts
}
