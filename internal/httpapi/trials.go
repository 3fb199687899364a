package httpapi

import (
	"math"
	"reflect"
	"strconv"

	"github.com/go-chi/chi/v5"

	"asktell/internal/fault"
	"asktell/internal/study"
)

func (s *server) suggest(r *request) (any, error) {
	var body struct {
		Study string `json:"study"`
		study.Ask
	}
	if err := r.decode(&body); err != nil {
		return nil, err
	}
	ref, err := s.whichStudy(r, body.Study)
	if err != nil {
		return nil, err
	}
	if decimal, err := r.csvDecimal(); err != nil {
		return nil, err
	} else if decimal != "" {
		r.recast = s.runSheet(r, ref, decimal)
	}
	return s.service.Suggest(r.Context(), ref, body.Ask)
}

func (s *server) observe(r *request) (any, error) {
	var body struct {
		Study string `json:"study"`
		study.Observation
		Observations []study.Observation `json:"observations"`
	}
	if err := r.decode(&body); err != nil {
		return nil, err
	}
	ref, err := s.whichStudy(r, body.Study)
	switch {
	case err != nil:
		return nil, err
	case body.Observations == nil:
		atTopLevel := func(err error, _ int) error { return err }
		return s.service.Observe(r.Context(), ref, []study.Observation{body.Observation}, atTopLevel)
	case len(body.Observations) == 0 || !reflect.ValueOf(body.Observation).IsZero():
		return nil, fault.Invalidf("/observations",
			"send either one observation at the top level, or one or more in observations")
	}
	inList := func(err error, i int) error { return fault.Under(err, "observations", i) }
	return s.service.Observe(r.Context(), ref, body.Observations, inList)
}

// whichStudy returns the study that the path names, or else the body.
func (s *server) whichStudy(r *request, inBody string) (string, error) {
	inPath := r.study()
	switch {
	case inPath == "" && inBody == "":
		return "", fault.Invalidf("/study", `say which study this is for, as in {"study": "NAME"}`)
	case inPath == "":
		noteOf(r.Request).study = inBody
		return inBody, nil
	case inBody == "" || inBody == inPath:
		return inPath, nil
	}
	shown, err := s.service.Study(r.Context(), inPath)
	if err == nil && inBody != shown.Name && inBody != shown.ID {
		err = fault.Invalidf("/study", "the path names the study %s and the body %s",
			fault.Quote(inPath), fault.Quote(inBody)).WithRemedy("remove study from the body")
	}
	return inPath, err
}

func (s *server) listTrials(r *request) (any, error) {
	limit, err := r.queryInt("limit", defaultLimit, 1, maxLimit)
	if err != nil {
		return nil, err
	}
	after, err := r.queryInt("after", 0, 0, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	state := study.State(r.URL.Query().Get("state"))
	if err := state.Check("", study.States); state != "" && err != nil {
		return nil, err
	}
	if decimal, err := r.csvDecimal(); err != nil {
		return nil, err
	} else if decimal != "" {
		return s.trialsAsCSV(r, state, decimal)
	}
	return s.service.Trials(r.Context(), r.study(), state, after, limit)
}

func (s *server) queueTrials(r *request) (any, error) {
	var body struct {
		Trials []study.Wish `json:"trials"`
	}
	if err := r.decode(&body); err != nil {
		return nil, err
	}
	return s.service.Enqueue(r.Context(), r.study(), body.Trials)
}

func trialID(r *request) (int, error) {
	text := chi.URLParam(r.Request, "id")
	id, err := strconv.Atoi(text)
	if err != nil {
		return 0, fault.New(fault.NotFound, "there is no trial %s", fault.Quote(text)).
			WithRemedy("a trial's id is a whole number from 1")
	}
	return id, nil
}

func (s *server) getTrial(r *request) (any, error) {
	id, err := trialID(r)
	if err != nil {
		return nil, err
	}
	return s.service.Trial(r.Context(), r.study(), id)
}

func (s *server) correctTrial(r *request) (any, error) {
	var correction study.Correction
	id, err := trialID(r)
	if err == nil {
		err = r.decode(&correction)
	}
	if err != nil {
		return nil, err
	}
	return s.service.CorrectTrial(r.Context(), r.study(), id, correction)
}

func (s *server) report(r *request) (any, error) {
	var progress study.Progress
	id, err := trialID(r)
	if err == nil {
		err = r.decode(&progress)
	}
	if err != nil {
		return nil, err
	}
	return s.service.Report(r.Context(), r.study(), id, progress)
}
