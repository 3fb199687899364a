package bayes

import (
	"cmp"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// The acquisition functions.
const (
	expectedImprovement = "ei"
	chanceOfImprovement = "pi"
	upperBound          = "ucb"
	lowerBound          = "lcb"
	thompson            = "thompson"
)

// The settings of the trust region.
const (
	auto = "auto"
	on   = "on"
	off  = "off"
)

const (
	plainKernel = "matern52"
	// gradientKernel is the default with gradients. They are modelled near the best
	// point, where a smooth function is almost a polynomial.
	gradientKernel = "rbf"
)

// defaultKernel adds a term for each parameter's own effect, unless there is
// only one, or so many that the terms cost more than they are worth.
func defaultKernel(s *space.Space) string {
	if d := len(s.Dims); d == 1 || d > 24 {
		return plainKernel
	}
	return plainKernel + " + additive"
}

// options are the algorithm's, with every default filled in once they are read.
type options struct {
	optimizer.Named
	Kernel      string   `json:"kernel"`
	ARD         *bool    `json:"ard"`
	Acquisition string   `json:"acquisition"`
	Xi          *float64 `json:"xi"`
	Beta        *float64 `json:"beta"`
	TrustRegion string   `json:"trust_region"`
}

func readOptions(s *study.Study) (o options, err error) {
	if err := optimizer.ReadOptions(s, &o); err != nil {
		return o, err
	}
	if o.Acquisition == lowerBound || o.Acquisition == "" && o.Beta != nil {
		o.Acquisition = upperBound
	}
	o.Acquisition, o.TrustRegion = cmp.Or(o.Acquisition, expectedImprovement), cmp.Or(o.TrustRegion, auto)
	if err := o.check(); err != nil {
		return o, fault.Under(err, "algorithm")
	}
	if o.Acquisition == chanceOfImprovement {
		o.Xi = cmp.Or(o.Xi, new(0.05)) // with no margin, PI creeps along in tiny steps
	}
	o.ARD = cmp.Or(o.ARD, new(true))
	o.Xi, o.Beta = cmp.Or(o.Xi, new(0.0)), cmp.Or(o.Beta, new(3.0))
	return o, nil
}

func (o options) check() error {
	known := []string{expectedImprovement, chanceOfImprovement, upperBound, lowerBound, thompson}
	switch {
	case !slices.Contains(known, o.Acquisition):
		return fault.Unknown("/acquisition", "acquisition", o.Acquisition, known)
	case !slices.Contains([]string{auto, on, off}, o.TrustRegion):
		return fault.Unknown("/trust_region", "setting of trust_region", o.TrustRegion, []string{auto, on, off})
	case o.Xi != nil && o.Acquisition != expectedImprovement && o.Acquisition != chanceOfImprovement:
		return fault.Invalidf("/xi", "xi belongs to the acquisitions ei and pi, not to %s: remove it, or change the acquisition", o.Acquisition)
	case o.Beta != nil && o.Acquisition != upperBound:
		return fault.Invalidf("/beta", "beta belongs to the acquisition ucb, not to %s: remove it, or change the acquisition", o.Acquisition)
	case o.Xi != nil && (*o.Xi < 0 || *o.Xi > 100):
		return fault.Invalidf("/xi", "xi is in standard deviations of the results: give from 0 to 100")
	case o.Beta != nil && (*o.Beta < 0 || *o.Beta > 1e6):
		return fault.Invalidf("/beta", "beta must be from 0 to 1000000; the bound is the mean plus √beta standard deviations")
	}
	return nil
}
