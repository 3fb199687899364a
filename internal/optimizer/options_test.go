package optimizer

import (
	"hash/fnv"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/spacetest"
)

// Another identity would make every stored search begin anew after an upgrade.
func TestAnOldDefinitionKeepsItsIdentity(t *testing.T) {
	s, err := study.New(study.Definition{
		Name:               "s",
		Parameters:         spacetest.Unit("x"),
		Objectives:         []study.Objective{{Name: "y", Goal: study.Minimize}},
		OutcomeConstraints: []study.OutcomeConstraint{{Name: "z", Max: new(1.0)}},
	})
	if err != nil {
		t.Fatal(err)
	}
	released := fnv.New64a()
	released.Write([]byte(`[{"name":"gp"},[{"name":"x","type":"float","min":0,"max":1}],[],` +
		`[{"name":"y","goal":"minimize"}],[{"name":"z","max":1}]]`))
	if Identity(s) != space.Key(released.Sum64()) {
		t.Error("the identity has changed")
	}
}
