//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/google/uuid"

	"asktell/bench/live"
	"asktell/internal/service"
	"asktell/internal/study"
)

// studies are named after their algorithms. Their spaces are finite, and grid would give
// every server the same next point, so that a missing lock shows as a repeat.
var studies = []string{"gp", "random", "grid"}

// What befalls requests, in percent of them.
const (
	// droppedPercent have their responses dropped unread.
	droppedPercent = 10
	// hungUpPercent, which are among those, are hung up on while they run.
	hungUpPercent = 3
)

type object = map[string]any

func createStudies(ctx context.Context, server *live.Server) (err error) {
	for _, name := range studies {
		err = errors.Join(err, server.Post(ctx, "/studies", object{
			"name":       name,
			"algorithm":  object{"name": name},
			"objectives": []object{{"name": "y", "goal": "minimize"}},
			"parameters": []object{
				{"name": "a", "type": "int", "min": 0, "max": 79},
				{"name": "b", "type": "int", "min": 0, "max": 79},
			},
		}, nil))
	}
	return err
}

// entry is what a worker knows of one experiment.
type entry struct {
	study  string
	ticket int
	// received is nil for a result from outside.
	received *study.Trial
	// state and value were acknowledged, unless state is "".
	state study.State
	value float64
	// atRisk is set if the last write to it was made while a standby lagged,
	// so that the database itself may have lost it.
	atRisk bool
	// refused is set if its result was.
	refused bool
}

type worker struct {
	site             *site
	number           int
	keyed, sendsUIDs bool
	log              []entry
	dropped, failed  int
}

// experiment is one round. By its ticket it may fail, be abandoned, or bring a result from outside too.
func (w *worker) experiment(ctx context.Context, ticket int) error {
	w.site.copying.RLock()
	era := w.site.era.Load()
	w.site.copying.RUnlock()
	e := entry{study: studies[1+ticket%2], ticket: ticket}
	if ticket%9 == 0 { // gp gets few, or its fits would be most of the run
		e.study = studies[0]
	}

	ask := object{"study": e.study}
	named := w.number%2 == 0
	abandons := !named && ticket%20 == 0
	if named {
		ask["worker"] = fmt.Sprint("worker-", w.number)
	} else if abandons {
		ask["lease_seconds"] = 0.2
	}
	var answer service.Suggestion
	if err := w.insist(ctx, "/suggest", ask, &answer); err != nil {
		return err
	} else if len(answer.Trials) != 1 {
		return fmt.Errorf("study %s gave no trial: %s", e.study, answer.Reason)
	}
	e.received = answer.Trials[0]
	if abandons {
		e.atRisk = w.site.lagged(era)
		w.log = append(w.log, e)
		return nil
	}

	for w.number%4 == 1 && w.site.era.Load()%2 == 1 && ctx.Err() == nil { // its experiment outlasts the primary
		time.Sleep(time.Second)
	}
	a, b := e.received.Parameters[0].Value.(float64)-20, e.received.Parameters[1].Value.(float64)-50
	e.value = a*a + b*b + rand.Float64()
	e.state = study.Completed
	if ticket%13 == 0 {
		e.state = study.Failed
	}
	about := object{"trial": e.received.ID}
	if w.sendsUIDs {
		about["uid"] = e.received.UID
		about["parameters"] = e.received.Parameters
	}
	if err := w.observe(ctx, e, about); err != nil || ticket%7 != 0 {
		return err
	}

	outside := entry{study: e.study, ticket: ticket, state: study.Completed, value: 3000 + rand.Float64()}
	return w.observe(ctx, outside, object{"parameters": object{"a": -1, "b": 0}})
}

func (w *worker) observe(ctx context.Context, e entry, body object) error {
	body["study"] = e.study
	body["state"] = e.state
	body["value"] = e.value

	era := w.site.era.Load()
	err := w.insist(ctx, "/observe", body, nil)
	_, e.refused = errors.AsType[live.Refusal](err)
	if e.refused {
		err = nil
	}
	e.atRisk = w.site.lagged(era)
	if err == nil {
		w.log = append(w.log, e)
	}
	return err
}

// insist sends a request to one server after another until it is answered. It
// drops some responses unread, and hangs up on some requests while they run.
func (w *worker) insist(ctx context.Context, path string, body, answer any) error {
	var key string
	if w.keyed {
		key = uuid.NewString()
	}
	for ctx.Err() == nil {
		luck := rand.N(100)
		into := answer
		if luck < droppedPercent {
			into = nil
		}
		patience := time.Minute
		if luck < hungUpPercent {
			patience = rand.N(100 * time.Millisecond)
		}

		attempt, cancel := context.WithTimeout(ctx, patience)
		err := w.site.anyServer().Call(attempt, http.MethodPost, path, key, body, into)
		cancel()
		switch {
		case refusedForGood(err):
			return err
		case luck < droppedPercent:
			w.dropped++
		case err == nil:
			return nil
		default:
			w.failed++
			time.Sleep(rand.N(200 * time.Millisecond))
		}
	}
	return ctx.Err()
}

// refusedForGood reports whether err is a refusal that trying again would not mend.
func refusedForGood(err error) bool {
	refusal, refused := errors.AsType[live.Refusal](err)
	return refused && refusal.Status != http.StatusServiceUnavailable && refusal.Status != http.StatusTooManyRequests
}
