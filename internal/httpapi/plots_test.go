package httpapi

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

func (c client) plot(name string) string {
	c.t.Helper()
	return c.ok("GET /studies/s/plots/"+name, nil).value.(string)
}

func TestEveryPlotOfAwkwardStudiesIsAPicture(t *testing.T) {
	const two = `"parameters": [
		{"name": "x", "type": "float", "min": 1e-9, "max": 1e9, "log": true},
		{"name": "c", "type": "categorical", "values": [true, "b", 3]}`
	notFinite := regexp.MustCompile(`[" ,>+-](NaN|Inf)[" ,<]`)
	for name, test := range map[string]struct {
		fields string
		y      func(id float64) float64
	}{
		"flat results":    {two + `]`, func(float64) float64 { return 0 }},
		"extreme results": {two + `]`, func(id float64) float64 { return math.Pow(-1e38, id) }},
		"one value": {
			two + `, {"name": "k", "type": "discrete", "values": [2]}], "algorithm": {"acquisition": "thompson"}`,
			math.Sqrt,
		},
		"conditional": {
			two + `, {"name": "k", "type": "int", "min": 1, "max": 3, "when": {"c": ["b"]}}],
				"constraints": ["x + k <= 5"]`,
			math.Sin,
		},
		"another algorithm": {two + `], "algorithm": {"name": "grid"}, "stop": {"max_trials": 8}`, math.Cos},
	} {
		t.Run(name, func(t *testing.T) {
			c := newClient(t)
			parameters := c.create(test.fields).at("parameters").list()
			plots := []string{"convergence.%s", "importance.%s", "fit.%s", "map.%s?show=uncertainty"}
			for _, p := range parameters[1:] {
				parameter := p.at("name").value.(string)
				plots = append(plots, "slice.%s?x="+parameter, "map.%s?show=acquisition&x=x&y="+parameter)
			}
			c.mentions(reply{value: c.plot("slice.svg")}, "needs 3 results")
			id := 0.0
			c.run(8, func(reply) float64 { id++; return test.y(id) })
			for _, plot := range append(plots, "slice.%s") {
				svg := c.plot(fmt.Sprintf(plot, "svg"))
				if err := xml.Unmarshal([]byte(svg), new(any)); err != nil || notFinite.MatchString(svg) {
					t.Errorf("%s: %v in %.2000s", plot, err, svg)
				}
				must(png.DecodeConfig(strings.NewReader(c.plot(fmt.Sprintf(plot, "png")))))
			}
			c.mentions(c.want(422, "GET /studies/s/plots/slice.svg?x=X", nil), `did you mean "x"`)
			c.mentions(c.want(422, "GET /studies/s/plots/fit.svg?x=x", nil), "takes no x")
			c.mentions(c.want(422, "GET /studies/s/plots/pareto.svg", nil), "several objectives")
			c.want(404, "GET /studies/s/plots/pie.svg", nil)
		})
	}
}

// mapAt returns, for shares of a map's width and height, its lightness and its opacity.
func (c client) mapAt(query url.Values) func(u, v float64) (light, alpha uint32) {
	pictures := regexp.MustCompile(`base64,([^"]+)`).FindAllStringSubmatch(c.plot("map.svg?"+query.Encode()), -1)
	picture := must(png.Decode(bytes.NewReader(must(base64.StdEncoding.DecodeString(pictures[1][1])))))
	return func(u, v float64) (uint32, uint32) {
		size := float64(picture.Bounds().Dx())
		_, green, _, alpha := picture.At(int(u*size), int((1-v)*size)).RGBA()
		return green, alpha
	}
}

func TestAMapIsBrightAtTheOptimumAndMaskedWhereNothingMayRun(t *testing.T) {
	const solid = 0xffff
	part := `{"name": "%s", "type": "float", "min": 0, "max": 1}`
	for constraint, places := range map[string]struct{ peak, low, masked [2]float64 }{
		"a + b <= 1": {[2]float64{0.7, 0.1}, [2]float64{0.1, 0.7}, [2]float64{0.7, 0.7}},
		// This one is drawn in a triangle.
		`a + b + c == 1", "b <= 0.75`: {[2]float64{0.75, 0.1}, [2]float64{0.45, 0.7}, [2]float64{0.5, 0.9}},
	} {
		c := newClient(t)
		c.create(fmt.Sprintf(`"parameters": [`+part+`, `+part+`, `+part+`], "constraints": ["%s"]`,
			"a", "b", "c", constraint))
		c.run(20, func(p reply) float64 { return -math.Pow(p.number("a")-0.7, 2) - math.Pow(p.number("b")-0.1, 2) })
		at := c.mapAt(url.Values{"x": {"a"}, "y": {"b"}})
		peak, peakAlpha := at(places.peak[0], places.peak[1])
		low, lowAlpha := at(places.low[0], places.low[1])
		_, masked := at(places.masked[0], places.masked[1])
		_, corner := at(0.05, 0.9)
		painted := peak >= 0xd000 && low <= 0x8000 && peakAlpha == solid && lowAlpha == solid
		hatched := masked != solid && masked != 0
		if !painted || !hatched || (corner == 0) != strings.Contains(constraint, "==") {
			t.Errorf("%s: %x at the peak and %x far from it; opacities %x, %x, %x, %x",
				constraint, peak, low, peakAlpha, lowAlpha, masked, corner)
		}
	}
}

func TestLookingChangesNoAnswer(t *testing.T) {
	var answers [2]string
	for i := range answers {
		c := newClient(t)
		c.create(landscape)
		c.run(8, hollow)
		c.suggest(nil)
		if i == 1 {
			c.plot("slice.svg")
			c.plot("map.svg?show=acquisition")
		}
		answers[i] = c.ok("GET /studies/s/best", nil).at("predicted").String() +
			c.ok("GET /studies/s/diagnostics", nil).String() +
			c.suggest(nil)[0].at("parameters").String()
	}
	if answers[0] != answers[1] {
		t.Error(answers)
	}
}
