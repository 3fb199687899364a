//go:build unix

package main

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"asktell/internal/testutil/pgtest"
)

func TestWhatEndsAtOnce(t *testing.T) {
	for args, want := range map[string]string{
		"--version":                 "asktell ",
		"--listen 0.0.0.0:0":        "--allow-unauthenticated",
		"--listen :0":               "--admin-key",
		"--tls-cert cert.pem":       "--tls-key",
		"--tls-cert a --tls-key b":  "two PEM files",
		"--log-level loud":          "loud",
		"--listen 127.0.0.1:eighty": "HOST:PORT",
	} {
		command := exec.Command(os.Args[0], strings.Fields(args)...)
		command.Dir, command.Env = t.TempDir(), []string{"RUN_AS_SERVER=1", "ASKTELL_LISTEN=127.0.0.1:0"}
		output, err := command.CombinedOutput()
		left, _ := os.ReadDir(command.Dir)
		if !strings.Contains(string(output), want) || (err == nil) != (args == "--version") || len(left) > 0 {
			t.Errorf("%s: %v, leaving %v: %s", args, err, left, output)
		}
	}
}

func TestTheGreetingWorksWithTLSAndAKey(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // has a certificate for 127.0.0.1
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	check(t, err)
	file := filepath.Join(t.TempDir(), "both.pem")
	check(t, os.WriteFile(file, append(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...), 0o600))
	p := start(t, "", "--tls-cert", file, "--tls-key", file, "--admin-key", "hush")
	output := p.shell(t, "export ASKTELL_ADMIN_KEY=hush CURL_CA_BUNDLE="+file+"\n"+p.examples())
	if !strings.Contains(output, `"written_by":["admin"]`) || strings.Contains(strings.Join(p.greeting, ""), "hush") {
		t.Error(p.greeting, output)
	}
	variables := []string{"ASKTELL_LISTEN=" + p.address, "ASKTELL_TLS_CERT=" + file, "ASKTELL_TLS_KEY=" + file}
	if output, healthy := healthCheck(t, variables...); !healthy {
		t.Error(output)
	}
}

func TestAnOutageIsAnnouncedAndHeals(t *testing.T) {
	cluster, err := pgtest.NewCluster("-c fsync=off")
	pgtest.Require(t, err)
	defer cluster.Remove()
	p := start(t, cluster.URL)
	p.shell(t, createStudy)
	check(t, cluster.Crash())
	const observe = `localhost:8080/observe -H 'Idempotency-Key: k' ` +
		`-d '{"study": "s", "parameters": {"a": 0, "b": 0}, "value": 1}'`
	for _, call := range []string{observe, "localhost:8080/readyz"} {
		output := p.shell(t, "curl -i "+call+" || true")
		if !strings.Contains(output, " 503 ") || !strings.Contains(output, "Retry-After") {
			t.Error(output)
		}
	}
	p.shell(t, "curl localhost:8080/healthz")
	check(t, cluster.Start())
	p.shell(t, "curl --retry 5 "+observe+"; curl localhost:8080/readyz")
}

// healthCheck runs the check as an image does: with the server's variables, and here a proxy that cannot be reached.
func healthCheck(t *testing.T, variables ...string) (output string, healthy bool) {
	closed, err := pgtest.FreePort()
	check(t, err)
	proxy := fmt.Sprint("_proxy=http://127.0.0.1:", closed)
	command := exec.Command(os.Args[0], "--health-check")
	command.Dir = t.TempDir()
	command.Env = append([]string{"RUN_AS_SERVER=1", "http" + proxy, "https" + proxy}, variables...)
	said, err := command.CombinedOutput()
	return string(said), err == nil
}

func TestTheHealthCheckFollowsTheAddress(t *testing.T) {
	p := start(t, "")
	_, port, _ := strings.Cut(p.address, ":")
	for _, listen := range []string{p.address, "0.0.0.0:" + port, ":" + port} {
		if output, healthy := healthCheck(t, "ASKTELL_LISTEN="+listen); !healthy {
			t.Errorf("%s: %s", listen, output)
		}
	}
	check(t, os.Remove(filepath.Join(p.Dir, "asktell.db")))
	if output, healthy := healthCheck(t, "ASKTELL_LISTEN="+p.address); healthy || !strings.Contains(output, "deleted") {
		t.Error(output)
	}
	p.kill()
	output, healthy := healthCheck(t, "ASKTELL_LISTEN="+p.address)
	if healthy || !strings.Contains(output, "no answer") {
		t.Error(output)
	}
}
