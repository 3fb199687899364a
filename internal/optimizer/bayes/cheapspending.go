package bayes

import (
	"slices"

	"asktell/internal/model"
	"asktell/internal/space"
)

// targetIsDue reports whether the next experiment must be a real one. Only those can show that
// a cheap fidelity misleads, so they keep a least share of what is spent.
func (b *batch) targetIsDue() bool {
	return float64(b.spending.targets) < 1+(b.spending.cheap-1)/mostCheapPerTarget
}

// spending counts the placed trials at the target, and what the cheap ones cost, in such trials.
type spending struct {
	targets int
	cheap   float64
}

func (b *batch) countSpending() {
	counted := 0
	for e := range b.Campaign.Entries.Backward() {
		if counted == maxCrowd {
			break
		}
		if e.Placed() {
			b.spend(e.Point)
			counted++
		}
	}
}

func (b *batch) spend(p space.Point) {
	if b.Campaign.Space.Cheap(p) {
		b.spending.cheap += b.Campaign.RelativeCost(p)
	} else {
		b.spending.targets++
	}
}

// withoutFutile also rules out a cheap experiment that the model learns nothing from, where it would be chosen
// only because a real one no longer fits into max_cost. One that the caller has asked for by fixing it is let through.
func (p *picker) withoutFutile(allowed func(space.Point) bool) func(space.Point) bool {
	s := p.request.Campaign.Space
	if s.Fidelity == nil || p.request.Region.Held(s.Fidelity.Index) {
		return allowed
	}
	return func(q space.Point) bool {
		b := p.batch
		futile := b != nil && s.Cheap(q) && !b.allowance.Affords(s.AtTarget(q)) && b.blind(q)
		p.sawFutile = p.sawFutile || futile
		return !futile && allowed(q)
	}
}

// blind reports whether no sought outcome has anything to learn from p's fidelity.
func (b *batch) blind(p space.Point) bool {
	learns := func(o *model.Outcome) bool { return !b.Blind(slices.Index(b.Outcomes, o), p) }
	return !slices.ContainsFunc(b.sought(), learns)
}
