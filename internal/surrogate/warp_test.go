package surrogate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/stat"
)

func TestWarpsAreStandardizingBijections(t *testing.T) {
	y := []float64{-3, -3.1, -4, -9, -50, -700, -20_000}
	for strength := range WarpStrengths {
		w := NewWarp(y, strength)
		if mean, sd := stat.PopMeanStdDev(w.All(y), nil); math.Abs(mean)+math.Abs(sd-1) > 1e-12 {
			t.Errorf("strength %d: mean %v, sd %v", strength, mean, sd)
		}
		for _, v := range []float64{-1e5, -60, -3.05, 10} {
			slope := fd.Derivative(w.Forward, v, &fd.Settings{Formula: fd.Central, Step: 1e-4})
			if math.Abs(w.Inverse(w.Forward(v))/v-1) > 1e-10 || math.Abs(w.Slope(v)/slope-1) > 1e-5 {
				t.Errorf("strength %d at %v: back at %v, slope %v for %v", strength, v, w.Inverse(w.Forward(v)), w.Slope(v), slope)
			}
		}
	}
}

func TestSaneRange(t *testing.T) {
	ordinary := []float64{1, 2, 3, 4, 5, 6, 7, 8}
	for _, c := range []struct {
		extra       []float64
		least, most float64
	}{
		{[]float64{-1000, 9000}, -1000, 9000},
		{[]float64{-1e9, -1e30}, 1, 8},
		{[]float64{1e9}, 1, 8},
		{[]float64{1e9, 2e9}, 1, 2e9},                // a second hit confirms the first
		{[]float64{-1e9, -1e9, -1e9, -1e9}, -1e9, 8}, // a region that diverges
	} {
		if least, most := SaneRange(slices.Concat(ordinary, c.extra)); least != c.least || most != c.most {
			t.Errorf("with %v: %v to %v", c.extra, least, most)
		}
	}
}
