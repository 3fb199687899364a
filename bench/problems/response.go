package problems

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
)

// response is the true result of a lab-like problem. Every part of it is at most 1, and is 1
// at the peak under the best levels, so that the optimum is known.
type response struct {
	has     traits
	numbers int
	peak    vector
	// factors has one for each number that matters, and rivals the lower hills.
	factors, rivals []func(x vector) float64
	categories      [][]level
	// Beyond the plane through edge with this normal, only the share remains of the result.
	edge, normal vector
	remains      float64
	// The result runs from 0 to 100 between these heights.
	least, most float64
}

// level is one value of a category. It scales the result, and moves the peak.
type level struct {
	scale float64
	shift vector
}

func levelName(k int) string { return string(rune('a' + k)) }

func newResponse(has traits, numbers int, rng *rand.Rand) *response {
	r := &response{has: has, numbers: numbers, most: 1}
	r.peak = fill(numbers, func() float64 { return between(0.08, 0.92, rng) })
	r.addFactors(rng)
	if has&hills != 0 {
		r.addRivals(rng)
	}
	if has&categories != 0 {
		r.addCategories(rng)
	}
	if has&decomposes != 0 {
		r.normal = fill(numbers, func() float64 { return 0.4 * rng.NormFloat64() })
		r.normal[rng.IntN(len(r.factors))] += math.Copysign(1, rng.NormFloat64())
		floats.Scale(1/floats.Norm(r.normal, 2), r.normal)
		r.edge = floats.AddScaledTo(make(vector, numbers), r.peak, between(0.01, 0.1, rng), r.normal)
		r.remains = between(0, 0.4, rng)
	}
	if has&ceiling != 0 {
		r.most = between(0.8, 0.95, rng)
	}
	if has&floor != 0 {
		heights := fill(500, func() float64 { return r.height(fill(numbers, rng.Float64), r.drawLevels(rng)) })
		slices.Sort(heights)
		r.least = min(heights[int(between(0.5, 0.95, rng)*float64(len(heights)))], 0.75*r.most)
	}
	return r
}

// addFactors leaves the last numbers idle in some instances.
func (r *response) addFactors(rng *rand.Rand) {
	active := r.numbers
	if r.numbers > 3 {
		active -= rng.IntN(r.numbers / 2)
	}
	// More numbers get broader hills, or nearly every result would be 0.
	breadth := 0.13 * math.Sqrt(float64(active))
	if r.has&hills != 0 {
		breadth *= 0.7
	}
	for i := range active {
		width := breadth * between(1, 2.5, rng)
		onBound := r.has&corner != 0 || r.has&faces != 0 && (i == 0 || rng.IntN(2) == 0)
		switch {
		case onBound:
			r.factors = append(r.factors, r.slope(i, width, rng))
		case r.has&product != 0 && r.has&screen == 0:
			r.factors = append(r.factors, r.riseAndDecay(i, rng))
		default:
			r.factors = append(r.factors, r.bell(i, rng.IntN(active), width, rng))
		}
	}
}

// slope moves the peak to a bound of number i, toward which the factor still rises.
func (r *response) slope(i int, width float64, rng *rand.Rand) func(vector) float64 {
	r.peak[i] = float64(rng.IntN(2))
	beyond := between(0.05, 0.4, rng)
	return func(x vector) float64 {
		distance := math.Abs(x[i]-r.peak[i]) + beyond
		return math.Exp(-(distance*distance - beyond*beyond) / (4.5 * width * width))
	}
}

// riseAndDecay is the yield of an intermediate: it is 0 at one bound, rises, and decays.
func (r *response) riseAndDecay(i int, rng *rand.Rand) func(vector) float64 {
	from := float64(rng.IntN(2))
	order := between(0.5, 2.5, rng)
	return func(x vector) float64 {
		t := math.Abs(x[i]-from) / math.Abs(r.peak[i]-from)
		return math.Pow(t*math.Exp(1-t), order)
	}
}

// bell is around the peak of number i, which moves with number j.
func (r *response) bell(i, j int, width float64, rng *rand.Rand) func(vector) float64 {
	if r.has&screen != 0 {
		r.peak[i] = math.Round(4*r.peak[i]) / 4
	}
	shear := 0.4 * rng.NormFloat64()
	if i == j {
		shear = 0
	}
	return func(x vector) float64 {
		z := (x[i] - r.peak[i] + shear*(x[j]-r.peak[j])) / width
		return math.Exp(-z * z / 2)
	}
}

func (r *response) addRivals(rng *rand.Rand) {
	active := len(r.factors)
	for range 1 + rng.IntN(3) {
		centre := fill(active, rng.Float64)
		width := 0.13 * math.Sqrt(float64(active)) * between(0.8, 1.6, rng)
		height := between(0.45, 0.8, rng)
		r.rivals = append(r.rivals, func(x vector) float64 {
			z := floats.Distance(x[:active], centre, 2) / width
			return height * math.Exp(-z*z/2)
		})
	}
}

func (r *response) addCategories(rng *rand.Rand) {
	for range 1 + rng.IntN(3) {
		levels := make([]level, 3+rng.IntN(6))
		for k := range levels {
			shift := fill(r.numbers, func() float64 { return 0.1 * rng.NormFloat64() })
			levels[k] = level{scale: between(0.1, 0.9, rng), shift: shift}
		}
		levels[rng.IntN(len(levels))] = level{scale: 1, shift: make(vector, r.numbers)}
		r.categories = append(r.categories, levels)
	}
}

func (r *response) drawLevels(rng *rand.Rand) (levels []level) {
	for _, category := range r.categories {
		levels = append(levels, category[rng.IntN(len(category))])
	}
	return levels
}

// height is the result before the floor and the ceiling, from 0 to 1.
func (r *response) height(x vector, levels []level) float64 {
	scale := 1.0
	if r.normal != nil && floats.Dot(r.normal, x) > floats.Dot(r.normal, r.edge) {
		scale = r.remains
	}
	x = slices.Clone(x)
	for _, l := range levels {
		scale *= l.scale
		floats.Sub(x, l.shift)
	}
	height := 1.0
	for _, factor := range r.factors {
		height *= factor(x)
	}
	for _, rival := range r.rivals {
		height = max(height, rival(x))
	}
	return scale * height
}

// at returns the result, from 0 to 100.
func (r *response) at(s space.Settings) float64 {
	var levels []level
	for c, setting := range s[r.numbers:] {
		levels = append(levels, r.categories[c][setting.Value.(string)[0]-'a'])
	}
	share := (r.height(numbers(s[:r.numbers]), levels) - r.least) / (r.most - r.least)
	return 100 * min(max(share, 0), 1)
}
