package model

import (
	"math"
	"slices"

	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// datasetSteps each revise a new dataset, in this order. They leave it at least one row.
var datasetSteps = []func(*dataset){
	setExtremesAside,
}

// dataset is what one outcome's model learns from, in the user's units. It does
// not change once the steps are through.
type dataset struct {
	study.Outcome
	campaign *study.Campaign
	// rows are in the order of their ids.
	rows []row
	// extremes are the trials whose results were left out of the rows, or pulled in.
	extremes []*study.Entry
	// gradients is nil unless the model is to take them.
	gradients *gradients
}

// row is one result.
type row struct {
	entry *study.Entry
	x     []float64
	y     float64
	// std is the result's standard error, or NaN if that is to be fitted.
	std float64
}

// newDataset takes entries that have a value for the outcome, at least one.
func newDataset(c *study.Campaign, outcome study.Outcome, entries []*study.Entry) *dataset {
	d := &dataset{Outcome: outcome, campaign: c, rows: make([]row, len(entries))}
	encoding := c.Space.Encoding()
	for i, e := range entries {
		d.rows[i] = row{entry: e, x: encoding.Encode(e.Point), y: bounded(e.Values[d.Name]), std: d.statedStd(e)}
	}
	for _, step := range datasetSteps {
		step(d)
	}
	return d
}

// bounded returns y within the range that the arithmetic can hold.
func bounded(y float64) float64 { return math.Copysign(min(math.Abs(y), largest), y) }

func (d *dataset) statedStd(e *study.Entry) float64 {
	if std, ok := e.Std[d.Name]; ok {
		return std
	}
	if d.Objective != nil && d.Objective.Std != nil {
		return *d.Objective.Std
	}
	return math.NaN()
}

// sign is -1 for an outcome that is minimized, and otherwise 1.
func (d *dataset) sign() float64 {
	if d.Objective != nil && d.Objective.Goal == study.Minimize {
		return -1
	}
	return 1
}

// values returns the results, in a new slice.
func (d *dataset) values() []float64 {
	y := make([]float64, len(d.rows))
	for i, r := range d.rows {
		y[i] = r.y
	}
	return y
}

func (d *dataset) entries() []*study.Entry {
	entries := make([]*study.Entry, len(d.rows))
	for i, r := range d.rows {
		entries[i] = r.entry
	}
	return entries
}

// has reports whether a trial is among the rows.
func (d *dataset) has(e *study.Entry) bool {
	_, found := slices.BinarySearchFunc(d.rows, e.ID, func(r row, id int) int { return r.entry.ID - id })
	return found
}

// measured returns the positions of the rows that are results, and not estimates for stopped trials.
func (d *dataset) measured() (positions []int) {
	for i, r := range d.rows {
		if r.entry.Measured() {
			positions = append(positions, i)
		}
	}
	return positions
}

// total counts the trials that the rows were chosen from.
func (d *dataset) total() int {
	c := d.campaign
	return c.Giving[slices.Index(c.OutcomeNames(), d.Name)].Len() + c.Counts()[study.Stopped]
}

// thinned returns the dataset with up to so many results, and about so many slopes.
func (d *dataset) thinned(results, slopes int) *dataset {
	thin := *d
	thin.rows = subset.Even(d.rows, results)
	if d.gradients != nil {
		thin.gradients = d.gradients.nearest(slopes)
	}
	return &thin
}

// transformed returns the arrays on the model's scale. Standard errors follow by the delta method.
func (d *dataset) transformed(t transform) surrogate.Data {
	xs := make([][]float64, len(d.rows))
	data := surrogate.Data{Y: make([]float64, len(d.rows)), Noise: make([]float64, len(d.rows))}
	for i, r := range d.rows {
		xs[i] = r.x
		data.Y[i] = t.forward(r.y)
		std := min(r.std*math.Abs(t.slope(r.y)), maxNoise)
		data.Noise[i] = std * std
	}
	data.Points = surrogate.NewPoints(xs)
	if d.gradients != nil {
		data.Gradients = d.gradients.transformed(t)
		data.MaxNoise = d.gradients.maxNoise
	}
	return data
}

// digest identifies the data, and the number of transforms that they may have.
// Saved fits hold it, so a change of its order makes every study fit once more.
func (d *dataset) digest(transforms int) space.Key {
	sign := d.sign()
	numbers := make(space.Point, 0, len(d.rows)*(len(d.rows[0].x)+2)+1)
	for _, r := range d.rows {
		numbers = append(numbers, r.x...)
	}
	for _, r := range d.rows {
		numbers = append(numbers, sign*r.y)
	}
	for _, r := range d.rows {
		numbers = append(numbers, r.std)
	}
	numbers = append(numbers, float64(transforms))
	if d.gradients != nil {
		for _, slope := range slices.Concat(d.gradients.slopes...) {
			numbers = append(numbers, sign*slope)
		}
	}
	return numbers.Key()
}
