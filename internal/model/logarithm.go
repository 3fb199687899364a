package model

import (
	"math"
)

// logarithms gives the logarithm to an outcome that declares it. Where nothing is
// declared, it offers it for positive results that span more than a decade or so.
func logarithms(d *dataset) []offer {
	log := offer{fit: func([]float64) transform { return logarithm{} }}
	least, most := d.extent()
	switch declared := d.Log(); {
	case least <= 0 || declared != nil && !*declared:
		return nil
	case declared != nil:
		return []offer{log}
	case most < minLogSpan*least || len(d.rows) < minRowsToCompare || d.guarded:
		return nil
	case d.Objective != nil && d.sign() < 0 && !d.tradedOff():
		return nil // a warp is a logarithm too, with a better origin
	case d.tradedOff() && tailRatio(d.values(), -1) <= longTail:
		return nil
	}
	log.cost = logCost
	return []offer{unchanged, log}
}

// censorNonPositive takes a result that has no logarithm, where that is declared, to be below the least that has.
func censorNonPositive(d *dataset) {
	if log := d.Log(); log == nil || !*log {
		return
	}
	least := math.Inf(1)
	for _, r := range d.rows {
		if r.y > 0 {
			least = min(least, r.y)
		}
	}
	for i, r := range d.rows {
		if r.y <= 0 && !math.IsInf(least, 1) {
			d.rows[i].y = least
			d.rows[i].censored = -1
		}
	}
}

type logarithm struct{}

func (logarithm) forward(y float64) float64 { return math.Log(max(y, 0)) }
func (logarithm) inverse(z float64) float64 { return min(math.Exp(z), largest) }
func (logarithm) slope(y float64) float64   { return 1 / max(y, 1/largest) }
