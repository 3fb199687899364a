// Package plate keeps a batch to constraints over all of its trials, such as a stock that they share.
//
// A batch is picked one point at a time. So that the last points can still meet a rule, each earlier one
// is limited by what the others need at least. So that the first do not use a stock up, it is also paced.
package plate

import (
	"cmp"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// MaxConstraints bounds those of one batch.
const MaxConstraints = 32

// maxPacedApart bounds the sets of limits that are tried for a point, beyond the first.
const maxPacedApart = 4

// rule is one comparison of a constraint, with what the points so far have used of it.
type rule interface {
	// limit narrows where the next point can lie: as far as the rule needs, or else to keep its pace.
	limit(l *space.Limits, s size, paced bool)
	// urgency says how hard the rule presses on the points to come, from 0 to about 1.
	urgency(s size) float64
	// allows reports whether the rest of the batch can still meet the rule after p.
	allows(p space.Point, s size) bool
	// with returns the rule after so many trials at p.
	with(p space.Point, trials int) rule
	// obstacle says why so many more trials cannot meet the rule, or returns "".
	obstacle(s size) string
	holds() bool
}

// size counts a batch's trials: those that it has, and those to come. A point is so many replicates.
type size struct{ done, left, replicates int }

// next returns the number of trials at the next point, and rest those after them.
func (s size) next() int { return min(s.replicates, s.left) }
func (s size) rest() int { return s.left - s.next() }

// points returns how many are to come.
func (s size) points() int { return (s.left + s.replicates - 1) / s.replicates }

// Plate is a batch in the making, under its constraints. It is immutable, and nil has none.
type Plate struct {
	rules []rule
	// texts and positions have the constraint of each rule, and its place in the request.
	texts     []string
	positions []int
	size
}

// Plan is what a batch is to be.
type Plan struct {
	Region *space.Region
	// Shared lists the parameters that the first point decides for the rest.
	Shared             []int
	Trials, Replicates int
	// Taken says which points are not to be had. It is nil if points may be repeated.
	Taken func(space.Point) bool
}

// New reads constraints, and refuses one that no such batch can meet. It returns nil if there are none.
func New(texts []string, plan Plan) (*Plate, error) {
	if len(texts) == 0 {
		return nil, nil
	}
	p := &Plate{size: size{left: plan.Trials, replicates: plan.Replicates}}
	parsed, err := p.parse(texts, plan.Region.Space)
	if err != nil || plan.Trials == 0 {
		return nil, err
	}
	survey := newSurvey(plan, parsed)
	for k, r := range parsed {
		if r.Term == nil {
			p.rules = append(p.rules, newDistinct(r, survey))
		} else {
			p.rules = append(p.rules, newSum(r, survey))
		}
		if obstacle := p.rules[k].obstacle(p.size); obstacle != "" {
			return nil, p.refuse(k, "cannot be met: "+obstacle)
		}
	}
	return p, nil
}

func (p *Plate) parse(texts []string, s *space.Space) (parsed []formula.BatchRule, err error) {
	for position, text := range texts {
		rules, err := formula.ParseBatchRules(text, s.Symbols())
		if err != nil {
			return nil, fault.Locate(err, fault.Pointer(position), "batch constraint %s", fault.Quote(text))
		}
		for _, r := range rules {
			parsed = append(parsed, r)
			p.texts, p.positions = append(p.texts, text), append(p.positions, position)
			if r.Term != nil && r.Low == r.High && r.Term.Curved(s.Unstepped) {
				return nil, fault.Invalidf(fault.Pointer(position),
					"batch constraint %s is a nonlinear equality on unstepped floats, which cannot be met exactly",
					fault.Quote(text)).WithRemedy("write two inequalities that leave a tolerance")
			}
		}
	}
	if len(parsed) > MaxConstraints {
		return nil, fault.Invalidf("", "there are %d comparisons and the limit is %d", len(parsed), MaxConstraints).
			WithRemedy("use fewer")
	}
	return parsed, nil
}

func (p *Plate) refuse(k int, what string) error {
	return fault.Invalidf(fault.Pointer(p.positions[k]), "batch constraint %s %s", fault.Quote(p.texts[k]), what).
		WithRemedy("loosen it, or change the count")
}

// Limits returns those on the next point, on top of some others, in the order in which to try them. In the first, every
// rule keeps its pace. Two may not be able to at one point, so in each later one the least urgent gives that up.
func (p *Plate) Limits(others space.Limits) (tiers []space.Limits) {
	if p == nil || p.left == 0 {
		return []space.Limits{others}
	}
	byUrgency := slices.SortedStableFunc(slices.Values(p.rules), func(a, b rule) int {
		return cmp.Compare(b.urgency(p.size), a.urgency(p.size))
	})
	for paced := len(byUrgency); paced >= 0; paced-- {
		if paced >= maxPacedApart && paced < len(byUrgency) {
			continue
		}
		l := others.Clone()
		for k, r := range byUrgency {
			r.limit(&l, p.size, k < paced)
		}
		tiers = append(tiers, l)
	}
	return tiers
}

// Allows reports whether a point can be the next, as far as each rule alone can tell.
func (p *Plate) Allows(point space.Point) bool {
	forbids := func(r rule) bool { return !r.allows(point, p.size) }
	return p == nil || p.left > 0 && !slices.ContainsFunc(p.rules, forbids)
}

// With returns the plate with one more point.
func (p *Plate) With(point space.Point) *Plate {
	if p == nil {
		return nil
	}
	next := *p
	next.rules = make([]rule, len(p.rules))
	for k, r := range p.rules {
		next.rules[k] = r.with(point, p.next())
	}
	next.done, next.left = p.done+p.next(), p.rest()
	return &next
}

// Holds reports whether the plate meets its constraints as it stands, which one that came short may not.
func (p *Plate) Holds() bool { return p == nil || !slices.ContainsFunc(p.rules, broken) }

func broken(r rule) bool { return !r.holds() }

// Check refuses the plate unless it Holds. overBudget says that max_cost has cut it short.
func (p *Plate) Check(overBudget bool) error {
	if p.Holds() {
		return nil
	}
	k := slices.IndexFunc(p.rules, broken)
	if overBudget {
		return p.refuse(k, "could not be met, because max_cost ran out part of the way, so nothing was suggested")
	}
	return p.refuse(k, "could not be met together with the study's other rules, so nothing was suggested")
}
