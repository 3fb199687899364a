//go:build unix

package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// script has the statements of an observe, as internal/store sends them. Its trials
// go to the same table, in studies of its own.
const script = `\set n random(0, %d)
SELECT id, name, revision, version, write_id, epoch, optimizer_state, created_at, updated_at, stored_at FROM studies
  WHERE id = 'p' || :n::int OR name = 'p' || :n::int ORDER BY id = 'p' || :n::int DESC LIMIT 1 \gset
BEGIN ISOLATION LEVEL READ COMMITTED;
SELECT set_config('idle_in_transaction_session_timeout', '2min', true), set_config('lock_timeout', '8s', true),
  set_config('synchronous_commit', coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), true);
SELECT id, name, revision, version, write_id, epoch, optimizer_state, created_at, updated_at, stored_at FROM studies
  WHERE id = :id FOR UPDATE \gset
\set next :version + 1
\set slot :version %% 4096
INSERT INTO ancestors (study_id, slot, version, write_id) VALUES (:id, :slot, :version, :write_id)
  ON CONFLICT (study_id, slot) DO UPDATE SET version = excluded.version, write_id = excluded.write_id;
INSERT INTO trials (study_id, version, id, arrival, state, trial) ` +
	`VALUES (:id, :next, :next, :next, 'completed', repeat('x', 305))
  ON CONFLICT (study_id, id) DO UPDATE
  SET version = excluded.version, arrival = excluded.arrival, state = excluded.state, trial = excluded.trial;
UPDATE studies SET revision = :revision, version = :next, epoch = :epoch, ` +
	`optimizer_state = :optimizer_state, updated_at = :next,
  write_id = :next WHERE id = :id;
COMMIT;
`

// throughput gives pgbench its best case: prepared statements, on as many connections as the server has.
func (l *load) throughput(ctx context.Context, folder string) error {
	file := filepath.Join(folder, "observe.sql")
	if err := os.WriteFile(file, fmt.Appendf(nil, script, l.Studies-1), 0o600); err != nil {
		return err
	}
	if _, err := l.postgres(ctx, "psql", "--command", `INSERT INTO studies
		SELECT 'p' || name, 'p' || name, 1, 1, 1, optimizer_state, 0, 0, 0, 1 FROM studies; ANALYZE`); err != nil {
		return err
	}

	fmt.Println("\n| observes a second | pgbench | share |\n| ---: | ---: | ---: |")
	for range 3 {
		ours, err := l.crowd(ctx, l.Observe, l.observe)
		if err != nil {
			return err
		}
		theirs, err := l.pgbench(ctx, file)
		if err != nil {
			return err
		}
		fmt.Printf("| %.0f | %.0f | %.2f |\n", ours, theirs, ours/theirs)
	}
	return nil
}

// observe tells a study a result that it did not suggest.
func (l *load) observe(ctx context.Context, study int) error {
	result := object{"parameters": object{"a": rand.Float64(), "b": rand.Float64()}, "value": rand.Float64()}
	return l.server.Post(ctx, path(study)+"/observe", result, nil)
}

// pgbench runs the script in a file, and returns the transactions a second.
func (l *load) pgbench(ctx context.Context, file string) (rate float64, err error) {
	output, err := l.postgres(ctx, "pgbench", "--no-vacuum", "--protocol=prepared", "--client=16", "--jobs=2",
		"--file", file, fmt.Sprintf("--time=%.0f", l.Observe.Seconds()))
	if err != nil {
		return 0, err
	}
	_, figure, _ := strings.Cut(output, "tps = ")
	if _, err := fmt.Sscan(figure, &rate); err != nil {
		return 0, fmt.Errorf("reading %q: %w", output, err)
	}
	return rate, nil
}

func (l *load) postgres(ctx context.Context, program string, args ...string) (string, error) {
	output, err := exec.CommandContext(ctx, l.cluster.Program(program), append(args, l.cluster.URL)...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return string(output), nil
}
