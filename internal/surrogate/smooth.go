package surrogate

import "math"

// smoothTerm is one summand of a kernel that can be differentiated twice:
// variance·profile(r²), on the columns from one up to another.
type smoothTerm struct {
	variance         float64
	from, to         int
	precisions, caps []float64 // by column
	reach            float64   // how far from the centre a coordinate counts
	profile          smoothProfile
	// Where in theta the variance is, and each column's lengthscale.
	varianceAt    int
	lengthscaleAt func(column int) int
}

// smoothProfile gives the first three derivatives of a profile, each -2·d/dr² of the one before.
type smoothProfile interface {
	derivatives(r2 float64) (s1, s2, s3 float64)
}

func (squaredExponential) derivatives(r2 float64) (s1, s2, s3 float64) {
	s := math.Exp(-min(r2/2, 300))
	return s, s, s
}

func (matern52) derivatives(r2 float64) (s1, s2, s3 float64) {
	t := math.Sqrt(5 * r2)
	s2 = 25.0 / 3 * math.Exp(-min(t, 300))
	if t > 1e-30 { // s3 only ever comes with r⁴
		s3 = 5 * s2 / t
	}
	return (1 + t) * s2 / 5, s2, s3
}

// Smooth reports whether a kernel can take gradients: whether it is a sum of the
// additive kernel and of stationary ones with a smoothProfile.
func Smooth(kernel Kernel) bool {
	theta := make([]float64, len(kernel.Hyperparameters()))
	_, smooth := smoothTerms(kernel.On(theta, Points{}), 0)
	return smooth
}

// SmoothKernels returns the names of those that are Smooth.
func SmoothKernels() (names []string) {
	oneNumber := Layout{Categorical: []bool{false}, Group: []int{0}}
	for _, k := range kernels {
		if Smooth(k.build(oneNumber)) {
			names = append(names, k.name)
		}
	}
	return names
}

// smoothTerms returns the summands of a covariance whose hyperparameters start at
// offset, and whether all are smooth.
func smoothTerms(covariance Covariance, offset int) (terms []smoothTerm, smooth bool) {
	switch k := covariance.(type) {
	case *stationaryOn:
		profile, smooth := k.profile.(smoothProfile)
		_, shaped := k.profile.(shapedProfile) // the slopes' covariances have no derivative by a shape
		return []smoothTerm{{
			variance: k.variance, varianceAt: offset + k.varianceAt(), profile: profile,
			from: 0, to: len(k.caps), precisions: k.precisions, caps: k.caps, reach: math.Inf(1),
			lengthscaleAt: func(column int) int { return offset + k.lengthscaleAt(column) },
		}}, smooth && !shaped
	case *additiveOn:
		lengthscaleAt := func(int) int { return offset + k.lengthscaleAt() }
		for i, t := range k.numbers { // the other terms are on categories, which have no slopes
			terms = append(terms, smoothTerm{
				variance: k.variances[i], varianceAt: offset + t.group, profile: matern52{},
				from: t.from, to: t.to, precisions: k.precisions, caps: k.caps, reach: maxOffCentre,
				lengthscaleAt: lengthscaleAt,
			})
		}
		return terms, true
	case *pairOn:
		left, leftSmooth := smoothTerms(k.left, offset)
		right, rightSmooth := smoothTerms(k.right, offset+k.split)
		return append(left, right...), leftSmooth && rightSmooth && !k.multiply
	}
	return nil, false
}

// between describes a term at t = x - x'. It fills w = t/l² and q = t²/l² for the
// term's columns, and returns the derivatives times the variance. Then
//
//	∂k/∂x'[b]       = s1·w[b]
//	∂²k/∂x[a]∂x'[b] = s1·δ[a,b]/l[a]² - s2·w[a]·w[b]
//
// and by log l[c], s1 changes by s2·q[c], s2 by s3·q[c], and w[c] by -2·w[c].
func (k *smoothTerm) between(w, q, x, other []float64) (s1, s2, s3 float64) {
	var r2 float64
	for c := k.from; c < k.to; c++ {
		t := x[c] - other[c]
		if math.Abs(x[c]-centre) > k.reach {
			t = centre + math.Copysign(k.reach, x[c]-centre) - other[c]
		}
		w[c] = k.precisions[c] * t
		q[c] = k.precisions[c] * min(t*t, k.caps[c])
		r2 += q[c]
	}
	s1, s2, s3 = k.profile.derivatives(r2)
	return k.variance * s1, k.variance * s2, k.variance * s3
}
