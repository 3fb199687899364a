package web_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"asktell/internal/httpapi"
	"asktell/internal/service"
	"asktell/internal/store"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// server is the product on loopback.
type server struct {
	*httptest.Server
	t        *testing.T
	service  *service.Service
	adminKey string
}

func serve(t *testing.T, adminKey string, allowedHosts ...string) server {
	db := must(store.Open(t.Context(), filepath.Join(t.TempDir(), "test.db")))
	t.Cleanup(func() { _ = db.Close() })
	svc := service.New(db)
	errors := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError}))
	options := httpapi.Options{Log: errors, AdminKey: adminKey, AllowedHosts: allowedHosts}
	s := server{httptest.NewServer(httpapi.New(svc, options)), t, svc, adminKey}
	t.Cleanup(s.Close)
	return s
}

// fetch sends "METHOD /path" with headers, given as names and values, and follows no redirect.
func (s server) fetch(line, body string, header ...string) (status int, _ http.Header, text string) {
	method, path, _ := strings.Cut(line, " ")
	request := must(http.NewRequest(method, s.URL+path, strings.NewReader(body)))
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := s.Client().Transport.RoundTrip(request)
	must(0, err)
	defer response.Body.Close()
	return response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))
}

// call is for the API, as its admin.
func (s server) call(line, body string) string {
	s.t.Helper()
	status, _, text := s.fetch(line, body, "Authorization", "Bearer "+s.adminKey)
	if status >= 300 {
		s.t.Fatalf("%s: %d %s", line, status, text)
	}
	return text
}

// browser is a tab of headless Chromium. A script's error or a breach of the content security policy fails the test.
type browser struct {
	server
	ctx context.Context
}

func (s server) browse() browser {
	var program string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if found, err := exec.LookPath(name); err == nil && program == "" {
			program = found
		}
	}
	if program == "" && os.Getenv("CI") == "true" {
		s.t.Fatal("Chromium is not installed")
	} else if program == "" {
		s.t.Skip("Chromium is not installed")
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.WindowSize(1280, 900), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP lab.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	ctx, _ = chromedp.NewContext(ctx)
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for m, err := range messages {
			if err != nil {
				continue
			}
			if m.Type == chromedp.ConsoleException || strings.Contains(m.Text, "Content Security Policy") {
				s.t.Error(m.Text, m.URL, m.Line)
			}
		}
	})
	s.t.Cleanup(func() { stop(); listening.Wait() })
	return browser{s, ctx}
}

func run[T any](b browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func (b browser) do(action chromedp.Action[chromedp.Void]) { b.t.Helper(); run(b, action) }

func (b browser) navigate(url string) { b.t.Helper(); b.do(chromedp.Navigate(url)) }

func (b browser) open(path string) { b.t.Helper(); b.navigate(b.URL + path) }

// until waits for an expression to be true, across loads of the page. $ is querySelector, and $$ all that match.
func (b browser) until(format string, args ...any) {
	b.t.Helper()
	condition := fmt.Sprintf(format, args...)
	const selectors = `s => document.querySelector(s), s => [...document.querySelectorAll(s)]`
	script := `document.readyState == "complete" && (($, $$) => Boolean(` + condition + `))(` + selectors + `)`
	for range 1200 {
		if holds, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](script)); holds { // it fails while a page loads
			return
		}
		time.Sleep(25 * time.Millisecond)
	}
	page := run(b, chromedp.Evaluate[string](`location.href + "\n" + document.body.innerText`))
	b.t.Fatalf("never: %s\n%.3000s", condition, page)
}

func (b browser) shows(selector, text string) {
	b.t.Helper()
	b.until(`$$(%q).some(e => e.textContent.includes(%q))`, selector, text)
}

// press types into whatever has the focus.
func (b browser) press(keys string) { b.t.Helper(); b.do(chromedp.KeyEvent(keys)) }

// fill types over a field.
func (b browser) fill(selector, keys string) {
	b.t.Helper()
	b.until(`$(%q) && ($(%[1]q).focus(), $(%[1]q).select?.(), true)`, selector)
	b.press(keys)
}

// point returns the middle of an element, once it is in view.
func (b browser) point(selector string) (x, y float64) {
	b.t.Helper()
	b.until(`$(%q) && ($(%[1]q).scrollIntoView({block: "center", inline: "center"}), true)`, selector)
	const centre = `(r => [r.x + r.width / 2, r.y + r.height / 2])(document.querySelector(%q).getBoundingClientRect())`
	at := run(b, chromedp.Evaluate[[2]float64](fmt.Sprintf(centre, selector)))
	return at[0], at[1]
}

func (b browser) click(selector string) { b.t.Helper(); b.do(chromedp.MouseClickXY(b.point(selector))) }

func (b browser) choose(selector, value string) {
	b.t.Helper()
	b.until(`($(%q).value = %q, $(%[1]q).dispatchEvent(new Event("change", {bubbles: true})))`, selector, value)
}

func (b browser) plotsAreDrawn(n int) {
	b.t.Helper()
	b.until(`$$("figure").length == %d && $$("figure svg").length == %[1]d`, n)
}
