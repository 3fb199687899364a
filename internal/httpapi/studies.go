package httpapi

import (
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/service"
	"asktell/internal/space"
)

func (s *server) createStudy(r *request) (any, error) {
	r.createsStudy = true
	var body service.Study
	if err := r.decode(&body); err != nil {
		return nil, err
	}
	shown, created, err := s.service.CreateStudy(r.Context(), body.Definition)
	if !created && err == nil {
		r.status = http.StatusOK
		err = s.service.Acknowledge(r.Context(), shown.ID, r.status, shown)
	}
	return shown, err
}

// locateStudy goes by the answer's JSON, since that is what is kept for a retry.
func (r *request) locateStudy(answer []byte) error {
	var shown struct {
		Name string `json:"name"`
	}
	err := json.Unmarshal(answer, &shown)
	r.responseHeader.Set("Location", "/studies/"+shown.Name)
	return err
}

func (s *server) listStudies(r *request) (any, error) {
	limit, err := r.queryInt("limit", defaultLimit, 1, maxLimit)
	if err != nil {
		return nil, err
	}
	return s.service.Studies(r.Context(), r.URL.Query().Get("after"), limit)
}

func (s *server) getStudy(r *request) (any, error) {
	return s.service.Study(r.Context(), r.study())
}

func (s *server) changeStudy(r *request) (any, error) {
	var fields map[string]jsontext.Value
	if err := r.decode(&fields); err != nil {
		return nil, err
	}
	return s.service.ChangeStudy(r.Context(), r.study(), fields)
}

func (s *server) deleteStudy(r *request) (any, error) {
	return nil, s.service.DeleteStudy(r.Context(), r.study(), r.URL.Query().Get("confirm"))
}

func (s *server) best(r *request) (any, error) {
	return s.service.Best(r.Context(), r.study())
}

func (s *server) predict(r *request) (any, error) {
	var body struct {
		Points   []space.Settings `json:"points"`
		Gradient bool             `json:"gradient"`
	}
	if err := r.decode(&body); err != nil {
		return nil, err
	}
	return s.service.Predict(r.Context(), r.study(), body.Points, body.Gradient)
}

func (s *server) diagnostics(r *request) (any, error) {
	return s.service.Diagnostics(r.Context(), r.study())
}

func (s *server) related(r *request) (any, error) {
	return s.service.Related(r.Context(), r.study())
}
