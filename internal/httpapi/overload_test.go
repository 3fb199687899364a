package httpapi

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"asktell/internal/numeric/parallel"
	"asktell/internal/service"
	"asktell/internal/testutil/pgtest"
)

// until waits for a metric to have a value.
func (c client) until(metric string) {
	c.t.Helper()
	for range 6000 {
		if strings.Contains(c.ok("GET /metrics", nil).value.(string), "\n"+metric+"\n") {
			return
		}
		time.Sleep(5 * time.Millisecond)
	}
	c.t.Fatalf("there never was %s", metric)
}

func TestAFloodedStudyIsRefusedAndHoldsOnePlaceInTheQueue(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.create(`"name": "quiet"`)
	var free []func()
	for range parallel.Cores + 1 {
		free = append(free, must(parallel.Take(t.Context())))
	}
	ctx, leave := context.WithCancel(t.Context())
	var flood sync.WaitGroup
	for range 256 {
		flood.Go(func() {
			request := httptest.NewRequestWithContext(ctx, http.MethodPost, "http://localhost/studies/s/suggest", nil)
			c.router.ServeHTTP(httptest.NewRecorder(), request)
		})
	}
	c.until("asktell_fit_queue_length 256")
	if refusal := c.want(429, "POST /studies/s/suggest", nil); refusal.header.Get("Retry-After") == "" {
		t.Error(refusal.header)
	}
	c.observe(`{"parameters": {"x": 0.1}, "value": 1}`)

	quiet := make(chan reply)
	go func() { _, r := c.call("POST /studies/quiet/suggest", nil); quiet <- r }()
	c.until("asktell_fit_queue_length 257")
	next := make(chan func())
	time.Sleep(50 * time.Millisecond) // from its line to the queue
	go func() { next <- must(parallel.Take(t.Context())) }()
	time.Sleep(50 * time.Millisecond)
	free[0]()
	c.has(<-quiet, `{"trials": [{"id": 1}]}`)
	free[0] = <-next

	leave()
	flood.Wait()
	for _, f := range free {
		f()
	}
	if served := c.ok("GET /studies/s", nil).number("counts", "pending"); served > 8 {
		t.Errorf("%v suggests of the flood went before the quiet study's, or on after their callers left", served)
	}
	c.until("asktell_fit_queue_length 0")
}

func TestASearchEndsWhenItsCallerLeaves(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [` + numbered(`{"name": "x%d", "type": "float", "min": 0, "max": 1}`, 30) + `],
		"initial_design": {"size": 2}`)
	c.run(3, func(p reply) float64 { return p.number("x1") })
	ctx, leave := context.WithCancel(t.Context())
	recorder, ended := httptest.NewRecorder(), make(chan bool)
	go func() {
		body := strings.NewReader(`{"count": 1536}`)
		request := httptest.NewRequestWithContext(ctx, http.MethodPost, "http://localhost/studies/s/suggest", body)
		c.router.ServeHTTP(recorder, request)
		close(ended)
	}()
	c.until(`asktell_fit_wait_seconds_count{purpose="suggest"} 4`)
	leave()
	<-ended
	if recorder.Code != callerLeft.status {
		t.Error(recorder.Code)
	}
	c.has(c.suggest(nil)[0], `{"id": 4}`)
}

func TestAPanicUnderTheLockCostsOneRequest(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c := serve(t, database)
		c.create("")
		svc, broken := service.New(c.store), true
		svc.Clock = func() time.Time {
			if broken {
				panic("broken")
			}
			return time.Now()
		}
		c.router = New(svc, Options{Log: quietLog(t)})
		const observation = `{"parameters": {"x": 0.1}, "value": 1}`
		failure := c.want(500, "POST /studies/s/observe", observation)
		c.mentions(failure, failure.header.Get("X-Request-Id"))
		c.want(500, "POST /studies/s/suggest", nil)
		broken = false
		c.has(c.observe(observation), `{"trials": [{"id": 1}]}`)
		c.suggest(nil)
	})
}

func TestAStalledBodyIsGivenUpButALongWaitIsNot(t *testing.T) {
	c := serveWith(t, newFile(t), Options{Grace: 200 * time.Millisecond})
	c.create("")
	server := httptest.NewServer(c.router)
	defer server.Close()
	send := func(length int, meanwhile func()) int {
		conn := must(net.Dial("tcp", server.Listener.Addr().String()))
		defer conn.Close()
		const request = "POST /studies/s/suggest HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n{}"
		must(fmt.Fprintf(conn, request, length))
		meanwhile()
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		must(0, err)
		defer response.Body.Close()
		return response.StatusCode
	}
	if status := send(3, func() {}); status != 400 {
		t.Errorf("a stalled body got %d", status)
	}
	var free []func()
	for range parallel.Cores + 1 {
		free = append(free, must(parallel.Take(t.Context())))
	}
	if status := send(2, func() {
		time.Sleep(500 * time.Millisecond)
		for _, f := range free {
			f()
		}
	}); status != 200 {
		t.Errorf("a request that waited for a core got %d", status)
	}
}

func TestOnlyAFewLargeBodiesAreLetIn(t *testing.T) {
	c := newClient(t)
	c.create("")
	padding := strings.Repeat(" ", largeBody+1)
	var senders []*io.PipeWriter
	var group sync.WaitGroup
	for range maxLargeBodies {
		body, sender := io.Pipe()
		group.Go(func() { c.send(httptest.NewRequest(http.MethodPost, "/studies/s/suggest", body)) })
		must(io.WriteString(sender, padding))
		senders = append(senders, sender)
	}
	c.want(429, "POST /studies/s/suggest", padding)
	c.suggest(nil)
	for _, sender := range senders {
		must(0, sender.Close())
	}
	group.Wait()
	c.suggest(padding)
}

func TestLimitsAreNamed(t *testing.T) {
	c := newClient(t)
	for fields, limit := range map[string]string{
		`"parameters": [` + numbered(`{"name": "x%d", "type": "float", "min": 0, "max": 1}`, 201) + `]`: "200",
		`"objectives": [` + numbered(`{"name": "y%d", "goal": "maximize"}`, 9) + `]`:                    "8",
		`"parameters": [{"name": "x", "type": "discrete", "values": [` + numbered("%d", 10_001) + `]}]`: "10000",
		`"candidates": [` + numbered(`{"x": 0.%d}`, 200_001) + `]`:                                      "200000",
		`"constraints": ["x < 1` + strings.Repeat(" ", 4092) + `"]`:                                     "4096",
		`"stop": {"max_trials": 1000001}`:                                                               "1000000",
	} {
		c.mentions(c.want(422, "POST /studies", definition(fields)).at("detail"), limit)
	}
}

func TestMetricsAreWellNamedAndNameNoStudy(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c := serve(t, database)
		c.create(`"name": "private"`)
		c.ok("POST /studies/private/suggest", nil)
		c.want(404, "GET /private", nil)
		exposed := c.ok("GET /metrics", nil)
		for _, name := range []string{
			"asktell_http_request_duration_seconds", "asktell_fit_duration_seconds", "asktell_fallbacks_total",
			"go_sql_in_use_connections",
		} {
			c.mentions(exposed, name)
		}
		problems := must(promlint.New(strings.NewReader(exposed.value.(string))).Lint())
		ofService := prometheus.Gatherers{service.New(c.store).Metrics()}
		problems = append(problems, must(testutil.GatherAndLint(ofService))...)
		if len(problems) > 0 || strings.Contains(exposed.String(), "private") {
			t.Error(problems, exposed)
		}
	})
}

func TestLargeRequestsAreAdmittedByTheMemoryThatTheyNeed(t *testing.T) {
	c := serveWith(t, newFile(t), Options{MemoryBudget: 30 << 20, MemoryLimit: 100 << 20})
	c.create("")
	withRows := func(rows int) string { return "x,y\n" + strings.Repeat("0.5,1\n", rows) } // far below 1 MiB
	body, sender := io.Pipe()
	slow := httptest.NewRequest(http.MethodPost, "/studies/restore", body)
	slow.ContentLength = 3 << 20
	var restoring sync.WaitGroup
	restoring.Go(func() { c.send(slow) })
	must(io.WriteString(sender, "{"))

	c.mentions(c.want(429, importing, withRows(5000)), "MiB of memory")
	observations := numbered(`{"parameters": {"x": 0.%d}, "value": 1}`, 5000)
	c.want(429, "POST /studies/s/observe", `{"observations": [`+observations+`]}`)
	c.ok(importing, withRows(100))
	must(0, sender.Close())
	restoring.Wait()

	c.ok(importing+"?dry_run=true", withRows(10_000)) // over the budget, but alone
	c.ok(importing+"?dry_run=true", withRows(5000))
	c.mentions(c.want(413, importing, withRows(50_000)), "smaller parts")
}
