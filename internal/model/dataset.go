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
	dropCheapResults,
	censorNonPositive,
	calibrateFidelities,
	dropVagueResults,
	setOutliersAside,
	mergeReplicates,
	findFloor,
	findMinority,
}

// dataset is what one outcome's model learns from, in the user's units at the fidelity
// that counts. It does not change once the steps are through.
type dataset struct {
	study.Outcome
	campaign *study.Campaign
	// chosen has the trials that the rows were made from.
	chosen []*study.Entry
	// rows are in the order of their ids.
	rows []row
	// outliers are the trials whose results were left out of the rows.
	outliers []*study.Entry
	// low and high bound what the outcome can be. floored is whether results lie at the worse of them.
	low, high float64
	floored   bool
	// guarded is whether suggestions must meet the limit with its confidence.
	guarded bool
	// belief is nil unless something was known of the outcome beforehand.
	belief *belief
	// steered is whether knowledge, of this outcome or another, chooses the study's first points.
	steered bool
	// calibration is nil unless there are cheap results.
	calibration *calibration
	// gradients is nil unless the model is to take them.
	gradients *gradients
}

// row is one result, or the mean of those at one point.
type row struct {
	entry *study.Entry
	x     []float64
	y     float64
	// std is the standard error that was stated, or NaN.
	std float64
	// censored is 1 if the truth is above y, -1 if it is below, and otherwise 0.
	censored float64
	// inMinority is whether it is one of a few results in a cluster of their own.
	inMinority bool
	// readings are the results at the point, if there are several. The row's entry is the first's.
	readings []row
}

// statedStd returns 0 if there is none.
func (r row) statedStd() float64 {
	if math.IsNaN(r.std) {
		return 0
	}
	return r.std
}

// exact reports whether every result of the row is stated to have no error.
func (r row) exact() bool {
	return r.std == 0 && !slices.ContainsFunc(r.readings, func(part row) bool { return part.std != 0 })
}

// newDataset takes entries that have a value for the outcome, at least one.
func newDataset(c *study.Campaign, outcome study.Outcome, entries []*study.Entry) *dataset {
	d := gather(c, outcome, entries)
	for _, step := range datasetSteps {
		step(d)
	}
	return d
}

// gather returns a row for each entry.
func gather(c *study.Campaign, outcome study.Outcome, entries []*study.Entry) *dataset {
	d := &dataset{Outcome: outcome, campaign: c, chosen: entries, rows: make([]row, len(entries))}
	d.low, d.high = outcome.Bounds()
	encoding := c.Space.Encoding()
	for i, e := range entries {
		d.rows[i] = row{entry: e, x: encoding.Encode(e.Point), y: bounded(e.Values[d.Name]), std: d.statedStd(e)}
		if e.Measured() {
			d.rows[i].censored = sideOf(e.Censored[d.Name])
		}
	}
	d.guarded = d.needsGuard()
	return d
}

// dropVagueResults leaves out those whose stated error dwarfs all that the more precise ones
// show. They say nothing, and their values would only stretch the scale.
func dropVagueResults(d *dataset) {
	stds := make([]float64, len(d.rows))
	for i, r := range d.rows {
		stds[i] = r.statedStd()
	}
	typical := median(stds)
	least, most := math.Inf(1), math.Inf(-1)
	for _, r := range d.rows {
		if r.statedStd() <= typical {
			least, most = min(least, r.y), max(most, r.y)
		}
	}
	if spread := most - least + typical; spread > 0 {
		d.rows = slices.DeleteFunc(d.rows, func(r row) bool { return r.std > vague*spread })
	}
}

// bounded returns y within the range that the arithmetic can hold.
func bounded(y float64) float64 { return math.Copysign(min(math.Abs(y), largest), y) }

func (d *dataset) statedStd(e *study.Entry) float64 {
	if std, ok := e.Std[d.Name]; ok {
		return std
	}
	if std := d.Std(); std != nil && !e.Cheap {
		return *std
	}
	return math.NaN()
}

// sign is -1 for an outcome of which less is better, and otherwise 1.
func (d *dataset) sign() float64 {
	minimized := d.Objective != nil && d.Objective.Goal == study.Minimize
	if minimized || d.Objective == nil && d.oneSided() && d.Limit.Max != nil {
		return -1
	}
	return 1
}

// oneSided reports whether the outcome has a better direction: by its goal, or else by a single limit.
func (d *dataset) oneSided() bool {
	if d.Objective != nil {
		return d.Objective.Goal != study.Target
	}
	return d.Explored == nil && (d.Limit.Min == nil || d.Limit.Max == nil)
}

// tradedOff reports whether the outcome is one of several objectives. Hypervolumes are measured on
// the model's scale, so that departs from the user's only where the results leave no choice.
func (d *dataset) tradedOff() bool { return d.Objective != nil && len(d.campaign.Objectives) > 1 }

// flat reports whether the results differ by no more than rounding error.
func (d *dataset) flat() bool {
	_, varies := spanning(d.values())
	return !varies
}

// extent returns the least and the greatest result.
func (d *dataset) extent() (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, r := range d.rows {
		least, most = min(least, r.y), max(most, r.y)
		for _, part := range r.readings {
			least, most = min(least, part.y), max(most, part.y)
		}
	}
	return least, most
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

// measured returns the positions of the rows that are results which count: neither cheap ones, nor
// estimates for stopped trials.
func (d *dataset) measured() (positions []int) {
	for i, r := range d.rows {
		if r.entry.Measured() && !r.entry.Cheap {
			positions = append(positions, i)
		}
	}
	return positions
}

// total counts the trials that the rows were chosen from.
func (d *dataset) total() int {
	c := d.campaign
	return c.Results(d.Name) + c.Counts()[study.Stopped]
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

// transformed returns the arrays on the model's scale. A stated error, and the scatter between
// readings, are only a floor: each point may have a further error of its own, which is fitted.
func (d *dataset) transformed(t transform) surrogate.Data {
	n := len(d.rows)
	xs := make([][]float64, n)
	data := surrogate.Data{Y: make([]float64, n), Noise: make([]float64, n), Floor: make([]float64, n)}
	reading := map[bool]float64{false: d.readingVariance(t, false), true: d.readingVariance(t, true)}
	for i, r := range d.rows {
		xs[i] = r.x
		data.Y[i], data.Floor[i] = r.average(t, reading[r.entry.Cheap])
		data.Noise[i] = math.NaN()
		if r.exact() {
			data.Noise[i] = data.Floor[i]
		}
	}
	if d.Limit != nil {
		data = d.withMinorityNoise(data)
	}
	data.Points = surrogate.NewPoints(xs)
	if d.gradients != nil {
		data.Gradients = d.gradients.transformed(t)
		data.MaxNoise = d.gradients.maxNoise
	}
	return data
}

// digest identifies the data, what is declared of them, and the number of recipes that they may have.
func (d *dataset) digest(recipes int) space.Key {
	numbers := space.Point{float64(recipes), d.sign(), d.low, d.high}
	if log := d.Log(); log != nil && *log {
		numbers = append(numbers, 1)
	}
	if d.guarded {
		low, high := d.Limit.Range()
		numbers = append(numbers, low, high)
	}
	if d.belief != nil {
		numbers = append(numbers, float64(d.belief.digest))
	}
	for _, r := range d.rows {
		numbers = append(numbers, r.x...)
		numbers = append(numbers, r.y, r.std, r.censored)
		for _, part := range r.readings {
			numbers = append(numbers, part.y, part.std)
		}
	}
	if d.gradients != nil {
		numbers = append(numbers, slices.Concat(d.gradients.slopes...)...)
	}
	return numbers.Key()
}
