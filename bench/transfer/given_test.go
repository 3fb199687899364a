package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"asktell/bench/problems"
)

// screens is a family of four full factorials, whose rows have effects in common and noise of their own.
func screens(t *testing.T) problems.Family {
	t.Helper()
	const index = `{"screens": {"task": "substrate", "objective": {"name": "yield", "goal": "maximize"}, "parameters": [
		{"name": "ligand", "type": "categorical"}, {"name": "base", "type": "categorical"}]}}`
	rng := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	table.WriteString("substrate,ligand,base,yield\n")
	for substrate := range 4 {
		for ligand := range 12 {
			for base := range 8 {
				yield := float64((substrate+1)*(ligand+1)*(base+1)) * (1 + 0.05*rng.NormFloat64())
				fmt.Fprintf(&table, "s%d,l%d,b%d,%f\n", substrate, ligand, base, yield)
			}
		}
	}
	folder := t.TempDir()
	for name, text := range map[string]string{"index.json": index, "screens.csv": table.String()} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	families, err := problems.Families(folder)
	if err != nil || len(families) != 1 || families[0].Tasks() != 4 {
		t.Fatal(families, err)
	}
	return families[0]
}

// The limits catch a collapse, not a drift.
func TestTrueKnowledgeSavesExperimentsAndFalseKnowledgeCostsFew(t *testing.T) {
	const seeds = 16
	family := screens(t)
	needed := func(given string) (total float64) {
		for seed := range seeds {
			n, err := experimentsNeeded(t.Context(), family, given, seed)
			if err != nil {
				t.Fatal(err)
			}
			total += n
		}
		return total
	}
	cold := needed("nothing")
	for given, most := range map[string]float64{
		"one": 0.5, "many": 0.3, "own": 0.3, "good-guess": 0.9, "shuffled": 1.4, "opposite": 1.1, "bad-guess": 1.5,
	} {
		ratio := needed(given) / cold
		t.Logf("%s: %.2f", given, ratio)
		if ratio > most {
			t.Errorf("%s needs %.2f of a cold start's experiments", given, ratio)
		}
	}
}
