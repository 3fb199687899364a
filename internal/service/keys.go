package service

import (
	"context"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/study"
)

// NewKey is a key with its secret, which is shown this once.
type NewKey struct {
	access.Key
	Secret   string   `json:"key,omitempty"`
	Warnings []string `json:"warnings"`
}

// mayManageKeys keeps a limited key from making itself a wider one.
func mayManageKeys(ctx context.Context) error {
	switch caller := access.Caller(ctx); {
	case caller.Name == "":
		return fault.New(fault.Forbidden, "authentication is off, so keys would protect nothing").
			WithRemedy("start the server with --admin-key")
	case caller.InSession: // or whoever saw the cookie could make a key of it
		return fault.New(fault.Forbidden, "a browser's session cannot manage keys").
			WithRemedy("send an admin key in the Authorization header")
	case caller.Studies != nil:
		const cause = "the key %q is limited to some studies, so it cannot manage keys"
		return fault.New(fault.Forbidden, cause, caller.Name).
			WithRemedy("use an admin key that is not")
	}
	return nil
}

// CreateKey stores the hash of a new secret, and returns the secret.
func (s *Service) CreateKey(ctx context.Context, grant access.Grant) (NewKey, error) {
	if err := mayManageKeys(ctx); err != nil {
		return NewKey{}, err
	}
	if err := grant.Check(); err != nil {
		return NewKey{}, err
	}
	key := access.Key{Grant: grant, CreatedAt: s.now()}
	secret := access.NewSecret()
	receipt, err := s.receipt(ctx, NewKey{Key: key, Warnings: []string{
		"the key was made by an earlier request, and its secret is not stored: " +
			"if you do not have it, revoke the key and make another",
	}})
	if err == nil {
		err = s.store.AddKey(ctx, key, access.Hash(secret), receipt)
	}
	return NewKey{Key: key, Secret: secret}, err
}

// KeyList has all keys, the revoked ones too.
type KeyList struct {
	Keys []access.Key `json:"keys"`
}

// Keys lists the keys by name.
func (s *Service) Keys(ctx context.Context) (list KeyList, err error) {
	if err = mayManageKeys(ctx); err == nil {
		list.Keys, err = s.store.Keys(ctx)
	}
	return list, err
}

// RevokeKey ends a key's use.
func (s *Service) RevokeKey(ctx context.Context, name string) error {
	if err := mayManageKeys(ctx); err != nil {
		return err
	}
	if name == access.Root.Name || !study.ValidName(name) {
		return fault.New(fault.NotFound, "there is no stored key of that name").
			WithRemedy("GET /keys lists them. To replace the key of --admin-key, restart with another")
	}
	receipt, err := s.receipt(ctx, nil)
	if err != nil {
		return err
	}
	return s.store.RevokeKey(ctx, name, s.now(), receipt)
}

// Authenticate returns the stored key that has this secret.
func (s *Service) Authenticate(ctx context.Context, secret string) (access.Key, error) {
	return inForce(s.store.Key(ctx, access.Hash(secret)))
}

// inForce takes the result of a lookup.
func inForce(key *access.Key, err error) (access.Key, error) {
	switch {
	case err != nil:
		return access.Key{}, err
	case key == nil:
		return access.Key{}, fault.New(fault.Unauthenticated, "the key is not known").
			WithRemedy("check that it is whole, or ask an admin for a new one")
	case !key.RevokedAt.IsZero():
		return access.Key{}, fault.New(fault.Unauthenticated, "the key %q has been revoked", key.Name).
			WithRemedy("ask an admin for a new one")
	default:
		return *key, nil
	}
}
