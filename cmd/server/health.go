package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"
)

const healthTimeout = 4 * time.Second

// reachable returns an address at which a server that listens on this one answers.
func reachable(listening net.TCPAddr) *net.TCPAddr {
	if listening.IP == nil || listening.IP.IsUnspecified() {
		listening.IP = net.IPv4(127, 0, 0, 1)
	}
	return &listening
}

func (f flags) scheme() string {
	if f.TLSCert != "" {
		return "https"
	}
	return "http"
}

// checkHealth asks the server that runs with these flags whether it is ready.
func (f flags) checkHealth() error {
	address, err := net.ResolveTCPAddr("tcp", f.Listen)
	if err != nil {
		return fmt.Errorf("cannot read --listen: %w", err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), healthTimeout)
	defer cancel()
	url := fmt.Sprintf("%s://%s/readyz", f.scheme(), reachable(*address))
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	// This transport knows no proxy. The certificate is for the server's public name, and nothing secret is sent.
	direct := &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}
	response, err := direct.RoundTrip(request)
	if err != nil {
		return fmt.Errorf("no answer from %s; give the check the server's own --listen and --tls-cert: %w", url, err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		problem, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // the status says enough without it
		return fmt.Errorf("not ready (%s): %s", response.Status, problem)
	}
	return nil
}
