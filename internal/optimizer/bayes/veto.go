package bayes

import (
	"cmp"
	"slices"

	"asktell/internal/optimizer"
	"asktell/internal/space"
)

// vetoes each rule points out, whatever their score. They are asked only about points that would win.
var vetoes = []func(*batch, space.Point) bool{
	keepsFailing,
	nearlyRepeats,
	unsafe,
}

func (b *batch) vetoed(p space.Point) bool {
	return slices.ContainsFunc(vetoes, func(veto func(*batch, space.Point) bool) bool { return veto(b, p) })
}

func keepsFailing(b *batch, p space.Point) bool { return b.Stuck.Has(p) }

// nearlyRepeats rules out what is too near a pending, an infeasible or a measured point.
// The points of a list are each an experiment of their own, however near.
func nearlyRepeats(b *batch, p space.Point) bool {
	if _, listed := cmp.Or(b.region, b.whole).Outer().Target().List(); listed {
		return false
	}
	s := b.Campaign.Space
	if optimizer.FromPending.Repeats(s, p, b.Pending...) {
		return true
	}
	for _, e := range b.Infeasible {
		if optimizer.FromInfeasible.Repeats(s, p, e.Point) {
			return true
		}
	}
	if b.Campaign.AllowRepeats {
		return false
	}
	for _, incumbent := range b.Incumbents {
		if optimizer.FromAny.Repeats(s, p, incumbent.Point) {
			return true
		}
	}
	return false
}
