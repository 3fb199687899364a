package httpapi

import (
	"context"
	"time"
)

const readyTimeout = 3 * time.Second

var healthy = map[string]string{"status": "ok"}

func (s *server) health(*request) (any, error) { return healthy, nil }

func (s *server) ready(r *request) (any, error) {
	ctx, cancel := context.WithTimeout(r.Context(), readyTimeout)
	defer cancel()
	return healthy, s.service.Ready(ctx)
}
