package population

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"asktell/internal/optimizer/stepwise"
)

// cmaes is the covariance matrix adaptation evolution strategy, with negative
// weights for the worse half. Its population doubles at each restart. The symbols
// are those of Hansen's tutorial.
type cmaes struct {
	Lambda int
	Mean   vector
	Sigma  float64
	C      []float64
	// The evolution paths of the step size and of the covariance.
	PathSigma, PathC vector
	Generation       int
}

func beginCMAES(lab *lab, from vector, size int) *cmaes {
	n := lab.N
	m := &cmaes{Mean: from, Sigma: 0.2, C: make([]float64, n*n), PathSigma: make(vector, n), PathC: make(vector, n)}
	m.Lambda = cmp.Or(size, (4+int(3*math.Log(float64(n))))<<min(lab.Run, 5))
	for i := range n {
		m.C[i*n+i] = 1
	}
	if leaders := lab.Leaders(n + 1); len(leaders) > n { // it keeps no elite, so a wide start would lose the best result
		m.Sigma = min(max(leaders[n].Distance(from)/math.Sqrt(float64(n)), 1e-3), 0.04)
	}
	return m
}

func (m *cmaes) Step(lab *lab) bool {
	n, rates := lab.N, newRates(lab.N, m.Lambda)
	c := mat.NewSymDense(n, m.C)
	var eigen mat.EigenSym
	if !eigen.Factorize(c, true) {
		return true
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	variances := eigen.Values(nil)
	if variances[0] < 1e-14*variances[n-1] || m.Sigma*math.Sqrt(variances[n-1]) < converged || m.Sigma*math.Sqrt(variances[0]) > 10 {
		return true
	}
	rotate := func(v vector) vector { return lab.Fill(func(i int) float64 { return v.Dot(axes.RawRowView(i)) }) }

	zs, ys, xs := make([]vector, m.Lambda), make([]vector, m.Lambda), make([]vector, m.Lambda)
	for k := range xs {
		z := lab.Fill(func(int) float64 { return lab.Rand.NormFloat64() })
		zs[k], ys[k] = rotate(z), rotate(lab.Fill(func(i int) float64 { return math.Sqrt(variances[i]) * z[i] }))
		xs[k] = folded(m.Mean.Plus(m.Sigma, ys[k]))
	}
	costs := lab.Costs(xs...)
	order := stepwise.Order(costs)
	m.adapt(c, rates, stepwise.Pick(zs, order), stepwise.Pick(ys, order))
	least, most := floats.Min(costs), floats.Max(costs)
	return most-least <= 1e-12*math.Abs(least) && m.Generation > 10 || math.IsInf(least, 1)
}

// adapt takes the moves y from the best to the worst, and z = C^(-1/2)·y.
func (m *cmaes) adapt(c *mat.SymDense, r rates, zs, ys []vector) {
	n := float64(len(m.Mean))
	y, z := make(vector, len(m.Mean)), make(vector, len(m.Mean))
	for k, w := range r.weights {
		y, z = y.Plus(max(w, 0), ys[k]), z.Plus(max(w, 0), zs[k])
	}
	m.Mean, m.Generation = m.Mean.Plus(m.Sigma, y), m.Generation+1

	m.PathSigma = m.PathSigma.Times(1-r.sigma).Plus(math.Sqrt(r.sigma*(2-r.sigma)*r.muEff), z)
	length := m.PathSigma.Norm() / (math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n)))
	m.Sigma *= math.Exp(min(r.sigma/r.damping*(length-1), 1))

	kept := 1 - r.one - r.mu*floats.Sum(r.weights)
	if m.PathC = m.PathC.Times(1 - r.path); length < (1.4+2/(n+1))*math.Sqrt(1-math.Pow(1-r.sigma, 2*float64(m.Generation))) {
		m.PathC = m.PathC.Plus(math.Sqrt(r.path*(2-r.path)*r.muEff), y)
	} else { // the step size is growing fast, which is no shape to learn
		kept += r.one * r.path * (2 - r.path)
	}
	c.ScaleSym(kept, c)
	c.SymRankOne(c, r.one, mat.NewVecDense(len(y), m.PathC))
	for k, w := range r.weights {
		if w < 0 {
			w *= n / zs[k].Dot(zs[k])
		}
		c.SymRankOne(c, r.mu*w, mat.NewVecDense(len(y), ys[k]))
	}
}

// rates are the weights by rank, and the learning rates.
type rates struct {
	weights                              []float64
	muEff, sigma, damping, path, one, mu float64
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
	floats.Scale(1/floats.Sum(good), good)
	floats.Scale(min(1+r.one/r.mu, 1+2*effective(bad)/(r.muEff+2), (1-r.one-r.mu)/(n*r.mu))/-floats.Sum(bad), bad)
	return r
}

// folded mirrors x into the cube at its faces, which leaves no plateau outside it.
func folded(x vector) vector {
	inside := make(vector, len(x))
	for i, v := range x {
		inside[i] = math.Abs(math.Remainder(v, 2))
	}
	return inside
}
