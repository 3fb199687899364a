package httpapi

import (
	"crypto/rand"
	"net/http"

	"asktell/internal/access"
	"asktell/internal/service"
)

const (
	// sessionCookie holds a random token, and never a key: a browser sends its cookies to every port of a host.
	sessionCookie = "asktell_session"
	// keyCookie is where earlier releases kept the key itself.
	keyCookie = "asktell_key"
)

func sessionToken(r *http.Request) string {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// sessionHash includes the admin key, so that replacing it ends every session.
func (s *server) sessionHash(token string) string { return access.Hash(token + " " + s.AdminKey) }

// setCookie with a negative life deletes it.
func setCookie(w http.ResponseWriter, r *http.Request, name, value string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https",
	})
}

// dropKeyCookie has a browser forget a key that it still sends.
func dropKeyCookie(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := r.Cookie(keyCookie); err == nil {
			setCookie(w, r, keyCookie, "", -1)
		}
		next.ServeHTTP(w, r)
	})
}

// signIn exchanges a key for a session.
func (s *server) signIn(w http.ResponseWriter, r *http.Request, secret string) error {
	if err := s.checkSite(r); err != nil || s.AdminKey == "" {
		return err
	}
	key, err := s.authenticate(r.Context(), secret)
	if err != nil {
		return err
	}
	noteOf(r).key = key.Name
	token := rand.Text()
	if err := s.service.StartSession(access.With(r.Context(), key), s.sessionHash(token)); err != nil {
		return err
	}
	setCookie(w, r, sessionCookie, token, int(service.SessionLife.Seconds()))
	return nil
}

// signOut ends the session for whoever else may have seen its cookie, too.
func (s *server) signOut(w http.ResponseWriter, r *http.Request) error {
	if err := s.checkSite(r); err != nil || sessionToken(r) == "" {
		return err
	}
	setCookie(w, r, sessionCookie, "", -1)
	return s.service.EndSession(r.Context(), s.sessionHash(sessionToken(r)))
}
