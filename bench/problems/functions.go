package problems

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize/functions"

	"asktell/internal/space"
)

func square(v float64) float64 { return v * v }

func sum(x []float64, term func(i int, v float64) float64) (total float64) {
	for i, v := range x {
		total += term(i, v)
	}
	return total
}

var (
	branin     = functions.BraninHoo{}.Func
	rosenbrock = functions.ExtendedRosenbrock{}.Func
	ackley     = functions.Ackley{}.Func
	levy       = functions.Levy{}.Func
	rastrigin  = functions.Rastrigin{}.Func
	camel      = functions.CamelSix{}.Func
)

func goldsteinPrice(x []float64) float64 {
	a, b := x[0], x[1]
	first := 1 + square(a+b+1)*(19-14*a+3*a*a-14*b+6*a*b+3*b*b)
	second := 30 + square(2*a-3*b)*(18-32*a+12*a*a+48*b-36*a*b+27*b*b)
	return first * second
}

func hartmann(widths, centres [4][]float64) func([]float64) float64 {
	return func(x []float64) (y float64) {
		for k, height := range []float64{1, 1.2, 3, 3.2} {
			exponent := sum(x, func(i int, v float64) float64 { return widths[k][i] * square(v-1e-4*centres[k][i]) })
			y -= height * math.Exp(-exponent)
		}
		return y
	}
}

var (
	hartmann3 = hartmann(
		[4][]float64{{3, 10, 30}, {0.1, 10, 35}, {3, 10, 30}, {0.1, 10, 35}},
		[4][]float64{{3689, 1170, 2673}, {4699, 4387, 7470}, {1091, 8732, 5547}, {381, 5743, 8828}})
	hartmann6 = hartmann(
		[4][]float64{
			{10, 3, 17, 3.5, 1.7, 8}, {0.05, 10, 17, 0.1, 8, 14},
			{3, 3.5, 1.7, 10, 17, 8}, {17, 8, 0.05, 10, 0.1, 14},
		},
		[4][]float64{
			{1312, 1696, 5569, 124, 8283, 5886}, {2329, 4135, 8307, 3736, 1004, 9991},
			{2348, 1451, 3522, 2883, 3047, 6650}, {4047, 8828, 8732, 5743, 1091, 381},
		})
)

// ellipsoid has curvatures that span the given ratio.
func ellipsoid(ratio float64) func([]float64) float64 {
	return func(x []float64) float64 {
		return sum(x, func(i int, v float64) float64 { return math.Pow(ratio, float64(i)/float64(len(x)-1)) * v * v })
	}
}

// plateau is flat but for one basin.
func plateau(x []float64) float64 { return math.Tanh(ellipsoid(4)(x) / 25) }

func kinks(x []float64) float64 {
	return sum(x, func(i int, v float64) float64 { return float64(1+i) * math.Abs(v) })
}

// stairs is a bowl of terraces, with a slight slope on each.
func stairs(x []float64) float64 {
	return sum(x, func(i int, v float64) float64 { return float64(1+2*i)*square(math.Round(v)) + 0.05*v*v })
}

// ridge has a sharp valley floor along its first axis.
func ridge(x []float64) float64 { return x[0]*x[0] + 10*floats.Norm(x[1:], 2) }

func styblinskiTang(x []float64) float64 {
	return sum(x, func(_ int, v float64) float64 { return (v*v*v*v - 16*v*v + 5*v) / 2 })
}

// edge has its minimum on the boundary in every other parameter.
func edge(x []float64) float64 {
	return sum(x, func(i int, v float64) float64 {
		if i%2 == 0 {
			return v * (1 + x[i+1]) / float64(1+i)
		}
		return 2 * square(v-0.4+0.3*x[i-1])
	})
}

// powers is a sum of different powers, whose exponents run from 2 to 6.
func powers(x []float64) float64 {
	return math.Sqrt(sum(x, func(i int, v float64) float64 {
		exponent := 2 + 4*float64(i)/float64(len(x)-1)
		return math.Pow(math.Abs(v), exponent)
	}))
}

// wells is the lowest of a dozen Gaussian wells at random places.
func wells(d, budget int) func(*rand.Rand) Instance {
	return func(rng *rand.Rand) Instance {
		var centres, widths [][]float64
		for range 12 {
			centres = append(centres, fill(d, func() float64 { return between(0.1, 0.9, rng) }))
			widths = append(widths, fill(d, func() float64 { return 0.1 * math.Pow(3, rng.Float64()) }))
		}
		return minimizing(unitBox(d), budget, -1, func(s space.Settings) (y float64) {
			x := numbers(s)
			for k, centre := range centres {
				depth := 1 - 0.25*math.Sqrt(float64(k))
				exponent := sum(x, func(i int, v float64) float64 { return square((v-centre[i])/widths[k][i]) / 2 })
				y = min(y, -depth*math.Exp(-exponent))
			}
			return y
		})
	}
}

// mixed is a made-up training job: a log rate whose best value depends on a
// category, and divergence above it.
func mixed(rng *rand.Rand) Instance {
	kinds := []any{"a", "b", "c", "d"}
	offset := map[any]float64{}
	bestRate := map[any]float64{}
	for k, rank := range rng.Perm(len(kinds)) {
		offset[kinds[k]] = []float64{0, 0.03, 0.08, 0.2}[rank]
		bestRate[kinds[k]] = between(-4.5, -2, rng)
	}
	bestDepth := float64(2 + rng.IntN(10))
	bestDrop := between(0.05, 0.6, rng)

	parameters := []space.Parameter{
		{Name: "rate", Type: space.Float, Min: new(1e-6), Max: new(1.0), Log: true},
		{Name: "depth", Type: space.Int, Min: new(1.0), Max: new(12.0)},
		{Name: "drop", Type: space.Float, Min: new(0.0), Max: new(0.8)},
		{Name: "kind", Type: space.Categorical, Values: kinds},
	}
	const optimum = 0.1
	return minimizing(parameters, 40, optimum, func(s space.Settings) float64 {
		x := numbers(s[:3])
		kind := s[3].Value
		miss := math.Log10(x[0]) - bestRate[kind]
		divergence := 3 * math.Pow(max(0, miss-1), 3)
		return optimum + offset[kind] + 0.04*miss*miss + divergence +
			0.002*square(x[1]-bestDepth) + 0.3*square(x[2]-bestDrop)
	})
}
