package polytope

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func unitBox(n int, rows ...Row) *Polytope {
	ones := slices.Repeat([]float64{1}, n)
	for i := range rows {
		rows[i].Tolerance = 1e-14
	}
	return &Polytope{Low: make([]float64, n), High: ones, Scale: ones, Rows: rows}
}

// dykstra is a slow, independent way to the same projection.
func dykstra(p *Polytope, start []float64) []float64 {
	x, corrections := slices.Clone(start), make([][]float64, len(p.Rows)+1)
	for i := range corrections {
		corrections[i] = make([]float64, len(x))
	}
	for range 20_000 {
		for i, correction := range corrections {
			floats.Add(x, correction)
			copy(correction, x)
			if i == len(p.Rows) {
				for j := range x {
					x[j] = min(max(x[j], p.Low[j]), p.High[j])
				}
			} else if row := p.Rows[i]; row.Equal || floats.Dot(row.Coefficients, x) > row.Bound {
				slack := row.Bound - floats.Dot(row.Coefficients, x)
				floats.AddScaled(x, slack/floats.Dot(row.Coefficients, row.Coefficients), row.Coefficients)
			}
			floats.Sub(correction, x)
		}
	}
	return x
}

func TestProjectAgreesWithDykstra(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		n := 2 + rng.IntN(6)
		inside, x := make([]float64, n), make([]float64, n)
		for j := range x {
			inside[j], x[j] = 0.1+0.8*rng.Float64(), 2*rng.NormFloat64()
		}
		var rows []Row
		for i := range 1 + rng.IntN(6) {
			row := Row{Coefficients: make([]float64, n), Equal: i < n/2 && rng.IntN(2) == 0}
			for j := range n {
				row.Coefficients[j] = rng.NormFloat64()
			}
			row.Bound = floats.Dot(row.Coefficients, inside)
			if !row.Equal {
				row.Bound += 0.3 * rng.Float64()
			}
			rows = append(rows, row)
		}
		p := unitBox(n, rows...)
		want := dykstra(p, x)
		if _, ok := p.Project(x); !ok || !floats.EqualApprox(x, want, 1e-6) {
			t.Fatalf("got %v (%v), want %v", x, ok, want)
		}
	}
}

func TestProjectTakesRedundantRows(t *testing.T) {
	sum := Row{Coefficients: []float64{1, 1, 1}, Bound: 1, Equal: true}
	p := unitBox(3, sum, sum, Row{Coefficients: []float64{1, -1, 0}}, Row{Coefficients: []float64{-1, 1, 0}})
	x := []float64{0.9, 0.1, 0.6}
	if _, ok := p.Project(x); !ok || !floats.EqualApprox(x, []float64{0.3, 0.3, 0.4}, 1e-12) {
		t.Errorf("got %v (%v)", x, ok)
	}
}

func TestProjectBlamesOnlyTheRowsInConflict(t *testing.T) {
	p := unitBox(3,
		Row{Coefficients: []float64{1, 1, 0}, Bound: 0.5},
		Row{Coefficients: []float64{0, 0, 1}, Bound: 0.2},
		Row{Coefficients: []float64{-1, 0, 0}, Bound: -0.6})
	if conflict, ok := p.Project([]float64{1, 1, 1}); ok || !slices.Equal(conflict, []int{0, 2}) {
		t.Errorf("got %v (%v), want rows 0 and 2", conflict, ok)
	}
}

func TestChord(t *testing.T) {
	p := unitBox(2, Row{Coefficients: []float64{1, 1}, Bound: 1})
	from, to := p.Chord([]float64{0.2, 0.4}, []float64{1, 1})
	if math.Abs(from+0.2) > 1e-15 || math.Abs(to-0.2) > 1e-15 {
		t.Errorf("got %v to %v", from, to)
	}
}
