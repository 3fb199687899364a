package model

// Worth says what the results at one cheap fidelity tell of those that count.
type Worth struct {
	// Value is the fidelity's.
	Value  any `json:"value"`
	Trials int `json:"trials"`
	// RelativeCost is that of an experiment, as a share of one that counts.
	RelativeCost float64 `json:"relative_cost"`
	// Noise is the standard deviation of a measurement, and Correlation that between one
	// and the truth. They are absent until both fidelities have a few results.
	Noise       *float64  `json:"noise,omitzero"`
	Correlation *Estimate `json:"correlation,omitzero"`
	// WorthUsing is nil while the results leave it open.
	WorthUsing *bool `json:"worth_using"`
}

// Estimate is a median, and the interval that has 90% of the probability.
type Estimate struct {
	Median float64 `json:"median"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
}
