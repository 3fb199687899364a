package space_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
)

type parameters = []space.Parameter

var forty = strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN", ""), " ")

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(1, math.Abs(b)) }

func nonzero(p []float64) (n int) {
	for _, v := range p {
		if v != 0 {
			n++
		}
	}
	return n
}

// The checks are written in Go, and inequalities on unstepped floats get no tolerance.
func TestSettleMeetsConstraints(t *testing.T) {
	for name, c := range map[string]struct {
		parameters  parameters
		constraints []string
		holds       func(p space.Point) bool
	}{
		"inequality": {
			Unit("a b"),
			[]string{"3*a + 7*b <= 2"},
			func(p space.Point) bool { return 3*p[0]+7*p[1] <= 2 },
		},
		"strict": {Unit("a b"), []string{"a < b"}, func(p space.Point) bool { return p[0] < p[1] }},
		"billionth slab": {
			Unit("a b"),
			[]string{"a - b <= 5e-10", "b - a <= 5e-10"},
			func(p space.Point) bool { return math.Abs(p[0]-p[1]) <= 5e-10 },
		},
		"no inside": {
			Unit("a b"),
			[]string{"a <= b", "b <= a"},
			func(p space.Point) bool { return near(p[0], p[1]) },
		},
		"corner of a huge box": {
			Each("a b", Float("", 0, 1e12)),
			[]string{"a + b <= 1"},
			func(p space.Point) bool { return p[0]+p[1] <= 1 },
		},
		"tiny and huge": {
			parameters{Float("a", 0, 1e-19), Float("b", 0, 1e12)},
			[]string{"1e19*a + b/1e12 == 1"},
			func(p space.Point) bool { return near(1e19*p[0]+p[1]/1e12, 1) },
		},
		"log scales": {
			Each("a b", Log(Float("", 1e-9, 1))),
			[]string{"100*a <= b"},
			func(p space.Point) bool { return 100*p[0] <= p[1] },
		},
		"two mixtures": {
			Unit("a b c d e"),
			[]string{"a + b + c == 1", "d + e == 0.5", "a <= 0.2"},
			func(p space.Point) bool { return near(p[0]+p[1]+p[2], 1) && near(p[3]+p[4], 0.5) && p[0] <= 0.2 },
		},
		"uneven steps": {
			parameters{Stepped("a", 0, 100, 5), Stepped("b", 10, 60, 2), Stepped("c", 0, 30, 0.5)},
			[]string{"a + b + c == 100"},
			func(p space.Point) bool {
				return p[0]+p[1]+p[2] == 100 && math.Mod(p[0], 5) == 0 && math.Mod(p[1], 2) == 0
			},
		},
		"knapsack": {
			Each("a b c", Int("", 0, 1000)),
			[]string{"7*a + 11*b + 13*c == 1000"},
			func(p space.Point) bool { return 7*p[0]+11*p[1]+13*p[2] == 1000 },
		},
		"forty parts": {
			Each(forty, Stepped("", 0, 100, 0.5)),
			[]string{strings.ReplaceAll(forty, " ", "+") + " == 100"},
			func(p space.Point) bool { return floats.Sum(p) == 100 },
		},
		"two values": {
			Unit("a"),
			[]string{"a == 0.25 || a == 0.7"},
			func(p space.Point) bool { return p[0] == 0.25 || p[0] == 0.7 },
		},
		"huge ints": {
			Each("a b", Int("", 0, 1e12)),
			[]string{"a + b == 1e12"},
			func(p space.Point) bool { return p[0]+p[1] == 1e12 },
		},
		"thin ring": {
			Each("a b", Float("", -1, 1)),
			[]string{"a^2 + b^2 <= 0.25", "a^2 + b^2 >= 0.249999"},
			func(p space.Point) bool { r := p[0]*p[0] + p[1]*p[1]; return r <= 0.25 && r >= 0.249999 },
		},
		"product of ints": {
			Each("a b", Int("", 1, 50)),
			[]string{"a*b == 360"},
			func(p space.Point) bool { return p[0]*p[1] == 360 },
		},
		"rule": {
			parameters{Category("s", "water", "DMF"), Float("t", 20, 150)},
			[]string{`!(s == "water" && t > 100)`},
			func(p space.Point) bool { return p[0] == 1 || p[1] <= 100 },
		},
		"categories only": {
			Each("s u", Category("", "x", "y")),
			[]string{"s != u"},
			func(p space.Point) bool { return p[0] != p[1] },
		},
		"none or enough": {
			Unit("a b c"),
			[]string{"a + b + c == 1", "a == 0 || a >= 0.4"},
			func(p space.Point) bool { return (p[0] == 0 || p[0] >= 0.4) && near(p[0]+p[1]+p[2], 1) },
		},
		"sparse mixture": {
			Each("a b c d e", Float("", 0, 0.6)),
			[]string{"a + b + c + d + e == 1", "nonzero(a, b, c, d, e) <= 2"},
			func(p space.Point) bool { return nonzero(p) == 2 && near(p[0]+p[1]+p[2]+p[3]+p[4], 1) },
		},
		"exactly three": {
			Each("a b c d e", Stepped("", 0, 1, 0.05)),
			[]string{"a + b + c + d + e == 1", "nonzero(a, b, c, d, e) == 3"},
			func(p space.Point) bool { return nonzero(p) == 3 && near(p[0]+p[1]+p[2]+p[3]+p[4], 1) },
		},
		"conditional part": {
			append(Unit("a b"), When(Float("c", 0.1, 1), "doped", true), Category("doped", false, true)),
			[]string{"a + b + c == 1", "c >= 0.3"},
			func(p space.Point) bool {
				plain := p[3] == 0 && !p.Has(2) && near(p[0]+p[1], 1)
				doped := p[3] == 1 && p[2] >= 0.3 && near(p[0]+p[1]+p[2], 1)
				return plain || doped
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			region, rng, settled := New(t, c.parameters, c.constraints...).Whole(), Rand(1), 0
			for range 100 {
				p := region.Draw(rng)
				if !region.Settle(p, rng) {
					continue
				}
				settled++
				for _, q := range append(region.Neighbors(p, rng), p) {
					if !c.holds(q) || !region.Admits(q) {
						t.Fatalf("%v breaks the constraints", q)
					}
				}
			}
			if settled < 95 {
				t.Errorf("only %d of 100 draws settled", settled)
			}
		})
	}
}

func TestStepsAreShortDecimals(t *testing.T) {
	for _, p := range (parameters{
		Stepped("x", 0, 1, 0.1),
		Stepped("x", -0.35, 7, 0.07),
		Stepped("x", 1e-19, 1e-18, 1e-20),
		Stepped("x", 1e-25, 1e-23, 3e-25),
		Log(Stepped("x", 0.001, 1, 0.001)),
	}) {
		region, rng := New(t, parameters{p}).Whole(), Rand(2)
		for range 200 {
			v := region.Draw(rng)[0]
			digits, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
			steps := (v - *p.Min) / *p.Step
			if len(digits) > 4 || math.Abs(steps-math.Round(steps)) > 1e-9 || v < *p.Min || v > *p.Max {
				t.Fatalf("%v is not a short step of %v from %v", v, *p.Step, *p.Min)
			}
		}
	}
}

func TestNegativeZeroIsZero(t *testing.T) {
	s, negative := New(t, Unit("a")), space.Point{math.Copysign(0, -1)}
	if negative.Key() != (space.Point{0}).Key() || fmt.Sprint(s.Settings(negative)[0].Value) != "0" {
		t.Error("-0 differs from 0")
	}
}

func TestListCountsSmallSpaces(t *testing.T) {
	for name, c := range map[string]struct {
		space *space.Space
		want  int // 0: too large to list
	}{
		"product":     {New(t, parameters{Int("a", 1, 4), Category("b", "x", "y", "z")}), 12},
		"mixture":     {New(t, Each("a b c d e f g h i j", Stepped("", 0, 1, 0.25)), "a+b+c+d+e+f+g+h+i+j == 1"), 715},
		"tenths":      {New(t, Each("a b c", Stepped("", 0, 1, 0.1)), "a + b + c == 1"), 66},
		"huge bounds": {New(t, Each("a b", Int("", 0, 1e12)), "a + b <= 3"), 10},
		"conditional": {New(t, parameters{When(Int("depth", 1, 3), "m", "tree"), Category("m", "tree", "line")}), 4},
		"large":       {New(t, Each("a b c d", Int("", 0, 1e9))), 0},
		"continuous":  {New(t, Unit("a")), 0},
	} {
		if points, listed := c.space.Whole().List(); len(points) != c.want || listed != (c.want > 0) {
			t.Errorf("%s: %d points (listed: %v), want %d", name, len(points), listed, c.want)
		}
	}
}

func TestFirstFreeFindsTheLastPointOfALargeSpace(t *testing.T) {
	region, taken := New(t, Each("a b", Int("", 1, 120))).Whole(), space.Set{}
	for i := range 120 * 120 {
		if p := (space.Point{float64(1 + i/120), float64(1 + i%120)}); i != 9000 {
			taken.Add(p)
		}
	}
	free, exhausted := region.FirstFree(taken.Has, len(taken))
	if exhausted || free[0] != 76 || free[1] != 1 {
		t.Fatalf("got %v, %v", free, exhausted)
	}
	taken.Add(free)
	_, exhausted = region.FirstFree(taken.Has, len(taken))
	if !exhausted {
		t.Error("not exhausted")
	}
}

func TestImpossibleConstraintsAreRefused(t *testing.T) {
	for _, c := range []struct {
		parameters    parameters
		constraints   []string
		want, without string
	}{
		{Unit("a b c"), []string{"a + b <= 0.5", "c <= 0.3", "a >= 0.6"}, `"a + b <= 0.5", "a >= 0.6"`, "c <= 0.3"},
		{Unit("a b"), []string{"a + b == 3"}, `bounds meets "a + b == 3"`, "steps"},
		{Unit("a b"), []string{"a < b", "b <= a"}, `"a < b", "b <= a"`, "steps"},
		{Unit("a"), []string{"1 > 2"}, `"1 > 2"`, "steps"},
		{Each("a b", Float("", 0, 1e12)), []string{"a + b <= 1", "a + b >= 1.001"}, "a + b >= 1.001", "steps"},
		{Each("a b", Stepped("", 0, 1, 0.3)), []string{"a + b == 1"}, "steps", "bounds"},
		{Unit("a b"), []string{"a*b == 0.5"}, "two inequalities", "bounds"},
	} {
		_, err := space.New(c.parameters, c.constraints, nil)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), c.without) {
			t.Errorf("%q: got %v, want %q in it and not %q", c.constraints, err, c.want, c.without)
		}
	}
}

func TestMissForgivesOnePercent(t *testing.T) {
	s := New(t, append(Each("a b", Float("", 0, 100)), Float("t", 20, 120)), "a + b == 100", "t*a <= 8000")
	for _, c := range []struct {
		point              space.Point
		outside, tolerable bool
	}{
		{space.Point{50, 50, 70}, false, true},
		{space.Point{50, 51, 70}, true, true},
		{space.Point{50, 51.01, 70}, true, false},
		{space.Point{50, 50, 121}, true, true},
		{space.Point{50, 50, 121.01}, true, false},
		{space.Point{80, 20, 101}, true, true},
		{space.Point{80, 20, 102}, true, false},
	} {
		if how, tolerable := s.Miss(c.point); (how != "") != c.outside || tolerable != c.tolerable {
			t.Errorf("%v: %q, tolerable %v", c.point, how, tolerable)
		}
	}
}

func TestMissOnALogScaleAndUnderNonzero(t *testing.T) {
	s := New(t, append(Unit("a b"), Log(Float("rate", 1e-6, 1))), "nonzero(a, b) <= 1")
	for _, p := range []space.Point{{1, 0, 1e-9}, {1, 0, -0.005}, {1, 0, 1.02}, {1, 0.02, 1}} {
		if _, tolerable := s.Miss(p); tolerable {
			t.Errorf("%v is tolerated", p)
		}
	}
	if how, tolerable := s.Miss(space.Point{1, 0.005, 0.95e-6}); !tolerable {
		t.Error(how)
	}
}

func TestDescriptorsPlaceSimilarLevelsTogether(t *testing.T) {
	solvent, rng := Category("solvent", "a", "b", "c", "d"), Rand(3)
	solvent.Descriptors = map[string][]float64{}
	for range 300 { // correlated columns in wild units, and constant ones
		scale := math.Pow(10, 6*rng.NormFloat64())
		for name, polarity := range map[string]float64{"a": 0, "b": 0.1, "c": 0.9, "d": 1} {
			solvent.Descriptors[name] = append(solvent.Descriptors[name], scale*polarity, scale)
		}
	}
	encoding := New(t, parameters{solvent}).Encoding()
	at := func(level float64) float64 { return encoding.Encode(space.Point{level})[1] }
	if len(encoding.Columns) != 2 || math.Abs((at(1)-at(0))/(at(3)-at(0))-0.1) > 1e-9 {
		t.Errorf("%d columns; levels at %v, %v, %v, %v", len(encoding.Columns), at(0), at(1), at(2), at(3))
	}
}
