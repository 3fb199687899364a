// Package demo is a simulated robot, so that a newcomer has a live study to watch.
package demo

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"time"

	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/strictjson"
	"asktell/internal/study"
)

const definition = `{
	"name": "demo",
	"description": "A simulated robot mixes conductive inks from three parts, cures them, ` +
	`and measures them with some noise.",
	"parameters": [
		{"name": "silver", "type": "float", "min": 10, "max": 80, "step": 0.5, "unit": "%"},
		{"name": "binder", "type": "float", "min": 0, "max": 60, "step": 0.5, "unit": "%"},
		{"name": "solvent", "type": "float", "min": 5, "max": 80, "step": 0.5, "unit": "%"},
		{"name": "oven", "type": "int", "min": 60, "max": 220, "unit": "°C"},
		{"name": "curing", "type": "float", "min": 2, "max": 120, "log": true, "step": 0.1, "unit": "min"},
		{"name": "substrate", "type": "categorical", "values": ["glass", "polyimide", "PET"]}],
	"constraints": ["silver + binder + solvent == 100", "!(substrate == \"PET\" && oven > 150)"],
	"objectives": [{"name": "conductivity", "goal": "maximize", "unit": "kS/cm"}],
	"stop": {"max_trials": 500},
	"seed": 7}`

// The first trials take no time, so that there are plots at once. The later ones slow down, so that the study lasts.
const (
	instant, brisk = 8, 100
	briskPace      = 3 * time.Second
	slowPace       = 30 * time.Second
)

// Start adds the study, unless it exists, and works on it until ctx ends.
// It waits out errors, and a study that is done.
func Start(ctx context.Context, svc *service.Service, log *slog.Logger) error {
	var d study.Definition
	if err := strictjson.Decode([]byte(definition), &d); err != nil {
		return err
	}
	shown, _, err := svc.CreateStudy(ctx, d)
	if err != nil {
		return fmt.Errorf("cannot add the study %q: %w", d.Name, err)
	}
	go func() {
		for ctx.Err() == nil {
			// By its id, so that made-up results never reach a study that has taken the name.
			if worked, err := experiment(ctx, svc, shown.ID); !worked {
				log.Debug("the demo's robot is waiting", "error", err)
				sleep(ctx, slowPace)
			}
		}
	}()
	return nil
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

func experiment(ctx context.Context, svc *service.Service, id string) (worked bool, err error) {
	suggestion, err := svc.Suggest(ctx, id, study.Ask{Worker: "simulated-robot"})
	if err != nil || len(suggestion.Trials) == 0 {
		return false, err
	}
	t := suggestion.Trials[0]
	if t.ID > brisk {
		sleep(ctx, slowPace)
	} else if t.ID > instant {
		sleep(ctx, briskPace)
	}
	if ctx.Err() == nil {
		_, err = svc.Observe(ctx, id, []study.Observation{measure(t)}, func(err error, _ int) error { return err })
	}
	return err == nil, err
}

// measure gives a trial the same result on every replica.
func measure(t *study.Trial) study.Observation {
	if number(t.Parameters, "solvent") < 9 { // too thick to print
		return study.Observation{Trial: &t.ID, State: study.Infeasible}
	}

	off := func(value, best, width float64) float64 { return (value - best) * (value - best) / (width * width) }
	oven := number(t.Parameters, "oven")
	logCuring := math.Log(number(t.Parameters, "curing"))
	distance := off(number(t.Parameters, "silver"), 58, 34) + off(number(t.Parameters, "binder"), 16, 26) +
		off(oven, 165, 85) + off(logCuring+(oven-165)/60, math.Log(25), 2.4)

	substrate, _ := t.Parameters.Get("substrate")
	peak := map[any]float64{"glass": 78, "polyimide": 92, "PET": 66}[substrate]
	noise := 1.5 * rand.New(rand.NewPCG(uint64(t.ID), 7)).NormFloat64()
	value := peak*math.Exp(-distance) + noise
	reading := math.Round(10*max(value, 0)) / 10
	return study.Observation{Trial: &t.ID, Value: study.Value{Number: reading, Given: true}}
}

func number(settings space.Settings, name string) float64 {
	value, _ := settings.Get(name)
	number, _ := value.(float64)
	return number
}
