package space

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/space/formula"
)

// turnedOn is the quantile that a part gets when it must not be 0. The middle of its range may be 0 itself.
const turnedOn = 0.6

// Cell is a smooth piece of a region. The categories are decided, and so are
// the branch of each "or" and which parts of each nonzero are 0. What is left
// is comparisons on numeric parameters, which are free of their steps.
type Cell struct {
	*Region
	frozen      []bool
	narrowed    map[int][2]float64
	comparisons []*formula.Comparison
	rng         *rand.Rand // nil picks the nearest branches; otherwise any
}

// Cell returns the cell that an admitted point lies in.
func (r *Region) Cell(p Point) *Cell {
	c, _ := r.chooseCell(p.Clone(), -1, nil)
	return c
}

// chooseCell picks a cell near p in which parameter keep does not move, and
// sets the parts of p that the cell has at 0. It reports false if no move of
// numeric parameters can meet the constraints.
func (r *Region) chooseCell(p Point, keep int, rng *rand.Rand) (*Cell, bool) {
	c := &Cell{Region: r, frozen: make([]bool, len(p)), rng: rng}
	for i, d := range r.Dims {
		_, chosen := r.limits.choices[i]
		low, high := r.Bounds(i)
		c.frozen[i] = r.held[i] || i == keep || !p.Has(i) || !d.Numeric() || d.isParent || chosen || low >= high
	}
	for _, constraint := range r.Constraints {
		if constraint.applies(p) && !c.require(constraint.Condition, p) {
			return c, false
		}
	}
	return c, true
}

// Axes returns the parameters that can move.
func (c *Cell) Axes() []int {
	var axes []int
	for i, frozen := range c.frozen {
		if !frozen {
			axes = append(axes, i)
		}
	}
	return axes
}

// Narrow gives parameter i tighter bounds for Project.
func (c *Cell) Narrow(i int, low, high float64) {
	if d := c.Dims[i]; low > d.Low || high < d.High {
		if c.narrowed == nil {
			c.narrowed = map[int][2]float64{}
		}
		c.narrowed[i] = [2]float64{low, high}
	}
}

func (c *Cell) bounds(i int) (low, high float64) {
	low, high = c.Bounds(i)
	if b, ok := c.narrowed[i]; ok {
		return max(b[0], low), min(b[1], high)
	}
	return low, high
}

// Constrained reports whether more than their bounds restricts the axes.
func (c *Cell) Constrained() bool { return len(c.boundAxes()) > 0 }

// boundAxes returns the axes that appear in a comparison.
func (c *Cell) boundAxes() []int {
	var axes []int
	for _, leaf := range c.comparisons {
		axes = append(axes, c.movable(leaf.Plain)...)
	}
	slices.Sort(axes)
	return slices.Compact(axes)
}

func (c *Cell) movable(variables []int) []int {
	return slices.DeleteFunc(slices.Clone(variables), func(i int) bool { return c.frozen[i] })
}

func (c *Cell) canMove(variables []int) bool {
	return slices.ContainsFunc(variables, func(i int) bool { return !c.frozen[i] })
}

// require adds a condition's comparisons to the cell, taking one branch of each "or".
// It reports false if one of them is broken and nothing in it can move.
func (c *Cell) require(condition *formula.Condition, p Point) bool {
	if leaf := condition.Comparison; leaf != nil {
		c.decideZeros(leaf, p)
		c.comparisons = append(c.comparisons, leaf)
		return c.canMove(leaf.Plain) || leaf.Holds(p)
	}
	if condition.Any {
		nearest := condition.Parts[0]
		least := math.Inf(1)
		for _, part := range condition.Parts {
			effort := c.effort(part, p)
			if c.rng != nil && !math.IsInf(effort, 1) {
				effort = c.rng.Float64()
			}
			if effort < least {
				nearest, least = part, effort
			}
		}
		return c.require(nearest, p)
	}
	return !slices.ContainsFunc(condition.Parts, func(part *formula.Condition) bool { return !c.require(part, p) })
}

// effort estimates how far p must move to meet a condition: +Inf if it cannot,
// and below 0 if it is met however p moves.
func (c *Cell) effort(condition *formula.Condition, p Point) float64 {
	if leaf := condition.Comparison; leaf != nil {
		return c.leafEffort(leaf, p)
	}
	efforts := make([]float64, len(condition.Parts))
	for k, part := range condition.Parts {
		efforts[k] = c.effort(part, p)
	}
	if condition.Any {
		return slices.Min(efforts)
	}
	return slices.Max(efforts)
}

func (c *Cell) leafEffort(leaf *formula.Comparison, p Point) float64 {
	holds := leaf.Holds(p)
	stuck := !c.canMove(leaf.Plain) && !c.canMove(leaf.Counted)
	switch {
	case holds && stuck:
		return -1
	case holds:
		return 0
	case stuck:
		return math.Inf(1)
	}
	gap, _ := leaf.Gap(p)
	var steepest float64
	for _, i := range c.movable(leaf.Plain) {
		slope := c.Dims[i].Slope(p[i])
		steepest = max(steepest, math.Abs(c.derivative(leaf, p, i, slope))*slope)
	}
	if effort := math.Abs(gap) / steepest; effort < 1 {
		return effort + math.SmallestNonzeroFloat64
	}
	return 1
}

// decideZeros turns the parameters under nonzero off, smallest first, or on,
// until the comparison holds. Those that end at 0 stay there.
func (c *Cell) decideZeros(leaf *formula.Comparison, p Point) {
	parts := c.movable(leaf.Counted)
	size := func(i int) float64 { return math.Abs(p[i]) / (c.Dims[i].High - c.Dims[i].Low) }
	slices.SortStableFunc(parts, func(i, j int) int { return cmp.Compare(size(i), size(j)) })
	if c.rng != nil {
		c.rng.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	}
	for _, i := range parts {
		if leaf.Holds(p) {
			break
		}
		d, was := c.Dims[i], p[i]
		before, _ := leaf.Gap(p)
		if was == 0 {
			p[i] = d.Quantile(turnedOn)
		} else {
			p[i] = d.Snap(0)
		}
		after, _ := leaf.Gap(p)
		// Turning one off may pay only with the next, as in nonzero(a + b).
		helps := math.Abs(after) < math.Abs(before) || after == before && before > 0 && p[i] == 0
		if !helps && !leaf.Holds(p) {
			p[i] = was
		}
	}
	for _, i := range parts {
		c.frozen[i] = p[i] == 0
	}
}
