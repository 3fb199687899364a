package httpapi

var healthy = map[string]string{"status": "ok"}

func (s *server) health(*request) (any, error) { return healthy, nil }

func (s *server) ready(r *request) (any, error) { return healthy, s.service.Ready(r.Context()) }
