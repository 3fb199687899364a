package surrogate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const knownNoise = 0.01

// forEveryBuilder runs a test of the identities that every posterior has. The builders' levels are
// pinned, since conditioning keeps a level that fitting anew would estimate again.
func forEveryBuilder(t *testing.T, test func(t *testing.T, b Builder, data Data, theta []float64)) {
	spec := func(kernel string) Spec { return pinned(newSpec(kernel, mixed), 0.3) }
	builders := map[string]Builder{}
	for _, name := range everyKernel() {
		builders[name] = spec(name)
	}
	trended := spec("matern52")
	trended.Mean.Trend = bend
	builders["trend"] = trended
	builders["average"] = Average(Member{spec("matern52"), 1}, Member{spec("matern32"), 3}, Member{trended, 2})
	builders["basis"] = spec("matern52").WithBasis(twoFunctions())
	stratified := spec("matern52")
	stratified.Kernel = Product(stratified.Kernel, SameStratum([]int{2}))
	builders["strata"] = stratified
	twinned := trended
	twinned.Twin = true
	builders["twin and trend"] = twinned

	for name, builder := range builders {
		t.Run(name, func(t *testing.T) {
			rng := seeded()
			data := sample(mixed, 12, wave, rng)
			data.Noise = slices.Repeat([]float64{knownNoise}, len(data.Y))
			if name == "twin and trend" {
				data = withSlopes(data, 2, []int{0, 1}, wave)
			}
			test(t, builder, data, nearModes(builder, rng))
		})
	}
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-6 }

func TestConditioningEqualsRefitting(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, theta []float64) {
		var grown Posterior = must(b.At(first(data, 2), theta))
		for i := 2; i < len(data.Y); i++ {
			grown = grown.Condition(data.Points.rows[i], data.Y[i], knownNoise)
		}
		all := must(b.At(data, theta))
		for _, x := range inputs(mixed, 30, seeded()) {
			mean, sd := grown.At(x)
			if wantMean, wantSD := all.At(x); !near(mean, wantMean) || !near(sd, wantSD) {
				t.Fatalf("%v ± %v, but all at once %v ± %v", mean, sd, wantMean, wantSD)
			}
		}
	})
}

func TestLeaveOneOutEqualsLeavingOneOut(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, theta []float64) {
		last := len(data.Y) - 1
		all, without := must(b.At(data, theta)), must(b.At(first(data, last), theta))
		means, variances := all.LeaveOneOut()
		mean, sd := without.At(data.Points.rows[last])
		if !near(mean, means[last]) || !near(sd*sd+knownNoise, variances[last]) {
			t.Errorf("%v and %v, want %v and %v", means[last], variances[last], mean, sd*sd+knownNoise)
		}
	})
}

func TestEveryWayToPredictAgrees(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, theta []float64) {
		posterior := must(b.At(data, theta))
		xs := slices.Concat(data.Points.rows, inputs(mixed, 2*blockSize, seeded()))
		means, sds, meansAlone := make([]float64, len(xs)), make([]float64, len(xs)), make([]float64, len(xs))
		posterior.Predict(xs, means, sds)
		posterior.Predict(xs, meansAlone, nil)
		if !floats.EqualApprox(means, meansAlone, 1e-9) {
			t.Error("the means differ without standard deviations")
		}
		if !floats.EqualApprox(posterior.Means(), means[:len(data.Y)], 1e-9) {
			t.Error("the means at the inputs differ")
		}
		for i, x := range xs {
			if mean, sd := posterior.At(x); !near(mean, means[i]) || !near(sd, sds[i]) {
				t.Fatalf("%v ± %v alone, and %v ± %v among many", mean, sd, means[i], sds[i])
			}
		}
	})
}

func TestPosteriorGradientsAgreeWithFiniteDifferences(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, theta []float64) {
		xs := inputs(mixed, 20, seeded())[18:]
		posterior := must(b.At(data, theta)).Condition(xs[0], 0.2, knownNoise)
		checkPosteriorGradients(t, posterior, xs[1], mixed.Categorical)
	})
}

func checkPosteriorGradients(t *testing.T, posterior Posterior, x []float64, skip []bool) {
	t.Helper()
	dMean, dSD := slices.Repeat([]float64{9}, len(x)), slices.Repeat([]float64{9}, len(x))
	mean, sd := posterior.Gradient(x, dMean, dSD)
	meanAt := func(x []float64) float64 { mean, _ := posterior.At(x); return mean }
	sdAt := func(x []float64) float64 { _, sd := posterior.At(x); return sd }
	if !near(mean, meanAt(x)) || !near(sd, sdAt(x)) {
		t.Errorf("%v ± %v with gradients, and %v ± %v without", mean, sd, meanAt(x), sdAt(x))
	}
	checkGradient(t, "mean", dMean, meanAt, x, skip)
	checkGradient(t, "sd", dSD, sdAt, x, skip)
}

// A result at a moves the mean at b by the covariance over the result's variance.
func TestTheJointCovarianceSaysHowFarAResultMovesAnotherMean(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, theta []float64) {
		const noise = 1e4 // under which an average's weights move linearly too
		posterior := must(b.At(data, theta))
		xs := inputs(mixed, 20, seeded())[18:]
		joint := posterior.Joint(xs[0], xs[1])
		for i, x := range xs {
			if mean, sd := posterior.At(x); !near(mean, joint.Mean[i]) || !near(sd, joint.SD[i]) {
				t.Errorf("%v, but alone %v ± %v", joint, mean, sd)
			}
		}
		up, _ := posterior.Condition(xs[0], joint.Mean[0]+1, noise).At(xs[1])
		down, _ := posterior.Condition(xs[0], joint.Mean[0]-1, noise).At(xs[1])
		if want := (up - down) / 2 * (noise + joint.SD[0]*joint.SD[0]); math.Abs(joint.Covariance-want) > 1e-4 {
			t.Errorf("the covariance is %v, want %v", joint.Covariance, want)
		}
	})
}

func TestAFantasyKeepsTheMeanAndEndsTheUncertainty(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, theta []float64) {
		posterior := must(b.At(data, theta))
		x := inputs(mixed, 20, seeded())[19]
		meanBefore, sdBefore := posterior.At(x)
		if mean, sd := posterior.Fantasize(x).At(x); !near(mean, meanBefore) || sd > 1e-3*sdBefore {
			t.Errorf("%v ± %v became %v ± %v", meanBefore, sdBefore, mean, sd)
		}
		if mean, sd := posterior.At(x); mean != meanBefore || sd != sdBefore {
			t.Error("the posterior itself has changed")
		}
	})
}

func TestAFitCanBeMadeAgainFromItsTheta(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, start []float64) {
		fitted := must(b.Fit(t.Context(), data, [][]float64{start}))
		if !b.Hyperparameters().Admit(fitted.Theta()) || slices.Equal(fitted.Theta(), start) {
			t.Fatalf("it goes from %v to %v", start, fitted.Theta())
		}
		if again := must(b.At(data, fitted.Theta())); !slices.Equal(again.Means(), fitted.Means()) {
			t.Error("the means differ")
		}
	})
}

func TestPathsHaveThePosteriorsMoments(t *testing.T) {
	forEveryBuilder(t, func(t *testing.T, b Builder, data Data, theta []float64) {
		rng := seeded()
		posterior := must(b.At(first(data, 5), theta))
		anchors := inputs(mixed, 20, rng)[17:]
		values := make([]float64, 1500)
		for i := range values {
			posterior.Sample(anchors, rng).Predict(anchors[2:], values[i:i+1], []float64{0})
		}
		wantMean, wantSD := posterior.At(anchors[2])
		mean, sd := stat.MeanStdDev(values, nil)
		if math.Abs(mean-wantMean) > 0.1*wantSD || math.Abs(sd/wantSD-1) > 0.07 {
			t.Errorf("%v ± %v, want %v ± %v", mean, sd, wantMean, wantSD)
		}
	})
}
