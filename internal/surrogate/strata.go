package surrogate

// SameStratum returns the kernel that is 1 between points that agree in some categorical
// columns, and otherwise 0. In a Product, it makes each stratum a function of its own.
func SameStratum(columns []int) Kernel { return sameStratum{columns: columns} }

type sameStratum struct {
	columns []int
	points  Points
}

func (k sameStratum) Hyperparameters() Hyperparameters { return nil }

func (k sameStratum) On(_ []float64, points Points) Covariance { return sameStratum{k.columns, points} }

func (k sameStratum) Row(dst, x []float64) {
	for i, point := range k.points.lastRows(len(dst)) {
		dst[i] = 1
		for _, c := range k.columns {
			if point[c] != x[c] {
				dst[i] = 0
			}
		}
	}
}

func (k sameStratum) Variance([]float64) float64                    { return 1 }
func (k sameStratum) AddHyperGradient(_, _, _ []float64)            {}
func (k sameStratum) AddInputGradient(_, _, _ []float64)            {}
func (k sameStratum) AddVarianceGradient(_, _ []float64, _ float64) {}
