package optimizer

import (
	"context"
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
)

// maxPlatesTried bounds the shared values that are tried for a batch, where they cannot be listed.
const maxPlatesTried = 8

// Picker chooses the points of a batch one at a time.
type Picker interface {
	// Pick proposes a point of the region that allowed accepts, if it finds one. The region may have
	// other limits at each call. What takes long to prepare is best kept for its Outer region.
	Pick(ctx context.Context, region *space.Region, allowed func(space.Point) bool) (Proposal, bool)
	// Accept says that the last proposal is now pending.
	Accept(Proposal)
}

// Fill builds a batch from a picker. It keeps to the shared parameters and to the
// allowance, and repeats no point unless the study allows it.
func Fill(ctx context.Context, r Request, picker Picker) (result Result, err error) {
	r.Allowance = r.Allowed()
	f := &filler{Request: r, picker: picker, picked: space.Set{}}
	complete := 0 // the most points so far that meet the batch constraints
	for len(result.Proposals) < r.Count && ctx.Err() == nil {
		proposal, ok := f.next(ctx)
		if !ok {
			if f.tooDear {
				result.Reason = study.ReachedMaxCost
			}
			break
		}
		result.Proposals = append(result.Proposals, proposal)
		if len(result.Proposals) < r.Count {
			picker.Accept(proposal)
		}
		f.picked.Add(f.Region.Canonical(proposal.Point))
		f.Region = f.Region.Hold(proposal.Point, f.Shared)
		f.Shared = nil
		f.Allowance = f.Allowance.After(proposal.Point)
		if f.Allowance.Complete() {
			complete = len(result.Proposals)
		}
	}
	if complete > 0 { // otherwise the study refuses the batch, and says which constraint it breaks
		result.Proposals = result.Proposals[:complete]
	}
	return result, ctx.Err()
}

type filler struct {
	Request
	picker Picker
	picked space.Set
	// tooDear is whether max_cost has ruled out a point that would otherwise have done for the latest pick.
	tooDear bool
}

func (f *filler) free(p space.Point) bool {
	return f.Campaign.AllowRepeats || !f.picked.Has(f.Region.Canonical(p)) && !f.Campaign.Taken(p)
}

// pick asks the picker for a point that keeps to the allowance, and that wanted accepts.
func (f *filler) pick(ctx context.Context, wanted func(space.Point) bool) (proposal Proposal, found bool) {
	f.tooDear = false
	for _, region := range f.Allowance.Regions(f.Region) {
		fits := func(p space.Point) bool {
			return (!region.Limited() || region.Admits(p)) && wanted(p) && f.Allowance.Fits(p)
		}
		allowed := func(p space.Point) bool {
			if !fits(p) {
				return false
			}
			affordable := f.Allowance.Affords(p)
			f.tooDear = f.tooDear || !affordable
			return affordable
		}
		if proposal, found = f.picker.Pick(ctx, region, allowed); found {
			break
		}
		if !f.tooDear {
			continue
		}
		// A search is not after cheap points, and can miss the last few that are affordable.
		if p, _ := f.Campaign.Cheapest(region, fits); p != nil && f.Allowance.Affords(p) {
			if proposal, found = f.picker.Pick(ctx, region.Only(p), allowed); found {
				break
			}
		}
	}
	return proposal, found
}

func (f *filler) next(ctx context.Context) (Proposal, bool) {
	if len(f.Shared) == 0 || f.Count == 1 || f.Campaign.AllowRepeats {
		return f.pick(ctx, f.free)
	}
	if list, ok := f.Region.List(); ok {
		return f.openListedPlate(ctx, list)
	}
	return f.openPlate(ctx)
}

// plate identifies p's shared values.
func (f *filler) plate(p space.Point) space.Key {
	values := make(space.Point, len(f.Shared))
	for k, i := range f.Shared {
		values[k] = p[i]
	}
	return values.Key()
}

// openListedPlate picks the first point among the shared values that leave
// room for the whole batch, or else for the most of it.
func (f *filler) openListedPlate(ctx context.Context, list []space.Point) (Proposal, bool) {
	room := map[space.Key]int{}
	var most int
	for _, p := range list {
		if f.free(p) {
			room[f.plate(p)]++
			most = max(most, room[f.plate(p)])
		}
	}
	roomy := func(p space.Point) bool { return f.free(p) && room[f.plate(p)] >= min(most, f.Count) }
	return f.pick(ctx, roomy)
}

// openPlate does the same by trial, where the points cannot be counted.
func (f *filler) openPlate(ctx context.Context) (best Proposal, found bool) {
	var tried []space.Key
	untried := func(p space.Point) bool { return f.free(p) && !slices.Contains(tried, f.plate(p)) }
	most := math.MinInt
	for len(tried) < maxPlatesTried && most < f.Count {
		proposal, ok := f.pick(ctx, untried)
		if !ok {
			break
		}
		tried = append(tried, f.plate(proposal.Point))
		if room := f.room(f.Region.Hold(proposal.Point, f.Shared)); room > most {
			best, found = proposal, true
			most = room
		}
	}
	return best, found
}

// room counts the free points of a region, up to the size of the batch.
func (f *filler) room(region *space.Region) int {
	var found []space.Point
	list, listed := region.List()
	for _, p := range list {
		if f.free(p) {
			found = append(found, p)
		}
	}
	for try := 0; !listed && try < 20+4*f.Count && len(found) < f.Count; try++ {
		p := region.Draw(f.Rand)
		// A region that is one point may settle to several that differ by rounding.
		if region.Settle(p, f.Rand) && f.free(p) && !FromAny.Repeats(region.Space, p, found...) {
			found = append(found, p)
		}
	}
	return len(found)
}
