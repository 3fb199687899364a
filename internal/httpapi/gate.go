package httpapi

import (
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/web"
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
		if err := s.checkHost(r); err != nil {
			return access.Key{}, err
		}
		return access.Anyone, checkSite(r)
	}
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if secret = strings.TrimSpace(secret); !strings.EqualFold(scheme, "Bearer") {
		secret = web.Secret(r)
		if err := checkSite(r); err != nil && secret != "" { // a browser sends its cookie unasked
			return access.Key{}, err
		}
	}
	if secret == "" {
		return access.Key{}, fault.New(fault.Unauthenticated, "this server needs a key: send it in the header Authorization: Bearer KEY")
	}
	if subtle.ConstantTimeCompare([]byte(access.Hash(secret)), []byte(access.Hash(s.AdminKey))) == 1 {
		return access.Root, nil
	}
	return s.service.Authenticate(r.Context(), secret)
}

// checkHost defeats DNS rebinding, which needs a name that its owner can point here.
func (s *server) checkHost(r *http.Request) error {
	name := hostname(r.Host)
	_, err := netip.ParseAddr(name)
	if err == nil || name == "" || name == "localhost" || strings.HasSuffix(name, ".localhost") ||
		slices.ContainsFunc(s.AllowedHosts, func(allowed string) bool { return allowed == "*" || hostname(allowed) == name }) {
		return nil
	}
	return fault.New(fault.Forbidden, "without keys, the server does not answer under the name %s: "+
		"use its IP address, or start it with that name in --allowed-hosts, or with --admin-key", fault.Quote(name))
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
func checkSite(r *http.Request) error {
	foreign := false
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" {
		foreign = site != "same-origin" && site != "none"
	} else if origin := r.Header.Get("Origin"); origin != "" {
		parsed, err := url.Parse(origin)
		foreign = err != nil || !strings.EqualFold(parsed.Host, r.Host)
	}
	use := r.Header.Get("Sec-Fetch-Dest")
	if !foreign || r.Method == http.MethodGet && (use == "document" || use == "image") {
		return nil
	}
	return fault.New(fault.Forbidden, "the request comes from a web page of another site: call the server from a program, or with a key in the Authorization header")
}
