// Package web serves the dashboard and the API reference. Pages are rendered here;
// their script only keeps them current, and sends forms to the API.
package web

import (
	"bytes"
	"embed"
	"fmt"
	"hash/crc32"
	"html/template"
	"io/fs"
	"net/http"
	"path"

	"github.com/go-chi/chi/v5"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/service"
)

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

//go:embed templates static
var files embed.FS

// Host is what the pages share with the API.
type Host struct {
	// Admit returns the request with its caller, who has the role.
	Admit func(*http.Request, access.Role) (*http.Request, error)
	// Explain returns an error's status and message, and sets the headers that go with them.
	Explain func(http.ResponseWriter, *http.Request, error) (status int, detail string)
	// SignIn exchanges a key for a session's cookie, and SignOut ends the session.
	SignIn  func(w http.ResponseWriter, r *http.Request, secret string) error
	SignOut func(http.ResponseWriter, *http.Request) error
}

type site struct {
	Host
	service   *service.Service
	templates map[string]*template.Template
}

// page is what a template gets.
type page struct {
	template string
	Title    string
	Caller   access.Key
	// Root is what every link starts with.
	Root string
	// Edition is the page's ETag, if it is of one study.
	Edition string
	Data    any
}

// MayWork and MayAdminister decide which forms are shown. The API decides what they may do.
func (p page) MayWork() bool       { return p.Caller.Has(access.Worker) }
func (p page) MayAdminister() bool { return p.Caller.Has(access.Admin) }

// Mount adds the pages' routes.
func Mount(r chi.Router, svc *service.Service, host Host) {
	s := &site{Host: host, service: svc, templates: parseTemplates()}
	r.Get("/", func(w http.ResponseWriter, r *http.Request) { redirect(w, r, "/ui/", http.StatusFound) })
	r.Get("/docs", s.serve(access.Viewer, reference))
	r.Get("/ui", s.serve(access.Viewer, s.studies))
	r.Get("/ui/new", s.serve(access.Admin, newStudy))
	r.Post("/ui/related", s.serve(access.Admin, s.relatedToDraft))
	r.Get("/ui/studies/{study}", s.serve(access.Viewer, s.ofStudy(s.overview)))
	r.Get("/ui/studies/{study}/trials", s.serve(access.Viewer, s.ofStudy(trials)))
	r.Get("/ui/studies/{study}/trials/{id}", s.serve(access.Viewer, s.ofStudy(trial)))
	r.Get("/ui/studies/{study}/definition", s.serve(access.Viewer, s.ofStudy(definition)))
	r.Get("/ui/studies/{study}/related", s.serve(access.Admin, s.relatedToStudy))
	r.Post("/ui/sign-in", s.signIn)
	r.Post("/ui/sign-out", s.signOut)
	r.Get("/ui/static/{file}", serveStatic)
}

func parseTemplates() map[string]*template.Template {
	templates := map[string]*template.Template{}
	names, _ := fs.Glob(files, "templates/*.html") // the pattern is sound
	for _, name := range names {
		layout := template.New("layout.tmpl").Funcs(helpers)
		templates[path.Base(name)] = template.Must(layout.ParseFS(files, "templates/*.tmpl", name))
	}
	return templates
}

func (s *site) serve(role access.Role, build func(*http.Request) (page, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		admitted, err := s.Admit(r, role)
		var p page
		if err == nil {
			p, err = build(admitted)
		}
		if err != nil {
			s.refuse(w, r, err)
			return
		}
		if p.template == "" {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		p.Caller = access.Caller(admitted.Context())
		s.render(w, r, http.StatusOK, p)
	}
}

func (s *site) refuse(w http.ResponseWriter, r *http.Request, err error) {
	status, detail := s.Explain(w, r, err)
	if fault.KindOf(err) == fault.Unauthenticated {
		s.askForKey(w, r, r.URL.RequestURI(), "")
		return
	}
	s.render(w, r, status, page{template: "error.html", Title: http.StatusText(status), Data: detail})
}

func (s *site) render(w http.ResponseWriter, r *http.Request, status int, p page) {
	var html bytes.Buffer
	p.Root = rootOf(r)
	if err := s.templates[p.template].Execute(&html, p); err != nil {
		status, detail := s.Explain(w, r, err)
		http.Error(w, detail, status)
		return
	}
	for name, value := range map[string]string{
		"Content-Type":            "text/html; charset=utf-8",
		"Content-Security-Policy": policy,
		"X-Content-Type-Options":  "nosniff",
		"Referrer-Policy":         "same-origin",
		"Cache-Control":           "no-store",
	} {
		w.Header().Set(name, value)
	}
	w.WriteHeader(status)
	_, _ = html.WriteTo(w) // if the caller has left, there is no one to tell
}

// staticTypes are listed here because Windows lets any program change what a .js file is.
var staticTypes = map[string]string{".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

// serveStatic needs no key, since the page that asks for one uses these too.
func serveStatic(w http.ResponseWriter, r *http.Request) {
	name := "static/" + chi.URLParam(r, "file")
	content, err := files.ReadFile(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", staticTypes[path.Ext(name)]+"; charset=utf-8")
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, crc32.ChecksumIEEE(content)))
	w.Header().Set("Cache-Control", "no-cache")
	http.ServeFileFS(w, r, files, name)
}
