package surrogate

import (
	"fmt"
	"slices"
	"testing"
)

// slotted returns a layout with a shared number, and then so many slots of a category and a number.
func slotted(slots int) (Layout, *Symmetry) {
	layout := numeric(1 + 2*slots)
	var columns [][]int
	for k := range slots {
		layout.Categorical[1+2*k] = true
		columns = append(columns, []int{1 + 2*k, 2 + 2*k})
	}
	return layout, NewSymmetry(columns)
}

// rotated returns x with its first slot last.
func rotated(x []float64) []float64 { return slices.Concat(x[:1], x[3:], x[1:3]) }

func TestSymmetricKernelsAreSoundAndTheSameForMirrors(t *testing.T) {
	for slots := 2; slots <= maxAveragedSlots+1; slots++ {
		for _, kernel := range []string{"matern52 + additive", "rbf + rbf * periodic", "linear"} {
			t.Run(fmt.Sprint(slots, " slots, ", kernel), func(t *testing.T) {
				rng := seeded()
				layout, symmetry := slotted(slots)
				spec := newSpec(kernel, layout)
				spec.Kernel = symmetry.Kernel(spec.Kernel)
				data, theta := sample(layout, 20, wave, rng), nearModes(spec, rng)
				checkPositiveDefinite(t, spec.Kernel, theta, data.Points.rows)
				checkEvidenceGradient(t, spec, data, theta)

				posterior := must(spec.At(data, theta))
				for _, x := range inputs(layout, 3, rng) {
					checkPosteriorGradients(t, posterior, x, layout.Categorical)
					mean, sd := posterior.At(x)
					mirrorMean, mirrorSD := posterior.At(rotated(x))
					if !near(mean, mirrorMean) || !near(sd, mirrorSD) {
						t.Errorf("%v ± %v, but %v ± %v in the mirror", mean, sd, mirrorMean, mirrorSD)
					}
				}
			})
		}
	}
}

func TestSlotsShareTheirHyperparameters(t *testing.T) {
	layout, symmetry := slotted(3)
	// Each term has a variance, and a lengthscale for the shared number, the categories and the slots' numbers.
	if hs := symmetry.Kernel(must(ParseKernel("rbf + matern52", layout))).Hyperparameters(); len(hs) != 8 {
		t.Errorf("there are %d", len(hs))
	}
}

func TestSymmetricFunctionsAreTheSameForMirrors(t *testing.T) {
	for _, slots := range []int{2, maxAveragedSlots + 1} {
		layout, symmetry := slotted(slots)
		kernel, anchors := must(ParseKernel("rbf", layout)), inputs(layout, 3, seeded())
		theta := make([]float64, len(kernel.Hyperparameters()))
		f := symmetry.Functions(must(Interpolate(kernel, theta, anchors, [][]float64{{1, 2, 3}, {5, -1, 0}})))
		x, weights := inputs(layout, 4, seeded())[3], []float64{2, -1}
		sum := func(x []float64) float64 { return weights[0]*f.At(x)[0] + weights[1]*f.At(x)[1] }
		if !near(sum(x), sum(rotated(x))) {
			t.Errorf("%v, but %v in the mirror", sum(x), sum(rotated(x)))
		}
		gradient := make([]float64, len(x))
		f.AddGradient(gradient, x, weights)
		checkGradient(t, "sum", gradient, sum, x, layout.Categorical)
	}
}
