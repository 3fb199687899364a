package web

import (
	"fmt"
	"net/http"

	"github.com/go-chi/chi/v5"

	"asktell/internal/service"
	"asktell/internal/study"
	"asktell/internal/web/plots"
)

const studiesPerPage = 50

// summary is a study's line in the list, and the head of its pages.
type summary struct {
	service.Study
	// Used counts toward the budget, and Limit is that budget or 0.
	Used, Limit int
	Best        string
	// ShowsCosts is set for a study that has any, and MaxCost is its limit on them or 0.
	ShowsCosts bool
	MaxCost    float64
}

func summarize(v service.View) summary {
	s := summary{Study: v.Status, ShowsCosts: showsCosts(v.Campaign)}
	for state, n := range v.Status.Counts {
		if state != study.Queued && state != study.Pending && !state.Freed() {
			s.Used += n
		}
	}
	if v.Stop.MaxTrials != nil {
		s.Limit = *v.Stop.MaxTrials
	}
	if v.Stop.MaxCost != nil {
		s.MaxCost = *v.Stop.MaxCost
	}
	if front := v.Pareto(); len(front) > 0 && len(v.Objectives) > 1 {
		s.Best = fmt.Sprint(len(front), " on the Pareto front")
	} else if len(front) > 0 {
		o := v.Outcomes[0]
		result := plots.Signed(front[0].Censored[o.Name], plots.Setting(front[0].Values[o.Name]))
		s.Best = o.Name + " " + result + " " + o.Unit()
	}
	return s
}

func (s *site) studies(r *http.Request) (page, error) {
	data := struct {
		Studies       []summary
		After, Origin string
		Next          *string
	}{After: r.URL.Query().Get("after"), Origin: "http://" + r.Host}
	if r.TLS != nil {
		data.Origin = "https://" + r.Host
	}
	var err error
	add := func(v service.View) { data.Studies = append(data.Studies, summarize(v)) }
	data.Next, err = s.service.EachStudy(r.Context(), data.After, studiesPerPage, add)
	return page{template: "studies.html", Title: "Studies", Data: data}, err
}

func newStudy(*http.Request) (page, error) {
	return page{template: "new.html", Title: "New study", Data: service.Algorithms()}, nil
}

// studyPage is what every page of a study has.
type studyPage struct {
	service.View
	Summary summary
	Tab     string
	// UI and API are the study's paths.
	UI, API string
}

// ofStudy builds a page of a study, unless the caller has its edition already.
func (s *site) ofStudy(build func(*http.Request, studyPage) (page, error)) func(*http.Request) (page, error) {
	return func(r *http.Request) (page, error) {
		v, err := s.service.View(r.Context(), chi.URLParam(r, "study"))
		e := v.Edition
		edition := fmt.Sprintf(`"%d-%d-%d-%d"`, e.Version, e.WriteID, e.Pending, e.Sources)
		if err != nil || r.Header.Get("If-None-Match") == edition {
			return page{}, err
		}
		root := rootOf(r)
		p, err := build(r, studyPage{
			View:    v,
			Summary: summarize(v),
			UI:      root + "/ui/studies/" + v.Name,
			API:     root + "/studies/" + v.Name,
		})
		p.Title += v.Name
		p.Edition = edition
		return p, err
	}
}

func definition(_ *http.Request, s studyPage) (page, error) {
	s.Tab = "definition"
	shown := s.Definition
	shown.LearnFrom = s.Status.LearnFrom
	shown.Candidates = nil // there may be 200,000
	return page{template: "definition.html", Title: "Definition of ", Data: struct {
		studyPage
		Shown study.Definition
	}{s, shown}}, nil
}
