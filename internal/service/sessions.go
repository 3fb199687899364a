package service

import (
	"context"
	"time"

	"asktell/internal/access"
	"asktell/internal/fault"
)

// SessionLife is how long a browser stays signed in.
const SessionLife = 30 * 24 * time.Hour

// StartSession stores a session of the caller's, under a hash of its token.
func (s *Service) StartSession(ctx context.Context, hash string) error {
	now := s.now()
	return s.store.AddSession(ctx, hash, access.Caller(ctx).Name, now, now.Add(SessionLife))
}

// EndSession does nothing if there is no such session.
func (s *Service) EndSession(ctx context.Context, hash string) error {
	return s.store.DropSession(ctx, hash)
}

// Session returns the key that a session was started with, as it now is.
func (s *Service) Session(ctx context.Context, hash string) (key access.Key, err error) {
	name, err := s.store.Session(ctx, hash, s.now())
	switch {
	case err != nil:
		return key, err
	case name == "":
		return key, fault.New(fault.Unauthenticated, "the session is over").
			WithRemedy("sign in again")
	case name == access.Root.Name:
		key = access.Root
	default:
		key, err = inForce(s.store.KeyNamed(ctx, name))
	}
	key.InSession = true
	return key, err
}
