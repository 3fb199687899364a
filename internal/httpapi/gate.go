package httpapi

import (
	"context"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"asktell/internal/access"
	"asktell/internal/fault"
)

// admit returns the request with its caller, who has the role.
func (s *server) admit(r *http.Request, role access.Role) (*http.Request, error) {
	key, err := s.identify(r)
	if err != nil {
		return r, err
	}
	noteOf(r).key = key.Name
	return r.WithContext(access.With(r.Context(), key)), key.Require(role)
}

func (s *server) identify(r *http.Request) (access.Key, error) {
	if s.AdminKey == "" {
		// All that then keeps others out is the network, and a browser would carry any web page inside it.
		if err := s.checkHost(r.Host); err != nil {
			return access.Key{}, err
		}
		return access.Anyone, s.checkSite(r)
	}
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return s.authenticate(r.Context(), strings.TrimSpace(secret))
	}
	token := sessionToken(r)
	if token == "" {
		return access.Key{}, errNoKey
	}
	if err := s.checkSite(r); err != nil { // a browser sends its cookie unasked
		return access.Key{}, err
	}
	return s.service.Session(r.Context(), s.sessionHash(token))
}

var errNoKey = fault.New(fault.Unauthenticated, "this server needs a key").
	WithRemedy("send it in the header Authorization: Bearer KEY")

func (s *server) authenticate(ctx context.Context, secret string) (access.Key, error) {
	if secret == "" {
		return access.Key{}, errNoKey
	}
	if subtle.ConstantTimeCompare([]byte(access.Hash(secret)), []byte(access.Hash(s.AdminKey))) == 1 {
		return access.Root, nil
	}
	return s.service.Authenticate(ctx, secret)
}

// checkHost defeats DNS rebinding, which needs a name that its owner can point here.
func (s *server) checkHost(host string) error {
	name := hostname(host)
	_, err := netip.ParseAddr(name)
	isAddress := err == nil
	isLocal := name == "" || name == "localhost" || strings.HasSuffix(name, ".localhost")
	matches := func(allowed string) bool { return allowed == "*" || hostname(allowed) == name }
	if isAddress || isLocal || slices.ContainsFunc(s.AllowedHosts, matches) {
		return nil
	}
	return fault.New(fault.Forbidden, "without keys, the server does not answer under the name %s", fault.Quote(name)).
		WithRemedy("use its IP address, or start it with that name in --allowed-hosts, or with --admin-key")
}

func hostname(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.Trim(host, "[]."))
}

// checkSite refuses what a browser sends for a page of another origin. Such a page
// may still link here or show a plot, since it can read neither. That is stricter than
// http.CrossOriginProtection, which lets every GET through.
func (s *server) checkSite(r *http.Request) error {
	site := r.Header.Get("Sec-Fetch-Site")
	origin := r.Header.Get("Origin")
	use := r.Header.Get("Sec-Fetch-Dest")
	switch {
	case site == "same-origin" || site == "none" || site == "" && origin == "":
		return nil
	case r.Method == http.MethodGet && (use == "document" || use == "image"):
		return nil
	case site == "": // over plain HTTP, a browser says only where the page is from
		return s.checkOrigin(r, origin)
	}
	return errOtherSite
}

var errOtherSite = fault.New(fault.Forbidden, "the request comes from a web page of another site").
	WithRemedy("call the server from a program, or with a key in the Authorization header")

// checkOrigin allows for a proxy that has put its own Host in place of the browser's. A page of another
// origin can set neither of the two headers, since the server approves no preflight request.
func (s *server) checkOrigin(r *http.Request, origin string) error {
	page, err := url.Parse(origin)
	if err != nil || page.Host == "" {
		return errOtherSite
	}
	forwarded, _, _ := strings.Cut(r.Header.Get("X-Forwarded-Host"), ",")
	switch {
	case strings.EqualFold(page.Host, r.Host):
		return nil
	case !strings.EqualFold(page.Host, forwarded) && r.Header.Get("Asktell-Page") == "":
		return errOtherSite
	case s.AdminKey == "":
		return s.checkHost(page.Host)
	}
	return nil
}
