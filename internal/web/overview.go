package web

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"asktell/internal/fault"
	"asktell/internal/numeric/subset"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/plots"
)

// maxSlices is how many parameters are shown at a time, and maxFront how many trials of a front.
const maxSlices, maxFront = 12, 7

// figure is a plot's place on a page.
type figure struct {
	// ID stays the same while the plot is only brought up to date.
	ID, Caption    string
	SVG, PNG, Live string
	// Along is what the plot runs along, if there is a choice.
	Along string
}

// candidate is a column of the table of best settings.
type candidate struct {
	Heading   string
	Trial     *study.Trial
	Settings  space.Settings
	Predicted map[string]study.Prediction
}

type overviewPage struct {
	studyPage
	// Outcome, X and Y are what the plots of the model show.
	Outcome, X, Y string
	Modelled      bool
	Problem       string

	Candidates []candidate
	Front      grid
	// Predictions are for the trials of Front, by id.
	Predictions map[int]candidate
	FrontSize   int
	Outliers    []int
	// Worths has a few sentences for each cheap fidelity.
	Worths []string

	Results, Slices, Maps, Diagnostics, Sources []figure
}

func (s *site) overview(r *http.Request, sp studyPage) (page, error) {
	sp.Tab = "overview"
	query := r.URL.Query()
	o := &overviewPage{
		studyPage: sp,
		Outcome:   cmp.Or(query.Get("outcome"), sp.Outcomes[0].Name),
		X:         query.Get("x"),
		Y:         query.Get("y"),
	}
	j := slices.Index(o.OutcomeNames(), o.Outcome)
	if j < 0 {
		return page{}, fault.Unknown("", "outcome", o.Outcome, o.OutcomeNames())
	}

	o.addResults(query.Get("along"))
	if plots.HasSources(o.View) {
		o.Sources = []figure{o.figure("sources", "Weights", "outcome", o.Outcome)}
	}
	if o.Giving[j].Len() >= plots.MinResults {
		err := s.service.Examine(r.Context(), o.Status.ID, o.Edition.Version, func(a *service.Analysis) error {
			o.addModel(r.Context(), a)
			return nil
		})
		switch {
		case err == nil:
			o.Modelled = true
		case fault.KindOf(err) != 0:
			return page{}, err
		default:
			o.Problem = err.Error()
		}
	}
	return page{template: "overview.html", Data: o}, nil
}

func (o *overviewPage) figure(kind, caption string, options ...string) figure {
	query := url.Values{}
	for pair := range slices.Chunk(options, 2) {
		query.Set(pair[0], pair[1])
	}
	path := o.API + "/plots/" + kind
	chosen := "?" + query.Encode()
	query.Set("since", strconv.FormatInt(o.Edition.Version, 10))
	live := path + ".svg?" + query.Encode()
	if len(o.Status.LearnFrom) > 0 { // a source's new result changes the plots too; a fragment is never sent
		live += "#" + strconv.FormatUint(o.Edition.Sources, 36)
	}
	return figure{
		ID:      kind + chosen,
		Caption: caption,
		SVG:     path + ".svg" + chosen,
		PNG:     path + ".png" + chosen,
		Live:    live,
	}
}

func (o *overviewPage) addResults(along string) {
	front := o.Pareto()
	if len(o.Objectives) == 1 && len(front) > 0 {
		o.Candidates = []candidate{{Heading: "Best measured", Trial: front[0].Trial, Settings: front[0].Parameters}}
	}
	if len(o.Objectives) > 1 {
		slices.SortFunc(front, func(a, b *study.Entry) int { return slices.Compare(b.Utilities, a.Utilities) })
		o.FrontSize = len(front)
		o.Front = newGrid(o.studyPage, subset.Even(front, maxFront))
		first := o.Objectives[0]
		for _, other := range o.Objectives[1:] {
			o.Results = append(o.Results, o.figure("pareto", "Pareto front", "x", first.Name, "y", other.Name))
		}
	}
	o.Results = append(o.Results, o.convergence(along))
}

func (o *overviewPage) convergence(along string) figure {
	caption := "Convergence"
	if o.OnlyExplores() {
		caption = "Results"
	}
	f := o.figure("convergence", caption, "outcome", o.Outcome)
	if !o.Summary.ShowsCosts {
		return f
	}
	f.Along = plots.AlongTrials
	if along == plots.AlongCost {
		id := f.ID // so that the control stays in its place, and keeps the focus
		f = o.figure("convergence", caption, "outcome", o.Outcome, "along", along)
		f.ID, f.Along = id, along
	}
	return f
}

func (o *overviewPage) addModel(ctx context.Context, a *service.Analysis) {
	o.addPredictions(ctx, a)
	o.addDiagnosis(a.Diagnoses(ctx)[o.Outcome])
	o.addModelFigures(ctx, a)
}

func (o *overviewPage) addDiagnosis(d service.Diagnosis) {
	for _, outlier := range d.Outliers {
		o.Outliers = append(o.Outliers, outlier.Trial)
	}
	if f := o.Space.Fidelity; f != nil {
		for _, w := range d.Fidelities {
			o.Worths = append(o.Worths, describeWorth(f.Name, w))
		}
	}
}

// Variables returns the parameters that the plots can vary.
func (o *overviewPage) Variables() []*space.Dim { return plots.Variables(o.Space) }

func (o *overviewPage) addPredictions(ctx context.Context, a *service.Analysis) {
	if o.Candidates != nil {
		o.Candidates[0].Predicted = a.Predict(a.Space.Point(o.Candidates[0].Settings))
	}
	o.Predictions = map[int]candidate{}
	for _, e := range o.Front.Entries {
		o.Predictions[e.ID] = candidate{Predicted: a.Predict(a.Space.Point(e.Parameters))}
	}

	add := func(heading string, p space.Point) {
		if p != nil && len(o.Objectives) == 1 {
			c := candidate{Heading: heading, Settings: a.Space.Settings(p), Predicted: a.Predict(a.Space.AtTarget(p))}
			o.Candidates = append(o.Candidates, c)
		}
	}
	optimum := a.Optimum(ctx)
	next := a.Next(ctx)
	add("Model's optimum", optimum)
	add("Next to try", next)
}

func (o *overviewPage) addModelFigures(ctx context.Context, a *service.Analysis) {
	ranked := plots.ByImportance(ctx, a, o.Outcome)
	o.chooseAxes(ranked)
	for _, d := range o.Variables() { // as declared, so that they keep their places
		if name := d.Name; slices.Index(ranked, name) < maxSlices || name == o.X || name == o.Y {
			o.Slices = append(o.Slices, o.figure("slice", name, "outcome", o.Outcome, "x", name))
		}
	}
	for _, layer := range plots.Layers {
		if len(ranked) > 1 && (layer != "acquisition" || o.Algorithm.Name == study.DefaultAlgorithm) {
			o.Maps = append(o.Maps, o.figure("map", layer, "outcome", o.Outcome, "x", o.X, "y", o.Y, "show", layer))
		}
	}
	o.Diagnostics = []figure{
		o.figure("importance", "Importance", "outcome", o.Outcome),
		o.figure("fit", "Predicted against measured", "outcome", o.Outcome),
	}
}

// chooseAxes fills in what the caller has not chosen: a mixture of three, or else the numbers that matter most.
func (o *overviewPage) chooseAxes(byImportance []string) {
	category := func(name string) bool {
		return slices.ContainsFunc(o.Space.Dims, func(d *space.Dim) bool { return d.Name == name && !d.Numeric() })
	}
	ranked := append(slices.DeleteFunc(slices.Clone(byImportance), category), byImportance...)
	mixtures, _ := o.Space.Mixtures()
	for _, m := range mixtures {
		if len(m.Parts) == 2 { // both together would allow only a line, so one goes last
			twin := o.Space.Dims[m.Parts[1]].Name
			ranked = append(slices.DeleteFunc(ranked, func(name string) bool { return name == twin }), twin)
		}
	}

	declared := o.Space.Names()
	if i := slices.IndexFunc(mixtures, func(m space.Mixture) bool { return len(m.Parts) == 3 }); i >= 0 {
		parts := mixtures[i].Parts
		ranked = append([]string{declared[parts[0]], declared[parts[1]]}, ranked...)
	} else if len(ranked) > 1 && slices.Index(declared, ranked[0]) > slices.Index(declared, ranked[1]) {
		ranked = append([]string{ranked[1]}, ranked...) // so that the axes do not swap when the ranks do
	}
	ranked = slices.DeleteFunc(ranked, func(name string) bool { return !slices.Contains(byImportance, name) })

	if !slices.Contains(ranked, o.X) {
		o.X = ranked[0]
	}
	other := slices.IndexFunc(ranked, func(name string) bool { return name != o.X })
	if other >= 0 && (o.X == o.Y || !slices.Contains(ranked, o.Y)) {
		o.Y = ranked[other]
	}
}

// Setting returns the candidate's value for a parameter, or nil.
func (c candidate) Setting(name string) any {
	value, _ := c.Settings.Get(name)
	return value
}

// Measured returns its value for an outcome, or nil.
func (c candidate) Measured(name string) any {
	if c.Trial == nil {
		return nil
	}
	return valueOf(c.Trial.Values, name)
}

// Sign returns what goes before that value: "< " or "> " if it is censored.
func (c candidate) Sign(name string) string { return plots.Signed(c.Trial.Censored[name], "") }

// Prediction returns what the model expects of an outcome, or "".
func (c candidate) Prediction(name string) string {
	if p, ok := c.Predicted[name]; ok {
		return formatPrediction(p)
	}
	return ""
}
