package httpapi

import (
	"context"
	"math"
	"net/http"
	"reflect"
	"strconv"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	defaultLimit = 100
	maxLimit     = 10_000
	readyTimeout = 3 * time.Second
)

func ok(body any, err error) (int, any, error) { return http.StatusOK, body, err }

func (s *server) createStudy(r *request) (int, any, error) {
	var body service.Study
	if err := r.decode(&body); err != nil {
		return 0, nil, err
	}
	shown, created, err := s.service.CreateStudy(r.Context(), body.Definition)
	if created {
		r.responseHeader.Set("Location", "/studies/"+shown.Name)
		return http.StatusCreated, shown, err
	}
	return ok(shown, err)
}

func (s *server) listStudies(r *request) (int, any, error) {
	limit, err := r.queryInt("limit", defaultLimit, 1, maxLimit)
	if err != nil {
		return 0, nil, err
	}
	after := r.URL.Query().Get("after")
	if after != "" && !study.ValidName(after) {
		return 0, nil, fault.Invalidf("", "?after= takes the next of the page before, which is a study's name")
	}
	return ok(s.service.Studies(r.Context(), after, limit))
}

func (s *server) getStudy(r *request) (int, any, error) {
	return ok(s.service.Study(r.Context(), r.study()))
}

func (s *server) changeStudy(r *request) (int, any, error) {
	var fields map[string]jsontext.Value
	if err := r.decode(&fields); err != nil {
		return 0, nil, err
	}
	return ok(s.service.ChangeStudy(r.Context(), r.study(), fields))
}

func (s *server) deleteStudy(r *request) (int, any, error) {
	return http.StatusNoContent, nil, s.service.DeleteStudy(r.Context(), r.study(), r.URL.Query().Get("confirm"))
}

func (s *server) suggest(r *request) (int, any, error) {
	var body struct {
		Study string `json:"study"`
		study.Ask
	}
	if err := r.decode(&body); err != nil {
		return 0, nil, err
	}
	ref, err := s.whichStudy(r, body.Study)
	if err != nil {
		return 0, nil, err
	}
	return ok(s.service.Suggest(r.Context(), ref, body.Ask))
}

func (s *server) observe(r *request) (int, any, error) {
	var body struct {
		Study string `json:"study"`
		study.Observation
		Observations []study.Observation `json:"observations"`
	}
	if err := r.decode(&body); err != nil {
		return 0, nil, err
	}
	ref, err := s.whichStudy(r, body.Study)
	switch {
	case err != nil:
		return 0, nil, err
	case body.Observations == nil:
		return ok(s.service.Observe(r.Context(), ref, []study.Observation{body.Observation}, func(err error, _ int) error { return err }))
	case len(body.Observations) == 0 || !reflect.ValueOf(body.Observation).IsZero():
		return 0, nil, fault.Invalidf("/observations", "send either one observation at the top level, or one or more in observations")
	}
	return ok(s.service.Observe(r.Context(), ref, body.Observations, func(err error, i int) error { return fault.Under(err, "observations", i) }))
}

// whichStudy returns the study that the path names, or else the body.
func (s *server) whichStudy(r *request, inBody string) (string, error) {
	inPath := r.study()
	switch {
	case inPath == "" && inBody == "":
		return "", fault.Invalidf("/study", `say which study this is for, as in {"study": "NAME"}`)
	case inPath == "":
		return inBody, nil
	case inBody == "" || inBody == inPath:
		return inPath, nil
	}
	shown, err := s.service.Study(r.Context(), inPath)
	if err == nil && inBody != shown.Name && inBody != shown.ID {
		err = fault.Invalidf("/study", "the path names the study %s and the body %s: remove study from the body", fault.Quote(inPath), fault.Quote(inBody))
	}
	return inPath, err
}

func (s *server) listTrials(r *request) (int, any, error) {
	limit, err := r.queryInt("limit", defaultLimit, 1, maxLimit)
	if err != nil {
		return 0, nil, err
	}
	after, err := r.queryInt("after", 0, 0, math.MaxInt32)
	if err != nil {
		return 0, nil, err
	}
	state := study.State(r.URL.Query().Get("state"))
	if err := state.Check("", study.States); state != "" && err != nil {
		return 0, nil, err
	}
	return ok(s.service.Trials(r.Context(), r.study(), state, after, limit))
}

func (s *server) queueTrials(r *request) (int, any, error) {
	var body struct {
		Trials []study.Wish `json:"trials"`
	}
	if err := r.decode(&body); err != nil {
		return 0, nil, err
	}
	written, err := s.service.Enqueue(r.Context(), r.study(), body.Trials)
	return http.StatusCreated, written, err
}

func trialID(r *request) (int, error) {
	text := chi.URLParam(r.Request, "id")
	id, err := strconv.Atoi(text)
	if err != nil {
		return 0, fault.New(fault.NotFound, "there is no trial %s: a trial's id is a whole number from 1", fault.Quote(text))
	}
	return id, nil
}

func (s *server) getTrial(r *request) (int, any, error) {
	id, err := trialID(r)
	if err != nil {
		return 0, nil, err
	}
	return ok(s.service.Trial(r.Context(), r.study(), id))
}

func (s *server) correctTrial(r *request) (int, any, error) {
	var correction study.Correction
	id, err := trialID(r)
	if err == nil {
		err = r.decode(&correction)
	}
	if err != nil {
		return 0, nil, err
	}
	return ok(s.service.CorrectTrial(r.Context(), r.study(), id, correction))
}

func (s *server) best(r *request) (int, any, error) {
	return ok(s.service.Best(r.Context(), r.study()))
}

func (s *server) predict(r *request) (int, any, error) {
	var body struct {
		Points   []space.Settings `json:"points"`
		Gradient bool             `json:"gradient"`
	}
	if err := r.decode(&body); err != nil {
		return 0, nil, err
	}
	return ok(s.service.Predict(r.Context(), r.study(), body.Points, body.Gradient))
}

func (s *server) diagnostics(r *request) (int, any, error) {
	return ok(s.service.Diagnostics(r.Context(), r.study()))
}

var healthy = map[string]string{"status": "ok"}

func (s *server) health(*request) (int, any, error) { return ok(healthy, nil) }

func (s *server) ready(r *request) (int, any, error) {
	ctx, cancel := context.WithTimeout(r.Context(), readyTimeout)
	defer cancel()
	return ok(healthy, s.service.Ready(ctx))
}
