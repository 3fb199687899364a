package surrogate

import (
	"math"
	"slices"

	"asktell/internal/numeric/linalg"
)

// Layout describes the columns of a model's inputs.
type Layout struct {
	// Categorical columns hold whole-number codes, one apart if they differ at all.
	Categorical []bool
	// Group counts from 0. Adjacent columns of one group describe one thing, and share a lengthscale.
	Group []int
	// Isotropic gives all groups one lengthscale.
	Isotropic bool
}

// Groups returns how many there are.
func (l Layout) Groups() int { return l.Group[len(l.Group)-1] + 1 }

// perGroup returns a copy of h for each group, about that group's columns.
func (l Layout) perGroup(h Hyperparameter) Hyperparameters {
	hs := slices.Repeat(Hyperparameters{h}, l.Groups())
	for c, group := range l.Group {
		hs[group].Columns = append(hs[group].Columns, c)
	}
	return hs
}

// perLengthscale is perGroup, unless the layout is isotropic.
func (l Layout) perLengthscale(h Hyperparameter) Hyperparameters {
	if l.Isotropic {
		return Hyperparameters{h}
	}
	return l.perGroup(h)
}

// lengthscale returns which one a column uses.
func (l Layout) lengthscale(column int) int {
	if l.Isotropic {
		return 0
	}
	return l.Group[column]
}

func (l Layout) lengthscales() int { return l.lengthscale(len(l.Group)-1) + 1 }

// caps returns the largest squared gap that each column can have.
func (l Layout) caps() []float64 {
	caps := make([]float64, len(l.Group))
	for c, categorical := range l.Categorical {
		caps[c] = math.MaxFloat64
		if categorical {
			caps[c] = 1
		}
	}
	return caps
}

// Points are inputs, kept both by rows and by columns so that loops over either
// run through adjacent memory.
type Points struct {
	rows    [][]float64
	columns []float64
	stride  int
}

// NewPoints keeps rows, which must not change afterwards.
func NewPoints(rows [][]float64) Points {
	p := Points{rows: rows, stride: linalg.Stride(len(rows))}
	if len(rows) > 0 {
		p.columns = make([]float64, p.stride*len(rows[0]))
		for i, row := range rows {
			for c, v := range row {
				p.columns[c*p.stride+i] = v
			}
		}
	}
	return p
}

// withoutLastColumn shares p's memory.
func (p Points) withoutLastColumn() Points {
	rows := make([][]float64, len(p.rows))
	for i, row := range p.rows {
		rows[i] = withoutLast(row)
	}
	return Points{rows: rows, columns: p.columns[:max(len(p.columns)-p.stride, 0)], stride: p.stride}
}

// lastRows returns the last n points.
func (p Points) lastRows(n int) [][]float64 { return p.rows[len(p.rows)-n:] }

// last returns the columns, stride apart, from where the last n points begin.
func (p Points) last(n int) []float64 { return p.columns[len(p.rows)-n:] }

// column returns column c of the last n points.
func (p Points) column(c, n int) []float64 { return p.last(n)[c*p.stride:][:n] }
