package model

import (
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// mergeReplicates makes one row of the results at one point. Readings of one sample share
// its error, so they must not count as evidence of a small noise, nor predict each other.
func mergeReplicates(d *dataset) {
	merged := make([]row, 0, len(d.rows))
	at := make(map[space.Key]int, len(d.rows))
	for _, r := range d.rows {
		if !r.entry.Measured() || r.censored != 0 {
			merged = append(merged, r)
			continue
		}
		key := d.campaign.Space.Identity(r.entry.Point)
		i, seen := at[key]
		if !seen {
			at[key] = len(merged)
			merged = append(merged, r)
			continue
		}
		first := &merged[i]
		first.readings = append(slices.Clip(first.parts()), r)
		first.y += (r.y - first.y) / float64(len(first.readings))
	}
	d.rows = merged
}

// parts returns the results that a row stands for.
func (r row) parts() []row {
	if r.readings == nil {
		return []row{r}
	}
	return r.readings
}

// transformed returns a single result on the model's scale, with the variance of
// its stated error by the delta method.
func (r row) transformed(t transform) (z, variance float64) {
	t = at(t, r.x)
	if std := r.statedStd(); std > 0 {
		std = min(std*math.Abs(t.slope(r.y)), maxNoise)
		variance = std * std
	}
	return t.forward(r.y), variance
}

// average returns the weighted mean of a row's results, on the model's scale, and its variance.
// Each result has its stated error, and the variance of a reading.
func (r row) average(t transform, reading float64) (z, variance float64) {
	if r.readings == nil {
		z, variance = r.transformed(t)
		return z, variance + reading
	}
	var precision float64
	for _, part := range r.readings {
		value, stated := part.transformed(t)
		weight := 1 / max(stated+reading, 1e-30)
		precision += weight
		z += weight / precision * (value - z)
	}
	return z, 1 / precision
}

// readingVariance is how far results at one point scatter beyond their stated errors, on the model's
// scale: the pooled variance, in which no point counts for more than a few times the median.
// Cheap results have a pool of their own.
func (d *dataset) readingVariance(t transform, cheap bool) float64 {
	const mostOverMedian = 10
	var variances, freedoms []float64
	for _, r := range d.rows {
		if r.readings == nil || r.entry.Cheap != cheap {
			continue
		}
		var mean, squares, stated float64
		for k, part := range r.readings {
			z, variance := part.transformed(t)
			gap := z - mean
			mean += gap / float64(k+1)
			squares += gap * (z - mean)
			stated += variance
		}
		n := float64(len(r.readings))
		variances = append(variances, squares/(n-1)-stated/n)
		freedoms = append(freedoms, n-1)
	}
	if len(variances) == 0 {
		return 0
	}
	most := math.Inf(1)
	if typical := median(slices.Clone(variances)); typical > 0 {
		most = mostOverMedian * typical
	}
	var sum, total float64
	for k, variance := range variances {
		sum += freedoms[k] * min(max(variance, -most), most)
		total += freedoms[k]
	}
	return max(sum/total, 0)
}

// assumeStatedErrors expects little noise beyond the errors that most results state, until they show more.
func assumeStatedErrors(b *blueprint) {
	var stated int
	counting := b.dataset.atTarget()
	for _, i := range counting {
		if r := b.dataset.rows[i]; r.entry.Measured() && !math.IsNaN(r.std) {
			stated++
		}
	}
	if 2*stated <= len(counting) {
		return
	}
	b.revise(func(spec surrogate.Spec) surrogate.Spec {
		return spec.WithPriors(func(hs surrogate.Hyperparameters) {
			for h := range hs.Named(surrogate.NoiseVariance) {
				h.Prior.Mean = math.Log(statedNugget)
			}
		})
	})
}
