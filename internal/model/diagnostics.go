package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/study"
)

// Diagnosis says how far one outcome's model can be trusted. It goes by the results at
// the fidelity that counts, and most of it is absent until there are three.
type Diagnosis struct {
	Trials      int          `json:"trials"`
	LeaveOneOut *LeaveOneOut `json:"leave_one_out,omitzero"`
	// Noise is the standard deviation of a typical measurement.
	Noise *float64 `json:"noise,omitzero"`
	// Importance is each parameter's share of the model's variation.
	Importance map[string]float64 `json:"importance,omitzero"`
	Outliers   []Outlier          `json:"outliers,omitzero"`
	// Sources is absent unless the study has knowledge. It needs no results.
	Sources []Influence `json:"sources,omitzero"`
	// Fidelities has each cheap one that the optimizer can choose. It is absent unless the study has a fidelity.
	Fidelities []Worth `json:"fidelities,omitzero"`
	// Gradients is absent unless trials give some that the kernel can use.
	Gradients *GradientDiagnosis `json:"gradients,omitzero"`
}

// LeaveOneOut compares each result with what the others predict for it.
type LeaveOneOut struct {
	R2       float64 `json:"r2"`
	RMSE     float64 `json:"rmse"`
	Coverage float64 `json:"coverage"`
}

// Outlier is a result that the others make hard to believe.
type Outlier struct {
	Trial    int     `json:"trial"`
	Value    float64 `json:"value"`
	Expected float64 `json:"expected"`
}

// Check is a result, and what the other results predict for it.
type Check struct {
	Entry     *study.Entry
	Predicted study.Prediction
}

// Diagnose returns a diagnosis for every outcome of the study.
func (m *Model) Diagnose() map[string]Diagnosis {
	diagnoses := map[string]Diagnosis{}
	for _, declared := range m.Campaign.Outcomes {
		diagnoses[declared.Name] = Diagnosis{Sources: m.influences(declared.Name), Fidelities: m.worths(declared.Name)}
	}
	for _, o := range m.Outcomes {
		d := diagnoses[o.Name]
		for _, i := range o.dataset.measured() {
			d.Trials += len(o.dataset.rows[i].parts())
		}
		if len(o.dataset.measured()) >= minDiagnosed {
			d.Noise = new(o.typicalNoise())
			d.LeaveOneOut = o.leaveOneOut()
			d.Outliers = o.outliers()
			d.Gradients = o.diagnoseGradients()
			d.Importance = m.importance(o)
		}
		diagnoses[o.Name] = d
	}
	return diagnoses
}

// Checks returns one for each modelled result of an outcome, or nil if it has too few.
func (m *Model) Checks(name string) (checks []Check) {
	o := m.outcome(name)
	if o == nil || len(o.dataset.measured()) < minDiagnosed {
		return nil
	}
	return o.checks()
}

// checks leave out whole points, since the readings of one sample would predict each other.
func (o *Outcome) checks() (checks []Check) {
	means, variances := o.Predictive().LeaveOneOut()
	data := o.dataset.withMinorityNoise(o.data)
	for _, i := range o.dataset.measured() {
		r := o.dataset.rows[i]
		noise := data.Noise[i]
		if math.IsNaN(noise) {
			noise = data.Floor[i] + o.Predictive().NoiseAt(r.x)
		}
		predicted := o.prediction(r.x, means[i], math.Sqrt(max(variances[i]-noise, 0)))
		for _, part := range r.parts() {
			checks = append(checks, Check{part.entry, predicted})
		}
	}
	return checks
}

// typicalNoise is that at the median result, in the user's units.
func (o *Outcome) typicalNoise() float64 {
	z := median(pick(o.data.Y, o.dataset.atTarget()))
	noise := o.noise(o.Predictive(), o.target, o.here, z)
	return bounded(math.Abs(o.here.inverse(z+noise)-o.here.inverse(z-noise)) / 2)
}

func (o *Outcome) leaveOneOut() *LeaveOneOut {
	var residuals, deviations []float64
	var covered float64
	for _, c := range o.checks() {
		y := bounded(c.Entry.Values[o.Name])
		// A prediction beyond a censored result's bound does not miss it.
		side := sideOf(c.Entry.Censored[o.Name])
		nearest := y
		if side*(c.Predicted.Mean-y) > 0 {
			nearest = c.Predicted.Mean
		}
		residuals = append(residuals, nearest-c.Predicted.Mean)
		deviations = append(deviations, y)
		if possible := o.dataset.possible(nearest); possible >= c.Predicted.Low && possible <= c.Predicted.High {
			covered++
		}
	}
	floats.AddConst(-stat.Mean(deviations, nil), deviations)

	n := float64(len(residuals))
	missed, spread := floats.Norm(residuals, 2), floats.Norm(deviations, 2)
	loo := &LeaveOneOut{RMSE: missed / math.Sqrt(n), Coverage: covered / n}
	if spread > 0 {
		loo.R2 = 1 - math.Pow(min(missed/spread, 1e6), 2)
	}
	return loo
}

// outliers lists those that were set aside or are far out, and then those with the largest leave-one-out residuals.
// It sets each aside before it looks for the next, because one bad result also makes its
// neighbours look wrong.
func (o *Outcome) outliers() []Outlier {
	outliers := []Outlier{}
	list := func(e *study.Entry, expected float64) {
		x := o.encoding().Encode(e.Point)
		expected = o.toUser(x, o.fromUser(x), expected)
		outliers = append(outliers, Outlier{Trial: e.ID, Value: e.Values[o.Name], Expected: expected})
	}
	listed := func(e *study.Entry) bool {
		return slices.ContainsFunc(outliers, func(known Outlier) bool { return known.Trial == e.ID })
	}
	for _, e := range o.dataset.outliers {
		if e.Measured() {
			expected, _ := o.Posterior.At(o.encoding().Encode(e.Point))
			list(e, expected)
		}
	}

	rows := o.dataset.rows
	builder := o.pipeline.builder(o.dataset, o.transform, searching)
	for _, i := range o.dataset.farOut() {
		if means, _ := o.Posterior.LeaveOneOut(); rows[i].entry.Measured() {
			list(rows[i].entry, means[i])
		}
	}
	posterior := o.Posterior
	data := o.data
	data.Noise = slices.Clone(data.Noise)
	for len(outliers) < min(maxOutliers, 1+len(rows)/5) {
		means, variances := posterior.LeaveOneOut()
		scores := make([]float64, len(rows))
		for i, r := range rows {
			if r.entry.Measured() && r.censored == 0 && !listed(r.entry) {
				scores[i] = math.Abs(data.Y[i]-means[i]) / math.Sqrt(variances[i])
			}
		}
		worst := floats.MaxIdx(scores)
		if scores[worst] < outlierScore {
			break
		}
		list(rows[worst].entry, means[worst])
		data.Noise[worst] = maxNoise * maxNoise
		var err error
		if posterior, err = builder.At(data, posterior.Theta()); err != nil {
			break
		}
	}
	return outliers
}
