package population

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"asktell/internal/optimizer/stepwise"
)

const (
	// coldSigma is the first step size where no results say where to look.
	coldSigma = 0.2
	// Where they do, it follows their spread, between these.
	leastWarmSigma, largestWarmSigma = 1e-3, 0.04
	// maxLambdaDoublings bounds how often the population doubles.
	maxLambdaDoublings = 5

	// A run ends once its least variance is this share of its greatest, and so is rounding error;
	leastVarianceRatio = 1e-14
	// or once its narrowest spread is so many sides of the cube;
	diverged = 10
	// or once, after so many generations, the costs of one differ by no more than this share.
	leastGenerations, flatCosts = 10, 1e-12
)

// cmaes is the covariance matrix adaptation evolution strategy, with negative weights for
// the worse half. The symbols are those of Hansen's "The CMA Evolution Strategy: A Tutorial".
// Its population doubles at each restart, as in IPOP-CMA-ES (Auger and Hansen, 2005).
//
// Ours mirrors its samples into the cube instead of penalizing them. It learns the step
// size a little faster than the tutorial's, but lets it grow by at most e in a generation.
type cmaes struct {
	Lambda int
	Mean   vector
	Sigma  float64
	C      []float64 // by rows, of which only the upper triangle is kept
	// The evolution paths of the step size and of the covariance.
	PathSigma, PathC vector
	Generation       int
}

func beginCMAES(lab *lab, from vector, size int) *cmaes {
	n := lab.N
	m := &cmaes{
		Lambda:    cmp.Or(size, (4+int(3*math.Log(float64(n))))<<min(lab.Run, maxLambdaDoublings)),
		Mean:      from,
		Sigma:     coldSigma,
		C:         make([]float64, n*n),
		PathSigma: make(vector, n),
		PathC:     make(vector, n),
	}
	for i := range n {
		m.C[i*n+i] = 1
	}
	// It keeps no elite, so a wide start would lose the best result.
	if leaders := lab.Leaders(n + 1); len(leaders) > n {
		spread := leaders[n].Distance(from) / math.Sqrt(float64(n))
		m.Sigma = min(max(spread, leastWarmSigma), largestWarmSigma)
	}
	return m
}

func (m *cmaes) Step(lab *lab) bool {
	n := lab.N
	c := mat.NewSymDense(n, m.C)
	var eigen mat.EigenSym
	if !eigen.Factorize(c, true) {
		return true
	}
	variances := eigen.Values(nil)
	if m.degenerate(variances[0], variances[n-1]) {
		return true
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	rotate := func(v vector) vector { return lab.Fill(func(i int) float64 { return v.Dot(axes.RawRowView(i)) }) }

	zs, ys, xs := make([]vector, m.Lambda), make([]vector, m.Lambda), make([]vector, m.Lambda)
	for k := range xs {
		z := lab.Fill(func(int) float64 { return lab.Rand.NormFloat64() })
		zs[k] = rotate(z)
		ys[k] = rotate(lab.Fill(func(i int) float64 { return math.Sqrt(variances[i]) * z[i] }))
		xs[k] = folded(m.Mean.Plus(m.Sigma, ys[k]))
	}
	costs := lab.Costs(xs...)
	order := stepwise.Order(costs)
	m.adapt(c, newRates(n, m.Lambda), stepwise.Pick(zs, order), stepwise.Pick(ys, order))

	least, most := floats.Min(costs), floats.Max(costs)
	flat := most-least <= flatCosts*math.Abs(least) && m.Generation > leastGenerations
	return flat || math.IsInf(least, 1)
}

// degenerate reports, from the extreme eigenvalues of C, whether the distribution has collapsed or diverged.
func (m *cmaes) degenerate(least, greatest float64) bool {
	narrowest, widest := m.Sigma*math.Sqrt(least), m.Sigma*math.Sqrt(greatest)
	return least < leastVarianceRatio*greatest || widest < converged || narrowest > diverged
}

// adapt takes the moves y from the best to the worst, and z = C^(-1/2)·y.
func (m *cmaes) adapt(c *mat.SymDense, r rates, zs, ys []vector) {
	n := float64(len(m.Mean))
	y, z := make(vector, len(m.Mean)), make(vector, len(m.Mean))
	for k, w := range r.weights {
		y = y.Plus(max(w, 0), ys[k])
		z = z.Plus(max(w, 0), zs[k])
	}
	m.Mean = m.Mean.Plus(m.Sigma, y)
	m.Generation++

	// The step size grows if its path is longer than it would be under random selection.
	m.PathSigma = m.PathSigma.Times(1-r.sigma).Plus(math.Sqrt(r.sigma*(2-r.sigma)*r.muEff), z)
	expected := math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n)) // the length of a standard normal vector
	length := m.PathSigma.Norm() / expected
	m.Sigma *= math.Exp(min(r.sigma/r.damping*(length-1), 1))

	kept := 1 - r.one - r.mu*floats.Sum(r.weights)
	m.PathC = m.PathC.Times(1 - r.path)
	warmedUp := math.Sqrt(1 - math.Pow(1-r.sigma, 2*float64(m.Generation))) // a path begins at 0
	if length < (1.4+2/(n+1))*warmedUp {
		m.PathC = m.PathC.Plus(math.Sqrt(r.path*(2-r.path)*r.muEff), y)
	} else { // the step size is growing fast, which is no shape to learn
		kept += r.one * r.path * (2 - r.path)
	}

	// The rank-one update, and then the rank-μ one.
	c.ScaleSym(kept, c)
	c.SymRankOne(c, r.one, mat.NewVecDense(len(y), m.PathC))
	for k, w := range r.weights {
		if w < 0 { // however long a bad move was, C must stay positive definite
			w *= n / zs[k].Dot(zs[k])
		}
		c.SymRankOne(c, r.mu*w, mat.NewVecDense(len(y), ys[k]))
	}
}

// rates are the weights by rank, and the learning rates.
type rates struct {
	weights []float64
	muEff   float64 // how many equal weights the positive ones amount to
	sigma   float64 // c_σ, of the step size's path
	damping float64 // d_σ, of the step size
	path    float64 // c_c, of the covariance's path
	one     float64 // c_1, of the rank-one update
	mu      float64 // c_μ, of the rank-μ update
}

func newRates(dimensions, lambda int) (r rates) {
	n := float64(dimensions)
	for k := range lambda {
		r.weights = append(r.weights, math.Log(float64(lambda+1)/2/float64(k+1)))
	}
	good, bad := r.weights[:lambda/2], r.weights[lambda/2:]
	effective := func(w []float64) float64 { return math.Pow(floats.Sum(w), 2) / floats.Dot(w, w) }

	r.muEff = effective(good)
	r.sigma = (r.muEff + 2) / (n + r.muEff + 3)
	r.damping = 1 + 2*max(0, math.Sqrt((r.muEff-1)/(n+1))-1) + r.sigma
	r.path = (4 + r.muEff/n) / (n + 4 + 2*r.muEff/n)
	r.one = 2 / ((n+1.3)*(n+1.3) + r.muEff)
	r.mu = min(1-r.one, 2*(0.25+r.muEff-2+1/r.muEff)/((n+2)*(n+2)+r.muEff))

	// The positive weights sum to 1, and the negative ones to minus the least of three bounds.
	noDecay := 1 + r.one/r.mu
	balanced := 1 + 2*effective(bad)/(r.muEff+2)
	positiveDefinite := (1 - r.one - r.mu) / (n * r.mu)
	floats.Scale(1/floats.Sum(good), good)
	floats.Scale(min(noDecay, balanced, positiveDefinite)/-floats.Sum(bad), bad)
	return r
}
