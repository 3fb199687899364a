package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// RulerHeight is the pixels that the horizontal axis takes at the bottom of a figure.
const RulerHeight = 42

// Axis maps values to a side of a panel.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	// Whole keeps the ticks to whole numbers.
	Whole bool
	// Names, unless it is nil, has a tick's text for each of the values 0, 1, and so on.
	Names []string
}

// Span returns an axis with some room around the values.
func Span(label string, values ...float64) Axis {
	const huge = 1e300 // so that a width does not overflow
	if len(values) == 0 {
		return Axis{Label: label, Max: 1}
	}
	low := min(max(slices.Min(values), -huge), huge)
	high := max(min(slices.Max(values), huge), -huge)
	room := 0.06 * (high - low)
	if room <= 1e-13*math.Abs(high) || room < 1/huge {
		room = max(0.05*math.Abs(high), 0.5)
	}
	return Axis{Label: label, Min: low - room, Max: high + room}
}

// Share returns how far along the axis a value is.
func (a Axis) Share(v float64) float64 {
	if a.Log {
		return math.Log(max(v, math.SmallestNonzeroFloat64)/a.Min) / math.Log(a.Max/a.Min)
	}
	return (v - a.Min) / (a.Max - a.Min)
}

// Value is the inverse of Share.
func (a Axis) Value(share float64) float64 {
	if a.Log {
		return a.Min * math.Pow(a.Max/a.Min, share)
	}
	return a.Min + share*(a.Max-a.Min)
}

// Holds reports whether a value is on the axis.
func (a Axis) Holds(v float64) bool { return a.Share(v) >= -1e-9 && a.Share(v) <= 1+1e-9 }

type tick struct {
	value float64
	text  string
}

// ticks returns about as many as wanted, at round numbers.
func (a Axis) ticks(wanted int) (ticks []tick) {
	add := func(v float64) {
		if a.Holds(v) {
			ticks = append(ticks, tick{v, Number(v, 14)})
		}
	}
	switch decades := math.Log10(a.Max / a.Min); {
	case a.Names != nil:
		for i := 0; i < len(a.Names); i += 1 + (len(a.Names)-1)/(2*wanted) {
			ticks = append(ticks, tick{float64(i), a.Names[i]})
		}
	case a.Log && decades >= 1:
		stride := math.Ceil(decades / float64(wanted))
		for power := math.Floor(math.Log10(a.Min)); power <= math.Log10(a.Max)+1e-9; power += stride {
			add(math.Pow(10, power))
			if 2*decades <= float64(wanted) {
				add(3 * math.Pow(10, power))
			}
		}
	default:
		step := roundStep((a.Max - a.Min) / float64(wanted))
		if a.Whole {
			step = max(step, 1)
		}
		for k := range 2*wanted + 2 {
			add((math.Ceil(a.Min/step-1e-9) + float64(k)) * step)
		}
	}
	return ticks
}

func roundStep(rough float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5} {
		if rough <= 1.42*factor*power {
			return factor * power
		}
	}
	return 10 * power
}

// Number writes one for people, with up to so many significant digits, but all those before the point.
func Number(v float64, digits int) string {
	if size := math.Abs(v); size != 0 && (size < 1e-4 || size >= 1e7) {
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
	} else if size >= math.Pow10(digits) {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return strconv.FormatFloat(rounded+0, 'f', -1, 64) // adding 0 turns -0 into 0
}

// Panel is a rectangle of a figure, with axes.
type Panel struct {
	*Figure
	X, Y     Axis
	From, To XY
}

// At returns the place of a pair of values, moved onto the panel if it is outside.
func (p Panel) At(x, y float64) XY {
	within := func(share float64) float64 { return min(max(share, 0), 1) }
	return XY{p.From.X + within(p.X.Share(x))*(p.To.X-p.From.X), p.To.Y - within(p.Y.Share(y))*(p.To.Y-p.From.Y)}
}

// Panel adds one with its axes, which leaves margins at the top, right and bottom.
func (f *Figure) Panel(x, y Axis, top, right, bottom float64) Panel {
	const longest = 110
	p := Panel{f, x, y, XY{0, top}, XY{f.Width - right, f.Height - bottom}}
	rows := y.ticks(max(2, int((p.To.Y-p.From.Y)/45)))
	for _, t := range rows {
		p.From.X = max(p.From.X, min(Measure(t.text), longest)+32)
	}
	for _, t := range rows {
		level := p.At(x.Min, t.value).Y
		f.Path(Style{Stroke: Grid}, XY{p.From.X, level}, XY{p.To.X, level})
		f.Text(Faint, XY{p.From.X - 7, level}, 1, Fit(t.text, longest))
	}
	f.shapes = append(f.shapes, label{
		at:      XY{11, (p.From.Y + p.To.Y) / 2},
		text:    Fit(y.Label, p.To.Y-p.From.Y+30),
		ink:     Strong,
		anchor:  0.5,
		upright: true,
	})
	p.Ruler(f.Height - RulerHeight)
	return p
}

// Ruler adds the horizontal axis, at a height.
func (p Panel) Ruler(level float64) {
	width := p.To.X - p.From.X
	p.Path(Style{Stroke: Faint, Fade: 0.4}, XY{p.From.X, level}, XY{p.To.X, level})
	columns := p.X.ticks(max(2, int(width/70)))
	for _, t := range columns {
		x := p.At(t.value, p.Y.Min).X
		p.Path(Style{Stroke: Faint, Fade: 0.4}, XY{x, level}, XY{x, level + 4})
		p.Text(Faint, XY{x, level + 14}, 0.5, Fit(t.text, width/float64(len(columns))-2))
	}
	p.Text(Strong, XY{p.From.X + width/2, level + 32}, 0.5, Fit(p.X.Label, width))
}
