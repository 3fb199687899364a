package model

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/numeric/parallel"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Knowledge is what a lab knows before a study's own results: earlier studies, guesses and estimates. Each
// becomes a function of the inputs, whose weight the results then set. It is immutable, and nil is none.
type Knowledge struct {
	pipeline *Pipeline
	study    *study.Study
	// sources has those that pair with each outcome, without weights.
	sources map[string][]Influence
	// beliefs has the outcomes of which anything is known.
	beliefs map[string]*belief
	guess   *guess
	// shortfall is nil unless sources say where a limit is met or a target reached.
	shortfall *surrogate.Interpolant
	// probes are inputs from all over the space.
	probes [][]float64
	// favoured has good points of each source and estimate, the best first.
	favoured []space.Point
}

// Know returns nil if the study declares no knowledge. sources may lack some of those that it names.
func (p *Pipeline) Know(ctx context.Context, s *study.Study, sources []Linked) (*Knowledge, error) {
	if !s.HasKnowledge() {
		return nil, nil
	}
	k := &Knowledge{pipeline: p, study: s, sources: map[string][]Influence{}, beliefs: map[string]*belief{}}
	l := learner{k, sources}
	rng := rand.New(rand.NewPCG(1, 1))
	a := chooseAnchors(s.Space, l.favourites(rng), rng)
	for _, point := range a.points[:a.even] {
		k.probes = append(k.probes, s.Space.Encoding().Encode(point))
	}
	k.favoured = a.points[a.even:]
	k.guess = newGuess(s.Space, a)

	shortfalls := make([]float64, len(a.points))
	for _, outcome := range s.Outcomes {
		for _, source := range sources {
			if theirs, paired := source.Outcomes[outcome.Name]; paired {
				influence := Influence{Study: source.Link.Study, Results: source.Results(theirs.Name)}
				k.sources[outcome.Name] = append(k.sources[outcome.Name], influence)
			}
		}
		translations := l.translations(outcome)
		said := make([]testimony, len(translations))
		parallel.Each(len(said), func(j int) { said[j] = translations[j].testify(a.points) })
		addShortfalls(shortfalls, outcome, said)
		if err := cmp.Or(l.addBelief(outcome, a, translations, said), ctx.Err()); err != nil {
			return nil, err
		}
	}
	if slices.Max(shortfalls) == slices.Min(shortfalls) {
		return k, nil
	}
	floats.AddConst(-stat.Mean(shortfalls, nil), shortfalls)
	var err error
	if k.shortfall, err = p.interpolate(s.Space, a, [][]float64{shortfalls}, l.knownParameters(false)); err != nil {
		return nil, err
	}
	return k, nil
}

// learner makes knowledge, which then holds none of the sources' models.
type learner struct {
	*Knowledge
	linked []Linked
}

func (k learner) translations(outcome study.Outcome) (translations []*translation) {
	for _, source := range k.linked {
		if t := source.translate(k.study, outcome); t != nil {
			translations = append(translations, t)
		}
	}
	return translations
}

// favourites has a list of good points, the best first, for each estimate and each outcome of a source.
func (k learner) favourites(rng *rand.Rand) (lists [][]space.Point) {
	for _, outcome := range k.study.Outcomes {
		if estimate := estimateOf(k.study, outcome); estimate != nil {
			lists = append(lists, climb(k.study.Space, estimate, rng))
		}
		for _, t := range k.translations(outcome) {
			points := make([]space.Point, len(t.outcome.points))
			for i, q := range t.outcome.points {
				points[i] = t.toOurs(q, rng)
			}
			if t.orientation < 0 {
				slices.Reverse(points)
			}
			lists = append(lists, points)
		}
	}
	return lists
}

// knownParameters says of each whether a source has it or held it. An estimate may use any.
func (k learner) knownParameters(estimated bool) []bool {
	known := slices.Repeat([]bool{estimated}, len(k.study.Space.Dims))
	for _, source := range k.linked {
		for _, pair := range source.Parameters {
			known[pair.Ours] = true
		}
		fixed := k.study.Space.Point(source.Fixed)
		for i := range known {
			known[i] = known[i] || fixed.Has(i)
		}
	}
	if f := k.study.Space.Fidelity; f != nil { // knowledge is of the target, and is taken to hold for the others
		known[f.Index] = false
	}
	return known
}

func (k learner) addBelief(outcome study.Outcome, a anchors, sources []*translation, said []testimony) error {
	var terms []term
	var values [][]float64
	add := func(t term, at []float64) { terms, values = append(terms, t), append(values, at) }
	if len(sources) > 0 {
		parts := shares(a, sources, said)
		consensus := make([]float64, len(a.points))
		for _, part := range parts {
			floats.Add(consensus, part)
		}
		add(term{kind: consensusTerm, mean: consensusWeight, sd: consensusSD}, consensus)
		ownSD := sourceSD * math.Sqrt(float64(len(parts)-1)) // a share shrinks as the sources grow in number
		for s, part := range parts {
			add(term{kind: sourceTerm, source: sources[s].Link.Study, sd: ownSD}, part)
		}
	}
	estimate := estimateOf(k.study, outcome)
	if estimate != nil {
		if shape := shapeAt(a, estimate); shape != nil {
			add(term{kind: estimateTerm, mean: estimateWeight, sd: estimateSD}, shape)
		}
	}

	var functions beliefFunctions
	if values != nil {
		var err error
		known := k.knownParameters(estimate != nil)
		if functions.interpolant, err = k.pipeline.interpolate(k.study.Space, a, values, known); err != nil {
			return err
		}
	}
	// A guess is about where the objective is best. Of the values around a target, that says nothing.
	if k.guess != nil && outcome.Objective != nil && outcome.Objective.Goal != study.Target {
		functions.guess = k.guess
		terms = append(terms, term{kind: guessTerm, mean: guessWeight, sd: guessSD})
	}
	if terms != nil {
		b := k.pipeline.newBelief(functions, terms, k.probes)
		b.digest = space.Point(slices.Concat(functions.At(k.probes[0]), slices.Concat(values...))).Key()
		k.beliefs[outcome.Name] = b
	}
	return nil
}

// of returns nil if nothing is known of the outcome.
func (k *Knowledge) of(outcome string) *belief {
	if k == nil {
		return nil
	}
	return k.beliefs[outcome]
}
