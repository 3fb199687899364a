package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/study"
)

// Diagnosis says how far one outcome's model can be trusted. All but Trials is
// absent until it has three results.
type Diagnosis struct {
	Trials      int          `json:"trials"`
	LeaveOneOut *LeaveOneOut `json:"leave_one_out,omitzero"`
	// Noise is the standard deviation of a typical measurement.
	Noise *float64 `json:"noise,omitzero"`
	// Importance is each parameter's share of the model's variation.
	Importance map[string]float64 `json:"importance,omitzero"`
	Outliers   []Outlier          `json:"outliers,omitzero"`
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
		diagnoses[declared.Name] = Diagnosis{}
	}
	for _, o := range m.Outcomes {
		d := Diagnosis{Trials: len(o.dataset.measured())}
		if d.Trials >= minDiagnosed {
			typical := stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(o.data.Y)), nil)
			d.Noise = new(o.prediction(typical, o.Noise(typical)).Std)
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
	means, variances := o.Posterior.LeaveOneOut()
	for _, i := range o.dataset.measured() {
		sd, _ := o.splitVariance(means[i], variances[i])
		checks = append(checks, Check{o.dataset.rows[i].entry, o.prediction(means[i], sd)})
	}
	return checks
}

// splitVariance divides that of a left-out result into the model's uncertainty and the noise.
func (o *Outcome) splitVariance(mean, variance float64) (sd, noise float64) {
	noise = min(o.Noise(mean), math.Sqrt(variance))
	return math.Sqrt(max(variance-noise*noise, 0)), noise
}

func (o *Outcome) leaveOneOut() *LeaveOneOut {
	means, variances := o.Posterior.LeaveOneOut()
	var residuals, deviations []float64
	var covered float64
	for _, i := range o.dataset.measured() {
		y := o.dataset.rows[i].y
		residuals = append(residuals, y-o.toUser(means[i]))
		deviations = append(deviations, y)
		if math.Abs(o.data.Y[i]-means[i]) <= o.interval.halfWidth(o.splitVariance(means[i], variances[i])) {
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

// outliers lists the extreme results, and then those with the largest leave-one-out residuals.
// It sets each aside before it looks for the next, because one bad result also makes its
// neighbours look wrong.
func (o *Outcome) outliers() []Outlier {
	outliers := []Outlier{}
	list := func(e *study.Entry, expected float64) {
		outliers = append(outliers, Outlier{Trial: e.ID, Value: e.Values[o.Name], Expected: o.toUser(expected)})
	}
	listed := func(e *study.Entry) bool {
		return slices.ContainsFunc(outliers, func(known Outlier) bool { return known.Trial == e.ID })
	}
	for _, e := range o.dataset.extremes {
		if e.Measured() {
			expected, _ := o.Posterior.At(o.encoding().Encode(e.Point))
			list(e, expected)
		}
	}

	rows := o.dataset.rows
	posterior := o.Posterior
	data := o.data
	data.Noise = slices.Clone(data.Noise)
	for len(outliers) < min(maxOutliers, 1+len(rows)/5) {
		means, variances := posterior.LeaveOneOut()
		scores := make([]float64, len(rows))
		for i, r := range rows {
			if r.entry.Measured() && !listed(r.entry) {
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
		if posterior, err = o.builder.At(data, posterior.Theta()); err != nil {
			break
		}
	}
	return outliers
}
