package study

import (
	"fmt"
	"math"

	"asktell/internal/space"
)

const (
	// A result is far from its prediction if it misses the interval by so many of its half-widths, which is
	// about six standard deviations from the mean, and by so much of the spread of the results.
	farHalfWidths, farShare = 2, 0.3
	// A model of fewer results than settled is often too sure of itself, so until
	// then the result must also lie a whole spread beyond them.
	settled = 12
	// Fewer results than minForSpread can lie close together by chance, and give no spread to judge by.
	minForSpread = 4
	// Without a prediction, it must lie so many spreads beyond at least so many results.
	farSpreads, minEarlier = 4, 8
	// spreadSample is how many of the first results, which span the space, and of the latest give the spread.
	spreadSample = 32
	// surpriseDigits is how many significant digits of a prediction a warning shows.
	surpriseDigits = 4
)

// span is the least and the greatest of some results.
type span struct {
	low, high float64
	count     int
}

func (s span) width() float64 { return s.high - s.low }

// missedBy returns how far outside the span a result shows the truth to be.
func (s span) missedBy(value float64, side Censoring) float64 {
	switch {
	case value > s.high && side != Below:
		return value - s.high
	case value < s.low && side != Above:
		return s.low - value
	}
	return 0
}

// doubtSurprises is about the new results that look like a slip of the hand. It needs no model.
func (d *Draft) doubtSurprises(before, t *Trial) {
	for j, o := range d.Outcomes {
		if !t.newlyGives(o.Name, before) {
			continue
		}
		var surprise string
		if p, predicted := t.Predicted[o.Name]; predicted && t.Suggested == nil {
			surprise = d.farFromPrediction(t, j, p)
		} else {
			surprise = d.farFromEarlier(t, j)
		}
		if surprise != "" {
			d.doubt(surprising, t, o.Name, fmt.Sprintf("%s. It is stored: if it is a slip, correct it "+
				"in the dashboard or with PATCH /studies/%s/trials/%d", surprise, d.Name, t.ID))
		}
	}
}

// farFromPrediction describes a surprise in outcome j, or returns "".
func (c *Campaign) farFromPrediction(t *Trial, j int, p Prediction) string {
	name := c.Outcomes[j].Name
	value := t.Values[name]
	interval := span{low: p.Low, high: p.High}
	miss := interval.missedBy(value, t.Censored[name])
	// A skewed interval reaches further on one side.
	halfWidth := max(interval.width()/2, math.Abs(min(max(value, p.Low), p.High)-p.Mean))
	if miss <= farHalfWidths*halfWidth {
		return ""
	}
	// The intervals of a campaign that has converged are tiny, and missing them means nothing.
	earlier, far := c.farFromAll(t, j, func(s span) bool { return miss > farShare*s.width() })
	if !far || earlier.count < minForSpread || earlier.width() <= 0 {
		return ""
	}
	if earlier.count < settled && earlier.missedBy(value, t.Censored[name]) <= earlier.width() {
		return ""
	}
	shown := func(x float64) float64 { return space.Rounded(x, surpriseDigits) }
	return fmt.Sprintf("far from the %v that was predicted (%v to %v)", shown(p.Mean), shown(p.Low), shown(p.High))
}

// farFromEarlier is farFromPrediction for a result that has none.
func (c *Campaign) farFromEarlier(t *Trial, j int) string {
	o := c.Outcomes[j]
	earlier, far := c.farFromAll(t, j, func(s span) bool {
		value := t.Values[o.Name]
		if o.logged() { // what has no logarithm is infinitely low, so that nothing is far from it
			s.low, s.high = math.Log(max(s.low, 0)), math.Log(max(s.high, 0))
			value = math.Log(value)
		}
		return !math.IsInf(value, 0) && s.missedBy(value, t.Censored[o.Name]) > farSpreads*s.width()
	})
	if !far || earlier.count < minEarlier || earlier.width() <= 0 {
		return ""
	}
	return fmt.Sprintf("far from %d earlier results, which lie from %v to %v",
		earlier.count, space.Rounded(earlier.low, meanDigits), space.Rounded(earlier.high, meanDigits))
}

// farFromAll widens a span by the other trials' results of outcome j at its fidelity, for as long as
// the trial is far from it. For an ordinary result, that ends after two or three.
func (c *Campaign) farFromAll(t *Trial, j int, far func(span) bool) (_ span, stillFar bool) {
	s := span{low: math.Inf(1), high: math.Inf(-1)}
	results := c.Giving[j]
	at := c.Space.Point(t.Parameters)
	skipped := max(results.Len()-2*spreadSample, 0)
	for i := 0; i < results.Len(); i++ {
		if i == spreadSample {
			i += skipped
		}
		e := results.At(i)
		if e.ID == t.ID || !c.Space.SameFidelity(e.Point, at) {
			continue
		}
		value := e.Values[c.Outcomes[j].Name]
		s = span{min(s.low, value), max(s.high, value), s.count + 1}
		if !far(s) {
			return s, false
		}
	}
	return s, true
}
