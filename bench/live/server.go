// Package live runs the real server, on loopback, for the benchmarks that go through HTTP.
package live

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Build compiles the server into a folder, and returns its path.
func Build(ctx context.Context, folder string) (string, error) {
	binary := filepath.Join(folder, "asktell")
	build := exec.CommandContext(ctx, "go", "build", "-o", binary, "asktell/cmd/server")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the server, which needs the repository as the working directory: %w\n%s",
			err, output)
	}
	return binary, nil
}

// Server is a running process.
type Server struct {
	*Client
	process *exec.Cmd
}

// Start returns once the server listens. Its log is thrown away.
func Start(ctx context.Context, binary, database string) (*Server, error) {
	process := exec.CommandContext(ctx, binary, "--listen", "127.0.0.1:0", "--database", database)
	output, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		return nil, err
	}

	greeting, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		silent := fmt.Errorf("the server did not start: run it with --database %s to see why", database)
		return nil, errors.Join(silent, process.Wait())
	}
	words := strings.Fields(greeting)
	return &Server{NewClient(words[len(words)-1]), process}, nil
}

// Kill ends the server at once.
func (s *Server) Kill() {
	_ = s.process.Process.Kill() // it may have ended already
	_ = s.process.Wait()         // which says that it was killed
}

// PeakMiB returns the most memory that the server has held. It needs Linux.
func (s *Server) PeakMiB() (int, error) { return s.memory("VmHWM:") }

// MiB returns the memory that it holds now.
func (s *Server) MiB() (int, error) { return s.memory("VmRSS:") }

func (s *Server) memory(field string) (int, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	if err != nil {
		return 0, err
	}
	var kib int
	_, rest, _ := strings.Cut(string(status), field)
	_, err = fmt.Sscan(rest, &kib)
	return kib >> 10, err
}
