package campaign

import (
	"testing"

	"asktell/bench/problems"
)

func BenchmarkStandardSuite(b *testing.B) {
	for seed := 0; b.Loop(); seed++ {
		for _, problem := range problems.Functions() {
			if problem.Suite != problems.Standard {
				continue
			}
			if _, err := Run(b.Context(), &Product{}, problem.Instance(seed), Rules{}); err != nil {
				b.Fatal(err)
			}
		}
	}
}
