package study

import (
	"slices"

	"asktell/internal/fault"
)

const minConfidence, maxConfidence = 0.5, 0.9999

func (c *OutcomeConstraint) checkConfidence() error {
	if c.Confidence != nil && (*c.Confidence < minConfidence || *c.Confidence > maxConfidence) {
		return fault.Invalidf("/confidence", "confidence is a probability from %v to %v, not %v",
			minConfidence, maxConfidence, *c.Confidence).
			WithRemedy("for 99%%, write 0.99")
	}
	return nil
}

func (o Outcome) hasConfidence() bool { return o.Limit != nil && o.Limit.Confidence != nil }

// HasConfidence reports whether some limit asks for one.
func (s *Study) HasConfidence() bool { return slices.ContainsFunc(s.Outcomes, Outcome.hasConfidence) }

// Guarded reports whether a result that is not cheap meets a limit that has a confidence.
// From then on, only a model may choose points.
func (c *Campaign) Guarded() bool {
	for j, o := range c.Outcomes {
		meets := func(e *Entry) bool { return !e.Cheap && o.Meets(e.Values[o.Name], e.Censored[o.Name]) }
		if o.hasConfidence() && c.Giving[j].Any(meets) {
			return true
		}
	}
	return false
}
