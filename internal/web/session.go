package web

import (
	"net/http"
	"strings"

	"asktell/internal/fault"
)

// askForKey shows the form. next is the page to go on to, from the server's root.
func (s *site) askForKey(w http.ResponseWriter, r *http.Request, next, problem string) {
	data := struct{ Next, Problem string }{next, problem}
	s.render(w, r, http.StatusUnauthorized, page{template: "sign-in.html", Title: "Sign in", Data: data})
}

// isOwnPage keeps a link from sending someone elsewhere after signing in.
func isOwnPage(path string) bool {
	mayEscape := strings.Contains(path, "..") || strings.Contains(path, `\`)
	return (strings.HasPrefix(path, "/ui/") || path == "/docs") && !mayEscape
}

func (s *site) signIn(w http.ResponseWriter, r *http.Request) {
	const maxForm = 16 << 10
	r.Body = http.MaxBytesReader(w, r.Body, maxForm)
	next := r.PostFormValue("next")
	if !isOwnPage(next) {
		next = "/ui/"
	}
	if err := s.SignIn(w, r, strings.TrimSpace(r.PostFormValue("key"))); fault.KindOf(err) == fault.Unauthenticated {
		_, detail := s.Explain(w, r, err)
		s.askForKey(w, r, next, detail)
	} else if err != nil {
		s.refuse(w, r, err)
	} else {
		redirect(w, r, next, http.StatusSeeOther)
	}
}

func (s *site) signOut(w http.ResponseWriter, r *http.Request) {
	if err := s.SignOut(w, r); err != nil {
		s.refuse(w, r, err)
		return
	}
	redirect(w, r, "/ui/", http.StatusSeeOther)
}
