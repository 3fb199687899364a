package surrogate

// kernels are those that a study can name, in the order of the manual.
var kernels = []struct {
	name  string
	build func(Layout) Kernel
}{
	{"matern52", stationaryKernel(matern52{})},
	{"matern32", stationaryKernel(matern32{})},
	{"matern12", stationaryKernel(matern12{})},
	{"rbf", stationaryKernel(squaredExponential{})},
	{"rq", stationaryKernel(rationalQuadratic{})},
	{"periodic", newPeriodic},
	{"linear", newLinear},
	{"additive", newAdditive},
}

// Kernel is a family of covariance functions. It is immutable.
type Kernel interface {
	// Hyperparameters returns a new slice that says what each entry of the kernel's theta is.
	// Those with a name of the kernel's own come with a prior.
	Hyperparameters() Hyperparameters
	// On returns the function for a set of points. theta has the logarithms of the hyperparameters.
	On(theta []float64, points Points) Covariance
}

// Covariance is a kernel between any x and the last points of its set: as many as
// dst or weights is long. Derivatives come as weighted sums, which is all that a
// GP needs and lets sums and products compose. It is immutable.
type Covariance interface {
	// Row sets dst[i] = k(x, points[i]).
	Row(dst, x []float64)
	// Variance returns k(x, x).
	Variance(x []float64) float64
	// AddHyperGradient adds Σ weights[i]·∂k(x, points[i])/∂theta to gradient.
	AddHyperGradient(gradient, x, weights []float64)
	// AddInputGradient adds Σ weights[i]·∂k(x, points[i])/∂x to gradient. The
	// entries of categorical columns mean nothing.
	AddInputGradient(gradient, x, weights []float64)
	// AddVarianceGradient adds weight·dk(x, x)/dx to gradient.
	AddVarianceGradient(gradient, x []float64, weight float64)
}

// lengthscalesOf returns a covariance's, by column, or nil if it has no such method.
func lengthscalesOf(k Covariance) []float64 {
	if scaled, ok := k.(interface{ lengthscales() []float64 }); ok {
		return scaled.lengthscales()
	}
	return nil
}
