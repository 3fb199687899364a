package campaign

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"asktell/bench/problems"
)

// BenchmarkSuggest is for profiling, without HTTP or a database. The command speed gives the published figures.
func BenchmarkSuggest(b *testing.B) {
	for _, c := range []struct{ results, dimensions, objectives, count int }{
		{20, 4, 1, 1}, {50, 6, 1, 1}, {200, 6, 1, 1}, {500, 10, 1, 1}, {100_000, 10, 1, 1}, {100, 6, 2, 1}, {100, 6, 1, 96},
	} {
		b.Run(fmt.Sprintf("results=%d,d=%d,objectives=%d,count=%d", c.results, c.dimensions, c.objectives, c.count), func(b *testing.B) {
			instance, start := problems.Timed(c.dimensions, c.objectives), Product{}
			check := func(err error) {
				if err != nil {
					b.Fatal(err)
				}
			}
			round := func(p *Product, count int) {
				points, err := p.Ask(b.Context(), count)
				check(err)
				check(p.Tell(b.Context(), instance.Report(points[0])))
			}
			check(start.Start(b.Context(), instance))
			check(start.Load(b.Context(), instance.Sample(c.results, rand.New(rand.NewPCG(1, 1)))))
			round(&start, 1)
			for i, player := 0, start; b.Loop(); i++ {
				if c.count > 1 || i%min(c.results/4, 80) == 0 { // before the study outgrows its size
					player = start
				}
				round(&player, c.count)
			}
		})
	}
}
