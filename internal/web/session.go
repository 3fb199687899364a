package web

import (
	"encoding/base64"
	"net/http"
	"strings"

	"asktell/internal/access"
	"asktell/internal/fault"
)

const (
	cookieName    = "asktell_key"
	cookieSeconds = 30 * 24 * 3600
)

// Secret returns the key that a browser has signed in with, or "".
func Secret(r *http.Request) string {
	cookie, err := r.Cookie(cookieName)
	if err != nil {
		return ""
	}
	secret, _ := base64.RawURLEncoding.DecodeString(cookie.Value) // a damaged one is an unknown key
	return string(secret)
}

func keyCookie(r *http.Request, secret string, seconds int) *http.Cookie {
	return &http.Cookie{
		Name: cookieName, Value: base64.RawURLEncoding.EncodeToString([]byte(secret)), Path: "/", MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https",
	}
}

func (s *site) askForKey(w http.ResponseWriter, r *http.Request, next, problem string) {
	if Secret(r) == "" {
		problem = ""
	}
	s.render(w, r, http.StatusUnauthorized, page{template: "sign-in.html", Title: "Sign in", Data: struct{ Next, Problem string }{next, problem}})
}

func (s *site) signIn(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 16<<10)
	cookie, next := keyCookie(r, strings.TrimSpace(r.PostFormValue("key")), cookieSeconds), r.PostFormValue("next")
	if !strings.HasPrefix(next, "/ui/") && next != "/docs" || strings.Contains(next, "..") || strings.Contains(next, `\`) {
		next = "/ui/"
	}
	r.Header.Del("Cookie")
	r.AddCookie(cookie)
	if _, err := s.Admit(r, access.Viewer); fault.KindOf(err) == fault.Unauthenticated {
		_, detail := s.Explain(w, r, err)
		s.askForKey(w, r, next, detail)
	} else if err != nil {
		s.refuse(w, r, err)
	} else {
		http.SetCookie(w, cookie)
		http.Redirect(w, r, next, http.StatusSeeOther)
	}
}

func (s *site) signOut(w http.ResponseWriter, r *http.Request) {
	if _, err := s.Admit(r, access.Viewer); fault.KindOf(err) == fault.Forbidden {
		s.refuse(w, r, err)
		return
	}
	http.SetCookie(w, keyCookie(r, "", -1))
	http.Redirect(w, r, "/ui/", http.StatusSeeOther)
}
