package httpapi

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"pgregory.net/rapid"
)

// drawnFidelity is a parameter named effort, with what its values add to an experiment's cost.
type drawnFidelity struct {
	fields, formula string
	target, cheap   any
	cost            func(effort reply) float64
}

var drawnFidelities = []drawnFidelity{
	{
		fields: `"type": "categorical", "values": ["guess", "full", "quick"]`, target: "full", cheap: "quick",
		formula: `9 * (effort == "full")`,
		cost:    func(effort reply) float64 { return map[any]float64{"full": 9}[effort.value] },
	},
	{
		fields: `"type": "discrete", "values": [2, 3]`, target: 3.0, cheap: 2.0,
		formula: "effort", cost: func(effort reply) float64 { return effort.number() },
	},
	{
		fields: `"type": "int", "min": 1, "max": 100`, target: 100.0, cheap: 7.0,
		formula: "effort / 10", cost: func(effort reply) float64 { return effort.number() / 10 },
	},
	{
		fields: `"type": "float", "min": 0.5, "max": 3`, target: 0.5, cheap: 2.2,
		formula: "5 / effort - 1.6", cost: func(effort reply) float64 { return 5/effort.number() - 1.6 },
	},
}

// The most that the field may move, and the mass that a batch may have for each trial.
const fieldMove, massPerTrial = 1.5, 2

// drawnBench is what a random study has of fidelities, costs and limits, and what has become of those.
type drawnBench struct {
	fidelity *drawnFidelity
	// costs is "stated", "learnt" or "".
	costs   string
	maxCost float64
	moves   bool
	// path has the trials that were handed out and not cancelled, in order.
	path []reply
	// spent is set once a batch has been cut short by max_cost.
	spent bool
}

func (s *drawnStudy) drawBench() {
	if i := rapid.IntRange(-2, len(drawnFidelities)-1).Draw(s.t, "fidelity"); i >= 0 {
		s.bench.fidelity = &drawnFidelities[i]
	}
	s.bench.costs = rapid.SampledFrom([]string{"stated", "learnt", ""}).Draw(s.t, "costs")
	s.bench.maxCost = rapid.SampledFrom([]float64{0, 40, 150}).Draw(s.t, "max_cost")
	s.bench.moves = rapid.Bool().Draw(s.t, "moves")
}

func (b drawnBench) parameters() string {
	parameters := `{"name": "mass", "type": "float", "min": 0.5, "max": 10, "step": 0.1},`
	if b.moves {
		parameters += fmt.Sprintf(`{"name": "field", "type": "float", "min": -5, "max": 5, "max_move": %v},`, fieldMove)
	}
	if f := b.fidelity; f != nil {
		parameters += fmt.Sprintf(`{"name": "effort", %s, "fidelity": %v},`, f.fields, reply{value: f.target})
	}
	return parameters
}

func (b drawnBench) cost(p reply) float64 {
	cost := 0.2 + p.number("mass")/10
	if b.fidelity != nil {
		cost += b.fidelity.cost(p.at("effort"))
	}
	return cost
}

func (s *drawnStudy) slots() (slots [][]string) {
	for _, f := range s.features {
		slots = append(slots, f.slots...)
	}
	return slots
}

func (s *drawnStudy) benchFields() string {
	var formula any
	if s.bench.costs == "stated" {
		formula = "0.2 + mass / 10"
		if f := s.bench.fidelity; f != nil {
			formula = fmt.Sprint(formula, " + ", f.formula)
		}
	}
	stop := object{}
	if s.bench.maxCost > 0 {
		stop["max_cost"] = s.bench.maxCost
	}
	return fmt.Sprintf(`"cost": %v, "stop": %v, "interchangeable": %v`,
		reply{value: formula}, reply{value: stop}, reply{value: s.slots()})
}

// identity is the same for a point and its mirror image.
func (s *drawnStudy) identity(p reply) string {
	mirror := maps.Clone(p.value.(object))
	if slots := s.slots(); slots != nil {
		for k, name := range slots[0] {
			mirror[name], mirror[slots[1][k]] = mirror[slots[1][k]], mirror[name]
		}
	}
	return min(p.String(), reply{value: mirror}.String())
}

// batchRule is a batch constraint, with a check that is written without the product's own code.
type batchRule struct {
	text  string
	holds func(points []reply) bool
}

func total(points []reply, term func(p reply) float64) (sum float64) {
	for _, p := range points {
		sum += term(p)
	}
	return sum
}

// drawBatchRules adds some to a request for so many trials, and may fix its fidelity.
func (s *drawnStudy) drawBatchRules(ask object, trials int) (rules []batchRule) {
	stock := float64(massPerTrial * trials)
	candidates := []batchRule{
		{fmt.Sprint("sum(mass) <= ", stock), func(points []reply) bool {
			return total(points, func(p reply) float64 { return p.number("mass") }) <= stock+1e-9
		}},
		{"distinct(mass) <= 2", func(points []reply) bool {
			masses := map[float64]bool{}
			for _, p := range points {
				masses[p.number("mass")] = true
			}
			return len(masses) <= 2
		}},
		{fmt.Sprint("sum(x * mass) <= ", trials), func(points []reply) bool {
			product := func(p reply) float64 { return p.number("x") * p.number("mass") }
			return total(points, product) <= float64(trials)+1e-9
		}},
	}
	if f := s.bench.fidelity; f != nil && rapid.IntRange(0, 7).Draw(s.t, "fixes the fidelity") == 7 {
		ask["fixed"].(object)["effort"] = f.cheap
	} else if f != nil {
		candidates = append(candidates, batchRule{
			fmt.Sprintf("sum(effort == %v) <= 2", reply{value: f.target}), func(points []reply) bool {
				cheap := func(p reply) bool { return p.at("effort").value != f.target }
				return len(slices.DeleteFunc(slices.Clone(points), cheap)) <= 2
			},
		})
	}
	var texts []string
	for _, rule := range candidates {
		if rapid.IntRange(0, 2).Draw(s.t, "batch constraint") == 2 {
			rules, texts = append(rules, rule), append(texts, rule.text)
		}
	}
	ask["batch_constraints"] = texts
	return rules
}

func (s *drawnStudy) checkBench(answer reply, rules []batchRule) {
	b := &s.bench
	b.spent = b.maxCost > 0 && answer.at("reason").value == "max_cost"
	var points []reply
	for _, trial := range answer.at("trials").list() {
		p := trial.at("parameters")
		points = append(points, p)
		if n := len(b.path); b.moves && n > 0 {
			if from := b.path[n-1].number("parameters", "field"); math.Abs(p.number("field")-from) > fieldMove {
				s.t.Fatalf("%v is too far from a field of %v", p, from)
			}
		}
		b.path = append(b.path, trial)
	}
	for _, rule := range rules {
		if !rule.holds(points) {
			s.t.Fatalf("%v breaks %s", answer, rule.text)
		}
	}
	if b.costs != "stated" || b.maxCost == 0 {
		return
	}
	var committed float64
	for _, trial := range s.ok("GET /studies/"+s.name+"/trials?limit=1000", nil).at("trials").list() {
		if state := trial.at("state").value; state != "failed" && state != "cancelled" {
			committed += b.cost(trial.at("parameters"))
		}
	}
	if committed > b.maxCost+1e-9 {
		s.t.Fatalf("%v takes the cost to %v, past %v", answer, committed, b.maxCost)
	}
}

// reportOnBench completes an observation: a cheap result is in other units, and a cost may have to be told.
func (s *drawnStudy) reportOnBench(trial reply, o object, fate string) {
	b, p := &s.bench, trial.at("parameters")
	if b.fidelity != nil && p.at("effort").value != b.fidelity.target {
		for name, value := range o["values"].(object) {
			o["values"].(object)[name] = 3*value.(float64) + 0.5
		}
	}
	if fate == "cancelled" {
		b.path = slices.DeleteFunc(b.path, func(other reply) bool { return other.number("id") == trial.number("id") })
	} else if b.costs == "learnt" {
		o["cost"] = b.cost(p) * (0.8 + 0.4*s.rng.Float64())
	}
}

func (s *drawnStudy) checkOnlyRealResultsAreBest() {
	best := s.ok("GET /studies/"+s.name+"/best", nil)
	for _, entry := range append(best.at("pareto").list(), best.at("observed"), best.at("predicted")) {
		if f := s.bench.fidelity; f != nil && entry.value != nil && entry.at("parameters", "effort").value != f.target {
			s.t.Fatalf("%v is best, but does not count", entry)
		}
	}
}
