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
	if s2 = 25.0 / 3 * math.Exp(-min(t, 300)); t > 1e-30 { // s3 only ever comes with r⁴
		s3 = 5 * s2 / t
	}
	return (1 + t) * s2 / 5, s2, s3
}

// smoothTerms returns the summands of a covariance whose hyperparameters start at
// offset, or nil unless all are smooth.
func smoothTerms(covariance Covariance, offset int) (terms []smoothTerm) {
	switch k := covariance.(type) {
	case *stationaryOn:
		if profile, ok := k.profile.(smoothProfile); ok {
			at := func(c int) int { return offset + 1 + k.layout.lengthscale(c) }
			return []smoothTerm{{k.variance, 0, len(k.caps), k.precisions, k.caps, math.Inf(1), profile, offset, at}}
		}
	case *additiveOn:
		at := func(int) int { return offset + len(k.variances) }
		for i, t := range k.numbers { // the other terms are on categories, which have no slopes
			terms = append(terms, smoothTerm{k.variances[i], t.from, t.to, k.precisions, k.caps, maxOffCentre, matern52{}, offset + t.index, at})
		}
		return append([]smoothTerm{}, terms...)
	case *pairOn:
		left, right := smoothTerms(k.left, offset), smoothTerms(k.right, offset+k.split)
		if !k.multiply && left != nil && right != nil {
			return append(left, right...)
		}
	}
	return nil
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
		w[c], q[c] = k.precisions[c]*t, k.precisions[c]*min(t*t, k.caps[c])
		r2 += q[c]
	}
	s1, s2, s3 = k.profile.derivatives(r2)
	return k.variance * s1, k.variance * s2, k.variance * s3
}
