package plots

import (
	"cmp"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// convergence shows each result, and the best so far.
func convergence(v service.View, r Request) (*chart.Figure, error) {
	o, title := outcomeNamed(v.Study, r.Outcome)
	r.Along = cmp.Or(r.Along, AlongTrials)
	var along course
	switch r.Along {
	case AlongTrials:
		along = byTrial(v.Campaign, o.Name)
	case AlongCost:
		along = byCost(v.Campaign, o.Name)
	default:
		return nil, fault.Unknown("", "value for along", r.Along, Courses)
	}
	f := &chart.Figure{Title: "Results of " + o.Name + " by " + r.Along, Width: wide, Height: tall}
	entries := along.results
	if len(entries) == 0 {
		return chart.Notice(f.Title, "There are no results yet."), nil
	} else if along.end == 0 {
		return chart.Notice(f.Title, "No cost is stated or reported yet."), nil
	}
	var records []*study.Entry
	if o.Objective != nil {
		records = recordsOf(entries, slices.Index(v.OutcomeNames(), o.Name))
	}

	best := records[max(0, len(records)-1):] // one or none
	p := newPanel(f, along.axis, resultsAxis(title, o.Name, entries, valuesOf(best, o.Name)...))
	drawLimits(p, o)

	at := func(e *study.Entry) chart.XY { return p.At(along.at(e), e.Values[o.Name]) }
	keys := drawResults(newScatter(f, v.Study, len(entries)), entries, at, o.Name)
	if records != nil {
		drawRecords(p, v.Study, records, at, p.At(along.end, 0).X)
		keys = append(keys, chart.Key{Style: leading, Name: "best so far"})
	}
	if failures := v.Infeasible(); failures != nil {
		marks := newScatter(f, v.Study, len(failures))
		for _, e := range failures {
			marks.add(notWorked, p.At(along.at(e), p.Y.Min), e)
		}
		keys = append(keys, chart.Key{Style: notWorked, Name: "infeasible"})
	}
	f.Legend(p.From.X, keys...)
	return f, nil
}

// recordsOf returns the trials that beat all before them in the objective j.
func recordsOf(entries []*study.Entry, j int) (records []*study.Entry) {
	for _, e := range entries {
		if e.Utilities != nil && (records == nil || e.Utilities[j] > records[len(records)-1].Utilities[j]) {
			records = append(records, e)
		}
	}
	return records
}

// drawResults tells the trials that are cheap, not feasible, or censored in an outcome that is shown, from the rest.
// It returns the keys.
func drawResults(marks scatter, entries []*study.Entry, at func(*study.Entry) chart.XY, shown ...string) []chart.Key {
	keys := []chart.Key{{Style: result, Name: "result"}}
	cheapMarks := marks.apart()
	for _, e := range entries {
		key, layer := keys[0], marks
		switch {
		case e.Cheap:
			key, layer = cheapKey, cheapMarks
		case slices.ContainsFunc(shown, func(outcome string) bool { return e.Censored[outcome] != "" }):
			key = chart.Key{Style: bounded, Name: "only a bound"}
		case !e.Feasible:
			key = chart.Key{Style: ruledOut, Name: "off limits or incomplete"}
		}
		layer.add(key.Style, at(e), e)
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// drawRecords joins them by steps, up to the right end.
func drawRecords(p chart.Panel, s *study.Study, records []*study.Entry, at func(*study.Entry) chart.XY, end float64) {
	var steps []chart.XY
	for i, e := range records {
		until := end
		if i+1 < len(records) {
			until = at(records[i+1]).X
		}
		steps = append(steps, at(e), chart.XY{X: until, Y: at(e).Y})
	}
	p.Path(chart.Style{Stroke: chart.Best, Width: 2}, steps...)
	marks := newScatter(p.Figure, s, len(records))
	marks.radius++
	for _, e := range slices.Backward(records) {
		marks.add(leading, at(e), e)
	}
}

// front shows two objectives against each other.
func front(v service.View, r Request) (*chart.Figure, error) {
	objectives := v.ObjectiveNames()
	if len(objectives) < 2 {
		return nil, fault.Invalidf("", "a Pareto front needs several objectives, and the study optimizes %d",
			len(objectives)).
			WithRemedy("see the plot convergence")
	}
	if err := choosePair(&r, "objective", objectives); err != nil {
		return nil, err
	}
	f := &chart.Figure{Title: "Pareto front of " + r.X + " and " + r.Y, Width: wide, Height: tall}
	entries := slices.DeleteFunc(giving(v.Campaign, r.X), func(e *study.Entry) bool { return !e.Gives(r.Y) })
	if len(entries) == 0 {
		return chart.Notice(f.Title, "No trial has both results yet."), nil
	}
	if entries = counting(entries); len(entries) == 0 {
		return chart.Notice(f.Title, "No trial at the fidelity that counts has both results yet."), nil
	}

	best := v.Pareto()
	axis := func(name string) chart.Axis {
		o, title := outcomeNamed(v.Study, name)
		return valueAxis(title+", to "+string(o.Objective.Goal), valuesOf(entries, name), valuesOf(best, name)...)
	}
	p := newPanel(f, axis(r.X), axis(r.Y))
	at := func(e *study.Entry) chart.XY { return p.At(e.Values[r.X], e.Values[r.Y]) }
	keys := drawResults(newScatter(f, v.Study, len(entries)), entries, at, r.X, r.Y)

	slices.SortFunc(best, func(a, b *study.Entry) int { return cmp.Compare(a.Values[r.X], b.Values[r.X]) })
	var line []chart.XY
	for _, e := range best {
		line = append(line, at(e))
	}
	if len(objectives) == 2 { // with more, the front is no line
		f.Path(chart.Style{Stroke: chart.Best, Width: 1.5, Fade: 0.5}, line...)
	}
	marks := newScatter(f, v.Study, len(best))
	marks.radius++
	for i, e := range best {
		marks.add(leading, line[i], e)
	}
	f.Legend(p.From.X, append(keys, chart.Key{Style: leading, Name: "Pareto front"})...)
	return f, nil
}
