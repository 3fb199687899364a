package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
	"asktell/internal/numeric/parallel"
)

// GP is the exact posterior that a Spec builds. It is a Fitted.
type GP struct {
	kernel          Kernel
	mean            Mean
	ladder          *Ladder
	hyperparameters Hyperparameters
	places          places

	points Points
	// y has the rows, less the mean's trend. The first so many are the twin's slopes.
	y      []float64
	slopes int

	theta  []float64
	cov    Covariance
	twin   *twin // nil without gradients
	level  float64
	noise  []float64
	factor linalg.Factor
	alpha  []float64
}

// factorize sets L, after it has raised the noise by the share jitter of the variance.
func (gp *GP) factorize(jitter float64) bool {
	n := len(gp.points.rows)
	parallel.Chunks(n, 1+pairsPerTask/n, func(from, to int) {
		for i := from; i < to; i++ {
			gp.cov.Row(gp.factor.Row(gp.slopes+i), gp.points.rows[i])
		}
	})
	if gp.twin != nil {
		parallel.Chunks(len(gp.twin.At), 1+pairsPerTask/(len(gp.y)*len(gp.twin.Columns)), func(from, to int) {
			for i := from; i < to; i++ {
				gp.twin.fill(gp.factor.Matrix(), i, gp.points)
			}
		})
		jitter = max(jitter, twinJitter)
	}
	for i := range gp.y {
		diagonal := gp.factor.Row(i)
		gp.noise[i] += jitter * diagonal[0]
		diagonal[0] += gp.noise[i]
	}
	return gp.factor.Factorize()
}

// residuals returns y - m, in dst's memory.
func (gp *GP) residuals(dst []float64) []float64 {
	dst = append(dst[:0], gp.y...)
	floats.AddConst(-gp.level, dst[gp.slopes:])
	return dst
}

// solve sets alpha.
func (gp *GP) solve() {
	gp.alpha = gp.residuals(gp.alpha)
	gp.factor.Solve(gp.alpha)
	gp.factor.SolveTransposed(gp.alpha)
}

// Condition keeps the hyperparameters and the mean's level. A result that adds
// nothing but rounding error leaves the GP as it is.
func (gp *GP) Condition(x []float64, y, noise float64) Posterior { return gp.condition(x, y, noise) }

func (gp *GP) condition(x []float64, y, noise float64) *GP {
	next := gp.extend(x, noise)
	if next != gp {
		next.y[len(gp.y)] = y - gp.mean.trend(x, nil)
		next.solve()
	}
	return next
}

// Fantasize leaves the mean as it is everywhere.
func (gp *GP) Fantasize(x []float64) Posterior { return gp.extend(x, exactJitter*gp.cov.Variance(x)) }

// extend adds a result that equals the mean at x, whose entry of alpha is therefore 0.
func (gp *GP) extend(x []float64, noise float64) *GP {
	v := make([]float64, len(gp.y))
	mean, _ := gp.whiten(v, x)
	factor, ok := gp.factor.Extend(v, gp.cov.Variance(x)+noise)
	if !ok {
		return gp
	}
	next := *gp
	next.factor = factor
	next.points = NewPoints(append(slices.Clip(gp.points.rows), x))
	next.cov = gp.kernel.On(gp.theta[:gp.places.kernelEnd], next.points)
	next.y = append(slices.Clip(gp.y), mean)
	next.noise = append(slices.Clip(gp.noise), noise)
	next.alpha = append(slices.Clip(gp.alpha), 0)
	return &next
}

// Theta returns the logarithms of the hyperparameters.
func (gp *GP) Theta() []float64 { return gp.theta }

// Hyperparameter returns a value by its name.
func (gp *GP) Hyperparameter(name Name) float64 {
	if i := gp.hyperparameters.index(name); i >= 0 {
		return math.Exp(gp.theta[i])
	}
	return math.NaN()
}

// Lengthscales asks the kernel.
func (gp *GP) Lengthscales() []float64 { return lengthscalesOf(gp.cov) }

// Means uses K·alpha = y - m - noise·alpha, and so needs no kernel.
func (gp *GP) Means() []float64 {
	means := make([]float64, len(gp.y))
	for i, y := range gp.y {
		means[i] = y - gp.noise[i]*gp.alpha[i]
	}
	return gp.withTrend(means)
}

// LeaveOneOut is in closed form, from the diagonal of C⁻¹. The mean's level stays as it is.
func (gp *GP) LeaveOneOut() (mean, variance []float64) {
	mean = make([]float64, len(gp.y))
	variance = gp.factor.InverseDiagonal()
	for i, y := range gp.y {
		variance[i] = 1 / variance[i]
		mean[i] = y - gp.alpha[i]*variance[i]
	}
	return gp.withTrend(mean), variance[gp.slopes:]
}

// withTrend returns the results' part of a value for each row, with the trend added.
func (gp *GP) withTrend(rows []float64) []float64 {
	results := rows[gp.slopes:]
	for i, x := range gp.points.rows {
		results[i] += gp.mean.trend(x, nil)
	}
	return results
}

// mahalanobis returns (y - m)'C⁻¹(y - m).
func (gp *GP) mahalanobis() float64 { return linalg.Dot(gp.residuals(nil), gp.alpha) }

// Misfit counts results and slopes alike.
func (gp *GP) Misfit() float64 { return gp.mahalanobis() / float64(len(gp.y)) }

// LogLikelihood is at the likeliest level of the mean.
func (gp *GP) LogLikelihood() float64 {
	return -0.5 * (gp.mahalanobis() + gp.factor.LogDet() + float64(len(gp.y))*math.Log(2*math.Pi))
}
