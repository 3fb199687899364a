package campaign

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/bench/problems"
	"asktell/internal/space"
)

// Peer is another optimizer, in a process that answers lines of JSON.
type Peer struct {
	process *exec.Cmd
	input   io.WriteCloser
	output  *jsontext.Decoder
}

// NewPeer starts the named peer, from the repository's root.
func NewPeer(ctx context.Context, python, name string) (*Peer, error) {
	process := exec.CommandContext(ctx, python, "bench/peers/serve.py", name)
	process.Stderr = os.Stderr
	process.Env = append(os.Environ(), "OMP_NUM_THREADS=1")
	input, errIn := process.StdinPipe()
	output, errOut := process.StdoutPipe()
	return &Peer{process, input, jsontext.NewDecoder(output)}, errors.Join(errIn, errOut, process.Start())
}

// Close ends the process.
func (p *Peer) Close() error { return errors.Join(p.input.Close(), p.process.Wait()) }

func (p *Peer) call(message map[string]any, answer any) error {
	err := json.MarshalEncode(jsontext.NewEncoder(p.input), message)
	if err == nil {
		err = json.UnmarshalDecode(p.output, answer)
	}
	if err != nil {
		return fmt.Errorf("the peer did not answer: %w", err)
	}
	return nil
}

// Start begins a study.
func (p *Peer) Start(_ context.Context, instance problems.Instance) error {
	var supported bool
	message := map[string]any{"start": instance.Definition, "rows": instance.Rows}
	if err := p.call(message, &supported); err != nil || supported {
		return err
	}
	return ErrUnsupported
}

// Ask fails for several points if the peer takes no batches.
func (p *Peer) Ask(_ context.Context, count int) (points []space.Settings, err error) {
	err = p.call(map[string]any{"ask": count}, &points)
	return points, err
}

// Load gives results.
func (p *Peer) Load(_ context.Context, results []problems.Measurement) (err error) {
	for i := 0; i < len(results) && err == nil; i++ {
		err = p.tell(results[i], false)
	}
	return err
}

// Tell gives a result.
func (p *Peer) Tell(_ context.Context, result problems.Measurement) error {
	return p.tell(result, true)
}

func (p *Peer) tell(result problems.Measurement, asked bool) error {
	return p.call(map[string]any{
		"tell": result.Parameters, "values": result.Values, "gradients": result.Gradients, "asked": asked,
	}, new(bool))
}
