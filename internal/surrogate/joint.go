package surrogate

import "asktell/internal/numeric/linalg"

// Joint is the distribution of a function's values at two inputs.
type Joint struct {
	Mean, SD   [2]float64
	Covariance float64
}

// Joint has the covariance k(a, b) - k(a)'C⁻¹k(b).
func (gp *GP) Joint(a, b []float64) (joint Joint) {
	s := borrow(2*len(gp.y) + 1)
	defer s.release()
	var whitened [2][]float64
	for i, x := range [2][]float64{a, b} {
		whitened[i] = s.take(len(gp.y))
		joint.Mean[i], joint.SD[i] = gp.whiten(whitened[i], x)
		joint.Mean[i] += gp.mean.trend(x, nil)
	}
	prior := s.take(1)
	gp.kernel.On(gp.theta[:gp.places.kernelEnd], NewPoints([][]float64{b})).Row(prior, a)
	joint.Covariance = prior[0] - linalg.Dot(whitened[0], whitened[1])
	return joint
}

// Joint is the law of total covariance.
func (m mixture) Joint(a, b []float64) (joint Joint) {
	members := make([]Joint, len(m.members))
	for k, member := range m.members {
		members[k] = member.Joint(a, b)
	}
	means, sds := make([]float64, len(members)), make([]float64, len(members))
	for i := range joint.Mean {
		for k, member := range members {
			means[k], sds[k] = member.Mean[i], member.SD[i]
		}
		joint.Mean[i], joint.SD[i] = matchMoments(m.weights, means, sds)
	}
	for k, member := range members {
		disagreement := (member.Mean[0] - joint.Mean[0]) * (member.Mean[1] - joint.Mean[1])
		joint.Covariance += m.weights[k] * (member.Covariance + disagreement)
	}
	return joint
}
