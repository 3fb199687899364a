package study

import (
	"fmt"
	"math"
	"math/big"
	"sync"

	"asktell/internal/cost"
	"asktell/internal/fault"
	"asktell/internal/numeric/subset"
	"asktell/internal/space"
)

const (
	// costRoundOff is the share of max_cost by which a total may pass it, so that ten times 0.1 is 1.
	costRoundOff = 1e-12
	// costDigits is how many significant digits of a total are shown.
	costDigits = 13
	// exactBits holds any sum of float64s, so that a cost that is corrected leaves no trace in the total.
	exactBits = 2200
	// maxEstimated bounds the trials whose costs are estimated one by one. Those of more are scaled from a sample.
	maxEstimated = 2048
)

func (s *Study) addCost() (err error) {
	if s.Cost != "" {
		s.statedCost, err = cost.Parse(s.Cost, s.Space)
	}
	return err
}

// DeclaresCosts reports whether the definition states costs, or has something that depends on them.
func (s *Study) DeclaresCosts() bool {
	return s.Cost != "" || s.Stop.MaxCost != nil || s.Space.Fidelity != nil
}

// CostWarnings are about a definition that leaves costs to be learnt, where something depends on them.
func (s *Study) CostWarnings() []string {
	if s.Cost != "" || !s.DeclaresCosts() {
		return nil
	}
	return []string{"the study has no cost, so what its experiments cost is learnt: " +
		"send cost with each observation, or give the study a formula as cost"}
}

func checkCost(reported *float64) error {
	if reported != nil && (*reported < 0 || *reported > cost.Max) {
		return fault.Invalidf("/cost", "a cost must be from 0 to %g, not %v", cost.Max, *reported).
			WithRemedy("if it is not known, leave it out")
	}
	return nil
}

// knownCost returns what a trial is reported or stated to cost. One that did not run costs only what is reported.
func (s *Study) knownCost(e *Entry) (amount float64, known bool) {
	switch {
	case e.Cost != nil && e.State != Queued:
		return *e.Cost, true
	case !e.Counted():
		return 0, true
	case s.statedCost != nil:
		return s.statedCost.Expected(e.Point), true
	}
	return 0, false
}

// teachesCost is false for a trial that was cut short, and for one that was free, as old results may be entered.
func teachesCost(e *Entry) bool { return e.Measured() && e.Cost != nil && *e.Cost > 0 }

// ledger adds up the costs of the trials that are over.
type ledger struct {
	// known is nil for 0. It is never changed, so versions of a campaign share it.
	known *big.Float
	// unknown counts the trials whose cost is neither reported nor stated.
	unknown int
	learnt  *learntCosts
}

type learntCosts struct {
	once  sync.Once
	model cost.Model
}

// enter adds a trial to the ledger, or with a change of -1 takes it out.
func (c *Campaign) enter(e *Entry, change int) {
	if teachesCost(e) {
		c.learnt = new(learntCosts)
	}
	switch amount, known := c.knownCost(e); {
	case e.State == Pending:
	case !known:
		c.unknown += change
	case amount != 0:
		total := new(big.Float).SetPrec(exactBits).SetFloat64(float64(change) * amount)
		if c.known != nil {
			total.Add(total, c.known)
		}
		c.known = total
	}
}

// Costs returns what experiments cost, as that is stated or has been learnt. It returns nil if nothing is known.
func (c *Campaign) Costs() cost.Model {
	if c.statedCost != nil || c.priced.Len() == 0 {
		return c.statedCost
	}
	c.learnt.once.Do(func() {
		var points []space.Point
		var costs []float64
		for _, e := range subset.Recent(c.priced.Slice(), cost.MaxExamples) {
			points, costs = append(points, e.Point), append(costs, *e.Cost)
		}
		c.learnt.model = cost.Learn(c.Space, points, costs)
	})
	return c.learnt.model
}

// RelativeCost returns that of an experiment at p, as a share of the one at the fidelity that counts.
// Until costs are known, it is assumed.
func (c *Campaign) RelativeCost(p space.Point) float64 {
	costs := c.Costs()
	if costs == nil {
		costs = cost.Assumed(c.Space)
	}
	return min(costs.Expected(p)/costs.Expected(c.Space.AtTarget(p)), cost.Max)
}

// HasCosts reports whether any is stated or reported.
func (c *Campaign) HasCosts() bool { return c.statedCost != nil || c.known != nil }

// CostOf returns what a trial adds to Spent once it is over.
func (c *Campaign) CostOf(e *Entry) float64 { return c.costBy(e, cost.Model.Expected) }

func (c *Campaign) costBy(e *Entry, estimate func(cost.Model, space.Point) float64) float64 {
	amount, known := c.knownCost(e)
	if costs := c.Costs(); !known && costs != nil {
		return estimate(costs, e.Point)
	}
	return amount
}

func (c *Campaign) totalCost(entries []*Entry, estimate func(cost.Model, space.Point) float64) (total float64) {
	sample := entries
	if c.statedCost == nil {
		sample = subset.Even(entries, maxEstimated)
	}
	for _, e := range sample {
		total += c.costBy(e, estimate)
	}
	return total * (float64(len(entries)) / float64(max(len(sample), 1)))
}

// Spent returns the cost of the trials that are over. One that is neither reported nor stated is estimated.
func (c *Campaign) Spent() (spent float64) {
	if c.known != nil {
		spent, _ = c.known.Float64()
	}
	if c.unknown > 0 && c.priced.Len() > 0 {
		unknown := c.Arrived.Where(func(e *Entry) bool { _, known := c.knownCost(e); return !known })
		spent += c.totalCost(unknown, cost.Model.Expected)
	}
	return space.Rounded(spent, costDigits)
}

// PendingCost returns what is set aside for the pending trials.
func (c *Campaign) PendingCost() float64 {
	if !c.HasCosts() {
		return 0
	}
	return space.Rounded(c.totalCost(c.Running.Slice(), cost.Model.Reserved), costDigits)
}

// CostLeft returns how much of max_cost is neither spent nor set aside. Without one, that is +Inf.
func (c *Campaign) CostLeft() float64 {
	if c.Stop.MaxCost == nil {
		return math.Inf(1)
	}
	return *c.Stop.MaxCost*(1+costRoundOff) - c.Spent() - c.PendingCost()
}

// Cheapest returns the point of a region that costs least, of those that are to be had and that allowed
// accepts, and what is set aside for it. It returns nil if it finds none, or if no costs are known.
func (c *Campaign) Cheapest(
	region *space.Region, allowed func(space.Point) bool,
) (cheapest space.Point, least float64) {
	costs := c.Costs()
	if costs == nil {
		return nil, 0
	}
	price := func(p space.Point) float64 {
		if !c.AllowRepeats && c.started(p) || allowed != nil && !allowed(p) {
			return math.Inf(1)
		}
		return costs.Reserved(p)
	}
	for _, rung := range region.AtEachRung() {
		if p, amount := rung.Least(price); p != nil && (cheapest == nil || amount < least) {
			cheapest, least = p, amount
		}
	}
	return cheapest, least
}

// tooDear reports whether a region has points to be had, and so many trials at any would pass max_cost.
func (c *Campaign) tooDear(region *space.Region, trials int) bool {
	if c.Stop.MaxCost == nil {
		return false
	}
	left := c.CostLeft() / float64(trials)
	if costs := c.Costs(); costs == nil || left >= costs.Dearest() {
		return left <= *c.Stop.MaxCost*2*costRoundOff
	}
	cheapest, least := c.Cheapest(region, nil)
	return left <= 0 || cheapest != nil && least > left
}

func (s *Study) checkMaxCost() error {
	if limit := s.Stop.MaxCost; limit != nil && (*limit <= 0 || *limit > cost.Max) {
		return fault.Invalidf("/max_cost", "max_cost must be above 0 and at most %g", cost.Max).
			WithRemedy("for no limit, leave it out")
	}
	return nil
}

// warnIfUnpriced is for a suggest that max_cost cannot bound.
func (d *Draft) warnIfUnpriced() {
	if d.Stop.MaxCost != nil && d.Costs() == nil {
		d.Warn("no finished experiment has a cost yet, so these trials may pass max_cost: " +
			"send cost with each observation, or give the study a formula as cost")
	}
}

func describeCost(amount float64) string { return fmt.Sprint(space.Rounded(amount, meanDigits)) }
