package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/numeric/parallel"
	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/surrogate"
)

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

// worths has one for each cheap rung, and is nil without a fidelity.
func (m *Model) worths(outcome string) (worths []Worth) {
	s := m.Campaign.Space
	if s.Fidelity == nil {
		return nil
	}
	typical := s.Whole().At(func(int) float64 { return 0.5 })
	if best := m.Campaign.Ranked.At(0); best != nil {
		typical = best.Point
	}
	for _, rung := range s.Fidelity.Rungs[1:] {
		p := s.Fidelity.Move(typical, rung)
		w := Worth{RelativeCost: m.Campaign.RelativeCost(p)}
		w.Value, _ = s.Settings(p).Get(s.Fidelity.Name)
		if o := m.outcome(outcome); o != nil {
			cmp.Or(o.withCheap, o).assess(&w, p)
		}
		if w.RelativeCost >= 1 {
			w.WorthUsing = new(false)
		}
		worths = append(worths, w)
	}
	return worths
}

// assess fills in what the results at p's fidelity show. One is worth using if its correlation is above
// 2√c/(1 + c), where a control variate of relative cost c begins to pay (Peherstorfer et al., 2016).
func (o *Outcome) assess(w *Worth, p space.Point) {
	f := o.dataset.campaign.Space.Fidelity
	var target, cheap []row
	for _, r := range o.dataset.rows {
		switch {
		case !r.entry.Measured():
		case !r.entry.Cheap:
			target = append(target, r)
		case f.NearestRung(r.entry.Point[f.Index]) == p[f.Index]:
			cheap = append(cheap, r)
			w.Trials += len(r.parts())
		}
	}
	if min(len(target), len(cheap)) < minDiagnosed {
		return
	}
	x := o.encoding().Encode(p)
	t := o.fromUser(x)
	z := median(o.dataset.with(cheap).transformed(o.transform).Y)
	noise := o.noise(o.Predictive(), x, t, z)
	w.Noise = new(bounded(math.Abs(t.inverse(z+noise)-t.inverse(z-noise)) / 2))

	correlations, weights := o.correlations(o.dataset.twoRungs(target, cheap))
	if weights == nil {
		return
	}
	quantile := func(q float64) float64 {
		return math.Round(100*stat.Quantile(q, stat.Empirical, correlations, weights)) / 100
	}
	w.Correlation = &Estimate{Median: quantile(0.5), Low: quantile(0.05), High: quantile(0.95)}
	switch needed := 2 * math.Sqrt(w.RelativeCost) / (1 + w.RelativeCost); {
	case w.Correlation.Low > needed:
		w.WorthUsing = new(true)
	case w.Correlation.High < needed:
		w.WorthUsing = new(false)
	}
}

// with returns the dataset with other rows.
func (d *dataset) with(rows []row) *dataset {
	other := *d
	other.rows = rows
	return &other
}

// twoRungs returns a dataset of some results at the target and at one cheap rung, which so
// stands on its own evidence. Those at the same settings as one at the target say most, and come first.
func (d *dataset) twoRungs(target, cheap []row) *dataset {
	s := d.campaign.Space
	target = subset.Recent(target, maxWorthRows/3)
	measured := space.Set{}
	for _, r := range target {
		measured.Add(s.Canonical(r.entry.Point))
	}
	var twins, others []row
	for _, r := range cheap {
		if s.Fidelity.Numeric() { // as the furthest, it has the hyperparameters to itself
			r.x = slices.Clone(r.x)
			r.x[len(r.x)-1] = 1 - math.Round(s.Fidelity.Input(s.Fidelity.Target))
		}
		if measured.Has(s.Canonical(s.AtTarget(r.entry.Point))) {
			twins = append(twins, r)
		} else {
			others = append(others, r)
		}
	}
	twins = subset.Even(twins, len(target))
	return d.with(slices.Concat(target, twins, subset.Even(others, maxWorthRows-len(target)-len(twins))))
}

// agreement is one way in which a cheap rung may be related to the target.
type agreement struct {
	correlation, scale, noiseShare float64
	logWeight                      float64
}

// agreements is a grid. Its prior on the correlation is flat, so that a verdict rests on the results alone.
func agreements() (grid []agreement) {
	for k, edge := range correlationEdges[1:] {
		width := edge - correlationEdges[k]
		for _, scale := range agreementScales {
			z := math.Log(scale) / fidelityScaleSD
			for _, share := range noiseShares {
				grid = append(grid, agreement{edge - width/2, scale, share, math.Log(width) - z*z/2})
			}
		}
	}
	return grid
}

// correlations returns those that a cheap measurement may have with the truth, in ascending order,
// and their posterior weights. The other hyperparameters stay as they were fitted.
func (o *Outcome) correlations(d *dataset) (correlations, weights []float64) {
	data := d.transformed(o.transform)
	var cheap []float64
	for i, r := range d.rows {
		if r.entry.Cheap {
			cheap = append(cheap, data.Y[i])
		}
	}
	variance := stat.Variance(cheap, nil)
	builder := o.pipeline.builder(d, o.transform, predicting)
	hs := builder.Hyperparameters()

	grid := agreements()
	parallel.Each(len(grid), func(k int) {
		a := &grid[k]
		values := map[surrogate.Name]float64{
			surrogate.FidelityGap:   -math.Log(a.correlation),
			surrogate.FidelityScale: a.scale,
			surrogate.FidelityNoise: a.noiseShare * variance,
		}
		theta := slices.Clone(o.Posterior.Theta())
		for i, h := range hs {
			if value, set := values[h.Name]; set {
				theta[i] = max(math.Log(value), h.Prior.Low)
			}
		}
		if fit, err := builder.At(data, theta); err == nil {
			a.logWeight += fit.LogLikelihood()
		} else {
			a.logWeight = math.Inf(-1)
		}
		// What is not noise, as a share of a measurement's variance.
		a.correlation *= math.Sqrt(max(1-a.noiseShare-o.cheapErrors/variance, 0))
	})

	highest := slices.MaxFunc(grid, func(a, b agreement) int { return cmp.Compare(a.logWeight, b.logWeight) }).logWeight
	if !(variance > 0) { // results that are all alike tell nothing
		return []float64{0}, []float64{1}
	} else if math.IsInf(highest, 0) || math.IsNaN(highest) {
		return nil, nil
	}
	slices.SortFunc(grid, func(a, b agreement) int { return cmp.Compare(a.correlation, b.correlation) })
	for _, a := range grid {
		correlations, weights = append(correlations, a.correlation), append(weights, math.Exp(a.logWeight-highest))
	}
	return correlations, weights
}
