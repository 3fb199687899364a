package service

import (
	"context"
	"sync"
	"testing"

	"asktell/internal/model"
	"asktell/internal/space"
	"asktell/internal/store"
	"asktell/internal/study"
)

// newSource returns a service whose study "t" has results.
func newSource(t *testing.T) (*Service, store.Head) {
	s := newService(t)
	var observations []study.Observation
	for _, x := range []float64{0, 0.2, 0.5, 0.7, 1} {
		observations = append(observations, study.Observation{
			Parameters: space.Settings{{Name: "x", Value: x}}, Values: map[string]float64{"y": x * (1 - x)},
		})
	}
	must(s.Observe(t.Context(), "t", observations, nil))
	return s, must(s.find(t.Context(), "t"))
}

func TestASourcesFitThatWasCutShortIsNotKept(t *testing.T) {
	s, head := newSource(t)
	left, leave := context.WithCancel(t.Context())
	leave()
	if _, err := s.sourceFit(left, head); err == nil {
		t.Error("a fit that was cut short passed for a whole one")
	}
	if source := must(s.sourceFit(t.Context(), head)); source.Results("y") != 5 {
		t.Errorf("%d results", source.Results("y"))
	}
}

func TestThoseWhoNeedASourceTogetherShareItsFit(t *testing.T) {
	s, head := newSource(t)
	fits := make([]*model.Source, 8)
	var group sync.WaitGroup
	for i := range fits {
		group.Go(func() { fits[i] = must(s.sourceFit(t.Context(), head)) })
	}
	group.Wait()
	for _, fit := range fits {
		if fit != fits[0] {
			t.Fatal("it was fitted twice")
		}
	}
}
