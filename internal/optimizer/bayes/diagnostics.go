package bayes

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	"asktell/internal/surrogate"
)

const (
	minDiagnosed    = 3
	importanceDraws = 256
	// outlierScore is how many standard deviations from its prediction make a result suspect.
	outlierScore = 3.5
	maxOutliers  = 10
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

// Diagnose returns a diagnosis for every outcome of the study.
func (m *Model) Diagnose() map[string]Diagnosis {
	diagnoses := map[string]Diagnosis{}
	for _, declared := range m.campaign.Outcomes {
		diagnoses[declared.Name] = Diagnosis{}
	}
	for _, out := range m.outcomes {
		d := Diagnosis{Trials: len(out.measured())}
		if d.Trials >= minDiagnosed {
			typical := stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(out.data.Y)), nil)
			d.Noise = new(out.prediction(typical, out.noise(typical)).Std)
			d.LeaveOneOut, d.Outliers = out.leaveOneOut(), out.outliers(m.encoding)
			d.Gradients = out.judgeGradients()
			d.Importance = m.importance(out, m.campaign.Rand())
		}
		diagnoses[out.Name] = d
	}
	return diagnoses
}

// measured returns the rows that are results, and not estimates for stopped trials.
func (o *outcome) measured() (rows []int) {
	for i, e := range o.entries {
		if e.Measured() {
			rows = append(rows, i)
		}
	}
	return rows
}

// apart splits the variance of a left-out result into the model's uncertainty and the noise.
func (o *outcome) apart(mean, variance float64) (sd, noise float64) {
	noise = min(o.noise(mean), math.Sqrt(variance))
	return math.Sqrt(max(variance-noise*noise, 0)), noise
}

func (o *outcome) leaveOneOut() *LeaveOneOut {
	means, variances := o.gp.LeaveOneOut()
	var residuals, deviations []float64
	var covered float64
	for _, i := range o.measured() {
		residuals, deviations = append(residuals, o.y[i]-o.sign*o.toUser(means[i])), append(deviations, o.y[i])
		if math.Abs(o.data.Y[i]-means[i]) <= o.reach(o.apart(means[i], variances[i])) {
			covered++
		}
	}
	n := float64(len(residuals))
	floats.AddConst(-stat.Mean(deviations, nil), deviations)
	missed, spread := floats.Norm(residuals, 2), floats.Norm(deviations, 2)
	loo := &LeaveOneOut{RMSE: missed / math.Sqrt(n), Coverage: covered / n}
	if spread > 0 {
		loo.R2 = 1 - math.Pow(min(missed/spread, 1e6), 2)
	}
	return loo
}

// outliers sets each suspect aside before it looks for the next, because one
// bad result also makes its neighbours look wrong.
func (o *outcome) outliers(encoding *space.Encoding) []Outlier {
	outliers, gp := []Outlier{}, o.gp
	for _, e := range o.absurd {
		if expected, _ := gp.At(encoding.Encode(e.Point)); e.Measured() {
			outliers = append(outliers, Outlier{Trial: e.ID, Value: e.Values[o.Name], Expected: o.toUser(expected)})
		}
	}
	data := o.data
	data.Noise = slices.Clone(data.Noise)
	for len(outliers) < min(maxOutliers, 1+len(o.y)/5) {
		means, variances := gp.LeaveOneOut()
		scores := make([]float64, len(means))
		for i, e := range o.entries {
			if e.Measured() && !slices.ContainsFunc(outliers, func(known Outlier) bool { return known.Trial == e.ID }) {
				scores[i] = math.Abs(data.Y[i]-means[i]) / math.Sqrt(variances[i])
			}
		}
		worst := floats.MaxIdx(scores)
		if scores[worst] < outlierScore {
			break
		}
		e := o.entries[worst]
		outliers = append(outliers, Outlier{Trial: e.ID, Value: e.Values[o.Name], Expected: o.toUser(means[worst])})
		data.Noise[worst] = maxNoise * maxNoise
		var err error
		if gp, err = surrogate.At(gp.Kernel(), data, gp.Theta); err != nil {
			break
		}
	}
	return outliers
}

// importance estimates total effects: how much the mean changes when one
// parameter alone is drawn anew.
func (m *Model) importance(out *outcome, rng *rand.Rand) map[string]float64 {
	region := m.campaign.Space.Whole()
	points := make([]space.Point, importanceDraws)
	for k := range points {
		points[k] = region.Draw(rng)
		region.Settle(points[k], rng) // where it fails, the draw will do
	}
	means := func(change func(k int) space.Point) []float64 {
		xs, values := make([][]float64, len(points)), make([]float64, len(points))
		for k := range points {
			xs[k] = m.encoding.Encode(change(k))
		}
		out.gp.Predict(xs, values, nil)
		return values
	}
	base, effects := means(func(k int) space.Point { return points[k] }), make([]float64, len(region.Dims))
	for i := range effects {
		effects[i] = math.Pow(floats.Distance(base, means(func(k int) space.Point {
			p := points[k].Clone()
			p[i] = points[(k+1)%len(points)][i]
			region.Complete(p, rng)
			return p
		}), 2), 2)
	}
	shares, total := map[string]float64{}, max(floats.Sum(effects), 1e-12)
	for i, d := range region.Dims {
		shares[d.Name] = effects[i] / total
	}
	return shares
}
