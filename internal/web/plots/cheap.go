package plots

import (
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// A cheap result has its own offset and scale. So a plot that compares values leaves it out, or marks it apart.

var cheapKey = chart.Key{Style: chart.Style{Stroke: chart.Model, Fill: chart.Paper, Fade: 0.25}, Name: "cheap"}

// counting returns the trials at the fidelity that counts.
func counting(entries []*study.Entry) []*study.Entry {
	return slices.DeleteFunc(slices.Clone(entries), func(e *study.Entry) bool { return e.Cheap })
}

// Variables returns the parameters that a plot of the model can vary: all but the fidelity, which it holds.
func Variables(s *space.Space) []*space.Dim {
	return slices.DeleteFunc(slices.Clone(s.Dims), func(d *space.Dim) bool { return d.Fidelity != nil })
}

// checkVaried refuses the fidelity as an axis.
func checkVaried(s *space.Space, names ...string) error {
	if f := s.Fidelity; f != nil && slices.Contains(names, f.Name) {
		return fault.Invalidf("", "the model is drawn with %s at %s, the fidelity that counts",
			fault.Quote(f.Name), space.Show(f.Fidelity)).WithRemedy("choose another parameter")
	}
	return nil
}

// resultsAxis makes room for the cheap results, but only so much that the others stay readable.
func resultsAxis(title, outcome string, entries []*study.Entry, always ...float64) chart.Axis {
	// Fewer than enough different values that count do not tell their scale. room is in widths of their axis.
	const enough, room = 3, 2
	all := valueAxis(title, valuesOf(entries, outcome), always...)
	counted := valuesOf(counting(entries), outcome)
	if len(counted) == len(entries) || len(slices.Compact(slices.Sorted(slices.Values(counted)))) < enough {
		return all
	}
	axis := valueAxis(title, counted, always...)
	reach := room * (axis.Max - axis.Min)
	axis.Min = min(axis.Min, max(all.Min, axis.Min-reach))
	axis.Max = max(axis.Max, min(all.Max, axis.Max+reach))
	return axis
}
