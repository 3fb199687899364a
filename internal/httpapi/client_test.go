package httpapi

import (
	"cmp"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/go-chi/chi/v5"
	"github.com/go-json-experiment/json"

	"asktell/api"
	"asktell/internal/service"
	"asktell/internal/store"
	"asktell/internal/testutil/pgtest"
)

func TestMain(m *testing.M) {
	openapi3filter.RegisterBodyDecoder("text/csv", openapi3filter.PlainBodyDecoder) // its own knows no semicolons
	openapi3filter.RegisterBodyDecoder("image/svg+xml", openapi3filter.PlainBodyDecoder)
	openapi3filter.RegisterBodyDecoder("image/png", openapi3filter.FileBodyDecoder)
	pgtest.Main(m)
}

type object = map[string]any

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	spec       = sync.OnceValue(func() *openapi3.T { return must(openapi3.NewLoader().LoadFromData(api.Spec)) })
	specRouter = sync.OnceValue(func() routers.Router { return must(legacy.NewRouter(spec())) })
)

// reporter is what both testing.T and rapid.T have.
type reporter interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// client calls a server, and holds every response to the spec.
type client struct {
	t      reporter
	router chi.Router
	store  *store.Store
	// header is added to every call, and ahead to the server's clock.
	header http.Header
	ahead  *atomic.Int64
}

func serve(t *testing.T, database string) client { return serveWith(t, database, Options{}) }

func serveWith(t *testing.T, database string, options Options) client {
	t.Helper()
	c := client{t: t, store: must(store.Open(t.Context(), database)), header: http.Header{}, ahead: new(atomic.Int64)}
	t.Cleanup(func() { _ = c.store.Close() })
	svc := service.New(c.store)
	svc.Clock = func() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }
	options.Log = cmp.Or(options.Log, quietLog(t))
	c.router = New(svc, options)
	return c
}

func quietLog(t *testing.T) *slog.Logger {
	return slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
}

// with returns a client that sends more headers, given as names and values.
func (c client) with(header ...string) client {
	c.header = c.header.Clone()
	for pair := range slices.Chunk(header, 2) {
		c.header.Set(pair[0], pair[1])
	}
	return c
}

// wait moves the server's clock on.
func (c client) wait(d time.Duration) { c.ahead.Add(int64(d)) }

func newFile(t *testing.T) string { return filepath.Join(t.TempDir(), "test.db") }

func newClient(t *testing.T) client { return serve(t, newFile(t)) }

// call sends "METHOD /path" with a body that is text, or is to be written as JSON.
func (c client) call(line string, body any) (int, reply) {
	c.t.Helper()
	text, isText := body.(string)
	if !isText && body != nil {
		text = string(must(json.Marshal(body, json.Deterministic(true))))
	}
	method, path, _ := strings.Cut(line, " ")
	request := httptest.NewRequest(method, path, strings.NewReader(text))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded") // as curl -d does
	return c.send(request)
}

func (c client) send(request *http.Request) (int, reply) {
	c.t.Helper()
	recorder := httptest.NewRecorder()
	maps.Copy(request.Header, c.header)
	request.Host = cmp.Or(c.header.Get("Host"), "localhost:8080")
	c.router.ServeHTTP(recorder, request)
	r := reply{value: recorder.Body.String(), header: recorder.Header()}
	if strings.HasSuffix(recorder.Header().Get("Content-Type"), "json") {
		r.value = nil
		if err := json.Unmarshal(recorder.Body.Bytes(), &r.value); err != nil {
			c.t.Errorf("%s: %v", request.URL, err)
		}
	}
	if err := conforms(request, recorder, r.value); err != nil {
		c.t.Errorf("%s %s breaks the spec: %v", request.Method, request.URL, err)
	}
	return recorder.Code, r
}

func conforms(request *http.Request, recorder *httptest.ResponseRecorder, body any) error {
	route, parameters, err := specRouter().FindRoute(request)
	if err != nil { // not a route: the answer is a problem
		problem := spec().Components.Responses["Problem"].Value
		return problem.Content.Get(recorder.Header().Get("Content-Type")).Schema.Value.VisitJSON(body)
	}
	input := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{
			Request: request, PathParams: parameters, Route: route,
		},
		Status:  recorder.Code,
		Header:  recorder.Header(),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}
	input.SetBodyBytes(recorder.Body.Bytes())
	if err := openapi3filter.ValidateResponse(request.Context(), input); err != nil {
		return err
	}
	response := route.Operation.Responses.Status(recorder.Code)
	if response != nil && response.Value.Content["application/json"] != nil {
		return documented(response.Value.Content["application/json"].Schema.Value, body)
	}
	return nil
}

// documented requires the spec to name every field, which validation alone does not.
func documented(schema *openapi3.Schema, value any) error {
	if items, ok := value.([]any); ok && schema.Items != nil {
		for _, item := range items {
			if err := documented(schema.Items.Value, item); err != nil {
				return err
			}
		}
	}
	if fields, ok := value.(object); ok && (schema.Type != nil || schema.AllOf != nil) {
		for name, field := range fields {
			inner := property(schema, name)
			if inner == nil {
				return fmt.Errorf("the field %q is not in it", name)
			}
			if err := documented(inner.Value, field); err != nil {
				return err
			}
		}
	}
	return nil
}

func property(schema *openapi3.Schema, name string) *openapi3.SchemaRef {
	if found := schema.Properties[name]; found != nil {
		return found
	}
	for _, part := range schema.AllOf {
		if found := property(part.Value, name); found != nil {
			return found
		}
	}
	return schema.AdditionalProperties.Schema
}

// want is call with a required status.
func (c client) want(status int, line string, body any) reply {
	c.t.Helper()
	got, r := c.call(line, body)
	if got != status {
		c.t.Fatalf("%s %.300v: status %d, want %d: %v", line, body, got, status, r)
	}
	return r
}

func (c client) ok(line string, body any) reply {
	c.t.Helper()
	return c.want(http.StatusOK, line, body)
}

// create makes the study "s" from fields in JSON, laid over one with x from 0 to 1 and y to maximize.
func (c client) create(fields string) reply {
	c.t.Helper()
	return c.want(http.StatusCreated, "POST /studies", definition(fields))
}

func definition(fields string) object {
	d := object{
		"name": "s", "seed": 1, "parameters": []any{object{"name": "x", "type": "float", "min": 0, "max": 1}},
		"objectives": []any{object{"name": "y", "goal": "maximize"}},
	}
	var given object
	must(0, json.Unmarshal([]byte("{"+fields+"}"), &given))
	for name, value := range given {
		d[name] = value
	}
	return d
}

func (c client) suggest(body any) []reply {
	c.t.Helper()
	return c.ok("POST /studies/s/suggest", body).at("trials").list()
}

func (c client) observe(body any) reply {
	c.t.Helper()
	return c.ok("POST /studies/s/observe", body)
}

// run measures y for n single suggestions, and returns them.
func (c client) run(n int, y func(p reply) float64) (trials []reply) {
	c.t.Helper()
	for range n {
		t := c.suggest(nil)[0]
		c.observe(object{"trial": t.at("id").value, "values": object{"y": y(t.at("parameters"))}})
		trials = append(trials, t)
	}
	return trials
}

// reply is any part of a JSON response.
type reply struct {
	value  any
	header http.Header
}

// at follows names and indices; what is not there is null.
func (r reply) at(path ...any) reply {
	for _, step := range path {
		fields, _ := r.value.(object)
		items, _ := r.value.([]any)
		switch i, isIndex := step.(int); {
		case !isIndex:
			r.value = fields[step.(string)]
		case i < len(items):
			r.value = items[i]
		default:
			r.value = nil
		}
	}
	return r
}

func (r reply) number(path ...any) float64 { return r.at(path...).value.(float64) }

func (r reply) list() (items []reply) {
	for _, item := range r.value.([]any) {
		items = append(items, reply{value: item})
	}
	return items
}

func (r reply) String() string { return string(must(json.Marshal(r.value, json.Deterministic(true)))) }

// has requires the reply to contain want, which is JSON: objects may have more fields.
func (c client) has(r reply, want string) {
	c.t.Helper()
	var wanted any
	must(0, json.Unmarshal([]byte(want), &wanted))
	if !contains(r, wanted) {
		c.t.Errorf("got %v\nwant %s", r, want)
	}
}

func contains(r reply, want any) bool {
	all := true
	switch want := want.(type) {
	case object:
		for name, field := range want {
			all = all && contains(r.at(name), field)
		}
		return all && r.value != nil
	case []any:
		for i, item := range want {
			all = all && contains(r.at(i), item)
		}
		return all && r.value != nil && len(r.list()) == len(want)
	}
	return r.value == want
}

func (c client) mentions(r reply, text string) {
	c.t.Helper()
	if !strings.Contains(fmt.Sprint(r.value), text) {
		c.t.Errorf("%v does not mention %q", r, text)
	}
}
