package bayes

import "asktell/internal/acq"

// discountNoise makes EI the augmented EI of Huang et al. (2006). Under noise, plain EI
// keeps measuring one spot.
func discountNoise(s scoring, f *acq.Function) {
	if !s.plainEI() {
		return
	}
	if noise := s.Outcomes[0].Noise(0); noise > minDiscountedNoise {
		f.Add(acq.NoiseDiscount(s.Objectives[0].Posterior, noise))
	}
}
