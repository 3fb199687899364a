package web

import (
	"strings"
	"testing"

	"asktell/internal/model"
	"asktell/internal/space"
	"asktell/internal/study"
)

func TestEachCheapFidelityGetsItsSentences(t *testing.T) {
	low, high := 1.0, 100.0
	defined, err := study.New(study.Definition{
		Name:       "s",
		Objectives: []study.Objective{{Name: "y", Goal: study.Maximize}},
		Parameters: []space.Parameter{
			{Name: "x", Type: space.Float, Min: &low, Max: &high},
			{Name: "epochs", Type: space.Int, Min: &low, Max: &high, Fidelity: high},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	var o overviewPage
	o.Campaign = study.NewCampaign(defined)
	o.addDiagnosis(model.Diagnosis{Fidelities: []model.Worth{
		{Value: 32.0, Trials: 14, RelativeCost: 0.32, WorthUsing: new(true),
			Correlation: &model.Estimate{Median: 0.934, Low: 0.81, High: 0.978}},
		{Value: 10.0, Trials: 1, RelativeCost: 0.1},
		{Value: 1.0, Trials: 9, RelativeCost: 0.00125, WorthUsing: new(false)},
	}})
	o.Summary.Used = 1
	o.Status.InitialDesign.Chosen = &study.ChosenDesign{}
	var html strings.Builder
	if err := parseTemplates()["overview.html"].Execute(&html, page{Data: &o}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"Only a result with epochs at 100 counts",
		"<p>The results say that epochs at 32 is worth using. It costs 32% as much as an experiment that counts, " +
			"and has 14 results. " +
			"Their correlation with the truth is about 0.93, and probably between 0.81 and 0.98.</p>",
		"<p>It is too early to say whether epochs at 10 is worth using. " +
			"It costs 10% as much as an experiment that counts, and has 1 result.</p>",
		"<p>The results say that epochs at 1 is not worth using. It costs 0.12% as much",
	} {
		if !strings.Contains(html.String(), want) {
			t.Errorf("the page lacks %q:\n%s", want, html.String())
		}
	}
}
