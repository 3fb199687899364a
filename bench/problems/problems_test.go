package problems

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
)

func TestNoPointBeatsAProblemsOptimum(t *testing.T) {
	for _, problem := range Functions() {
		for seed := range 5 {
			in, rng := problem.Instance(seed), rand.New(rand.NewPCG(1, 1))
			s, err := space.New(in.Definition.Parameters, nil, nil)
			if err != nil {
				t.Fatal(err)
			}
			var measured []Values
			for range 500 {
				measured = append(measured, in.Measure(s.Settings(s.Whole().Draw(rng))))
			}
			if regret := in.Regret(measured); !(regret >= 0) {
				t.Errorf("%s, seed %d: regret %v", problem.Name, seed, regret)
			}
		}
	}
}

func TestVolume(t *testing.T) {
	if got := volume([]vector{{2, 1, 1}, {1, 2, 1}, {1, 1, 3}, {1, 1, 1}}); got != 5 {
		t.Errorf("%v, want 5", got)
	}
}

func TestATableAveragesReplicates(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"index.json": `{"agnp": {
			"parameters": [{"name": "c", "type": "categorical"}, {"name": "x", "type": "float"}],
			"objectives": [{"name": "y", "goal": "maximize"}]
		}}`,
		"agnp.csv": "x,c,y\n1,a,2\n1,a,4\n2,a,1\n1,b,7\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	tables, err := Tables(folder, true)
	if err != nil {
		t.Fatal(err)
	}
	in := tables[0].Instance(0)
	regret := in.Regret([]Values{in.Measure(space.Settings{{Name: "c", Value: "a"}, {Name: "x", Value: 1.0}})})
	_, err = study.New(in.Definition)
	if err != nil || len(in.Definition.Candidates) != 3 || math.Abs(regret-4) > 1e-12 {
		t.Errorf("%v, %d candidates, regret %v", err, len(in.Definition.Candidates), regret)
	}
}

func TestALabLikeResponseIsFrom0To100AndReachesThatAtItsPeak(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		has := traits(rng.IntN(2 * int(screen)))
		r := newResponse(has, 2+rng.IntN(6), rng)
		var bestLevels []level
		for _, levels := range r.categories {
			best := slices.IndexFunc(levels, func(l level) bool { return l.scale == 1 })
			bestLevels = append(bestLevels, levels[best])
		}
		if height := r.height(r.peak, bestLevels); math.Abs(height-1) > 1e-12 || r.least >= r.most {
			t.Fatalf("with the traits %b the peak is %v, and results run from %v to %v", has, height, r.least, r.most)
		}
		for range 100 {
			if height := r.height(fill(r.numbers, rng.Float64), r.drawLevels(rng)); !(height >= 0 && height <= 1) {
				t.Fatalf("with the traits %b, a height is %v", has, height)
			}
		}
	}
}
