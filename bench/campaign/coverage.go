package campaign

import (
	"context"

	"asktell/bench/problems"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Predictor is a Player that gives 95% intervals.
type Predictor interface {
	// Predicted returns what came with the oldest point that is still open, or nil.
	Predicted() map[string]study.Prediction
	// Best returns the point that it thinks best, with its predictions, or nil.
	Best(ctx context.Context) (space.Settings, map[string]study.Prediction, error)
}

// Coverage counts intervals, and those that held a new measurement.
type Coverage struct {
	Intervals int `json:"intervals"`
	Held      int `json:"held"`
}

func (c *Coverage) add(predicted map[string]study.Prediction, measured problems.Values) {
	for name, p := range predicted {
		if value, ok := measured[name]; ok {
			c.Intervals++
			if value >= p.Low && value <= p.High {
				c.Held++
			}
		}
	}
}
