package linalg

// Axes are points on several axes, ready for sums of one-dimensional Matérn 5/2
// correlations. Those need exp(-|z - z'|), which is the lesser of exp(z)·exp(-z')
// and exp(-z)·exp(z'), so that no pair of points costs an exponential.
type Axes struct {
	// It has a row for each axis with z, then as many with exp(z), and with exp(-z).
	Matrix
	count int
}

// AxesSize returns how many elements NewAxes needs.
func AxesSize(axes, stride int) int { return 3 * axes * stride }

// NewAxes sets up points in data. place fills the z of one axis: √5 times the
// position in lengthscales, within ±300.
func NewAxes(data []float64, axes, stride int, place func(axis int, z []float64)) Axes {
	a := Axes{Matrix{data[:AxesSize(axes, stride)], stride}, axes}
	// The exponentials are taken all at once, which is much faster for a single point.
	all := a.Data
	size := axes * stride
	for axis := range axes {
		place(axis, all[axis*stride:][:stride])
	}
	for i, z := range all[:size] {
		all[size+i], all[2*size+i] = z, -z
	}
	Exp(all[size:])
	return a
}

// AddMaterns adds Σ variances[axis]·correlation(x, point from+i) to dst[i]. x has stride 1.
func (a Axes) AddMaterns(dst []float64, x Axes, variances []float64, from int) {
	if a.count > 0 && len(dst) > 0 {
		points := a.From(0, from).first(3*a.count, len(dst))
		kernels.addMaterns(dst, variances[:a.count], x.Data[:3*a.count], points, a.Stride)
	}
}

// MaternMoments sets three sums over the points from from on, for each axis. With t = z - z'
// and e = weights[i]·exp(-|t|), they are of e·(1 + |t| + t²/3), e·(1 + |t|)·t² and e·(1 + |t|)·t:
// the correlations, and their derivatives by the logarithm of the lengthscale and by z, times 3 and -3.
func (a Axes) MaternMoments(dst []float64, x Axes, weights []float64, from int) {
	if a.count > 0 {
		points := a.From(0, from).first(3*a.count, len(weights))
		kernels.maternMoments(dst[:3*a.count], weights, x.Data[:3*a.count], points, a.Stride, a.count)
	}
}
