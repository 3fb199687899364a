package model

import (
	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// Fits has the hyperparameters of a model, by outcome. It is stored as JSON, and whatever
// in it no longer suits the study is ignored.
type Fits map[string]outcomeFits

// outcomeFits are one outcome's, without its gradients and with them.
type outcomeFits struct {
	Plain         savedFit `json:"plain"`
	WithGradients savedFit `json:"twin,omitzero"`
	// AtTarget is the fit without the cheap results, if they have been set aside.
	AtTarget savedFit `json:"target,omitzero"`
}

// savedFit lets the next fit start where this one ended, or be skipped.
type savedFit struct {
	Kernel string `json:"kernel"`
	// Thetas has the latest hyperparameters under each recipe of transforms, and Chosen the one that won.
	Thetas [][]float64 `json:"thetas"`
	Chosen int         `json:"strength"`
	// Results counts, and Digest identifies, the data. Misfit is the posterior's on those.
	Results int       `json:"results"`
	Digest  space.Key `json:"digest,string"`
	Misfit  float64   `json:"misfit"`
}

// usable returns a copy without what belongs to another model, and with room for so many recipes.
func (s savedFit) usable(kernel string, hs surrogate.Hyperparameters, recipes int) savedFit {
	thetas := make([][]float64, max(len(s.Thetas), recipes))
	for k, theta := range s.Thetas {
		if hs.Admit(theta) {
			thetas[k] = theta
		}
	}
	if s.Kernel != kernel || s.Chosen < 0 || s.Chosen >= len(thetas) || thetas[s.Chosen] == nil {
		return savedFit{Kernel: kernel, Thetas: make([][]float64, recipes)}
	}
	s.Thetas = thetas
	return s
}
