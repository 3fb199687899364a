package surrogate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"asktell/internal/numeric/ascent"
	"asktell/internal/numeric/parallel"
)

// ErrSingular means that the covariance could not be factored, even with added noise.
var ErrSingular = errors.New("the covariance matrix is singular")

// Spec is the Builder of an exact GP with Gaussian noise.
type Spec struct {
	Kernel Kernel
	Mean   Mean
	// Twin is for data that have Gradients. The kernel must be Smooth.
	Twin bool
	// Ladder, unless it is nil, gives its cheap fidelities noises of their own.
	Ladder *Ladder
	// Priors each set or revise some of the priors, in turn.
	Priors []func(Hyperparameters)
}

// WithPriors returns the spec with one more revision of its priors.
func (s Spec) WithPriors(revise func(Hyperparameters)) Spec {
	s.Priors = append(slices.Clip(s.Priors), revise)
	return s
}

// Hyperparameters returns the kernel's, then the twin's, then the noises'.
func (s Spec) Hyperparameters() Hyperparameters {
	hs := s.Kernel.Hyperparameters()
	if s.Twin {
		hs = append(hs, Hyperparameter{Name: TwinVariance}, Hyperparameter{Name: TwinLengthscale})
	}
	hs = append(hs, Hyperparameter{Name: NoiseVariance})
	if s.Ladder != nil {
		hs = append(hs, slices.Repeat(Hyperparameters{{Name: FidelityNoise}}, s.Ladder.sets())...)
	}
	for _, revise := range s.Priors {
		revise(hs)
	}
	return hs
}

// places says where in theta each part of a Spec has its hyperparameters. The kernel's come first.
type places struct{ kernelEnd, twinVariance, twinLengthscale, noise int }

func (hs Hyperparameters) places() places {
	p := places{
		twinVariance:    hs.index(TwinVariance),
		twinLengthscale: hs.index(TwinLengthscale),
		noise:           hs.index(NoiseVariance),
	}
	p.kernelEnd = p.noise
	if p.twinVariance >= 0 {
		p.kernelEnd = p.twinVariance
	}
	return p
}

// check finds the mistakes that would otherwise end in a wrong fit, and not in an error.
func (s Spec) check(hs Hyperparameters, data Data) error {
	for _, h := range hs {
		if !(h.Prior.SD > 0 && h.Prior.Low < h.Prior.High) {
			return fmt.Errorf("the prior of the hyperparameter %q needs an SD above 0, and Low below High", h.Name)
		}
	}
	switch {
	case !(s.Mean.LevelSD > 0):
		return errors.New("the prior mean needs a LevelSD above 0")
	case s.Twin != (data.Gradients != nil):
		return errors.New("data with gradients need a spec with a twin, and no others may have one")
	case s.Twin && !Smooth(s.Kernel):
		return errors.New("the kernel is too rough for gradients")
	}
	return nil
}

// Fit finds the maximum a posteriori hyperparameters: it ascends the evidence by
// L-BFGS from each of the starts, and keeps the highest end.
func (s Spec) Fit(ctx context.Context, data Data, starts [][]float64) (Fitted, error) {
	hs := s.Hyperparameters()
	if err := s.check(hs, data); err != nil {
		return nil, err
	}
	low, high := bounds(hs, data)
	rows := len(data.Y) + data.Gradients.rows()
	limits := ascent.Limits{
		Steps:     maxFitSteps,
		Tolerance: max(minFitTolerance, fitTolerancePerRow*float64(rows)),
		FirstStep: 1,
	}

	ends := make([][]float64, len(starts))
	values := make([]float64, len(starts))
	parallel.Each(len(starts), func(k int) {
		e := newEvidence(s, hs, data)
		untilCancelled := func(theta, gradient []float64) float64 {
			if ctx.Err() != nil {
				return math.NaN()
			}
			return e.withGradient(theta, gradient)
		}
		ends[k] = slices.Clone(starts[k])
		values[k] = ascent.LBFGS(untilCancelled, ends[k], low, high, limits)
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	best := hs.Modes()
	highest := math.Inf(-1)
	for k, value := range values {
		if value > highest {
			best, highest = ends[k], value
		}
	}
	return newEvidence(s, hs, data).posterior(best)
}

func bounds(hs Hyperparameters, data Data) (low, high []float64) {
	for _, h := range hs {
		low = append(low, h.Prior.Low)
		high = append(high, h.Prior.High)
	}
	if noise := hs.index(NoiseVariance); data.MaxNoise > 0 {
		high[noise] = max(math.Log(data.MaxNoise), low[noise])
	}
	return low, high
}

// At returns the GP at given hyperparameters.
func (s Spec) At(data Data, theta []float64) (Fitted, error) {
	hs := s.Hyperparameters()
	if err := s.check(hs, data); err != nil {
		return nil, err
	}
	return newEvidence(s, hs, data).posterior(theta)
}
