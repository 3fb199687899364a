package web_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"asktell/internal/testutil/pgtest"
)

const nginxSettings = `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
http {
  access_log off;
  client_body_temp_path body; proxy_temp_path proxy;
  fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
  server { listen %s; %s }
}`

// behindNginx returns the address of an nginx with this location, in which the server is 127.0.0.1:8080.
func (s server) behindNginx(location string) string {
	program, err := exec.LookPath("nginx")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/nginx")
	}
	if err != nil {
		pgtest.Require(s.t, fmt.Errorf("nginx: %w", exec.ErrNotFound))
	}
	folder, address := s.t.TempDir(), fmt.Sprint("127.0.0.1:", must(pgtest.FreePort()))
	location = strings.ReplaceAll(location, "http://127.0.0.1:8080", s.URL)
	settings := fmt.Appendf(nil, nginxSettings, address, location)
	must(0, os.WriteFile(filepath.Join(folder, "nginx.conf"), settings, 0o600))
	nginx := exec.CommandContext(s.t.Context(), program, "-p", folder, "-c", "nginx.conf", "-e", "stderr")
	nginx.Stderr = s.t.Output()
	must(0, nginx.Start())
	s.t.Cleanup(func() { _ = nginx.Wait() })
	for range 400 {
		if conn, err := net.Dial("tcp", address); err == nil {
			must(0, conn.Close())
			break
		}
		time.Sleep(25 * time.Millisecond)
	}
	return address
}

func manualsLocation() string {
	manual := string(must(os.ReadFile("../../docs/access.md")))
	return regexp.MustCompile("(?s)```nginx\n(.*?)```").FindStringSubmatch(manual)[1]
}

// Under a name and over plain HTTP, a browser does not say whether a request is from the same site.
func TestTheDashboardBehindNginx(t *testing.T) {
	const bare = "location /asktell/ { proxy_pass http://127.0.0.1:8080/; }"
	for name, c := range map[string]struct{ location, key string }{
		"as in the manual":  {manualsLocation(), "root"},
		"with its defaults": {bare, "root"},
		"without keys":      {bare, ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, c.key, "lab.test")
			b := s.browse()
			home := "http://" + strings.Replace(s.behindNginx(c.location), "127.0.0.1", "lab.test", 1) + "/asktell/"
			b.navigate(home)
			if c.key != "" {
				b.fill("[name=key]", "wrong"+enter)
				b.shows("label .error", "not known")
				b.fill("[name=key]", c.key+enter)
			}
			b.shows("pre", "curl "+home+"studies")
			b.click(`.title a[href$="/ui/new"]`)
			b.fill(`#create input`,
				"bake\t\ttime\t\t10\t60\t1\tmin\t\t\t\tflour\tc\twheat; rye\t\t\t\t\theight\t\tcm"+enter)
			b.fill(`#ask input`, "1"+enter)
			b.fill(`#pending-1 input`, "4"+enter)
			b.shows("#trial-1", "completed")
			for _, page := range []string{
				"docs", "ui", "ui/studies/bake/", "ui/studies/bake/trials", "ui/studies/bake/trials/1",
				"ui/studies/none",
			} {
				b.navigate(home + page)
				b.until(`$$("[href], [src], [action]").every(e =>
					String(e.href ?? e.src ?? e.action).startsWith(%q) || e.closest("svg"))`, home)
			}
			b.navigate(home + "ui/studies/bake")
			b.plotsAreDrawn(1)
			if c.key != "" {
				b.click("header button")
				b.until(`$("[name=key]") && location.href == %q`, home+"ui/")
			}
		})
	}
}

func TestTheAPIBehindTheManualsNginx(t *testing.T) {
	s := serve(t, "root")
	s.URL = "http://" + s.behindNginx(manualsLocation()) + "/asktell"
	_, header, _ := s.fetch("POST /studies", plainStudy, "Authorization", "Bearer root")
	if !strings.HasSuffix(header.Get("Location"), "/asktell/studies/s") {
		t.Error(header)
	}
	s.call("POST /studies/s/import", "a,b,y\n0.5,0.5,1"+strings.Repeat("\n", 2<<20)) // nginx's own limit is 1 MiB
	origin := strings.TrimSuffix(s.URL, "/asktell")
	for from, want := range map[string]int{origin: 303, "http://127.0.0.1:1": 403, "http://other.example": 403} {
		status, _, _ := s.fetch("POST /ui/sign-in", "key=root", "Content-Type", form, "Origin", from)
		if status != want {
			t.Errorf("a sign-in from %s got %d", from, status)
		}
	}
}
