package parallel

import (
	"context"
	"slices"
	"testing"
)

func TestEveryTaskRunsOnceWhetherOrNotCoresAreIdle(t *testing.T) {
	for range Cores + 1 {
		runs := make([]int, 103)
		Chunks(len(runs), 10, func(from, to int) {
			Each(to-from, func(i int) { runs[from+i]++ })
		})
		if slices.Min(runs) != 1 || slices.Max(runs) != 1 {
			t.Fatal(runs)
		}
		free, err := Take(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(free)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "broken" {
			t.Error(cause)
		}
	}()
	Each(50, func(int) { panic("broken") })
}

func TestACallerThatLeavesStopsWaiting(t *testing.T) {
	for range Cores + 1 {
		free, err := Take(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer free()
	}
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := Take(ctx); err == nil {
		t.Error("there was a seat too many")
	}
}
