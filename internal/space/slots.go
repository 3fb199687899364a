package space

import (
	"cmp"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"asktell/internal/fault"
)

// maxPermutedSlots is the most slots of which every order is tried. More are compared in sorted order.
const maxPermutedSlots = 3

// addSlots comes after the constraints. These need not treat the slots alike.
func (s *Space) addSlots(slots [][]string) error {
	if len(slots) == 1 {
		return fault.Invalidf("", "interchangeable needs at least two slots").
			WithRemedy(`give each a list of its own, as in [["solvent_1"], ["solvent_2"]]`)
	}
	for k, names := range slots {
		slot, err := s.readSlot(names)
		if err != nil {
			return fault.Under(err, k)
		}
		s.Slots = append(s.Slots, slot)
	}
	for k, slot := range s.Slots {
		for place, i := range slot {
			if err := s.checkAlike(slot, place); err != nil {
				return fault.Under(err, k, place)
			}
			if err := s.checkChildren(slot, i); err != nil {
				return fault.Under(err, k, place)
			}
		}
	}
	s.alignSlots()
	if len(slots) > 0 && len(slots) <= maxPermutedSlots {
		s.slotOrders = combin.Permutations(len(slots), len(slots))
	}
	return nil
}

func (s *Space) readSlot(names []string) (slot []int, err error) {
	if len(names) == 0 || s.Slots != nil && len(names) != len(s.Slots[0]) {
		return nil, fault.Invalidf("", "every slot needs the same number of parameters, at least one").
			WithRemedy("list them in the same order in each")
	}
	for place, name := range names {
		i, err := s.Index(name)
		if err != nil {
			return nil, fault.Under(err, place)
		}
		if slices.Contains(slot, i) || slices.Contains(slices.Concat(s.Slots...), i) {
			return nil, fault.Invalidf(fault.Pointer(place), "parameter %s is listed twice", fault.Quote(name)).
				WithRemedy("remove one")
		}
		slot = append(slot, i)
	}
	return slot, nil
}

// checkAlike compares a slot's parameter with the first slot's in that place. Only their guesses may differ.
func (s *Space) checkAlike(slot []int, place int) error {
	first, d := s.Dims[s.Slots[0][place]], s.Dims[slot[place]]
	when := map[string][]any{}
	for name, values := range d.When {
		if parent := slices.Index(slot, s.indexOf[name]); parent >= 0 {
			name = s.Dims[s.Slots[0][parent]].Name
		}
		when[name] = values
	}
	for _, field := range []struct {
		name        string
		first, ours any
	}{
		{"type", first.Type, d.Type}, {"min", first.Min, d.Min}, {"max", first.Max, d.Max},
		{"step", first.step, d.step}, {"log", first.Log, d.Log}, {"values", first.Values, d.Values},
		{"descriptors", first.Descriptors, d.Descriptors}, {"unit", first.Unit, d.Unit},
		{"context", first.Context, d.Context}, {"max_move", first.MaxMove, d.MaxMove},
		{"fidelity", first.Fidelity, d.Fidelity}, {"when", first.When, when},
	} {
		unconditional := field.name == "when" && len(first.When)+len(when) == 0
		if !unconditional && !reflect.DeepEqual(field.first, field.ours) {
			return fault.Invalidf("", "parameters %s and %s take each other's place, but differ in %s",
				fault.Quote(first.Name), fault.Quote(d.Name), field.name).
				WithRemedy("define them alike, with any values in the same order, and list each slot in one order")
		}
	}
	return nil
}

// checkChildren refuses a parameter outside the slot that would come and go when the slots are swapped.
func (s *Space) checkChildren(slot []int, parent int) error {
	for i, d := range s.Dims {
		if _, depends := d.When[s.Dims[parent].Name]; depends && !slices.Contains(slot, i) {
			return fault.Invalidf("", "the when of %s depends on %s, but it is not in that slot",
				fault.Quote(d.Name), fault.Quote(s.Dims[parent].Name)).
				WithRemedy("give each slot such a parameter, and list it there")
		}
	}
	return nil
}

// alignSlots gives the parameters in one place the same reach, so that a value is encoded alike in each slot.
func (s *Space) alignSlots() {
	for _, slot := range s.Slots {
		for _, other := range s.Slots {
			for place, i := range slot {
				d, twin := s.Dims[i], s.Dims[other[place]]
				d.Low, d.High = min(d.Low, twin.Low), max(d.High, twin.High)
			}
		}
	}
}

// Canonical returns the one point that stands for p and all its mirror images: that with its slots
// sorted. It may break constraints, and the caller must not change it.
func (s *Space) Canonical(p Point) Point {
	if s.Slots == nil {
		return p
	}
	sorted := slices.SortedStableFunc(slices.Values(s.Slots), func(a, b []int) int {
		return slices.CompareFunc(a, b, func(i, j int) int { return cmp.Compare(p[i], p[j]) })
	})
	canonical := p.Clone()
	for k, slot := range s.Slots {
		for place, i := range slot {
			canonical[i] = p[sorted[k][place]]
		}
	}
	return canonical
}

// Identity returns the key that p shares with its mirror images.
func (s *Space) Identity(p Point) Key { return s.Canonical(p).Key() }

// reorder sets dst's slots to p's in an order, and returns it.
func (s *Space) reorder(dst, p Point, order []int) Point {
	for k, slot := range s.Slots {
		for place, i := range slot {
			dst[i] = p[s.Slots[order[k]][place]]
		}
	}
	return dst
}

// mirrors returns p with its slots in every order or, if they are many, sorted either way.
func (s *Space) mirrors(p Point) (mirrors []Point) {
	if len(s.Slots) > maxPermutedSlots {
		backwards := make([]int, len(s.Slots))
		for k := range backwards {
			backwards[k] = len(backwards) - 1 - k
		}
		return []Point{s.Canonical(p), s.reorder(p.Clone(), s.Canonical(p), backwards)}
	}
	for _, order := range s.slotOrders {
		mirrors = append(mirrors, s.reorder(p.Clone(), p, order))
	}
	return mirrors
}

// distanceToMirrors is the least squared distance from a to b or one of its mirror images.
func (s *Space) distanceToMirrors(a, b Point) float64 {
	if s.slotOrders == nil {
		return min(s.squaredDistance(a, b), s.squaredDistance(s.Canonical(a), s.Canonical(b)))
	}
	least := math.Inf(1)
	mirror := b.Clone()
	for _, order := range s.slotOrders {
		least = min(least, s.squaredDistance(a, s.reorder(mirror, b, order)))
	}
	return least
}
