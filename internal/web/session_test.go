package web_test

import (
	"encoding/base64"
	"log/slog"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"asktell/internal/httpapi"
	"asktell/internal/service"
)

const form = "application/x-www-form-urlencoded"

func (s server) signIn(key string) (cookie string) {
	_, header, _ := s.fetch("POST /ui/sign-in", "key="+key, "Content-Type", form)
	cookie, _, _ = strings.Cut(header.Get("Set-Cookie"), ";")
	return cookie
}

func (s server) gets(want int, line, body string, header ...string) {
	s.t.Helper()
	if status, _, text := s.fetch(line, body, header...); status != want {
		s.t.Errorf("%s with %v: %d %.200s", line, header, status, text)
	}
}

func TestTheCookieIsUselessAsAKey(t *testing.T) {
	const root = "the-first-admins-key"
	s := serve(t, root)
	cookie := s.signIn(root)
	_, token, _ := strings.Cut(cookie, "=")
	revealsKey := strings.Contains(token, root) || token == base64.RawURLEncoding.EncodeToString([]byte(root))
	if revealsKey || cookie == s.signIn(root) {
		t.Error(cookie)
	}
	s.gets(200, "GET /studies", "", "Cookie", cookie)
	s.gets(401, "GET /studies", "", "Authorization", "Bearer "+token)
	s.gets(401, "POST /ui/sign-in", "key="+token, "Content-Type", form)
	s.gets(403, "POST /keys", `{"name": "mine", "role": "admin"}`, "Cookie", cookie)
	s.gets(401, "GET /studies", "", "Cookie", "asktell_session="+root)

	_, header, _ := s.fetch("GET /ui/", "", "Cookie", "asktell_key="+base64.RawURLEncoding.EncodeToString([]byte(root)))
	if !strings.HasPrefix(header.Get("Set-Cookie"), "asktell_key=; Path=/; Max-Age=0") {
		t.Errorf("the cookie of an earlier release stays: %v", header)
	}
}

func TestWhatEndsASession(t *testing.T) {
	s := serve(t, "root")
	created := s.call("POST /keys", `{"name": "v", "role": "viewer"}`)
	viewer := s.signIn(regexp.MustCompile(`asktell_\w+`).FindString(created))
	s.gets(403, "POST /studies", plainStudy, "Cookie", viewer)
	s.call("DELETE /keys/v", "")
	s.gets(401, "GET /studies", "", "Cookie", viewer)

	left, stayed := s.signIn("root"), s.signIn("root")
	s.gets(303, "POST /ui/sign-out", "", "Cookie", left)
	s.gets(401, "GET /studies", "", "Cookie", left)
	for adminKey, want := range map[string]int{"root": 200, "replaced": 401} {
		replica := s
		options := httpapi.Options{Log: slog.New(slog.DiscardHandler), AdminKey: adminKey}
		replica.Server = httptest.NewServer(httpapi.New(s.service, options))
		replica.gets(want, "GET /studies", "", "Cookie", stayed)
		replica.Close()
	}
	s.service.Clock = func() time.Time { return time.Now().Add(service.SessionLife) }
	s.gets(401, "GET /studies", "", "Cookie", stayed)
}

func TestTheOverviewSaysWhenReplicatesContradictTheBest(t *testing.T) {
	s := serve(t, "")
	s.call("POST /studies", plainStudy)
	s.call("POST /studies/s/import", "a,b,y\n0,0,90\n0,0,10\n1,1,80\n")
	if page := s.call("GET /ui/studies/s", ""); !strings.Contains(page, "The replicates of trial 1 contradict it") {
		t.Error(page)
	}
}
