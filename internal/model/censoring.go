package model

import (
	"slices"

	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// sideOf returns 1 for a truth above its reported value, -1 for one below, and otherwise 0.
func sideOf(c study.Censoring) float64 {
	switch c {
	case study.Above:
		return 1
	case study.Below:
		return -1
	}
	return 0
}

// findFloor looks for a worst possible result, such as no product at all: the declared one, or one
// that several points share exactly. A result there says only "no better than this", and so is censored.
func findFloor(d *dataset) {
	counting := d.atTarget()
	if len(counting) == 0 {
		return
	}
	y := pick(d.values(), counting)
	least, most := slices.Min(y), slices.Max(y)
	if !d.oneSided() || least == most {
		return
	}
	worst, bound := least, &d.low
	if d.sign() < 0 {
		worst, bound = most, &d.high
	}
	var ties int
	for _, i := range counting {
		r := d.rows[i]
		if r.censored != 0 && r.y == worst {
			return // the truth goes beyond it
		}
		if r.y == worst {
			ties++
		}
	}
	if worst != *bound && ties < max(minFloorTies, len(y)/rowsPerFloorTie) {
		return
	}
	*bound = d.possible(worst)
	d.floored = true
	// A few results among many bounds would be explained by a plane that dives far below them.
	if len(y)-ties < max(minAboveFloor, len(y)/rowsPerAboveFloor) {
		return
	}
	for _, i := range counting {
		if d.rows[i].y == worst {
			d.rows[i].censored = -d.sign()
		}
	}
}

// assumeCensoring gives the Tobit likelihood to a dataset in which some results are only bounds.
func assumeCensoring(b *blueprint) {
	d := b.dataset
	if !slices.ContainsFunc(d.rows, func(r row) bool { return r.censored != 0 }) {
		return
	}
	sides := make([]float64, len(d.rows))
	for i, r := range d.rows {
		sides[i] = r.censored * d.sign()
	}
	b.likelihood = func(gp surrogate.Builder) surrogate.Builder { return surrogate.Censored{Builder: gp, Sides: sides} }
}

// possible returns the nearest value that the outcome can have.
func (d *dataset) possible(y float64) float64 { return min(max(y, d.low), d.high) }
