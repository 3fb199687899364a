package study

import (
	"cmp"

	"asktell/internal/fault"
)

// Close returns why the batch is short, or "" if it is full. known is the optimizer's reason, or "".
// It fails if the batch breaks one of its constraints, and then the draft must be dropped.
func (d *Draft) Close(b *Batch, known Reason) (Reason, error) {
	if b.fresh > 0 {
		if err := b.Allowance.plate.Check(known == ReachedMaxCost); err != nil {
			return "", fault.Under(err, "batch_constraints")
		}
		d.warnIfUnpriced()
	}
	if b.points == b.count && !b.cut {
		return "", nil
	}
	reason := cmp.Or(d.Ended(), known)
	if reason == "" && d.tooDear(b.Region, b.replicates) {
		reason = ReachedMaxCost
	}
	switch reason {
	case "":
		d.explainShortfall(b)
		return NoFeasiblePoint, nil
	case ReachedTarget, OutOfPatience:
		d.warnings = append(d.warnings, d.Contradictions()...)
	case ReachedMaxCost:
		if d.Ended() == "" {
			d.explainCostLeft()
		}
	}
	return reason, nil
}

func (d *Draft) explainCostLeft() {
	what := "this request"
	if d.Space.HasMaxMove() {
		what += " within max_move"
	}
	d.Warn("only %s of max_cost is left, which is too little for %s, though not for every experiment",
		describeCost(max(d.CostLeft()-2*costRoundOff**d.Stop.MaxCost, 0)), what)
}

func (d *Draft) explainShortfall(b *Batch) {
	region := b.Region
	if len(region.Rungs()) > 1 {
		region = region.Target()
	}
	_, usedUp := d.FirstFree(region, nil)
	position := b.Allowance.position
	switch obstacle := b.Region.Obstacle(); {
	case obstacle != "":
		d.Warn("no point has these fixed values: %s", obstacle)
	case usedUp:
		d.Warn("every point with these fixed and shared values is measured, pending or queued: " +
			"try others, or set allow_repeats")
	case position != nil && outOfReach(b.Region, position) != "":
		d.Warn("no point can be reached: %s. If it has been moved since, observe a trial where it is now",
			outOfReach(b.Region, position))
	case b.Allowance.plate != nil:
		d.Warn("the search found no further point that keeps to the batch constraints and to the study's own rules: " +
			"loosen them, or ask for fewer points")
	case position != nil:
		d.Warn("the search found no new point that meets the constraints within max_move of the trial before: " +
			"raise max_move, or set allow_repeats")
	case b.Region == d.Space.Whole():
		d.Warn("the search found no further point that meets the constraints: check that they can be met together")
	default:
		d.Warn("the search found no further point that meets the constraints with these fixed and shared values: " +
			"try others")
	}
}
