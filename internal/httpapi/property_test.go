package httpapi

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// feature is part of a definition, with a check of suggestions that is written
// without the product's own code.
type feature struct {
	parameters, constraints string
	holds                   func(p reply) bool
	// share and fix name what a suggest may hold.
	share string
	fix   object
	// guesses are by parameter, and estimate is an expression.
	guesses  object
	estimate string
	// slots are interchangeable, and each has two parameters.
	slots [][]string
}

func within(v, low, high float64) bool { return v >= low && v <= high }

func onStep(v, perUnit float64) bool { return math.Round(v*perUnit)/perUnit == v }

func floats(names, fields string) (text string) {
	for _, name := range names {
		text += fmt.Sprintf(`{"name": "%c", "type": "float", %s},`, name, fields)
	}
	return text
}

var features = []feature{
	{
		parameters:  floats("abc", `"min": 0, "max": 0.8, "step": 0.05`),
		constraints: `"a + b + c == 1",`,
		fix:         object{"a": 0.25},
		guesses:     object{"a": 0.8, "b": 0.77}, estimate: "a * b - c",
		holds: func(p reply) bool {
			a, b, c := p.number("a"), p.number("b"), p.number("c")
			onSteps := onStep(a, 20) && onStep(b, 20) && onStep(c, 20)
			return math.Abs(a+b+c-1) < 1e-12 && onSteps && max(a, b, c) <= 0.8 && min(a, b, c) >= 0
		},
	},
	{
		parameters:  floats("defg", `"min": 0, "max": 100`),
		constraints: `"d + e + f + g == 100", "nonzero(d, e, f, g) <= 2",`,
		share:       "d",
		guesses:     object{"d": 0, "g": 60}, estimate: "log(d) + nonzero(e, f)",
		holds: func(p reply) bool {
			parts := []float64{p.number("d"), p.number("e"), p.number("f"), p.number("g")}
			slices.Sort(parts)
			return parts[0] == 0 && parts[1] == 0 && math.Abs(parts[2]+parts[3]-100) < 1e-10
		},
	},
	{
		parameters: `{"name": "flow (mL/min)", "type": "float", "min": 0.01, "max": 10, "log": true},
			{"name": "time", "type": "int", "min": 1, "max": 61, "step": 3},`,
		constraints: "\"`flow (mL/min)` * time <= 5\",", share: "time",
		guesses: object{"flow (mL/min)": 10, "time": 59}, estimate: "exp(time / `flow (mL/min)`)",
		holds: func(p reply) bool {
			flow, time := p.number("flow (mL/min)"), p.number("time")
			return flow*time <= 5 && flow >= 0.01 && math.Mod(time, 3) == 1 && time <= 61
		},
	},
	{
		parameters: `{"name": "solvent", "type": "categorical", "values": ["water", "DMF", "THF"],
				"descriptors": {"water": [1, 9], "DMF": [2, 4], "THF": [7, 3]}},
			{"name": "heat", "type": "discrete", "values": [25, 60, 110, 150]},`,
		constraints: `"!(solvent == \"water\" && heat > 100)",`, share: "heat", fix: object{"solvent": "water"},
		guesses: object{"solvent": []any{"water", "THF"}, "heat": 120}, estimate: "sqrt(heat - 50)",
		holds: func(p reply) bool {
			heat := p.number("heat")
			boils := p.at("solvent").value == "water" && heat > 100
			return slices.Contains([]float64{25, 60, 110, 150}, heat) && !boils
		},
	},
	{
		parameters: `{"name": "deep", "type": "categorical", "values": [true, false]},
			{"name": "layers", "type": "int", "min": 1, "max": 64, "log": true, "when": {"deep": [true]}},
			{"name": "skip", "type": "float", "min": 0, "max": 1, "when": {"layers": [32, 64]}},`,
		constraints: `"layers >= 2",`, share: "layers", fix: object{"layers": 32},
		guesses: object{"deep": false, "layers": 8, "skip": 1}, estimate: "skip / layers",
		holds: func(p reply) bool {
			layers, has := p.at("layers").value.(float64)
			return has == p.at("deep").value.(bool) && (!has || within(layers, 2, 64) && onStep(layers, 1)) &&
				(p.at("skip").value != nil) == (layers == 32 || layers == 64)
		},
	},
	{
		parameters:  floats("uv", `"min": -1e6, "max": 1e6`),
		constraints: `"u - v <= 0.001", "v - u <= 0.001",`,
		fix:         object{"u": 12.5},
		guesses:     object{"u": -1e6, "v": 1e6}, estimate: "0 * u",
		holds: func(p reply) bool { return math.Abs(p.number("u")-p.number("v")) <= 0.001 },
	},
	{
		parameters: `{"name": "oil1", "type": "categorical", "values": ["olive", "rape", "lin"]},
			{"name": "oil2", "type": "categorical", "values": ["olive", "rape", "lin"]},` +
			floats("pq", `"min": 0, "max": 1, "step": 0.1`),
		constraints: `"p + q == 1", "oil2 != \"lin\"",`, share: "oil1", fix: object{"oil2": "rape"},
		guesses: object{"oil1": "lin", "q": 0.2}, estimate: "p * (oil1 == \"olive\")",
		slots: [][]string{{"oil1", "p"}, {"oil2", "q"}},
		holds: func(p reply) bool {
			return math.Abs(p.number("p")+p.number("q")-1) < 1e-12 && p.at("oil2").value != "lin"
		},
	},
}

// drawnStudy is a random study, and a model of what has become of it.
type drawnStudy struct {
	client
	t        *rapid.T
	rng      *rand.Rand
	name     string
	features []feature
	outcomes []string
	context  bool
	repeats  bool
	// onlyExplores is set if no objective is optimized.
	onlyExplores bool
	ceiling      float64 // of x
	taken        map[string]float64
	sources      map[any]int
	// guesses are by parameter.
	guesses object
	bench   drawnBench
}

func drawStudy(t *rapid.T, c client, name string) *drawnStudy {
	c.t = t
	s := &drawnStudy{
		client: c, t: t, name: name, rng: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "results"), 0)), ceiling: 1,
		context: rapid.Bool().Draw(t, "context"),
		repeats: rapid.IntRange(0, 5).Draw(t, "repeats") == 5,
		taken:   map[string]float64{}, sources: map[any]int{},
	}
	for _, i := range rapid.SliceOfNDistinct(rapid.IntRange(0, len(features)-1), 1, 3, rapid.ID).Draw(t, "features") {
		s.features = append(s.features, features[i])
	}
	var objectives, limits []any
	s.onlyExplores = true
	for j := range rapid.SampledFrom([]int{1, 1, 2, 3, 5}).Draw(t, "objectives") {
		goal := rapid.SampledFrom([]string{"maximize", "minimize", "target", "explore"}).Draw(t, "goal")
		s.onlyExplores = s.onlyExplores && goal == "explore"
		o := object{"name": fmt.Sprint("y", j), "goal": goal}
		drawScale(t, o)
		if goal == "target" {
			o["target"] = 0.3
		} else if goal != "explore" && rapid.Bool().Draw(t, "extras") {
			o["std"], o["reference"] = 0.01, 0.01
		}
		objectives, s.outcomes = append(objectives, o), append(s.outcomes, o["name"].(string))
	}
	if rapid.Bool().Draw(t, "limit") {
		limit := object{"name": "purity", "min": 0, "max": 0.9}
		drawScale(t, limit)
		if rapid.Bool().Draw(t, "confidence") {
			limit["confidence"] = 0.9
		}
		limits, s.outcomes = []any{limit}, append(s.outcomes, "purity")
	}
	acquisition := rapid.SampledFrom([]string{"ei", "ei", "pi", "ucb", "thompson"}).Draw(t, "acquisition")
	links := s.drawKnowledge(objectives)
	s.drawBench()
	s.create(fmt.Sprintf(`"name": %q, %s, "objectives": %v, "outcome_constraints": %v,
		"allow_repeats": %v, "algorithm": {"acquisition": %q}, "learn_from": %v, %s`,
		name, s.space(), reply{value: objectives}, reply{value: limits}, s.repeats, acquisition, reply{value: links},
		s.benchFields()))
	return s
}

// drawScale may declare a range or a logarithm, which some results will not fit.
func drawScale(t *rapid.T, outcome object) {
	switch rapid.IntRange(0, 5).Draw(t, "scale") {
	case 3:
		outcome["range"] = []any{0, 1}
	case 4:
		outcome["range"], outcome["log"] = []any{nil, 1}, false
	case 5:
		outcome["log"] = true
	}
}

func (s *drawnStudy) space() string {
	var parameters, constraints string
	for _, f := range s.features {
		parameters, constraints = parameters+f.parameters, constraints+f.constraints
	}
	if s.context {
		parameters += `{"name": "humidity", "type": "int", "min": 0, "max": 100, "context": true},`
	}
	parameters += s.bench.parameters()
	parameters += fmt.Sprintf(`{"name": "x", "type": "float", "min": 0, "max": %v}`, s.ceiling)
	declared := parseParameters(parameters)
	for _, p := range declared {
		p["guess"] = s.guesses[p["name"].(string)]
	}
	return fmt.Sprintf(`"parameters": %v, "constraints": [%s "x >= 0.1"]`, reply{value: declared}, constraints)
}

func (s *drawnStudy) post(route string, body any) reply {
	return s.ok("POST /studies/"+s.name+"/"+route, body)
}

func (s *drawnStudy) batch() []reply {
	fixed, shared, count := object{}, []string{}, rapid.IntRange(1, 4).Draw(s.t, "count")
	if s.context {
		fixed["humidity"] = s.rng.IntN(101)
	}
	for _, f := range s.features {
		if hold := rapid.IntRange(0, 3).Draw(s.t, "hold"); hold == 3 && f.share != "" {
			shared = append(shared, f.share)
		} else if hold == 2 {
			for name, value := range f.fix {
				fixed[name] = value
			}
		}
	}
	replicates := rapid.SampledFrom([]int{1, 1, 1, 2}).Draw(s.t, "replicates")
	ask := object{"count": count, "replicates": replicates, "fixed": fixed, "shared": shared}
	rules := s.drawBatchRules(ask, count*replicates)
	answer := s.post("suggest", ask)
	trials := answer.at("trials").list()
	if warnings := answer.at("warnings").String(); unusedKnowledge.MatchString(warnings) {
		s.t.Fatalf("the knowledge failed: %s", warnings)
	}
	s.checkBench(answer, rules)
	if len(trials) != count*replicates && !s.bench.spent {
		s.t.Fatalf("%d of %d: %v", len(trials), count*replicates, answer)
	}
	for i, trial := range trials {
		p := trial.at("parameters")
		if i%replicates > 0 {
			s.has(trials[i-1].at("parameters"), p.String())
			continue
		}
		s.has(p, reply{value: fixed}.String())
		_, repeated := s.taken[s.identity(p)]
		broken := func(f feature) bool { return !f.holds(p) }
		differs := func(name string) bool { return p.at(name).value != trials[0].at("parameters", name).value }
		if !within(p.number("x"), 0.1, s.ceiling) || repeated && !s.repeats ||
			slices.ContainsFunc(s.features, broken) || slices.ContainsFunc(shared, differs) {
			s.t.Fatalf("invalid suggestion %v in %v", p, answer)
		}
		s.taken[s.identity(p)] = trial.number("id")
		s.sources[trial.at("source").value]++
	}
	return trials
}

func (s *drawnStudy) report(trial reply, fate string) {
	o, values, p := object{"trial": trial.at("id").value}, object{}, trial.at("parameters")
	for j, name := range s.outcomes {
		values[name] = math.Sin(float64(3+j)*p.number("x")) + 0.1*s.rng.Float64()
	}
	o["values"] = values
	s.reportOnBench(trial, o, fate)
	switch fate {
	case "pending":
		return
	case "late":
		s.post("observe", object{"trial": o["trial"], "values": object{"y0": values["y0"]}})
	case "censored":
		o["censored"] = object{s.outcomes[s.rng.IntN(len(s.outcomes))]: []string{"below", "above"}[s.rng.IntN(2)]}
	case "elsewhere":
		o["parameters"] = object{"x": 1.2 * s.rng.Float64()}
	case "failed", "cancelled":
		delete(s.taken, s.identity(p))
		fallthrough
	case "infeasible", "stopped":
		o["state"], o["values"] = fate, nil
	}
	s.post("observe", o)
	if fate == "corrected" {
		correction := object{"values": object{"y0": 1e9}, "excluded": s.rng.IntN(2) == 0, "reason": "test"}
		s.ok(fmt.Sprintf("PATCH /studies/%s/trials/%v", s.name, o["trial"]), correction)
	}
}

// queueFreed queues a point that has just been given up, and requires it back.
func (s *drawnStudy) queueFreed() {
	trials := s.batch()
	for _, trial := range trials { // a replicate would keep the point taken
		s.report(trial, "cancelled")
	}
	if s.bench.spent {
		return
	}
	trial := trials[0]
	p, fixed := trial.at("parameters"), object{}
	queued := s.want(201, "POST /studies/"+s.name+"/trials", object{"trials": []any{object{"parameters": p.value}}})
	if s.context {
		fixed["humidity"] = p.at("humidity").value
	}
	s.has(s.post("suggest", object{"fixed": fixed}),
		fmt.Sprintf(`{"trials": [{"id": %v, "parameters": %v}]}`, queued.at("trials", 0, "id"), p))
	s.taken[s.identity(p)] = queued.number("trials", 0, "id")
	s.bench.path = append(s.bench.path, queued.at("trials", 0))
}

func TestRandomStudiesGetOnlyValidSuggestions(t *testing.T) {
	if os.Getenv("RAPID_SEED") == "" { // set it, and RAPID_CHECKS, to look further
		must(0, flag.Set("rapid.seed", "1"))
		must(0, flag.Set("rapid.checks", "30"))
	}
	must(0, flag.Set("rapid.nofailfile", "true"))
	fates := []string{
		"ok", "ok", "ok", "ok", "late", "elsewhere", "corrected", "censored",
		"pending", "failed", "cancelled", "infeasible", "stopped",
	}
	newServer := func() client { return newClient(t) } // or each study would be related to all before it
	rapid.Check(t, func(t *rapid.T) {
		s := drawStudy(t, newServer(), "s")
		for round := 0; s.sources["model"] < 10 && !s.bench.spent; round++ {
			if round == 60 {
				t.Fatalf("the model never took over: %v", s.sources)
			}
			for _, trial := range s.batch() {
				s.report(trial, fates[s.rng.IntN(len(fates))])
			}
			switch then := rapid.IntRange(0, 7).Draw(t, "then"); {
			case then == 6:
				s.ceiling = 0.3 + s.rng.Float64()
				s.ok("PATCH /studies/"+s.name, "{"+s.space()+"}")
			case then == 7 && !s.bench.spent:
				s.queueFreed()
			}
		}
		s.ok("GET /studies/"+s.name+"/diagnostics", nil)
		s.checkRelated()
		s.checkOnlyRealResultsAreBest()
		if p := s.ok("GET /studies/"+s.name+"/best", nil).at("predicted", "parameters"); p.value != nil &&
			slices.ContainsFunc(s.features, func(f feature) bool { return !f.holds(p) }) {
			t.Fatalf("the predicted optimum %v is invalid", p)
		}
		if s.sources["fallback"] > 0 {
			t.Fatalf("the model failed: %v", s.sources)
		}
	})
}
