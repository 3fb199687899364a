package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// Gradients are the slopes of a twin: those of the function, plus an error. Each
// component of the error is a GP of its own, with a squared-exponential kernel. That
// is where this departs from the usual GP with derivative observations (Solak et al., 2003),
// whose errors are independent from point to point.
type Gradients struct {
	// Columns are the numeric ones that the slopes are along, in ascending order.
	Columns []int
	// At has the inputs, which lie near the unit cube.
	At [][]float64
	// Slopes has a row for each input. NaN marks one that was not given.
	Slopes [][]float64
	// Scales has, for each input, the size of an error of 1.
	Scales []float64
}

// rows is how many rows the slopes add to a GP: those of the first input, then of the second.
func (g *Gradients) rows() int {
	if g == nil {
		return 0
	}
	return len(g.At) * len(g.Columns)
}

// twin is the covariances that involve slopes, at given hyperparameters.
type twin struct {
	*Gradients
	terms                         []smoothTerm
	errorVariance, errorPrecision float64
	places                        places
	// before[c] counts the Columns below c.
	before []int
}

// newTwin takes a covariance whose kernel is Smooth.
func newTwin(gradients *Gradients, covariance Covariance, theta []float64, places places) *twin {
	terms, _ := smoothTerms(covariance, 0)
	t := &twin{
		Gradients:      gradients,
		terms:          terms,
		errorVariance:  math.Exp(theta[places.twinVariance]),
		errorPrecision: math.Exp(-2 * theta[places.twinLengthscale]),
		places:         places,
		before:         make([]int, len(gradients.At[0])+1),
	}
	for c := range t.before {
		t.before[c], _ = slices.BinarySearch(t.Columns, c)
	}
	return t
}

// pairing is one term between two inputs.
type pairing struct {
	*smoothTerm
	s1, s2, s3 float64
	w, q       []float64 // by column
	// columns are those of the term that have slopes; the first is the first-th of them all.
	columns []int
	first   int
}

// eachTerm yields every term that has slopes, between x and the i-th input.
func (t *twin) eachTerm(x []float64, i int, yield func(p *pairing)) {
	s := borrow(2 * len(x))
	defer s.release()
	p := pairing{w: s.take(len(x)), q: s.take(len(x))}
	for k := range t.terms {
		p.smoothTerm = &t.terms[k]
		p.first = t.before[p.from]
		p.columns = t.Columns[p.first:t.before[p.to]]
		if len(p.columns) > 0 {
			p.s1, p.s2, p.s3 = p.between(p.w, p.q, x, t.At[i])
			yield(&p)
		}
	}
}

// of returns the entries of the i-th input.
func (t *twin) of(v []float64, i int) []float64 { return v[i*len(t.Columns):][:len(t.Columns)] }

// row sets dst to the covariances between the value at x and the slopes.
func (t *twin) row(dst, x []float64) {
	for i := range t.At {
		t.valueAndSlopes(t.of(dst, i), x, i)
	}
}

func (t *twin) valueAndSlopes(dst, x []float64, i int) {
	clear(dst)
	t.eachTerm(x, i, func(p *pairing) {
		for b, c := range p.columns {
			dst[p.first+b] += p.s1 * p.w[c]
		}
	})
}

// addInputGradient adds Σ weights[i]·∂row(x)[i]/∂x to gradient.
func (t *twin) addInputGradient(gradient, x, weights []float64) {
	for i := range t.At {
		t.eachTerm(x, i, func(p *pairing) {
			var along float64
			for b, c := range p.columns {
				weight := t.of(weights, i)[p.first+b]
				along += weight * p.w[c]
				gradient[c] += weight * p.s1 * p.precisions[c]
			}
			floats.AddScaled(gradient[p.from:p.to], -p.s2*along, p.w[p.from:p.to])
		})
	}
}

// errorBetween returns the covariance of the errors of one column at two inputs,
// and their squared distance in its lengthscales.
func (t *twin) errorBetween(i, j int) (covariance, r2 float64) {
	for c, v := range t.At[i] {
		r2 += t.errorPrecision * min((v-t.At[j][c])*(v-t.At[j][c]), 1)
	}
	return t.errorVariance * t.Scales[i] * t.Scales[j] * math.Exp(-min(r2/2, 300)), r2
}

// fill sets the rows of the i-th input in the upper triangle of K: against the
// slopes from its own on, and then against the values at the points.
func (t *twin) fill(k linalg.Matrix, i int, points Points) {
	d := len(t.Columns)
	m := t.rows()
	rows := k.From(i*d, 0)
	for a := range d {
		clear(rows.Row(a, i*d, m))
	}
	for j := i; j < len(t.At); j++ {
		t.eachTerm(t.At[i], j, func(p *pairing) {
			for a, ca := range p.columns {
				row := rows.Row(p.first+a, j*d+p.first, (j+1)*d)
				factor := -p.s2 * p.w[ca]
				for b, cb := range p.columns {
					row[b] += factor * p.w[cb]
				}
				row[a] += p.s1 * p.precisions[ca]
			}
		})
		covariance, _ := t.errorBetween(i, j)
		for a := range d {
			rows.Row(a, j*d, m)[a] += covariance
		}
	}
	column := make([]float64, d)
	for j, x := range points.rows {
		t.valueAndSlopes(column, x, i)
		for a, v := range column {
			rows.Row(a, m+j, m+j+1)[0] = v
		}
	}
}

// addHyperGradient adds Σ weights·∂K/∂theta over the entries that fill sets, to
// gradient. The weights below the diagonal are 0.
func (t *twin) addHyperGradient(gradient []float64, weights linalg.Matrix, i int, points Points) {
	d := len(t.Columns)
	m := t.rows()
	rows := weights.From(i*d, 0)
	for j := i; j < len(t.At); j++ {
		t.eachTerm(t.At[i], j, func(p *pairing) { p.addForSlopes(gradient, rows.From(p.first, j*d+p.first)) })
		covariance, r2 := t.errorBetween(i, j)
		for a := range d {
			weight := rows.Row(a, j*d, m)[a]
			gradient[t.places.twinVariance] += weight * covariance
			gradient[t.places.twinLengthscale] += weight * covariance * r2
		}
	}
	for j, x := range points.rows {
		t.eachTerm(x, i, func(p *pairing) { p.addForValue(gradient, rows.From(p.first, m+j)) })
	}
}

// addForSlopes is for a block of weights between the slopes at two inputs.
func (p *pairing) addForSlopes(gradient []float64, weights linalg.Matrix) {
	var diagonal, outer float64
	for a, ca := range p.columns {
		row := weights.Row(a, 0, len(p.columns))
		var sum float64
		for b, cb := range p.columns {
			sum += row[b]*p.w[cb] + weights.Data[b*weights.Stride+a]*p.w[cb]
		}
		diagonal += row[a] * p.precisions[ca]
		outer += sum * p.w[ca] / 2
		gradient[p.lengthscaleAt(ca)] += 2 * (p.s2*sum*p.w[ca] - p.s1*p.precisions[ca]*row[a])
	}
	p.addThroughDistance(gradient, p.s1*diagonal-p.s2*outer, p.s2*diagonal-p.s3*outer)
}

// addForValue is for a column of weights between the slopes at one input and the value at another.
func (p *pairing) addForValue(gradient []float64, weights linalg.Matrix) {
	var along float64
	for b, c := range p.columns {
		part := weights.Data[b*weights.Stride] * p.w[c]
		along += part
		gradient[p.lengthscaleAt(c)] -= 2 * p.s1 * part
	}
	p.addThroughDistance(gradient, p.s1*along, p.s2*along)
}

// addThroughDistance takes a weighted sum of covariances, and -2 times its derivative by r².
func (p *pairing) addThroughDistance(gradient []float64, sum, slope float64) {
	gradient[p.varianceAt] += sum
	for c := p.from; c < p.to; c++ {
		gradient[p.lengthscaleAt(c)] += slope * p.q[c]
	}
}
