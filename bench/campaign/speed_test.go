package campaign

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"asktell/bench/problems"
	"asktell/internal/service"
)

// BenchmarkSuggest is for profiling, without HTTP or a database. The command speed gives the published figures.
func BenchmarkSuggest(b *testing.B) {
	for _, c := range []struct{ results, dimensions, objectives, count int }{
		{20, 4, 1, 1}, {50, 6, 1, 1}, {200, 6, 1, 1}, {500, 10, 1, 1}, {100_000, 10, 1, 1},
		{100, 6, 2, 1},
		{100, 6, 1, 96},
	} {
		name := fmt.Sprintf("results=%d,d=%d,objectives=%d,count=%d", c.results, c.dimensions, c.objectives, c.count)
		instance := problems.Timed(c.dimensions, c.objectives)
		b.Run(name, func(b *testing.B) { timeRounds(b, instance, c.results, c.count) })
	}
}

// BenchmarkSources is BenchmarkSuggest with sources of 200 results each, once those are fitted.
func BenchmarkSources(b *testing.B) {
	for _, results := range []int{20, 100} {
		for _, sources := range []int{0, 8, 64} {
			b.Run(fmt.Sprintf("results=%d,sources=%d", results, sources), func(b *testing.B) {
				instance := problems.Timed(6, 1).WithSiblings(sources, 200, 1, rand.New(rand.NewPCG(2, 2)))
				timeRounds(b, instance, results, 1)
			})
		}
	}
}

// BenchmarkPlates times one of 96 with and without batch constraints, from the design and from the model.
func BenchmarkPlates(b *testing.B) {
	screen := problems.Timed(4, 1)
	screen.Definition.Parameters = slices.Clone(screen.Definition.Parameters)
	for i := range screen.Definition.Parameters {
		screen.Definition.Parameters[i].Step = new(0.125)
	}
	constraints := [][]string{
		nil, {"sum(x0) <= 20"}, {"distinct(x1) <= 3"}, {"sum(x2 > 0.5) <= 8"}, {"sum(x0 * x1 + x2) <= 40"},
		{"sum(x0) <= 20", "distinct(x1) <= 3", "sum(x2 > 0.5) <= 8"},
	}
	for _, results := range []int{0, 100} {
		for k, instance := range []problems.Instance{problems.Timed(6, 1), screen} {
			for _, texts := range constraints {
				kind := []string{"floats", "listed"}[k]
				name := fmt.Sprintf("results=%d,%s,%s", results, kind, strings.Join(texts, ";"))
				b.Run(name, func(b *testing.B) { timePlates(b, instance, results, texts) })
			}
		}
	}
}

func timePlates(b *testing.B, instance problems.Instance, results int, constraints []string) {
	var start Product
	err := start.Start(b.Context(), instance)
	err = errors.Join(err, start.Load(b.Context(), instance.Sample(results, rand.New(rand.NewPCG(1, 1)))))
	start.BatchConstraints = constraints
	for err == nil && b.Loop() {
		_, err = new(start).Ask(b.Context(), 96)
	}
	if err != nil {
		b.Fatal(err)
	}
}

func timeRounds(b *testing.B, instance problems.Instance, results, count int) {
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
	var start Product
	check(start.Start(b.Context(), instance))
	check(start.Load(b.Context(), instance.Sample(results, rand.New(rand.NewPCG(1, 1)))))
	round(&start, 1)
	for i, player := 0, start; b.Loop(); i++ {
		if count > 1 || i%min(results/4, 80) == 0 { // before the study outgrows its size
			player = start
		}
		round(&player, count)
	}
}

// BenchmarkAlgorithms times a suggestion and its result in 8 dimensions, over the 200 trials that follow so many.
func BenchmarkAlgorithms(b *testing.B) {
	for _, name := range service.Algorithms()[1:] {
		instance, early := problems.Timed(8, 1), Product{}
		instance.Definition.Algorithm.Name = name
		// advance runs n more trials, so many at a time.
		advance := func(p *Product, n, count int) {
			for n > 0 {
				points, err := p.Ask(b.Context(), min(count, n))
				for _, point := range points {
					err = errors.Join(err, p.Tell(b.Context(), instance.Report(point)))
					n--
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		}
		if err := early.Start(b.Context(), instance); err != nil {
			b.Fatal(err)
		}
		advance(&early, 100, 50)
		late := early
		advance(&late, 9900, 50)
		for _, start := range []Product{early, late} {
			b.Run(fmt.Sprintf("%s/%d", name, start.campaign.Entries.Len()), func(b *testing.B) {
				for b.Loop() {
					advance(new(start), 200, 1)
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(200*b.N), "µs/trial")
			})
		}
	}
}
