package httpapi

import (
	"github.com/go-chi/chi/v5"

	"asktell/internal/access"
)

func (s *server) createKey(r *request) (any, error) {
	var grant access.Grant
	if err := r.decode(&grant); err != nil {
		return nil, err
	}
	r.responseHeader.Set("Cache-Control", "no-store")
	return s.service.CreateKey(r.Context(), grant)
}

func (s *server) listKeys(r *request) (any, error) { return s.service.Keys(r.Context()) }

func (s *server) revokeKey(r *request) (any, error) {
	return nil, s.service.RevokeKey(r.Context(), chi.URLParam(r.Request, "name"))
}
