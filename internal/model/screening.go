package model

import "asktell/internal/surrogate"

// assumeScreening is for a coarse space, whose choices are few and far apart. What happens
// between them might as well be noise, main effects are large, and a hopeful prior mean
// gets each level tried.
func assumeScreening(b *blueprint) {
	if !b.dataset.campaign.Space.Coarse() {
		return
	}
	expected := screening
	if b.purpose == predicting {
		expected.level, expected.levelSD = continuous.level, continuous.levelSD
	}
	b.revise(func(spec surrogate.Spec) surrogate.Spec { return expected.applyTo(spec, b.layout) })
}
