package surrogate

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

// everyKernel has each alone, and as the later part of a sum and of a product, which must add to what is there.
func everyKernel() []string {
	all := append(kernelNames(), "periodic * matern52 + rq", "linear * linear")
	for _, name := range kernelNames() {
		all = append(all, "rbf + "+name, "rbf * "+name)
	}
	return all
}

func TestKernelsAreSymmetricAndPositiveDefinite(t *testing.T) {
	for _, name := range everyKernel() {
		rng := seeded()
		spec := newSpec(name, mixed)
		xs := inputs(mixed, 60, rng)
		t.Run(name, func(t *testing.T) { checkPositiveDefinite(t, spec.Kernel, nearModes(spec, rng), xs) })
	}
}

func checkPositiveDefinite(t *testing.T, kernel Kernel, theta []float64, xs [][]float64) {
	t.Helper()
	covariance := kernel.On(theta[:len(kernel.Hyperparameters())], NewPoints(xs))
	k := mat.NewDense(len(xs), len(xs), nil)
	for i, x := range xs {
		covariance.Row(k.RawRowView(i), x)
		if !near(k.At(i, i), covariance.Variance(x)) {
			t.Errorf("k(x, x) is %v, and the variance %v", k.At(i, i), covariance.Variance(x))
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(len(xs), k.RawMatrix().Data), false)
	if least := eigen.Values(nil)[0]; least < -1e-10 || !mat.EqualApprox(k, k.T(), 1e-12) {
		t.Errorf("it is not symmetric, or has the eigenvalue %v", least)
	}
}

func TestTheEvidencesGradientAgreesWithFiniteDifferences(t *testing.T) {
	isotropic := mixed
	isotropic.Isotropic = true
	for _, name := range everyKernel() {
		t.Run(name, func(t *testing.T) {
			for _, layout := range []Layout{mixed, isotropic} {
				rng := seeded()
				spec := newSpec(name, layout)
				spec.Mean = Mean{Level: 0.7, LevelSD: 0.5, Trend: bend}
				data := sample(layout, 21, wave, rng)
				data.Noise[3], data.Noise[4] = 0.02, 0.3
				checkEvidenceGradient(t, spec, data, nearModes(spec, rng))
			}
		})
	}
}

func TestBadKernelsAreRefused(t *testing.T) {
	for _, text := range []string{
		"", "rbf +", "rbf linear", "(rbf", "rbf)", "matern", "* rbf", "rbf+rbf+rbf+rbf+rbf+rbf+rbf+rbf+rbf",
	} {
		if _, err := ParseKernel(text, mixed); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
