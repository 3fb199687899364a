//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/go-json-experiment/json"

	"asktell/internal/testutil/pgtest"
)

// TestMain lets the test binary stand in for the server's.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_AS_SERVER") != "" {
		main()
		return
	}
	pgtest.Main(m)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type process struct {
	*exec.Cmd
	address  string
	greeting []string
	log      *bufio.Scanner
}

// start runs a server in a new folder. An empty database leaves the default.
func start(t *testing.T, database string, flags ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.Command(os.Args[0], flags...)}
	if database != "" {
		p.Args = append(p.Args, "--database", database)
	}
	p.Dir, p.Env = t.TempDir(), []string{"RUN_AS_SERVER=1", "ASKTELL_LISTEN=127.0.0.1:0", "ASKTELL_LOG_LEVEL=warn"}
	output, err := p.StdoutPipe()
	check(t, err)
	p.Stderr = p.Stdout
	check(t, p.Start())
	t.Cleanup(p.kill)
	for p.log = bufio.NewScanner(output); len(p.greeting) < 4 && p.log.Scan(); {
		p.greeting = append(p.greeting, p.log.Text())
	}
	if len(p.greeting) < 4 {
		t.Fatalf("the server said only %q", p.greeting)
	}
	_, p.address, _ = strings.Cut(p.greeting[0], "://")
	return p
}

func (p *process) examples() string { return strings.Join(p.greeting[2:4], "\n") }

func (p *process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

// shell runs commands against the server, and fails on any status of 400 or more.
func (p *process) shell(t *testing.T, script string) string {
	t.Helper()
	const strict = `set -e; curl() { command curl --silent --show-error --fail-with-body --noproxy '*' "$@"; }` + "\n"
	command := exec.Command("bash", "-c", strict+strings.ReplaceAll(script, "localhost:8080", p.address))
	command.Dir = p.Dir
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s\n%v: %s", script, err, output)
	}
	return string(output)
}

func TestTheGreetingWorksAsPrinted(t *testing.T) {
	p := start(t, "")
	if output := p.shell(t, p.examples()); !strings.Contains(output, `"state":"pending"`) {
		t.Error(output)
	}
	_, err := os.Stat(filepath.Join(p.Dir, "asktell.db"))
	check(t, err)
}

func TestTheDocsWorkAsPrinted(t *testing.T) {
	for page, want := range map[string]string{
		"README.md":          `"observed":{"id":1,`,
		"docs/studies.md":    `"revision":2`,
		"docs/gradients.md":  `"gradients":{"trials":2,`,
		"docs/algorithms.md": `"source":"search"`,
		"docs/unattended.md": `"should_stop":false`,
		"docs/access.md":     `"key":"asktell_`,
		"docs/files.md":      `"name":"suzuki-copy"`,
		"docs/guide.md":      `"gradients":{"thrust":`,
		"docs/knowledge.md":  `"sources":[{"study":"bromide"`,
		"docs/costs.md":      `"share_2":`,
		"docs/dashboard.md":  "uncertainty of y",
		"docs/campaigns.md":  `"leave_one_out"`,
	} {
		text, err := os.ReadFile(filepath.Join("..", "..", page))
		check(t, err)
		var script string
		for _, block := range regexp.MustCompile("(?s)```sh\n(curl .*?)```").FindAllStringSubmatch(string(text), -1) {
			script += block[1]
		}
		var flags []string
		if strings.Contains(script, "$ASKTELL_ADMIN_KEY") {
			flags, script = []string{"--admin-key", "k"}, "ASKTELL_ADMIN_KEY=k\n"+script
		}
		if output := start(t, "", flags...).shell(t, script); !strings.Contains(output, want) {
			t.Errorf("%s: no %s in %s", page, want, output)
		}
	}
}

const createStudy = `curl localhost:8080/studies -d '{"name": "s", "seed": 3,
	"objectives": [{"name": "y", "goal": "minimize"}],
	"parameters": [
		{"name": "a", "type": "float", "min": 0, "max": 1},
		{"name": "b", "type": "float", "min": 0, "max": 1}]}'`

func TestAKilledServerGoesOnWithTheSameSuggestions(t *testing.T) {
	campaign := func(t *testing.T, database string, interrupted bool) (points []string) {
		p := start(t, database)
		p.shell(t, createStudy)
		for step := range 12 {
			interrupt := func(every int) {
				if interrupted && step%every == 1 {
					p.kill()
					p = start(t, database)
				}
			}
			var answer struct {
				Trials []struct {
					ID         int                `json:"id"`
					Parameters map[string]float64 `json:"parameters"`
				} `json:"trials"`
			}
			check(t, json.Unmarshal([]byte(p.shell(t, `curl localhost:8080/suggest -d '{"study": "s"}'`)), &answer))
			interrupt(4)
			trial := answer.Trials[0]
			a, b := trial.Parameters["a"]-0.2, trial.Parameters["b"]-0.6
			const observe = `curl localhost:8080/observe -d '{"study": "s", "trial": %d, "value": %v}'`
			p.shell(t, fmt.Sprintf(observe, trial.ID, a*a+b*b))
			interrupt(3)
			points = append(points, fmt.Sprint(trial))
		}
		return points
	}
	want := campaign(t, "", false)
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		if got := campaign(t, database, true); !slices.Equal(got, want) {
			t.Errorf("got %v\nwant %v", got, want)
		}
	})
}

func TestSIGTERMLetsARequestFinish(t *testing.T) {
	p := start(t, "", "--log-level", "info")
	p.shell(t, createStudy)
	conn, err := net.Dial("tcp", p.address)
	check(t, err)
	defer conn.Close()
	const body = `{"study": "s", "parameters": {"a": 0, "b": 0}, "value": 1}`
	reader := bufio.NewReader(conn)
	exchange := func(text string) int {
		_, err := io.WriteString(conn, text)
		check(t, err)
		response, err := http.ReadResponse(reader, nil)
		check(t, err)
		defer response.Body.Close()
		return response.StatusCode
	}
	// The 100 shows that the handler is running, and the log that the drain has begun.
	const head = "POST /observe HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n"
	begun := exchange(fmt.Sprintf(head, len(body)))
	check(t, p.Process.Signal(syscall.SIGTERM))
	for more := true; more; {
		more = p.log.Scan() && !strings.Contains(p.log.Text(), "finishing")
	}
	if ended := exchange(body); begun != http.StatusContinue || ended != http.StatusOK {
		t.Errorf("statuses %d and %d, after %q", begun, ended, p.log.Text())
	}
	check(t, p.Wait())
}
