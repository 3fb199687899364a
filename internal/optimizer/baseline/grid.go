package baseline

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/go-json-experiment/json"

	"asktell/internal/design"
	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	// maxLevels is that of an unstepped float unless the user gives one.
	maxLevels = 1<<20 + 1
	// maxSkipped bounds the points in a row that are taken or break a constraint.
	maxSkipped = 200_000
)

// grid visits the points of a grid in stages. A number has its two ends in the
// first stage, and each stage after halves the gaps. A category always has all its values.
type grid struct {
	levels   float64
	identity space.Key
}

// Grid is the algorithm's constructor.
func Grid(s *study.Study, _ *design.Plan) (optimizer.Optimizer, error) {
	var options struct {
		optimizer.Named
		Levels *int `json:"levels"`
	}
	if err := optimizer.ReadOptions(s, &options); err != nil {
		return nil, err
	}
	o := grid{maxLevels, optimizer.Identity(s)}
	switch levels := options.Levels; {
	case s.InitialDesign.Asked():
		return nil, fault.Invalidf("/initial_design", "a grid is a design of its own").
			WithRemedy("remove initial_design, or use the algorithm random")
	case levels == nil:
	case *levels < 2 || *levels > maxLevels:
		return nil, fault.Invalidf("/algorithm/levels", "levels is how many values each unstepped float takes").
			WithRemedy("give from 2 to %d", maxLevels)
	default:
		o.levels = float64(*levels)
	}
	return o, nil
}

// cursor is how far a grid has been handed out.
type cursor struct {
	Identity space.Key `json:"identity,string"`
	Stage    int       `json:"stage"`
	Index    uint64    `json:"index,string"`
	// Seen is the last trial that has been checked for having freed its point.
	Seen study.Place `json:"seen"`
}

func (o grid) Suggest(ctx context.Context, r optimizer.Request) (optimizer.Result, error) {
	if err := r.RefuseShared(); err != nil {
		return optimizer.Result{}, err
	}
	w := o.resume(r.Campaign, r.Region, r.State)
	var result optimizer.Result
	for len(result.Proposals) < r.Count && ctx.Err() == nil {
		p := w.next()
		if p == nil {
			break
		}
		w.picked.Add(p)
		result.Proposals = append(result.Proposals, optimizer.Proposal{Point: p, Source: study.FromSearch})
	}
	if w.over() && r.Region == r.Region.Whole() && r.Campaign.Placed()+len(result.Proposals) > 0 {
		result.Reason = study.Exhausted
	}
	result.State, _ = json.Marshal(w.cursor) // without it, the next suggest skips its way here
	return result, ctx.Err()
}

// Finished reports whether every point of the grid is taken.
func (o grid) Finished(c *study.Campaign, state []byte) bool {
	w := o.resume(c, c.Space.Whole(), state)
	return o.levels < maxLevels && c.Placed() > 0 && w.next() == nil && w.over()
}

// walk goes through a grid without ever holding it.
type walk struct {
	grid
	cursor
	campaign *study.Campaign
	region   *space.Region
	picked   space.Set
}

func (o grid) resume(c *study.Campaign, region *space.Region, state []byte) *walk {
	w := &walk{grid: o, campaign: c, region: region, picked: space.Set{}}
	identity := o.identity ^ region.Key()
	if json.Unmarshal(state, &w.cursor) != nil || w.Identity != identity || w.Stage < 0 {
		w.cursor = cursor{Identity: identity, Seen: c.LastPlace()}
	}
	return w
}

func (w *walk) free(p space.Point) bool {
	return w.region.Admits(p) && !w.campaign.Taken(p) && !w.picked.Has(p)
}

// next returns a point that has been freed, or else the next of the grid, or nil.
func (w *walk) next() space.Point {
	for e := range w.campaign.ArrivedAfter(w.Seen) {
		w.Seen = e.Place()
		freed := e.State.Freed() && e.Source == study.FromSearch
		if freed && w.free(e.Point) && !w.campaign.GivenUp(e.Point) {
			return e.Point
		}
	}
	for skipped := 0; skipped < maxSkipped && !w.over(); {
		counts := w.counts(w.Stage)
		size, stride := scrambling(counts)
		index := new(big.Int).SetUint64(w.Index)
		for ; skipped < maxSkipped && index.Cmp(size) < 0; skipped++ {
			p := w.at(counts, new(big.Int).Mul(index, stride))
			w.Index++
			if w.free(p) {
				return p
			}
			index.SetUint64(w.Index)
		}
		if index.Cmp(size) >= 0 {
			w.Stage++
			w.Index = 0
		}
	}
	return nil
}

// over reports whether the stage adds no value to the one before.
func (w *walk) over() bool {
	return w.Stage > 0 && slices.Equal(w.counts(w.Stage), w.counts(w.Stage-1))
}

// all returns how many values parameter i has in the end.
func (w *walk) all(i int) float64 {
	switch d := w.region.Dims[i]; {
	case w.region.Held(i) || d.Low == d.High:
		return 1
	case d.Continuous():
		return w.levels
	default:
		return d.Levels()
	}
}

// counts returns how many values each parameter has in a stage.
func (w *walk) counts(stage int) []int64 {
	counts := make([]int64, len(w.region.Dims))
	for i, d := range w.region.Dims {
		count := w.all(i)
		if d.Numeric() {
			count = min(count, math.Exp2(float64(stage))+1)
		}
		counts[i] = int64(count)
	}
	return counts
}

// scrambling returns the size of a stage, and a stride that visits all of it. The
// stride's digits are spread out, so that every parameter changes from the start.
func scrambling(counts []int64) (size, stride *big.Int) {
	size = big.NewInt(1)
	for _, count := range counts {
		size.Mul(size, big.NewInt(count))
	}
	// The size over the golden ratio, to all its digits.
	stride = new(big.Int).Mul(size, size)
	stride.Mul(stride, big.NewInt(5)).Sqrt(stride).Sub(stride, size).Rsh(stride, 1)
	// Only a stride that shares no factor with the size visits every point.
	for one := big.NewInt(1); new(big.Int).GCD(nil, nil, stride, size).Cmp(one) != 0; {
		stride.Add(stride, one)
	}
	return size, stride
}

// at returns the point whose levels are the digits of a number. It changes the number.
func (w *walk) at(counts []int64, number *big.Int) space.Point {
	p := make(space.Point, len(counts))
	digit := new(big.Int)
	for i, d := range w.region.Dims {
		number.DivMod(number, big.NewInt(counts[i]), digit)
		// The digit's place among all the levels, by a product that may need 128 bits.
		gaps := uint64(w.all(i) - 1)
		high, low := bits.Mul64(digit.Uint64(), gaps)
		level, _ := bits.Div64(high, low, uint64(max(counts[i]-1, 1)))
		p[i] = d.Nth(float64(level), w.all(i))
	}
	w.region.Complete(p, nil) // it has every value, so none is drawn
	return p
}
