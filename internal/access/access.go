// Package access says who a caller is, and what they may do. It does no I/O.
package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"time"

	"asktell/internal/fault"
	"asktell/internal/study"
)

// Role is a set of rights.
type Role string

// The roles. Each has the rights of those before it.
const (
	Viewer Role = "viewer"
	Worker Role = "worker"
	Admin  Role = "admin"
)

var roles = []string{string(Viewer), string(Worker), string(Admin)}

const maxStudies = 1000

// Grant is what a new key is asked for with.
type Grant struct {
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Studies are names. nil means all.
	Studies []string `json:"studies,omitzero"`
}

// Key is a caller's identity. It does not hold the secret.
type Key struct {
	Grant
	CreatedAt time.Time `json:"created_at"`
	RevokedAt time.Time `json:"revoked_at,omitzero"`
	// InSession is set if the caller has shown a browser's cookie, and not the secret.
	InSession bool `json:"-"`
}

var (
	// Anyone is the caller while authentication is off.
	Anyone = Key{Grant: Grant{Role: Admin}}
	// Root is the key that the server was started with.
	Root = Key{Grant: Grant{Name: "admin", Role: Admin}}
)

// Check refuses a grant that cannot be a new key's.
func (g Grant) Check() error {
	switch {
	case !study.ValidName(g.Name):
		return fault.Invalidf("/name",
			`a key needs a name of 1 to 128 letters, digits, ".", "_" and "-", such as "robot-1"`)
	case g.Name == Root.Name:
		return fault.Invalidf("/name", "%q stands for the key of --admin-key", g.Name).
			WithRemedy("choose another name")
	case !slices.Contains(roles, string(g.Role)):
		return fault.Unknown("/role", "role", string(g.Role), roles)
	case g.Studies != nil && (len(g.Studies) == 0 || len(g.Studies) > maxStudies):
		return fault.Invalidf("/studies", "name from 1 to %d studies, or leave studies out for all", maxStudies)
	}
	if i := slices.IndexFunc(g.Studies, func(name string) bool { return !study.ValidName(name) }); i >= 0 {
		return fault.Invalidf(fault.Pointer("studies", i), "no study can be named %s", fault.Quote(g.Studies[i])).
			WithRemedy("give its exact name")
	}
	return nil
}

// Has reports whether the key has the rights of a role.
func (k Key) Has(role Role) bool {
	return slices.Index(roles, string(k.Role)) >= slices.Index(roles, string(role))
}

// Require is Has, as an error.
func (k Key) Require(role Role) error {
	if k.Has(role) {
		return nil
	}
	return fault.New(fault.Forbidden, "the key %q has the role %s, and this needs %s", k.Name, k.Role, role).
		WithRemedy("use another key")
}

// Reach refuses a study that the key is not for.
func (k Key) Reach(name string) error {
	if k.Studies == nil || slices.Contains(k.Studies, name) {
		return nil
	}
	return fault.New(fault.Forbidden, "the key %q is only for the studies %s", k.Name, fault.List(k.Studies)).
		WithRemedy("use another key")
}

// NewSecret returns one of 130 random bits. Its prefix lets scanners find a leaked one.
func NewSecret() string { return "asktell_" + rand.Text() }

// Hash is what is stored of a secret. It needs no salt or stretching, since a secret cannot be guessed.
func Hash(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

type contextKey struct{}

// With returns a context for the calls of a key.
func With(ctx context.Context, k Key) context.Context { return context.WithValue(ctx, contextKey{}, k) }

// Caller returns the key of With, or Anyone for a call from within the server.
func Caller(ctx context.Context) Key {
	if k, ok := ctx.Value(contextKey{}).(Key); ok {
		return k
	}
	return Anyone
}
