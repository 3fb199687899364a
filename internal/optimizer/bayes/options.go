package bayes

import (
	"cmp"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/study"
)

// The acquisition functions.
const (
	expectedImprovement      = "ei"
	probabilityOfImprovement = "pi"
	upperBound               = "ucb"
	lowerBound               = "lcb"
	thompson                 = "thompson"
)

// The settings of the trust region.
const (
	auto = "auto"
	on   = "on"
	off  = "off"
)

// options are the algorithm's, with every default but the kernel's filled in once they are read.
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
	o.Acquisition = cmp.Or(o.Acquisition, expectedImprovement)
	o.TrustRegion = cmp.Or(o.TrustRegion, auto)
	if err := o.check(); err != nil {
		return o, fault.Under(err, "algorithm")
	}
	if o.Acquisition == probabilityOfImprovement {
		o.Xi = cmp.Or(o.Xi, new(defaultXiForPI))
	}
	o.ARD = cmp.Or(o.ARD, new(true))
	o.Xi = cmp.Or(o.Xi, new(0.0))
	o.Beta = cmp.Or(o.Beta, new(defaultBeta))
	return o, nil
}

func (o options) check() error {
	known := []string{expectedImprovement, probabilityOfImprovement, upperBound, lowerBound, thompson}
	switch {
	case !slices.Contains(known, o.Acquisition):
		return fault.Unknown("/acquisition", "acquisition", o.Acquisition, known)
	case !slices.Contains([]string{auto, on, off}, o.TrustRegion):
		return fault.Unknown("/trust_region", "setting of trust_region", o.TrustRegion, []string{auto, on, off})
	case o.Xi != nil && o.Acquisition != expectedImprovement && o.Acquisition != probabilityOfImprovement:
		return fault.Invalidf("/xi", "xi belongs to the acquisitions ei and pi, not to %s", o.Acquisition).
			WithRemedy("remove it, or change the acquisition")
	case o.Beta != nil && o.Acquisition != upperBound:
		return fault.Invalidf("/beta", "beta belongs to the acquisition ucb, not to %s", o.Acquisition).
			WithRemedy("remove it, or change the acquisition")
	case o.Xi != nil && (*o.Xi < 0 || *o.Xi > 100):
		return fault.Invalidf("/xi", "xi is in standard deviations of the results").WithRemedy("give from 0 to 100")
	case o.Beta != nil && (*o.Beta < 0 || *o.Beta > 1e6):
		return fault.Invalidf("/beta",
			"beta must be from 0 to 1000000; the bound is the mean plus √beta standard deviations")
	}
	return nil
}
