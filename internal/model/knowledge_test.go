package model

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

// waves has too much detail for a few results to show.
func waves(p space.Point) float64 { return math.Sin(7*p[0]) + math.Cos(5*p[1]) }

func negated(f func(space.Point) float64) func(space.Point) float64 {
	return func(p space.Point) float64 { return -f(p) }
}

func noiseOnly(seed uint64) func(space.Point) float64 {
	rng := spacetest.Rand(seed)
	return func(space.Point) float64 { return rng.NormFloat64() }
}

// earlier returns a study of the square with 50 results, at other points than any later one has.
func earlier(t *testing.T, name string, f func(space.Point) float64) *study.Campaign {
	d := square()
	d.Name, d.Seed = name, new(int64(100+len(name)))
	return measured(t, d, 50, f).Campaign
}

func learning(d study.Definition, sources ...*study.Campaign) study.Definition {
	for _, source := range sources {
		d.LearnFrom = append(d.LearnFrom, study.Link{Study: source.Name})
	}
	return d
}

// know takes the sources in the order of the campaign's links.
func know(t *testing.T, c *study.Campaign, sources ...*study.Campaign) *Knowledge {
	t.Helper()
	var linked []Linked
	for i, source := range sources {
		linked = append(linked, Linked{must(FitSource(t.Context(), source)), c.Pair(c.LearnFrom[i], source.Study)})
	}
	return must(pipeline(c).Know(t.Context(), c.Study, linked))
}

func fitKnowing(t *testing.T, c *study.Campaign, sources ...*study.Campaign) *Model {
	t.Helper()
	scope := WholeScope(c)
	scope.Knowledge = know(t, c, sources...)
	return must(pipeline(c).Fit(t.Context(), c, scope, nil))
}

// meanError is the mean absolute error of the predictions, all over the square.
func meanError(m *Model, f func(space.Point) float64) (mean float64) {
	const probes = 200
	rng := spacetest.Rand(7)
	for range probes {
		p := m.Campaign.Space.Whole().Draw(rng)
		mean += math.Abs(m.Predict(p)[objective].Mean-f(p)) / probes
	}
	return mean
}

// expectedAt returns what the knowledge alone expects of the objective's utility.
func expectedAt(k *Knowledge, p ...float64) float64 {
	mean, _ := must(k.Priors())[0].At(k.study.Space.Encoding().Encode(p))
	return mean
}

func TestTheResultsDecideHowMuchASourceCounts(t *testing.T) {
	alone := meanError(fit(t, measured(t, square(), 10, waves).Campaign, nil), waves)
	for name, test := range map[string]struct {
		f                      func(space.Point) float64
		least, most, errorRate float64
	}{
		"alike, in other units": {func(p space.Point) float64 { return 1e6 + 300*waves(p) }, 0.7, 1.2, 0.6},
		"opposite":              {negated(waves), -1.2, -0.6, 0.7},
	} {
		source := earlier(t, "old", test.f)
		m := fitKnowing(t, measured(t, learning(square(), source), 10, waves).Campaign, source)
		weight, errorRate := m.influences(objective)[0].Weight, meanError(m, waves)/alone
		if weight < test.least || weight > test.most || errorRate > test.errorRate {
			t.Errorf("%s: a weight of %.2f, and %.2f times the error of a model without it", name, weight, errorRate)
		}
	}
}

func TestASourceOfNoiseIsIgnored(t *testing.T) {
	const sources = 10
	alone := meanError(fit(t, measured(t, square(), 10, waves).Campaign, nil), waves)
	var weight, errorRate float64
	for seed := range uint64(sources) {
		source := earlier(t, "old", noiseOnly(seed))
		m := fitKnowing(t, measured(t, learning(square(), source), 10, waves).Campaign, source)
		weight += math.Abs(m.influences(objective)[0].Weight) / sources
		errorRate += meanError(m, waves) / alone / sources
	}
	if weight > 0.2 || errorRate > 1.15 {
		t.Errorf("a weight of ±%.2f, and %.2f times the error of a model without it", weight, errorRate)
	}
}

func TestWeightsTellSourcesApart(t *testing.T) {
	sources := []*study.Campaign{
		earlier(t, "alike", waves), earlier(t, "opposite", negated(waves)), earlier(t, "unrelated", bowl),
	}
	m := fitKnowing(t, measured(t, learning(square(), sources...), 20, waves).Campaign, sources...)
	got := m.influences(objective)
	if got[0].Weight < 0.3 || got[1].Weight > -0.3 || math.Abs(got[2].Weight) > 0.15 || got[0].Results != 50 {
		t.Errorf("%+v", got)
	}
}

func TestFunctionsThatSayTheSameShareTheirPart(t *testing.T) {
	a, b := []float64{1, 1, -1, -1}, []float64{1, -1, 1, -1}
	opposite, flat := floats.ScaleTo(make([]float64, 4), -7, a), []float64{3, 3, 3, 3}
	sum := floats.AddScaledTo(make([]float64, 4), floats.ScaleTo(make([]float64, 4), 2, a), 0.5, b)
	floats.AddConst(9, sum)
	got := apportion(sum, [][]float64{a, opposite, b, flat})
	if want := []float64{1, -1, 0.5, 0}; !floats.EqualApprox(got, want, 0.05) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestASourceThatKnowsNothingOfARegionLeavesItToTheOthers(t *testing.T) {
	d := square()
	d.Name = "crowded"
	crowded := measured(t, d, 0, nil)
	rng := spacetest.Rand(2)
	for range 30 {
		p := space.Point{0.1 * rng.Float64(), 0.1 * rng.Float64()}
		observeAt(crowded, p, result(waves(p)))
	}
	sources := []*study.Campaign{crowded.Campaign, earlier(t, "spread", waves)}
	k := know(t, measured(t, learning(square(), sources...), 0, nil).Campaign, sources...)

	var expected, utility []float64
	for range 100 {
		p := space.Point{0.3 + 0.7*rng.Float64(), 0.3 + 0.7*rng.Float64()}
		expected, utility = append(expected, expectedAt(k, p...)), append(utility, -waves(p))
	}
	if r := stat.Correlation(expected, utility, nil); r < 0.85 {
		t.Errorf("a correlation of %.2f", r)
	}
}

func TestOneWildResultDoesNotSilenceASource(t *testing.T) {
	var calls int
	source := earlier(t, "old", func(p space.Point) float64 {
		if calls++; calls == 20 {
			return 1e12
		}
		return bowl(p)
	})
	k := know(t, measured(t, learning(square(), source), 0, nil).Campaign, source)
	if lead := expectedAt(k, 0.2, 0.3) - expectedAt(k, 0.9, 0.9); lead < 2 {
		t.Errorf("its optimum leads by only %.2f", lead)
	}
}

func TestWhereASourcesExperimentsFailedIsNotRecommended(t *testing.T) {
	d := square()
	d.Name = "old"
	source := measured(t, d, 0, nil)
	addResults(source, 60, func(p space.Point) study.Observation {
		if p[0] > 0.6 {
			return study.Observation{State: study.Infeasible}
		}
		return result(-p[0]) // its trend leads into the failures
	})
	k := know(t, measured(t, learning(square(), source.Campaign), 0, nil).Campaign, source.Campaign)
	if edge, beyond := expectedAt(k, 0.5, 0.5), expectedAt(k, 0.9, 0.5); beyond > edge-1 {
		t.Errorf("%.2f among the failures, and %.2f before them", beyond, edge)
	}
}

func TestANewLevelBorrowsFromTheOneWithTheNearestDescriptors(t *testing.T) {
	solvents := func(name string, descriptors map[string][]float64, values ...any) study.Definition {
		solvent := space.Parameter{Name: "solvent", Type: space.Categorical, Values: values, Descriptors: descriptors}
		d := optimizertest.Minimize(append(spacetest.Unit("a"), solvent))
		d.Name = name
		return d
	}
	loss := func(p space.Point) float64 { return p[0] + 3*p[1] }
	source := measured(t, solvents("old", nil, "good", "poor"), 20, loss)
	descriptors := map[string][]float64{"poor": {0}, "like poor": {1}, "like good": {9}, "good": {10}}
	d := learning(solvents("new", descriptors, "poor", "like poor", "like good", "good"), source.Campaign)
	k := know(t, measured(t, d, 0, nil).Campaign, source.Campaign)
	if likePoor, likeGood := expectedAt(k, 0.5, 1), expectedAt(k, 0.5, 2); likeGood < likePoor+1 {
		t.Errorf("%.2f like the good one, and %.2f like the poor one", likeGood, likePoor)
	}
}

func TestASourceSaysNothingOfAParameterThatItLacks(t *testing.T) {
	d := optimizertest.Minimize(spacetest.Unit("a"))
	d.Name = "old"
	source := measured(t, d, 20, func(p space.Point) float64 { return math.Abs(p[0] - 0.7) }).Campaign
	k := know(t, measured(t, learning(square(), source), 0, nil).Campaign, source)
	alongA, alongB := expectedAt(k, 0.7, 0.5)-expectedAt(k, 0.1, 0.5), expectedAt(k, 0.7, 0)-expectedAt(k, 0.7, 1)
	if alongA < 2 || math.Abs(alongB) > 0.02 {
		t.Errorf("it changes by %.2f along a, and by %.2f along b", alongA, alongB)
	}
}

func estimated(formula string) study.Definition {
	d := square()
	d.Objectives[0].Estimate = formula
	return d
}

func TestOnlyTheShapeOfAnEstimateCounts(t *testing.T) {
	const shape = "sin(7*a) + cos(5*b)"
	errorWith := func(formula string) float64 {
		return meanError(fitKnowing(t, measured(t, estimated(formula), 10, waves).Campaign), waves)
	}
	alone, plain := meanError(fit(t, measured(t, square(), 10, waves).Campaign, nil), waves), errorWith(shape)
	if scaled := errorWith("5000 + 0.01 * (" + shape + ")"); plain > alone/2 || !within(scaled, plain, 1e-3) {
		t.Errorf("errors of %.3f without it, %.3f with it, and %.3f in other units", alone, plain, scaled)
	}
	for _, poor := range []string{"a * b", "log(a - 0.5)", "1 / (a - b)", "1 + 0 * a"} {
		if got := errorWith(poor); !(got < 1.3*alone) {
			t.Errorf("%s: an error of %.3f, against %.3f without it", poor, got, alone)
		}
	}
}

func TestWhatIsKnownHasTheGradientOfFiniteDifferences(t *testing.T) {
	source := earlier(t, "old", waves)
	d := learning(estimated("a * b"), source)
	d.Parameters[1].Guess = 0.4
	b := know(t, measured(t, d, 0, nil).Campaign, source).of(objective)
	weights := []float64{0.7, -0.4, 1.1, 2}
	x, got := []float64{0.31, 0.62}, []float64{0, 0}
	b.functions.AddGradient(got, x, weights)
	sum := func(x []float64) float64 { return floats.Dot(weights, b.functions.At(x)) }
	want := fd.Gradient(nil, sum, x, &fd.Settings{Formula: fd.Central, Step: 1e-5})
	if !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestTwoGoodResultsDoNotVouchForThePoorPlaces(t *testing.T) {
	source := earlier(t, "old", bowl)
	p := measured(t, learning(square(), source), 0, nil)
	for _, at := range []space.Point{{0.2, 0.35}, {0.3, 0.25}} {
		observeAt(p, at, result(bowl(at)))
	}
	far := space.Point{0.7, 0.7}
	if got := predictAt(fitKnowing(t, p.Campaign, source), far...); got.High < bowl(far) {
		t.Errorf("%+v, but it is %v", got, bowl(far))
	}
}

func TestAgreementIsTheRankCorrelationWithTheStudysResults(t *testing.T) {
	agreement := func(source *study.Campaign, results int) *float64 {
		c := measured(t, square(), results, steepBowl).Campaign
		link := study.Link{Study: source.Name}
		return Linked{must(FitSource(t.Context(), source)), c.Pair(link, source.Study)}.Agreement(c)
	}
	alike, opposite := earlier(t, "alike", bowl), earlier(t, "opposite", negated(bowl))
	if got := []float64{*agreement(alike, 12), -*agreement(opposite, 12)}; slices.Min(got) < 0.97 {
		t.Errorf("%v and %v", got[0], -got[1])
	}
	if got := agreement(alike, MinRanked-1); got != nil {
		t.Errorf("%v, of too few results", *got)
	}
}

func TestNoiseAgreesWithNothing(t *testing.T) {
	c := measured(t, square(), 8, bowl).Campaign
	var verdicts int
	for seed := range uint64(12) {
		source := earlier(t, "old", noiseOnly(seed))
		linked := Linked{must(FitSource(t.Context(), source)), c.Pair(study.Link{Study: "old"}, source.Study)}
		if math.Abs(*linked.Agreement(c)) > 0.3 {
			verdicts++
		}
	}
	if verdicts > 1 {
		t.Errorf("%d of 12 agree or disagree", verdicts)
	}
}

func TestOneResultGivesABeliefNoScale(t *testing.T) {
	source := earlier(t, "old", bowl)
	alone := predictAt(fit(t, measured(t, square(), 1, bowl).Campaign, nil), 0.9, 0.9)
	m := fitKnowing(t, measured(t, learning(square(), source), 1, bowl).Campaign, source)
	got, weight := predictAt(m, 0.9, 0.9), m.influences(objective)[0].Weight
	if !reflect.DeepEqual(got, alone) || weight < 0.5 {
		t.Errorf("%+v with a weight of %.2f, but without the source %+v", got, weight, alone)
	}
}

func TestASourceThatSaysNothingGivesNoDirection(t *testing.T) {
	source := earlier(t, "old", bowl)
	elsewhere := optimizertest.Minimize(spacetest.Each("a b", spacetest.Float("", 50, 51)))
	if know(t, measured(t, learning(elsewhere, source), 0, nil).Campaign, source).Directs() {
		t.Error("a source far outside the bounds directs")
	}
	if !know(t, measured(t, learning(square(), source), 0, nil).Campaign, source).Directs() {
		t.Error("a source within the bounds does not")
	}
}
