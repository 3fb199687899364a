package bayes

import (
	"slices"

	"asktell/internal/design"
	"asktell/internal/space"
	"asktell/internal/study"
)

// designRungs returns the cheap fidelities that an initial design takes turns at: every method that
// is much cheaper than the target or, of a number's values, the most faithful that is. It returns nil if none is.
func designRungs(c *study.Campaign) (rungs []float64) {
	f := c.Space.Fidelity
	if f == nil {
		return nil
	}
	middle := c.Space.Whole().At(func(int) float64 { return 0.5 })
	cost := func(rung float64) float64 { return c.RelativeCost(f.Move(middle, rung)) }
	rungs = slices.DeleteFunc(slices.Clone(f.Rungs), func(rung float64) bool { return cost(rung) > dearestForDesign })
	switch {
	case len(rungs) == 0:
		return nil
	case !f.Numeric():
		return rungs
	}
	i := slices.IndexFunc(rungs, func(rung float64) bool { return cost(rung) <= ampleForDesign })
	if i < 0 {
		i = len(rungs) - 1
	}
	return rungs[i : i+1]
}

// ordinaryDesignSize is that of a study without knowledge. It is larger if most of the points are cheap.
func ordinaryDesignSize(c *study.Campaign, plan *design.Plan) int {
	if rungs := designRungs(c); rungs != nil && c.InitialDesign.Size == nil {
		return cheapDesignSize + (len(rungs)-1)*plan.Size
	}
	return plan.Size
}

// cheapDesign says at which fidelity each point of an initial design is.
type cheapDesign struct {
	rungs []float64
	// targets and cheap count the points so far, and latest is the last that was cheap.
	targets, cheap int
	latest         space.Point
}

func newCheapDesign(c *study.Campaign) *cheapDesign {
	d := &cheapDesign{rungs: designRungs(c)}
	d.targets, d.cheap = c.PlacedByFidelity()
	if last := c.Entries.At(c.Entries.Len() - 1); last != nil && last.Cheap && last.Placed() {
		d.latest = last.Point
	}
	return d
}

func (d *cheapDesign) add(s *space.Space, p space.Point) {
	if s.Cheap(p) {
		d.cheap, d.latest = d.cheap+1, p
	} else {
		d.targets++
	}
}

func (d *cheapDesign) targetIsDue() bool {
	return d.cheap >= cheapPerDesignTarget*(d.targets+1)
}

// twin returns the latest cheap point at the target, if it is time for one there. A pair shows best how the two agree.
func (d *cheapDesign) twin(region *space.Region, allowed func(space.Point) bool) space.Point {
	if d.rungs == nil || d.latest == nil || !d.targetIsDue() {
		return nil
	}
	p := region.AtTarget(d.latest)
	if region.Offers(p) && allowed(p) {
		return p
	}
	return nil
}

// regions returns the region at each fidelity, in the order in which the next point is to try them.
func (d *cheapDesign) regions(region *space.Region) []*space.Region {
	all := region.AtEachRung()
	if d.rungs == nil || len(all) == 1 || d.targetIsDue() {
		return all
	}
	return slices.Insert(all, 0, region.AtFidelity(d.rungs[d.cheap%len(d.rungs)]))
}
